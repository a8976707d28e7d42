"""Live input and `ledlint simulate`, where Windows has its own pipes and its own ways to end a process."""

import os
import subprocess
import sys

import pytest

from support import LEDLINT, run

pytestmark = pytest.mark.windows

TEST_MODE = "W 1B 80 00 10"


def simulate(source, *options):
    program = f"import os, subprocess, sys, time\nprint({TEST_MODE!r}, flush=True)\n{source}"
    return run("simulate", "--chip", "ltc3209", "--no-config", *options, "--", sys.executable, "-Sc", program)


def test_a_crash_is_named_by_its_exception():
    result = simulate("import ctypes; ctypes.windll.kernel32.ExitProcess(0xC0000005)")
    assert (result.returncode, "ltc3209.test-mode" in result.stdout) == (1, True)
    assert "crashed with exception 0xC0000005" in result.stdout


def test_the_programs_arguments_are_not_expanded():
    program = [sys.executable, "-Sc", "import sys; print('W 1B 80 00 00'); print(sys.argv[1])", "*"]
    assert run("simulate", "--chip", "ltc3209", "--no-config", *program).stdout.startswith("*\n")


def test_a_named_pipe():
    import _winapi

    name = rf"\\.\pipe\ledlint-test-{os.getpid()}"
    # The pipe has one instance, so ledlint must open it only once. Even `os.path.exists` would open it.
    pipe = _winapi.CreateNamedPipe(name, _winapi.PIPE_ACCESS_DUPLEX, 0, 1, 4096, 4096, 0, _winapi.NULL)
    command = [*LEDLINT, "check", name, "--chip", "ltc3209"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True) as ledlint:
        try:
            _winapi.ConnectNamedPipe(pipe, False)
            _winapi.WriteFile(pipe, f"{TEST_MODE}\r\n".encode())
            assert any("ltc3209.test-mode" in line for line in ledlint.stdout)
        finally:
            _winapi.CloseHandle(pipe)
        assert ("FAIL: 1 error" in ledlint.stdout.read(), ledlint.wait()) == (True, 1)


def test_ctrl_c_on_a_live_stream_gives_the_verdict(tmp_path):
    """The signal is raised inside the process, since a console would send it to the tests as well."""
    script = """
import os, signal, threading, time
from ledlint.cli import main
def interrupt():
    while not os.path.exists("now"):
        time.sleep(0.05)
    signal.raise_signal(signal.SIGINT)
signal.signal(signal.SIGINT, signal.default_int_handler)
threading.Thread(target=interrupt, daemon=True).start()
main()
"""
    command = [sys.executable, "-c", script, "check", "-", "--chip", "ltc3209"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen(command, cwd=tmp_path, **pipes) as ledlint:
        print(TEST_MODE, file=ledlint.stdin, flush=True)
        assert any("ltc3209.test-mode" in line for line in ledlint.stdout)
        (tmp_path / "now").touch()
        assert ("FAIL: 1 error" in ledlint.stdout.read(), ledlint.wait()) == (True, 1)
