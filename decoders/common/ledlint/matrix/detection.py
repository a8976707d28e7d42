"""Open/short detection: whether the results that are read can be trusted."""

from ..findings import Finding
from ..timebase import SECOND
from ..units import duration

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..timebase import Timebase
    from .paging import Report
    from .rules import RuleSet


class Detection:
    """`trigger` names the field that starts it. A `flaw` says what is wrong with its set-up, if anything."""

    def __init__(
        self, trigger: "str", rules: "RuleSet", flag: "Report", timebase: "Timebase | None", fresh: "bool"
    ) -> "None":
        self._trigger = trigger
        self._rules = rules
        self._flag = flag
        self._timebase = timebase
        self._never_ran = fresh
        self._began = 0
        self._takes_ns = 0
        self._assumption = None  # type: str | None
        self._flaw = None  # type: str | None
        self._changed_too_soon = False
        self._read_early = False
        self._read = set()  # type: set[int]

    def start(self, sample: "int", takes_ns: "int", flaw: "str | None", was_off: "bool") -> "None":
        """`was_off` says whether the capture shows that the field has changed."""
        self._assumption = None if was_off else "{} was 0 before it was set".format(self._trigger)
        self._never_ran = self._changed_too_soon = self._read_early = False
        self._began, self._takes_ns, self._flaw = sample, takes_ns, flaw
        self._read.clear()

    def running(self, sample: "int") -> "bool":
        if self._timebase is None or not self._takes_ns:
            return False
        return sample - self._began < self._timebase.least_legal(self._takes_ns)

    def set_up_changed(self, sample: "int", flaw: "str | None") -> "None":
        if flaw and not self._flaw and self.running(sample):
            self._flaw, self._changed_too_soon = flaw, True

    def results_read(self, registers: "range", span: "tuple[int, int]") -> "bool":
        """Returns whether they are new."""
        if self._never_ran or not self._read.isdisjoint(registers):
            since = "the reset" if self._never_ran else "they were last read"
            template = "open/short results were read, but {} has not been cleared and set since {}."
            self._flag(Finding(self._rules["osd-stale"], span, template, self._trigger, since))
            return False
        self._read.update(registers)
        if self.running(span[0]):
            self._report_early(span)
        # A driver that does not wait also restores GCC too soon: that is one fault.
        if self._flaw and not (self._changed_too_soon and self._read_early):
            template = "open/short results were read that were taken with {}, so they may be wrong."
            self._flag(Finding(self._rules["osd-current"], span, template, self._flaw), self._assumption)
        return True

    def _report_early(self, span: "tuple[int, int]") -> "None":
        assert self._timebase
        self._read_early = True
        waited, takes_s = self._timebase.text(span[0] - self._began), self._takes_ns / SECOND
        also = " GCC had already been changed, too." if self._changed_too_soon else ""
        template = "open/short results were read {} after {} rose; detection takes {}.{}"
        facts = (waited, self._trigger, duration(takes_s), also)
        finding = Finding(self._rules["osd-wait"], span, template, *facts)
        finding.measure((self._began, span[0]), self._timebase)
        finding.limit_s = takes_s
        self._flag(finding, self._assumption)
