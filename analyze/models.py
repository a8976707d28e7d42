"""The chip models, which live with the sigrok decoders. No other module imports that package."""

from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from decoders.common.ledlint import (
        board,
        chip,
        events,
        i2c_bus,
        i2c_chip,
        i2c_message,
        i2c_timing,
        limits,
        rules,
        timebase,
        units,
    )
    from decoders.is31fl3733.chip import Is31fl3733
    from decoders.ltc3209.chip import Ltc3209
    from decoders.sempulse import sc644, trains, wire
    from decoders.sempulse.chip import SemPulseChip
else:
    from ledlint_decoders.common.ledlint import (
        board,
        chip,
        events,
        i2c_bus,
        i2c_chip,
        i2c_message,
        i2c_timing,
        limits,
        rules,
        timebase,
        units,
    )
    from ledlint_decoders.is31fl3733.chip import Is31fl3733
    from ledlint_decoders.ltc3209.chip import Ltc3209
    from ledlint_decoders.sempulse import sc644, trains, wire
    from ledlint_decoders.sempulse.chip import SemPulseChip

__all__ = [
    "CHIPS",
    "DECODERS_FOLDER",
    "PARTS",
    "SIDE_PINS",
    "Is31fl3733",
    "SemPulseChip",
    "board",
    "chip",
    "decoder_id",
    "events",
    "i2c_bus",
    "i2c_chip",
    "i2c_message",
    "i2c_timing",
    "limits",
    "rules",
    "timebase",
    "trains",
    "units",
    "wire",
]

# Of the SemPulse chips, the first is assumed when none is named.
CHIPS: tuple[type[chip.Chip], ...] = (sc644.Sc644, SemPulseChip, Ltc3209, Is31fl3733)

PARTS = {name: model for model in CHIPS for name, _ in model.VARIANTS}
SIDE_PINS = tuple(pin for model in CHIPS for pin in model.PINS)
DECODERS_FOLDER = Path(rules.__file__).parents[2]


def decoder_id(model: type[chip.Chip]) -> str:
    """The sigrok decoder that holds this model, which is also the name of its folder."""
    return model.__module__.split(".")[-2]
