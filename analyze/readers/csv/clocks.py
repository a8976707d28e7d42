"""The three ways in which CSV rows give their time: by their order, by a count, or in seconds."""

import math
import re
from abc import ABC, abstractmethod
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ...errors import LedlintError
from ...models import Guess
from ..edges.capture import Samples
from ..edges.rates import stored_samplerate
from ..edges.regularity import RateGuess
from ..edges.timeline import PICOSECOND, Timeline
from ..sources.files import SAVE_AGAIN
from ..sources.limits import MAX_SAMPLES, check_length
from ..sources.text import whole_numbers
from ..sources.time_units import EDGES_FOR_UNIT, presumed_seconds, read_title, unknown_unit
from .cells import Cells
from .layout import DSVIEW, SIGROK, WAVEFORMS, Layout
from .times import TimeParser

Flags = NDArray[np.bool_]

_USUAL_RATES = {step * 10**decade // 10 for step in (10, 20, 25, 50) for decade in range(1, 10)} | {
    megahertz * 10**6 for megahertz in (3, 4, 6, 8, 12, 16, 24, 48)
}
# Rows with equal times have lost edges if the times were rounded to a step above this, which is 100 ns.
_MAX_HARMLESS_ROUNDING_PS = 100_000
_BACKWARDS = "makes time run backwards; restore the order of the rows, or save the capture again"


class Clock(ABC):
    """Turns the rows of a CSV file into sample numbers.

    `read` gives each row a mark, which is its time in the clock's own unit. After the first pass over the
    file, `finish` fixes the sample rate and the length. From then on, `samples` converts marks to sample
    numbers.
    """

    samplerate: Fraction | None = None
    origin_s = 0.0
    length = 0
    rate_guess: RateGuess | None = None
    unit_guess: Guess | None = None

    @abstractmethod
    def read(self, cells: Cells, last: int | None, changed: Samples, sampled: Flags) -> Samples:
        """Return a block's marks. `last` is the mark before it, and `changed` lists its rows with edges.

        A row that is not `sampled` only shows where data begins or ends, which may be between two samples.
        """

    def finish(self, ends_with_edge: bool) -> None:  # noqa: B027
        pass

    def samples(self, marks: Samples) -> Samples:
        return marks


def clock_for(layout: Layout, samplerate: Fraction | None, given_unit: int | None) -> Clock:
    """Choose the clock from the time column's title and first cells. The other arguments are the user's."""
    try:
        stated = stored_samplerate(layout.stated_samplerate, "the header")
    except LedlintError:
        if not samplerate:
            raise
        stated = None
    if layout.time_column is None:
        return _RowClock(samplerate or stated)
    title = read_title(layout.time_title)
    if title.counts_samples:
        return _CountClock(layout.time_column, Fraction(1), samplerate or stated)
    unit = next((each for each in (given_unit, title.unit, layout.header_unit) if each is not None), None)
    # Dates, and cells such as "1.5 ms", have their own unit.
    if unit is None and re.search(r"[sS:]", layout.first_times[-1]):
        unit = 0
    if unit is None and title.has_unknown_unit:
        raise unknown_unit(layout.time_title)
    counts = all(re.fullmatch(r"[0-9]{1,18}", cell) for cell in layout.first_times)
    if counts and (layout.format == SIGROK or unit is None):
        if unit is None and not (stated or _may_count_periods(layout.first_times, samplerate)):
            raise unknown_unit(layout.time_title)
        step, rate = _sigrok_step(int(layout.first_times[0]), unit, stated)
        return _CountClock(layout.time_column, step, samplerate or rate)
    if unit is None and layout.format in (DSVIEW, WAVEFORMS):
        unit = 0
    return _SecondsClock(layout, unit, layout.time_column, stated, samplerate)


def _may_count_periods(times: list[str], samplerate: Fraction | None) -> bool:
    """Whether whole numbers without a unit are sigrok's, which start at one period and have every sample."""
    first = int(times[0])
    is_dense = all(int(time) == first * row for row, time in enumerate(times, 1))
    return first > 0 and (is_dense or samplerate is not None)


def _sigrok_step(first: int, unit: int | None, stated: Fraction | None) -> tuple[Fraction, Fraction | None]:
    """Return how far sigrok's time column advances with each sample, and the sample rate.

    Release 0.5 starts at one period and rounds the period down, so at 24 MHz its times are 1.6 % short. Later
    builds start at 0 and do not drift.
    """
    if stated:
        units_a_second = 10**-unit if unit is not None else 1000 ** math.ceil(math.log10(stated) / 3 - 1e-12)
        period = units_a_second / stated
        if period >= 1:
            return Fraction(math.floor(period)) if first else period, stated
    if unit is None:
        if not first:
            raise unknown_unit("")
        return Fraction(first), None
    if not first:
        return Fraction(1), Fraction(10**-unit)
    rates = [rate for rate in _USUAL_RATES if 10**-unit // rate == first]
    return Fraction(first), Fraction(rates[0]) if len(rates) == 1 else None


class _RowClock(Clock):
    """The clock of a file without a time column: each row is one sample."""

    def __init__(self, samplerate: Fraction | None) -> None:
        self.samplerate = samplerate

    def read(self, cells: Cells, last: int | None, changed: Samples, sampled: Flags) -> Samples:
        first = 0 if last is None else last + 1
        self.length = max(self.length, first + cells.count)
        return np.arange(first, first + cells.count)


class _CountClock(Clock):
    """The clock of a column of whole numbers that grow by `step` with each sample."""

    def __init__(self, column: int, step: Fraction, samplerate: Fraction | None) -> None:
        self.samplerate = samplerate
        self._column, self._step = column, step
        self._first = 0

    def read(self, cells: Cells, last: int | None, changed: Samples, sampled: Flags) -> Samples:
        starts, ends = cells.column(self._column)
        negative = cells.text[starts] == ord("-")
        counts = whole_numbers(cells.text, starts + negative, ends)
        cells.require(counts >= 0, f"is not a whole number; {SAVE_AGAIN}", self._column)
        counts[negative] *= -1
        if self._step.denominator == 1:
            marks, rest = np.divmod(counts, self._step.numerator)
            cells.require(
                rest == 0,
                f"is no multiple of the sample period of {self._step}; title the column with its unit, "
                "like 'Time [us]', or save the capture again",
                self._column,
            )
        else:
            marks = np.ceil(np.clip((counts - 0.5) / float(self._step), -(2**60), 2**60)).astype(np.int64)
        cells.require(
            np.abs(marks) <= MAX_SAMPLES, f"is beyond the limit on length; {SAVE_AGAIN}", self._column
        )
        if last is None:
            self._first, last = int(marks[0]), -1
        marks -= self._first
        cells.require(np.diff(marks, prepend=last) > 0, f"repeats a sample or {_BACKWARDS}", self._column)
        self.length = max(self.length, int(marks[-1]) + 1)
        return marks


class _SecondsClock(Clock):
    """The clock of a column of times or dates. Marks are picoseconds, and the sample grid is inferred."""

    def __init__(
        self,
        layout: Layout,
        unit: int | None,
        column: int,
        stated: Fraction | None,
        forced: Fraction | None,
    ) -> None:
        self._column, self._stated, self._forced = column, stated, forced
        self._parser = TimeParser(column, unit or 0)
        self._title, self._has_unit = layout.time_title, unit is not None
        self._first_edges: list[int] = []
        self._last_row_is_sample = layout.format in (DSVIEW, WAVEFORMS)
        self._timeline = Timeline(PICOSECOND)
        self._last_tick = 0
        self._is_finished = False
        self._collisions: dict[int, LedlintError] = {}  # the first tie for each kind of time

    def read(self, cells: Cells, last: int | None, changed: Samples, sampled: Flags) -> Samples:
        ticks, kinds = self._parser.parse(cells)
        steps = np.diff(ticks, prepend=ticks[0] - 1 if last is None else last)
        cells.require(steps >= 0, _BACKWARDS, self._column)
        if not self._is_finished:
            self._timeline.add(ticks[sampled], kinds[sampled])
            self._last_tick = int(ticks[-1])
            self._first_edges += ticks[changed[: EDGES_FOR_UNIT - len(self._first_edges)]].tolist()
            ties = changed[(steps[changed] == 0) & sampled[changed]]
            for kind, first in zip(*np.unique(kinds[ties], return_index=True), strict=True):
                problem = (
                    "is also the time of the row before: times were rounded so far that edges are lost, "
                    "as a spreadsheet does; give the analyzer's own export"
                )
                self._collisions.setdefault(int(kind), cells.error(ties[first], problem, self._column))
        return ticks

    def finish(self, ends_with_edge: bool) -> None:
        if not self._has_unit:
            self.unit_guess = presumed_seconds(self._title, np.unique(self._first_edges) * float(PICOSECOND))
        roundings = self._parser.roundings(has_stated_rate=self._stated is not None)
        for kind, collision in self._collisions.items():
            # With finer rounding, equal times only mean that each channel's change got its own row.
            if roundings[kind] > _MAX_HARMLESS_ROUNDING_PS:
                raise collision
        self._grid = self._timeline.grid(
            ends_with_edge=ends_with_edge, roundings=roundings, stated=self._stated, forced=self._forced
        )
        check_length((self._last_tick - self._grid.first) / self._grid.period)
        self.samplerate, self.rate_guess = self._grid.samplerate, self._grid.guess
        self.origin_s = self._parser.origin_s(self._grid.origin_s)
        self.length = self._grid.sample(self._last_tick) + self._last_row_is_sample
        self._is_finished = True

    def samples(self, marks: Samples) -> Samples:
        return self._grid.samples(marks)
