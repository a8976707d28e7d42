"""The registers and currents of the LTC3209-1/LTC3209-2 datasheet."""

from ..common.ledlint.fields import Field
from ..common.ledlint.i2c.speeds import TimingTable

ADDRESS = 0x1B
NAMES = ("REGA", "REGB", "REGC")
REGA, REGB, REGC = range(3)
SET_LENGTH = len(NAMES)
TIMING = TimingTable("LTC3209", 2500, 1300, 600, 1300, 600, 600, 600, 100, 300, 300)

MAIN = Field("MAIN", 7, 0)
CAM_HIGH = Field("CAM high", 7, 4)
CAM_LOW = Field("CAM low", 3, 0)
FORCE = Field("charge pump", 7, 6, ("automatic", "1.5x (4.6 V)", "2x (5.1 V)", "2x (5.1 V)"))
BOTH_FORCE_BITS = 3
TEST = Field("test mode", 5, 4, ("off", "Dth1", "Dth2", "Dth1 and Dth2"))
SCAMHILO = Field("CAM", 3, 3, ("by CAMHL", "high"))
DROP2MS = Field("dropout", 2, 2, ("150 ms", "2 ms"))
DROPOUT_MS = (150, 2)
AUX = Field("AUX", 1, 0)
# For each register, the fields that set the current of its group of pins.
CURRENT_FIELDS = ((MAIN,), (CAM_HIGH, CAM_LOW), (AUX,))

R_REF_RANGE = (20e3, 30e3)
# RREF Current Set Resistor: the chip takes less than this for a fault, and disables its outputs.
LEAST_WORKING_R_REF = 10e3
_REFERENCE_MV = 1230

# Features.
MAX_TOTAL_MA = 600
# Absolute Maximum Ratings, and Note 4.
ABSOLUTE_MAX_TOTAL_MA = 700
MAX_CONTINUOUS_MA = 300
MAX_BURST_S = 10
MAX_DUTY_PERCENT = 10


def stray_byte(data: "bytes") -> "str | None":
    """If a write looks like a set with one byte in front of it, says what that byte would be."""
    if len(data) != SET_LENGTH + 1 or TEST.code(data[-1]):
        return None
    return {0: "a register number", SET_LENGTH: "a count byte", ADDRESS << 1: "the address again"}.get(
        data[0]
    )


class Group:
    """Pins that share a DAC. `gain` is a pin's full-scale current over the current in R_REF."""

    def __init__(self, name: "str", pins: "int", gain: "int", top_code: "int", max_ma: "int") -> "None":
        self.name = name
        self.pins = pins
        self.max_ma = max_ma
        self._step = gain * _REFERENCE_MV / top_code

    def current_ma(self, code: "int", r_ref: "float") -> "float":
        return code * self._step / r_ref if r_ref >= LEAST_WORKING_R_REF else 0.0


_AUX = Group("AUX", 1, 272, 3, 30)
PARTS = {
    "ltc3209-1": (Group("MAIN", 6, 550, 255, 31), Group("CAM", 1, 7900, 15, 500), _AUX),
    "ltc3209-2": (Group("MAIN", 5, 550, 255, 31), Group("CAM", 2, 3950, 15, 250), _AUX),
}
