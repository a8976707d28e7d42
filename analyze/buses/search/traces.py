"""The recent edges of channels that belong to no bus yet."""

from collections.abc import Iterator, Sequence

import numpy as np

from ...readers.edges.capture import Samples
from ..i2c.segments import Lines

WINDOW = 4096
_CONTIGUOUS = 8 * WINDOW
_OVERLAP = 256
_KEPT = 2**17


class Trace:
    def __init__(self, first_level: int) -> None:
        self._first_level = first_level
        self._chunks: list[Samples] = [np.empty(0, np.int64)]
        self.total = 0
        self.dropped = 0
        self._window_start = 0
        self._part_seen = 0

    def add(self, edges: Samples) -> None:
        """The newest edges are always kept, so that each window that they complete can be looked at."""
        while self.total - self.dropped - len(self._chunks[0]) >= _KEPT:
            self.dropped += len(self._chunks.pop(0))
        if len(self._chunks[-1]) < WINDOW:
            self._chunks[-1] = np.concatenate((self._chunks[-1], edges))
        else:
            self._chunks.append(edges)
        self.total += len(edges)

    def between(self, start: int, end: int) -> tuple[int, Samples]:
        """The level at `start`, and the edges after it up to and including `end`."""
        earlier, parts = self.dropped, []
        for chunk in self._chunks:
            first, beyond = chunk.searchsorted((start, end), "right").tolist()
            earlier += first
            parts.append(chunk[first:beyond])
        return self._first_level ^ earlier & 1, np.concatenate(parts)

    def is_copy_of(self, other: "Trace") -> bool:
        if not self.total or self.total != other.total:
            return False
        ours, theirs = (np.concatenate(each._chunks) for each in (self, other))
        kept = min(len(ours), len(theirs))
        return bool((abs(ours[-kept:] - theirs[-kept:]) <= 1).all())

    def known_from(self) -> int:
        return int(self._chunks[0][0]) if self.dropped else 0

    def windows(self, end: int, final: bool) -> Iterator[tuple[int, int]]:
        """Spans that are due for a look: all of the first edges, then ever fewer, and the last."""
        while self.total > self._window_start + WINDOW:
            first = max(self._window_start, self.dropped)
            self._window_start = first + WINDOW - _OVERLAP if first < _CONTIGUOUS else 2 * first
            self._part_seen = 0
            yield self._just_before(first), self._just_before(min(first + WINDOW, self.total - 1))
        waiting = self.total - self._window_start
        if waiting > 2 * self._part_seen or (final and self.total):
            self._part_seen = max(waiting, 0)
            first = self._window_start if waiting > 0 else self.total - WINDOW
            yield self._just_before(max(first, self.dropped)), end - 1

    def first_window(self, end: int) -> tuple[int, int]:
        beyond = self.dropped + WINDOW
        return self.known_from(), self._just_before(beyond) if beyond < self.total else end - 1

    def _just_before(self, number: int) -> int:
        if not number:
            return 0
        number -= self.dropped
        for chunk in self._chunks:
            if number < len(chunk):
                break
            number -= len(chunk)
        return max(int(chunk[number]) - 1, self.known_from())


def merge(start: int, lines: Sequence[tuple[int, Samples]]) -> tuple[Samples, Lines]:
    """Rows from each line's level and edges. The first row gives the levels at `start`."""
    samples = np.concatenate([[start], *(edges for _, edges in lines)])
    first = sum(level << bit for bit, (level, _) in enumerate(lines))
    flips = np.array([first, *(1 << bit for bit in range(len(lines)))], np.uint8)
    order = samples.argsort(kind="stable")
    samples = samples[order]
    levels = np.bitwise_xor.accumulate(flips.repeat([1, *(len(edges) for _, edges in lines)])[order])
    settled = np.append(samples[1:] != samples[:-1], True)
    return samples[settled], levels[settled]
