"""Encodes each write as an integer, its code, and finds where two sequences of codes differ."""

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from itertools import zip_longest
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Codes = NDArray[np.intc]
RegisterAddress = tuple[int | None, int | None]  # a page and a register; None is unknown or absent
IndexPair = tuple[int | None, int | None]  # a write's index in A and in B; None if that side lacks it

# A write's code has the value in bits 0-7, the register in bits 8-16 and the page in bits 17-25. Bit 26 is
# set if the chip ignored the write.
RESET = -1
NO_PAGE = NO_REGISTER = 0x1FF
REGISTER_SHIFT, PAGE_SHIFT, IGNORED_SHIFT = 8, 17, 26

# This many writes are aligned at a time: more than a frame of PWM values, and few enough for difflib's
# quadratic time.
_WINDOW = 256
# A small edit is accepted if about this many writes match after it, which does not happen by chance.
_CONVINCING_MATCH = 16
# Each is a number of writes removed from A, and a number added in B.
_SMALL_EDITS = ((1, 1), (1, 0), (0, 1), (2, 0), (0, 2), (3, 0), (0, 3))
_CHUNK = 2**14


class _Step(NamedTuple):
    """One step of an alignment, as difflib gives it: a span of A, a span of B, and how they compare."""

    kind: str
    a_start: int
    a_end: int
    b_start: int
    b_end: int


def _common_prefix(a: Codes, b: Codes) -> int:
    """Returns how many codes are equal at the start of both sequences."""
    length = min(len(a), len(b))
    for start in range(0, length, _CHUNK):
        end = min(start + _CHUNK, length)
        unequal = a[start:end] != b[start:end]
        if unequal.any():
            return start + int(unequal.argmax())
    return length


def differences(a: Codes, b: Codes) -> Iterator[IndexPair]:
    """Yields the indices of changed, removed and added writes.

    Equal stretches are skipped quickly, and only a window after each difference is aligned.
    """
    i = j = _common_prefix(a, b)
    common_suffix = _common_prefix(a[i:][::-1], b[j:][::-1])
    a, b = a[: len(a) - common_suffix], b[: len(b) - common_suffix]
    while i < len(a) or j < len(b):
        steps = _align(a[i : i + _WINDOW], b[j : j + _WINDOW])
        for kind, a_start, a_end, b_start, b_end in steps:
            if kind != "equal":
                yield from _paired(a, b, range(i + a_start, i + a_end), range(j + b_start, j + b_end))
        i, j = i + steps[-1].a_end, j + steps[-1].b_end
        same = _common_prefix(a[i:], b[j:])
        i, j = i + same, j + same


def _align(left: Codes, right: Codes) -> Sequence[_Step]:
    """Returns the first steps that align two windows which differ at their start."""
    # Firmware repeats itself, which misleads a search for the longest match. So small edits are tried first.
    matched_after = {
        edit: _common_prefix(left[edit[0] :], right[edit[1] :]) + max(edit) for edit in _SMALL_EDITS
    }
    removed, added = max(matched_after, key=matched_after.__getitem__)
    if matched_after[removed, added] >= _CONVINCING_MATCH:
        return [_Step("replace", 0, removed, 0, added)]
    matcher = SequenceMatcher(None, left.tolist(), right.tolist(), autojunk=False)
    steps = [_Step(*opcode) for opcode in matcher.get_opcodes()]
    # A difference at the end of a full window may be due to the cut, so it is left to the next window.
    cut_off = len(steps) > 1 and steps[-1].kind != "equal" and _WINDOW in (len(left), len(right))
    return steps[:-1] if cut_off else steps


def _paired(a: Codes, b: Codes, left: range, right: range) -> Iterator[IndexPair]:
    """Pairs the writes of two spans. Writes to different registers count as one removed and one added."""
    for i, j in zip_longest(left, right):
        if i is None or j is None or register_of(int(a[i])) == register_of(int(b[j])):
            yield i, j
        else:
            yield from ((i, None), (None, j))


def register_of(code: int) -> RegisterAddress:
    page, register = code >> PAGE_SHIFT & NO_PAGE, code >> REGISTER_SHIFT & NO_REGISTER
    return None if page == NO_PAGE else page, None if register == NO_REGISTER else register
