"""Raw samples on standard input, as `sigrok-cli -O binary` writes them."""

import io
import os
import re
import select
import signal
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from fractions import Fraction

from ...errors import LedlintError
from ..edges.capture import MAX_CHANNELS_AT_ONCE, Capture, Edges
from ..edges.samples import EdgeFinder
from ..sources.files import unreadable
from ..sources.refusals import ANALOG_LINES

_READ_BYTES = 256 * 1024
_ROWS_IN_A_BLOCK = 16384
_MAX_WAIT_S = 0.1  # how long to wait for more samples before passing on a block
_EXAMPLE = "sigrok-cli ... -O binary | ledlint check - --samplerate 24M"

# Any byte is a valid sample, so a stream is refused only for a signature that real samples are unlikely to
# form.
_FILE_FORMAT = re.compile(
    rb"PK\x03\x04|<SALEAE>|\x7f....Data save|\x1f\x8b\x08|\xff\xfe[T$;]\x00[ -~]\x00[a-zC]\x00"
    rb"|(?:\xef\xbb\xbf)?\s{0,8}\"?(?:\$(?:date|version|comment|timescale|scope|var)\s"
    rb"|; CSV|logic[,\r\n]|[Tt]ime ?[\[(,;]|#Digilent|META samplerate|libsigrok "
    rb"|# [a-zA-Z][ -~]{6}|[WR] [0-9A-F]{2}[ !\r\n]|[DFHL] [0-9.]+\r?\n|(?:[0-9]+-[0-9]+ )?i2c-[0-9]+: "
    rb"|name,type,|Index,Start|[ -~]{0,99}(?:i2c|smbus)_(?:write|read): )",
    re.DOTALL,
)


class StandardInput(Capture):
    """Raw samples on standard input as a capture. It can be read only once, and Ctrl-C ends it cleanly."""

    format = "raw samples"
    rereadable = False

    def __init__(self, samplerate: Fraction | None, unitsize: int) -> None:
        if not 1 <= unitsize <= MAX_CHANNELS_AT_ONCE // 8:
            raise LedlintError(f"a raw sample has 1 to {MAX_CHANNELS_AT_ONCE // 8} bytes, not {unitsize}")
        if sys.stdin is None or sys.stdin.closed or sys.stdin.isatty():
            raise LedlintError(f"standard input is a terminal or closed; pipe samples in, as in: {_EXAMPLE}")
        self.samplerate = samplerate
        self.channels = [f"D{bit}" for bit in range(8 * unitsize)]
        self._unitsize = unitsize
        self._pipe = _Pipe()
        self._start = self._pipe.read(None) or b""
        while 0 < len(self._start) < 32 and (more := self._pipe.read(_MAX_WAIT_S)):
            self._start += more
        if not self._start:
            raise LedlintError(f"standard input is empty; pipe samples in, as in: {_EXAMPLE}")
        if _FILE_FORMAT.match(self._start):
            raise LedlintError(
                "standard input holds a file format or a log, not raw samples; "
                "give the file by its name, or use sigrok-cli's -O binary"
            )

    def edges(self, channels: Sequence[int]) -> Iterator[Edges]:
        if not self._start:
            raise LedlintError("standard input can be read only once; save the capture to a file")
        finder = EdgeFinder(self._unitsize, channels)
        _feed(finder, self._start)
        self._start = b""
        with _catching_interrupt() as interrupted:
            ended = False
            while not ended:
                # After Ctrl-C one more round takes what is still in the pipe.
                last_round = interrupted.is_set()
                given = finder.length
                ended = self._gather(finder) or last_round
                if not ended and (finder.rows or finder.length > given):
                    yield finder.take()
            if finder.partial_sample and not (interrupted.is_set() and finder.length):
                raise LedlintError(
                    f"the stream is truncated inside sample {finder.length}; "
                    f"check that a sample has {self._unitsize} bytes"
                )
            self.progress = 1.0
            yield finder.take()

    def _gather(self, finder: EdgeFinder) -> bool:
        """Feed the finder until a block is full or the wait is over. Return whether the stream has ended."""
        deadline = time.monotonic() + _MAX_WAIT_S
        while finder.rows < _ROWS_IN_A_BLOCK and (left := deadline - time.monotonic()) > 0:
            data = self._pipe.read(left)
            if data == b"":
                return True
            _feed(finder, data or b"")
        return False


def _feed(finder: EdgeFinder, data: bytes) -> None:
    if b"V DC\n" in data:
        raise LedlintError(f"the stream has text after sample {finder.length}: {ANALOG_LINES}")
    finder.feed(data)


class _Pipe:
    """Reads standard input with a time-out."""

    def __init__(self) -> None:
        self._descriptor: int | None = None
        with suppress(io.UnsupportedOperation):  # a caller may have replaced `sys.stdin`
            self._descriptor = sys.stdin.fileno()
        if sys.platform == "linux" and self._descriptor is not None:
            import fcntl

            # An analyzer gives up when its pipe is full, and the default holds 3 ms at 24 MHz.
            with suppress(OSError):
                fcntl.fcntl(self._descriptor, fcntl.F_SETPIPE_SZ, 1 << 20)

    def read(self, timeout_s: float | None) -> bytes | None:
        """Return the bytes that have arrived: None after a time-out, and b"" at the end of the stream."""
        try:
            if self._descriptor is None:
                return sys.stdin.buffer.read(_READ_BYTES)
            # Windows cannot wait on a pipe; there the read ends when Ctrl-C ends the writer.
            if sys.platform != "win32" and not select.select([self._descriptor], [], [], timeout_s)[0]:
                return None
            return os.read(self._descriptor, _READ_BYTES)
        except OSError as error:
            raise unreadable(error) from error


@contextmanager
def _catching_interrupt() -> Iterator[threading.Event]:
    """The first Ctrl-C only sets the event, wherever the program is. A second one acts as usual."""
    interrupted = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield interrupted
        return
    usual = signal.getsignal(signal.SIGINT)

    def note(*_: object) -> None:
        interrupted.set()
        signal.signal(signal.SIGINT, usual)

    signal.signal(signal.SIGINT, note)
    try:
        yield interrupted
    finally:
        signal.signal(signal.SIGINT, usual)
