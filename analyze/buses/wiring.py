"""Which channel is which line: what the options say, and what the channels' names suggest."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..errors import LedlintError
from ..models import SIDE_PINS, units
from ..readers import MAX_CHANNELS_AT_ONCE
from ..settings import BUS_LINES, LINES

BY_OPTION, BY_NAME, BY_SIGNAL = "option", "name", "signal"


@dataclass(frozen=True)
class Wiring:
    """One bus. `lines` maps its own lines, and then any side pins, to the capture's channel numbers."""

    bus: str
    lines: dict[str, int]
    found_by: str


def list_channels(names: list[str]) -> str:
    return units.listed(names, 32) or "none"


def find_channel(
    names: list[str], wanted: str, line: str, aliases: Callable[[int], Sequence[str]] | None = None
) -> int:
    """By name or alias; then in any case, or by the end of a simulator's path; then by number, as 3 or D3."""
    if names.count(wanted) == 1:
        return names.index(wanted)
    folded = wanted.casefold()
    number = re.fullmatch(r"d?([0-9]{1,6})", folded)
    shown = list(enumerate(names))
    every = [(index, name) for index, _ in shown for name in aliases(index)] if aliases else shown
    for fitting in (
        [index for index, name in every if name == wanted],
        [index for index, name in shown if name.casefold() == folded],
        [index for index, name in every if name.casefold() == folded],
        [index for index, name in shown if name.casefold().endswith("." + folded)],
        [index for index, name in every if name.casefold().endswith("." + folded)],
        [index for index, name in shown if number and re.fullmatch(rf"\D*0*{number[1]}", name)],
        [int(number[1])] if number and int(number[1]) < len(names) and not _numbered(names) else [],
    ):
        matches = list(dict.fromkeys(fitting))
        if len(matches) == 1:
            return matches[0]
        if matches:
            found = ", ".join(f"{names[index]} (number {index})" for index in matches[:8])
            raise LedlintError(
                f"--{line} {wanted} fits several channels: {found}; give a full name or number"
            )
    raise LedlintError(f"no channel '{wanted}' for --{line}; the channels are {list_channels(names)}")


def _numbered(names: list[str]) -> bool:
    return all(re.fullmatch(r"\D*[0-9]+", name) for name in names)


class Hints:
    def __init__(
        self, names: list[str], chosen: dict[str, str], aliases: Callable[[int], Sequence[str]] | None = None
    ) -> None:
        self.chosen = {line: find_channel(names, wanted, line, aliases) for line, wanted in chosen.items()}
        if len(set(self.chosen.values())) < len(self.chosen):
            options = " and ".join(f"--{line}" for line in self.chosen)
            raise LedlintError(f"{options} must each be a channel of its own")
        # For each line, the channels that are named after it, by the rest of their names.
        self.named: dict[str, dict[str, int]] = {line: {} for line in LINES}
        for index, name in enumerate(names):
            leaf = name.casefold().rfind(".") + 1
            for line in LINES:
                match = re.compile(rf"(?<![a-z]){line}(?![a-z])").search(name.casefold(), leaf)
                if match and index not in self.chosen.values():
                    rest = match.string[: match.start()] + match.string[match.end() :]
                    self.named[line].setdefault(rest, index)
        self.side_pins = {
            pin: self.chosen[pin] if pin in self.chosen else next(iter(self.named[pin].values()))
            for pin in SIDE_PINS
            if pin in self.chosen or len(self.named[pin]) == 1
        }
        self.leaves = [name.casefold().rpartition(".")[2] for name in names]

    def chosen_buses(self) -> list[str]:
        """Once the user has given a bus's line, no other bus is looked for."""
        return [bus for bus, lines in BUS_LINES.items() if any(line in self.chosen for line in lines)]

    def named_pairs(self) -> list[tuple[int, int]]:
        clocks, data = self.named["scl"], self.named["sda"]
        if len(clocks) == len(data) == 1:
            return list(zip(clocks.values(), data.values(), strict=True))
        return [(clock, data[rest]) for rest, clock in clocks.items() if rest in data]

    def channels_to_search(self) -> list[int]:
        """The likeliest first, and as many as can be read at once."""
        hinted = [
            *self.chosen.values(),
            *(index for named in self.named.values() for index in named.values()),
        ]
        return list(dict.fromkeys([*hinted, *range(len(self.leaves))]))[:MAX_CHANNELS_AT_ONCE]

    def wiring(self, bus: str, channels: tuple[int, ...], spare: set[int]) -> Wiring:
        lines = dict(zip(BUS_LINES[bus], channels, strict=True))
        found_by = BY_SIGNAL
        if all(line in self.chosen for line in lines):
            found_by = BY_OPTION
        elif all(index in self.named[line].values() for line, index in lines.items()):
            found_by = BY_NAME
        if bus == "i2c":
            lines |= {pin: index for pin, index in self.side_pins.items() if index in spare}
        return Wiring(bus, lines, found_by)
