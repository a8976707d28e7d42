"""What a board tells the chip models, and how options beside it change that."""

from collections.abc import Iterable, Mapping
from copy import copy
from dataclasses import replace
from typing import Any

from ..errors import LedlintError
from ..models import PARTS, chip_label, setup_facts
from .channels import channels_of
from .records import Board


def with_variants(board: Board, named: Iterable[tuple[str, int | None]]) -> Board:
    """The board with the parts that --chip names in place of its own, which must have the same channels.

    QMK has one driver for the IS31FL3733 and the IS31FL3733B, so only the user can say which is fitted.
    """
    chips = list(board.chips)
    for part, address in named:
        meant = [
            index for index, chip in enumerate(chips) if competes(part, address, chip.part, chip.address)
        ]
        alike = [index for index in meant if _same_channels(part, chips[index].part)]
        if meant and not alike:
            chip = chips[meant[0]]
            raise LedlintError(
                f"the chip {chip_label(part, address)} was named, but the board {board.path} has "
                f"{chip_label(chip.part, chip.address)}; leave out the chip option, or correct the board"
            )
        for index in alike:
            chips[index] = replace(chips[index], part=part)
    return replace(board, chips=tuple(chips))


def _same_channels(part: str, other: str) -> bool:
    return PARTS[part] is PARTS[other] and channels_of(part) == channels_of(other)


def competes(part: str, address: int | None, board_part: str, board_address: int | None) -> bool:
    """Whether a chip that --chip names stands for this chip of the board, and is not a further one."""
    if address is not None:
        return address == board_address
    return PARTS[part].decoder == PARTS[board_part].decoder


def own_facts(board: Board, index: int) -> dict[str, Any]:
    """The attributes of `Setup` that the board gives for one of its chips."""
    chip = board.chips[index]
    facts: dict[str, Any] = {"r_ext": chip.r_ext, "r_ref": chip.r_ref}
    if "fitted" in PARTS[chip.part].setup_options:
        known = channels_of(chip.part)
        used = [each.output for led in board.leds for each in led.channels if each.chip == index]
        pins = [pin for name in used if name in known for pin in known[name].pins]
        facts["fitted"] = setup_facts.parse_fitted(",".join(pins))
    return {name: value for name, value in facts.items() if value}


def chip_setups(board: Board, shared: setup_facts.Setup, given: Mapping[str, Any]) -> list[setup_facts.Setup]:
    """A `Setup` for each chip of the board. The options in `given` override what the board says."""
    setups = [copy(shared) for _ in board.chips]
    for index, setup in enumerate(setups):
        setup.is_on_board = True
        vars(setup).update(
            {name: fact for name, fact in own_facts(board, index).items() if name not in given}
        )
    return setups
