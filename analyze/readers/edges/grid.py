"""Infers the sample period of a capture from the distances between its edges.

Edges lie on the analyzer's sample grid, but their times were rounded when written: 24 MHz rounded to 1 ns
gives steps of 41 and 42 ns. Taking 1 ns for the resolution would turn sampling error into timing faults. So
this module looks for the coarsest period of which every distance is a multiple, within the rounding error.
All times are in ticks, the unit in which the reader stores them.
"""

import math
from fractions import Fraction
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]

# A period of 3 rounding steps or less proves nothing: any whole number is within 1 of a multiple of 3.
_MIN_PERIOD_IN_ROUNDING_STEPS = 3.2
_MAX_DIVISIONS = 1 << 18
_MAX_CANDIDATES = 64
_STATED_RATE_ERROR = 1e-5  # WaveForms writes its rate with only six digits.
_NANOSECOND = Fraction(1, 10**9)


class Distances(NamedTuple):
    """A selection of the distances between a capture's edges, each with its rounding error."""

    lengths: Floats
    roundings: Floats  # how far rounding may have changed each length
    divisor: int  # the greatest common divisor of all distances, including those that are not listed

    @property
    def tolerances(self) -> Floats:
        return self.roundings * 1.01 + self.lengths * 1e-15

    def fit(self, period: Fraction) -> bool:
        """Whether every distance is a multiple of the period, within its tolerance."""
        step = float(period)
        return bool(np.all(np.abs(self.lengths - np.rint(self.lengths / step) * step) <= self.tolerances))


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
    finest, coarsest = int(distances.roundings.min()), int(distances.roundings.max())
    if distances.divisor > _MIN_PERIOD_IN_ROUNDING_STEPS * coarsest:
        return Fraction(distances.divisor)
    # A rounding step above 1 ns may be the sample period itself. Regular traffic could then be mistaken for a
    # coarser grid, so only a round rate is believed.
    step_may_be_period = finest * tick > _NANOSECOND and distances.divisor >= coarsest
    least = max(_MIN_PERIOD_IN_ROUNDING_STEPS * finest, distances.divisor, float(_NANOSECOND / tick) * 0.99)
    microsecond = Fraction(1, 10**6) / tick
    approximate = None
    for candidate in _candidate_ranges(distances, least):
        if bounds := _narrowed(distances, *candidate):
            period = (
                _simplest(Fraction(bounds[0]) / microsecond, Fraction(bounds[1]) / microsecond) * microsecond
            )
            if step_may_be_period and period % coarsest == 0:
                break
            if step_may_be_period and not _is_round(1 / (period * tick)):
                continue
            if distances.fit(period):
                return period
            approximate = approximate or period
    return approximate or Fraction(max(distances.divisor, coarsest))


def _candidate_ranges(distances: Distances, least: float) -> list[tuple[float, float]]:
    """Return ranges of periods that divide the shortest distance and pass a quick test, coarsest first."""
    order = np.lexsort((distances.lengths, distances.roundings))
    lengths, tolerances = distances.lengths[order], distances.tolerances[order]
    most = min(int((lengths[0] + tolerances[0]) / least), _MAX_DIVISIONS)
    divisions = np.arange(1, most + 1)
    low, high = (
        np.maximum((lengths[0] - tolerances[0]) / divisions, least),
        (lengths[0] + tolerances[0]) / divisions,
    )
    for index in sorted(set(np.geomspace(1, len(lengths), 96).astype(int) - 1)):
        shortest, longest = lengths[index] - tolerances[index], lengths[index] + tolerances[index]
        fewest, most_steps = np.ceil(shortest / high), np.floor(longest / low)
        certain = (fewest == most_steps) & (fewest > 0)
        low[certain] = np.maximum(low[certain], shortest / fewest[certain])
        high[certain] = np.minimum(high[certain], longest / fewest[certain])
        low, high = low[fewest <= most_steps], high[fewest <= most_steps]
    return list(zip(low[:_MAX_CANDIDATES].tolist(), high[:_MAX_CANDIDATES].tolist(), strict=True))


def _narrowed(distances: Distances, low: float, high: float) -> tuple[float, float] | None:
    """Narrow a range of periods, or return None if no period in it fits.

    A distance narrows the range when it spans the same number of periods for every period in the range.
    """
    shortest, longest = distances.lengths - distances.tolerances, distances.lengths + distances.tolerances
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
    """Whether a rate is a whole number of hertz with at most two significant digits."""
    return rate.denominator == 1 and len(str(rate).rstrip("0")) <= 2
