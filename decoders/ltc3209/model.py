"""The model of the LTC3209: how it is recognised, and the parts that it is made of."""

from ..common.ledlint.i2c.chip import I2cModel
from ..common.ledlint.setup_facts import I2C_MODES
from . import registers as reg
from . import rules
from .checks import TransferCheck, ValueCheck
from .device import Ltc3209Device
from .load import LoadCheck
from .view import Ltc3209View
from .witness import Ltc3209Witness

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..common.ledlint.i2c.chip import I2cChip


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
    lambda chip: Ltc3209Witness(),
    dict.fromkeys(I2C_MODES, reg.TIMING),
    answers_reads=False,
    pins=("camhl",),
    setup_options=("r_ref", "fitted"),
)
