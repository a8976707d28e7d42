"""The sigrok decoder `ltc3209`.

OUTPUT_PYTHON is [kind, facts], with facts a dict:
 - MESSAGE: address, read, acked, data (bytes)
 - ACCESS: chip, address, op, page (None), register (the first; REGA is 0), data (bytes), applied
 - OUTPUTS: chip, address, text
 - FINDING: rule, severity, address, count, message
"""

import sigrokdecode as srd

from ..common.ledlint.host.annotator import declare
from ..common.ledlint.host.decoder import FITTED, FROM_RESET
from ..common.ledlint.host.i2c_decoder import GLITCH_NS, MUX, ROWS, I2cHost
from ..common.ledlint.setup_facts import DEFAULT_R_REF
from .model import MODEL


class Decoder(I2cHost, srd.Decoder):  # type: ignore[misc]
    id = "ltc3209"
    name = "LTC3209"
    longname = "Analog Devices LTC3209 LED controller"
    desc = "I2C display and camera LED driver, with checks."
    outputs = ["ltc3209"]
    optional_channels = ({"id": "camhl", "name": "CAMHL", "desc": "Selects the high camera current"},)
    options = (
        {"id": "variant", "desc": "Part", "default": MODEL.names[0], "values": MODEL.names},
        # The chip has one address, so choosing this decoder already says what is there.
        {"id": "address", "desc": "Address (auto, all, or hex)", "default": "all"},
        {"id": "r_ref", "desc": "R_REF", "default": DEFAULT_R_REF},
        FITTED,
        GLITCH_NS,
        FROM_RESET,
        MUX,
    )
    annotations, annotation_rows = declare(ROWS)

    sigrok = srd
    model = MODEL
