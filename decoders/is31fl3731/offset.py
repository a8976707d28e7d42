"""The check for PWM values that are sent from 00h, though the PWM registers begin at 24h."""

from ..common.ledlint.findings import Finding
from ..common.ledlint.matrix.layout import COMMAND
from ..common.ledlint.rules import NOTE
from . import registers as reg
from . import rules

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..common.ledlint.i2c.message import Message
    from ..common.ledlint.matrix.checks.reporter import Reporter

# So many single values in the blink registers, and so many beyond them, are a drawing and not a setting.
_LEAST_SINGLE_VALUES = 2


class _SingleValues:
    """The values above 0 that a driver writes one at a time, as when it draws scattered LEDs."""

    def __init__(self) -> "None":
        self._values = {}  # type: dict[int, int]
        self._first = None  # type: Message | None

    def take(self, message: "Message") -> "None":
        register, value = message.data
        if reg.BLINK.first <= register < reg.PWM_VALUES.beyond:
            self._values[register] = value
            if register < reg.BLINK.beyond:
                self._first = self._first or message

    def first_misplaced(self) -> "Message | None":
        """The first write to a blink register, if those get what the LEDs get, and the last LEDs nothing."""
        blink = [value for register, value in self._values.items() if register < reg.BLINK.beyond]
        pwm = [value for register, value in self._values.items() if register >= reg.BLINK.beyond]
        is_drawing = min(len(blink), len(pwm)) >= _LEAST_SINGLE_VALUES and not set(blink).isdisjoint(pwm)
        return self._first if is_drawing and max(self._values) < reg.GRID.size else None


class PwmOffsetCheck:
    """Follows each run of writes that starts at 00h of a frame and goes on without a gap.

    A driver may rightly send the on/off bits, the blink bits and the PWM values in one run. That run is
    longer than the 144 PWM values alone, and has no blink bits set unless the driver uses blinking.
    Scattered single values prove less, and get a note.
    """

    def __init__(self, reporter: "Reporter") -> "None":
        self._reporter, self._device = reporter, reporter.device
        self._first = None  # type: Message | None
        self._values = b""
        self._has_reported = False
        self._singles = _SingleValues()
        reporter.watch.addressed.connect(self._look)
        reporter.watch.paused.connect(self._drop_run)
        self._device.bytes_unrecorded.connect(self._drop_run)
        self._device.concluding.connect(self._conclude)

    def _look(self, message: "Message") -> "None":
        data = message.data
        if message.read or len(data) < 2:
            return
        if len(data) == 2 and data[1] and self._device.paging.page in reg.FRAMES:
            self._singles.take(message)
        if 1 in message.nacks:
            self._drop_run()
        elif self._first and data[0] == len(self._values):
            self._values += data[1:]
        elif not (self._first and data == bytes((COMMAND, self._device.paging.page or 0))):
            self._end_run(is_complete=True)
            if data[0] == reg.ON_OFF.first and self._device.paging.page in reg.FRAMES:
                self._first, self._values = message, data[1:]

    def _conclude(self, end: "int", cut_short: "bool") -> "None":
        """A run of several writes may have been cut by the end of the capture."""
        if self._first:
            is_one_burst = len(self._values) == len(self._first.data) - 1 and not cut_short
            self._end_run(is_one_burst or self._reporter.is_set_up_over(self._first.span(0), end, True))
        first = self._singles.first_misplaced()
        if first and not self._has_reported and not self._device.memory.flag(reg.DISPLAY, reg.BLINKS):
            self._has_reported = True
            template = (
                "single values go to the blink registers and the PWM registers alike, and none beyond 8Fh. "
                "If they are all PWM values, their addresses lack the offset of 24h."
            )
            self._reporter.on_page(Finding(rules.PWM_OFFSET, first.span(0), template, severity=NOTE))

    def _drop_run(self) -> "None":
        self._first = None

    def _end_run(self, is_complete: "bool") -> "None":
        first, values, reporter = self._first, self._values, self._reporter
        self._drop_run()
        if not first or not reg.PWM_VALUES.first < len(values) <= reg.GRID.size or not any(values):
            return
        sets_blink_bits = any(values[reg.BLINK.first : reg.BLINK.beyond])
        is_odd = sets_blink_bits and not self._device.memory.flag(reg.DISPLAY, reg.BLINKS)
        is_one_frame_long = len(values) == reg.GRID.size
        template = (
            "{} values are written from 00h, but the PWM registers begin at 24h. If they are PWM values, "
            "the first 36 land in the on/off and blink registers, and the rest on the wrong LEDs."
        )
        finding = Finding(rules.PWM_OFFSET, first.span(0), template, len(values))
        if is_odd and is_one_frame_long and is_complete:
            reporter.watch.addressed.disconnect(self._look)
            self._has_reported = True
            reporter.causes.begin(finding, first.start)
        elif (is_odd or (is_one_frame_long and is_complete)) and not self._has_reported:
            self._has_reported = True
            reporter.on_page(finding.replace(severity=NOTE))
