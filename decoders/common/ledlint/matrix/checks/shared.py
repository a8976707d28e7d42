"""Attaches the checks that every matrix driver has."""

from ..timing import Animation
from .darkness import DarknessCheck
from .misplaced.answers import AnswerCheck
from .misplaced.gaps import GapCheck
from .misplaced.shifts import ShiftedBurstCheck, ShiftedDriverCheck
from .missing.attach import attach_checks_for_missing_writes
from .paging import PagingCheck, UnknownPageCheck
from .reads import UndefinedValueCheck
from .reporter import Reporter
from .sync import SyncCheck

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...i2c.chip import I2cChip
    from ..device import MatrixDevice
    from ..rules import RuleSet


def attach_shared_checks(chip: "I2cChip", device: "MatrixDevice", rules: "RuleSet") -> "Reporter":
    """Returns the reporter for the chip's own checks. The device must have its display by now."""
    reporter = Reporter(chip, device, rules)
    PagingCheck(reporter)
    UnknownPageCheck(reporter)
    ShiftedDriverCheck(reporter)
    ShiftedBurstCheck(reporter)
    GapCheck(reporter)
    AnswerCheck(reporter)
    UndefinedValueCheck(reporter)
    DarknessCheck(reporter)
    attach_checks_for_missing_writes(reporter)
    if device.spec.sync:
        SyncCheck(reporter)
    if chip.sink.listens_to("outputs"):
        chip.timers.append(Animation(device))
    return reporter
