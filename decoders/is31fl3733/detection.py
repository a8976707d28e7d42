"""Open/short detection: whether the results that are read can be trusted."""

from ..common.ledlint.events import Finding
from ..common.ledlint.timebase import SECOND
from . import registers as reg
from . import rules

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .chip import Is31fl3733


class Detection:
    def __init__(self, chip: "Is31fl3733", after_reset: "bool") -> "None":
        self._chip = chip
        self._never_ran = after_reset
        self._began = None  # type: int | None
        self._assumption = None  # type: str | None
        self._wrong_gcc = None  # type: int | None
        self._gcc_changed = False
        self._read_early = False
        self._read = set()  # type: set[int]

    def configured(self, before: "int | None", value: "int", sample: "int") -> "None":
        if not reg.OSD.code(value) or reg.OSD.code(before or 0):
            return
        self._assumption = "OSD was 0 before it was written as 1" if before is None else None
        self._never_ran = self._gcc_changed = self._read_early = False
        self._began = sample
        self._read.clear()
        gcc = self._chip.memory.function(reg.GCC)
        self._wrong_gcc = None if gcc == reg.DETECTION_GCC else gcc
        self._chip.memory.forget(reg.CONTROL_PAGE, reg.OPEN, reg.SHORT + reg.BLOCK_LENGTH)

    def gcc_written(self, value: "int", sample: "int") -> "None":
        if self._wrong_gcc is None and value != reg.DETECTION_GCC and self._running(sample):
            self._wrong_gcc, self._gcc_changed = value, True

    def results_read(self, register: "int", count: "int", span: "tuple[int, int]") -> "None":
        registers = range(register, register + count)
        if self._never_ran or not self._read.isdisjoint(registers):
            since = "the reset" if self._never_ran else "they were last read"
            template = "open/short results were read, but OSD has not gone from 0 to 1 since {}."
            self._chip.flag(Finding(rules.OSD_STALE, span, template, since))
            return
        self._read.update(registers)
        if self._running(span[0]):
            self._report_early(span)
        # A driver that does not wait also restores GCC too soon: that is one fault.
        if self._wrong_gcc is not None and not (self._gcc_changed and self._read_early):
            template = "open/short results were read that were taken with GCC {:02X}h, so they may be wrong."
            self._chip.flag(Finding(rules.OSD_CURRENT, span, template, self._wrong_gcc), self._assumption)

    def _running(self, sample: "int") -> "bool":
        timebase = self._chip.timebase
        if timebase is None or self._began is None:
            return False
        return sample - self._began < timebase.least_legal(reg.DETECTION_NS)

    def _report_early(self, span: "tuple[int, int]") -> "None":
        timebase = self._chip.timebase
        assert timebase and self._began is not None
        self._read_early = True
        waited = span[0] - self._began
        also = " GCC had already been changed, too." if self._gcc_changed else ""
        template = "open/short results were read {} after OSD rose; detection takes 3.264 ms.{}"
        finding = Finding(rules.OSD_WAIT, span, template, timebase.text(waited), also)
        finding.measure((self._began, span[0]), timebase)
        finding.limit_s = reg.DETECTION_NS / SECOND
        self._chip.flag(finding, self._assumption)
