"""Compares what the chips were told in two captures.

Each byte written to a chip becomes one integer (see `alignment`), so that timing and the grouping into bursts
make no difference. Reads and page selects are left out. A reset counts as a write.
"""

from array import array
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import lru_cache
from itertools import islice
from operator import add
from typing import Any, NamedTuple

import numpy as np

from ..buses.blocks import Progress
from ..buses.board.join import BoardJoin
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
    IndexPair,
    RegisterAddress,
    differences,
    register_of,
)
from .check import summarise
from .guessed import Guessed, guessed_for_traffic
from .leds.differences import compare_leds
from .leds.labels import label_fields, leds_in
from .leds.states import BoardState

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

# A page, a first register and a length. It is a plain tuple for speed, since every access makes one.
_Burst = tuple[int | None, int | None, int]
# A bus type, the chip's sort key, and a number that tells apart the chips which agree in both.
_ChipKey = tuple[str, int, int, int]


@dataclass
class _Accesses:
    """What was written to one chip and read from it.

    `codes` has every write in order, and `samples` has the time of each. `written` and `read` have each
    distinct burst that the chip did not ignore.
    """

    codes: "array[int]" = field(default_factory=lambda: array("i"))
    samples: "array[int]" = field(default_factory=lambda: array("q"))
    written: set[_Burst] = field(default_factory=set)
    read: set[_Burst] = field(default_factory=set)
    was_reset: bool = False


def _registers_in(bursts: set[_Burst]) -> set[RegisterAddress]:
    return {
        (page, None if first is None else first + offset & 0xFF)
        for page, first, length in bursts
        for offset in range(length)
    }


@lru_cache(maxsize=1024)
def _burst_codes(base: int, first: int | None, length: int) -> list[int]:
    """Returns the codes of a burst's writes with their values left at zero."""
    registers = (NO_REGISTER if first is None else first + offset & 0xFF for offset in range(length))
    return [base | register << REGISTER_SHIFT for register in registers]


class _AccessRecorder(Untimed):
    """A recorder that fills in each chip's _Accesses. It keeps single writes only if `each_write` is set."""

    def __init__(self, accesses: dict[Chip, _Accesses], each_write: bool) -> None:
        super().__init__()
        self._accesses = accesses
        self._each_write = each_write

    def access(self, access: ChipAccess) -> None:
        if access.chip.device.selects_page(access.register or 0):
            return
        accesses = self._accesses[access.chip]
        if not access.ignored:
            bursts = accesses.written if access.op == "write" else accesses.read
            bursts.add((access.page, access.register, len(access.data)))
        if access.op != "write" or not self._each_write:
            return
        page = NO_PAGE if access.page is None else access.page
        base = bool(access.ignored) << IGNORED_SHIFT | page << PAGE_SHIFT
        accesses.codes.extend(map(add, _burst_codes(base, access.register, len(access.data)), access.data))
        accesses.samples.extend(access.starts())

    def reset(self, chip: Chip, sample: int) -> None:
        accesses = self._accesses[chip]
        accesses.was_reset = True
        if self._each_write:
            accesses.codes.append(RESET)
            accesses.samples.append(sample)


class _ChipRecord(NamedTuple):
    """A chip in its final state, and the accesses that led there."""

    chip: Chip
    accesses: _Accesses


class _Side:
    """One of the two captures: its chips, their writes and their final registers."""

    def __init__(self, path: str, settings: Settings, final: bool, progress: Progress | None) -> None:
        accesses: dict[Chip, _Accesses] = defaultdict(_Accesses)
        with analyse_file(
            path, settings, progress, lambda: _AccessRecorder(accesses, each_write=not final)
        ) as analysis:
            self.checked = summarise(path, analysis)
            self.guessed = guessed_for_traffic(analysis)
        self.named = settings.chips
        self.join, self.end = analysis.board_join, analysis.end
        self.seconds = analysis.seconds
        self.chips: dict[_ChipKey, _ChipRecord] = {}
        seen: Counter[tuple[str, int, int]] = Counter()
        for chip in analysis.chips():
            identity = (chip.model.bus, *chip.sort_key())
            seen[identity] += 1
            self.chips[(*identity, seen[identity])] = _ChipRecord(chip, accesses[chip])

    def has_accepted_write(self, final: bool) -> bool:
        """Whether any chip accepted a write or was reset. For `final`, the register must also be known."""
        for chip, accesses in self.chips.values():
            written = _registers_in(accesses.written)
            if final:
                written &= {(page, register) for page, register, _ in chip.device.registers()}
            if written or accesses.was_reset:
                return True
        return False


class Comparison(NamedTuple):
    """What differs, in the form of the JSON output, and what the readings of "a" and "b" rest on."""

    found: dict[str, Any]
    guessed: dict[str, Guessed]

    def document(self) -> dict[str, Any]:
        sides = self.guessed.items()
        return self.found | {
            "assumptions": {side: each.assumptions for side, each in sides},
            "guesses": [{"capture": side, **vars(guess)} for side, each in sides for guess in each.guesses],
        }

    def guess_sentences(self) -> Iterator[str]:
        """Yields each assumption and doubtful guess once, with the captures that it is about."""
        sides_of: dict[str, list[str]] = defaultdict(list)
        for side, guessed in self.guessed.items():
            for sentence in guessed.sentences():
                sides_of[sentence].append(side.upper())
        return (f"In {' and '.join(sides)}: {sentence}" for sentence, sides in sides_of.items())


def compare_files(
    captures: list[tuple[str, Settings]], final: bool, progress: Progress | None = None
) -> Comparison:
    """Compares two captures.

    With `final`, only the final registers are compared. It raises if there was nothing to compare, rather
    than say "same".
    """
    a, b = (_Side(path, settings, final, progress) for path, settings in captures)
    left_out = list(_left_out(a, b, final))
    found = _compare(a, b) | {"left_out": left_out}
    if a.join and b.join:
        found |= compare_leds(BoardState.at(a.join, a.end).leds, BoardState.at(b.join, b.end).leds)
    comparison = Comparison(found, {"a": a.guessed, "b": b.guessed})
    if found["same"] and not (a.has_accepted_write(final) or b.has_accepted_write(final)):
        if not a.chips:
            cause = "neither capture holds a supported chip, so nothing was compared; name it with --chip"
        elif final:
            cause = "no write reached a known register in either capture, so nothing was compared"
        else:
            cause = "no chip took a write in either capture, so nothing was compared"
        raise LedlintError(" ".join([f"{cause}.", *left_out, *comparison.guess_sentences()]))
    return comparison


def _left_out(a: _Side, b: _Side, final: bool) -> Iterator[str]:
    """Yields a sentence for each thing that the comparison does not cover."""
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


def _compare(a: _Side, b: _Side) -> dict[str, Any]:
    state: list[dict[str, Any]] = []
    writes, only_in_one, compared = [], [], [0, 0]
    for key in sorted(a.chips.keys() | b.chips.keys()):
        pair = [side.chips.get(key) for side in (a, b)]
        chip = next(entry.chip for entry in pair if entry)
        if None in pair:
            only_in_one.append(
                {"chip": chip.name, "address": chip.address, "capture": "a" if pair[0] else "b"}
            )
        chips = [entry.chip if entry else None for entry in pair]
        accesses = [entry.accesses if entry else _Accesses() for entry in pair]
        compared = [total + len(each.codes) for total, each in zip(compared, accesses, strict=True)]
        codes_a, codes_b = (np.frombuffer(each.codes, np.intc) for each in accesses)
        join = a.join if pair[0] else b.join
        for indices in islice(differences(codes_a, codes_b), MAX_DIFFERENCES + 1):
            row = _write_row([each or chip for each in chips], (a, b), accesses, indices)
            writes.append(_with_leds(row, join, chip))
        only_read = _registers_in(accesses[0].read | accesses[1].read) - _registers_in(
            accesses[0].written | accesses[1].written
        )
        state += (_with_leds(row, join, chip) for row in _state_rows(chip, chips, only_read))
    writes.sort(key=lambda row: (row["a_time_s"] if row["a_time_s"] is not None else row["b_time_s"]) or 0)
    return {
        "same": not (writes or state or only_in_one),
        "writes_compared": dict(zip("ab", compared, strict=True)),
        "only_in_one": only_in_one,
        "writes": writes[:MAX_DIFFERENCES],
        "more_writes_differ": len(writes) > MAX_DIFFERENCES,
        "state": state,
    }


def _with_leds(row: dict[str, Any], join: BoardJoin | None, chip: Chip) -> dict[str, Any]:
    """Adds the LEDs that a differing register is about.

    Of a bit for each LED, only those that differ count.
    """
    if not join:
        return row
    values = row["a_value"], row["b_value"]
    differing = None if None in values else values[0] ^ values[1]
    return row | label_fields(leds_in(join, chip, row["page"], row["register"], differing))


def _write_row(
    chips: list[Chip], sides: tuple[_Side, _Side], accesses: list[_Accesses], indices: IndexPair
) -> dict[str, Any]:
    """Returns the row of one differing write. Each argument has an item for A and an item for B."""
    row: dict[str, Any] = dict.fromkeys(WRITE_FIELDS) | {"chip": chips[0].name, "address": chips[0].address}
    for prefix, chip, side, each, index in zip("ab", chips, sides, accesses, indices, strict=True):
        if index is None:
            continue
        code = each.codes[index]
        row[f"{prefix}_time_s"] = side.seconds(each.samples[index])
        if code == RESET:
            row["name"], row[f"{prefix}_text"] = "Reset", "all registers to their defaults"
            continue
        row["page"], row["register"] = register_of(code)
        row["name"], text = chip.view.describe(row["page"], row["register"], code & 0xFF, None)
        row[f"{prefix}_value"], row[f"{prefix}_text"] = (
            code & 0xFF,
            "ignored" if code >> IGNORED_SHIFT else text,
        )
    return row


def _final_values(chip: Chip) -> dict[tuple[int | None, int], tuple[int, str]]:
    """Returns each known register's value, with a note if it has not taken effect yet."""
    return {
        (page, register): (value, chip.view.pending(page, register))
        for page, register, value in chip.device.registers()
    }


def _state_rows(
    chip: Chip, chips: list[Chip | None], only_read: set[RegisterAddress]
) -> Iterator[dict[str, Any]]:
    """Yields a row for each register whose final value differs.

    A register that was only read does not count, because its value is what the chip answered and not what it
    was told.
    """
    a, b = (_final_values(each) if each else {} for each in chips)
    for place in sorted(a.keys() | b.keys(), key=lambda place: (place[0] is None, place[0], place[1])):
        if a.get(place) != b.get(place) and place not in only_read:
            row = dict.fromkeys(STATE_FIELDS) | {"chip": chip.name, "address": chip.address}
            row["page"], row["register"] = place
            for prefix, values, side_chip in zip("ab", (a, b), chips, strict=True):
                if side_chip and place in values:
                    value, pending = values[place]
                    row["name"], text = side_chip.view.describe(*place, value, None)
                    row[f"{prefix}_value"] = value
                    row[f"{prefix}_text"] = f"{text}; {pending}" if pending else text
            yield row
