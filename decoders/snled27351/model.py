"""The model of the SNLED27351, also sold as the CKLED2001: how it is recognised, and its parts."""

from ..common.ledlint.i2c.chip import I2cModel
from ..common.ledlint.i2c.recognition import Evidence
from ..common.ledlint.matrix.checks.registers import RegisterCheck
from ..common.ledlint.matrix.checks.shared import attach_shared_checks
from ..common.ledlint.matrix.device import MatrixDevice
from ..common.ledlint.matrix.readback import Readback
from ..common.ledlint.matrix.witness import MatrixWitness
from . import registers as reg
from . import rules
from .clock import ClockCheck
from .display import Snled27351Display
from .view import Snled27351View

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..common.ledlint.device import Access
    from ..common.ledlint.i2c.chip import I2cChip
    from ..common.ledlint.i2c.message import Message

# The IS31FL3731 has the same addresses and page register. Its drivers write neither these values, nor PWM
# values from this register on.
_USUAL_SETTINGS = {reg.PULLS: 0xAA, reg.SLEW: 0xC0}
_BEYOND_ITS_FRAMES = 0xB4


def _is_typical(device: "MatrixDevice", message: "Message") -> "bool":
    page, data = device.paging.page, message.data
    if message.read:
        return (page, device.pointer) == (reg.FUNCTION_PAGE, reg.ID) and data[:1] == bytes((reg.CHIP_ID,))
    if len(data) < 2:
        return False
    if page == reg.PWM_PAGE:
        return _BEYOND_ITS_FRAMES < data[0] + len(data) - 1 <= reg.DOTS
    is_setting = page == reg.FUNCTION_PAGE and data[0] >= reg.PULLS
    return is_setting and any(
        _USUAL_SETTINGS.get(each) == value for each, value in enumerate(data[1:], data[0])
    )


class Snled27351Witness(MatrixWitness):
    """Ordinary frames fit an IS31FL3731 too, so only this chip's own signs count for it.

    One sign could be that chip's blink bits or a burst that ran over, so it takes two for certainty.
    """

    def hear(self, message: "Message") -> "list[Evidence]":
        return [each for each in super().hear(message) if each is not Evidence.FITTING_WRITE]


def _clears_results(access: "Access") -> "bool":
    """Sonix's own sample code writes zeros over all of page 0, the open and short results included."""
    is_result = (
        access.page == reg.CONTROL_PAGE and reg.OPEN.first <= (access.register or 0) < reg.SHORT.beyond
    )
    return is_result and not any(access.data)


def _assemble(chip: "I2cChip") -> "tuple[MatrixDevice, Snled27351View]":
    device = MatrixDevice(reg.SPEC, chip.address, chip.setup)
    device.display = display = Snled27351Display(device)
    RegisterCheck(attach_shared_checks(chip, device, rules.SHARED), is_excused=_clears_results)
    ClockCheck(chip, device)
    return device, Snled27351View(device, display)


MODEL = I2cModel(
    "snled27351",
    [("snled27351", reg.ADDRESSES)],
    _assemble,
    list(rules.SHARED.values()) + [rules.FAST_CLOCK],
    lambda chip: Snled27351Witness(chip.device, chip.timebase, is_typical=_is_typical),
    timing={"fast": reg.FAST_MODE},
    readback=Readback,
    pins=("sdb",),
    setup_options=("i2c_mode", "page"),
)
