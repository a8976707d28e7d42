"""Raw samples on standard input or in a pipe, as `sigrok-cli -O binary` writes them."""

import time
from collections.abc import Iterator, Sequence
from fractions import Fraction

from ...errors import LedlintError
from ..edges.capture import MAX_CHANNELS_AT_ONCE, Capture, Edges
from ..edges.samples import EdgeFinder
from ..sources.pipe import Pipe
from ..sources.refusals import ANALOG_LINES

_ROWS_IN_A_BLOCK = 2**16
_MAX_WAIT_S = 0.1  # how long to wait for more samples before passing on a block


class RawSamples(Capture):
    """A stream of raw samples as a capture. It can be read only once, and Ctrl-C ends it cleanly.

    Blocks keep coming while the stream stalls, though they are then empty.
    """

    format = "raw samples"
    rereadable = False
    is_live = True

    def __init__(self, pipe: Pipe, samplerate: Fraction | None, unitsize: int) -> None:
        if not 1 <= unitsize <= MAX_CHANNELS_AT_ONCE // 8:
            raise LedlintError(f"a raw sample has 1 to {MAX_CHANNELS_AT_ONCE // 8} bytes, not {unitsize}")
        self.samplerate = samplerate
        self.channels = [f"D{bit}" for bit in range(8 * unitsize)]
        self._unitsize = unitsize
        self._unread: Pipe | None = pipe

    def edges(self, channels: Sequence[int]) -> Iterator[Edges]:
        pipe, self._unread = self._unread, None
        if not pipe:
            raise LedlintError("a pipe can be read only once; save the capture to a file")
        finder = EdgeFinder(self._unitsize, channels)
        due = 0.0
        for data in pipe.pieces():
            if b"V DC\n" in data:
                raise LedlintError(f"the stream has text after sample {finder.length}: {ANALOG_LINES}")
            finder.feed(data)
            is_due = finder.rows >= _ROWS_IN_A_BLOCK or time.monotonic() >= due
            if is_due and finder.length and not (pipe.has_ended or pipe.was_interrupted):
                yield finder.take()
                due = time.monotonic() + _MAX_WAIT_S
        if finder.partial_sample and not (pipe.was_interrupted and finder.length):
            raise LedlintError(
                f"the stream is truncated inside sample {finder.length}; "
                f"check that a sample has {self._unitsize} bytes"
            )
        self.progress = 1.0
        yield finder.take()
