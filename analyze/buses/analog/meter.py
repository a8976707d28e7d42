"""Measuring a line's edges and levels as its analog trace streams by."""

from collections.abc import Iterator
from itertools import chain, repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...readers.analog.levels import NOISE_SIGMAS, Floats
from ...readers.analog.line import Line
from ...readers.analog.trace import BLOCK_SAMPLES, Volts
from ...readers.edges.capture import Samples
from .crossings import find_crossings

MeasuredEdges = NDArray[np.void]  # rows of `EDGE`

# One row for each edge. BoundedIntervals are in samples of the trace, and what could not be measured is NaN.
EDGE = np.dtype(
    [
        ("sample", np.int64),
        ("rises", np.bool_),
        # `Crossings` explains these five.
        ("whole", np.bool_),
        ("leaves", np.float64),
        ("arrives", np.float64),
        ("proven", np.float64),
        ("noise", np.float64),
        # Of the phase that it begins: its length, and this line's highest high or lowest low, in volts.
        ("phase", np.int64),
        ("level", np.float64),
        # The lowest and highest level of the companion line (SDA, for SCL) in that phase.
        ("companion_low", np.float64),
        ("companion_high", np.float64),
    ]
)

# A window has this many blocks, and one more on either side. A longer edge or phase is not measured.
_WINDOW_BLOCKS = 6
# A level is the best mean of so many parts of a phase. In fewer samples, an instrument does not settle.
_PARTS = 8
_EDGES_KEPT_BEFORE = 3


class _Window(NamedTuple):
    """A piece of a trace that is measured at once. It overlaps its neighbours."""

    offset: int  # the number of its first sample
    volts: Volts
    own: range  # the indexes in `volts` whose edges this window reports


class EdgeMeter:
    """Gives a line's measured edges for one span of samples after another, in time order."""

    def __init__(self, line: Line, companion: Line | None = None) -> None:
        self.line = line
        self._windows = measure_edges(line, companion)
        self._edges: MeasuredEdges = np.empty(0, EDGE)
        self._samples: Samples = np.empty(0, np.int64)

    def around(self, start: float, end: float) -> MeasuredEdges:
        """The edges from `start` to `end`, and a few on either side."""
        while not len(self._samples) or self._samples[-1] <= end:
            more = next(self._windows, None)
            if more is None:
                break
            self._edges = np.concatenate((self._edges[self._first(start) :], more))
            self._samples = self._edges["sample"].copy()
        return self._edges[self._first(start) : int(self._samples.searchsorted(int(end), "right")) + 1]

    def _first(self, start: float) -> int:
        return max(int(self._samples.searchsorted(int(start))) - _EDGES_KEPT_BEFORE, 0)


def measure_edges(line: Line, companion: Line | None = None) -> Iterator[MeasuredEdges]:
    """All edges of a line, a window at a time."""
    companion_windows = chain(_windows(companion) if companion else (), repeat(None))
    for (offset, volts, own), other in zip(_windows(line), companion_windows, strict=False):
        high = line.levels.starts_high(volts)
        edges = line.levels.edges(volts, high)
        if not len(edges):
            continue
        found = np.zeros(len(edges), EDGE)
        crossings = find_crossings(line, volts, edges, first_rises=not high)
        found["sample"] = edges + offset
        found["rises"][int(high) :: 2] = True
        found["whole"], found["proven"], found["noise"] = crossings.whole, crossings.proven(), crossings.noise
        found["leaves"], found["arrives"] = crossings.leaves + offset, crossings.arrives + offset
        found["phase"][:-1] = np.diff(edges)
        found["level"] = found["companion_low"] = found["companion_high"] = np.nan
        settled = found["phase"] >= _PARTS
        found["level"][settled] = _best_levels(line, volts, edges, found["rises"])[settled]
        if other and len(other.volts) >= edges[-1]:
            # The companion may change at either end of the phase.
            inner = _means(other.volts, edges)[settled, 1:-1]
            found["companion_low"][settled] = inner.min(axis=1)
            found["companion_high"][settled] = inner.max(axis=1)
        yield found[(edges >= own.start) & (edges < own.stop)]


def _windows(line: Line) -> Iterator[_Window]:
    blocks: list[Volts] = []
    offset = before = 0
    for block in line.trace.blocks():
        blocks.append(block)
        if len(blocks) == _WINDOW_BLOCKS + 2:
            yield _Window(offset, np.concatenate(blocks), range(before, (_WINDOW_BLOCKS + 1) * BLOCK_SAMPLES))
            blocks, offset, before = blocks[-2:], offset + _WINDOW_BLOCKS * BLOCK_SAMPLES, BLOCK_SAMPLES
    volts = np.concatenate(blocks)
    yield _Window(offset, volts, range(before, len(volts)))


def _means(volts: Volts, edges: Samples) -> Floats:
    """A row for each edge, of the means of the parts of its phase."""
    lengths = np.diff(edges, append=edges[-1])
    borders = (edges[:, None] + lengths[:, None] * np.arange(_PARTS) // _PARTS).ravel()
    sums = np.add.reduceat(volts, np.minimum(borders, len(volts) - 1), dtype=np.float64)
    return np.asarray(sums / np.maximum(np.diff(borders, append=borders[-1]), 1)).reshape(-1, _PARTS)


def _best_levels(line: Line, volts: Volts, edges: Samples, rises: NDArray[np.bool_]) -> Floats:
    """The highest level of each high phase, and the lowest of each low phase.

    A line that is still on its way peaks beyond any mean, so its extreme counts too, less the noise.
    """
    means, noise = _means(volts, edges), NOISE_SIGMAS * line.levels.noise
    highest = np.maximum(means.max(axis=1), np.maximum.reduceat(volts, edges) - noise)
    lowest = np.minimum(means.min(axis=1), np.minimum.reduceat(volts, edges) + noise)
    return np.asarray(np.where(rises, highest, lowest))
