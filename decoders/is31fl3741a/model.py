"""The model of the IS31FL3741A: the parts that it is made of, and what is peculiar to it."""

from ..common.ledlint.fields import set_bits
from ..common.ledlint.i2c.chip import I2cModel
from ..common.ledlint.matrix.checks.registers import RegisterCheck
from ..common.ledlint.matrix.device import MatrixDevice
from ..common.ledlint.matrix.timing import lumissil_tables
from ..common.ledlint.scaled.display import ScaledDisplay
from ..common.ledlint.scaled.model import DEFAULT_R_EXT, attach_checks, witness
from ..common.ledlint.scaled.readback import ScaledReadback
from ..common.ledlint.scaled.registers import GCC
from ..common.ledlint.scaled.view import ScaledView
from . import registers as reg
from . import rules

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # novermin

    from ..common.ledlint.i2c.chip import I2cChip
    from ..common.ledlint.matrix.memory import Memory


def _own_settings(device: "MatrixDevice") -> "dict[str, Any]":
    mask = device.memory.get(None, reg.INTERRUPT_MASK)
    return {
        "pwm_khz": device.memory.field(reg.PWM_FREQUENCY, reg.PFS, reg.PWM_KHZ),
        "interrupts": None if mask is None else set_bits(mask, reg.MASK_BITS),
    }


def _find_detection_flaw(memory: "Memory") -> "str | None":
    gcc = memory.function(GCC)
    return None if gcc is None or gcc == reg.DETECTION_GCC else "GCC {:02X}h".format(gcc)


def _assemble(chip: "I2cChip") -> "tuple[MatrixDevice, ScaledView]":
    device = MatrixDevice(reg.SPEC, chip.address, chip.setup)
    device.display = display = ScaledDisplay(device, reg.PART, chip.r_ext(), chip.timebase)
    RegisterCheck(attach_checks(chip, device, display, rules.SHARED, _find_detection_flaw))
    return device, ScaledView(device, display, _own_settings, has_intb=True)


MODEL = I2cModel(
    "is31fl3741a",
    [("is31fl3741a", reg.ADDRESSES)],
    _assemble,
    list(rules.SHARED.values()),
    witness,
    lumissil_tables("IS31FL3741A"),
    default_r_ext=DEFAULT_R_EXT,
    readback=lambda device: ScaledReadback(device, _find_detection_flaw, reg.AUTO_CLEAR.mask),
    pins=("sdb", "intb"),
    setup_options=("r_ext", "i2c_mode", "page"),
)
