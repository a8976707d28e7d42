"""Writes as integers, and where two sequences of them differ."""

from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from itertools import zip_longest

import numpy as np
from numpy.typing import NDArray

Codes = NDArray[np.intc]
Place = tuple[int | None, int | None]  # a page and a register

# A write is its value, and above that its register, its page and whether it was ignored.
RESET = -1
NO_PAGE = NO_REGISTER = 0x1FF
REGISTER_SHIFT, PAGE_SHIFT, IGNORED_SHIFT = 8, 17, 26

# More than a frame of PWM values, and few enough for difflib's quadratic time.
_WINDOW = 256
# So many equal writes after a small edit do not come by chance.
_SURE_RUN = 16
_SMALL_EDITS = ((1, 1), (1, 0), (0, 1), (2, 0), (0, 2), (3, 0), (0, 3))
_CHUNK = 2**14


def _agreeing(a: Codes, b: Codes) -> int:
    length = min(len(a), len(b))
    for start in range(0, length, _CHUNK):
        end = min(start + _CHUNK, length)
        unequal = a[start:end] != b[start:end]
        if unequal.any():
            return start + int(unequal.argmax())
    return length


def differences(a: Codes, b: Codes) -> Iterator[tuple[int | None, int | None]]:
    """Places of changed, removed and added writes. Only a window after each parting is aligned."""
    i = j = _agreeing(a, b)
    common_end = _agreeing(a[i:][::-1], b[j:][::-1])
    a, b = a[: len(a) - common_end], b[: len(b) - common_end]
    while i < len(a) or j < len(b):
        steps = _align(a[i : i + _WINDOW], b[j : j + _WINDOW])
        for kind, i1, i2, j1, j2 in steps:
            if kind != "equal":
                yield from _paired(a, b, range(i + i1, i + i2), range(j + j1, j + j2))
        i, j = i + steps[-1][2], j + steps[-1][4]
        same = _agreeing(a[i:], b[j:])
        i, j = i + same, j + same


def _align(left: Codes, right: Codes) -> Sequence[tuple[str, int, int, int, int]]:
    """The first edits between two windows that differ at their start, as difflib gives them."""
    # Firmware repeats itself, which misleads a search for the longest match. So small edits are tried first.
    runs = {edit: _agreeing(left[edit[0] :], right[edit[1] :]) + max(edit) for edit in _SMALL_EDITS}
    removed, added = max(runs, key=runs.__getitem__)
    if runs[removed, added] >= _SURE_RUN:
        return [("replace", 0, removed, 0, added)]
    steps = SequenceMatcher(None, left.tolist(), right.tolist(), autojunk=False).get_opcodes()
    # What differs at a window's end may only be cut off by it.
    cut_off = len(steps) > 1 and steps[-1][0] != "equal" and _WINDOW in (len(left), len(right))
    return steps[:-1] if cut_off else steps


def _paired(a: Codes, b: Codes, left: range, right: range) -> Iterator[tuple[int | None, int | None]]:
    for i, j in zip_longest(left, right):
        if i is None or j is None or place_of(int(a[i])) == place_of(int(b[j])):
            yield i, j
        else:
            yield from ((i, None), (None, j))


def place_of(code: int) -> Place:
    page, register = code >> PAGE_SHIFT & NO_PAGE, code >> REGISTER_SHIFT & NO_REGISTER
    return None if page == NO_PAGE else page, None if register == NO_REGISTER else register
