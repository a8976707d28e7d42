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
from .readback import Is31fl3731Readback
from .view import Is31fl3731View

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..common.ledlint.i2c.chip import I2cChip
    from ..common.ledlint.i2c.message import Message


# The SNLED27351 has the same addresses and page register. Only on this page can it take a write to 24h.
_RIVALS_PWM_PAGE = 1


def _begins_frame(device: "MatrixDevice", message: "Message") -> "bool":
    """A row or more from the first PWM register on. This marks even a chip that is never set up."""
    page, data = device.paging.page, message.data
    if message.read or len(data) <= len(reg.GRID.columns) or data[0] != reg.PWM_VALUES.first:
        return False
    return page in reg.FRAMES and page != _RIVALS_PWM_PAGE and any(data[1:])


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
    lambda chip: MatrixWitness(
        chip.device, chip.timebase, own_page=reg.FUNCTION_PAGE, is_typical=_begins_frame
    ),
    dict.fromkeys(I2C_MODES, reg.TIMING),
    default_r_ext=20000.0,
    readback=Is31fl3731Readback,
    pins=("sdb", "intb"),
    setup_options=("r_ext", "page"),
    input_volts=(0.4, 1.4),
)
