"""A block of CSV lines, cut into cells with array operations."""

import re

import numpy as np
from numpy.typing import NDArray

from ...errors import LedlintError
from ..edges.capture import Samples
from ..sources.files import SAVE_AGAIN, decoded, quoted
from ..sources.refusals import ANALOG_LINES
from ..sources.text import Bytes, fields, whole_numbers
from .layout import LEVEL, SIGROK, Layout, Word

WORD_BITS = 32

_LONGEST_WORD = WORD_BITS + 8  # in binary, with a prefix
_NEWLINE = ord("\n")
_COMMENT = re.compile(rb"^[#;] [A-Za-z].*", re.MULTILINE)  # but not a spreadsheet's #VALUE!


class Cells:
    """The rows of a block, without blank lines and comments."""

    def __init__(self, line: int, data: bytes, layout: Layout) -> None:
        self._layout = layout
        self._first_line = line
        self._data = data = _plain(data, layout.separator.encode())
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
        """Where its cells start and end in `text`."""
        return self._before[:, index] + 1, self._ends[:, index]

    def levels(self) -> tuple[Bytes, Bytes]:
        """The high levels and the cells with X: a row of bytes for each row, with a bit for each channel."""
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
                    levels[row] = self._spelled_level(row, column)
            highs[:, bit // 8] |= levels * np.uint8(1 << bit % 8)
        return highs, missing

    def require(self, sound: NDArray[np.bool_], trouble: str, column: int | None = None) -> None:
        if not sound.all():
            raise self.trouble(int(sound.argmin()), trouble, column)

    def trouble(self, row: int, trouble: str, column: int | None = None) -> LedlintError:
        cell = "" if column is None else f"{quoted(self._cell(row, column))} "
        return LedlintError(f"line {self._first_line + self._lines[row]}: {cell}{trouble}")

    def _words(self, word: Word) -> Samples:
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

    def _spelled_level(self, row: int, column: int) -> bool:
        cell = decoded(self._cell(row, column))
        if level := LEVEL.fullmatch(cell):
            return level[1] == "1" or bool(level[2])
        name = quoted(self._layout.channels[column])
        raise self.trouble(row, f"is not a level (0 or 1) for channel {name}; {SAVE_AGAIN}", column)


def _number(text: bytes, radix: int) -> int:
    """Like `whole_numbers`, it gives -1 for what is none."""
    try:
        number = int(text, radix) if text.isalnum() else -1
    except ValueError:
        return -1
    return -1 if number >> WORD_BITS else number


def _plain(data: bytes, separator: bytes) -> bytes:
    """The same lines without quotes, padding and comments."""
    if b" " in data and (b"#" in data or b";" in data):
        data = _COMMENT.sub(b"", data)
    if b'"' in data:
        text = np.frombuffer(data, np.uint8).copy()
        inside = np.bitwise_xor.accumulate(text == ord('"'))
        # In a cell that matters, a quoted separator is a decimal mark.
        text[inside & (text == ord(separator))] = ord(".")
        data = text.tobytes()
    for padding in (b'"', b" ", b"\t", b"\xc2\xa0"):
        if padding != separator and padding[:1] in data:
            data = data.translate(None, padding) if len(padding) == 1 else data.replace(padding, b"")
    return data
