"""How two captures differ in what their chips were told.

Each chip's writes become one integer a byte, whatever their timing or grouping. Reads, and the writes that
only select a page, are left out; a reset counts.
"""

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice
from operator import add
from typing import Any

import numpy as np

from ..buses.blocks import Progress
from ..buses.files import analyse_file
from ..buses.recorder import Untimed
from ..errors import LedlintError
from ..models import Chip, ChipAccess, chip_label, units
from ..settings import Settings
from .alignment import (
    IGNORED_SHIFT,
    NO_PAGE,
    NO_REGISTER,
    PAGE_SHIFT,
    REGISTER_SHIFT,
    RESET,
    Place,
    differences,
    place_of,
)
from .check import summarise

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

_PAGE_UNKNOWN, _UNCHECKED_LINE = "capture.page-unknown", "capture.unchecked"

Key = tuple[str, int, int, int]


@dataclass
class Told:
    codes: "array[int]" = field(default_factory=lambda: array("i"))
    samples: "array[int]" = field(default_factory=lambda: array("q"))
    # Each burst once: its page, first register and length.
    written: set[tuple[int | None, int | None, int]] = field(default_factory=set)
    read: set[tuple[int | None, int | None, int]] = field(default_factory=set)
    was_reset: bool = False


def _places(bursts: set[tuple[int | None, int | None, int]]) -> set[Place]:
    return {
        (page, None if first is None else first + offset & 0xFF)
        for page, first, length in bursts
        for offset in range(length)
    }


@lru_cache(maxsize=1024)
def _codes(base: int, first: int | None, length: int) -> list[int]:
    """Those of a burst, without its values."""
    registers = (NO_REGISTER if first is None else first + offset & 0xFF for offset in range(length))
    return [base | register << REGISTER_SHIFT for register in registers]


class _Writes(Untimed):
    def __init__(self, told: dict[Chip, Told], each_write: bool) -> None:
        super().__init__()
        self._told = told
        self._each_write = each_write

    def access(self, access: ChipAccess) -> None:
        if access.chip.device.selects_page(access.register or 0):
            return
        told = self._told[access.chip]
        if not access.ignored:
            bursts = told.written if access.op == "write" else told.read
            bursts.add((access.page, access.register, len(access.data)))
        if access.op != "write" or not self._each_write:
            return
        page = NO_PAGE if access.page is None else access.page
        base = bool(access.ignored) << IGNORED_SHIFT | page << PAGE_SHIFT
        told.codes.extend(map(add, _codes(base, access.register, len(access.data)), access.data))
        told.samples.extend(access.starts())

    def reset(self, chip: Chip, sample: int) -> None:
        told = self._told[chip]
        told.was_reset = True
        if self._each_write:
            told.codes.append(RESET)
            told.samples.append(sample)


class Side:
    """One capture's chips, their writes, and their final registers."""

    def __init__(self, path: str, settings: Settings, final: bool, progress: Progress | None) -> None:
        told: dict[Chip, Told] = defaultdict(Told)
        with analyse_file(path, settings, progress, lambda: _Writes(told, each_write=not final)) as analysis:
            self.checked = summarise(path, analysis)
        self.named = settings.chips
        self.seconds = analysis.seconds
        self.chips: dict[Key, tuple[Chip, Told]] = {}
        seen: Counter[tuple[str, int, int]] = Counter()
        for model in analysis.chips():
            identity = (model.model.bus, *model.sort_key())
            seen[identity] += 1
            self.chips[(*identity, seen[identity])] = model, told[model]

    def took_something(self, final: bool) -> bool:
        """Whether a chip took a write. For `final`, it must also be known where that went."""
        for model, told in self.chips.values():
            written = _places(told.written)
            if final:
                written &= {(page, register) for page, register, _ in model.device.registers()}
            if written or told.was_reset:
                return True
        return False


def compare_files(
    captures: list[tuple[str, Settings]], final: bool, progress: Progress | None = None
) -> dict[str, Any]:
    a, b = (Side(path, settings, final, progress) for path, settings in captures)
    left_out = list(_left_out(a, b, final))
    found = _compare(a, b) | {"left_out": left_out}
    if found["same"] and not (a.took_something(final) or b.took_something(final)):
        if not a.chips:
            cause = "neither capture holds a supported chip, so nothing was compared; name it with --chip"
        elif final:
            cause = "no write reached a known register in either capture, so nothing was compared"
        else:
            cause = "no chip took a write in either capture, so nothing was compared"
        raise LedlintError(" ".join([f"{cause}.", *left_out]))
    return found


def _left_out(a: Side, b: Side, final: bool) -> Iterator[str]:
    sides = {"A": a, "B": b}
    devices = [*a.checked.devices, *b.checked.devices]
    for name, address in dict.fromkeys([*a.named, *b.named]):
        if not any(each.chip == name and address in (None, each.address) for each in devices):
            yield f"{chip_label(name, address)} was named, and is in neither capture."
    rows = [*a.checked.addresses, *b.checked.addresses]
    others = {row.address for row in rows} - {row.address for row in rows if row.chip}
    if others:
        listed = units.listed([f"{address:02X}h" for address in sorted(others)])
        yield f"The traffic to {listed} was not compared: no supported chip was recognised there."
    for letter, side in sides.items():
        for finding in side.checked.findings:
            if finding.rule == _UNCHECKED_LINE or (final and finding.rule == _PAGE_UNKNOWN):
                yield f"In {letter}, {finding.message}"


def _compare(a: Side, b: Side) -> dict[str, Any]:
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
            writes.append(_write_row([each or model for each in models], (a, b), told, places))
        only_read = _places(told[0].read | told[1].read) - _places(told[0].written | told[1].written)
        state += _state_rows(model, models, only_read)
    writes.sort(key=lambda row: (row["a_time_s"] if row["a_time_s"] is not None else row["b_time_s"]) or 0)
    return {
        "same": not (writes or state or only),
        "writes_compared": dict(zip("ab", compared, strict=True)),
        "only_in_one": only,
        "writes": writes[:MAX_DIFFERENCES],
        "more_writes_differ": len(writes) > MAX_DIFFERENCES,
        "state": state,
    }


def _write_row(
    models: list[Chip], sides: tuple[Side, Side], told: list[Told], places: tuple[int | None, int | None]
) -> dict[str, Any]:
    row: dict[str, Any] = dict.fromkeys(WRITE_FIELDS) | {"chip": models[0].name, "address": models[0].address}
    for prefix, model, side, each, place in zip("ab", models, sides, told, places, strict=True):
        if place is None:
            continue
        code = each.codes[place]
        row[f"{prefix}_time_s"] = side.seconds(each.samples[place])
        if code == RESET:
            row["name"], row[f"{prefix}_text"] = "Reset", "all registers to their defaults"
            continue
        row["page"], row["register"] = place_of(code)
        row["name"], text = model.view.describe(row["page"], row["register"], code & 0xFF, None)
        row[f"{prefix}_value"], row[f"{prefix}_text"] = (
            code & 0xFF,
            "ignored" if code >> IGNORED_SHIFT else text,
        )
    return row


def _final_values(model: Chip) -> dict[tuple[int | None, int], tuple[int, str]]:
    return {
        (page, register): (value, model.view.pending(page, register))
        for page, register, value in model.device.registers()
    }


def _state_rows(model: Chip, models: list[Chip | None], only_read: set[Place]) -> Iterator[dict[str, Any]]:
    """What a chip answered is not what it was told, so a register that was only read does not count."""
    a, b = (_final_values(each) if each else {} for each in models)
    for place in sorted(a.keys() | b.keys(), key=lambda place: (place[0] is None, place[0], place[1])):
        if a.get(place) != b.get(place) and place not in only_read:
            row = dict.fromkeys(STATE_FIELDS) | {"chip": model.name, "address": model.address}
            row["page"], row["register"] = place
            for prefix, values, own in zip("ab", (a, b), models, strict=True):
                if own and place in values:
                    value, wait = values[place]
                    row["name"], text = own.view.describe(*place, value, None)
                    row[f"{prefix}_value"] = value
                    row[f"{prefix}_text"] = f"{text}; {wait}" if wait else text
            yield row
