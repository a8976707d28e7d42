"""Splits a block of CSV lines into cells, with array operations."""

import math
import re

import numpy as np
from numpy.typing import NDArray

from ...errors import LedlintError
from ..edges.capture import Samples
from ..sources.files import SAVE_AGAIN, decoded, quoted
from ..sources.refusals import ANALOG_LINES
from ..sources.text import Bytes, fields, whole_numbers
from .layout import LEVEL, Layout, WordColumn, whole_number
from .writers import SIGROK

WORD_BITS = 32

_LONGEST_WORD = WORD_BITS + 8  # in binary, with a prefix
_NEWLINE = ord("\n")
_COMMENT = re.compile(rb"^[#;] [A-Za-z].*", re.MULTILINE)  # This does not match a spreadsheet's #VALUE!.


class Cells:
    """The cells of a block of rows. Blank lines and comments are skipped.

    Without a time column, rows that repeat the one before may be skipped too, though never the last. `places`
    numbers the rows that are left, as if none were skipped.
    """

    def __init__(self, line: int, data: bytes, layout: Layout) -> None:
        self._layout = layout
        self._first_line = line
        self._row_borders: Samples | None = None  # the borders of the cells within a row, if all rows agree
        kept = None
        if layout.time_column is None:
            data, kept = _without_repeats(data)
        self._data = data = _stripped(data, layout.separator.encode())
        self.text = np.frombuffer(data, np.uint8)
        is_border = (self.text == ord(layout.separator)) | (self.text == _NEWLINE)
        if not self._split_aligned(is_border, kept):
            self._split(is_border, kept)
        self.places: Samples = np.arange(self.count) if kept is None else kept

    def _split_aligned(self, is_border: NDArray[np.bool_], kept: Samples | None) -> bool:
        """Find the cells without a search if every row has them in the same places, as most files do."""
        size = self._data.find(b"\n") + 1
        borders = np.flatnonzero(is_border[:size])
        if len(self.text) % size or len(borders) != self._layout.width or size == len(borders):
            return False
        count = len(self.text) // size
        if (is_border[size:] != is_border[:-size]).any() or not _are_lines(self.text.reshape(count, size)):
            return False
        self.count, self._lines = count, np.arange(count) if kept is None else kept
        self._row_borders = np.append(-1, borders)
        return True

    def _split(self, is_border: NDArray[np.bool_], kept: Samples | None) -> None:
        width = self._layout.width
        borders = np.concatenate(([-1], np.flatnonzero(is_border)))
        line_ends = np.flatnonzero(self.text[borders] == _NEWLINE)
        counts, sizes = np.diff(line_ends), np.diff(borders[line_ends])
        filled = np.flatnonzero(sizes > counts)
        self.count, self._lines = len(filled), filled if kept is None else kept
        firsts, counts = line_ends[filled], counts[filled]
        cure = ANALOG_LINES if self._layout.writer is SIGROK and b":" in self._data else SAVE_AGAIN
        self.require(counts >= width, f"the row is cut short of its {width} cells; {cure}")
        if len(borders) == self.count * width + 1:
            self._before, self._ends = borders[:-1].reshape(-1, width), borders[1:].reshape(-1, width)
            return
        surplus = borders[firsts + counts] - borders[firsts + width]
        self.require(surplus == counts - width, f"the row has more than {width} cells; {SAVE_AGAIN}")
        cells = firsts[:, None] + np.arange(width)
        self._before, self._ends = borders[cells], borders[cells + 1]

    def column(self, index: int) -> tuple[Samples, Samples]:
        """Return where each cell of a column starts and ends in `text`."""
        if self._row_borders is None:
            return self._before[:, index] + 1, self._ends[:, index]
        before, end, size = *self._row_borders[index : index + 2], self._row_borders[-1] + 1
        starts = np.arange(before + 1, len(self.text), size)
        return starts, starts + (end - before - 1)

    def aligned(self, index: int) -> Bytes | None:
        """Return a column's cells as rows of characters, if they are all in the same place in their lines."""
        if self._row_borders is None:
            return None
        return self.text.reshape(self.count, -1)[
            :, self._row_borders[index] + 1 : self._row_borders[index + 1]
        ]

    def levels(self) -> tuple[Bytes, Bytes]:
        """Return two bit masks for each row, as bytes: the channels that are high, and those with X."""
        if self._layout.word:
            highs = self._words(self._layout.word).astype("<u4").view(np.uint8).reshape(-1, 4)
            return highs, np.zeros_like(highs)
        highs, missing = np.zeros((2, self.count, -(-len(self._layout.channels) // 8)), np.uint8)
        for bit, column in enumerate(self._layout.channels):
            levels, with_x = self._column_levels(column)
            if len(with_x):
                missing[with_x, bit // 8] |= np.uint8(1 << bit % 8)
            highs[:, bit // 8] |= levels * np.uint8(1 << bit % 8)
        return highs, missing

    def integers(self, column: int) -> Samples:
        """Return a column of whole numbers, which may be negative."""
        starts, ends = self.column(column)
        negative = self.text[starts] == ord("-")
        numbers = whole_numbers(self.text, starts + negative, ends)
        for row in np.flatnonzero(numbers < 0).tolist():
            numbers[row] = whole_number(decoded(self._cell(row, column)).removeprefix("-"))
            if numbers[row] < 0:
                raise self.error(row, f"is not a whole number; {SAVE_AGAIN}", column)
        numbers[negative] *= -1
        return numbers

    def require(self, valid: NDArray[np.bool_], problem: str, column: int | None = None) -> None:
        """Raise an error for the first row that is not `valid`, quoting its cell in `column`."""
        if not valid.all():
            raise self.error(int(valid.argmin()), problem, column)

    def error(self, row: int, problem: str, column: int | None = None) -> LedlintError:
        cell = "" if column is None else f"{quoted(self._cell(row, column))} "
        return LedlintError(f"line {self._first_line + self._lines[row]}: {cell}{problem}")

    def _column_levels(self, column: int) -> tuple[Bytes, Samples]:
        """Return a column's levels, and the rows that have X."""
        cells = self.aligned(column)
        if cells is not None and cells.shape[1] == 1:
            levels = cells[:, 0] - np.uint8(ord("0"))
            if levels.max() <= 1:
                return levels, np.empty(0, np.int64)
        starts, ends = self.column(column)
        levels = self.text[starts] - np.uint8(ord("0"))
        others = np.flatnonzero((levels > 1) | (ends - starts != 1))
        is_x = (self.text[starts[others]] | 0x20 == ord("x")) & (ends[others] - starts[others] == 1)
        levels[others] = 0
        for row in others[~is_x].tolist():
            levels[row] = self._level_from_text(row, column)
        return levels, others[is_x]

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
        if (cells := self.aligned(column)) is not None:
            return bytes(cells[row])
        return self._data[self._before[row, column] + 1 : self._ends[row, column]]

    def _level_from_text(self, row: int, column: int) -> bool:
        cell = decoded(self._cell(row, column))
        if level := LEVEL.fullmatch(cell):
            return level[1] == "1" or bool(level[2])
        name = quoted(self._layout.channels[column])
        raise self.error(row, f"is not a level (0 or 1) for channel {name}; {SAVE_AGAIN}", column)


def differing_rows(rows: Bytes) -> NDArray[np.bool_]:
    """Return whether each row of bytes differs from the one before. The first does."""
    words = rows.view(f"u{math.gcd(rows.shape[1], 8)}")
    differs = np.ones(len(rows), np.bool_)
    np.not_equal(words[1:, 0], words[:-1, 0], out=differs[1:])
    for lane in range(1, words.shape[1]):
        differs[1:] |= words[1:, lane] != words[:-1, lane]
    return differs


def _without_repeats(data: bytes) -> tuple[bytes, Samples | None]:
    """Drop the lines that repeat the one before, as most do in a file with a row for each sample.

    Also return the numbers of the lines that are kept. A block stays whole, and None is returned, unless all
    its lines have one length and start with a level.
    """
    size = data.find(b"\n") + 1
    if len(data) % size:
        return data, None
    lines = np.frombuffer(data, np.uint8).reshape(-1, size)
    differs = differing_rows(lines)
    differs[-1] = True
    kept = np.flatnonzero(differs)
    lines = lines.take(kept, axis=0)
    if _are_lines(lines) and (lines[:, 0] | 1 == ord("1")).all():
        return lines.tobytes(), kept
    return data, None


def _are_lines(rows: Bytes) -> bool:
    """Whether each row of characters is one whole line."""
    return bool((rows[:, -1] == _NEWLINE).all()) and np.count_nonzero(rows == _NEWLINE) == len(rows)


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
