"""Whether a frame is shown while its RAM still holds what it did at power-up."""

from ..common.ledlint.findings import Finding
from ..common.ledlint.matrix.picture import dots_in
from . import registers as reg
from . import rules

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from ..common.ledlint.matrix.memory import Memory, Plane

_ALL = dots_in(b"\x01" * reg.GRID.size)


def pwm_page(memory: "Memory", page: "int") -> "int":
    return 0 if memory.flag(reg.DISPLAY, reg.COMMON_PWM) else page


def _unknown(plane: "Plane") -> "int":
    return _ALL & ~dots_in(plane.known)


class Ram:
    """Unless the chip is known to be `fresh`, only a wake-up together with on/off bits marks a start-up."""

    def __init__(self, memory: "Memory", fresh: "bool") -> "None":
        self.settled = False
        self.has_woken = self.has_switched_leds = False
        self._memory = memory
        self._fresh = fresh
        self._found = None  # type: Finding | None

    def show(self, pages: "Iterable[int]", span: "tuple[int, int]") -> "None":
        if self._found or not self.has_woken:
            return
        for page in pages:
            missing = self._unwritten(page)
            if missing:
                template = "frame {} (page {}) is shown before its {} are written, so they are random."
                self._found = Finding(
                    rules.RANDOM_FRAME, span, template, page + 1, page, " and ".join(missing)
                )
                self._found.assume(
                    None if self._fresh else "nothing was written to it before the capture began"
                )
                return

    def verdict(self) -> "Finding | None":
        """Gives the finding once, as soon as it stands."""
        if self.settled or not self._found or not (self._fresh or self.has_switched_leds):
            return None
        self.settled = True
        return self._found

    def _unwritten(self, page: "int") -> "list[str]":
        """Only what may matter: the PWM value of an LED that is switched off does not."""
        memory = self._memory
        on, pwm = memory.bit_plane(page, reg.ON_OFF), memory.plane(pwm_page(memory, page), reg.PWM_VALUES)
        may_shine = (dots_in(on.values) | _unknown(on)) & (dots_in(pwm.values) | _unknown(pwm))
        planes = [("on/off bits", on), ("PWM values", pwm)]
        if memory.flag(reg.DISPLAY, reg.BLINKS):
            planes.append(("blink bits", memory.bit_plane(page, reg.BLINK)))
        return [name for name, plane in planes if may_shine & _unknown(plane)]
