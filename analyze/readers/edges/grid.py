"""The sample period of a capture, from the distances between its edges.

Edges lie on the analyzer's sample grid, but their times were rounded when written: 24 MHz to 1 ns gives
steps of 41 and 42 ns. Taking 1 ns for the resolution would turn sampling error into timing faults. So this
looks for the coarsest period of which every distance is a multiple, within the rounding. Times are in ticks.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_LEAST_PERIOD_IN_DOUBTS = 3.2  # any whole number is within 1 of a multiple of 3
_MOST_DIVISIONS = 1 << 18
_MOST_TRIALS = 64
_STATED_RATE_ERROR = 1e-5  # WaveForms writes six digits
_NANOSECOND = Fraction(1, 10**9)


class Distances(NamedTuple):
    lengths: Floats
    doubts: Floats  # how far rounding may have changed each length
    divisor: int  # the greatest common one of all distances, also of those that are not listed

    @property
    def slack(self) -> Floats:
        return self.doubts * 1.01 + self.lengths * 1e-15

    def fit(self, period: Fraction) -> bool:
        step = float(period)
        return bool(np.all(np.abs(self.lengths - np.rint(self.lengths / step) * step) <= self.slack))


def fitted_period(distances: Distances, nominal: Fraction) -> Fraction | None:
    """The period that a stated rate stands for, or None if the times contradict it."""
    if distances.fit(nominal):
        return nominal
    bounds = _narrowed(distances, nominal * (1 - _STATED_RATE_ERROR), nominal * (1 + _STATED_RATE_ERROR))
    return Fraction(sum(bounds) / 2) if bounds else None


def inferred_period(distances: Distances, tick: Fraction) -> Fraction | None:
    """The coarsest period that fits, or None if there are no distances."""
    if not len(distances.lengths):
        return None
    finest, coarsest = int(distances.doubts.min()), int(distances.doubts.max())
    if distances.divisor > _LEAST_PERIOD_IN_DOUBTS * coarsest:
        return Fraction(distances.divisor)
    # A step above 1 ns may be the sample period itself, and regular traffic would then pass for a grid.
    wary = finest * tick > _NANOSECOND and distances.divisor >= coarsest
    least = max(_LEAST_PERIOD_IN_DOUBTS * finest, distances.divisor, float(_NANOSECOND / tick) * 0.99)
    microsecond = Fraction(1, 10**6) / tick
    roughly = None
    for trial in _trials(distances, least):
        if bounds := _narrowed(distances, *trial):
            period = (
                _simplest(Fraction(bounds[0]) / microsecond, Fraction(bounds[1]) / microsecond) * microsecond
            )
            if wary and period % coarsest == 0:
                break
            if wary and not _is_round(1 / (period * tick)):
                continue
            if distances.fit(period):
                return period
            roughly = roughly or period
    return roughly or Fraction(max(distances.divisor, coarsest))


def _trials(distances: Distances, least: float) -> list[tuple[float, float]]:
    """Bounds on the periods that divide the shortest distance and pass a quick test, the coarsest first."""
    order = np.lexsort((distances.lengths, distances.doubts))
    lengths, slacks = distances.lengths[order], distances.slack[order]
    most = min(int((lengths[0] + slacks[0]) / least), _MOST_DIVISIONS)
    divisions = np.arange(1, most + 1)
    low, high = np.maximum((lengths[0] - slacks[0]) / divisions, least), (lengths[0] + slacks[0]) / divisions
    for index in sorted(set(np.geomspace(1, len(lengths), 96).astype(int) - 1)):
        shortest, longest = lengths[index] - slacks[index], lengths[index] + slacks[index]
        fewest, most_steps = np.ceil(shortest / high), np.floor(longest / low)
        certain = (fewest == most_steps) & (fewest > 0)
        low[certain] = np.maximum(low[certain], shortest / fewest[certain])
        high[certain] = np.minimum(high[certain], longest / fewest[certain])
        low, high = low[fewest <= most_steps], high[fewest <= most_steps]
    return list(zip(low[:_MOST_TRIALS].tolist(), high[:_MOST_TRIALS].tolist(), strict=True))


def _narrowed(distances: Distances, low: float, high: float) -> tuple[float, float] | None:
    """Tighten bounds on the period with each distance whose number of steps they settle."""
    shortest, longest = distances.lengths - distances.slack, distances.lengths + distances.slack
    for _ in range(64):
        fewest, most = np.ceil(shortest / high), np.floor(longest / low)
        if low > high or np.any(fewest > most):
            return None
        certain = (fewest == most) & (fewest > 0)
        if not certain.any():
            break
        low = max(low, float(np.max(shortest[certain] / fewest[certain])))
        high = min(high, float(np.min(longest[certain] / fewest[certain])))
        shortest, longest = shortest[~certain], longest[~certain]
    return (low, high) if low <= high else None


def _simplest(low: Fraction, high: Fraction) -> Fraction:
    """The fraction with the smallest terms in a range. Clocks are crystals divided by whole numbers."""
    whole = math.ceil(low)
    if whole <= high:
        return Fraction(whole)
    return whole - 1 + 1 / _simplest(1 / (high - whole + 1), 1 / (low - whole + 1))


def _is_round(rate: Fraction) -> bool:
    return rate.denominator == 1 and len(str(rate).rstrip("0")) <= 2
