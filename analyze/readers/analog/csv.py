"""Reads an oscilloscope's CSV file, which has a row for each sample with its time and voltages.

Text is slow to parse and the voltages are read several times, so they are kept in a temporary file.
"""

import math
import tempfile
import weakref
from collections.abc import Callable, Iterator
from decimal import Decimal
from fractions import Fraction
from functools import partial
from itertools import chain, islice
from typing import NamedTuple

import numpy as np

from ...errors import LedlintError
from ..edges.capture import Capture
from ..edges.rates import MAX_SAMPLERATE
from ..sources.compressed import no_room
from ..sources.files import SAVE_AGAIN, decoded, quoted
from ..sources.text import TextFile
from ..sources.time_units import EDGES_FOR_UNIT, presumed_seconds, read_title, unknown_unit
from .capture import AnalogCapture, with_traces
from .columns import NUMBER, Columns, plain, read_columns
from .levels import Floats
from .trace import BLOCK_SAMPLES, AnalogTrace

_FORMAT = "oscilloscope CSV"
# Instruments write these for a sample that is missing or off their screen.
_NO_VALUE = {"", "nan", "inf", "infinity", "\u221e"}
# Some instruments work out their times as 32-bit floats.
_FLOAT_ROUNDING = 2.4e-7
# Writers drop trailing zeros, so it takes a few cells to see how they round.
_CELLS_FOR_ROUNDING = 8
# A file with fewer fractions than this is a damaged table of levels, not a table of voltages.
_MIN_FRACTIONS = 8
# Times that repeat show the rate only by where they change. Over fewer rows, it could be 0.2% off or more.
_FEWEST_ROWS_FOR_RATE = 500


def open_csv(
    text: TextFile,
    as_logic: Callable[[], Capture],
    samplerate: Fraction | None,
    vdd: float | None,
    time_unit: int | None,
) -> Capture:
    """Open a CSV file as logic levels, as voltages, or as both. `as_logic` opens it as logic levels."""
    columns = read_columns(text, time_unit)
    if columns is None:
        return as_logic()
    if columns.titles_show_volts:
        return _as_volts(_VoltageTable(text, columns), columns, samplerate, vdd)
    try:
        logic = as_logic()
    except LedlintError as logic_error:
        return _as_volts(_only_volts(text, columns, logic_error), columns, samplerate, vdd)
    if not columns.cells_show_volts:
        return logic
    try:
        traces = _VoltageTable(text, columns).traces(samplerate)
    except LedlintError as error:
        logic.assumptions = [*logic.assumptions, f"No volts were checked: {error}."]
        return logic
    return with_traces(logic, traces, vdd)


def _as_volts(
    table: "_VoltageTable", columns: Columns, samplerate: Fraction | None, vdd: float | None
) -> Capture:
    """Make a capture of the table. If its times have no unit, the edges must show that they are seconds."""
    title = columns.time_title
    if not columns.has_time_unit:
        is_bare_count = columns.unit_s is None and not samplerate and read_title(title).names_time
        if is_bare_count or read_title(title).has_unknown_unit:
            raise unknown_unit(title)
    capture = AnalogCapture(_FORMAT, table.traces(samplerate), vdd, None)
    if not columns.has_time_unit and columns.unit_s and capture.samplerate:
        blocks = capture.edges(range(len(capture.channels)))
        edges = islice(chain.from_iterable(block.samples for block in blocks), EDGES_FOR_UNIT)
        if guess := presumed_seconds(title, np.fromiter(edges, np.int64) / float(capture.samplerate)):
            capture.guesses = [*capture.guesses, guess]
    return capture


def _only_volts(text: TextFile, columns: Columns, logic_error: LedlintError) -> "_VoltageTable":
    """Read a file that failed as logic levels. If it holds no voltages either, raise `logic_error`."""
    if columns.cells_show_volts:
        return _VoltageTable(text, columns)
    try:
        table = _VoltageTable(text, columns)
    except LedlintError:
        raise logic_error from None
    if table.fractions < _MIN_FRACTIONS:
        raise logic_error
    return table


class _Step(NamedTuple):
    """The time between a row and the one before it."""

    duration: float
    line: int


class _TimeColumn:
    """Checks that the rows are evenly spaced, as far as the rounding of their times shows."""

    def __init__(self) -> None:
        self.count = 0
        self.first = self.last = self.rounding = 0.0
        self._widest, self._narrowest = _Step(-math.inf, 0), _Step(math.inf, 0)
        self.repeats = False  # whether the times were rounded so far that some rows have the same one
        # The first and the last row at which the time changes, each with the time halfway through the change.
        self._changes: list[tuple[int, float]] = []

    def add(self, times: Floats, lines: list[int], rounding: float) -> None:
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
        rounding += _FLOAT_ROUNDING * float(np.abs(times).max())
        self.rounding = max(self.rounding, rounding)
        if len(steps):
            if steps.min() < 0:
                raise LedlintError(
                    f"line {lines[int((steps < 0).argmax())]}: time runs backwards; save one sweep in a file"
                )
            self._widest = max(self._widest, _Step(float(steps.max()) - rounding, lines[steps.argmax()]))
            self._narrowest = min(
                self._narrowest, _Step(float(steps.min()) + rounding, lines[steps.argmin()])
            )

    def period(self) -> float:
        if self.last <= self.first:
            raise LedlintError(f"its times do not advance; {SAVE_AGAIN}")
        period = (self.last - self.first) / (self.count - 1)
        for step, line in (max(self._widest, _Step(period, 0)), min(self._narrowest, _Step(period, 0))):
            if abs(step - period) > period / 2:
                raise LedlintError(
                    f"line {line}: the samples are not evenly spaced; export one stretch, at one rate"
                )
        return period

    def rate(self, unit_s: float, given: Fraction | None) -> Fraction:
        """The sample rate. The user's is taken only where the times are too coarse to show it."""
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
        return _roundest(1 / (period * unit_s), tolerance)


class _VoltageTable:
    """Parses the file once on construction, and stores its voltages in a temporary file."""

    def __init__(self, text: TextFile, columns: Columns) -> None:
        self._columns = columns
        self._indexes = [columns.time, *(channel.column for channel in columns.channels)]
        self._times = _TimeColumn()
        self.fractions = 0
        units = np.array([channel.unit_v for channel in columns.channels])
        try:
            self._file = tempfile.TemporaryFile(prefix="ledlint-")  # noqa: SIM115
            weakref.finalize(self, self._file.close)
            for line, data in text.blocks_from(columns.body_offset):
                with np.errstate(over="ignore", invalid="ignore"):
                    volts = self._parse(line, data) * units
                    self.fractions += int(np.count_nonzero(volts % 1))
                    self._file.write(volts.astype("<f4").tobytes())
            self._file.flush()
        except OSError as error:
            raise no_room(error) from error

    def traces(self, samplerate: Fraction | None) -> list[AnalogTrace]:
        """Return a trace for each channel. `samplerate` is used only if the times do not give it."""
        times, unit, origin = self._times, self._columns.unit_s, 0.0
        if unit is None:
            times.period()  # for its check of the spacing
        else:
            samplerate = times.rate(unit, samplerate)
            origin = self._columns.start_s + times.first * unit
        return [
            AnalogTrace(channel.name, samplerate, origin, times.count, partial(self._read, place))
            for place, channel in enumerate(self._columns.channels)
        ]

    def _parse(self, first_line: int, data: bytes) -> Floats:
        """Return the voltages of a block's rows, and check their times."""
        separator = self._columns.separator
        rows = plain(decoded(data), separator).split("\n")[:-1]
        lines = list(range(first_line, first_line + len(rows)))
        values = None
        if rows and rows[0].strip():
            try:
                values = np.loadtxt(rows, delimiter=separator, usecols=self._indexes, ndmin=2, comments=None)
            except ValueError:
                values = None
        if values is None or len(values) < len(rows) or not np.isfinite(values[:, 0]).all():
            lines = [line for line, row in zip(lines, rows, strict=True) if row.strip(" \t,;")]
            rows = [rows[line - first_line] for line in lines]
            cells = [self._row(line, row) for line, row in zip(lines, rows, strict=True)]
            values = np.array(cells).reshape(len(rows), len(self._indexes))
        if rows:
            ends = (rows[:_CELLS_FOR_ROUNDING], rows[-_CELLS_FOR_ROUNDING:])
            self._times.add(values[:, 0], lines, max(min(map(self._last_place, end)) for end in ends))
        return values[:, 1:]

    def _row(self, line: int, row: str) -> list[float]:
        cells = row.split(self._columns.separator)
        if len(cells) <= max(self._indexes):
            raise LedlintError(
                f"line {line}: the row is cut short of its {max(self._indexes) + 1} cells; {SAVE_AGAIN}"
            )
        time, *volts = (cells[index].strip() for index in self._indexes)
        if not (NUMBER.fullmatch(time) and math.isfinite(float(time))):
            raise LedlintError(f"line {line}: {quoted(time)} is not a time; {SAVE_AGAIN}")
        for cell in volts:
            if not (NUMBER.fullmatch(cell) or cell.lstrip("+-").lower() in _NO_VALUE):
                raise LedlintError(f"line {line}: {quoted(cell)} is not a voltage; {SAVE_AGAIN}")
        return [float(time), *(float(cell) if NUMBER.fullmatch(cell) else math.nan for cell in volts)]

    def _last_place(self, row: str) -> float:
        """Return the value of the last digit of a row's time, or 0 for a count, which is exact."""
        cell = row.split(self._columns.separator)[self._columns.time].strip()
        if cell.lstrip("+-").isdigit() or not NUMBER.fullmatch(cell) or not float(cell):
            return 0.0 if float(cell) else math.inf
        return float(Decimal(1).scaleb(int(Decimal(cell).as_tuple().exponent)))

    def _read(self, place: int) -> Iterator[bytes]:
        width = len(self._columns.channels)
        for first in range(0, self._times.count, BLOCK_SAMPLES):
            self._file.seek(4 * width * first)
            yield np.frombuffer(self._file.read(4 * width * BLOCK_SAMPLES), "<f4")[place::width].tobytes()


def _roundest(rate: float, tolerance: float) -> Fraction:
    """Return the rate with the fewest digits that is within the relative `tolerance` of `rate`."""
    rounded = (Fraction(f"{rate:.{digits}e}") for digits in range(12))
    return next((each for each in rounded if abs(each - rate) <= tolerance * rate), Fraction(rate))
