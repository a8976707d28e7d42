"""The optional channels and the options of the decoders of the LED matrix drivers."""

from ..setup_facts import I2C_MODES
from .decoder import FROM_RESET, PAGE
from .i2c_decoder import GLITCH_NS, MUX

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # novermin

    from ..i2c.chip import I2cModel

_PINS = {
    "sdb": "Shutdown, active low",
    "iicrst": "I2C reset, active high",
    "intb": "Interrupt, active low",
}


def pins_of(model: "I2cModel") -> "tuple[dict[str, str], ...]":
    return tuple({"id": pin, "name": pin.upper(), "desc": _PINS[pin]} for pin in model.pins)


def options_of(model: "I2cModel") -> "tuple[dict[str, Any], ...]":
    parts = model.names
    options = [
        {"id": "variant", "desc": "Part", "default": parts[0], "values": parts},
        {"id": "address", "desc": "Address (auto, all, or hex)", "default": "auto"},
    ]  # type: list[dict[str, Any]]
    if model.default_r_ext:
        options.append(
            {"id": "r_ext", "desc": "R_EXT", "default": "{:g}k".format(model.default_r_ext / 1000)}
        )
    if "i2c_mode" in model.setup_options:
        options.append(
            {"id": "i2c_mode", "desc": "I2C timing table", "default": I2C_MODES[0], "values": I2C_MODES}
        )
    return tuple(options + [GLITCH_NS, FROM_RESET, PAGE, MUX])
