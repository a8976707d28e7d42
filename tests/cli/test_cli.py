"""Tests the command line: its options, output files, exit statuses and signals."""

import csv
import json
import os
import shutil
import signal
import subprocess
import sys
import time
import zipfile

import pytest

from cases.table import ltc, matrix, sc644
from ledlint.readers import Edges
from ledlint.sigrok.session_file import write_session
from support import CAPTURES, EXAMPLES, LEDLINT, json_lines, run
from synth import MHZ, MS

CLEAN, FAULTY = CAPTURES / "ltc3209_clean.sr", CAPTURES / "is31fl3733_locked_write.sr"


def raw_samples(path):
    with zipfile.ZipFile(path) as archive:
        return archive.read("logic-1-1")


def test_exit_statuses(cli):
    assert [cli("check", path, "--no-config").returncode for path in (CLEAN, FAULTY, "missing.sr")] == [
        0,
        1,
        2,
    ]
    assert cli("check").returncode == cli("check", CLEAN, "--no-such-option").returncode == 2


def test_the_text_gives_place_fact_consequence_and_cure(cli):
    lines = [line.strip() for line in cli("check", FAULTY, "--no-config").stdout.splitlines()]
    assert lines[2].startswith(
        "0.769 ms  error  is31fl3733.locked-write  50h: the page select FDh <- 01h is ignored"
    )
    assert lines[3].startswith("The next 192 writes landed on page 0")
    assert lines[4].startswith("Write C5h to FEh")
    assert lines[-1] == "FAIL: 1 error"


def test_the_json_report(cli):
    report = json.loads(
        cli("check", CAPTURES / "ltc3209_clock_low_too_short.sr", "--no-config", "--format", "json").stdout
    )
    (capture,) = report["captures"]
    assert (report["schema"], capture["status"], capture["error"]) == (1, "fail", None)
    assert capture["devices"] == [
        {"chip": "ltc3209-1", "address": 27, "channels": {"scl": "SCL", "sda": "SDA"}}
    ]
    (finding,) = capture["findings"]
    wanted = {
        "rule": "i2c.t-low",
        "severity": "error",
        "chip": "ltc3209-1",
        "address": 27,
        "time_s": 101.1e-6,
    }
    wanted |= {
        "start_sample": 5055,
        "end_sample": 5115,
        "count": 111,
        "measured_s": 1.2e-6,
        "limit_s": 1.3e-6,
    }
    assert finding.items() >= wanted.items()
    row = next(row for row in capture["timing"] if row["rule"] == "i2c.t-low")
    assert row.items() >= {"min_s": 1.2e-6, "max_s": 1.2e-6, "resolution_s": 2e-8, "verdict": "fail"}.items()


def test_bad_files_are_named_and_the_others_are_still_checked(tmp_path):
    (tmp_path / "empty.sr").touch()
    (tmp_path / "notes.sr").write_text("not a capture\n")
    (tmp_path / "cut.sr").write_bytes(CLEAN.read_bytes()[:900])
    bad = [tmp_path / name for name in ("missing.sr", "empty.sr", "notes.sr", "cut.sr")]
    result = run("check", *bad, CLEAN, "--format", "json")
    assert result.returncode == 2
    assert [each["status"] for each in json.loads(result.stdout)["captures"]] == ["unreadable"] * 4 + ["pass"]
    assert [line.split(": ")[1] for line in result.stderr.splitlines()] == list(map(str, bad))


def test_a_folder_with_no_captures(cli, tmp_path):
    result = cli("check", tmp_path)
    assert (result.returncode, "no captures in this folder" in result.stderr) == (2, True)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--chip", "is31fl373"], "did you mean 'is31fl373"),
        (["--chip", "is31fl3733@A0"], "its 7-bit addresses are 50h"),
        (["--chip", "is31fl3737@51"], "50h, 55h, 5Ah, 5Fh"),
        (["--chip", "sc644@10"], "sc644 has no address"),
        (["--chip", "ltc3209-1", "--chip", "ltc3209-2"], "cannot both be there"),
        (["--r-ref", "24.3"], "--r-ref: '24.3' is not a resistance"),
        (["--fitted", "BL7"], "--fitted: 'BL7' is not an output"),
        (["--samplerate", "fast"], "--samplerate:"),
        (["--ignore", "i2c.t-lo"], "did you mean 'i2c.t-low'"),
        (["--require-resolved", "i2c.glitch"], "is no timing limit"),
    ],
)
def test_a_wrong_option_gets_one_clear_line(cli, arguments, message):
    result = cli("check", CLEAN, *arguments)
    assert (result.returncode, result.stdout, len(result.stderr.splitlines())) == (2, "", 1)
    assert message in result.stderr


def test_decode_in_each_format(cli, tmp_path):
    wave = matrix(1, gcc=255)
    wave.send(0x11, 128)
    path = wave.save(tmp_path / "a.sr", 10 * MHZ)
    last = json_lines(cli("decode", path, "--format", "jsonl").stdout)[-1]
    assert last.pop("time_s") == pytest.approx(wave.edges["SCL"][-19] / 1e9)
    wanted = {
        "chip": "is31fl3733",
        "address": 80,
        "op": "write",
        "page": 1,
        "register": 17,
        "name": "PWM SW2/CS2",
    }
    assert last == wanted | {"value": 128, "applied": True, "text": "50%, 1.64 mA"}
    row = list(csv.DictReader(cli("decode", path, "--format", "csv").stdout.splitlines()))[-1]
    assert (row["name"], row["value"], row["applied"]) == ("PWM SW2/CS2", "128", "true")
    assert cli("decode", path).stdout.endswith("IS31FL3733 at 50h  PWM SW2/CS2 <- 80h: 50%, 1.64 mA\n")
    first = json_lines(cli("decode", path, "--bus", "--format", "jsonl").stdout)[0]
    assert first == {
        "time_s": 1e-4,
        "bus": "i2c",
        "address": 80,
        "read": False,
        "acked": True,
        "data": [254, 197],
    }
    assert cli("decode", path, "--bus").stdout.startswith("    0.100 ms  50h write FE C5\n")


def test_decode_of_sempulse_writes(cli, tmp_path):
    path = sc644((5, 3)).save(tmp_path / "a.sr", 4 * MHZ)
    found = json_lines(cli("decode", path, "--bus", "--format", "jsonl").stdout)
    assert found == [{"time_s": 0.0135, "bus": "sempulse", "register": 5, "value": 3}]


def test_state_as_a_grid_and_as_json(cli):
    path = CAPTURES / "is31fl3733_clean.sr"
    grid = [
        line.split()
        for line in cli("state", path, "--at", "3ms").stdout.splitlines()
        if line.startswith("  SW")
    ]
    assert grid == [[f"SW{row}", *["."] * 16] for row in range(1, 13)]
    state = json.loads(cli("state", CLEAN, "--at", "0.1", "--format", "json").stdout)
    assert (state["schema"], state["time_s"]) == (1, 0.1)
    assert state["devices"][0]["registers"][0] == {"page": None, "register": 0, "value": 0xB0}
    assert "  MAIN  unknown" in cli("state", CLEAN, "--at", "50us").stdout


@pytest.mark.parametrize(("at", "message"), [("5s", "is outside the capture"), ("soon", "is not a time")])
def test_state_at_a_time_that_is_not_there(cli, at, message):
    result = cli("state", CLEAN, "--at", at)
    assert (result.returncode, message in result.stderr) == (2, True)


def test_a_capture_is_never_overwritten(cli, tmp_path):
    one, other = (shutil.copy(CLEAN, tmp_path / name) for name in ("one.sr", "other"))
    for command in (("check", one), ("decode", one), ("state", one), ("report", one), ("diff", one, one)):
        for target in (one, other):
            assert "never overwrites a capture" in cli(*command, "--output", target).stderr
    assert one.read_bytes() == other.read_bytes() == CLEAN.read_bytes()


def test_a_failure_leaves_the_old_output_as_it_was(cli, tmp_path):
    (tmp_path / "out.csv").write_text("before")
    (tmp_path / "cut.sr").write_bytes(CLEAN.read_bytes()[:900])
    assert cli("decode", tmp_path / "cut.sr", "-o", tmp_path / "out.csv").returncode == 2
    assert ((tmp_path / "out.csv").read_text(), len(os.listdir(tmp_path))) == ("before", 2)


def test_an_extension_is_honoured_or_refused(cli, tmp_path):
    assert cli("decode", CLEAN, "-o", tmp_path / "d.json").returncode == 0
    assert json.loads((tmp_path / "d.json").read_text())["rows"][0]["value"] == 0x20
    for command, name, cure in (("state", "s.csv", "--format"), ("check", "r.html", "ledlint report")):
        result = cli(command, CLEAN, "-o", tmp_path / name)
        assert (result.returncode, cure in result.stderr, (tmp_path / name).exists()) == (2, True, False)
    assert cli("state", CLEAN, "-o", tmp_path / "s.csv", "--format", "text").returncode == 0


def test_the_settings_are_never_overwritten(cli, tmp_path):
    (tmp_path / "ledlint.toml").write_text("version = 1")
    assert "it holds your settings" in cli("check", CLEAN, "-o", tmp_path / "ledlint.toml").stderr


@pytest.mark.posix
@pytest.mark.parametrize(
    ("target", "stream"), [("/dev/stdout", "stdout"), ("/dev/stderr", "stderr"), ("/dev/fd/{}", None)]
)
def test_output_to_an_open_log_is_added_to_it(tmp_path, target, stream):
    log = tmp_path / "log"
    log.write_text("before\n")
    with log.open("a") as file:
        how = {stream: file} if stream else {"pass_fds": [file.fileno()]}
        subprocess.run(
            [*LEDLINT, "check", CLEAN, "--format", "csv", "-o", target.format(file.fileno())], **how
        )
        file.write("after\n")
    assert [line.split(",")[0] for line in log.read_text().splitlines()] == [
        "before",
        "path",
        str(CLEAN),
        "after",
    ]


@pytest.mark.posix
@pytest.mark.parametrize("name", ["SIGTERM", "SIGHUP"])
def test_a_signal_leaves_no_draft(tmp_path, name):
    """The signal comes while the output is half written."""
    number = signal.Signals[name]
    script = f"""
import os, signal, ledlint.cli, ledlint.output.rule_text as text
def lines(rules):
    yield "half"
    print(os.listdir(), flush=True)
    signal.raise_signal({int(number)})
signal.signal({int(number)}, signal.SIG_DFL)
text.render_list = lines
ledlint.cli.main()
"""
    result = subprocess.run(
        [sys.executable, "-c", script, "rules", "-o", "out"], cwd=tmp_path, capture_output=True
    )
    assert (b".part" in result.stdout, result.stderr) == (True, b"")
    assert (result.returncode, os.listdir(tmp_path)) == (-number, [])


@pytest.mark.parametrize(
    "arguments",
    [
        ["--help"],
        ["rules"],
        ["decode", CLEAN, "--no-config"],
        ["check", CLEAN, FAULTY, "--no-config", "--jobs", "1"],
        *(["check", CLEAN, "--no-config", "--format", form] for form in ("text", "json", "junit", "csv")),
    ],
)
def test_these_import_neither_pandas_nor_parts_that_they_do_not_use(arguments):
    imports = run(*arguments, env={"PYTHONPROFILEIMPORTTIME": "1"}).stderr
    assert "click" in imports
    unused = ("pandas", "ledlint.boards.qmk", "ledlint.simulator", "ledlint.html", "ledlint.buses.analog.i2c")
    assert [name for name in unused if name in imports] == []


def test_a_console_that_is_not_utf_8(tmp_path):
    path = shutil.copy(CLEAN, tmp_path / "\N{SNOWMAN}.sr")
    result = run("check", path, env={"PYTHONIOENCODING": "ascii"})
    assert (result.returncode, "\\u2603.sr" in result.stdout) == (0, True)


def on_terminal(*arguments, env=None, interrupt_at=None):
    ours, theirs = os.openpty()
    environment = {name: value for name, value in os.environ.items() if name != "NO_COLOR"} | {
        "TERM": "xterm"
    }
    process = subprocess.Popen(
        [*LEDLINT, *map(str, arguments)],
        stdout=theirs,
        stderr=theirs,
        env=environment | (env or {}),
        start_new_session=True,
    )
    os.close(theirs)
    seen = b""
    try:
        while True:
            seen += os.read(ours, 4096)
            if interrupt_at and interrupt_at in seen:
                os.killpg(process.pid, signal.SIGINT)
                interrupt_at = None
    except OSError:
        return process.wait(), seen.decode()


@pytest.mark.posix
def test_colour_is_for_terminals_that_want_it():
    assert "\x1b[32mPASS" in on_terminal("check", CLEAN)[1]
    assert "\x1b" not in on_terminal("check", CLEAN, env={"NO_COLOR": "1"})[1] + run("check", CLEAN).stdout


@pytest.mark.posix
@pytest.mark.parametrize("jobs", [1, 2])
def test_a_long_run_shows_progress_and_ctrl_c_stops_it(jobs, tmp_path):
    wave = matrix(1)
    wave.send(0x00, *range(192))
    samples, levels, end = wave.rows(4 * MHZ)
    repeats = (Edges(samples + end * n, levels, end * (n + 1)) for n in range(200))
    write_session(tmp_path / "0.sr", ["SCL", "SDA"], 4 * MHZ, repeats)
    for number in range(1, 1000):
        os.link(tmp_path / "0.sr", tmp_path / f"{number}.sr")
    status, seen = on_terminal("check", tmp_path, "--jobs", jobs, interrupt_at=b"%")
    assert (status, "Checking" in seen, "Traceback" in seen) == (130, True, False)
    assert seen.rstrip().endswith("ledlint: interrupted")


def test_raw_samples_on_standard_input():
    result = run("check", "-", "--samplerate", "24M", "--no-config", input=raw_samples(FAULTY), text=False)
    assert (
        result.returncode,
        b"is31fl3733.locked-write" in result.stdout,
        b"SCL=D0, SDA=D1" in result.stdout,
    ) == (1, True, True)
    listing = run("decode", "-", "--samplerate", "24M", input=raw_samples(FAULTY), text=False).stdout
    assert listing == run("decode", FAULTY, text=False).stdout


@pytest.mark.posix
def test_ctrl_c_on_a_live_stream_still_gives_the_report(tmp_path):
    wave = ltc(1, 0, 0x10)
    wave.wait(200 * MS)
    process = subprocess.Popen(
        [*LEDLINT, "check", "-", "--samplerate", "12M"], stdin=subprocess.PIPE, stdout=subprocess.PIPE
    )
    # More than a pipe holds, so this returns only once ledlint is reading.
    process.stdin.write(raw_samples(wave.save(tmp_path / "a.sr", 12 * MHZ)))
    process.stdin.flush()
    time.sleep(0.2)
    process.send_signal(signal.SIGINT)
    assert b"ltc3209.test-mode" in process.stdout.read()
    assert process.wait() == 1


def test_the_version():
    assert subprocess.check_output([sys.executable, "-m", "ledlint", "--version"], text=True).startswith(
        "ledlint, version 1."
    )


@pytest.mark.posix
def test_on_a_terminal_a_trouble_is_told_once():
    assert on_terminal("check", "gone.sr")[1].count("no such file") == 1


def test_a_command_for_one_capture_takes_a_folder_only_if_it_holds_one(cli, tmp_path):
    shutil.copy(CLEAN, tmp_path)
    assert cli("decode", tmp_path).stdout == cli("decode", CLEAN).stdout != ""
    assert f"holds {len(EXAMPLES)} captures; name one" in cli("decode", CAPTURES).stderr
