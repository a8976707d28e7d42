"""Reads standard input or a named pipe as its bytes arrive, until it ends or the user presses Ctrl-C."""

import io
import os
import signal
import stat
import sys
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress

from ...errors import LedlintError
from .files import unreadable
from .limits import MIB

STANDARD_INPUT = "-"
EXAMPLE = "sigrok-cli ... -O binary | ledlint check - --samplerate 24M"
# The longest wait for bytes, after which the reader gets its turn anyway.
PATIENCE_S = 0.05

_READ_BYTES = 256 * 1024
# An analyzer gives up when its pipe is full. This much lets the checks fall 0.35 s behind at 24 MHz.
_MOST_WAITING_BYTES = 8 * MIB
_WINDOWS_PIPES = "\\\\.\\pipe\\"

_peeked: dict[str, "Pipe"] = {}


def is_pipe(path: str) -> bool:
    """Whether the path is standard input, a named pipe, or what a shell makes of `<(command)`.

    Ask this before anything else about a path: on Windows, even `os.path.exists` uses up a named pipe.
    """
    if path == STANDARD_INPUT or path.lower().startswith(_WINDOWS_PIPES):
        return True
    try:
        return stat.S_ISFIFO(os.stat(path).st_mode)
    except (OSError, ValueError):
        return False


class Pipe:
    """A stream of bytes. A thread does the reading, because Windows cannot wait on a pipe with a time-out.

    `start` has the bytes that `peek` has seen, and `pieces` begins with them.
    """

    def __init__(self, path: str) -> None:
        self.start = b""
        self.has_ended = False
        self.was_interrupted = False
        self._waiting: deque[bytes | OSError] = deque()  # b"" marks the end
        self._waiting_bytes = 0
        # Until Ctrl-C can end the stream in order, no more is taken from the writer than `peek` asks for.
        self._most_waiting_bytes = 1
        self._is_closed = False
        self._changed = threading.Condition()
        threading.Thread(target=self._read_ahead, args=_open(path), daemon=True).start()

    def peek(self) -> bool:
        """Wait briefly for more of `start`. Return whether any came."""
        more = self._take()
        self.start += more
        return bool(more)

    def pieces(self) -> Iterator[bytes]:
        """Yield the bytes as they arrive, and b"" whenever none have come for PATIENCE_S."""
        try:
            with _catching_interrupt(self._note_interrupt):
                with self._changed:
                    self._most_waiting_bytes = _MOST_WAITING_BYTES
                    self._changed.notify()
                start, self.start = self.start, b""
                yield start
                while not (self.has_ended or self.was_interrupted):
                    yield self._take()
                # What was written before Ctrl-C still counts, but a writer that goes on is not waited for.
                deadline, left = time.monotonic() + PATIENCE_S, len(self._waiting)
                while not self.has_ended and (left > 0 or time.monotonic() < deadline):
                    left -= 1
                    yield self._take()
        finally:
            self.close()

    def close(self) -> None:
        with self._changed:
            self._is_closed = True
            self._changed.notify()

    def _note_interrupt(self) -> None:
        self.was_interrupted = True

    def _take(self) -> bytes:
        with self._changed:
            if self.has_ended or not self._changed.wait_for(lambda: self._waiting, PATIENCE_S):
                return b""
            piece = self._waiting.popleft()
            if isinstance(piece, OSError):
                raise unreadable(piece) from piece
            self.has_ended = not piece
            self._waiting_bytes -= len(piece)
            self._changed.notify()
            return piece

    def _read_ahead(self, read: Callable[[int], bytes], release: Callable[[], None]) -> None:
        try:
            while self._put(read(_READ_BYTES)):
                pass
        except OSError as error:
            with self._changed:
                self._waiting.append(error)
        finally:
            release()

    def _put(self, piece: bytes) -> bool:
        """Queue a piece, and wait until there is room for another. Return whether to read on."""
        with self._changed:
            last = self._waiting[-1] if self._waiting else None
            # A writer may send a line at a time, and each piece has its cost.
            if piece and isinstance(last, bytes) and len(last) + len(piece) <= _READ_BYTES // 4:
                self._waiting[-1] = last + piece
            else:
                self._waiting.append(piece)
            self._waiting_bytes += len(piece)
            self._changed.notify()
            self._changed.wait_for(lambda: self._is_closed or self._waiting_bytes < self._most_waiting_bytes)
            return bool(piece) and not self._is_closed


def pipe_to_peek(path: str) -> Pipe:
    """Open a pipe ahead of its reader. A pipe cannot be opened twice, so it is kept for `claim_pipe`."""
    if path not in _peeked:
        _peeked[path] = Pipe(path)
    return _peeked[path]


def claim_pipe(path: str) -> Pipe:
    return _peeked.pop(path, None) or Pipe(path)


def _open(path: str) -> tuple[Callable[[int], bytes], Callable[[], None]]:
    """Return a function that reads what has arrived, and one that frees the stream."""
    if path == STANDARD_INPUT and (sys.stdin is None or sys.stdin.closed or sys.stdin.isatty()):
        raise LedlintError(f"standard input is a terminal or closed; pipe samples in, as in: {EXAMPLE}")
    try:
        # It is unbuffered: Python could not exit while a thread holds a buffer's lock.
        file = io.FileIO(os.dup(sys.stdin.fileno()) if path == STANDARD_INPUT else path)
    except io.UnsupportedOperation:  # A caller has replaced `sys.stdin`.
        return sys.stdin.buffer.read, lambda: None
    except OSError as error:
        raise unreadable(error) from error
    if sys.platform == "linux":
        import fcntl

        # The default holds 3 ms at 24 MHz, which is less than a thread may wait for its turn.
        with suppress(OSError):
            fcntl.fcntl(file, fcntl.F_SETPIPE_SZ, MIB)

    def read(size: int) -> bytes:
        # A pipe that another program has made non-blocking gives None while it is empty.
        while (piece := file.read(size)) is None:
            time.sleep(PATIENCE_S / 10)
        return piece

    return read, file.close


@contextmanager
def _catching_interrupt(on_interrupt: Callable[[], None]) -> Iterator[None]:
    """The first Ctrl-C only calls the function, wherever the program is. A second one acts as usual."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    usual = signal.getsignal(signal.SIGINT)

    def note(*_: object) -> None:
        on_interrupt()
        signal.signal(signal.SIGINT, usual)

    signal.signal(signal.SIGINT, note)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, usual)
