"""How the checks of a matrix driver report a finding, given how far the selected page can be trusted."""

from ...timebase import MS
from .causes import Causes
from .misdirection import Misdirection
from .watch import Watch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ...findings import Finding
    from ...guesses import Guess
    from ...i2c.chip import I2cChip
    from ...timebase import Span
    from ..device import MatrixDevice
    from ..rules import RuleSet

# A driver's set-up is over well within this; the longest wait that public ones make is 10 ms.
_SET_UP_NS = 100 * MS


class Reporter:
    """What every check of one chip is given: the device to observe, its shared rules, and ways to report."""

    def __init__(self, chip: "I2cChip", device: "MatrixDevice", rules: "RuleSet") -> "None":
        self.chip = chip
        self.device = device
        self.rules = rules
        self.misdirection = Misdirection(device)
        self.causes = Causes(chip, self.misdirection)
        self.watch = Watch(device)
        # The sample at which FDh was last written.
        self.page_selected_at = 0
        # What the selected page rests on, if the capture does not prove it.
        self.page_assumption = None  # type: Guess | None

    def on_page(self, finding: "Finding", assumption: "Guess | None" = None) -> "None":
        """Reports a finding that depends on the selected page, unless a failed page select explains it."""
        detour = self.misdirection.detour
        if detour:
            self.misdirection.spoil_pages(detour)
        else:
            self.causes.report(finding, self.page_assumption or assumption)

    def at_register(self, register: "int", finding: "Finding") -> "None":
        """Reports a finding about one register. If no page has that register, the page does not matter."""
        if self.device.map.page_matters(register):
            self.on_page(finding)
        else:
            self.causes.report(finding)

    def trusts_settings(self) -> "bool":
        """Whether the function page holds what the firmware meant it to, so that it can prove a fault."""
        return not self.misdirection.has_spoilt(self.device.map.function_page)

    def on_settings(self, finding: "Finding | None") -> "None":
        """Reports a finding that rests on what the function page was told earlier."""
        if finding and self.trusts_settings():
            self.chip.report(finding)

    def report_at_end(self, find: "Callable[[], Finding | None]") -> "None":
        """For a step that the firmware may yet complete. `find` is called when it no longer can."""

        def conclude(end: "int", cut_short: "bool") -> "None":
            finding = find()
            if finding and self.is_set_up_over((finding.start, finding.end), end, cut_short):
                self.on_settings(finding)

        self.device.concluding.connect(conclude)
        self.device.resetting.connect(lambda: self.on_settings(find()))

    def is_set_up_over(self, step: "Span", end: "int", cut_short: "bool") -> "bool":
        """Whether the firmware has finished what it began with `step`. A cut capture may miss the rest."""
        timebase = self.chip.timebase
        return not cut_short or (timebase is not None and end - step[1] > timebase.ceil(_SET_UP_NS))
