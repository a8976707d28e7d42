"""The check that no frame is shown while its RAM still holds the random values of power-up."""

from ..common.ledlint import guesses
from ..common.ledlint.findings import Finding
from ..common.ledlint.matrix.picture import dots_in
from ..common.ledlint.rules import NOTE
from . import registers as reg
from . import rules

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..common.ledlint.device import Access
    from ..common.ledlint.matrix.checks.reporter import Reporter
    from ..common.ledlint.matrix.device import SettingWrite
    from ..common.ledlint.matrix.layout import Block
    from ..common.ledlint.matrix.memory import Plane
    from ..common.ledlint.timebase import Span
    from .display import Is31fl3731Display

_ALL_DOTS = dots_in(b"\x01" * reg.GRID.size)
_UNWRITTEN_BEFORE = guesses.earlier_state("no frame was written before the capture began")


def _unknown_dots(plane: "Plane") -> "int":
    return _ALL_DOTS & ~dots_in(plane.known)


class RandomFrameCheck:
    """Looks at the frames that are shown once the chip leaves shutdown, and reports the first random one.

    Unless the capture starts from reset, the finding waits until on/off bits are written too. Only both
    together mark a start-up, and not the wake-up of a chip whose frames were written long ago. It is only a
    note if the capture lacks the set-up's first step, since the frames may have been written before it began.
    """

    def __init__(self, reporter: "Reporter", display: "Is31fl3731Display") -> "None":
        self._reporter, self._device, self._display = reporter, reporter.device, display
        self._has_unplaced_writes = False
        self._start_over(reporter.chip.setup.from_reset)
        self._device.registers_replaced.connect(self._start_over)
        self._device.written_to_unknown_page.connect(self._written_to_unknown_page)
        self._device.bytes_unrecorded.connect(self._stop)
        self._device.setting_written.connect(self._setting_written)
        self._device.concluding.connect(self._conclude)

    def _start_over(self, from_reset: "bool") -> "None":
        self._from_reset = from_reset
        self._is_looking = True
        self._has_woken = self._has_switched_leds = False
        self._shows_whole_set_up = from_reset
        self._last_setting = (0, 0)
        self._suspected = None  # type: Finding | None
        self._device.storing.connect(self._storing)
        self._device.stored.connect(self._stored)

    def _stop(self) -> "None":
        self._is_looking = False
        self._device.storing.disconnect(self._storing)
        self._device.stored.disconnect(self._stored)

    def _written_to_unknown_page(self, access: "Access") -> "None":
        """That write may have gone to any frame."""
        self._has_unplaced_writes = True

    def _setting_written(self, write: "SettingWrite") -> "None":
        self._last_setting = write.span
        if write.register == reg.SHUTDOWN and reg.RUNNING.code(write.value):
            self._has_woken = True
        elif write.register == reg.SHUTDOWN and not self._has_woken:
            self._shows_whole_set_up = True

    def _storing(self, access: "Access", block: "Block") -> "None":
        """A movie may have reached a frame before this write does."""
        if self._display.player.mode() == "auto play":
            self._look(access.span(0)[0], self._last_setting)

    def _stored(self, access: "Access", block: "Block") -> "None":
        self._has_switched_leds = self._has_switched_leds or block is reg.ON_OFF
        if block is not reg.PWM_VALUES:
            # A burst over the whole function page sets the chip up and wakes it in one go.
            if access.page == reg.FUNCTION_PAGE and access.register == reg.CONFIGURATION:
                self._shows_whole_set_up |= not self._has_woken and len(access.data) == block.beyond
            span = access.whole_span()
            self._look(span[1], span)

    def _conclude(self, end: "int", cut_short: "bool") -> "None":
        is_set_up_over = self._reporter.is_set_up_over(self._last_setting, end, cut_short)
        self._look(None if is_set_up_over else end, self._last_setting)

    def _look(self, until: "int | None", cause: "Span") -> "None":
        """Looks at the frames that are shown up to this sample, or at any time if it is None."""
        if not self._is_looking or self._has_unplaced_writes or self._reporter.misdirection.has_happened:
            return
        for page in self._pages_shown(until) if self._has_woken else ():
            missing = None if self._suspected else self._unwritten(page)
            if missing:
                template = "frame {} (page {}) is shown before its {} are written, so they are random."
                self._suspected = Finding(rules.RANDOM_FRAME, cause, template, page + 1, page, missing)
        if self._suspected and (self._from_reset or self._has_switched_leds):
            self._stop()
            finding = self._suspected if self._shows_whole_set_up else self._suspected.replace(severity=NOTE)
            self._reporter.chip.report(finding, None if self._from_reset else _UNWRITTEN_BEFORE)

    def _pages_shown(self, until: "int | None") -> "list[int]":
        memory, player = self._device.memory, self._display.player
        if not memory.flag(reg.SHUTDOWN, reg.RUNNING) or self._device.in_hardware_shutdown():
            return []
        mode = player.mode()
        if mode in (None, "picture"):
            # At a start-up, a function register that has not been written has its default.
            return [memory.field(reg.PICTURE, reg.SHOWN) or 0]
        is_playing = (mode == "auto play" and player.movie()) or (mode == "audio play" and until is None)
        return player.pages(None, until) if is_playing else []

    def _unwritten(self, page: "int") -> "str":
        """Names what is random and may matter. The PWM value of an LED that is switched off does not."""
        memory = self._device.memory
        on, pwm = memory.bit_plane(page, reg.ON_OFF), self._display.pwm_of(page)
        may_shine = (dots_in(on.values) | _unknown_dots(on)) & (dots_in(pwm.values) | _unknown_dots(pwm))
        planes = [("on/off bits", on), ("PWM values", pwm)]
        if memory.flag(reg.DISPLAY, reg.BLINKS):
            planes.append(("blink bits", memory.bit_plane(page, reg.BLINK)))
        return " and ".join(name for name, plane in planes if may_shine & _unknown_dots(plane))
