"""A board as plain data. It is joined to the chips' outputs by their names.

A board keeps the mistakes of its map, so that a check can report them. Two LEDs may share a channel, a
channel may name a chip or an output that does not exist, and matrix positions may repeat or have no key.
"""

from dataclasses import dataclass, field
from pathlib import Path

COLOURS = ("red", "green", "blue")


@dataclass(frozen=True)
class Source:
    """The file that defines something, and the line if it is known."""

    path: Path
    line: int | None = None

    def __str__(self) -> str:
        return f"{self.path}:{self.line}" if self.line else str(self.path)


@dataclass(frozen=True)
class BoardChip:
    """An LED driver on a board.

    `part` is its name as for --chip, and `address` has 7 bits, or is None for a SemPulse chip. The resistors
    are in ohms, or None if the board does not give them. `bus` is None unless the board has several buses;
    those of a split keyboard are "left" and "right".
    """

    part: str
    address: int | None = None
    r_ext: float | None = None
    r_ref: float | None = None
    bus: str | None = None
    source: Source | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Channel:
    """One output of one chip.

    `chip` is an index into `Board.chips`, and `output` is a name such as SW1/CS2, C1-3 or BL1. Where the
    board names a chip that it does not have, `chip` is None. An output that the part lacks stays as written.
    """

    chip: int | None
    output: str


@dataclass(frozen=True)
class Led:
    """An LED, with its red, green and blue channels in that order, or with one channel.

    `x` and `y` are its centre, in key widths on a keyboard; y grows downwards. They are None if the board
    gives it no place. Only a key has a `width` and a `height`. `matrix` is the row and the column of its key
    in the switch matrix. `source` is where its channels are given, and `place_source` where its place is.
    """

    index: int
    name: str
    channels: tuple[Channel, ...]
    x: float | None = None
    y: float | None = None
    width: float | None = None
    height: float | None = None
    matrix: tuple[int, int] | None = None
    source: Source | None = field(default=None, compare=False)
    place_source: Source | None = field(default=None, compare=False)


@dataclass(frozen=True)
class Board:
    """A product's LED drivers and its LEDs, whose names are unique. `path` is what it was loaded from.

    A QMK keyboard lists channels in a table and places in a layout. `leds` has an LED for each row of the
    table, and `layout_length` is the number of places; it is None for a board that has only one list.
    `key_positions` are the matrix positions that have a key, or None if the board does not say.
    """

    name: str
    path: Path
    chips: tuple[BoardChip, ...]
    leds: tuple[Led, ...]
    layout_length: int | None = None
    key_positions: frozenset[tuple[int, int]] | None = None
    layout_source: Source | None = field(default=None, compare=False)
