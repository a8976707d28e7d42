"""The checks for LEDs that got only one of the two things that they need: a PWM value, and being enabled."""

from ....findings import Finding
from ....rules import NOTE, WARNING
from ...layout import Bytes, Role
from ...memory import values_of
from ...picture import dots_in
from .frames import registers_of
from .leds import led_names, scanned_leds, switched_on
from .set_up import unwritten_steps
from .verdict import FramesCheck

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ....device import Access
    from ...layout import Block
    from ..reporter import Reporter
    from .frames import FirstFrames


class ScalingCheck(FramesCheck):
    """Finds LEDs that get PWM values, while the set-up gave a scaling only to others.

    A scaling that was written as 0 is meant. If none was written at all, another rule says so.
    """

    def _start_over(self) -> "None":
        # For each scaling block, the registers that have been written, as bits.
        self._written = {}  # type: dict[Block, int]
        self._saw_set_up_begin = False
        self._has_settled = False
        # For each page, the set of the registers that have had a PWM value, and the writes that added to it.
        self._asked = {}  # type: dict[int, int]
        self._lighting = []  # type: list[Access]
        self._device.stored.connect(self._stored)

    def _stored(self, access: "Access", block: "Block") -> "None":
        if block.role is Role.PWM and access.page is not None:
            self._note_lit(access, access.page)
        if block.role is not Role.PER_LED:
            return
        if not self._written:
            # With the settings before it, this is a set-up's first scaling and not where a capture cuts in.
            self._saw_set_up_begin = not self._frames.first_lit and not unwritten_steps(self._device)
        self._written[block] = self._written.get(block, 0) | registers_of(access)
        blocks = [each for _, each in self._device.spec.set_up.enables.values()]
        if all(
            self._written.get(each, 0) >> each.first == (1 << each.beyond - each.first) - 1 for each in blocks
        ):
            self._device.stored.disconnect(self._stored)

    def _note_lit(self, access: "Access", page: "int") -> "None":
        """An LED may first be lit long after the first frames, as when its key is pressed."""
        if not self._written and self._has_settled:
            return
        asked = dots_in(access.data) << 8 * (access.register or 0)
        if asked & ~self._asked.get(page, 0):
            self._asked[page] = self._asked.get(page, 0) | asked
            self._lighting.append(access)

    def _unscaled_dots(self, access: "Access") -> "list[int]":
        """The LEDs that this write gives a PWM value, and whose scaling has not been written."""
        device, first = self._device, access.register or 0
        assert access.page is not None
        block = device.map.blocks_on(access.page)[first]
        assert isinstance(block, Bytes)
        page, scaling = device.spec.set_up.enables[access.page]
        lit = {register for register, value in enumerate(access.data, first) if value}
        # A scaling byte has the same address as its LED's PWM value. A read may have shown it.
        return [
            block.index(register)
            for register in lit.intersection(scanned_leds(device, block))
            if not self._written.get(scaling, 0) >> register & 1 and not device.memory.get(page, register)
        ]

    def _judge(self) -> "None":
        frames, span = self._frames, None
        self._has_settled = True
        dots = set()  # type: set[int]
        for access in self._lighting if self._written else ():
            dots.update(self._unscaled_dots(access))
            if dots:
                span = span or access.whole_span()
        if not span:
            self._verdict.give(None)
            return
        is_sure = frames.follows_reset or frames.follows_power_loss() or self._saw_set_up_begin
        effect = "Scaling is 0 after a reset, so they stay dark."
        if not is_sure:
            effect = (
                "They stay dark unless their scaling was set before the capture began. If the capture "
                "starts at power-up, give --from-reset."
            )
        self._verdict.give(
            Finding(
                self._reporter.rules["no-scaling"],
                span,
                "PWM values are set for {} whose scaling was never written. {}",
                led_names(self._device, sorted(dots)),
                effect,
                severity=WARNING if is_sure else NOTE,
            )
        )


class UnwrittenPwmCheck:
    """For a chip whose PWM values are not known to start at 0: finds LEDs that run before they have one.

    It takes both on/off bits and the end of shutdown, before any frame, to mark a start-up.
    """

    def __init__(self, reporter: "Reporter", frames: "FirstFrames") -> "None":
        self._reporter, self._device, self._frames = reporter, reporter.device, frames
        self._start_over()
        frames.started_over.connect(self._start_over)
        frames.settled.connect(self._stop)
        self._device.bytes_unrecorded.connect(self._stop)

    def _start_over(self) -> "None":
        self._device.stored.connect(self._stored)

    def _stop(self) -> "None":
        self._device.stored.disconnect(self._stored)

    def _stored(self, access: "Access", block: "Block") -> "None":
        device, frames = self._device, self._frames
        if block.role is Role.PWM or frames.has_unplaced_writes or self._reporter.misdirection.has_happened:
            return
        if not device.memory.function(device.spec.set_up.shutdown):
            return
        span = access.whole_span()
        if device.display.picture(span[1]).blanked:
            return
        dots = [dot for page in sorted(device.spec.set_up.enables) for dot in self._unwritten_dots(page)]
        if dots:
            self._stop()
            template = "the chip runs with {} switched on before any PWM value was written for them."
            rule = self._reporter.rules["unwritten-pwm"]
            self._reporter.on_page(Finding(rule, span, template, led_names(device, dots)))

    def _unwritten_dots(self, page: "int") -> "list[int]":
        block = self._device.map.pages[page].blocks[-1]
        assert isinstance(block, Bytes)
        values = values_of(self._device.memory.plane(page, block))
        return [
            block.index(register)
            for register, is_on in sorted(switched_on(self._device, page, block).items())
            if is_on and values[register - block.first] is None
        ]
