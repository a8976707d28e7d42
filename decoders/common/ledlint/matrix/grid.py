"""The LEDs of a matrix: their names, and their places.

A dot is an index into the chip's PWM registers, counted from 0, and stands for that register's LED. Some
chips have gaps in their PWM registers, so a dot may have no LED.
"""

from ..fields import numbered

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence


class Grid:
    """The rows and columns of a matrix, and the dot at each crossing.

    `dots` lists the dots of each row (scan line), and `size` is the number of dots, gaps included. An LED's
    name is made of the prefixes `row` and `column` with `joint` between them, as in SW1/CS2.
    """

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
        # The row and column of each dot that has an LED, counted from 0.
        self.places = {dot: (y, x) for y, line in enumerate(dots) for x, dot in enumerate(line)}
        self._joint = joint
        self._column = column

    def name(self, dot: "int") -> "str | None":
        if dot not in self.places:
            return None
        y, x = self.places[dot]
        return self.rows[y] + self._joint + self.columns[x]

    def leds(self) -> "list[tuple[int, str]]":
        """Returns the dot and the name of each LED, row by row."""
        return [(dot, self.name(dot) or "") for line in self.dots for dot in line]

    def group_name(self, dots: "Sequence[int]") -> "str":
        """Names several LEDs of one row, as in SW1/CS1-3,6. If the joint is a hyphen, it is C1-(1-3,6)."""
        columns = numbered(self._column, [self.places[dot][1] + 1 for dot in dots])
        if self._joint == "-" and len(dots) > 1:
            columns = "({})".format(columns)
        return self.rows[self.places[dots[0]][0]] + self._joint + columns

    def by_row(self, values: "Sequence[int]") -> "bytes":
        """Takes a value for each row, and returns a byte for each dot with the value of its row."""
        found = bytearray(self.size)
        for line, value in zip(self.dots, values):
            for dot in line:
                found[dot] = value
        return bytes(found)


def regular(rows: "int", columns: "int") -> "list[range]":
    """Returns the dots of a matrix whose registers run row by row, with no gaps."""
    return [range(row * columns, (row + 1) * columns) for row in range(rows)]
