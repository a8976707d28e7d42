"""The two SemPulse models: the SC644, and any other part, of which only the wire is checked."""

from ..common.ledlint.chip import ChipModel
from . import rules
from .device import SemPulseDevice
from .sc644.checks import connect_checks
from .sc644.darkness import NotEnabledCheck
from .sc644.device import Sc644
from .sc644.registers import BACKLIGHTS, INPUT_VOLTS
from .sc644.view import Sc644View
from .view import SemPulseView

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..common.ledlint.chip import Chip


def _assemble_sc644(chip: "Chip") -> "tuple[Sc644, Sc644View]":
    device = Sc644(chip.timebase, chip.setup.from_reset, chip.setup.fitted_of(BL=BACKLIGHTS)["BL"])
    chip.timers.append(device)
    connect_checks(device, chip.timebase)
    NotEnabledCheck(chip, device)
    return device, Sc644View(device)


def _assemble_generic(chip: "Chip") -> "tuple[SemPulseDevice, SemPulseView]":
    device = SemPulseDevice(chip.setup.from_reset)
    return device, SemPulseView(device)


MODEL = ChipModel(
    decoder="sempulse",
    bus="sempulse",
    parts=[("sc644", ())],
    assemble=_assemble_sc644,
    rules=rules.RULES,
    setup_options=("fitted",),
    input_volts=INPUT_VOLTS,
)
GENERIC_MODEL = ChipModel(
    decoder="sempulse",
    bus="sempulse",
    parts=[("sempulse", ())],
    assemble=_assemble_generic,
    rules=rules.RULES,
)
