"""The check that the SNLED27351 is clocked no faster than it is advertised for."""

from ..common.ledlint.findings import Finding
from ..common.ledlint.units import frequency
from . import registers as reg
from . import rules

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..common.ledlint.i2c.chip import I2cChip
    from ..common.ledlint.i2c.message import Message
    from ..common.ledlint.matrix.device import MatrixDevice

# From the first to the ninth clock of a byte.
_PERIODS_IN_A_BYTE = 8


class ClockCheck:
    """Measures each address byte until one is too fast. A chip that has a timing table needs no such note."""

    def __init__(self, chip: "I2cChip", device: "MatrixDevice") -> "None":
        self._chip, self._device = chip, device
        if chip.timebase and not chip.timing_table():
            self._timebase = chip.timebase
            self._shortest_byte = chip.timebase.least_legal(_PERIODS_IN_A_BYTE * reg.FAST_MODE.period)
            device.addressed.connect(self._measure)

    def _measure(self, message: "Message") -> "None":
        if not len(message.clocks):
            # A log does not show the clock.
            self._device.addressed.disconnect(self._measure)
            return
        start, end = message.span(-1)
        if end - start < self._shortest_byte:
            self._device.addressed.disconnect(self._measure)
            rate = frequency(_PERIODS_IN_A_BYTE / self._timebase.seconds(end - start))
            template = "the chip is clocked at {}, but the part is advertised for 400 kHz."
            self._chip.report(Finding(rules.FAST_CLOCK, (start, end), template, rate))
