"""A child process whose pipes never block its parent, and which is ended with all that it started."""

import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from contextlib import suppress
from queue import Empty, Queue, SimpleQueue
from threading import Thread
from typing import IO

from ..errors import LedlintError

_CHUNK_BYTES = 1 << 16
# A program that prints faster than its lines are played waits once this many chunks are queued.
_MOST_CHUNKS = 4
# Windows gives the code of the exception that ended a program as its exit status.
_FIRST_WINDOWS_EXCEPTION = 0xC0000000


class Process:
    """Runs `command` with no shell. Its standard error is that of ledlint.

    Each pipe has a thread, because Windows cannot wait for a pipe with a time limit.
    """

    def __init__(self, command: Sequence[str]) -> None:
        try:
            # In a session of its own, the program leads a process group that its children join.
            self._child = subprocess.Popen(
                command, bufsize=0, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True
            )
        except OSError as error:
            raise LedlintError(f"cannot start it: {error.strerror}; {_cure(command[0], error)}") from None
        self._output: Queue[bytes] = Queue(_MOST_CHUNKS)
        self._input: SimpleQueue[bytes] = SimpleQueue()
        self._is_killed = self._is_closed = self.output_has_ended = False
        Thread(target=self._read_pipe, args=(self._child.stdout,), daemon=True).start()
        Thread(target=self._write_pipe, args=(self._child.stdin,), daemon=True).start()

    def read(self, timeout_s: float) -> bytes:
        """Returns the next piece of standard output, which is empty if none comes in time."""
        if self.output_has_ended:
            with suppress(subprocess.TimeoutExpired):
                self._child.wait(timeout_s)
            return b""
        try:
            chunk = self._output.get(timeout=timeout_s)
        except Empty:
            return b""
        self.output_has_ended = not chunk
        return chunk

    def write_line(self, line: str) -> None:
        """Queues a line for standard input. It does not matter whether the program ever reads it."""
        self._input.put(line.encode() + b"\n")

    def is_running(self) -> bool:
        return self._child.poll() is None

    def failure(self) -> str | None:
        """Says how a program that has ended went wrong, or returns None if its exit status is 0."""
        status = self._child.returncode
        if status < 0:
            return f"was ended by signal {-status} ({signal.strsignal(-status)})"
        if status >= _FIRST_WINDOWS_EXCEPTION:
            return f"crashed with exception 0x{status:X}"
        return f"exited with status {status}" if status else None

    def kill(self) -> None:
        """Ends the program and its children. What they have printed can still be read."""
        if self._is_killed:
            return
        with suppress(OSError):
            if sys.platform != "win32":
                os.killpg(self._child.pid, signal.SIGKILL)
            elif self.is_running():
                taskkill = os.path.join(os.environ["SYSTEMROOT"], "System32", "taskkill.exe")
                subprocess.run([taskkill, "/F", "/T", "/PID", str(self._child.pid)], capture_output=True)
        self._child.kill()
        self._child.wait()
        self._is_killed = True

    def close(self) -> None:
        """Kills what still runs, and lets both threads end."""
        self.kill()
        self._is_closed = True
        self._input.put(b"")
        with suppress(Empty):
            self._output.get_nowait()

    def _read_pipe(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            while not self._is_closed and (chunk := pipe.read(_CHUNK_BYTES)):
                self._output.put(chunk)
        if not self._is_closed:
            self._output.put(b"")

    def _write_pipe(self, pipe: IO[bytes]) -> None:
        with suppress(OSError), pipe:
            while data := self._input.get():
                while data:
                    data = data[pipe.write(data) :]


def _cure(program: str, error: OSError) -> str:
    if not isinstance(error, FileNotFoundError):
        return "name a program that this computer can run, or put its interpreter before it"
    if os.path.isfile(program):
        is_bare = not os.path.dirname(program)
        return (
            f"write {os.path.join(os.curdir, program)}" if is_bare else "check the interpreter that it names"
        )
    if " " in program:
        return "no shell is used, so give the program and each argument as separate words"
    return "build it first, or check its path"
