"""The checks for LEDs that got only one of the two things that they need: a PWM value, and being enabled."""

from ....findings import Finding
from ....rules import NOTE, WARNING
from ...layout import Bytes, Role
from ...memory import values_of
from .frames import registers_of
from .leds import led_names, scanned_leds, switched_on
from .set_up import unwritten_steps
from .verdict import Verdict

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ....device import Access
    from ...layout import Block
    from ..reporter import Reporter
    from .frames import FirstFrames


class ScalingCheck:
    """Finds LEDs that get PWM values, while the set-up gave a scaling only to others.

    A scaling that was written as 0 is meant. If none was written at all, another rule says so.
    """

    def __init__(self, reporter: "Reporter", frames: "FirstFrames") -> "None":
        self._reporter, self._device, self._frames = reporter, reporter.device, frames
        self._verdict = Verdict(reporter, frames)
        self._start_over()
        frames.started_over.connect(self._start_over)
        frames.settled.connect(self._judge)

    def _start_over(self) -> "None":
        # For each scaling block, the registers that have been written, as bits.
        self._written = {}  # type: dict[Block, int]
        self._saw_set_up_begin = False
        self._device.stored.connect(self._stored)

    def _stored(self, access: "Access", block: "Block") -> "None":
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

    def _judge(self) -> "None":
        frames, span = self._frames, None
        dots = set()  # type: set[int]
        for sweep in frames.sweeps() if self._written else ():
            if sweep.lit and sweep.lit.page is not None:
                page, scaling = self._device.spec.set_up.enables[sweep.lit.page]
                # A scaling byte has the same address as its LED's PWM value. A read may have shown it.
                unscaled = [
                    register
                    for register in sweep.shining.intersection(scanned_leds(self._device, sweep.block))
                    if not self._written.get(scaling, 0) >> register & 1
                    and not self._device.memory.get(page, register)
                ]
                if unscaled:
                    dots.update(map(sweep.block.index, unscaled))
                    span = span or sweep.lit.whole_span()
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
