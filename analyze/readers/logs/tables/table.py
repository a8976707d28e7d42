"""Splits a table of decoded results into rows and cells, as an analyzer or a spreadsheet saved it."""

import csv
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import UTC, datetime
from itertools import islice
from operator import itemgetter
from typing import NamedTuple

from ...sources.files import quoted
from ...sources.text import TextFile
from ..entries import Parser, line_error
from ..spool import Spool
from .cells import EXPORT_AGAIN, number

SEPARATORS = ",;\t|"

# A row's line number, and some of its cells.
Row = tuple[int, Sequence[str]]

_NUMBER = re.compile(r"[-+]?(?:[0-9]{1,16}(?:[.,][0-9]*)?|[.,][0-9]+)(?:e[-+]?[0-9]{1,2})?", re.IGNORECASE)
_DATE = re.compile(
    r"([0-9]{4}-[0-9]{2}-[0-9]{2}[T ][0-9]{2}:[0-9]{2}:[0-9]{2})(?:[.,]([0-9]+))?(Z|[-+][0-9]{2}:?[0-9]{2})?"
)


def cells_of(line: str, separator: str) -> list[str]:
    """Split a line into cells. An unclosed quote is data: it is how Saleae prints the byte 22h."""
    parts = line.split('"')
    if len(parts) % 2 and '""' not in line and separator not in "".join(parts[1::2]):
        cells = "".join(parts).split(separator)
    else:
        try:
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True, strict=True))
        except csv.Error:
            cells = [re.sub(r'^\s*"(.+)"\s*$', r"\1", cell) for cell in line.split(separator)]
    return list(map(str.strip, cells))


def plain_title(cell: str) -> str:
    """Normalize a column title: lower case, without spaces and underscores."""
    return re.sub(r"[\s_]", "", cell).lower()


class Heading:
    """A table's row of column titles, with its line number and its separator."""

    def __init__(self, line: int, separator: str, titles: list[str]) -> None:
        self.line, self.separator, self.titles = line, separator, titles

    @classmethod
    def find(cls, lines: list[str], plain_lines: list[str], wanted: list[str]) -> "Heading | None":
        """Find the first line that has all `wanted` titles, which are patterns for `plain_title` forms."""
        first_title = re.compile(wanted[0])
        for place, (line, plain) in enumerate(zip(lines, plain_lines, strict=True), 1):
            if first_title.search(plain):
                for separator in SEPARATORS:
                    heading = cls(place, separator, list(map(plain_title, cells_of(line, separator))))
                    if all(heading.column(title) is not None for title in wanted):
                        return heading
        return None

    def column(self, pattern: str) -> int | None:
        return next((index for index, title in enumerate(self.titles) if re.fullmatch(pattern, title)), None)


class Layout(NamedTuple):
    """How one tool writes its table.

    `titles` has the columns that mark the table, and `optional` the others. Each maps the parser's name for
    a column to a pattern for its `plain_title`.
    """

    format: str
    parser: "type[Table]"
    titles: Mapping[str, str]
    optional: Mapping[str, str] = {}
    usual_address_bits: int = 7
    nanoseconds_per_unit: int = 10**9  # of its times
    number: Callable[[str], int | None] = number  # parses one of the bytes that share a cell


class Table(Parser):
    """The base of the parsers for logs that are tables with a row of titles."""

    def __init__(self, text: TextFile, layout: Layout, heading: Heading) -> None:
        super().__init__(text)
        self.layout, self.heading = layout, heading
        self.format, self.usual_address_bits = layout.format, layout.usual_address_bits
        self._columns = {
            name: heading.column(title) for name, title in {**layout.titles, **layout.optional}.items()
        }

    def has_column(self, name: str) -> bool:
        return self._columns.get(name) is not None

    def kept_rows(self, *names: str, needed: int) -> Spool[Row]:
        """Return all `rows`, for a parser that must look through them before it can read the first."""
        kept: Spool[Row] = Spool()
        for row in self.rows(*names, needed=needed):
            kept.append(row, 2 + sum(map(len, row[1])) // 200)
        return kept

    def rows(self, *names: str, needed: int) -> Iterator[Row]:
        """Yield each row's line number and its cells in these columns, of which the first is the time.

        A row must have the first `needed` of these cells; the others default to "". Repeated titles and the
        remarks that people type between rows are skipped.
        """
        columns = [self._columns.get(name) for name in names]
        width = max(column or 0 for column in columns[:needed]) + 1
        pick = itemgetter(*(-1 if column is None else column for column in columns))
        padding = [""] * (len(self.heading.titles) + 1)
        for place, line in islice(self.lines(), self.heading.line, None):
            cells = cells_of(line, self.heading.separator)
            row = pick(cells + padding)
            if not _NUMBER.fullmatch(row[0]) and self._is_remark(cells, row):
                continue
            if len(cells) < width:
                raise line_error(place, f"the row is cut short of its {width} cells; {EXPORT_AGAIN}")
            yield place, row

    def time(self, line: int, cell: str) -> int:
        """Parse a time in the layout's unit or an ISO 8601 date, and return nanoseconds."""
        if _NUMBER.fullmatch(cell):
            return round(float(cell.replace(",", ".")) * self.layout.nanoseconds_per_unit)
        try:
            if date := _DATE.fullmatch(cell):
                moment = datetime.fromisoformat(date[1] + (date[3] or ""))
                self.is_dated = True
                whole = int(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp())
                return whole * 10**9 + int((date[2] or "").ljust(9, "0")[:9])
        except ValueError:
            pass
        raise line_error(line, f"{quoted(cell)} is not a time or an ISO 8601 date; {EXPORT_AGAIN}")

    def _is_remark(self, cells: list[str], row: Sequence[str]) -> bool:
        if list(map(plain_title, cells)) == self.heading.titles:
            return True
        return not any(re.search("[0-9]", cell) for cell in row[1:]) and not _DATE.fullmatch(row[0])
