"""Parses the body of a VCD file into arrays of value changes."""

import re
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ...errors import LedlintError
from ..edges.capture import Levels, Samples, level_type
from ..edges.timeline import MAX_TICKS
from ..sources.files import SAVE_AGAIN, quoted
from ..sources.limits import MAX_LINE_BYTES
from ..sources.refusals import ANALOG_LINES
from ..sources.text import Bytes, TextFile, fields, whole_numbers
from .header import MAX_IDENTIFIER_BYTES, VcdHeader
from .signals import Signal

Words = Levels  # A word has a bit for each bit of a signal, and the narrowest type that fits the widest.

_WORD_BITS = 64
_LOW_BITS = np.array([2**count - 1 for count in range(_WORD_BITS + 1)], np.uint64)
# simavr puts a signal's second change in a cycle one tick late, and may then return to the true time.
_STEP_BACK_TICKS = 1
_UNWANTED, _UNDECLARED = -1, -2

# The classes of tokens. They are plain numbers because arrays hold them, and their order matters: known
# levels come first, and then the other values.
_LOW, _HIGH, _UNKNOWN, _WIDE, _TIME, _KEYWORD, _INVALID = range(7)
_FIRST_BYTES = {
    _LOW: b"0lL",
    _HIGH: b"1hHzZ",  # A released line (z) is pulled high.
    _UNKNOWN: b"xXuUwW-",
    _WIDE: b"bBrRsS",  # A vector, real or string value, whose identifier is the next token.
    _TIME: b"#",
    _KEYWORD: b"$",
}
_CLASSES = np.full(256, _INVALID, np.uint8)
for _class, _letters in _FIRST_BYTES.items():
    _CLASSES[list(_letters)] = _class

_COMMENT = re.compile(rb"\$(?:comment|attrbegin|date|version)\s.*?(\$end(?=\s)|\Z)", re.DOTALL)
_KEYWORDS = {b"$end", b"$dumpvars", b"$dumpall", b"$dumpon", b"$dumpoff", b"$attrend"}


class DumpSwitch(NamedTuple):
    """A $dumpon or $dumpoff command."""

    time: int
    is_on: bool


class Changes(NamedTuple):
    """The time marks and value changes in one block of the file."""

    stamps: Samples  # every time mark
    # The next four have an entry for each change of a wanted signal. Before the first mark, the time is -1.
    times: Samples
    signals: NDArray[np.signedinteger[Any]]
    highs: Words  # the bits of the signal that are high
    known: Words  # the bits of the signal that have a known level
    switches: list[DumpSwitch]


class ChangeReader:
    """Iterates once over the body, in blocks. Each of the `wanted` signals is reported by its index."""

    def __init__(self, text: TextFile, header: VcdHeader, wanted: Sequence[Signal]) -> None:
        self._text, self._offset = text, header.body_offset
        self._identifiers = _Identifiers(header.identifiers, [signal.identifier for signal in wanted])
        widths = [signal.width for signal in wanted]
        self._masks = _LOW_BITS[widths].astype(level_type(max(widths)))
        self._now = -1

    def __iter__(self) -> Iterator[Changes]:
        rest, line = b"", 0
        for first_line, block in self._text.blocks_from(self._offset):
            line = first_line - rest.count(b"\n")
            data, rest = _without_comments(rest + block)
            tokens = _Tokens(data, line)
            rest = data[tokens.unfinished :] + rest
            if len(rest) > MAX_LINE_BYTES:
                raise LedlintError(f"line {line}: a comment or value is longer than the limit; {SAVE_AGAIN}")
            line += data.count(b"\n", 0, tokens.unfinished) if rest else 0
            yield self._changes(tokens)
        if rest:
            raise LedlintError(f"line {line}: it is truncated at {quoted(rest.strip())}; {SAVE_AGAIN}")

    def _changes(self, tokens: "_Tokens") -> Changes:
        text, starts, ends, classes = tokens.text, tokens.starts, tokens.ends, tokens.classes
        switches = {}
        keywords = np.flatnonzero(classes >= _KEYWORD)
        for index in keywords.tolist():
            if tokens.word(index).endswith(b":"):
                raise tokens.error(index, "is no VCD", ANALOG_LINES)
            if tokens.word(index) not in _KEYWORDS:
                raise tokens.error(index, "is neither a time nor a value change")
            if tokens.word(index) in (b"$dumpon", b"$dumpoff"):
                switches[index] = tokens.word(index) == b"$dumpon"

        marks = np.flatnonzero(classes == _TIME)
        stamps = whole_numbers(text, starts.take(marks) + 1, ends.take(marks))
        tokens.require((stamps >= 0) & (stamps <= MAX_TICKS), marks, "is not a valid time")
        times = np.append(self._now, stamps)
        if (stamps < times[:-1]).any():
            times = np.maximum.accumulate(times)
            tokens.require(stamps >= times[1:] - _STEP_BACK_TICKS, marks, "makes time run backwards")
        self._now = int(times[-1])

        values = np.flatnonzero(classes <= _WIDE)
        # The tokens before a value are time marks, but for the other values and any keywords.
        marks_before = values - np.arange(len(values))
        if len(keywords):
            marks_before -= keywords.searchsorted(values)
        name_starts, name_ends = starts.take(values) + 1, ends.take(values)
        if len(tokens.operand_starts):
            wide = np.flatnonzero(classes.take(values) == _WIDE)
            name_starts[wide], name_ends[wide] = tokens.operand_starts, tokens.operand_ends
        signals = self._identifiers.find(text, name_starts, name_ends - name_starts)
        if signals.min(initial=0) < 0:
            problem = "changes a signal that was never declared, or is cut short"
            tokens.require(signals != _UNDECLARED, values, problem)
            wanted = np.flatnonzero(signals >= 0)
            values, signals, marks_before = values[wanted], signals[wanted], marks_before[wanted]
        return Changes(
            times[1:],
            times.take(marks_before),
            signals,
            *_levels(tokens, values, self._masks.take(signals)),
            [DumpSwitch(int(times[marks.searchsorted(index)]), is_on) for index, is_on in switches.items()],
        )


class _Identifiers:
    """Looks up the identifiers of value changes."""

    def __init__(self, declared: set[bytes], wanted: list[bytes]) -> None:
        numbers = dict.fromkeys(declared, _UNWANTED) | {key: index for index, key in enumerate(wanted)}
        number_type = np.min_scalar_type(min(-len(wanted), _UNDECLARED))
        self._width = 8 if max(map(len, declared)) <= 8 else MAX_IDENTIFIER_BYTES
        self._key_type = np.dtype("<u8" if self._width == 8 else f"S{self._width}")
        keys = np.array(list(numbers), f"S{self._width}").view(self._key_type)
        order = np.argsort(keys)
        self._keys: NDArray[Any] = keys[order]
        self._numbers = np.array(list(numbers.values()), number_type)[order]
        # A file with up to 94 signals has identifiers of one character, which need no search.
        self._by_character = np.array(
            [numbers.get(bytes([each]), _UNDECLARED) for each in range(256)], number_type
        )

    def find(self, text: Bytes, starts: Samples, lengths: Samples) -> NDArray[np.signedinteger[Any]]:
        """Return the index of each identifier among the wanted ones, or `_UNWANTED` or `_UNDECLARED`."""
        if (lengths == 1).all():
            return self._by_character.take(text.take(starts))
        keys = fields(text, starts, lengths, self._width).view(self._key_type).ravel()
        found = np.minimum(np.searchsorted(self._keys, keys), len(self._keys) - 1)
        numbers = self._numbers.take(found)
        numbers[(self._keys.take(found) != keys) | (lengths > self._width)] = _UNDECLARED
        return numbers


def _levels(tokens: "_Tokens", values: Samples, masks: Words) -> tuple[Words, Words]:
    """Return the high bits and the known bits of each value. `masks` has the bits of each one's signal."""
    classes = tokens.classes.take(values)
    if not len(tokens.operand_starts) and masks.max(initial=0) == 1:
        return (classes == _HIGH).astype(masks.dtype), (classes <= _HIGH).astype(masks.dtype)
    starts = tokens.starts.take(values)
    vectors = np.flatnonzero(tokens.text[starts] | 0x20 == ord("b"))
    leading = tokens.text[starts + (classes == _WIDE)]
    # A short value is extended to the left: z and x repeat, and 0 and 1 are padded with 0.
    highs = np.where(leading | 0x20 == ord("z"), _LOW_BITS[-1], (classes == _HIGH).astype(np.uint64))
    known = np.where(classes <= _HIGH, _LOW_BITS[-1], np.uint64(0))
    if len(vectors):
        ends = tokens.ends[values[vectors]]
        lengths = np.minimum(ends - starts[vectors] - 1, _WORD_BITS)
        width = next(width for width in (8, 16, 32, _WORD_BITS) if width >= lengths.max())
        padded = np.concatenate((np.zeros(width, np.uint8), tokens.text))
        digits = _CLASSES.take(sliding_window_view(padded, width)[ends])
        written = _LOW_BITS[lengths]
        filled = np.where(_CLASSES[leading[vectors]] <= _HIGH, ~written, np.uint64(0))
        highs[vectors] = _packed(digits == _HIGH) & written | highs[vectors] & filled
        known[vectors] = _packed(digits <= _HIGH) & written | filled
    return (highs & known).astype(masks.dtype) & masks, known.astype(masks.dtype) & masks


def _packed(bits: NDArray[np.bool_]) -> Words:
    return np.packbits(bits).view(f">u{bits.shape[1] // 8}").astype(np.uint64)


class _Tokens:
    """The words of a block. The identifier after a vector, real or string value is that value's operand."""

    def __init__(self, data: bytes, line: int) -> None:
        self._data, self._line = data, line
        self.text = np.frombuffer(data if data.endswith(b"\n") else data + b"\n", np.uint8)
        # Each token ends at a blank, which is a space or any control character but NUL.
        ends = np.flatnonzero(self.text - np.uint8(1) < ord(" "))
        starts = np.zeros_like(ends)
        np.add(ends[:-1], 1, out=starts[1:])
        if not (filled := starts < ends).all():
            starts, ends = starts[filled], ends[filled]
        self.starts, self.ends, self.classes = starts, ends, _CLASSES.take(self.text.take(starts))
        self.operand_starts = self.operand_ends = starts[:0]
        self.unfinished = len(data)
        if len(wide := np.flatnonzero(self.classes == _WIDE)):
            self._set_operands_aside(wide)

    def _set_operands_aside(self, wide: Samples) -> None:
        starts, ends = self.starts, self.ends
        # An identifier can itself look like such a value. In a run of them, every second token is an operand.
        first_in_row = np.maximum.accumulate(np.where(np.diff(wide, prepend=-2) > 1, wide, 0))
        wide = wide[(wide - first_in_row) & 1 == 0]
        keep = np.ones(len(starts), np.bool_)
        if wide[-1] == len(starts) - 1:
            self.unfinished, keep[-1], wide = int(starts[-1]), False, wide[:-1]
        keep[wide + 1] = False
        self.operand_starts, self.operand_ends = starts[wide + 1], ends[wide + 1]
        kept = np.flatnonzero(keep)
        self.starts, self.ends, self.classes = starts.take(kept), ends.take(kept), self.classes.take(kept)

    def word(self, index: int) -> bytes:
        return self._data[self.starts[index] : self.ends[index]]

    def error(self, index: int, text: str, cure: str = SAVE_AGAIN) -> LedlintError:
        line = self._line + self._data.count(b"\n", 0, self.starts[index])
        return LedlintError(f"line {line}: {quoted(self.word(index))} {text}; {cure}")

    def require(self, valid: NDArray[np.bool_], indexes: Samples, text: str) -> None:
        if not valid.all():
            raise self.error(int(indexes[valid.argmin()]), text)


def _without_comments(data: bytes) -> tuple[bytes, bytes]:
    """Remove comments but keep their newlines. Also return a comment that the block leaves unfinished."""
    if b"$" not in data:
        return data, b""
    pieces, position = [], 0
    for comment in _COMMENT.finditer(data):
        pieces.append(data[position : comment.start()])
        if not comment[1]:
            return b"".join(pieces), comment[0]
        pieces.append(b"\n" * comment[0].count(b"\n"))
        position = comment.end()
    return b"".join((*pieces, data[position:])), b""
