"""The check that breathing is started in the order of the datasheet's Figure 16, with legal times."""

from ..common.ledlint import guesses
from ..common.ledlint.findings import Finding
from . import rules
from .breath import MODES
from .registers import CONFIGURATION, PFS_NEEDING_T4

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..common.ledlint.matrix.checks.reporter import Reporter
    from ..common.ledlint.timebase import Span
    from .display import Is31fl3733Display


class BreathCheck:
    """The order is: write the times, clear B_EN, set B_EN, and write 00h to the time update register."""

    def __init__(self, reporter: "Reporter", display: "Is31fl3733Display") -> "None":
        self._reporter, self._display, self._breathing = reporter, display, display.breathing
        self._breathing.stopping_before_update.connect(lambda: reporter.on_settings(self._missed_update()))
        self._breathing.loaded_without_restart.connect(self._loaded_without_restart)
        self._breathing.running.connect(self._check_off_time)
        reporter.report_at_end(lambda: self._missed_update() if self._breathing.awaits_update() else None)

    def _missed_update(self) -> "Finding":
        breathing = self._breathing
        span = breathing.enabled_at or breathing.times_written_at
        assert span
        if breathing.times_written_at:
            template = (
                "new breath times were written, and no write to 0Eh followed. "
                "The LEDs breathe with the old times."
            )
            return Finding(rules.TIME_UPDATE, span, template)
        template = "B_EN was set, and no write to 0Eh followed. The first loop may start anywhere."
        assumption = (
            None if breathing.was_seen_disabled else guesses.earlier_state("B_EN was 0 before it was set")
        )
        return Finding(rules.TIME_UPDATE, span, template).assuming(assumption)

    def _loaded_without_restart(self, span: "Span") -> "None":
        template = "breath times were changed after B_EN was set; the first loop may start anywhere."
        self._reporter.on_page(Finding(rules.BREATH_ORDER, span, template))

    def _check_off_time(self, span: "Span") -> "None":
        device = self._reporter.device
        if self._display.part.pfs(device.memory.function(CONFIGURATION)) != PFS_NEEDING_T4:
            return
        modes = self._display.modes().values
        modes_of_leds = {modes[dot] for dot in device.grid.places}
        for mode in MODES:
            settings = self._breathing.settings(mode)
            is_in_use = mode in modes_of_leds or any(self._breathing.loaded_values(mode))
            if settings and is_in_use and not settings["t4_s"]:
                template = "ABM-{} has T4 = 0, which the IS31FL3733B forbids at 26.7 kHz."
                rule = rules.SHARED["reserved-code"]
                self._reporter.on_page(Finding(rule, span, template, mode, subject="T4 = 0"))
