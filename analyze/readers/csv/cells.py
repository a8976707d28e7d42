"""Splits a block of CSV lines into cells, with array operations."""

import re

import numpy as np
from numpy.typing import NDArray

from ...errors import LedlintError
from ..edges.capture import Samples
from ..sources.files import SAVE_AGAIN, decoded, quoted
from ..sources.refusals import ANALOG_LINES
from ..sources.text import Bytes, fields, whole_numbers
from .layout import LEVEL, SIGROK, Layout, WordColumn

WORD_BITS = 32

_LONGEST_WORD = WORD_BITS + 8  # in binary, with a prefix
_NEWLINE = ord("\n")
_COMMENT = re.compile(rb"^[#;] [A-Za-z].*", re.MULTILINE)  # This does not match a spreadsheet's #VALUE!.


class Cells:
    """The cells of a block of rows. Blank lines and comments are skipped."""

    def __init__(self, line: int, data: bytes, layout: Layout) -> None:
        self._layout = layout
        self._first_line = line
        self._data = data = _stripped(data, layout.separator.encode())
        self.text = np.frombuffer(data, np.uint8)
        borders = np.flatnonzero((self.text == ord(layout.separator)) | (self.text == _NEWLINE))
        borders = np.concatenate(([-1], borders))
        line_ends = np.flatnonzero(self.text[borders] == _NEWLINE)
        counts, sizes = np.diff(line_ends), np.diff(borders[line_ends])
        self._lines = np.flatnonzero(sizes > counts)
        self.count = len(self._lines)
        firsts, counts = line_ends[self._lines], counts[self._lines]
        cure = ANALOG_LINES if layout.format == SIGROK and b":" in data else SAVE_AGAIN
        self.require(counts >= layout.width, f"the row is cut short of its {layout.width} cells; {cure}")
        if len(borders) == self.count * layout.width + 1:
            self._before = borders[:-1].reshape(-1, layout.width)
            self._ends = borders[1:].reshape(-1, layout.width)
            return
        surplus = borders[firsts + counts] - borders[firsts + layout.width]
        self.require(
            surplus == counts - layout.width, f"the row has more than {layout.width} cells; {SAVE_AGAIN}"
        )
        cells = firsts[:, None] + np.arange(layout.width)
        self._before, self._ends = borders[cells], borders[cells + 1]

    def column(self, index: int) -> tuple[Samples, Samples]:
        """Return where each cell of a column starts and ends in `text`."""
        return self._before[:, index] + 1, self._ends[:, index]

    def levels(self) -> tuple[Bytes, Bytes]:
        """Return two bit masks for each row, as bytes: the channels that are high, and those with X."""
        if self._layout.word:
            highs = self._words(self._layout.word).astype("<u4").view(np.uint8).reshape(-1, 4)
            return highs, np.zeros_like(highs)
        highs, missing = np.zeros((2, self.count, -(-len(self._layout.channels) // 8)), np.uint8)
        for bit, column in enumerate(self._layout.channels):
            starts, ends = self.column(column)
            levels = self.text[starts] - np.uint8(ord("0"))
            if len(others := np.flatnonzero((levels > 1) | (ends - starts != 1))):
                is_x = (self.text[starts[others]] | 0x20 == ord("x")) & (ends[others] - starts[others] == 1)
                missing[others[is_x], bit // 8] |= np.uint8(1 << bit % 8)
                levels[others] = 0
                for row in others[~is_x].tolist():
                    levels[row] = self._level_from_text(row, column)
            highs[:, bit // 8] |= levels * np.uint8(1 << bit % 8)
        return highs, missing

    def require(self, valid: NDArray[np.bool_], problem: str, column: int | None = None) -> None:
        """Raise an error for the first row that is not `valid`, quoting its cell in `column`."""
        if not valid.all():
            raise self.error(int(valid.argmin()), problem, column)

    def error(self, row: int, problem: str, column: int | None = None) -> LedlintError:
        cell = "" if column is None else f"{quoted(self._cell(row, column))} "
        return LedlintError(f"line {self._first_line + self._lines[row]}: {cell}{problem}")

    def _words(self, word: WordColumn) -> Samples:
        starts, ends = self.column(word.column)
        if word.radix == 10:
            words = whole_numbers(self.text, starts, ends)
        else:
            spellings, places = np.unique(
                fields(self.text, starts, ends - starts, _LONGEST_WORD).view(f"S{_LONGEST_WORD}").ravel(),
                return_inverse=True,
            )
            words = np.array([_number(each, word.radix) for each in spellings.tolist()], np.int64)[places]
        self.require(words >> WORD_BITS == 0, f"is not a word of levels; {SAVE_AGAIN}", word.column)
        return words

    def _cell(self, row: int, column: int) -> bytes:
        return self._data[self._before[row, column] + 1 : self._ends[row, column]]

    def _level_from_text(self, row: int, column: int) -> bool:
        cell = decoded(self._cell(row, column))
        if level := LEVEL.fullmatch(cell):
            return level[1] == "1" or bool(level[2])
        name = quoted(self._layout.channels[column])
        raise self.error(row, f"is not a level (0 or 1) for channel {name}; {SAVE_AGAIN}", column)


def _number(text: bytes, radix: int) -> int:
    """Parse a number, or return -1 as `whole_numbers` does."""
    try:
        number = int(text, radix) if text.isalnum() else -1
    except ValueError:
        return -1
    return -1 if number >> WORD_BITS else number


def _stripped(data: bytes, separator: bytes) -> bytes:
    """Remove quotes, padding and comments, but keep the lines."""
    if b" " in data and (b"#" in data or b";" in data):
        data = _COMMENT.sub(b"", data)
    if b'"' in data:
        text = np.frombuffer(data, np.uint8).copy()
        inside = np.bitwise_xor.accumulate(text == ord('"'))
        # In a cell with a time or a level, a quoted separator can only be a decimal mark.
        text[inside & (text == ord(separator))] = ord(".")
        data = text.tobytes()
    for padding in (b'"', b" ", b"\t", b"\xc2\xa0"):
        if padding != separator and padding[:1] in data:
            data = data.translate(None, padding) if len(padding) == 1 else data.replace(padding, b"")
    return data
