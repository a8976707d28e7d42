"""The check that open/short results are read from a new and finished detection, run at the right current."""

from ... import guesses
from ...findings import Finding
from ...signals import Signal
from ...timebase import SECOND
from ...units import duration
from ..layout import Bits, Role

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ...device import Access
    from ...guesses import Guess
    from ...timebase import Span
    from ..detection import Detection
    from ..device import SettingWrite
    from ..layout import Block
    from ..memory import Memory
    from .reporter import Reporter


class DetectionCheck:
    """`find_flaw` says which setting is wrong for a detection, as far as the registers are known."""

    def __init__(
        self, reporter: "Reporter", detection: "Detection", find_flaw: "Callable[[Memory], str | None]"
    ) -> "None":
        self._reporter, self._device = reporter, reporter.device
        self._detection = detection
        self._find_flaw = find_flaw
        # Results that no earlier read has fetched were read from this block.
        self.new_results_read = Signal()  # type: Signal[[Access, Bits]]
        self._start_over(reporter.chip.setup.from_reset)
        self._device.registers_replaced.connect(self._start_over)
        self._device.setting_written.connect(self._setting_written)
        self._device.fetched.connect(self._fetched)
        detection.started.connect(self._started)
        detection.not_restarted.connect(self._not_restarted)

    def _start_over(self, from_reset: "bool") -> "None":
        # Since when no detection has run, if the results are known to be stale.
        self._stale_since = "the reset" if from_reset else None
        self._assumption = None  # type: Guess | None
        self._flaw = None  # type: str | None
        self._flaw_came_late = self._was_read_early = False
        self._registers_read = set()  # type: set[int]

    def _started(self, was_off: "bool") -> "None":
        self._start_over(from_reset=False)
        self._flaw = self._find_flaw(self._device.memory)
        if not was_off:
            self._assumption = guesses.earlier_state(
                "{} was 0 before it was set".format(self._detection.trigger)
            )

    def _not_restarted(self) -> "None":
        self._stale_since = (
            "the other kind of detection ran. The field must be set to 00 between an open and a short "
            "detection"
        )

    def _setting_written(self, write: "SettingWrite") -> "None":
        if not self._flaw and self._detection.is_running(write.span[1]):
            self._flaw = self._find_flaw(self._device.memory)
            self._flaw_came_late = bool(self._flaw)

    def _fetched(self, access: "Access", block: "Block") -> "None":
        if block.role is not Role.RESULT or not isinstance(block, Bits):
            return
        first, span = access.register or 0, access.whole_span()
        registers = range(first, first + len(access.data))
        if self._stale_since or not self._registers_read.isdisjoint(registers):
            since = self._stale_since or "they were last read"
            template = "open/short results were read, but {} has not been cleared and set since {}."
            self._report(
                Finding(self._reporter.rules["osd-stale"], span, template, self._detection.trigger, since)
            )
            return
        self._registers_read.update(registers)
        if self._detection.is_running(span[0]):
            self._report_early_read(span)
        # A driver that does not wait also restores GCC too soon. That is one fault.
        if self._flaw and not (self._flaw_came_late and self._was_read_early):
            template = (
                "the open/short results that were read had been measured with {}, so they may be wrong."
            )
            self._report(
                Finding(self._reporter.rules["osd-current"], span, template, self._flaw), self._assumption
            )
        self.new_results_read.emit(access, block)

    def _report_early_read(self, span: "Span") -> "None":
        detection, timebase = self._detection, self._reporter.chip.timebase
        assert timebase
        self._was_read_early = True
        finding = Finding(
            self._reporter.rules["osd-wait"],
            span,
            "open/short results were read {} after {} was set; detection takes {}.{}",
            timebase.text(span[0] - detection.began),
            detection.trigger,
            duration(detection.takes_ns / SECOND),
            " GCC had already been changed, too." if self._flaw_came_late else "",
            limit_s=detection.takes_ns / SECOND,
        )
        self._report(finding.measuring((detection.began, span[0]), timebase), self._assumption)

    def _report(self, finding: "Finding", assumption: "Guess | None" = None) -> "None":
        if self._reporter.trusts_settings():
            self._reporter.on_page(finding, assumption)
