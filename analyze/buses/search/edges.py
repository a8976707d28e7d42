"""The recent edges of one line, which the search decodes a window at a time."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...readers.edges.capture import Samples

# A line is decoded in windows of about this many edges. That bounds the memory, and holds 1800 I2C bytes,
# so that few messages are cut.
WINDOW_EDGES = 2**15
# Software makes its pulses alike to within this share, and sampling to within one sample.
WIDTH_TOLERANCE = 0.25
# A lag behind a clock is told to within three samples. Chance hits those for a quarter of the edges at most
# if the period has this many, so it does not hit them for most of eight edges or more.
_LEAST_PERIOD_FOR_LAG, _CLOCKED_SHARE = 12, 0.7
_LEAST_EDGES_FOR_LAG, _EDGES_FOR_LAG = 8, 1000
# A table of this many samples is made in the time of one binary search. The longest one takes 8 MB.
_SAMPLES_PER_LOOKUP, _LONGEST_TABLE = 12, 2**21

Counts = NDArray[np.signedinteger[Any]]


def count_alike(widths: Samples, usual: Samples | int) -> int:
    """How many widths are close to the usual one."""
    tolerance = np.maximum(usual // round(1 / WIDTH_TOLERANCE), 1)
    return int(np.count_nonzero((widths >= usual - tolerance) & (widths <= usual + tolerance)))


class LineEdges:
    """A piece of one line's waveform: its level at first, and the samples at which it toggles."""

    def __init__(self, first_level: int, edges: Samples) -> None:
        self.first_level = first_level
        self.edges = edges
        self._lookups = 0
        self._edges_before: NDArray[np.int32] | None = None

    def rises(self) -> Samples:
        return self.edges[self.first_level :: 2]

    def count_before(self, samples: Samples) -> Counts:
        """How many edges come before each of these samples.

        A clock is asked this for each other line. If the lines are busy, a table of every sample is quicker.
        """
        edges = self.edges
        self._lookups += len(samples)
        if self._edges_before is None:
            affordable = min(_SAMPLES_PER_LOOKUP * (self._lookups - len(edges) // 2), _LONGEST_TABLE)
            if not len(edges) or edges[-1] - edges[0] >= affordable:
                return edges.searchsorted(samples)
            runs = np.concatenate(([1], edges[1:] - edges[:-1], [1]))
            self._edges_before = np.arange(len(runs), dtype=np.int32).repeat(runs)
        counts: Counts = self._edges_before.take(samples - edges[0], mode="clip")
        return counts

    def is_clocked_by(self, clock: "LineEdges") -> bool:
        """Whether most edges come a fixed time after the clock's rises or falls, as those of a counter do."""
        edges = self.edges[-_EDGES_FOR_LAG:]
        for ticks in (clock.edges[::2], clock.edges[1::2]):
            if min(len(edges), len(ticks)) < _LEAST_EDGES_FOR_LAG:
                return False
            period = np.median(np.diff(ticks[-_EDGES_FOR_LAG:]))
            lags = edges - ticks[ticks.searchsorted(edges, "right") - 1]
            on_time = (lags >= 0) & (lags < period) & (abs(lags - np.median(lags)) <= 1)
            if period >= _LEAST_PERIOD_FOR_LAG and on_time.mean() >= _CLOCKED_SHARE:
                return True
        return False

    def marks(self, events: Samples) -> bool:
        """Whether most pulses keep one distance from an event, as a chip select's do from a START."""
        for edges in (self.edges[:_EDGES_FOR_LAG:2], self.edges[1:_EDGES_FOR_LAG:2]):
            if min(len(edges), len(events)) < _LEAST_EDGES_FOR_LAG:
                return False
            lags = edges - events[abs(edges[:, None] - events).argmin(axis=1)]
            if (abs(lags - np.median(lags)) <= 1).mean() >= _CLOCKED_SHARE:
                return True
        return False

    def without_pulses(self, width: int) -> "LineEdges":
        """Edges that follow each other within `width` become one if their number is odd, or else none."""
        if not width:
            return self
        apart = np.ones(len(self.edges) + 1, np.bool_)
        np.greater(self.edges[1:] - self.edges[:-1], width, out=apart[1:-1])
        if apart.all():
            return self
        bounds = apart.nonzero()[0]
        parities = bounds.astype(np.uint8) & 1
        return LineEdges(
            self.first_level, self.edges.take(bounds[:-1].compress(parities[1:] != parities[:-1]))
        )


class EdgeBuffer:
    """The edges of one line that are not decoded yet, and one window of those that are.

    The older window is kept because this may be a data line, whose clock is decoded later.
    """

    def __init__(self, level: int) -> None:
        self.level = level  # after the last edge
        self.total = 0  # all edges since the start of the capture
        self.pending = 0  # those that are not decoded yet
        self.decoded_until = 0  # a sample
        self.first_edge = 0  # a sample
        # Sums over the times of all edges since the first, which are equal for lines of equal shape.
        self._checksums: tuple[int, int] | None = (0, 0)
        self._chunks: list[Samples] = []

    def add(self, edges: Samples) -> None:
        if not self.total:
            self.first_edge = int(edges[0])
        self._chunks.append(edges)
        self.level ^= len(edges) & 1
        self.total += len(edges)
        self.pending += len(edges)

    def skip(self, count: int, end: int) -> None:
        """Count edges up to the sample `end` without keeping them."""
        self.level ^= count & 1
        self.total += count
        self.pending, self.decoded_until, self._chunks, self._checksums = 0, end, [], None

    def delay_after(self, other: "EdgeBuffer") -> int | None:
        """By how many samples it lags the other, or None unless the two are otherwise the same."""
        shapes = [(each.level, each.total, each.pending, each._checksums) for each in (self, other)]
        is_same = shapes[0] == shapes[1] and self._checksums is not None
        return self.first_edge - other.first_edge if is_same else None

    def since(self, sample: int) -> LineEdges:
        """The kept edges from this sample on."""
        if len(self._chunks) != 1:
            self._chunks = [np.concatenate([np.empty(0, np.int64), *self._chunks])]
        edges = self._chunks[0][self._chunks[0].searchsorted(sample) :]
        return LineEdges(self.level ^ len(edges) & 1, edges)

    def mark_decoded(self, end: int, may_be_copied: bool) -> None:
        if self._checksums and may_be_copied:
            times = self.since(self.decoded_until).edges - self.first_edge
            plain, squared = self._checksums
            self._checksums = plain + int(times.sum()), (squared + int(times @ times)) % 2**64
        else:
            self._checksums = None
        self._chunks = [self.since(0).edges[-WINDOW_EDGES:].copy()]
        self.pending, self.decoded_until = 0, end
