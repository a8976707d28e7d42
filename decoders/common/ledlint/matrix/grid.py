"""The LEDs of a matrix: their names, and their places.

A dot is an LED's index in the order of the PWM registers. A dot need not have an LED.
"""

from ..fields import numbered

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence


class Grid:
    """`dots` has a row for each scan line. An LED is named by `row`, `joint` and `column`, as in SW1/CS2."""

    def __init__(
        self,
        dots: "Sequence[Sequence[int]]",
        size: "int",
        row: "str" = "SW",
        joint: "str" = "/",
        column: "str" = "CS",
    ) -> "None":
        self.dots = dots
        self.size = size
        self.rows = [row + str(number + 1) for number in range(len(dots))]
        self.columns = [column + str(number + 1) for number in range(len(dots[0]))]
        self.places = {dot: (y, x) for y, line in enumerate(dots) for x, dot in enumerate(line)}
        self._joint = joint
        self._column = column

    def name(self, dot: "int") -> "str | None":
        if dot not in self.places:
            return None
        y, x = self.places[dot]
        return self.rows[y] + self._joint + self.columns[x]

    def leds(self) -> "list[tuple[int, str]]":
        """Dot and name, row by row."""
        return [(dot, self.name(dot) or "") for line in self.dots for dot in line]

    def group_name(self, dots: "Sequence[int]") -> "str":
        """Of LEDs in one row: SW1/CS1-3,6, or C1-(1-3,6) where the joint is itself a hyphen."""
        columns = numbered(self._column, [self.places[dot][1] + 1 for dot in dots])
        if self._joint == "-" and len(dots) > 1:
            columns = "({})".format(columns)
        return self.rows[self.places[dots[0]][0]] + self._joint + columns

    def by_row(self, values: "Sequence[int]") -> "bytes":
        """A byte for each dot, from one for each row."""
        found = bytearray(self.size)
        for line, value in zip(self.dots, values):
            for dot in line:
                found[dot] = value
        return bytes(found)


def regular(rows: "int", columns: "int") -> "list[range]":
    """The dots of a matrix whose registers run row by row, with no gaps."""
    return [range(row * columns, (row + 1) * columns) for row in range(rows)]
