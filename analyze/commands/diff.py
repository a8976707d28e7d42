"""How two captures differ in what their chips were told.

Each chip's writes become one integer a byte, whatever their timing or grouping. Reads, and the writes that
only select a page, are left out; a reset counts.
"""

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from difflib import SequenceMatcher
from itertools import islice, zip_longest
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..buses.analysis import Analysis, Progress, surveyed
from ..buses.recorder import Recorder
from ..errors import LedlintError
from ..models import chip, events
from ..settings import Settings

MAX_DIFFERENCES = 1000
WRITE_FIELDS = (
    "chip",
    "address",
    "page",
    "register",
    "name",
    "a_value",
    "b_value",
    "a_time_s",
    "b_time_s",
    "a_text",
    "b_text",
)
STATE_FIELDS = ("chip", "address", "page", "register", "name", "a_value", "b_value", "a_text", "b_text")

_WINDOW = 256
_SURE_RUN = 16
_SMALL_EDITS = ((1, 1), (1, 0), (0, 1), (2, 0), (0, 2), (3, 0), (0, 3))
_CHUNK = 2**14
_RESET = -1
_NO_PAGE, _NO_REGISTER = 7, 0x1FF
_REGISTER_SHIFT, _PAGE_SHIFT, _IGNORED_SHIFT = 8, 17, 20

Codes = NDArray[np.intc]
Key = tuple[str, int, int]


@dataclass
class Told:
    codes: "array[int]" = field(default_factory=lambda: array("i"))
    samples: "array[int]" = field(default_factory=lambda: array("q"))


class _Writes(Recorder):
    def __init__(self, told: dict[chip.Chip, Told]) -> None:
        super().__init__()
        self._told = told

    def access(self, access: events.Access) -> None:
        if access.op != "write" or access.chip.is_plumbing(access.register or 0):
            return
        told, page = self._told[access.chip], _NO_PAGE if access.page is None else access.page
        base = bool(access.ignored) << _IGNORED_SHIFT | page << _PAGE_SHIFT
        for index, value in enumerate(access.data):
            register = access.register_at(index)
            told.codes.append(
                base | (_NO_REGISTER if register is None else register) << _REGISTER_SHIFT | value
            )
            told.samples.append(access.span(index)[0])

    def reset(self, chip: chip.Chip, sample: int) -> None:
        self._told[chip].codes.append(_RESET)
        self._told[chip].samples.append(sample)


class Side:
    """One capture's chips, their writes, and their final registers."""

    def __init__(self, first: Analysis, with_writes: bool) -> None:
        told: dict[chip.Chip, Told] = defaultdict(Told)
        models = first.twins(first.again(lambda: _Writes(told)).run()) if with_writes else first.chips()
        self.seconds = first.seconds
        self.chips: dict[Key, tuple[chip.Chip, Told]] = {}
        seen: Counter[tuple[str, int]] = Counter()
        for model in models:
            identity = (model.BUS, model.address or 0)
            seen[identity] += 1
            self.chips[(*identity, seen[identity])] = model, told[model]


def compare_files(
    captures: list[tuple[str, Settings]], final: bool, progress: Progress | None = None
) -> dict[str, Any]:
    sides = []
    for path, settings in captures:
        with surveyed(path, settings, progress) as first:
            sides.append(Side(first, with_writes=not final))
    return _compare(*sides)


def _compare(a: Side, b: Side) -> dict[str, Any]:
    if not a.chips and not b.chips:
        raise LedlintError(
            "neither capture holds a supported chip, so nothing was compared; name it with --chip"
        )
    state: list[dict[str, Any]] = []
    writes, only, compared = [], [], [0, 0]
    for key in sorted(a.chips.keys() | b.chips.keys()):
        pair = [side.chips.get(key) for side in (a, b)]
        model = next(entry[0] for entry in pair if entry)
        if None in pair:
            only.append({"chip": model.name, "address": model.address, "capture": "a" if pair[0] else "b"})
        models = [entry[0] if entry else None for entry in pair]
        told = [entry[1] if entry else Told() for entry in pair]
        compared = [total + len(each.codes) for total, each in zip(compared, told, strict=True)]
        codes_a, codes_b = (np.frombuffer(each.codes, np.intc) for each in told)
        for places in islice(differences(codes_a, codes_b), MAX_DIFFERENCES + 1):
            writes.append(_write_row(model, (a, b), told, places))
        state += _state_rows(model, models)
    writes.sort(key=lambda row: (row["a_time_s"] if row["a_time_s"] is not None else row["b_time_s"]) or 0)
    return {
        "same": not (writes or state or only),
        "writes_compared": dict(zip("ab", compared, strict=True)),
        "only_in_one": only,
        "writes": writes[:MAX_DIFFERENCES],
        "more_writes_differ": len(writes) > MAX_DIFFERENCES,
        "state": state,
    }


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
        if i is None or j is None or _place(int(a[i])) == _place(int(b[j])):
            yield i, j
        else:
            yield from ((i, None), (None, j))


def _place(code: int) -> tuple[int | None, int | None]:
    page, register = code >> _PAGE_SHIFT & _NO_PAGE, code >> _REGISTER_SHIFT & _NO_REGISTER
    return None if page == _NO_PAGE else page, None if register == _NO_REGISTER else register


def _write_row(
    model: chip.Chip, sides: tuple[Side, Side], told: list[Told], places: tuple[int | None, int | None]
) -> dict[str, Any]:
    row: dict[str, Any] = dict.fromkeys(WRITE_FIELDS) | {"chip": model.name, "address": model.address}
    for prefix, side, each, place in zip("ab", sides, told, places, strict=True):
        if place is None:
            continue
        code = each.codes[place]
        row[f"{prefix}_time_s"] = side.seconds(each.samples[place])
        if code == _RESET:
            row["name"], row[f"{prefix}_text"] = "Reset", "all registers to their defaults"
            continue
        row["page"], row["register"] = _place(code)
        row["name"], text = model.describe(row["page"], row["register"], code & 0xFF, None)
        row[f"{prefix}_value"], row[f"{prefix}_text"] = (
            code & 0xFF,
            "ignored" if code >> _IGNORED_SHIFT else text,
        )
    return row


def _state_rows(model: chip.Chip, models: list[chip.Chip | None]) -> Iterator[dict[str, Any]]:
    a, b = (
        {(page, register): value for page, register, value in each.registers()} if each else {}
        for each in models
    )
    for place in sorted(a.keys() | b.keys(), key=lambda place: (place[0] is None, place[0], place[1])):
        if a.get(place) != b.get(place):
            row = dict.fromkeys(STATE_FIELDS) | {"chip": model.name, "address": model.address}
            row["page"], row["register"] = place
            for prefix, values in (("a", a), ("b", b)):
                if place in values:
                    row[f"{prefix}_value"] = values[place]
                    row["name"], row[f"{prefix}_text"] = model.describe(*place, values[place], None)
            yield row
