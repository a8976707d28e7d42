"""The checks that only the chips with scaling bytes have."""

from ..findings import Finding
from ..i2c.recognition import Naming
from . import registers as reg

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..i2c.message import Message
    from ..matrix.checks.reporter import Reporter
    from ..matrix.device import SettingWrite
    from .display import ScaledDisplay


class SdbCheck:
    """SDB must not rise during a transfer, because that resets the I2C interface."""

    def __init__(self, reporter: "Reporter") -> "None":
        self._reporter = reporter
        reporter.device.message_blocked.connect(self._blocked)

    def _blocked(self, message: "Message", since: "int") -> "None":
        if since < message.span(len(message.data) - 1)[1]:
            template = "SDB rose during this transfer, which reset the interface; the rest of it was lost."
            rule = self._reporter.rules["sdb-in-transfer"]
            self._reporter.chip.report(Finding(rule, (since, message.end), template))


class LookAlikeCheck:
    """Says so if the traffic also fits a smaller relative, unless the user has named the chip."""

    def __init__(self, reporter: "Reporter", display: "ScaledDisplay") -> "None":
        self._reporter, self._display = reporter, display
        self._configured = (0, 0)
        if reporter.chip.naming is Naming.UNNAMED:
            reporter.device.setting_written.connect(self._setting_written)
            reporter.device.concluded.connect(self._conclude)

    def _setting_written(self, write: "SettingWrite") -> "None":
        if (write.page, write.register) == (self._reporter.device.map.function_page, reg.CONFIGURATION):
            self._configured = write.span

    def _conclude(self) -> "None":
        display, relative, lines = self._display, self._display.part.relative, self._display.lines()
        uses_more_leds = any(
            any(plane.values[relative.dots :]) for plane in (display.pwm(), display.scaling())
        )
        if lines and lines <= relative.lines and not uses_more_leds:
            template = (
                "the chip may also be an {}, which ledlint does not model: the traffic uses only LEDs that "
                "the smaller part has too."
            )
            rule = self._reporter.rules["look-alike"]
            self._reporter.chip.report(Finding(rule, self._configured, template, relative.name))
