"""Parses the rows of an oscilloscope's CSV file.

Text is slow to parse and the voltages are read several times, so they are kept in a temporary file.
"""

import math
import tempfile
import weakref
from collections.abc import Callable, Iterator, Sequence
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from ....errors import LedlintError
from ...edges.rates import MAX_SAMPLERATE
from ...sources.compressed import no_room
from ...sources.files import SAVE_AGAIN, decoded, quoted
from ...sources.text import TextFile
from ..levels import Floats
from ..pods import Pod
from ..trace import BLOCK_SAMPLES, FLOAT_ROUNDING, AnalogTrace, roundest
from .cells import NUMBER, plain, quantity, with_exponents
from .columns import Column, Columns
from .layouts import POD_INPUTS
from .times import TimeColumn

# Instruments write these for a sample that is missing or off their screen.
_NO_VALUE = {"", "nan", "inf", "infinity", "\u221e"}
# Writers drop trailing zeros, so it takes a few cells to see how they round.
_CELLS_FOR_ROUNDING = 8
# Whole numbers without a unit that go beyond this, beside a column of volts, are a converter's counts.
_MOST_WHOLE_VOLTS = 12


class Signals(NamedTuple):
    """What the columns of a file hold."""

    traces: list[AnalogTrace]
    pods: list[Pod]
    left_out: dict[str, str]  # what each other column holds, by its title
    is_plainly_even: bool = True  # If not, the rows may be the changes of logic channels, and no samples.


class Table:
    """Parses the file once on construction, and stores its channels in a temporary file."""

    def __init__(self, text: TextFile, columns: Columns) -> None:
        self._columns = columns
        self._clock = clock = columns.time.column
        self._parsed = [*([clock] if clock else []), *columns.channels]
        self._times = TimeColumn(
            is_titled=bool(clock and (clock.title.is_time() or clock.title.is_counter()))
        )
        self._rows = 0
        # For each channel: how many of its values have fractions, and its least and greatest value.
        self.fractions = np.zeros(len(columns.channels), np.int64)
        self._least, self._greatest = np.zeros((2, len(columns.channels)))
        units = np.array([each.title.unit_v() or 1.0 for each in columns.channels])
        try:
            self._file = tempfile.TemporaryFile(prefix="ledlint-")  # noqa: SIM115
            weakref.finalize(self, self._file.close)
            for line, data in text.blocks_from(columns.body_offset):
                with np.errstate(over="ignore", invalid="ignore"):
                    self._store(self._parse(line, data) * units)
            self._file.flush()
        except OSError as error:
            raise no_room(error) from error

    def signals(self, samplerate: Fraction | None) -> Signals:
        """`samplerate` is the user's. It is used only if the file's times do not give the rate."""
        samplerate, origin_s = self._time_base(samplerate)
        found = Signals([], [], dict(self._columns.left_out), self._times.is_plainly_even())
        states_volts = any(each.title.unit_v() for each in self._columns.channels)
        are_levels = (self.fractions == 0) & (self._least >= 0) & (self._greatest <= 1)
        is_titled_volts = np.array([bool(each.title.unit_v()) for each in self._columns.channels])
        # Beside other logic channels, a title such as "EN (V)" does not make 0 and 1 volts.
        are_levels &= ~is_titled_volts | ((self._greatest == 1) & (are_levels & ~is_titled_volts).any())
        for number, column in enumerate(self._columns.channels):
            title = column.title
            read = partial(self._read, number)
            trace = AnalogTrace(title.name, samplerate, origin_s, self._rows, read, title.text)
            least, greatest = self._least[number], self._greatest[number]
            is_whole = not (self.fractions[number] or title.unit_v())
            if (first := title.first_pod_input()) is not None:
                found.pods.append(Pod([f"D{first + bit}" for bit in range(POD_INPUTS)], trace))
            elif are_levels[number]:
                has_unit = title.unit_v() or title.other_quantity()
                found.pods.append(Pod([title.text if has_unit else title.name], trace))
            elif content := title.other_quantity():
                found.left_out[title.text] = content
            elif is_whole and (
                states_volts or (self.fractions.any() and max(-least, greatest) > _MOST_WHOLE_VOLTS)
            ):
                found.left_out[title.text or title.name] = "a converter's counts"
            else:
                found.traces.append(trace)
        return found

    def _time_base(self, given: Fraction | None) -> tuple[Fraction | None, float]:
        """Return the sample rate, and the time of the first row."""
        time, times = self._columns.time, self._times
        stated = None
        if time.step_s and 1 / MAX_SAMPLERATE <= time.step_s <= 1:
            stated = roundest(1 / time.step_s, FLOAT_ROUNDING)
        if time.unit_s is not None:
            origin_s = times.first * time.unit_s
            # sigrok cuts its times, or even its period, to whole units. So the stated rate is the better one.
            if stated and self._has_cut_times() and abs(times.period() - 1 / stated / time.unit_s) < 1:
                return stated, origin_s
            return times.rate(time.unit_s, given or stated), origin_s
        step = times.period() if self._clock else 1.0
        if not (stated and time.has_unit):
            return given, 0.0
        # A start and a step are times, which the user's rate does not replace.
        if time.start_s is None:
            return given or stated / max(round(step), 1), 0.0
        return stated / max(round(step), 1), time.start_s + times.first / stated

    def _has_cut_times(self) -> bool:
        time = self._columns.time
        return bool(time.column and time.step_s and time.unit_s and not time.column.has_fractions())

    def _store(self, values: Floats) -> None:
        finite = np.where(np.isfinite(values), values, 0).T.copy()
        self.fractions += np.count_nonzero(finite != np.rint(finite), axis=1)
        self._least = np.minimum(self._least, finite.min(axis=1, initial=0))
        self._greatest = np.maximum(self._greatest, finite.max(axis=1, initial=0))
        self._rows += len(values)
        self._file.write(values.astype("<f4").tobytes())

    def _parse(self, first_line: int, data: bytes) -> Floats:
        """Return the values of a block's channels, and check its times."""
        text = plain(decoded(data), self._columns.separator)
        has_units = any(each.has_cell_units for each in self._parsed)
        rows = (with_exponents(text) if has_units else text).split("\n")[:-1]
        lines: Sequence[int] = range(first_line, first_line + len(rows))
        values = self._parse_at_once(rows)
        if values is None:
            written = text.split("\n")
            lines = [line for line in lines if written[line - first_line].strip(" \t,;")]
            rows = [rows[line - first_line] for line in lines]
            cells = [self._row(line, written[line - first_line]) for line in lines]
            values = np.array(cells).reshape(len(rows), len(self._parsed))
        if not self._clock:
            return values
        if rows:
            ends = (rows[:_CELLS_FOR_ROUNDING], rows[-_CELLS_FOR_ROUNDING:])
            rounding = max(
                min(_last_place(row, self._columns.separator, self._clock) for row in end) for end in ends
            )
            self._times.add(values[:, 0], lines, 1.0 if self._has_cut_times() else rounding)
        return values[:, 1:]

    def _parse_at_once(self, rows: list[str]) -> Floats | None:
        """Parse rows that have a plain number in each cell. Return None for any others."""
        if not (rows and rows[0].strip()):
            return None
        places = [each.place for each in self._parsed]
        pods: dict[int | str, Callable[[str], float]] = {
            each.place: _pod_value for each in self._parsed if each.title.first_pod_input() is not None
        }
        try:
            values: Floats = np.loadtxt(
                rows,
                delimiter=self._columns.separator,
                usecols=places,
                ndmin=2,
                comments=None,
                converters=pods or None,
                encoding=None,
            )
        except ValueError:
            return None
        return values if len(values) == len(rows) and np.isfinite(values[:, 0]).all() else None

    def _row(self, line: int, row: str) -> list[float]:
        cells = row.split(self._columns.separator)
        width = max(each.place for each in self._parsed) + 1
        if len(cells) < width:
            raise LedlintError(f"line {line}: the row is cut short of its {width} cells; {SAVE_AGAIN}")
        return [self._value(line, column, cells[column.place].strip()) for column in self._parsed]

    def _value(self, line: int, column: Column, cell: str) -> float:
        found = quantity(cell)
        if found and found.unit and not (column.has_cell_units and found.unit == column.title.unit):
            found = None
        if column is self._clock:
            if found and math.isfinite(found.value):
                return found.value
            expected = "a time"
        elif cell.lstrip("+-").lower() in _NO_VALUE:
            return math.nan
        elif column.title.first_pod_input() is not None:
            try:
                return _pod_value(cell)
            except ValueError:
                expected = f"the levels of {POD_INPUTS} digital inputs"
        elif found:
            return found.value
        else:
            expected = "a voltage"
        raise LedlintError(f"line {line}: {quoted(cell)} is not {expected}; {SAVE_AGAIN}")

    def _read(self, number: int) -> Iterator[bytes]:
        width = len(self._columns.channels)
        for first in range(0, self._rows, BLOCK_SAMPLES):
            self._file.seek(4 * width * first)
            yield np.frombuffer(self._file.read(4 * width * BLOCK_SAMPLES), "<f4")[number::width].tobytes()


@lru_cache(maxsize=1024)
def _pod_value(cell: str) -> float:
    found = quantity(cell.strip())
    if not (found and found.value.is_integer() and 0 <= found.value < 2**POD_INPUTS):
        raise ValueError(cell)
    return found.value


def _last_place(row: str, separator: str, time: Column) -> float:
    """Return the value of the last digit of a row's time: 0 for a count, and infinity if it does not show."""
    cell = row.split(separator)[time.place].strip()
    if not NUMBER.fullmatch(cell):
        return 0.0
    if not float(cell):
        return math.inf
    if cell.lstrip("+-").isdigit():
        return 0.0
    return float(Decimal(1).scaleb(int(Decimal(cell).as_tuple().exponent)))
