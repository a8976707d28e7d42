"""Works out the layout of an oscilloscope's CSV file: where its rows start, and what each column holds.

Title rows differ from maker to maker, so the columns are found from the numbers. Titles only name them.
"""

import re
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from ..sources.files import decoded
from ..sources.text import TextFile
from ..sources.time_units import bare_unit, read_title, unit_in_header

NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,3})?", re.IGNORECASE | re.ASCII)

_SEPARATORS = "\t;,"  # The comma comes last, because it can also be a decimal mark.
_LAST_ROWS, _FIRST_ROWS = 50, 3
_LONGEST_ROW = 4096
_PREFIXES = {"": 1.0, "m": 1e-3, "u": 1e-6, "\u00b5": 1e-6, "\u03bc": 1e-6, "n": 1e-9, "p": 1e-12}
_VOLTS = re.compile(r"([mu\u00b5\u03bc]?)(?:v|volts?|value|voltage)", re.IGNORECASE)
_OTHER_UNIT = re.compile(r"m?a|amperes?|m?w|watts?|db[mv]?|hz|hertz", re.IGNORECASE)
_COUNTER = re.compile(r"sequence|counter|samples?(?: number)?|index|nr", re.IGNORECASE)
_NAME_AND_UNIT = re.compile(r"(.*?) ?[\[(]([^\[(]*)[\])]", re.IGNORECASE)


@dataclass(frozen=True)
class Column:
    """A column of numbers, with the name and unit from its title."""

    index: int
    name: str
    unit: str

    def scale(self, kind: re.Pattern[str]) -> float | None:
        """Return the factor of the unit's prefix, or None if the unit does not match `kind`."""
        match = kind.fullmatch(self.unit)
        return _PREFIXES[match[1].lower()] if match else None

    def is_time(self) -> bool:
        return self.time_unit() is not None or self.is_named_time()

    def is_named_time(self) -> bool:
        """A channel may be called X or T, so a unit of voltage rules it out."""
        return read_title(self.name).names_time and not (self.scale(_VOLTS) or self.is_counter())

    def time_unit(self) -> int | None:
        """The unit of time that the title or the row of units gives, as a power of ten."""
        if self.unit:
            return bare_unit(self.unit)
        title = read_title(self.name)
        return title.unit if title.names_time or self.name.endswith((")", "]")) else None

    def is_counter(self) -> bool:
        return bool(_COUNTER.fullmatch(self.name) or _COUNTER.fullmatch(self.unit))


class VoltageColumn(NamedTuple):
    """The column of one analog channel."""

    column: int
    name: str
    unit_v: float


@dataclass(frozen=True)
class Columns:
    """The layout of an oscilloscope's CSV file."""

    separator: str
    body_offset: int
    time: int
    # A time is `start_s` plus its cell times `unit_s`, which is None where rows are only counted.
    start_s: float
    unit_s: float | None
    time_title: str
    has_time_unit: bool  # whether the file or the user gave `unit_s`, or the rows are titled as a count
    channels: list[VoltageColumn]
    titles_show_volts: bool  # whether every channel's title has a unit of voltage
    cells_show_volts: bool  # whether some channel's first cells have fractions, unlike levels or counts


def plain(text: str, separator: str) -> str:
    """Remove quotes, and write decimal marks as points and minus signs as hyphens."""
    text = text.replace('"', "").replace("\0", "").replace("\N{MINUS SIGN}", "-")
    return text if separator == "," else text.replace(",", ".")


def read_columns(text: TextFile, time_unit: int | None) -> Columns | None:
    """Return the layout, or None unless the file is a table of numbers with a rising time column.

    `time_unit` is the user's.
    """
    blocks = text.blocks()
    lines = next(blocks, (1, b""))[1].split(b"\n")[:-1]
    blocks.close()
    filled = [line for line in lines if line.strip(b' \t",;')]
    separator = next((each for each in _SEPARATORS if filled and each.encode() in filled[-1]), None)
    if separator is None or len(filled[-1]) > _LONGEST_ROW:
        return None
    rows = [_cells(line, separator) for line in lines]
    last = [row for row in rows if any(row)][-_LAST_ROWS:]
    numeric = [index for index in range(max(map(len, last), default=0)) if _is_numeric(last, index)]
    if len(numeric) < 2:
        return None
    start = _first_row(rows, numeric)
    if start is None:
        return None
    header, body = [row for row in rows[:start] if any(row)], [row for row in rows[start:] if any(row)]
    columns = _titled(header, numeric)
    clocks = [each for each in columns if each.is_time() or each.is_counter()]
    time = min(clocks, key=lambda each: (not each.is_named_time(), each.is_counter()), default=columns[0])
    times = _numbers(body, time.index)
    if len(times) < 2 or sum(later < earlier for earlier, later in pairwise(times)) > len(times) // 4:
        return None
    # Some instruments repeat the times beside each channel.
    data = [
        each
        for each in columns
        if each not in (time, *clocks)
        and not _OTHER_UNIT.fullmatch(each.unit)
        and _numbers(body, each.index) != times
    ]
    # Tektronix adds the envelope of each channel beside its samples.
    data = [each for each in data if not each.name.lower().endswith("peak detect")] or data
    if not data:
        return None
    labels = next((row for row in header if row[0].lower() == "label"), [])
    start_s, unit_s = _time_scale(header, time, times, time_unit)
    has_time_unit = unit_s is not None or time.is_counter()
    if not has_time_unit and not all(value.is_integer() for value in times):
        unit_s = 1.0
    return Columns(
        separator,
        sum(map(len, lines[:start])) + start,
        time.index,
        start_s,
        unit_s,
        f"{time.name} ({time.unit})" if time.unit else time.name,
        has_time_unit,
        [
            VoltageColumn(
                each.index, _cell(labels, each.index) or each.name or f"CH{number}", each.scale(_VOLTS) or 1.0
            )
            for number, each in enumerate(data, 1)
        ],
        titles_show_volts=all(each.scale(_VOLTS) for each in data),
        cells_show_volts=any(_has_fractions(_numbers(body, each.index)) for each in data),
    )


def _cells(line: bytes, separator: str) -> list[str]:
    return [cell.strip() for cell in plain(decoded(line[:_LONGEST_ROW]), separator).split(separator)]


def _cell(row: list[str], index: int) -> str:
    return row[index] if index < len(row) else ""


def _numbers(rows: list[list[str]], index: int) -> list[float]:
    return [float(cell) for row in rows if NUMBER.fullmatch(cell := _cell(row, index))]


def _is_numeric(rows: list[list[str]], index: int) -> bool:
    return 2 * len(_numbers(rows, index)) > len(rows)


def _has_fractions(values: list[float]) -> bool:
    """Whether several values have fractions. A single one may be damage in a column of levels."""
    return sum(not value.is_integer() for value in values) > 1


def _first_row(rows: list[list[str]], columns: list[int]) -> int | None:
    """Return the index of the first data row: the first of several rows that start with a number.

    Title rows can hold numbers too, but not in several successive rows. A row whose first number is only
    misspelt counts as data, so that it is reported rather than skipped.
    """
    filled = [number for number, row in enumerate(rows) if any(row)]
    for place, number in enumerate(filled):
        following = [rows[each] for each in filled[place : place + _FIRST_ROWS]]
        first, *others = (_cell(rows[number], column) for column in columns)
        is_misspelt = bool(re.match(r"\W*\d", first)) and all(map(NUMBER.fullmatch, others))
        if is_misspelt or len(_numbers(following, columns[0])) == len(following):
            return number
    return None


def _titled(header: list[list[str]], indexes: list[int]) -> list[Column]:
    """Name the columns. The last title row has the names, or it has units and the row above has names."""
    names, units = header[-1] if header else [], []
    bare = [cell.strip("()[]") for cell in names]
    first = _cell(bare, indexes[0])
    has_volts = any(_VOLTS.fullmatch(cell) for cell in bare)
    is_unit = bare_unit(first) is not None
    if (has_volts and (is_unit or not read_title(first).names_time or _COUNTER.fullmatch(first))) or (
        is_unit and not any(_cell(bare, index) for index in indexes[1:])
    ):
        names, units = header[-2] if len(header) > 1 else [], bare
    columns = []
    for index in indexes:
        name, unit = _cell(names, index), _cell(units, index)
        match = _NAME_AND_UNIT.fullmatch(name)
        own_unit = match[2] if match else ""
        if match and any(kind.fullmatch(own_unit) for kind in (_VOLTS, _OTHER_UNIT)):
            name, unit = match[1], own_unit
        columns.append(Column(index, name, unit))
    return columns


def _time_scale(
    header: list[list[str]], time: Column, times: list[float], given: int | None
) -> tuple[float, float | None]:
    """Return the start time and the time column's unit, in seconds. The unit is None if nothing gives it."""
    # Rigol counts the rows, and gives their times in the header.
    for names, values in pairwise(header):
        stated = dict(zip((name.lower() for name in names), values, strict=False))
        if all(NUMBER.fullmatch(stated.get(key, "")) for key in ("start", "increment")):
            return float(stated["start"]), float(stated["increment"])
    if time.is_counter():
        return 0.0, None
    in_header = unit_in_header("\n".join(map(",".join, header)))
    for unit in (given, time.time_unit(), read_title(time.name).unit, in_header):
        if unit is not None:
            return 0.0, float(f"1e{unit}")
    # Tektronix states the time between samples in seconds, among its settings.
    step = (times[-1] - times[0]) / (len(times) - 1)
    for name, value, *_ in (row for row in header if len(row) > 1):
        if (
            name.lower() == "sample interval"
            and NUMBER.fullmatch(value)
            and 0.5 * step < float(value) < 2 * step
        ):
            return 0.0, 1.0
    return 0.0, None
