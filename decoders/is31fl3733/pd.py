"""The sigrok decoder `is31fl3733`.

OUTPUT_PYTHON is [kind, facts], with facts a dict:
 - MESSAGE: address, read, acked, data (bytes)
 - ACCESS: chip, address, op, page, register (the first), data (bytes), applied
 - OUTPUTS: chip, address, text
 - FINDING: rule, severity, address, count, message
"""

import sigrokdecode as srd

from ..common.ledlint.board import DEFAULT_R_EXT, I2C_MODES
from ..common.ledlint.host.annotator import declare
from ..common.ledlint.host.decoder import FROM_RESET
from ..common.ledlint.host.i2c_decoder import GLITCH_NS, MUX, ROWS, I2cHost
from .chip import Is31fl3733

_VARIANTS = tuple(name for name, _ in Is31fl3733.VARIANTS)


class Decoder(I2cHost, srd.Decoder):  # type: ignore[misc]
    id = "is31fl3733"
    name = "IS31FL3733"
    longname = "Lumissil IS31FL3733 LED matrix driver"
    desc = "I2C LED matrix driver, with datasheet checks."
    outputs = ["is31fl3733"]
    optional_channels = (
        {"id": "sdb", "name": "SDB", "desc": "Shutdown, active low"},
        {"id": "iicrst", "name": "IICRST", "desc": "I2C reset, active high"},
        {"id": "intb", "name": "INTB", "desc": "Interrupt, active low"},
    )
    options = (
        {"id": "variant", "desc": "Part", "default": _VARIANTS[0], "values": _VARIANTS},
        {"id": "address", "desc": "Address (auto, all, or hex)", "default": "auto"},
        {"id": "r_ext", "desc": "R_EXT", "default": DEFAULT_R_EXT},
        {"id": "i2c_mode", "desc": "I2C timing table", "default": I2C_MODES[0], "values": I2C_MODES},
        GLITCH_NS,
        FROM_RESET,
        MUX,
    )
    annotations, annotation_rows = declare(ROWS)

    sigrok = srd
    model = Is31fl3733
