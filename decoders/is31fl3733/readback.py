"""What a driven chip of the IS31FL3733 family reports: open and shorted LEDs, and finished breaths."""

from functools import partial

from ..common.ledlint.matrix.readback import OPEN, SHORT, DetectingReadback
from . import registers as reg
from .checks import find_detection_flaw
from .display import Is31fl3733Display

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..common.ledlint.matrix.device import MatrixDevice
    from ..common.ledlint.matrix.layout import Bits
    from ..common.ledlint.matrix.readback import Event

# Tables 4 and 5: IAB and IAC in the mask, and the first of the three finish bits in the status.
_IAB, _IAC, _ABM1_FINISHED = 0x04, 0x08, 0x04


class Is31fl3733Readback(DetectingReadback):
    """One detection looks for both kinds of fault, at the LEDs that are switched on."""

    def __init__(self, device: "MatrixDevice") -> "None":
        assert isinstance(device.display, Is31fl3733Display)
        self._display = device.display
        super().__init__(device, self._display.detection, find_detection_flaw, _IAC)

    def _kind_in(self, block: "Bits") -> "str":
        return OPEN if block is self._display.open else SHORT

    def _kinds_sought(self) -> "list[str]":
        return [OPEN, SHORT]

    def _dots_tested(self) -> "list[int]":
        if self._device.in_hardware_shutdown() or not self._memory.flag(reg.CONFIGURATION, reg.SSD):
            return []
        on = self._memory.bit_plane(reg.CONTROL_PAGE, self._display.on_off).values
        return [dot for dot in self._device.grid.places if on[dot]]

    def _events(self) -> "list[Event]":
        events = super()._events()
        for index, breath in enumerate(self._display.breathing.courses()):
            if breath.ends is not None:
                finish = partial(self._interrupt, status_bit=_ABM1_FINISHED << index, mask_bit=_IAB)
                events.append((breath.ends, finish))
        return events
