"""Writes any board as a board file, with a line for each LED. Reading that file gives the same board."""

import json
import re
from collections.abc import Iterator

from ..records import Board, BoardChip, Channel, Led
from .reader import VERSION

# The name that stands for a chip which the board does not have.
_NO_CHIP = "missing"


def board_lines(board: Board) -> Iterator[str]:
    yield from (f"version = {VERSION}", f"name = {_string(board.name)}")
    if board.layout_length not in (None, len(board.leds)):
        yield f"layout-length = {board.layout_length}"
    if board.key_positions is not None:
        yield "key-positions = ["
        for row in sorted({row for row, _ in board.key_positions}):
            yield "  " + " ".join(f"{list(each)}," for each in sorted(board.key_positions) if each[0] == row)
        yield "]"
    for index, chip in enumerate(board.chips):
        yield from ("", f"[chips.{chip_name(index)}]", *_chip_lines(chip))
    yield from ("", "[leds]")
    for led in board.leds:
        key = led.name if re.fullmatch(r"[A-Za-z0-9_-]+", led.name) else _string(led.name)
        yield f"{key} = {{ {', '.join(_led_keys(led, len(board.chips)))} }}"


def chip_name(index: int | None) -> str:
    return _NO_CHIP if index is None else f"U{index + 1}"


def _chip_lines(chip: BoardChip) -> Iterator[str]:
    yield f"part = {_string(chip.part)}"
    if chip.address is not None:
        yield f"address = 0x{chip.address:02X}"
    for key, ohms in (("r-ext", chip.r_ext), ("r-ref", chip.r_ref)):
        if ohms:
            yield f"{key} = {_number(ohms)}"
    if chip.bus:
        yield f"bus = {_string(chip.bus)}"


def _led_keys(led: Led, chip_count: int) -> Iterator[str]:
    usual_chip = led.channels[0].chip
    if chip_count > 1 or usual_chip is None:
        yield f"chip = {_string(chip_name(usual_chip))}"
    channels = ", ".join(_string(_channel(each, usual_chip)) for each in led.channels)
    yield f"channels = {channels}" if len(led.channels) == 1 else f"channels = [{channels}]"
    for key, value in (("x", led.x), ("y", led.y), ("width", led.width), ("height", led.height)):
        # Where a key has only one of its sizes, the other is 1.
        if value is not None and (key, value) != ("height", 1):
            yield f"{key} = {_number(value)}"
    if led.matrix:
        yield f"matrix = {list(led.matrix)}"


def _channel(channel: Channel, usual_chip: int | None) -> str:
    is_plain = channel.chip == usual_chip and ":" not in channel.output
    return channel.output if is_plain else f"{chip_name(channel.chip)}:{channel.output}"


def _number(value: float) -> str:
    return repr(value).removesuffix(".0")


def _string(text: str) -> str:
    """JSON's escapes are TOML's too, except for its surrogate pairs. What cannot be printed is escaped."""
    return "".join(
        char if char.isprintable() else f"\\U{0xFFFD if 0xD800 <= ord(char) < 0xE000 else ord(char):08X}"
        for char in json.dumps(text, ensure_ascii=False)
    )
