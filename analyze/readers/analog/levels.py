"""The low and the high level of a trace, its noise, and where to slice it. All come from its histogram."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .trace import Trace, Volts

Floats = NDArray[np.float64]

# The top bits of a float count it to within 0.2%, whatever the trace's range.
_DROPPED_BITS = 14
# In a longer trace, one sample in seven shows the levels as well. Few clocks have a period of seven.
_MOST_COUNTED, _THINNING = 2**24, 7
# So many samples at either extreme may be spikes.
_OUTLIERS = 4
_BINS = 64
# A level is the outermost peak with this share of its half's highest. Slow edges pile up short of the supply.
_PEAK_SHARE = 0.1
_WITHIN_ONE_SIGMA = 0.68
# Means of so many samples have little noise, and show the supply in bins of this share of the swing.
_RUN, _FINE_BIN, _MOST_SHORT_OF_SUPPLY = 32, 0.005, 0.3
# A trace with only a few values shows no steps of its converter.
_COARSEST_STEP = 0.12
# A smaller swing is ripple, even behind a 10:1 probe that the instrument was not told of.
_LEAST_SWING_V = 0.1
_LEAST_SWING_OF_HIGH = 0.35
# Noise is densest in its middle. A line has a stretch above its low level that is this much emptier.
_VALLEY = 0.5
_LEAST_REAL_SWING_V, _PROBE_TOLERANCE = 0.7, 0.1
# A line that never moves is high above this, which is half of the lowest usual supply.
_STEADY_HIGH_V = 0.9

# The thresholds lie this far from the middle: a share of the swing, or further if the noise needs it.
_LEAST_HYSTERESIS, _MOST_HYSTERESIS = 0.08, 0.3
NOISE_SIGMAS = 4
# What lies between the levels is counted in so many parts of the swing. Edges alone fill them about evenly.
_PARTS, _FIRST_PART_OF_EDGES, _STANDS_OUT = 20, 3, 4
_PART_BORDERS = np.linspace(0, 1, _PARTS + 1)
# From 35% to 65%, where a level or a peak would be sliced by chance.
_MIDDLE_PARTS = range(7, 13)


@dataclass(frozen=True)
class Levels:
    low: float
    high: float
    noise: float  # its standard deviation, with that of the converter's steps
    # The line falls on reaching the first, and rises on reaching the second.
    falls_at: float
    rises_at: float
    is_logic: bool = False  # it holds nothing but 0 and 1

    @classmethod
    def steady(cls, volts: float) -> "Levels":
        return cls(volts, volts, 0.0, volts, volts)

    def swing(self) -> float:
        return self.high - self.low

    def moves(self) -> bool:
        return self.high > self.low

    def starts_high(self, volts: Volts) -> bool:
        if not self.moves():
            return self.high > _STEADY_HIGH_V
        return bool(volts[0] > (self.falls_at + self.rises_at) / 2)

    def edges(self, volts: Volts, high: bool) -> NDArray[np.int64]:
        """Where the line changes, if it was `high` before these samples."""
        if not self.moves() or (volts.min() > self.falls_at if high else volts.max() < self.rises_at):
            return np.empty(0, np.int64)
        above, below = volts >= self.rises_at, volts <= self.falls_at
        entered = np.empty(len(volts), np.bool_)
        entered[0] = above[0] or below[0]
        entered[1:] = (above[1:] > above[:-1]) | (below[1:] > below[:-1])
        places = np.flatnonzero(entered)
        sides = above[places]
        return places.compress(sides != np.append(high, sides[:-1])).astype(np.int64)


class _Histogram(NamedTuple):
    values: Floats  # rising
    counts: Floats

    def between(self, least: float, most: float) -> "_Histogram":
        chosen = (self.values >= least) & (self.values <= most)
        return _Histogram(self.values[chosen], self.counts[chosen])

    def mirrored(self) -> "_Histogram":
        return _Histogram(-self.values[::-1], self.counts[::-1])

    def quantile(self, share: float) -> float:
        totals = self.counts.cumsum()
        return float(self.values[min(totals.searchsorted(share * totals[-1]), len(totals) - 1)])


def find_levels(trace: Trace, vdd: float | None) -> Levels:
    """A supply below the high level that is found takes its place for slicing."""
    histogram, means = _count(trace)
    outliers = min(_OUTLIERS / histogram.counts.sum(), 0.01)
    bottom, top = histogram.quantile(outliers), histogram.quantile(1 - outliers)
    still = Levels.steady(histogram.quantile(0.5))
    if top - bottom < _LEAST_SWING_V:
        return still
    step = min(float(np.diff(histogram.values).min()), _COARSEST_STEP * (top - bottom))
    middle, width = (bottom + top) / 2, max(step, (top - bottom) / _BINS)
    high, high_noise = _top_level(histogram.between(middle, top + width), width, step)
    low, low_noise = _top_level(histogram.between(bottom - width, middle).mirrored(), width, step)
    low = -low
    if high - low < max(_LEAST_SWING_V, _LEAST_SWING_OF_HIGH * high) or not _has_valley(histogram, low, high):
        return still
    resting = _resting_level(means, high, high - low, high_noise)
    if resting > high + _FINE_BIN * (high - low):
        high, high_noise = resting, _noise_above(histogram, resting)
    noise = math.hypot(max(high_noise, low_noise), step / math.sqrt(12))
    is_logic = np.allclose(histogram.values[:2], (0, 1), atol=0.002) and len(histogram.values) == 2
    swing = (vdd if vdd and low < vdd / 2 and vdd < high else high) - low
    heights = np.histogram((histogram.values - low) / swing, _PART_BORDERS, weights=histogram.counts)[0]
    shelf, swing = low + swing * _above_shelf(heights), swing * _reach(heights)
    hysteresis = min(max(_LEAST_HYSTERESIS * swing, NOISE_SIGMAS * noise), _MOST_HYSTERESIS * swing)
    falls_at = max(low + swing / 2 - hysteresis, shelf)
    rises_at = max(low + swing / 2 + hysteresis, min(falls_at + hysteresis, (falls_at + low + swing) / 2))
    return Levels(low, high, noise, falls_at, rises_at, bool(is_logic))


def without_crosstalk(found: list[Levels]) -> list[Levels]:
    """Beside a real line, a small swing is its echo, unless it is the tenth that a 10:1 probe leaves."""
    real = [each.swing() for each in found if each.swing() >= _LEAST_REAL_SWING_V]

    def is_echo(swing: float) -> bool:
        is_tenth = any(math.isclose(10 * swing, other, rel_tol=_PROBE_TOLERANCE) for other in real)
        return bool(real) and swing < _LEAST_REAL_SWING_V and not is_tenth

    return [Levels.steady(each.low) if is_echo(each.swing()) else each for each in found]


def _count(trace: Trace) -> tuple[_Histogram, _Histogram]:
    """Of the samples, and of the means of their runs."""
    counts = np.zeros((2, 2 ** (32 - _DROPPED_BITS)), np.int64)
    step = _THINNING if trace.length > _MOST_COUNTED else 1
    for volts in trace.blocks():
        runs = volts[: len(volts) - len(volts) % _RUN].reshape(-1, _RUN)
        means = np.einsum("ij->i", runs) / _RUN  # several times faster than `mean` on such short rows
        for total, values in zip(counts, (volts[::step], means), strict=True):
            np.add.at(total, values.view("<u4") >> _DROPPED_BITS, 1)
    return _in_volts(counts[0]), _in_volts(counts[1])


def _in_volts(counts: NDArray[np.int64]) -> _Histogram:
    keys = counts.nonzero()[0]
    middles = (keys << _DROPPED_BITS | 1 << _DROPPED_BITS - 1).astype(np.uint32).view(np.float32)
    # To the microvolt, so that 0 and -0 are one value.
    values, places = np.unique(middles.astype(np.float64).round(6), return_inverse=True)
    return _Histogram(values, np.bincount(places, counts[keys]).astype(np.float64))


def _top_level(half: _Histogram, width: float, step: float) -> tuple[float, float]:
    """The level of the upper half, and its noise."""
    level = _top_peak(half, width)
    noise = _noise_above(half, level)
    near = half.between(level - 2 * noise - step, level + 2 * noise + step)
    return float(np.average(near.values, weights=near.counts)), noise


def _top_peak(part: _Histogram, width: float) -> float:
    bins = ((part.values - part.values[0]) / width + 0.5).astype(np.intp)
    heights = np.convolve(np.bincount(bins, part.counts), (1, 2, 1))
    inner = heights[1:-1]
    peaks = (inner >= heights[:-2]) & (inner >= heights[2:]) & (inner >= _PEAK_SHARE * inner.max())
    peak = part.values[0] + width * peaks.nonzero()[0][-1]
    return part.between(peak - 2 * width, peak + 2 * width).quantile(0.5)


def _noise_above(histogram: _Histogram, level: float) -> float:
    """Edges add to a high level's lower side, so the upper one tells."""
    above = histogram.between(level, math.inf)
    return above.quantile(_WITHIN_ONE_SIGMA) - level if len(above.values) else 0.0


def _resting_level(means: _Histogram, high: float, swing: float, noise: float) -> float:
    """A busy line with a weak pull-up falls again before it reaches its supply, which only its rests show."""
    above = means.between(high - noise, high + _MOST_SHORT_OF_SUPPLY * swing)
    if not len(above.values):
        return high
    return _top_peak(above, max(_FINE_BIN * swing, noise / math.sqrt(_RUN)))


def _has_valley(histogram: _Histogram, low: float, high: float) -> bool:
    quarter = (high - low) / 4
    borders = low + quarter * np.arange(-0.5, 4)
    at_low, *between = np.histogram(histogram.values, borders, weights=histogram.counts)[0]
    return bool(min(between) < _VALLEY * at_low)


def _reach(heights: Floats) -> float:
    """The share of the swing at which most rises turn back: they fill the parts below it, and none above."""
    for part in _MIDDLE_PARTS:
        below, above = heights[_FIRST_PART_OF_EDGES : part - 1], heights[part + 1 : part + 4]
        is_even = below.max() < _STANDS_OUT * below.min()
        if is_even and below.min() > _STANDS_OUT * max(above.max(), _OUTLIERS):
            return part / _PARTS
    return 1.0


def _above_shelf(heights: Floats) -> float:
    """The share of the swing just above a third level, which is a weak low such as an acknowledge; or 0."""
    peak = max(_MIDDLE_PARTS, key=lambda part: heights[part])
    around = max(heights[peak - 3 : peak - 1].max(), heights[peak + 2 : peak + 4].max())
    return (peak + 1.5) / _PARTS if heights[peak] > _STANDS_OUT * max(around, _OUTLIERS) else 0.0
