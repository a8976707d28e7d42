"""Checks the time column of an oscilloscope's CSV file, and works out the sample rate from it."""

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ....errors import LedlintError
from ...edges.rates import MAX_SAMPLERATE
from ...sources.files import SAVE_AGAIN
from ..levels import Floats
from ..trace import FLOAT_ROUNDING, roundest

# Times that repeat show the rate only by where they change. Over fewer rows, it could be 0.2% off or more.
_FEWEST_ROWS_FOR_RATE = 500
_EVEN_STEP_RATIO = 1.1
_IF_NO_TIMES = ", or, if that column holds volts, title it like 'CH1 (V)' and give --samplerate"


class UnevenTimes(LedlintError):
    """The rows are not the evenly spaced samples of one sweep."""


class _Step(NamedTuple):
    """The time between a row and the one before it."""

    duration: float
    line: int


class TimeColumn:
    """Checks that the rows are evenly spaced, as far as the rounding of their times shows."""

    def __init__(self, is_titled: bool) -> None:
        self._is_titled = is_titled
        self.count = 0
        self.first = self.last = self.rounding = 0.0
        self._widest, self._narrowest = _Step(-math.inf, 0), _Step(math.inf, 0)
        self._least_step, self._greatest_step = math.inf, 0.0  # as written, with no allowance for rounding
        self.repeats = False  # whether the times were rounded so far that some rows have the same one
        # The first and the last row at which the time changes, each with the time halfway through the change.
        self._changes: list[tuple[int, float]] = []

    def add(self, times: Floats, lines: Sequence[int], rounding: float) -> None:
        if not self.count:
            self.first, steps, lines = float(times[0]), np.diff(times), lines[1:]
        else:
            steps = np.diff(times, prepend=self.last)
        self.count, self.last = self.count + len(times), float(times[-1])
        self.repeats = self.repeats or bool((steps == 0).any())
        if len(changes := np.flatnonzero(steps)):
            ends = [
                (self.count - len(steps) + int(row), float(times[row - len(steps)] - steps[row] / 2))
                for row in changes[[0, -1]]
            ]
            self._changes = [(self._changes or ends)[0], ends[1]]
        rounding += FLOAT_ROUNDING * float(np.abs(times).max())
        self.rounding = max(self.rounding, rounding)
        if len(steps):
            if steps.min() < 0:
                cure = "save one sweep in a file" + ("" if self._is_titled else _IF_NO_TIMES)
                subject = "time" if self._is_titled else "the first column, which was taken for the time,"
                raise UnevenTimes(
                    f"line {lines[int((steps < 0).argmax())]}: {subject} runs backwards; {cure}"
                )
            self._least_step = min(self._least_step, float(steps.min()))
            self._greatest_step = max(self._greatest_step, float(steps.max()))
            self._widest = max(self._widest, _Step(float(steps.max()) - rounding, lines[int(steps.argmax())]))
            self._narrowest = min(
                self._narrowest, _Step(float(steps.min()) + rounding, lines[int(steps.argmin())])
            )

    def is_plainly_even(self) -> bool:
        """Whether the rows are evenly spaced even as written, which a row for each change never is."""
        return self._greatest_step <= _EVEN_STEP_RATIO * self._least_step

    def period(self) -> float:
        if self.last <= self.first:
            raise LedlintError(f"its times do not advance; {SAVE_AGAIN}")
        period = (self.last - self.first) / (self.count - 1)
        for step, line in (max(self._widest, _Step(period, 0)), min(self._narrowest, _Step(period, 0))):
            if abs(step - period) > period / 2:
                raise UnevenTimes(
                    f"line {line}: the samples are not evenly spaced; export one stretch, at one rate"
                )
        return period

    def rate(self, unit_s: float, given: Fraction | None) -> Fraction:
        """The sample rate. The `given` one is taken only where the times are too coarse to show it."""
        if self.repeats:
            (first_row, first), (last_row, last) = self._changes or [(0, 0.0)] * 2
            if last_row - first_row < _FEWEST_ROWS_FOR_RATE:
                if given:
                    return given
                raise LedlintError(
                    "its times do not advance often enough to show the sample rate, as when a "
                    "spreadsheet has rounded them; give the instrument's own export, "
                    "or the rate with --samplerate"
                )
            self.period()  # for its check of the spacing
            period, tolerance = (last - first) / (last_row - first_row), 1 / (last_row - first_row)
        else:
            period = self.period()
            tolerance = min(self.rounding, period) / (self.last - self.first)
        if not 1 / MAX_SAMPLERATE <= period * unit_s <= 1:
            raise LedlintError(
                "its times give no sample rate between 1 Hz and 1 THz; give their unit with --time-unit"
            )
        return roundest(1 / (period * unit_s), tolerance)
