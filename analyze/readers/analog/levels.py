"""Finds a trace's low and high level, its noise and its logic thresholds, from its histogram."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .trace import AnalogTrace, Volts

Floats = NDArray[np.float64]

# The histogram counts floats by their top bits, which resolves 0.2% whatever the trace's range.
_DROPPED_BITS = 14
# In a longer trace, only every seventh sample is counted. Few clocks have a period of seven samples.
_MAX_COUNTED_SAMPLES, _THINNING = 2**24, 7
# This many samples at either extreme are ignored as possible spikes.
_OUTLIERS = 4
_BINS = 64
# A level is the outermost peak that reaches this share of the highest peak in its half of the histogram. The
# highest may not be the level, because slow edges pile up below the supply.
_PEAK_SHARE = 0.1
_WITHIN_ONE_SIGMA = 0.68
# Means of this many samples have little noise. They show the supply in bins of `_FINE_BIN` of the swing, up
# to the given share of the swing above the high level.
_SAMPLES_PER_MEAN, _FINE_BIN, _MAX_SHORTFALL_FROM_SUPPLY = 32, 0.005, 0.3
# The ADC's step is at most this share of the swing. A trace with only a few values does not show it.
_COARSEST_STEP = 0.12
# A smaller swing is ripple, even behind a 10:1 probe that the instrument was not told of.
_MIN_SWING_V = 0.1
_MIN_SWING_OF_HIGH = 0.35
# Noise is densest in its middle. A logic signal has a valley above its low level instead, with at most this
# share of that level's samples.
_VALLEY = 0.5
# Beside a line that swings this far, a smaller swing is taken for crosstalk.
MIN_DRIVEN_SWING_V, _PROBE_TOLERANCE = 0.7, 0.1
# A line that never moves is high above this, which is half of the lowest usual supply.
_STEADY_HIGH_V = 0.9
# No bus of ours has a high level outside these, but a 10:1 probe taken for 1:1 gives one, and the reverse.
_PLAUSIBLE_HIGH_V = (0.75, 7.5)
# A high level that is within this factor of --vdd is what the user says it is.
_NEAR_VDD = 2

# The thresholds lie this far from the middle: a share of the swing, or further if the noise needs it.
_MIN_HYSTERESIS, _MAX_HYSTERESIS = 0.08, 0.3
NOISE_SIGMAS = 4
# The swing is divided into this many parts. Edges alone fill them about evenly, so a part stands out if it
# has `_PEAK_RATIO` times the samples of another.
_PARTS, _FIRST_PART_OF_EDGES, _PEAK_RATIO = 20, 3, 4
_PART_BORDERS = np.linspace(0, 1, _PARTS + 1)
# These parts span 35% to 65% of the swing. A level or a peak there could read as either low or high.
_MIDDLE_PARTS = range(7, 13)


@dataclass(frozen=True)
class VoltageLevels:
    """A trace's low and high level, its noise, and the two thresholds that slice it into edges."""

    low: float
    high: float
    noise: float  # the standard deviation, including the ADC's quantization noise
    # The line goes low when it falls to `falls_at`, and high when it rises to `rises_at`.
    falls_at: float
    rises_at: float
    is_logic: bool = False  # whether the trace holds only the values 0 and 1
    gain: float = 1.0  # how many times too large the trace seems to be, by a wrong probe factor

    @classmethod
    def steady(cls, volts: float) -> "VoltageLevels":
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
        """Return the indexes at which the line changes. `high` is its level before these samples."""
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
    """The distinct voltages of a trace in ascending order, and how often each occurs."""

    values: Floats
    counts: Floats

    def between(self, least: float, most: float) -> "_Histogram":
        chosen = (self.values >= least) & (self.values <= most)
        return _Histogram(self.values[chosen], self.counts[chosen])

    def mirrored(self) -> "_Histogram":
        return _Histogram(-self.values[::-1], self.counts[::-1])

    def quantile(self, share: float) -> float:
        totals = self.counts.cumsum()
        return float(self.values[min(totals.searchsorted(share * totals[-1]), len(totals) - 1)])


def find_levels(trace: AnalogTrace, vdd: float | None) -> VoltageLevels:
    """Measure a trace. If `vdd` is below the measured high level, the thresholds are based on `vdd`."""
    histogram, means = _histograms(trace)
    outliers = min(_OUTLIERS / histogram.counts.sum(), 0.01)
    bottom, top = histogram.quantile(outliers), histogram.quantile(1 - outliers)
    steady = VoltageLevels.steady(histogram.quantile(0.5))
    if top - bottom < _MIN_SWING_V:
        return steady
    step = min(float(np.diff(histogram.values).min()), _COARSEST_STEP * (top - bottom))
    middle, width = (bottom + top) / 2, max(step, (top - bottom) / _BINS)
    high, high_noise = _top_level(histogram.between(middle, top + width), width, step)
    low, low_noise = _top_level(histogram.between(bottom - width, middle).mirrored(), width, step)
    low = -low
    if high - low < max(_MIN_SWING_V, _MIN_SWING_OF_HIGH * high) or not _has_valley(histogram, low, high):
        return steady
    resting = _resting_level(means, high, high - low, high_noise)
    if resting > high + _FINE_BIN * (high - low):
        high, high_noise = resting, _noise_above(histogram, resting)
    noise = math.hypot(max(high_noise, low_noise), step / math.sqrt(12))
    is_logic = np.allclose(histogram.values[:2], (0, 1), atol=0.002) and len(histogram.values) == 2
    gain = _gain(high - min(low, 0), vdd)
    vdd = vdd and vdd * gain
    swing = (vdd if vdd and low < vdd / 2 and vdd < high else high) - low
    heights = np.histogram((histogram.values - low) / swing, _PART_BORDERS, weights=histogram.counts)[0]
    shelf, swing = low + swing * _above_shelf(heights), swing * _usual_peak_share(heights)
    hysteresis = min(max(_MIN_HYSTERESIS * swing, NOISE_SIGMAS * noise), _MAX_HYSTERESIS * swing)
    falls_at = max(low + swing / 2 - hysteresis, shelf)
    rises_at = max(low + swing / 2 + hysteresis, min(falls_at + hysteresis, (falls_at + low + swing) / 2))
    return VoltageLevels(low, high, noise, falls_at, rises_at, bool(is_logic), gain)


def without_crosstalk(found: list[VoltageLevels]) -> list[VoltageLevels]:
    """Treat a small swing beside a driven line as crosstalk, and so as a steady level.

    A swing that is a tenth of a driven line's is kept, because it comes from a 10:1 probe.
    """
    driven = [each.swing() for each in found if each.swing() >= MIN_DRIVEN_SWING_V]

    def is_crosstalk(swing: float) -> bool:
        is_tenth = any(
            math.isclose(factor * swing, other, rel_tol=_PROBE_TOLERANCE)
            for other in driven
            for factor in (10, 100)
        )
        return bool(driven) and swing < MIN_DRIVEN_SWING_V and not is_tenth

    return [VoltageLevels.steady(each.low) if is_crosstalk(each.swing()) else each for each in found]


def _gain(high: float, vdd: float | None) -> float:
    """The power of ten by which a high level must be divided to be that of a bus."""
    least, most = _PLAUSIBLE_HIGH_V
    if least <= high <= most or (vdd and 1 / _NEAR_VDD < high / vdd < _NEAR_VDD):
        return 1.0
    return float(10.0 ** math.floor(math.log10(high / least)))


def _histograms(trace: AnalogTrace) -> tuple[_Histogram, _Histogram]:
    """Return the histogram of the samples, and that of the means of short runs of samples."""
    counts = np.zeros((2, 2 ** (32 - _DROPPED_BITS)), np.int64)
    step = _THINNING if trace.length > _MAX_COUNTED_SAMPLES else 1
    for volts in trace.blocks():
        runs = volts[: len(volts) - len(volts) % _SAMPLES_PER_MEAN].reshape(-1, _SAMPLES_PER_MEAN)
        means = (
            np.einsum("ij->i", runs) / _SAMPLES_PER_MEAN
        )  # several times faster than `mean` on such short rows
        for total, values in zip(counts, (volts[::step], means), strict=True):
            np.add.at(total, values.view("<u4") >> _DROPPED_BITS, 1)
    return _in_volts(counts[0]), _in_volts(counts[1])


def _in_volts(counts: NDArray[np.int64]) -> _Histogram:
    keys = counts.nonzero()[0]
    middles = (keys << _DROPPED_BITS | 1 << _DROPPED_BITS - 1).astype(np.uint32).view(np.float32)
    # Rounding to a microvolt makes 0 and -0 one value.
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
    """Measure the noise of a high level on its upper side, since edges add samples to the lower side."""
    above = histogram.between(level, math.inf)
    return above.quantile(_WITHIN_ONE_SIGMA) - level if len(above.values) else 0.0


def _resting_level(means: _Histogram, high: float, swing: float, noise: float) -> float:
    """Return the idle level. With a weak pull-up, a busy line falls again before it gets that high."""
    above = means.between(high - noise, high + _MAX_SHORTFALL_FROM_SUPPLY * swing)
    if not len(above.values):
        return high
    return _top_peak(above, max(_FINE_BIN * swing, noise / math.sqrt(_SAMPLES_PER_MEAN)))


def _has_valley(histogram: _Histogram, low: float, high: float) -> bool:
    quarter = (high - low) / 4
    borders = low + quarter * np.arange(-0.5, 4)
    at_low, *between = np.histogram(histogram.values, borders, weights=histogram.counts)[0]
    return bool(min(between) < _VALLEY * at_low)


def _usual_peak_share(heights: Floats) -> float:
    """Return the share of the swing that most rises reach: they fill the parts below it, but not above."""
    for part in _MIDDLE_PARTS:
        below, above = heights[_FIRST_PART_OF_EDGES : part - 1], heights[part + 1 : part + 4]
        is_even = below.max() < _PEAK_RATIO * below.min()
        if is_even and below.min() > _PEAK_RATIO * max(above.max(), _OUTLIERS):
            return part / _PARTS
    return 1.0


def _above_shelf(heights: Floats) -> float:
    """Return the share of the swing just above a third level, such as a weak acknowledge, or else 0."""
    peak = max(_MIDDLE_PARTS, key=lambda part: heights[part])
    around = max(heights[peak - 3 : peak - 1].max(), heights[peak + 2 : peak + 4].max())
    return (peak + 1.5) / _PARTS if heights[peak] > _PEAK_RATIO * max(around, _OUTLIERS) else 0.0
