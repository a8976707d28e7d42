"""How a chip with scaling bytes is recognised, and the checks that it has whichever it is."""

from ..i2c.recognition import Evidence
from ..matrix.checks.detection import DetectionCheck
from ..matrix.checks.shared import attach_shared_checks
from ..matrix.device import MatrixDevice
from ..matrix.witness import MatrixWitness
from .checks import LookAlikeCheck, SdbCheck

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..i2c.chip import I2cChip
    from ..matrix.checks.reporter import Reporter
    from ..matrix.memory import Memory
    from ..matrix.rules import RuleSet
    from .display import ScaledDisplay

# R_ISET in the application circuits of both datasheets, in ohms.
DEFAULT_R_EXT = 10000.0


def witness(chip: "I2cChip") -> "MatrixWitness":
    """Cameras and sensors at these addresses also write to FDh or FEh, so only both together are a mark."""
    assert isinstance(chip.device, MatrixDevice)
    return MatrixWitness(chip.device, chip.timebase, select_without_unlock=Evidence.SELECT_WITHOUT_MARK)


def attach_checks(
    chip: "I2cChip",
    device: "MatrixDevice",
    display: "ScaledDisplay",
    rules: "RuleSet",
    find_detection_flaw: "Callable[[Memory], str | None]",
) -> "Reporter":
    reporter = attach_shared_checks(chip, device, rules)
    DetectionCheck(reporter, display.detection, find_detection_flaw)
    SdbCheck(reporter)
    LookAlikeCheck(reporter, display)
    return reporter
