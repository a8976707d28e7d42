"""The time column of sigrok's CSV files, which holds whole numbers and is inexact in every version.

Release 0.5 starts at one period and adds the period rounded down, so at 24 MHz its times are 1.6 % short.
Later builds start at 0 and do not drift, but cut each time off from a float: 25 MHz gives 0, 40, 80, 119.
"""

import math
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ...errors import LedlintError
from ..edges.capture import Samples
from ..sources.time_units import unknown_unit
from .layout import Layout
from .writers import SIGROK

_USUAL_RATES = {step * 10**decade // 10 for step in (10, 20, 25, 50) for decade in range(1, 10)} | {
    megahertz * 10**6 for megahertz in (3, 4, 6, 8, 12, 16, 24, 48)
}
# Fewer distances between edges than this can be one row each by chance, as in a burst of noise.
_FEWEST_DISTANCES = 4
# An edge on the border of a packet makes a distance even. Packets have hundreds of samples or more.
_MOST_EVEN_SHARE = 0.05


class Period(NamedTuple):
    """How far the time column advances with each sample, and the sample rate if that is known."""

    step: Fraction
    samplerate: Fraction | None
    is_cut_off: bool = False  # whether a time may be up to one unit less than its multiple of `step`


def period_of(times: list[int], unit: int | None, stated: Fraction | None) -> Period | None:
    """Work out the period from the first times, or return None if only all of them can show it."""
    if stated:
        power = -unit if unit is not None else 3 * math.ceil(math.log10(stated) / 3 - 1e-12)
        step = Fraction(10) ** power / stated
        if step >= 1:
            # A later build's file may have lost its first rows, and a damaged time must not decide.
            rounded_down = math.floor(step)
            drifts = rounded_down < step and 2 * sum(time % rounded_down == 0 for time in times) > len(times)
            if times[0] and drifts:
                return Period(Fraction(rounded_down), stated)
            return Period(step, stated, is_cut_off=True)
    if unit is None:
        if not times[0]:
            raise unknown_unit("")
        return Period(Fraction(times[0]), None)
    if not times[0]:
        return None
    rates = [rate for rate in _USUAL_RATES if Fraction(10) ** -unit // rate == times[0]]
    return Period(Fraction(times[0]), Fraction(rates[0]) if len(rates) == 1 else None)


def rate_from_last_time(time: int, sample: int, unit: int) -> Fraction:
    """Return the rate with the fewest digits at which a later build gives this sample this time."""
    slowest, fastest = (sample / (each * Fraction(10) ** unit) for each in (time + 1, time))
    rounded = (Fraction(f"{float(slowest + fastest) / 2:.{digits}e}") for digits in range(12))
    return next((rate for rate in rounded if slowest <= rate <= fastest), fastest)


def numbers_its_rows(layout: Layout) -> bool:
    """Whether the times are those of a later build, which advance by one period with each row written."""
    if layout.writer is not SIGROK or not layout.first_counts or layout.first_counts[0]:
        return False
    steps = [later - earlier for earlier, later in pairwise(layout.first_counts)]
    return len(steps) > 1 and any(steps) and max(steps) - min(steps) <= 2


class DedupDetector:
    """Tells whether a later build wrote the file with `dedup=true`, which loses the times for good.

    That option drops each row that repeats the one before, but for the first and last of each packet. So most
    edges follow one row after the last, and the others an odd number of rows. A bus that was merely sampled
    too slowly has many distances of two rows.
    """

    def __init__(self) -> None:
        self._last_edge: int | None = None
        self._distances = self._single = self._even = 0

    def add(self, rows: Samples) -> None:
        """Take the numbers of the next rows that change a level. Row 0 gives the starting levels."""
        rows = rows[rows > 0]
        if not len(rows):
            return
        distances = np.diff(rows) if self._last_edge is None else np.diff(rows, prepend=self._last_edge)
        self._last_edge = int(rows[-1])
        self._distances += len(distances)
        self._single += int(np.count_nonzero(distances == 1))
        self._even += len(distances) - int(np.count_nonzero(distances & 1))

    def finish(self) -> None:
        if (
            self._distances >= _FEWEST_DISTANCES
            and 2 * self._single > self._distances
            and self._even <= math.ceil(_MOST_EVEN_SHARE * self._distances)
        ):
            raise LedlintError(
                "its times are lost: each edge is one sample after the last, as when sigrok after 0.5 writes "
                "CSV with dedup=true; give the .sr file, or export it again without dedup=true and time=true"
            )
