"""The model of the IS31FL3743A: the parts that it is made of, and what is peculiar to it."""

from ..common.ledlint.i2c.chip import I2cModel
from ..common.ledlint.matrix.checks.registers import RegisterCheck
from ..common.ledlint.matrix.device import MatrixDevice
from ..common.ledlint.matrix.timing import lumissil_tables
from ..common.ledlint.scaled.display import ScaledDisplay
from ..common.ledlint.scaled.model import DEFAULT_R_EXT, attach_checks, witness
from ..common.ledlint.scaled.readback import ScaledReadback
from ..common.ledlint.scaled.registers import PULLS
from ..common.ledlint.scaled.view import ScaledView
from . import registers as reg
from . import rules
from .checks import CountedFromZeroCheck, find_detection_flaw, is_before_the_leds

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # novermin

    from ..common.ledlint.i2c.chip import I2cChip


def _own_settings(device: "MatrixDevice") -> "dict[str, Any]":
    memory = device.memory
    return {
        "phase_delay": memory.flag(PULLS, reg.PHC),
        "roll_off_c": memory.field(reg.TEMPERATURE, reg.TS, reg.ROLL_OFF_C),
        "roll_off_percent": memory.field(reg.TEMPERATURE, reg.TROF, reg.ROLL_OFF_PERCENT),
        "sync": device.sync_role(),
        "spread_spectrum": memory.flag(reg.SPREAD_SPECTRUM, reg.SSP),
        "spread_percent": memory.field(reg.SPREAD_SPECTRUM, reg.RNG, reg.SPREAD_PERCENT),
        "spread_cycle_us": memory.field(reg.SPREAD_SPECTRUM, reg.CLT, reg.SPREAD_CYCLE_US),
    }


def _assemble(chip: "I2cChip") -> "tuple[MatrixDevice, ScaledView]":
    device = MatrixDevice(reg.SPEC, chip.address, chip.setup)
    device.display = display = ScaledDisplay(device, reg.PART, chip.r_ext(), chip.timebase)
    reporter = attach_checks(chip, device, display, rules.SHARED, find_detection_flaw)
    RegisterCheck(reporter, is_excused=is_before_the_leds)
    CountedFromZeroCheck(reporter)
    return device, ScaledView(device, display, _own_settings, has_intb=False)


MODEL = I2cModel(
    "is31fl3743a",
    [("is31fl3743a", reg.ADDRESSES)],
    _assemble,
    rules.RULES,
    witness,
    lumissil_tables("IS31FL3743A"),
    default_r_ext=DEFAULT_R_EXT,
    readback=lambda device: ScaledReadback(device, find_detection_flaw),
    pins=("sdb",),
    setup_options=("r_ext", "i2c_mode", "page"),
)
