"""Expands a [[grids]] table of a board file into its LEDs."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from . import tables
from .tables import Table

KEYS = ("chip", "rows", "columns", "channels", "name", "row-order", "column-order", "x", "y", "pitch")
_TERM = r"(?:(?:(\d{1,6})\*?)?(row|column|index)|(\d{1,6}))"
_SUM = re.compile(rf"[+-]?{_TERM}(?:[+-]{_TERM})*")


class Cell(NamedTuple):
    """One LED of a grid, with its channels as they would be written by hand."""

    name: str
    channels: list[str]
    x: float
    y: float


class Pattern:
    """Text with sums in braces, such as SW{3*row-2}/CS{column}."""

    def __init__(self, value: object) -> None:
        pieces = re.split(r"\{([^{}]*)\}", tables.text(value))
        self._texts = pieces[::2]
        sums = ["".join(piece.split()) for piece in pieces[1::2]]
        if re.search("[{}]", "".join(self._texts)) or not all(map(_SUM.fullmatch, sums)):
            raise ValueError(
                f"'{value}' has braces that hold no sum of row, column, index and whole numbers; "
                "write it like SW{3*row-2}/CS{column}"
            )
        self._sums = [
            [(int(sign + (factor or number or "1")), name) for sign, factor, name, number in terms]
            for terms in (re.findall(f"([+-]?){_TERM}", each) for each in sums)
        ]

    def filled(self, row: int, column: int, columns: int) -> str:
        values = {"row": row, "column": column, "index": (row - 1) * columns + column, "": 1}
        numbers = [str(sum(factor * values[name] for factor, name in terms)) for terms in self._sums]
        return "".join(text + number for text, number in zip(self._texts, [*numbers, ""], strict=True))


def cells(grid: Table, most: int) -> Iterator[Cell]:
    """The LEDs, row by row. A grid with more than `most` is an error."""
    grid.allow_only(KEYS)
    rows, columns = (
        grid.need(key, lambda value: tables.whole_number(value, 1), "4") for key in ("rows", "columns")
    )
    if rows * columns > most:
        raise grid.error(
            f"{rows} rows of {columns} are more LEDs than its chip has channels ({most}); "
            "check the counts, and give each chip its own grid",
            "rows",
        )
    channels = grid.need("channels", tables.listed(Pattern), '"SW{row}/CS{column}"')
    name = grid.get("name", Pattern) or Pattern("R{row}C{column}")
    left, top = (grid.get(key, tables.coordinate) or 0.0 for key in ("x", "y"))
    pitch = grid.get("pitch", tables.size) or 1.0
    wired_columns = _order(grid, "column-order", columns)
    for row, wired_row in enumerate(_order(grid, "row-order", rows)):
        for column, wired_column in enumerate(wired_columns):
            yield Cell(
                name.filled(row + 1, column + 1, columns),
                [channel.filled(wired_row, wired_column, columns) for channel in channels],
                left + column * pitch,
                top + row * pitch,
            )


def _order(grid: Table, key: str, count: int) -> list[int]:
    """The number that each row or column has in the channels' patterns."""
    order = grid.get(key, tables.listed(tables.whole_number))
    if order is not None and len(order) != count:
        raise grid.error(f"{key} has {len(order)} numbers; give {count}, one for each", key)
    return order or list(range(1, count + 1))
