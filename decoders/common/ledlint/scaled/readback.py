"""What a driven chip with scaling bytes reports: the results of an open or a short detection."""

from ..matrix.readback import DetectingReadback
from . import registers as reg
from .display import ScaledDisplay

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..matrix.device import MatrixDevice
    from ..matrix.layout import Bits
    from ..matrix.memory import Memory


class ScaledReadback(DetectingReadback):
    """One block of results shows the kind of fault that the latest detection looked for."""

    def __init__(
        self, device: "MatrixDevice", find_flaw: "Callable[[Memory], str | None]", auto_clear: "int" = 0
    ) -> "None":
        assert isinstance(device.display, ScaledDisplay)
        self._display = device.display
        super().__init__(device, self._display.detection, find_flaw, auto_clear)

    def _kind_in(self, block: "Bits") -> "str | None":
        return self._display.sought

    def _kinds_sought(self) -> "list[str | None]":
        return [self._display.sought]

    def _dots_tested(self) -> "list[int]":
        if self._device.in_hardware_shutdown() or not self._memory.flag(reg.CONFIGURATION, reg.SSD):
            return []
        return [dot for line in self._device.grid.dots[: self._display.lines()] for dot in line]
