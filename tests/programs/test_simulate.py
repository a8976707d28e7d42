"""`ledlint simulate` with programs that behave, and with programs that do not."""

import json
import os
import signal
import subprocess
import sys

import pytest

from cases.configured import OF_PROGRAMS
from support import CAPTURES, LEDLINT

LIT = "print('W 1B 80 00 00', flush=True)\n"
TEST_MODE = "print('W 1B 80 00 10', flush=True)\n"


@pytest.fixture
def simulate(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(source, *options, chip="ltc3209"):
        chips = ["--chip", chip] if chip else []
        program = [sys.executable, "-Sc", f"import os, sys, time\nexit = sys.exit\n{source}"]
        result = cli("simulate", *chips, "--format", "json", *options, "--", *program)
        if result.stdout:
            (result.capture,) = json.loads(result.stdout)["captures"]
            result.found = {each["rule"]: each["message"] for each in result.capture["findings"]}
        return result

    return run


@pytest.mark.parametrize("rule", OF_PROGRAMS)
@pytest.mark.parametrize("bad", [True, False])
def test_rules_of_a_program(simulate, rule, bad):
    result = simulate(OF_PROGRAMS[rule](bad), "--fail-on", "warning")
    assert (rule in result.found, result.returncode) == (bad, int(bad))


def test_other_output_stays_out_of_a_json_report(simulate):
    result = simulate(r"os.write(1, b'one\n\ntwo\r\n\nW 1B 80 00 00\r\nlast')")
    assert (result.returncode, result.stderr) == (0, "one\n\ntwo\r\nlast\n")


def test_a_byte_order_mark_hides_no_line(simulate):
    assert simulate(r"os.write(1, b'\xef\xbb\xbfW 1B 80 00 00')").returncode == 0


def test_answers_that_are_never_read_block_nothing(simulate, tmp_path):
    source = "print('W 30 FE C5\\nW 30 FD 00\\n' + ('W 30 00 ; R 30 ?180 #' + 'x' * 999 + '\\n') * 500)"
    assert simulate(source, "--save", "a.buslog", chip="is31fl3741a").returncode == 0
    assert (tmp_path / "a.buslog").read_text().count("; R 30") == 500


@pytest.mark.posix
def test_a_crash_keeps_the_findings_so_far_and_drops_half_a_line(simulate):
    result = simulate(TEST_MODE + "os.write(1, b'W 1B 8'); os.kill(os.getpid(), 9)")
    assert (result.returncode, set(result.found)) == (1, {"ltc3209.test-mode", "program.failed"})
    assert "signal 9" in result.found["program.failed"]


@pytest.mark.parametrize(
    ("source", "said"),
    [
        ("os.write(1, b'R 1B ??'); input()", "left 'R 1B ??' without a newline"),
        ("os.close(1); time.sleep(99)", "printed nothing for"),
        ("while True: print('D 1000')", "still printing"),
    ],
)
def test_a_hang_keeps_the_findings_so_far(simulate, source, said):
    result = simulate(TEST_MODE + source, "--timeout", 1.5)
    assert (result.returncode, "ltc3209.test-mode" in result.found) == (1, True)
    assert said in result.found["program.failed"]


@pytest.mark.parametrize(
    ("source", "said"),
    [
        ("print('W 1B 100', flush=True); input()", "line 2 of"),
        ("while True: os.write(1, b'x' * 9999)", "newline"),
    ],
)
def test_a_malformed_line_stops_the_program(simulate, source, said):
    result = simulate(TEST_MODE + source)
    assert (result.returncode, list(result.found)) == (2, ["ltc3209.test-mode"])
    assert said in result.capture["error"]


@pytest.mark.parametrize("source", ["", "print('all tests passed')", "print('D 100\\nM done\\nC')"])
def test_no_traffic_is_no_pass(simulate, source):
    result = simulate(source)
    assert (result.returncode, "nothing was checked" in result.capture["error"]) == (2, True)


@pytest.mark.parametrize(
    ("program", "cure"),
    [
        ("./none", "build it"),
        pytest.param("notes", "write ./notes", marks=pytest.mark.posix),
        ("./notes", "interpreter"),
        ("echo a", "no shell"),
    ],
)
def test_a_program_that_cannot_be_started(cli, tmp_path, monkeypatch, program, cure):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "notes").touch()
    result = cli("simulate", "--chip", "ltc3209", "-o", "out.xml", "--", program)
    assert (result.returncode, cure in result.stdout) == (2, True)
    assert 'errors="1"' in (tmp_path / "out.xml").read_text()


@pytest.mark.posix
@pytest.mark.parametrize(
    ("ending", "stop", "status"),
    [("", None, 0), ("input()", signal.SIGINT, 130), ("input()", signal.SIGTERM, -signal.SIGTERM)],
)
def test_no_process_is_left_behind(ending, stop, status):
    """A process that is left would hold standard error open, and `communicate` would time out."""
    source = f"import os, time\n{LIT}os.fork() or time.sleep(99)\nos.write(2, b'forked\\n')\n{ending}"
    command = [*LEDLINT, "simulate", "--chip", "ltc3209", "--no-config", "--", sys.executable, "-c", source]
    ledlint = subprocess.Popen(
        command,
        stdout=subprocess.PIPE,
        stderr=subprocess.PIPE,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    assert ledlint.stderr.readline() == b"forked\n"
    if stop:
        ledlint.send_signal(stop)
    assert b"Traceback" not in ledlint.communicate(timeout=60)[1]
    assert ledlint.returncode == status


def test_policy_budgets_and_assertions_apply(simulate, tmp_path):
    assert simulate(TEST_MODE, "--ignore", "ltc3209.test-mode").returncode == 0
    assert "outputs.over-budget" in simulate(LIT, "--max-current", "10mA").found
    (tmp_path / "ledlint.toml").write_text(
        'version = 1\nchip = "ltc3209"\nscl = "D7"\noutputs = [{ name = "MAIN", at = "lit", min = "1mA" }]\n'
    )
    assert simulate(LIT + "print('M lit\\nW 1B 00 00 00')", chip=None).returncode == 0
    assert "outputs.mismatch" in simulate("print('W 1B 00 00 00\\nM lit')\n" + LIT, chip=None).found


def test_a_board_gives_the_chips_and_the_saved_log_names_it(simulate, cli, tmp_path):
    (tmp_path / "pad.toml").write_text(
        'version = 1\nchips.U1 = { part = "is31fl3741a", address = 0x32 }\nleds.Copy.channels = "SW1/CS1"\n'
    )
    source = "print('W 32 FC ; R 32 ??', flush=True); exit(input() != 'OK 64')"
    assert simulate(source, "--board", "pad.toml", "--save", "a.buslog", chip=None).returncode == 0
    assert "Copy" in cli("state", "a.buslog", "--format", "json").stdout


def test_sempulse_levels_get_the_timing_rules(simulate, cli):
    def write(low_us):
        trains = ("L {0}\\nH 2\\n" * count + "D 1000\\n" for count in (2, 3))
        return f"print('H 20000\\n{''.join(trains).format(low_us)}')"

    assert "sempulse.t-lo" in simulate(write(0.2), chip="sc644").found
    result = simulate(write(2), chip="sc644")
    assert (result.capture["devices"][0]["chip"], "sempulse.t-lo" in result.found) == ("sc644", False)


def test_save_replaces_only_its_own_log(simulate, tmp_path):
    assert [simulate(LIT, "--save", "a.buslog").returncode for _ in range(2)] == [0, 0]
    capture = (CAPTURES / "sc644_clean.sr").read_bytes()
    (tmp_path / "b.sr").write_bytes(capture)
    refused = simulate(LIT, "--save", "b.sr")
    assert (refused.returncode, refused.stdout) == (2, "")
    assert (tmp_path / "b.sr").read_bytes() == capture


@pytest.mark.parametrize("option", ["--save", "--output"])
def test_the_program_is_never_overwritten(cli, tmp_path, option):
    script = tmp_path / "test.py"
    script.write_text(LIT)
    assert cli("simulate", "--chip", "ltc3209", option, script, sys.executable, script).returncode == 2
    assert script.read_text() == LIT


@pytest.mark.parametrize(
    "options", [["--timeout", "nan"], ["--timeout", "0"], ["--fault", "melt"], ["--save", "none/a.buslog"]]
)
def test_a_wrong_call_starts_no_program(simulate, options):
    assert simulate("open('ran', 'w')", *options).returncode == 2
    assert not os.path.exists("ran")


@pytest.mark.posix
def test_a_glob_of_the_configuration_matches_the_program(cli, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "ledlint.toml").write_text(
        'version = 1\nchip = "ltc3209"\n[[captures]]\nglob = "known_*"\nexpect = ["ltc3209.test-mode"]\n'
    )
    for name, status in (("known_bad", 0), ("other", 1)):
        (tmp_path / name).write_text("#!/bin/sh\necho W 1B 80 00 10\n")
        (tmp_path / name).chmod(0o755)
        assert cli("simulate", f"./{name}").returncode == status
