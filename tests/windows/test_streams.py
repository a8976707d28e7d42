"""The real command with its output redirected, cut off or thrown away, where Windows differs from Linux."""

import csv
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import pytest

from support import CAPTURES, LEDLINT, run

CLEAN, FAULTY = CAPTURES / "ltc3209_clean.sr", CAPTURES / "ltc3209_read_bit.sr"
# The first letter is in the code page of Western Windows, and the others are not.
NAME = "\N{LATIN SMALL LETTER U WITH DIAERESIS}\N{GREEK CAPITAL LETTER OMEGA}\N{SNOWMAN}.sr"


@pytest.fixture
def closed_pipe():
    reader, writer = os.pipe()
    os.close(reader)
    yield writer
    os.close(writer)


@pytest.mark.parametrize(
    ("arguments", "status"),
    [(["check", FAULTY, "--no-config"], 1), (["decode", CAPTURES / "is31fl3733_clean.sr"], 0)],
)
def test_a_closed_pipe_keeps_the_verdict(closed_pipe, arguments, status):
    result = subprocess.run([*LEDLINT, *arguments], stdout=closed_pipe, stderr=subprocess.PIPE)
    assert (result.returncode, result.stderr) == (status, b"")


def test_the_help_in_a_closed_pipe(closed_pipe):
    assert subprocess.run([*LEDLINT, "--help"], stdout=closed_pipe, stderr=subprocess.PIPE).stderr == b""


@pytest.mark.parametrize("argument", ["gone.sr", "--no-such-option"])
def test_a_closed_pipe_for_the_errors_keeps_the_status(closed_pipe, argument):
    assert (
        subprocess.run([*LEDLINT, "check", argument], stdout=closed_pipe, stderr=closed_pipe).returncode == 2
    )


def test_redirected_output_is_utf_8(tmp_path):
    path = Path("sub", NAME)
    (tmp_path / "sub").mkdir()
    shutil.copy(FAULTY, tmp_path / path)
    table = run("check", path, "--format", "csv", cwd=tmp_path, text=False).stdout.decode()
    assert [row["path"] for row in csv.DictReader(table.splitlines())] == [str(path)]
    result = run("check", path, "gone" + NAME, "-j1", "--format", "github", cwd=tmp_path, text=False)
    assert f"::error file=sub/{NAME}," in result.stdout.decode()
    assert f"gone{NAME}: no such file" in result.stderr.decode()


def test_output_to_the_null_device_is_thrown_away():
    assert run("decode", CLEAN, "-o", os.devnull).stdout == ""
    result = run("check", FAULTY, "--no-config", "--format", "csv", "-o", os.devnull)
    assert (result.returncode, "FAIL: 1 error" in result.stdout, "path," in result.stdout) == (1, True, False)


def test_a_problem_goes_to_standard_error_unless_the_report_is_there_too():
    def times_told(**streams):
        result = subprocess.run([*LEDLINT, "check", "gone.sr"], **streams)
        return [text and text.count(b"no such file") for text in (result.stdout, result.stderr)]

    assert times_told(capture_output=True) == [1, 1]
    assert times_told(stdout=subprocess.DEVNULL, stderr=subprocess.PIPE) == [None, 1]
    assert times_told(stdout=subprocess.PIPE, stderr=subprocess.STDOUT) == [1, None]


def test_apt_get_is_advised_only_where_there_is_one(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("LEDLINT_PULSEVIEW", str(tmp_path / "gone"))
    monkeypatch.setenv("PATH", str(tmp_path))
    advice = cli("view", CLEAN).stderr
    assert ("apt-get" in advice, "sigrok.org/wiki/Downloads" in advice) == (False, True)
    (tmp_path / ("apt-get.exe" if sys.platform == "win32" else "apt-get")).touch(0o755)
    assert "apt-get install pulseview" in cli("view", CLEAN).stderr


@pytest.mark.parametrize("module", ["click", "numpy", "ledlint.commands.state"])
def test_ctrl_c_while_a_module_loads(module):
    """A library may turn the interrupt into an ImportError, as numpy does."""
    script = f"""
import signal, sys
class Interrupting:
    def find_spec(self, name, path, target=None):
        if name == {module!r}:
            try:
                signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                raise ImportError("it did not load") from None
signal.signal(signal.SIGINT, signal.default_int_handler)
sys.meta_path.insert(0, Interrupting())
from ledlint.cli import main
main()
"""
    result = subprocess.run([sys.executable, "-c", script, "state", CLEAN], capture_output=True, text=True)
    assert (result.returncode, result.stderr.strip()) == (130, "ledlint: interrupted")


@pytest.mark.windows
def test_the_installed_program_checks_the_examples_in_several_processes():
    program = Path(sysconfig.get_path("scripts"), "ledlint.exe")
    result = subprocess.run([program, "check", r"*.sr", "-j2"], cwd=CAPTURES, capture_output=True, text=True)
    count = len(list(CAPTURES.glob("*.sr")))
    assert (result.returncode, result.stderr) == (0, "")
    assert f"{count} captures: {count} passed" in result.stdout


@pytest.mark.windows
def test_an_output_that_another_program_has_open(cli, tmp_path):
    with open(tmp_path / "out.csv", "w"):
        result = cli("decode", CLEAN, "-o", tmp_path / "out.csv")
    assert (result.returncode, "close any program that has it open" in result.stderr) == (2, True)
    assert os.listdir(tmp_path) == ["out.csv"]
