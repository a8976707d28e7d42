"""The chip models, which live with the sigrok decoders. No other module imports that package."""

from pathlib import Path
from pkgutil import resolve_name
from typing import TYPE_CHECKING

# The type checker knows the package by the name of its folder.
if TYPE_CHECKING:
    from decoders.common.ledlint import findings, guesses, limits, rules, setup_facts, timebase, units
    from decoders.common.ledlint.chip import I2C_INPUT_SHARES, Chip, ChipAccess, ChipModel, Sink, chip_label
    from decoders.common.ledlint.device import Access
    from decoders.common.ledlint.guesses import Guess
    from decoders.common.ledlint.i2c import bus as i2c_bus
    from decoders.common.ledlint.i2c import chip as i2c_chip
    from decoders.common.ledlint.i2c import message as i2c_message
    from decoders.common.ledlint.i2c import multiplexer as i2c_multiplexer
    from decoders.common.ledlint.i2c import silence as i2c_silence
    from decoders.common.ledlint.i2c import speeds as i2c_speeds
    from decoders.common.ledlint.i2c import timing as i2c_timing
    from decoders.common.ledlint.i2c.recognition import Naming
    from decoders.common.ledlint.i2c.wire import line_faults as i2c_line_faults
    from decoders.common.ledlint.i2c.wire import noise as i2c_noise
    from decoders.common.ledlint.matrix import layout, picture
    from decoders.common.ledlint.matrix.checks.missing import set_up
    from decoders.common.ledlint.matrix.device import MatrixDevice
    from decoders.common.ledlint.matrix.readback import Readback
    from decoders.sempulse import trains, wire
    from decoders.sempulse.device import SemPulseDevice
else:
    from ledlint_decoders.common.ledlint import findings, guesses, limits, rules, setup_facts, timebase, units
    from ledlint_decoders.common.ledlint.chip import (
        I2C_INPUT_SHARES,
        Chip,
        ChipAccess,
        ChipModel,
        Sink,
        chip_label,
    )
    from ledlint_decoders.common.ledlint.device import Access
    from ledlint_decoders.common.ledlint.guesses import Guess
    from ledlint_decoders.common.ledlint.i2c import bus as i2c_bus
    from ledlint_decoders.common.ledlint.i2c import chip as i2c_chip
    from ledlint_decoders.common.ledlint.i2c import message as i2c_message
    from ledlint_decoders.common.ledlint.i2c import multiplexer as i2c_multiplexer
    from ledlint_decoders.common.ledlint.i2c import silence as i2c_silence
    from ledlint_decoders.common.ledlint.i2c import speeds as i2c_speeds
    from ledlint_decoders.common.ledlint.i2c import timing as i2c_timing
    from ledlint_decoders.common.ledlint.i2c.recognition import Naming
    from ledlint_decoders.common.ledlint.i2c.wire import line_faults as i2c_line_faults
    from ledlint_decoders.common.ledlint.i2c.wire import noise as i2c_noise
    from ledlint_decoders.common.ledlint.matrix import layout, picture
    from ledlint_decoders.common.ledlint.matrix.checks.missing import set_up
    from ledlint_decoders.common.ledlint.matrix.device import MatrixDevice
    from ledlint_decoders.common.ledlint.matrix.readback import Readback
    from ledlint_decoders.sempulse import trains, wire
    from ledlint_decoders.sempulse.device import SemPulseDevice

__all__ = [
    "CHIPS",
    "DECODERS_FOLDER",
    "I2C_INPUT_SHARES",
    "PARTS",
    "PART_ALIASES",
    "SIDE_PINS",
    "Access",
    "Chip",
    "ChipAccess",
    "ChipModel",
    "Guess",
    "MatrixDevice",
    "Naming",
    "Readback",
    "SemPulseDevice",
    "Sink",
    "chip_label",
    "findings",
    "guesses",
    "i2c_bus",
    "i2c_chip",
    "i2c_line_faults",
    "i2c_message",
    "i2c_multiplexer",
    "i2c_noise",
    "i2c_silence",
    "i2c_speeds",
    "i2c_timing",
    "layout",
    "limits",
    "picture",
    "rules",
    "set_up",
    "setup_facts",
    "timebase",
    "trains",
    "units",
    "wire",
]


# Of the SemPulse chips, the first is assumed when none is named.
_MODELS = (
    "sempulse.model:MODEL",
    "sempulse.model:GENERIC_MODEL",
    "ltc3209.model:MODEL",
    "is31fl3733.model:MODEL",
    "is31fl3731.model:MODEL",
    "is31fl3741a.model:MODEL",
    "is31fl3743a.model:MODEL",
    "snled27351.model:MODEL",
)

CHIPS: tuple[ChipModel, ...] = tuple(resolve_name(f"ledlint_decoders.{name}") for name in _MODELS)

PARTS = {name: model for model in CHIPS for name in model.names}
PART_ALIASES = {"ltc3209": "ltc3209-1", "is31fl3741": "is31fl3741a", "ckled2001": "snled27351"}
SIDE_PINS = tuple(dict.fromkeys(pin for model in CHIPS for pin in model.pins))
DECODERS_FOLDER = Path(rules.__file__).parents[2]
