"""The model of the IS31FL3733 family: how it is recognised, and the parts that it is made of."""

from ..common.ledlint.i2c.chip import I2cModel
from ..common.ledlint.i2c.recognition import Evidence
from ..common.ledlint.matrix.checks.detection import DetectionCheck
from ..common.ledlint.matrix.checks.registers import RegisterCheck
from ..common.ledlint.matrix.checks.shared import attach_shared_checks
from ..common.ledlint.matrix.device import MatrixDevice
from ..common.ledlint.matrix.timing import lumissil_tables
from ..common.ledlint.matrix.witness import MatrixWitness
from . import registers as reg
from . import rules
from .breath_check import BreathCheck
from .checks import DetectionCoverageCheck, TestModeCheck, WriteCheck, find_detection_flaw
from .display import Is31fl3733Display
from .readback import Is31fl3733Readback
from .view import Is31fl3733View

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..common.ledlint.fields import Register
    from ..common.ledlint.i2c.chip import I2cChip

_PARTS = {part.name: part for part in reg.PARTS}


def _assemble(chip: "I2cChip") -> "tuple[MatrixDevice, Is31fl3733View]":
    part = _PARTS[chip.name]
    device = MatrixDevice(reg.spec_of(part), chip.address, chip.setup)
    device.display = display = Is31fl3733Display(
        device, part, chip.r_ext(), chip.timebase, chip.setup.from_reset
    )

    def layout_of(page: "int | None", register: "int") -> "Register | None":
        return part.breath_layout(page, register, device.memory.function(reg.CONFIGURATION))

    reporter = attach_shared_checks(chip, device, rules.SHARED)
    RegisterCheck(reporter, layout_of=layout_of)
    WriteCheck(reporter, part)
    TestModeCheck(reporter)
    BreathCheck(reporter, display)
    DetectionCoverageCheck(
        reporter, display, DetectionCheck(reporter, display.detection, find_detection_flaw)
    )
    return device, Is31fl3733View(device, display)


MODEL = I2cModel(
    "is31fl3733",
    [(part.name, part.addresses) for part in reg.PARTS],
    _assemble,
    rules.RULES,
    lambda chip: MatrixWitness(chip.device, chip.timebase, select_without_unlock=Evidence.SELECT),
    lumissil_tables("IS31FL3733"),
    default_r_ext=20000.0,
    readback=Is31fl3733Readback,
    pins=("sdb", "iicrst", "intb"),
    setup_options=("r_ext", "i2c_mode", "page"),
    input_shares=(0.2, 0.75),
)
