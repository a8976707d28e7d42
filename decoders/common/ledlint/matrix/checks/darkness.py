"""The check that some LED lights once PWM values are set. If none does, it says what kept them dark."""

from ...findings import Finding
from ..layout import Bytes, Role

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from ...device import Access
    from ...timebase import Span
    from ..layout import Block
    from ..picture import Picture
    from .reporter import Reporter

# A picture's reasons are short labels, made for a decoder's row. A finding has room for a clause.
_CLAUSES = {
    "SDB low": "the chip is in hardware shutdown (SDB low)",
    "software shutdown": "the chip is in software shutdown",
    "software shutdown (SSD 0)": "the chip is in software shutdown (SSD 0)",
    "GCC 0": "the global current is off (GCC 0)",
    "on/off bits 0": "the LEDs are switched off (on/off bits 0)",
    "scaling 0": "the LEDs get no current (scaling 0)",
    "current 0": "the line currents are off (current 0)",
    "on lines that SWS does not scan": "the LEDs are on lines that SWS does not scan",
    "on lines that 14h does not scan": "the LEDs are on lines that 14h does not scan",
}


def _in_words(reasons: "Iterable[str]") -> "str":
    return ", and ".join(_CLAUSES.get(reason, reason) for reason in reasons)


class DarknessCheck:
    """Looks at the LEDs after each change, and stops looking as soon as one may have lit."""

    def __init__(self, reporter: "Reporter") -> "None":
        self._reporter, self._device = reporter, reporter.device
        self._start_over()
        self._device.power_lost.connect(lambda sample: self._start_over())
        self._device.bytes_unrecorded.connect(self._note_unrecorded)

    def _start_over(self) -> "None":
        # Where an LED first got a PWM value.
        self._first_pwm = None  # type: Span | None
        # Once an LED gets a second value, the firmware is refreshing the display, so its set-up is over.
        self._is_refreshing = False
        self._registers_set = set()  # type: set[tuple[int | None, int]]
        self._wanted_dots = 0
        # Values that a log leaves out may have asked any LED to shine.
        self._has_unrecorded = False
        # What kept the LEDs dark when the fewest things did.
        self._fewest_reasons = []  # type: list[str]
        self._device.stored.connect(self._note_pwm)
        self._device.outputs_changed.connect(self._look)
        self._device.concluding.connect(self._conclude)

    def _stop(self) -> "None":
        self._device.stored.disconnect(self._note_pwm)
        self._device.outputs_changed.disconnect(self._look)
        self._device.concluding.disconnect(self._conclude)

    def _note_unrecorded(self) -> "None":
        self._has_unrecorded = True

    def _note_pwm(self, access: "Access", block: "Block") -> "None":
        if block.role is not Role.PWM or not isinstance(block, Bytes):
            return
        first = access.register or 0
        lit = [each for each, value in enumerate(access.data, first) if value and block.dot(each) is not None]
        if lit:
            self._first_pwm = self._first_pwm or access.span(lit[0] - first)
            registers = {(access.page, register) for register in lit}
            self._is_refreshing = self._is_refreshing or not self._registers_set.isdisjoint(registers)
            self._registers_set |= registers

    def _look(self, span: "Span") -> "None":
        for picture in self._device.display.coming_pictures(span[1]):
            # At the start of a capture all is unknown, which says nothing until some LED is asked to shine.
            if picture.shining or ((self._first_pwm or self._has_unrecorded) and picture.possible):
                self._stop()
            elif picture.wanted:
                self._wanted_dots |= picture.wanted
                reasons = picture.reasons(picture.wanted)
                if not self._fewest_reasons or len(reasons) <= len(self._fewest_reasons):
                    self._fewest_reasons = reasons

    def _conclude(self, end: "int", cut_short: "bool") -> "None":
        reporter = self._reporter
        if not self._first_pwm or reporter.misdirection.has_happened:
            return
        if self._is_refreshing or reporter.is_set_up_over(self._first_pwm, end, cut_short):
            why = self._why(self._device.display.picture(end))
            template = "PWM values were set, but no LED ever lit: {}."
            reporter.chip.report(Finding(reporter.rules["left-dark"], self._first_pwm, template, why))

    def _why(self, last: "Picture") -> "str":
        """What was in the way when the LEDs came nearest to shining, and above all what still is."""
        remaining = last.reasons(self._wanted_dots)
        if not self._fewest_reasons:
            return _in_words(remaining) or "the values are in a frame that was never shown"
        lasting = [reason for reason in self._fewest_reasons if reason in remaining]
        return _in_words(lasting) or _in_words(self._fewest_reasons) + " for as long as the values were set"
