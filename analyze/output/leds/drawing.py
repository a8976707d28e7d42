"""Draws a board's LEDs in their places, for a colour terminal.

A key is a coloured tile with its name on it, and any other LED is a dot. Where two would cover each other,
the later one moves to the nearest free cell, so that none is hidden.
"""

import math
import re
from collections.abc import Iterator
from itertools import count, groupby, pairwise
from typing import NamedTuple
from unicodedata import combining, east_asian_width

from ...commands.leds.states import LedState
from ...commands.levels import FULL_PWM

Rgb = tuple[int, int, int]

_INDENT = "  "
_MOST_COLUMNS, _MOST_ROWS = 120, 60
# A key takes at most this many columns with its gap, and one more LED of a matrix that many.
_KEY_COLUMNS, _DOT_COLUMNS = 7, 3
# A character is about this many times as high as wide.
_CELL_SHAPE = 2.5
# PWM is linear in light, and a screen's values are not.
_GAMMA = 2.2
_DARK: Rgb = (48, 48, 48)
_GREY: Rgb = (138, 138, 138)
_BLACK: Rgb = (0, 0, 0)
_WHITE: Rgb = (255, 255, 255)
# The shares of red, green and blue in brightness, and the brightness from which black text reads better.
_LUMA, _BLACK_TEXT_FROM = (0.2126, 0.7152, 0.0722), 0.18
# Each colour's steps in the cube of a terminal with 256 colours, and the number of the cube's first entry.
_CUBE_STEPS, _CUBE_START = (0, 95, 135, 175, 215, 255), 16
_CUBE_DARK = 236


class Terminal(NamedTuple):
    """A colour terminal: its width, and whether it has 24-bit colour or only 256 colours."""

    columns: int
    has_true_colour: bool


class _Cell(NamedTuple):
    """One character of the drawing. A colour of None is the terminal's own."""

    char: str
    ink: Rgb | None = None
    ground: Rgb | None = None


class _Box(NamedTuple):
    """The edges of a key, or the place of another LED, in the board's units."""

    left: float
    top: float
    right: float
    bottom: float

    @classmethod
    def of(cls, state: LedState) -> "_Box":
        led = state.led
        x, y, half_width, half_height = led.x or 0, led.y or 0, (led.width or 0) / 2, (led.height or 0) / 2
        return cls(x - half_width, y - half_height, x + half_width, y + half_height)


class _Canvas:
    """The cells of the drawing, by row and column."""

    def __init__(self, columns: int) -> None:
        self.cells: dict[tuple[int, int], _Cell] = {}
        self._columns = columns

    def put_key(self, state: LedState, rows: range, columns: range) -> None:
        free = [each for each in columns if all((row, each) not in self.cells for row in rows)]
        if not free:
            self.put_dot(state, rows[0], columns[len(columns) // 2])
            return
        ground = _screen_colour(state)
        ink = _GREY if ground == _DARK else _BLACK if _brightness(ground) > _BLACK_TEXT_FROM else _WHITE
        mark = "?" * (state.shown() is None)
        name = mark + _shortened("".join(map(_one_cell, state.led.name)), len(free) - len(mark))
        for row in rows:
            text = (name if row == rows[0] else "").center(len(free))
            self.cells |= {(row, at): _Cell(char, ink, ground) for at, char in zip(free, text, strict=True)}

    def put_dot(self, state: LedState, row: int, column: int) -> None:
        colour = _screen_colour(state)
        char = "?" if state.shown() is None else "\N{BLACK CIRCLE}" if state.is_lit() else "\N{MIDDLE DOT}"
        self.cells[self._free_cell_near(row, column)] = _Cell(char, _GREY if colour == _DARK else colour)

    def _free_cell_near(self, row: int, column: int) -> tuple[int, int]:
        for reach in count():
            for down in sorted(range(-reach, reach + 1), key=abs, reverse=True):
                across = reach - abs(down)
                for cell in ((row + down, column + across), (row + down, column - across)):
                    if cell not in self.cells and 0 <= cell[1] < self._columns:
                        return cell
        raise AssertionError("there is no last row")


def draw_leds(states: list[LedState], terminal: Terminal) -> Iterator[str]:
    """Yields the lines of the drawing. Each of the LEDs must have a place."""
    width = max(min(terminal.columns, _MOST_COLUMNS) - len(_INDENT) - 1, _KEY_COLUMNS)
    boxes = [_Box.of(state) for state in states]
    left, top = min(box.left for box in boxes), min(box.top for box in boxes)
    across, down = _scales(boxes, width - 1)
    canvas = _Canvas(width)
    for state, box in sorted(zip(states, boxes, strict=True), key=lambda pair: not pair[0].led.width):
        columns = _cells((box.left - left) * across, (box.right - left) * across)
        rows = _cells((box.top - top) * down, (box.bottom - top) * down)
        if state.led.width:
            canvas.put_key(state, rows, columns)
        else:
            canvas.put_dot(state, rows[0], columns[0])
    used_rows = [row for row, _ in canvas.cells]
    for row in range(min(used_rows), max(used_rows) + 1):
        last = max((column for column in range(width) if (row, column) in canvas.cells), default=-1)
        cells = (canvas.cells.get((row, column), _Cell(" ")) for column in range(last + 1))
        runs = groupby(cells, lambda cell: (cell.ink, cell.ground))
        line = "".join(_painted("".join(cell.char for cell in run), *look, terminal) for look, run in runs)
        yield _INDENT + line if line else ""


def _scales(boxes: list[_Box], columns: int) -> tuple[float, float]:
    """The columns and the rows for one unit of the board."""
    width = max(box.right for box in boxes) - min(box.left for box in boxes)
    height = max(box.bottom for box in boxes) - min(box.top for box in boxes)
    keys = sorted(box.bottom - box.top for box in boxes if box.right > box.left)
    if keys:
        # The usual key gets one row and a gap.
        pitch, most_columns, rows = keys[len(keys) // 2], _KEY_COLUMNS, 2.0
    else:
        places = (sorted({box.left for box in boxes}), sorted({box.top for box in boxes}))
        pitch = min((high - low for each in places for low, high in pairwise(each)), default=1)
        most_columns, rows = _DOT_COLUMNS, 1.0
    for_pitch = min(most_columns, columns * pitch / (width or pitch))
    if for_pitch >= 1:
        # Whole columns keep a regular layout regular.
        for_pitch = math.floor(for_pitch)
    else:
        rows = for_pitch / _CELL_SHAPE
    return for_pitch / pitch, min(rows / pitch, _MOST_ROWS / (height or pitch))


def _cells(start: float, end: float) -> range:
    """The cells between two edges, without the last, which is the gap before the next key."""
    first, beyond = math.floor(start + 0.5), math.floor(end + 0.5)
    return range(first, max(first + 1, beyond - 1))


def _shortened(name: str, room: int) -> str:
    """Keeps the end of a name, which tells F10 from F11, and Left Ctrl from Left Alt."""
    if len(name) <= room:
        return name
    name = re.sub(r" \(\d+\)$", "", name)
    match = re.fullmatch(r"(.+) (\S+)|(.*?)(\d+)", name)
    if not match:
        return name[:room]
    start, end = (match[1], match[2][: max(room - 1, 0)]) if match[1] else (match[3], match[4][:room])
    return start[: room - len(end)].rstrip() + end


def _one_cell(char: str) -> str:
    return char if char.isprintable() and east_asian_width(char) not in "WF" and not combining(char) else "_"


def _screen_colour(state: LedState) -> Rgb:
    """An LED that may be shining is drawn in the colour that it is set to."""
    values = state.shown() or state.asked()
    if not values or not any(values):
        return _DARK
    red, green, blue = (round(255 * (value / FULL_PWM) ** (1 / _GAMMA)) for value in (values * 3)[:3])
    return red, green, blue


def _brightness(colour: Rgb) -> float:
    return float(sum(share * (value / 255) ** _GAMMA for share, value in zip(_LUMA, colour, strict=True)))


def _painted(text: str, ink: Rgb | None, ground: Rgb | None, terminal: Terminal) -> str:
    codes = [f"{layer};{_code(each, terminal)}" for layer, each in ((38, ink), (48, ground)) if each]
    return f"\x1b[{';'.join(codes)}m{text}\x1b[0m" if codes else text


def _code(colour: Rgb, terminal: Terminal) -> str:
    if terminal.has_true_colour:
        return "2;{};{};{}".format(*colour)
    if colour == _DARK:
        return f"5;{_CUBE_DARK}"
    red, green, blue = (_cube_step(value, is_highest=value == max(colour)) for value in colour)
    return f"5;{_CUBE_START + 36 * red + 6 * green + blue}"


def _cube_step(value: int, is_highest: bool) -> int:
    """The nearest step. A faint LED must not be rounded down to black."""
    nearest = min(range(len(_CUBE_STEPS)), key=lambda step: abs(_CUBE_STEPS[step] - value))
    return max(nearest, 1) if value and is_highest else nearest
