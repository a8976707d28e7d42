"""The check that the SC644's backlights are enabled once they have a current."""

from ...common.ledlint.findings import Finding, Update
from ...common.ledlint.timebase import MS
from .. import rules
from . import registers as reg

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...common.ledlint.chip import Chip
    from ..trains import Write
    from .device import Sc644

# A set-up that writes all nine registers takes under 20 ms.
_SET_UP_NS = 100 * MS


class NotEnabledCheck:
    """Waits for a write to the enable register after a shutdown. A 0 there is meant, and ends the wait too.

    It is one of the chip's timers only while a current waits for that write.
    """

    def __init__(self, chip: "Chip", device: "Sc644") -> "None":
        self._chip, self._device = chip, device
        self._waiting = None  # type: Write | None
        # What was reported since the last shutdown, and whether an earlier report stands for good.
        self._reported = None  # type: Finding | None
        self._is_final = False
        self._start_over()
        device.reloaded.connect(self._start_over)

    def deadline(self) -> "int | None":
        timebase = self._chip.timebase
        return self._waiting.end + timebase.ceil(_SET_UP_NS) if self._waiting and timebase else None

    def advance(self, sample: "int") -> "None":
        write, deadline = self._waiting, self.deadline()
        if write and deadline is not None and sample >= deadline:
            self._stop_waiting()
            template = "the {} bank has a current, but no backlight has been enabled since the shutdown."
            finding = Finding(rules.NOT_ENABLED, write.span(0), template, reg.BANKS[write.register].name)
            self._reported = self._chip.report(finding, write.assumption)

    def _start_over(self) -> "None":
        self._stop_waiting()
        self._is_final = self._is_final or bool(self._reported)
        self._reported = None
        self._device.stored.disconnect(self._stored)
        if self._device.values.get(reg.ENABLE) == 0:
            self._device.stored.connect(self._stored)

    def _stop_waiting(self) -> "None":
        if self._waiting:
            self._waiting = None
            self._chip.timers.remove(self)

    def _stored(self, write: "Write") -> "None":
        if write.register == reg.ENABLE:
            self._stop_waiting()
            self._device.stored.disconnect(self._stored)
            if self._reported and not self._is_final:
                self._chip.sink.update(Update(self._reported, withdrawn=True))
            self._reported = None
        elif write.register in reg.BANKS and write.value and not (self._waiting or self._reported):
            self._waiting = write
            self._chip.timers.append(self)
