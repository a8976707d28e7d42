"""The three ways in which CSV rows give their time: by their order, by a count, or in seconds."""

import re
from abc import ABC, abstractmethod
from fractions import Fraction
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from ...errors import LedlintError
from ...models import Guess
from ..edges.capture import Samples
from ..edges.rates import MAX_SAMPLERATE, stored_samplerate
from ..edges.regularity import RateGuess
from ..edges.timeline import PICOSECOND, Timeline
from ..sources.files import SAVE_AGAIN
from ..sources.limits import MAX_SAMPLES, check_length
from ..sources.time_units import EDGES_FOR_UNIT, presumed_seconds, read_title, unknown_unit
from .cells import Cells
from .layout import Layout
from .sigrok import Period, numbers_its_rows, period_of, rate_from_last_time
from .times import TimeParser
from .writers import SIGROK

Flags = NDArray[np.bool_]

# Rows with equal times have lost edges if the times were rounded to a step above this, which is 100 ns.
_MAX_HARMLESS_ROUNDING_PS = 100_000
_BACKWARDS = "makes time run backwards; restore the order of the rows, or save the capture again"


class Clock(ABC):
    """Turns the rows of a CSV file into sample numbers.

    `read` gives each row a mark, which is its time in the clock's own unit. After the last row, `finish`
    fixes the sample rate and the length. From then on, `samples` converts marks to sample numbers.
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
    stated = stated or layout.mentioned_samplerate
    counts, is_sigrok = layout.first_counts, layout.writer is SIGROK
    # sigrok writes 0 for every time if it does not know the rate.
    if layout.time_column is None or (is_sigrok and len(counts) > 2 and not any(counts)):
        return _RowClock(samplerate or stated)
    title = read_title(layout.time_title)
    if title.counts_samples:
        return _CountClock(layout.time_column, Period(Fraction(1), stated), samplerate)
    unit = next((each for each in (given_unit, title.unit, layout.header_unit) if each is not None), None)
    # Dates, and cells such as "1.5 ms", have their own unit.
    if unit is None and re.search(r"[sS:]", layout.first_times[-1]):
        unit = 0
    if unit is None and title.has_unknown_unit:
        raise unknown_unit(layout.time_title)
    if counts and (is_sigrok or unit is None):
        if stated and not is_sigrok and all(later == earlier + 1 for earlier, later in pairwise(counts)):
            return _CountClock(layout.time_column, Period(Fraction(1), stated), samplerate)
        stated_by_sigrok = stated if is_sigrok else None
        if unit is None and not (stated_by_sigrok or _may_count_periods(counts, samplerate)):
            raise unknown_unit(layout.time_title)
        if period := period_of(counts, unit, stated_by_sigrok):
            return _CountClock(layout.time_column, period, samplerate or period.samplerate or stated)
        if unit is not None and numbers_its_rows(layout):
            return _NumberedRowClock(layout.time_column, unit, counts[1], samplerate)
    unit = layout.writer.time_unit if unit is None else unit
    return _SecondsClock(layout, unit, layout.time_column, stated, samplerate)


def _may_count_periods(times: list[int], samplerate: Fraction | None) -> bool:
    """Whether whole numbers without a unit are sigrok's, which start at one period and have every sample."""
    is_dense = all(time == times[0] * row for row, time in enumerate(times, 1))
    return times[0] > 0 and (is_dense or samplerate is not None)


class _RowClock(Clock):
    """The clock of a file without a time column: each row is one sample."""

    def __init__(self, samplerate: Fraction | None) -> None:
        self.samplerate = samplerate

    def read(self, cells: Cells, last: int | None, changed: Samples, sampled: Flags) -> Samples:
        marks = cells.places + self.length
        self.length = int(marks[-1]) + 1
        return marks


class _NumberedRowClock(_RowClock):
    """The clock of a later sigrok build's file without its comments. The last time gives the sample rate."""

    def __init__(self, column: int, unit: int, first_step: int, samplerate: Fraction | None) -> None:
        super().__init__(samplerate)
        self._column, self._unit, self._first_step = column, unit, first_step
        self._last_time = -first_step

    def read(self, cells: Cells, last: int | None, changed: Samples, sampled: Flags) -> Samples:
        times = cells.integers(self._column)
        is_next = (times >= 0) & (np.abs(np.diff(times, prepend=self._last_time) - self._first_step) <= 2)
        cells.require(is_next, f"is not one sample after the row before; {SAVE_AGAIN}", self._column)
        self._last_time = int(times[-1])
        return super().read(cells, last, changed, sampled)

    def finish(self, ends_with_edge: bool) -> None:
        if not self.samplerate and self._last_time:
            rate = rate_from_last_time(self._last_time, self.length - 1, self._unit)
            self.samplerate = rate if 1 <= rate <= MAX_SAMPLERATE else None


class _CountClock(Clock):
    """The clock of a column of whole numbers that grow by the period's step with each sample."""

    def __init__(self, column: int, period: Period, samplerate: Fraction | None) -> None:
        self.samplerate = samplerate or period.samplerate
        self._column, self._period = column, period
        self._first = 0

    def read(self, cells: Cells, last: int | None, changed: Samples, sampled: Flags) -> Samples:
        counts = cells.integers(self._column)
        if self._period.is_cut_off:
            marks, fits = self._from_cut_off(counts, None if last is None else last + self._first)
        else:
            marks = counts // self._period.step.numerator
            fits = marks * self._period.step.numerator == counts
        cells.require(
            np.abs(marks) <= MAX_SAMPLES, f"is beyond the limit on length; {SAVE_AGAIN}", self._column
        )
        cells.require(
            fits,
            f"is no multiple of the sample period of {float(self._period.step):g}; title the column with its "
            "unit, like 'Time [us]', or save the capture again",
            self._column,
        )
        if last is None:
            self._first, last = int(marks[0]), -1
        marks -= self._first
        cells.require(np.diff(marks, prepend=last) > 0, f"repeats a sample or {_BACKWARDS}", self._column)
        self.length = int(marks[-1]) + 1
        return marks

    def _from_cut_off(self, counts: Samples, last: int | None) -> tuple[Samples, Flags]:
        """Return the sample of each time that may be one unit short, and whether it is close enough to it."""
        step = float(self._period.step)
        if step > 1:
            exact = (counts - min(step - 1, 1) / 2) / step
            marks = np.ceil(np.clip(exact, -(2**60), 2**60)).astype(np.int64)
            return marks, np.abs(marks * step - counts) <= 1.001 + np.abs(counts) * 1e-15
        # A time that is one unit short is then the time of the sample before, so only the order can tell.
        rows = np.arange(len(counts))
        earliest = np.maximum.accumulate(counts - rows)
        if last is not None:
            earliest = np.maximum(earliest, last + 1)
        return np.minimum(earliest + rows, counts + 1), np.ones(len(counts), np.bool_)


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
        self._last_row_is_sample = layout.writer.last_row_is_sample
        self._timeline = Timeline(PICOSECOND)
        self._last_tick = 0
        self._collisions: dict[int, LedlintError] = {}  # the first tie for each kind of time

    def read(self, cells: Cells, last: int | None, changed: Samples, sampled: Flags) -> Samples:
        ticks, kinds = self._parser.parse(cells)
        steps = np.diff(ticks, prepend=ticks[0] - 1 if last is None else last)
        cells.require(steps >= 0, _BACKWARDS, self._column)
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

    def samples(self, marks: Samples) -> Samples:
        return self._grid.samples(marks)
