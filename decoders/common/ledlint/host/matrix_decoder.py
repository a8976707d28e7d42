"""The optional channels and the options of the decoders of the LED matrix drivers."""

from ..board import I2C_MODES
from .decoder import FROM_RESET, PAGE
from .i2c_decoder import GLITCH_NS, MUX

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # novermin

    from ..matrix.chip import MatrixChip

_PINS = {
    "sdb": "Shutdown, active low",
    "iicrst": "I2C reset, active high",
    "intb": "Interrupt, active low",
}


def pins_of(model: "type[MatrixChip]") -> "tuple[dict[str, str], ...]":
    return tuple({"id": pin, "name": pin.upper(), "desc": _PINS[pin]} for pin in model.PINS)


def options_of(model: "type[MatrixChip]") -> "tuple[dict[str, Any], ...]":
    parts = tuple(name for name, _ in model.VARIANTS)
    options = [
        {"id": "variant", "desc": "Part", "default": parts[0], "values": parts},
        {"id": "address", "desc": "Address (auto, all, or hex)", "default": "auto"},
    ]  # type: list[dict[str, Any]]
    if "r_ext" in model.BOARD_FACTS:
        options.append({"id": "r_ext", "desc": "R_EXT", "default": "{:g}k".format(model.R_EXT / 1000)})
    if "i2c_mode" in model.BOARD_FACTS:
        options.append(
            {"id": "i2c_mode", "desc": "I2C timing table", "default": I2C_MODES[0], "values": I2C_MODES}
        )
    return tuple(options + [GLITCH_NS, FROM_RESET, PAGE, MUX])
