"""The real command at the end of real pipes. What it prints must come while the pipe is still open."""

import json
import os
import queue
import signal
import subprocess
import threading
from contextlib import contextmanager

import numpy as np
import pytest

from support import LEDLINT, run
from synth import MHZ, MS, Matrix

# Only a failing test waits this long.
PATIENCE_S = 60
RATE = 12 * MHZ
LOCKED = b"W 50 FE C5\nW 50 FD 01\nW 50 FD 03\n"


class Running:
    def __init__(self, process):
        self.process = process
        self._lines = queue.Queue()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self):
        for line in self.process.stdout:
            self._lines.put(line.decode())
        self._lines.put(None)

    def send(self, data):
        self.process.stdin.write(data)
        self.process.stdin.flush()

    def wait_for(self, words):
        seen = []
        while (line := self._lines.get(timeout=PATIENCE_S)) and words not in line:
            seen.append(line)
        assert line, "".join(seen)
        return line

    def end(self):
        self.process.stdin.close()
        return self.process.wait(PATIENCE_S)


@contextmanager
def started(*arguments, stdin=subprocess.PIPE):
    command = [*LEDLINT, *map(str, arguments), "--no-config"]
    environment = os.environ | {"PYTHONUNBUFFERED": ""}
    process = subprocess.Popen(
        command, stdin=stdin, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, env=environment
    )
    with process:
        try:
            yield Running(process)
        finally:
            process.kill()
            process.wait()


def raw(wave):
    samples, levels, end = wave.rows(RATE)
    return levels.astype(np.uint8).repeat(np.diff(samples, append=end)).tobytes()


def locked_wave():
    wave = Matrix()
    wave.page(1)
    wave.send(0xFD, 3)
    wave.wait(MS)
    return wave


@pytest.mark.posix
def test_a_stalled_stream_holds_nothing_back_and_ctrl_c_gives_the_summary():
    with started("check", "-", "--samplerate", RATE) as ledlint:
        ledlint.send(raw(locked_wave()))
        ledlint.wait_for("error  is31fl3733.locked-write")
        ledlint.send(raw(locked_wave()))
        ledlint.wait_for("2 times so far")
        ledlint.send(b"\1" * (RATE // 5))
        ledlint.wait_for("warning  i2c.stuck-low")
        ledlint.process.send_signal(signal.SIGINT)
        ledlint.wait_for("FAIL: 1 error, 1 warning")
        assert ledlint.process.wait(PATIENCE_S) == 1


@pytest.mark.posix
def test_a_buslog_is_checked_line_by_line_in_a_named_pipe(tmp_path):
    os.mkfifo(tmp_path / "log")
    with started("check", tmp_path / "log") as ledlint:
        with open(tmp_path / "log", "wb", buffering=0) as log:
            log.write(b"# a test\r\n" + LOCKED.replace(b"\n", b"\r\n") + b"W 50 0")
            ledlint.wait_for("error  is31fl3733.locked-write")
            log.write(b"0 01\r\n")
            ledlint.wait_for("landed on page 1")
        ledlint.wait_for("FAIL: 1 error")
        assert ledlint.end() == 1


def test_a_bad_line_ends_a_live_log_with_its_number():
    with started("check", "-") as ledlint:
        ledlint.send(LOCKED)
        ledlint.wait_for("locked-write")
        ledlint.send(b"all tests passed\n")
        ledlint.wait_for("line 4")
        assert ledlint.process.wait(PATIENCE_S) == 2


def test_json_of_a_piped_log_is_that_of_the_file(tmp_path):
    (tmp_path / "a.buslog").write_bytes(LOCKED)
    piped, file = (
        run("check", name, "--format", "json", "--no-config", input=LOCKED.decode(), cwd=tmp_path).stdout
        for name in ("-", "a.buslog")
    )
    assert json.loads(piped) == json.loads(file.replace("a.buslog", "-"))


@pytest.mark.posix
@pytest.mark.parametrize("form", ["binary", "vcd"])
def test_what_sigrok_cli_converts(tmp_path, form):
    session = locked_wave().save(tmp_path / "a.sr", RATE)
    converted = subprocess.check_output(["sigrok-cli", "-i", session, "-O", form])
    result = run("check", "-", "--samplerate", RATE, "--no-config", input=converted, text=False)
    assert (result.returncode, b"FAIL: 1 error" in result.stdout) == (1, True)


@pytest.mark.posix
def test_sigroks_demo_device_has_no_bus():
    demo = "sigrok-cli -d demo -c samplerate=1M -C D0,D1,D2,D3 --time 600 -O binary"
    with subprocess.Popen(demo.split(), stdout=subprocess.PIPE) as sigrok:
        result = run("check", "-", "--samplerate", "1M", "--no-config", stdin=sigrok.stdout)
    assert (result.returncode, "no I2C or SemPulse bus" in result.stderr) == (2, True)
    assert "  error  " not in result.stdout


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ((), "<- 03h: ignored"),
        (("--format", "jsonl"), '"applied": false'),
        (("--format", "csv", "--register", "FDh"), ",false,"),
        (("--bus",), "50h write FD 03"),
    ],
)
def test_decode_prints_before_the_stream_ends(options, words):
    with started("decode", "-", "--samplerate", RATE, *options) as ledlint:
        ledlint.send(raw(locked_wave()))
        ledlint.wait_for(words)
        assert ledlint.end() == 0


def test_a_piped_log_states_its_options():
    with started("check", "-") as ledlint:
        ledlint.send(b"# buslog 1\nO chip is31fl3736@50\n")
        ledlint.send(LOCKED)
        ledlint.wait_for("Checking I2C: IS31FL3736 at 50h")
        assert ledlint.end() == 1
