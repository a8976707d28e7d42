"""Splits a table of decoded results into rows and cells, as an analyzer or a spreadsheet saved it."""

import csv
import re
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from itertools import islice
from operator import itemgetter

from ..sources.files import quoted
from ..sources.text import TextFile
from .entries import Parser, line_error

SEPARATORS = ",;\t|"
EXPORT_AGAIN = "export the table again"

_SECONDS = re.compile(r"[-+]?(?:[0-9]{1,12}(?:[.,][0-9]*)?|[.,][0-9]+)(?:e[-+]?[0-9]{1,2})?", re.IGNORECASE)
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
    def find(cls, lines: list[str], *wanted: str) -> "Heading | None":
        """Find the first line that has all `wanted` titles, which are patterns for `plain_title` forms."""
        for number, line in enumerate(lines, 1):
            if re.search(wanted[0], plain_title(line)):
                for separator in SEPARATORS:
                    heading = cls(number, separator, list(map(plain_title, cells_of(line, separator))))
                    if all(heading.column(title) is not None for title in wanted):
                        return heading
        return None

    def column(self, pattern: str) -> int | None:
        return next((index for index, title in enumerate(self.titles) if re.fullmatch(pattern, title)), None)


class Table(Parser):
    """The base of the parsers for logs that are tables with a row of titles."""

    def __init__(self, text: TextFile, heading: Heading) -> None:
        super().__init__(text)
        self.heading = heading

    def rows(self, *titles: str, needed: int) -> Iterator[tuple[int, Sequence[str]]]:
        """Yield each row's line number and its cells under `titles`, of which the first is the time.

        A row must have the first `needed` of these cells; the others default to "". Repeated titles and the
        remarks that people type between rows are skipped.
        """
        columns = [self.heading.column(title) for title in titles]
        width = max(column or 0 for column in columns[:needed]) + 1
        pick = itemgetter(*(-1 if column is None else column for column in columns))
        padding = [""] * (len(self.heading.titles) + 1)
        for number, line in islice(self.lines(), self.heading.line, None):
            cells = cells_of(line, self.heading.separator)
            row = pick(cells + padding)
            if not _SECONDS.fullmatch(row[0]) and self._is_remark(cells, row):
                continue
            if len(cells) < width:
                raise line_error(number, f"the row is cut short of its {width} cells; {EXPORT_AGAIN}")
            yield number, row

    def time(self, line: int, cell: str) -> int:
        """Parse a time in seconds or an ISO 8601 date, and return nanoseconds."""
        if _SECONDS.fullmatch(cell):
            return round(float(cell.replace(",", ".")) * 1e9)
        try:
            if date := _DATE.fullmatch(cell):
                moment = datetime.fromisoformat(date[1] + (date[3] or ""))
                self.is_dated = True
                whole = int(moment.replace(tzinfo=moment.tzinfo or UTC).timestamp())
                return whole * 10**9 + int((date[2] or "").ljust(9, "0")[:9])
        except ValueError:
            pass
        raise line_error(line, f"{quoted(cell)} is not a time in seconds or ISO 8601; {EXPORT_AGAIN}")

    def _is_remark(self, cells: list[str], row: Sequence[str]) -> bool:
        if list(map(plain_title, cells)) == self.heading.titles:
            return True
        return not any(re.search("[0-9]", cell) for cell in row[1:]) and not _DATE.fullmatch(row[0])
