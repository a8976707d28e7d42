"""The model of the IS31FL3731: how it is recognised, and the parts that it is made of."""

from ..common.ledlint.i2c.chip import I2cModel
from ..common.ledlint.matrix.checks.registers import RegisterCheck
from ..common.ledlint.matrix.checks.shared import attach_shared_checks
from ..common.ledlint.matrix.device import MatrixDevice
from ..common.ledlint.matrix.witness import MatrixWitness
from ..common.ledlint.setup_facts import I2C_MODES
from . import registers as reg
from . import rules
from .checks import AccessCheck, EffectsCheck, ResistorCheck, clears_frame_state
from .display import Is31fl3731Display
from .offset import PwmOffsetCheck
from .ram import RandomFrameCheck
from .view import Is31fl3731View

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..common.ledlint.i2c.chip import I2cChip


def _assemble(chip: "I2cChip") -> "tuple[MatrixDevice, Is31fl3731View]":
    device = MatrixDevice(reg.SPEC, chip.address, chip.setup)
    device.display = display = Is31fl3731Display(device, chip.r_ext(), chip.timebase)
    reporter = attach_shared_checks(chip, device, rules.SHARED)
    RegisterCheck(reporter, is_excused=clears_frame_state)
    AccessCheck(reporter)
    PwmOffsetCheck(reporter)
    ResistorCheck(reporter)
    EffectsCheck(reporter, display)
    RandomFrameCheck(reporter, display)
    return device, Is31fl3731View(device, display)


MODEL = I2cModel(
    "is31fl3731",
    [("is31fl3731", reg.ADDRESSES)],
    _assemble,
    rules.RULES,
    lambda chip: MatrixWitness(chip.device, chip.timebase, own_page=reg.FUNCTION_PAGE),
    dict.fromkeys(I2C_MODES, reg.TIMING),
    default_r_ext=20000.0,
    pins=("sdb", "intb"),
    setup_options=("r_ext", "page"),
    input_volts=(0.4, 1.4),
)
