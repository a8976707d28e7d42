"""The checks that are peculiar to the IS31FL3743A."""

from ..common.ledlint.findings import Finding
from ..common.ledlint.scaled.registers import GCC, PULLS
from . import registers as reg
from . import rules

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..common.ledlint.device import Access
    from ..common.ledlint.i2c.message import Message
    from ..common.ledlint.matrix.checks.reporter import Reporter
    from ..common.ledlint.matrix.layout import Block
    from ..common.ledlint.matrix.memory import Memory


def find_detection_flaw(memory: "Memory") -> "str | None":
    """The GCC that an open/short detection needs depends on the pull resistors."""
    gcc, pulls = memory.function(GCC), memory.function(PULLS)
    allowed = list(reg.DETECTION_GCC.values())
    if pulls is not None:
        if pulls & ~reg.PHC.mask not in reg.DETECTION_GCC:
            return "the pull resistors at {:02X}h".format(pulls)
        allowed = [reg.DETECTION_GCC[pulls & ~reg.PHC.mask]]
    return None if gcc is None or any(gcc in each for each in allowed) else "GCC {:02X}h".format(gcc)


def is_before_the_leds(access: "Access") -> "bool":
    return access.register == reg.FIRST_LED - 1


class CountedFromZeroCheck:
    """The first LED is at 01h, so a driver that starts at 00h sets each LED with its neighbour's value."""

    def __init__(self, reporter: "Reporter") -> "None":
        self._reporter = reporter
        reporter.device.write_rejected.connect(self._write_rejected)

    def _write_rejected(self, access: "Access", block: "Block", message: "Message") -> "None":
        # A burst with one value more than there are LEDs only pads its start.
        if is_before_the_leds(access) and len(message.data) + message.unrecorded - 1 <= reg.DOTS:
            template = (
                "a value was written to 00h on page {}, but the LEDs begin at 01h, so each value lands one "
                "LED early."
            )
            self._reporter.on_page(Finding(rules.FROM_ZERO, access.span(0), template, access.page))
