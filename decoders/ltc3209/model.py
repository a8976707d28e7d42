"""The model of the LTC3209: how it is recognised, and the parts that it is made of."""

from ..common.ledlint.i2c.chip import I2cModel
from ..common.ledlint.i2c.recognition import Evidence
from ..common.ledlint.setup_facts import I2C_MODES
from . import registers as reg
from . import rules
from .checks import TransferCheck, ValueCheck
from .device import Ltc3209Device
from .load import LoadCheck
from .view import Ltc3209View

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..common.ledlint.i2c.chip import I2cChip
    from ..common.ledlint.i2c.message import Message


def _evidence(device: "Ltc3209Device", message: "Message") -> "Evidence":
    if message.read:
        return Evidence.CONTRADICTION if message.acked() else Evidence.HINT
    return Evidence.HINT if len(message.data) == reg.SET_LENGTH else Evidence.WRITE


def _assemble(chip: "I2cChip") -> "tuple[Ltc3209Device, Ltc3209View]":
    device = Ltc3209Device(chip.name, chip.setup)
    TransferCheck(chip, device)
    ValueCheck(chip, device)
    chip.timers.append(LoadCheck(chip, device))
    return device, Ltc3209View(device)


MODEL = I2cModel(
    "ltc3209",
    [(name, (reg.ADDRESS,)) for name in sorted(reg.PARTS)],
    _assemble,
    rules.RULES,
    _evidence,
    dict.fromkeys(I2C_MODES, reg.TIMING),
    answers_reads=False,
    pins=("camhl",),
    setup_options=("r_ref", "fitted"),
)
