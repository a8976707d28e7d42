"""Which channel is which line.

A channel is a signal of the capture, such as D3. A line is a role on a bus, such as "scl" or a side pin.
"""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from ..errors import LedlintError
from ..models import units
from ..settings import Settings

# How a bus was found.
BY_OPTION, BY_NAME, BY_SIGNAL = "option", "name", "signal"
# In a log, an I2C bus has this one line, whose channel is the analyzer or the adapter.
LOG = "log"
# The role of a channel.
IN_BUS, COPY, LEFT_OUT = "bus", "copy", "left-out"


@dataclass(frozen=True)
class Wiring:
    """One bus. `lines` maps its own lines, and then any side pins, to the capture's channel numbers."""

    bus: str  # "i2c" or "sempulse"
    lines: dict[str, int]
    found_by: str
    # The index and the multiplexer port of each chip of the board on this bus. Empty stands for all of them.
    board_chips: tuple[tuple[int, int | None], ...] = ()

    def own_settings(self, settings: Settings) -> Settings:
        return settings.with_board_chips(self.board_chips) if self.board_chips else settings


@dataclass
class Channel:
    """What became of a channel that has edges. The fields are those of the JSON report."""

    name: str
    edges: int | None
    role: str
    bus: int | None = None  # an index into the capture's buses
    line: str | None = None  # which line it is or copies; if it is left out, which it is named as
    reason: str | None = None


def list_channels(names: list[str]) -> str:
    return units.listed(names, 32) or "none"


def find_channel(
    names: list[str], wanted: str, line: str, aliases: Callable[[int], Sequence[str]] | None = None
) -> int:
    """The number of the channel that the user calls `wanted` in the option for `line`.

    It tries the exact name or alias, then any letter case, then the end of a simulator's path, and last a
    number such as 3 or D3. The first way that fits any channel must fit only one.
    """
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
