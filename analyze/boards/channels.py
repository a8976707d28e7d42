"""The channels that a board can name on each part.

A channel is nearly always an output. The exception is a group of pins that share one current, such as MAIN
of an LTC3209: a board can name the whole group, or one pin of it, such as MAIN3.
"""

from functools import cache
from typing import NamedTuple

from .parts import idle_chip, output_names


class Pins(NamedTuple):
    """What a channel's name stands for: the output that drives it, and the pins that carry the current."""

    output: str
    pins: tuple[str, ...]


@cache
def channels_of(part: str) -> dict[str, Pins]:
    """Every channel of a part, by its name."""
    channels = {name: Pins(name, (name,)) for name in output_names(part)}
    for output in idle_chip(part).view.outputs(0):
        if "pins" in output:
            group = output["name"]
            pins = tuple(f"{group}{number}" for number in range(1, output["pins"] + 1))
            channels |= {group: Pins(group, pins)} | {pin: Pins(group, (pin,)) for pin in pins}
    return channels
