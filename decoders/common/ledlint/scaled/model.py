"""How a chip with scaling bytes is recognised, and the checks that it has whichever it is."""

from ..matrix.checks.detection import DetectionCheck
from ..matrix.checks.shared import attach_shared_checks
from ..matrix.evidence import ordinary, selected_page, signature
from ..matrix.paging import Lock
from .checks import LookAlikeCheck, SdbCheck

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..i2c.chip import I2cChip
    from ..i2c.message import Message
    from ..i2c.recognition import Evidence
    from ..matrix.checks.reporter import Reporter
    from ..matrix.device import MatrixDevice
    from ..matrix.memory import Memory
    from ..matrix.rules import RuleSet
    from .display import ScaledDisplay

# R_ISET in the application circuits of both datasheets, in ohms.
DEFAULT_R_EXT = 10000.0


def evidence(device: "MatrixDevice", message: "Message") -> "Evidence":
    """Cameras and sensors at these addresses also write to FDh or FEh, so it takes both, in order."""
    if device.paging.lock is Lock.UNLOCKED and selected_page(message) in device.map.pages:
        return signature(message)
    return ordinary(device, message)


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
