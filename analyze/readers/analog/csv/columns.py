"""Works out the layout of an oscilloscope's CSV file: where its rows start, and what each column holds.

Headers differ from maker to maker, so the rows and columns are found from the numbers. Titles then say what
the numbers are.
"""

import re
from collections import Counter
from contextlib import closing
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from ...sources.text import TextFile
from ...sources.time_units import TIME_UNITS, read_title
from .cells import LONGEST_ROW, cell_at, quantity, split
from .header import Header, Title

_SEPARATORS = "\t;,"  # The comma comes last, because it can also be a decimal mark.
# The columns are judged on the first rows, and on as many again from all over the file's first block.
_PREVIEW_ROWS = 100
_LAST_ROWS, _FIRST_ROWS = 50, 3
_MOST_TITLE_ROWS = 100
_LEVEL_WORD = re.compile(r"true|false|high|low|x", re.IGNORECASE)


class Column(NamedTuple):
    """A column of numbers, with the values of some of its first rows."""

    place: int
    title: Title
    values: list[float]
    has_cell_units: bool

    def has_fractions(self) -> bool:
        """Whether several values have fractions. A single one may be damage in a column of levels."""
        return sum(not value.is_integer() for value in self.values) > 1

    def has_only_levels(self) -> bool:
        return set(self.values) <= {0, 1}

    def rises(self) -> bool:
        """Whether it could be the time. A few falls are damage, or a second sweep, and are reported later."""
        falls = sum(later < earlier for earlier, later in pairwise(self.values))
        rises = sum(later > earlier for earlier, later in pairwise(self.values))
        return 4 * falls < rises and not (self.has_only_levels() and len(self.values) > 2)


class TimeBase(NamedTuple):
    """What the file says about the times of its rows."""

    column: Column | None  # It holds times or counts the rows.
    title: str
    unit_s: float | None  # None where the rows are only counted, or have no such column
    has_unit: bool  # false if the column may hold times, and nothing gives their unit
    # These two are the settings in the header.
    start_s: float | None
    step_s: float | None


@dataclass(frozen=True)
class Columns:
    """The layout of an oscilloscope's CSV file."""

    separator: str
    body_offset: int
    time: TimeBase
    channels: list[Column]  # Each holds volts, levels or a digital pod.
    left_out: dict[str, str]  # what each other column holds, by its title
    has_level_words: bool  # whether a column has levels such as "true", which only the logic reader knows

    def titles_show_scope(self) -> bool:
        """A logic channel may have a name such as "EN (V)", so one such title over levels shows nothing."""
        titled = [each for each in self.channels if each.title.unit_v()]
        return (
            len(titled) == len(self.channels)
            or not all(each.has_only_levels() for each in titled)
            or any(each.title.first_pod_input() is not None for each in self.channels)
        )

    def cells_show_volts(self) -> bool:
        return any(each.has_fractions() for each in self.channels)


def read_columns(text: TextFile, time_unit: int | None) -> Columns | None:
    """Return the layout, or None unless the file is a table of numbers. `time_unit` is the user's."""
    with closing(text.blocks()) as blocks:
        lines = next(blocks, (1, b""))[1].split(b"\n")[:-1]
    if _are_bare_levels(lines):
        return None
    filled = [number for number, line in enumerate(lines) if line.strip(b' \t",;')]
    if not filled or len(lines[filled[-1]]) > LONGEST_ROW:
        return None
    separator = next((each for each in _SEPARATORS if each.encode() in lines[filled[-1]]), ",")
    last = [split(lines[number], separator) for number in filled[-_LAST_ROWS:]]
    numeric = [place for place in range(max(map(len, last))) if 2 * _count_numbers(last, place) > len(last)]
    has_level_words = any(_LEVEL_WORD.fullmatch(cell) for row in last[1:][-_FIRST_ROWS:] for cell in row)
    if has_level_words and len(numeric) < 2:
        return None
    above = _rows_above([lines[number] for number in filled], separator, numeric) if numeric else None
    if above is None:
        return None
    rest = filled[len(above) :]
    chosen = rest[:_PREVIEW_ROWS] + rest[_PREVIEW_ROWS :: len(rest) // _PREVIEW_ROWS + 1]
    body = [split(lines[number], separator) for number in chosen]
    header = Header([row for row in above if any(row)], body)
    columns = [_column(place, title, body) for place, title in header.titles(numeric).items()]
    time = _time_base(header, columns, time_unit)
    channels, left_out = _channels(header, columns, time.column)
    if not (channels or left_out) or (time.column and len(time.column.values) < 2):
        return None
    offset = sum(map(len, lines[: rest[0]])) + rest[0]
    return Columns(separator, offset, time, channels, left_out, has_level_words)


def _are_bare_levels(lines: list[bytes]) -> bool:
    """Whether the rows hold nothing but 0 and 1.

    Such files are common, and their first block has many rows.
    """
    digits = set(b"".join(lines[_MOST_TITLE_ROWS:]).translate(None, b",;\t "))
    return bool(digits) and digits <= set(b"01")


def _count_numbers(rows: list[list[str]], place: int) -> int:
    return sum(quantity(cell_at(row, place)) is not None for row in rows)


def _rows_above(lines: list[bytes], separator: str, numeric: list[int]) -> list[list[str]] | None:
    """Return the rows above the first of several that start with a number, or None if there are no such.

    Title rows can hold numbers too, but not in several successive rows. A row whose first number is only
    misspelt counts as data, so that it is reported rather than skipped.
    """
    above: list[list[str]] = []
    for number, line in enumerate(lines):
        row = split(line, separator)
        first, *others = (cell_at(row, place) for place in numeric)
        if re.match(r"\W*\d", first):
            following = [split(each, separator) for each in lines[number : number + _FIRST_ROWS]]
            has_samples = others and all(quantity(each) or _LEVEL_WORD.fullmatch(each) for each in others)
            if has_samples or _count_numbers(following, numeric[0]) == len(following):
                return above
        above.append(row)
    return None


def _column(place: int, title: Title, rows: list[list[str]]) -> Column:
    cells = [cell for row in rows if (cell := quantity(cell_at(row, place)))]
    units = [cell.unit for cell in cells if cell.unit]
    has_units = 2 * len(units) > len(cells)
    unit = max(sorted(set(units)), key=units.count) if has_units else title.unit
    return Column(place, title._replace(unit=unit), [cell.value for cell in cells], has_units)


def _is_clock(column: Column) -> bool:
    """A logic channel may be called T or S, so a short title does not make a column of levels the time."""
    title = column.title
    return (title.is_time() or title.is_counter()) and not (
        len(title.text) < 3 and not title.unit and column.has_only_levels()
    )


def _time_base(header: Header, columns: list[Column], given_unit: int | None) -> TimeBase:
    start_s, step_s = header.start_s(), header.step_s()
    clocks = sorted(
        filter(_is_clock, columns), key=lambda each: (not each.title.is_named_time(), each.title.is_counter())
    )
    first = columns[0]
    if not clocks and len(columns) > 1 and first.rises() and not first.title.is_channel():
        clocks = [first]
    if not clocks:
        return TimeBase(None, "", None, True, start_s, step_s)
    column = clocks[0]
    title, times = column.title, column.values
    are_whole = all(each.is_integer() for each in times)
    units = (
        0 if column.has_cell_units else None,
        given_unit,
        title.time_unit(),
        read_title(title.name).unit,
        header.time_unit(),
    )
    unit_s = next((float(f"1e{unit}") for unit in units if unit is not None), None)
    counts = title.is_counter() or bool(
        step_s and are_whole and title.time_unit() is None and start_s is not None
    )
    if counts:
        unit_s = None
    elif unit_s is None and step_s and len(times) > 1:
        # The stated step shows the unit of the times. The first rows follow each other.
        successive = times[:_PREVIEW_ROWS]
        ratio = (successive[-1] - successive[0]) / (len(successive) - 1) / step_s
        scales = (float(f"1e{unit}") for unit in TIME_UNITS.values())
        unit_s = next((scale for scale in scales if 0.5 < ratio * scale < 2), None)
    has_unit = counts or unit_s is not None
    if not has_unit and not are_whole:
        unit_s = 1.0
    text = f"{title.name} ({title.unit})" if title.unit else title.name
    return TimeBase(column, text, unit_s, has_unit, start_s, step_s)


def _channels(
    header: Header, columns: list[Column], time: Column | None
) -> tuple[list[Column], dict[str, str]]:
    """Return the columns to read, each with a name, and what the others hold."""
    # Some instruments repeat the times beside each channel.
    data = [
        each
        for each in columns
        if not (each is time or _is_clock(each) or (time and each.values == time.values))
    ]
    listed = header.listed_channels()
    names = dict(zip((each.place for each in data), listed, strict=False)) if len(listed) == len(data) else {}
    states_volts = any(each.title.unit_v() and not each.has_only_levels() for each in data)
    has_plain = any(not (each.title.other_content() or each.title.other_quantity()) for each in data)
    titled = Counter((each.title.name, each.title.unit) for each in data)
    channels: list[Column] = []
    left_out = {}
    for column in data:
        title = column.title
        content = title.other_quantity() or (title.other_content() if has_plain else None)
        if column.has_only_levels() and not states_volts:
            content = None  # It is a logic channel with a name such as "R/W".
        if states_volts and not (content or title.is_channel() or column.has_only_levels()):
            content = "no unit of voltage"
        if content:
            left_out[title.text or f"column {column.place + 1}"] = content
            continue
        is_shared = title.name == "logic" or titled[title.name, title.unit] > 1
        own = "" if is_shared else title.name
        name = header.label(column.place) or own or names.get(column.place) or f"CH{len(channels) + 1}"
        channels.append(column._replace(title=title._replace(name=name)))
    return channels, left_out
