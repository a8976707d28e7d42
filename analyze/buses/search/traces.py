"""The recent edges of a line."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ...readers.edges.capture import Samples

# A line is judged in stretches of about this many edges. That bounds the memory, and holds 1800 I2C bytes,
# so that few messages are cut.
STRETCH_EDGES = 2**15
# Software makes its pulses alike to within this share, and sampling to within one sample.
ALIKE = 0.25


def alike(widths: Samples, usual: ArrayLike) -> NDArray[np.bool_]:
    within: NDArray[np.bool_] = abs(widths - np.asarray(usual)) <= np.maximum(np.multiply(usual, ALIKE), 1)
    return within


class Line(NamedTuple):
    level: int  # before the first edge
    edges: Samples

    def rises(self) -> Samples:
        return self.edges[self.level :: 2]

    def levels_at(self, samples: Samples) -> Samples:
        return self.edges.searchsorted(samples, "right") & 1 ^ self.level

    def without_pulses(self, width: int) -> "Line":
        """Edges that follow each other within `width` are one edge if their number is odd, and else none."""
        apart = self.edges[1:] - self.edges[:-1] > width
        if apart.all():
            return self
        firsts = np.flatnonzero(np.append(True, apart))
        return Line(self.level, self.edges[firsts[np.diff(firsts, append=len(self.edges)) & 1 == 1]])


class Trace:
    """The edges that have not been judged yet, and the stretch before them: its clock may be judged later."""

    def __init__(self, level: int) -> None:
        self.level = level
        self.total = 0
        self.waiting = 0
        self._judged_until = 0
        self._chunks: list[Samples] = []

    def add(self, edges: Samples) -> None:
        self._chunks.append(edges)
        self.level ^= len(edges) & 1
        self.total += len(edges)
        self.waiting += len(edges)

    def skip(self, count: int, end: int) -> None:
        """Count edges up to `end` that nobody needs."""
        self.level ^= count & 1
        self.total += count
        self.waiting, self._judged_until, self._chunks = 0, end, []

    def since(self, sample: int) -> Line:
        if len(self._chunks) != 1:
            self._chunks = [np.concatenate([np.empty(0, np.int64), *self._chunks])]
        edges = self._chunks[0][self._chunks[0].searchsorted(sample) :]
        return Line(self.level ^ len(edges) & 1, edges)

    def stretch(self) -> tuple[int, Line]:
        """Where the edges that wait begin, and those edges."""
        return self._judged_until, self.since(self._judged_until)

    def judged(self, end: int) -> None:
        self._chunks = [self.since(0).edges[-STRETCH_EDGES:].copy()]
        self.waiting, self._judged_until = 0, end
