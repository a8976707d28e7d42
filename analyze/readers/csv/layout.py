"""Works out a CSV file's layout from its first lines: its writer, separator, columns and channel names."""

import csv
import re
from contextlib import closing
from dataclasses import dataclass
from fractions import Fraction
from itertools import islice
from typing import NamedTuple

from ...errors import LedlintError
from ..edges.rates import rate_in_header
from ..sources.files import decoded, quoted
from ..sources.limits import MAX_CHANNELS, MAX_HEADER_BYTES, MIB, check_channel_count
from ..sources.refusals import ANALOG_ONLY, DECODED_TABLE, NO_SAMPLES, UNKNOWN
from ..sources.text import TextFile
from ..sources.time_units import bare_unit, read_title, unit_in_header
from .writers import SIGROK, WORD_RADIXES, Writer, writer_of

LEVEL = re.compile(r"([01])(?:[.,]0+)?(?:e[-+]?0+)?|(true|high)|false|low", re.IGNORECASE)

_SEPARATORS = "\t;|,"  # The comma comes last, because it can also be a decimal mark.
_PREVIEW_ROWS = 200
_NUMBER = re.compile(
    r"[-+]?(?:\d+(?:[.,]\d*)?|[.,]\d+)(?:e[-+]?\d+)?(?: ?[mu\u00b5\u03bcnp]?s)?|\d{4}-\d\d-\d\d[T ]\d.*",
    re.IGNORECASE,
)
# What a row of units has under the title of a logic channel.
_NO_UNIT = re.compile(r"\W*(?:1|v|bit|bool|logic|level|digital|state|none|n/a)?\W*", re.IGNORECASE)
_DECODED = re.compile(
    r'packet id|analyzer name|decoded protocol|start_time|^"?id"?[,;\t] ?"?time', re.IGNORECASE
)
_STATED_RATE = re.compile(r"[;#] ?Sample ?rate: ?([^,;\n]*(?:[,;] ?\d[^,;\n]*)?)", re.IGNORECASE)


class WordColumn(NamedTuple):
    """A column that holds all channels as the bits of one number."""

    column: int
    radix: int
    channel_title: str


@dataclass(frozen=True)
class Layout:
    """How a CSV file of logic levels is laid out. It has either `channels` or a `word` column."""

    writer: Writer
    separator: str
    body_offset: int
    width: int  # cells in a row
    time_column: int | None
    time_title: str
    header_unit: int | None  # the unit of time in a row of units, or in a remark
    first_times: list[str]
    channels: dict[int, str]  # the channel names, by column
    word: WordColumn | None
    stated_samplerate: str | None  # the rate in an analyzer's own comment, which must make sense
    mentioned_samplerate: Fraction | None  # a rate that any other title row gives
    stated_rows: int | None

    @property
    def format(self) -> str:
        return self.writer.format

    @property
    def first_counts(self) -> list[int]:
        """The first times if they are all whole numbers, and otherwise none."""
        if self.writer is SIGROK:
            counts = [whole_number(cell) for cell in self.first_times]
        else:
            counts = [int(cell) if re.fullmatch(r"[0-9]{1,18}", cell) else -1 for cell in self.first_times]
        return counts if -1 not in counts else []


def whole_number(cell: str) -> int:
    """Parse a whole number that a spreadsheet may have respelt, as 40.0 or 4.88E+02.

    Anything else gives -1.
    """
    if not re.fullmatch(r"[0-9]{1,18}(?:[.,][0-9]{0,18})?(?:[eE]\+?[0-9]{1,2})?", cell):
        return -1
    number = Fraction(cell.replace(",", "."))
    return int(number) if number.denominator == 1 and number < 10**18 else -1


def read_layout(text: TextFile) -> Layout:
    lines, is_whole = _first_lines(text)
    start, separator = _first_row(lines, is_whole)
    title_line, start, unit = _titles_and_unit(lines, start, separator)
    titles = _cells(lines[title_line], separator) if title_line is not None else []
    comments = "\n".join(_restored_comment(line, separator) for line in map(decoded, lines[:start]))
    listed = re.search(r"^; ?Channels \(\d+/\d+\): (.*)", comments, re.MULTILINE | re.IGNORECASE)
    names = [name.strip() for name in listed[1].split(", ")] if listed else []
    # sigrok's channels are often called 0 and 1, which makes its titles look like a row of levels.
    if not titles and names and _cells(lines[start], separator) == names:
        titles, start = names, start + 1

    body = (_cells(line, separator) for line in islice(lines, start, None) if _is_content(line))
    rows = list(islice(body, _PREVIEW_ROWS))
    if not rows:
        raise LedlintError(NO_SAMPLES)
    first = next(line for line in islice(lines, start, None) if _is_content(line))
    width = max(len(rows[0]), min(len(titles), first.count(separator.encode()) + 1))
    check_channel_count(width - 1)
    columns = [[row[index] if index < len(row) else "" for row in rows] for index in range(width)]
    writer = writer_of(comments, titles)
    time_column = _time_column(titles, columns)
    titles = _titles_for_columns(titles, names, width)
    channels = _channels(writer, titles, names, columns, time_column)
    word = _word(writer, comments, titles, columns)
    if not channels and not word:
        is_analog = all(_NUMBER.fullmatch(cell) for cell in rows[0] if cell)
        raise LedlintError(ANALOG_ONLY if is_analog else DECODED_TABLE)
    rate, count = _STATED_RATE.search(comments), re.search(r"^#Samples: (\d{1,15})\b", comments, re.MULTILINE)
    return Layout(
        writer=writer,
        separator=separator,
        body_offset=sum(map(len, lines[:start])) + start,
        width=width,
        time_column=time_column,
        time_title="" if time_column is None else titles[time_column],
        header_unit=unit_in_header(comments) if unit is None else unit,
        first_times=[] if time_column is None else columns[time_column],
        channels={} if word else channels,
        word=word,
        stated_samplerate=re.sub(r"[,;] ?", ".", rate[1]) if rate else None,
        mentioned_samplerate=rate_in_header(comments),
        stated_rows=int(count[1]) if count else None,
    )


def _first_lines(text: TextFile) -> tuple[list[bytes], bool]:
    """Return the header and some rows, and whether they are the whole file."""
    start = b""
    with closing(text.blocks()) as blocks:
        for _, data in blocks:
            if len(start) > MAX_HEADER_BYTES:
                return start.split(b"\n")[:-1], False
            start += data
    return start.split(b"\n")[:-1], True


def _first_row(lines: list[bytes], is_whole: bool) -> tuple[int, str]:
    """Return the index of the first line that starts with a number, and its separator."""
    titled = False
    for number, line in enumerate(lines):
        if not _is_content(line):
            continue
        words = decoded(line[:4096])
        if re.match(r'(?i)[\s",;|]*(?:[-+.\d]|true|false)', words) and (separator := _separator_of_row(line)):
            return number, separator
        if _DECODED.search(words):
            raise LedlintError(DECODED_TABLE)
        titled = titled or bool(re.match(r'"?(?:time ?[\[(]|logic\b)', words, re.IGNORECASE))
        if titled and re.match(r'"?\d[^,;\t]*"?[,;\t]', words):
            raise LedlintError(
                f"line {number + 1}: {quoted(words)} does not start with a time in seconds or ISO 8601; "
                "give the analyzer's own export"
            )
    if not is_whole:
        raise LedlintError(
            f"no rows of samples within the header limit of {MAX_HEADER_BYTES // MIB} MiB: {UNKNOWN}"
        )
    raise LedlintError(NO_SAMPLES if titled else UNKNOWN)


def _separator_of_row(line: bytes) -> str | None:
    for separator in _SEPARATORS:
        cells = [cell for cell in _cells(line, separator) if cell] if separator.encode() in line else []
        if len(cells) > 1 and (_NUMBER.fullmatch(cells[0]) or all(map(LEVEL.fullmatch, cells))):
            return separator
    return "," if line.strip(b'", ') in (b"0", b"1") else None


def _titles_and_unit(lines: list[bytes], start: int, separator: str) -> tuple[int | None, int, int | None]:
    """Like `_title_line`, and also return the unit of time if a row of units stands below the titles."""
    above = [number for number in range(start) if _is_content(lines[number])]
    if len(above) > 1:
        titles, cells = (_cells(lines[number], separator) for number in above[-2:])
        named = [cell for cell in cells if not _NO_UNIT.fullmatch(cell)]
        # sigrok's own titles look like a row of units.
        is_sigrok = "logic" in cells and not any(map(_names_time, titles))
        if (
            len(named) == 1
            and len(titles) > 1
            and not is_sigrok
            and (unit := bare_unit(named[0])) is not None
        ):
            return above[-2], start, unit
    return *_title_line(lines, start, separator), None


def _title_line(lines: list[bytes], start: int, separator: str) -> tuple[int | None, int]:
    """Return the index of the line of column titles, if any, and that of the first row."""
    above = [number for number in range(start) if _is_content(lines[number])]
    for number in reversed(above):
        if any(_names_time(cell) or cell == "logic" for cell in _cells(lines[number], separator)):
            return number, number + 1
    first = _cells(lines[start], separator)
    if len(first) > 2 and all(map(str.isdigit, first)) and len(set(first)) == len(first) and first[-1] != "1":
        following = next((_cells(line, separator) for line in lines[start + 1 :] if _is_content(line)), [])
        if all(map(LEVEL.fullmatch, following)):
            return start, start + 1
    if above and sum(map(bool, _cells(lines[above[-1]], separator))) >= sum(map(bool, first)):
        return above[-1], start
    return None, start


def _names_time(cell: str) -> bool:
    """Whether a cell is the title of a time column. A setting's value, such as "10 ns", is not."""
    return read_title(cell).names_time and not _NUMBER.fullmatch(cell)


def _is_content(line: bytes) -> bool:
    return bool(line.strip(b' \t",;|')) and not re.match(rb'\s*"?(?:#|; ?[A-Za-z]|sep=)', line)


def _cells(line: bytes, separator: str) -> list[str]:
    """Split a line into cells, and drop the empty ones at its end."""
    check_channel_count(line.rstrip(separator.encode()).count(separator.encode()), 4 * MAX_CHANNELS)
    try:
        cells = next(csv.reader([decoded(line)], delimiter=separator, skipinitialspace=True), [])
    except csv.Error:
        return []
    cells = [cell.strip() for cell in cells]
    while cells and not cells[-1]:
        cells.pop()
    return cells


def _restored_comment(line: str, separator: str) -> str:
    """Restore a comment that a spreadsheet has cut into cells."""
    line = line.replace('"', "").replace("\u00a0", " ").strip().rstrip(separator)
    return line[:1] + re.sub(f"[{separator}] ?", ", ", line[1:]) if separator != "," else line


def _time_column(titles: list[str], columns: list[list[str]]) -> int | None:
    # A channel may be called T or S, so a column of levels is not the time, whatever its title.
    titled = [
        index
        for index, (title, cells) in enumerate(zip(titles, columns, strict=False))
        if read_title(title).names_time and (len(title) > 3 or not all(map(LEVEL.fullmatch, cells)))
    ]
    if titled:
        return min(titled, key=lambda index: read_title(titles[index]).counts_samples)
    first = next((index for index, cells in enumerate(columns) if any(cells)), 0)
    if "logic" in titles or not columns:
        return None
    # An untitled first column is the time if at least half of its cells are not levels.
    others = sum(not LEVEL.fullmatch(cell) for cell in columns[first])
    return first if 2 * others >= len(columns[first]) else None


def _titles_for_columns(titles: list[str], names: list[str], width: int) -> list[str]:
    """Return a title for each column. An unquoted comma in a name shifts the titles after it."""
    if len(titles) <= width:
        return titles + [""] * (width - len(titles))
    if len(names) in (width, width - 1):
        return titles[: width - len(names)] + names
    raise LedlintError(
        f"the header has {len(titles)} titles but the rows have {width} cells; "
        "remove separators from the channel names, or save the capture again"
    )


def _channels(
    writer: Writer, titles: list[str], names: list[str], columns: list[list[str]], time_column: int | None
) -> dict[int, str]:
    data = range(0 if time_column is None else time_column + 1, len(columns))
    if not data:  # time comes last
        data = range(len(columns) - 1)
    if "logic" in titles:
        logic = [index for index in data if titles[index] == "logic"]
    else:
        logic = [index for index in data if _holds_levels(columns[index], writer)]
        logic = [index for index in logic if titles[index] not in writer.other_columns]
    listed = dict(zip(data, names, strict=False)) if len(names) <= len(data) else {}
    return {
        index: (titles[index] if titles[index] != "logic" else "") or listed.get(index) or f"D{number}"
        for number, index in enumerate(logic)
    }


def _holds_levels(cells: list[str], writer: Writer) -> bool:
    """Whether a column holds levels. A few other cells count as damage, which is reported later."""
    levels = sum(bool(LEVEL.fullmatch(cell)) or (cell in ("X", "x") and writer.x_is_gap) for cell in cells)
    others = len(cells) - levels - cells.count("")
    return levels > 0 and others <= max(1, len(cells) * writer.damaged_share)


def _word(writer: Writer, comments: str, titles: list[str], columns: list[list[str]]) -> WordColumn | None:
    if len(columns) != 2:
        return None
    if radix := WORD_RADIXES.get(titles[1].replace(" ", "").lower()):
        return WordColumn(1, radix, "Channel")
    if writer.raw_data and all(map(str.isdigit, columns[1])):
        pattern, channel_title = writer.raw_data
        if re.search(pattern, f"{comments}\n{titles[1]}"):
            return WordColumn(1, 10, channel_title)
    return None
