"""The sigrok decoder `is31fl3743a`. Its OUTPUT_PYTHON is that of `is31fl3733`."""

import sigrokdecode as srd

from ..common.ledlint.host.annotator import declare
from ..common.ledlint.host.i2c_decoder import ROWS, I2cHost
from ..common.ledlint.host.matrix_decoder import options_of, pins_of
from .model import MODEL


class Decoder(I2cHost, srd.Decoder):  # type: ignore[misc]
    id = "is31fl3743a"
    name = "IS31FL3743A"
    longname = "Lumissil IS31FL3743A LED matrix driver"
    desc = "I2C LED matrix driver, with datasheet checks."
    outputs = ["is31fl3743a"]
    optional_channels = pins_of(MODEL)
    options = options_of(MODEL)
    annotations, annotation_rows = declare(ROWS)

    sigrok = srd
    model = MODEL
