"""Text files as blocks of UTF-8 with `\\n` line ends, whatever they were saved as."""

import codecs
import os
from collections.abc import Callable, Generator, Iterator
from contextlib import closing
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from ...errors import LedlintError
from .compressed import unpacking
from .files import SAVE_AGAIN, opened
from .limits import MAX_LINE_BYTES, MIB

Offsets = NDArray[np.int64]
Bytes = NDArray[np.uint8]

_BLOCK_BYTES = 256 * 1024
_MOST_DIGITS = 19  # of a number below 2**63
_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32-le",
    codecs.BOM_UTF32_BE: "utf-32-be",
    codecs.BOM_UTF16_LE: "utf-16-le",
    codecs.BOM_UTF16_BE: "utf-16-be",
    codecs.BOM_UTF8: None,
}


class TextFile:
    """A text file that can be read several times, in any encoding and with any line ends.

    During each pass, `on_progress` is called with the fraction of the file that has been read.
    """

    def __init__(self, path: str, on_progress: Callable[[float], None] | None = None) -> None:
        self._path = path
        self.on_progress = on_progress
        self.progress = 0.0

    def start(self) -> bytes:
        """Return the first block, which may end within a line."""
        with opened(self._path) as file, unpacking(file) as content:
            return next(unix_line_ends(_utf8(content)), b"")

    def blocks(self) -> Generator[tuple[int, bytes], None, None]:
        """Yield a line number and a block of whole lines that starts there. Every line ends in a newline."""
        with closing(self._pieces()) as pieces:
            yield from (block for block in whole_lines(pieces) if block[1])

    def _pieces(self) -> Generator[bytes, None, None]:
        with opened(self._path) as file, unpacking(file) as content:
            size = max(os.fstat(file.fileno()).st_size, 1)
            for data in unix_line_ends(_utf8(content)):
                self.progress = min(file.tell() / size, 1.0)
                if self.on_progress:
                    self.on_progress(self.progress)
                yield data

    def blocks_from(self, offset: int) -> Iterator[tuple[int, bytes]]:
        """The blocks without their first `offset` bytes."""
        with closing(self.blocks()) as blocks:
            for line, data in blocks:
                if offset < len(data):
                    yield line + data.count(b"\n", 0, offset), data[offset:]
                offset = max(offset - len(data), 0)


def whole_lines(
    pieces: Iterator[bytes], is_cut_short: Callable[[], bool] = lambda: False
) -> Iterator[tuple[int, bytes]]:
    """For each piece, yield a line number and the lines that the piece completes, which may be none.

    A last line without a newline counts too, unless the text `is_cut_short`.
    """
    line, rest = 1, b""
    for data in pieces:
        if len(rest) + (data.find(b"\n") + 1 or len(data)) > MAX_LINE_BYTES:
            raise LedlintError(
                f"line {line} is longer than the limit of {MAX_LINE_BYTES // MIB} MiB; "
                "check that this is a capture or a log"
            )
        cut = data.rfind(b"\n") + 1
        yield line, b"".join((rest, memoryview(data)[:cut])) if cut else b""
        if cut:
            line += int(np.count_nonzero(np.frombuffer(data, np.uint8) == ord("\n")))
            rest = b""
        rest += data[cut:]
    if (rest := rest.rstrip(b"\x1a")) and not is_cut_short():  # DOS ends a text file with this byte.
        yield line, rest + b"\n"


def _utf8(file: BinaryIO) -> Iterator[bytes]:
    """Convert UTF-16 and UTF-32 to UTF-8. Single-byte encodings pass unchanged, as only names differ."""
    start = file.read(8)
    mark = next((mark for mark in _BYTE_ORDER_MARKS if start.startswith(mark)), b"")
    encoding = _BYTE_ORDER_MARKS.get(mark)
    if not mark and len(start) == 8:
        if all(start[0::2]) and not any(start[1::2]):
            encoding = "utf-16-le"
        elif all(start[1::2]) and not any(start[0::2]):
            encoding = "utf-16-be"
    file.seek(len(mark))
    decoder = codecs.getincrementaldecoder(encoding)("replace") if encoding else None
    while data := file.read(_BLOCK_BYTES):
        yield decoder.decode(data).encode() if decoder else data
    if decoder and decoder.decode(b"", final=True):
        raise LedlintError(f"it is truncated inside its last character; {SAVE_AGAIN}")


def unix_line_ends(pieces: Iterator[bytes]) -> Iterator[bytes]:
    after_return = False
    for piece in pieces:
        data = piece.removeprefix(b"\n") if after_return else piece
        after_return = piece.endswith(b"\r") if piece else after_return
        yield data.replace(b"\r\n", b"\n").replace(b"\r", b"\n") if b"\r" in data else data


def fields(text: Bytes, starts: Offsets, lengths: Offsets, width: int) -> Bytes:
    """Copy each field of a text into a row of `width` bytes, padded with zeros."""
    padded = np.concatenate((text, np.zeros(width, np.uint8)))
    windows = np.ndarray((len(text) + 1,), f"V{width}", padded, strides=(1,))
    masks = (np.arange(width) < np.arange(width + 1)[:, None]).astype(np.uint8) * np.uint8(255)
    rows = windows[starts].view(np.uint8).reshape(len(starts), width)
    rows &= masks.take(np.minimum(lengths, width), axis=0)
    return rows


def whole_numbers(text: Bytes, starts: Offsets, ends: Offsets) -> Offsets:
    """Parse fields as decimal numbers below 2**63. Any other field gives -1."""
    lengths = ends - starts
    words = max(-(-min(int(lengths.max(initial=0)), _MOST_DIGITS) // 8), 1)
    width = 8 * words
    padded = np.concatenate((np.zeros(width, np.uint8), text))
    windows = np.ndarray((len(text) + 1,), f"V{width}", padded, strides=(1,))
    digits = windows[ends].view(np.uint8).reshape(len(ends), width)
    digits -= np.uint8(ord("0"))
    masks = (np.arange(width) >= width - np.arange(width + 1)[:, None]).astype(np.uint8) * np.uint8(255)
    digits &= masks.take(lengths, axis=0, mode="clip")
    valid = (lengths > 0) & (lengths <= _MOST_DIGITS)
    if digits.max(initial=0) > 9:
        valid &= (digits <= 9).all(axis=1)
    signed = decimal_values(digits).view(np.int64)
    valid &= signed >= 0
    return signed if valid.all() else np.where(valid, signed, -1)


def decimal_values(digits: Bytes) -> NDArray[np.uint64]:
    """Return the number that each row of 8, 16 or 24 digits spells. The digits are overwritten."""
    # One multiplication joins the two halves of each word: digits to pairs, pairs to fours, fours to eights.
    for size in (2, 4, 8):
        words, half = digits.view(f"<u{size}"), 4 * size
        words *= words.dtype.type((10 ** (size // 2) << half) + 1)
        words >>= words.dtype.type(half)
    numbers: NDArray[np.uint64] = words[:, 0].astype(np.uint64)
    for column in range(1, words.shape[1]):
        numbers *= np.uint64(10**8)
        numbers += words[:, column]
    return numbers
