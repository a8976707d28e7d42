"""A chip's current over time, kept in flat memory, and the peak and mean of several chips together."""

import heapq
import struct
import tempfile
import weakref
from collections.abc import Iterator, Sequence
from typing import IO, NamedTuple

from ..errors import LedlintError

# A segment lasts until the next one starts. It has its first sample, the current there, the change of the
# current per sample, and its swing: how far the peaks that it averages over lie above it.
Segment = tuple[float, float, float, float]

_SEGMENT = struct.Struct("4d")
_BYTES_IN_MEMORY = 4096 * _SEGMENT.size
# Currents that are closer than a nanoampere differ only by rounding.
_MA_DIGITS = 6
_ROUNDING_MA = 10.0**-_MA_DIGITS


class Series:
    """The segments of one chip, in time order.

    Only the end of a capture shows which chips are there, and buses run block by block, not in step. So the
    currents are added up afterwards, and a long series waits in a temporary file until then.
    """

    def __init__(self) -> None:
        self._latest = bytearray()
        self._file: IO[bytes] | None = None
        self._bytes_in_file = 0

    def add(self, sample: int, current_ma: float, slope: float = 0.0, swing_ma: float = 0.0) -> None:
        self._latest += _SEGMENT.pack(sample, current_ma, slope, swing_ma)
        if len(self._latest) == _BYTES_IN_MEMORY:
            self._spill()

    def __iter__(self) -> Iterator[Segment]:
        for offset in range(0, self._bytes_in_file, _BYTES_IN_MEMORY):
            assert self._file
            self._file.seek(offset)
            yield from _SEGMENT.iter_unpack(self._file.read(_BYTES_IN_MEMORY))
        yield from _SEGMENT.iter_unpack(bytes(self._latest))

    def _spill(self) -> None:
        try:
            if self._file is None:
                self._file = tempfile.TemporaryFile()  # noqa: SIM115
                weakref.finalize(self, self._file.close)
            self._file.seek(self._bytes_in_file)
            self._bytes_in_file += self._file.write(self._latest)
            self._file.flush()
        except OSError as error:
            raise LedlintError(
                f"the currents cannot be kept in a temporary file: {error.strerror}; make room, or set TMPDIR"
            ) from None
        self._latest.clear()


class Total(NamedTuple):
    """The highest current, the first sample at which it flows, and the mean over time."""

    peak_ma: float
    peak_sample: int
    mean_ma: float


def add_up(chips: Sequence[Series], end: int) -> Total:
    """Returns the peak and the mean of the sum of these currents, from sample 0 to `end`."""
    in_force: list[Segment] = [(-1.0, 0.0, 0.0, 0.0)] * len(chips)
    now = total = slope = swing = charge = peak = peak_sample = 0.0
    for segment, chip in heapq.merge(*(_numbered(series, chip, end) for chip, series in enumerate(chips))):
        start, old = segment[0], in_force[chip]
        # Chips that change at one sample change together, so the sum between their changes never flows.
        if (start > now or start == old[0]) and total + swing > peak + _ROUNDING_MA:
            peak, peak_sample = total + swing, now
        if start > now:
            rise = slope * (start - now)
            charge += (total + rise / 2) * (start - now)
            now, total = start, total + rise
            if rise > 0 and total + swing > peak + _ROUNDING_MA:
                peak, peak_sample = total + swing, now
        total += segment[1] - old[1] - old[2] * (start - old[0])
        in_force[chip] = segment
        if segment[2:] != old[2:]:
            slope, swing = sum(each[2] for each in in_force), sum(each[3] for each in in_force)
    mean = max(0.0, charge / now) if now else 0.0
    return Total(round(peak, _MA_DIGITS), min(int(peak_sample), end), round(mean, _MA_DIGITS))


def _numbered(series: Series, chip: int, end: int) -> Iterator[tuple[Segment, int]]:
    """Yields each segment with the chip's number, and then one with no current at the end of the capture."""
    last = float(end)
    for segment in series:
        last = max(last, segment[0])
        yield segment, chip
    yield (last, 0.0, 0.0, 0.0), chip
