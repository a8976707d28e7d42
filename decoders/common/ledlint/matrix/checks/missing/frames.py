"""The first frames that a chip gets, which show how its driver works."""

from collections import namedtuple
from itertools import compress

from ....signals import Signal
from ...layout import Bytes, Role

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ....device import Access
    from ....timebase import Span  # noqa: F401
    from ...layout import Block
    from ..reporter import Reporter

# The PWM registers that one message wrote. `sent` counts all of its values, even those before the PWM block.
Burst = namedtuple("Burst", "first beyond sent")

# The first may be cut by the start of the capture, which leaves three to show a habit.
_FRAMES_WATCHED = 4


class Sweep:
    """One frame's writes to one block of PWM registers. It ends when a register is written again."""

    def __init__(self, block: "Bytes") -> "None":
        self.block = block
        self.bursts = []  # type: list[Burst]
        # Bit n is set if register n was written.
        self.written = 0
        # The registers that got a value above 0, and the last write that had one.
        self.shining = set()  # type: set[int]
        self.lit = None  # type: Access | None


def registers_of(access: "Access") -> "int":
    """Returns a number in which bit n is set if the access reaches register n."""
    return (1 << len(access.data)) - 1 << (access.register or 0)


class FirstFrames:
    """Collects the first frames after the capture's start, a reset or a power loss, and then costs nothing.

    Frames of zeros before the first light are the set-up's, and are left out.
    """

    def __init__(self, reporter: "Reporter") -> "None":
        self._reporter, self._device = reporter, reporter.device
        # Nothing that was collected holds any more.
        self.started_over = Signal()  # type: Signal[[]]
        # An LED got a PWM value for the first time.
        self.began = Signal()  # type: Signal[[]]
        # The driver's set-up is over, so it can be judged. This comes again when the writes end.
        self.settled = Signal()  # type: Signal[[]]
        self._start_over(reporter.chip.setup.from_reset)
        self._device.was_reset.connect(lambda sample: self._start_over(True))
        self._device.power_lost.connect(lambda sample: self._start_over(False))
        self._device.registers_replaced.connect(self._registers_replaced)
        self._device.written_to_unknown_page.connect(self._written_to_unknown_page)
        self._device.bytes_unrecorded.connect(self._give_up)
        self._device.concluding.connect(self._conclude)

    def follows_power_loss(self) -> "bool":
        """Whether the supply has failed, with no software reset since."""
        lost_at = self._reporter.chip.surroundings.power_lost_at
        return lost_at is not None and not self.follows_reset

    def sweeps(self) -> "list[Sweep]":
        return self._finished + [sweep for sweep in self._open if sweep.lit]

    def _start_over(self, from_reset: "bool") -> "None":
        self.follows_reset = from_reset
        # Where an LED first got a PWM value.
        self.first_lit = None  # type: Span | None
        # Whether the chip has been written without a page select, as in the middle of a driver's work.
        self.has_unplaced_writes = False
        self._is_readable = True
        # After a few frames of zeros, those that follow are skipped to save time.
        self._dark_sweeps = 0
        self._finished = []  # type: list[Sweep]
        self._open = []  # type: list[Sweep]
        self._device.stored.connect(self._stored)
        self.started_over.emit()

    def _registers_replaced(self, by_defaults: "bool") -> "None":
        if not by_defaults:
            self._give_up()

    def _give_up(self) -> "None":
        """Some writes are not known, and they may be those that seem to be missing."""
        self._is_readable = False
        self._device.stored.disconnect(self._stored)

    def _written_to_unknown_page(self, access: "Access") -> "None":
        self.has_unplaced_writes = True
        # A driver that has not noticed a power loss may take its PWM page to be still selected.
        if not self.first_lit and self.follows_power_loss() and any(access.data):
            self.first_lit = access.whole_span()
            self.began.emit()

    def _stored(self, access: "Access", block: "Block") -> "None":
        is_idle = self._dark_sweeps >= _FRAMES_WATCHED and not self.first_lit and not any(access.data)
        if is_idle or block.role is not Role.PWM or not isinstance(block, Bytes):
            return
        first, count, registers = access.register or 0, len(access.data), registers_of(access)
        sweep = self._sweep_for(block, registers)
        sweep.written |= registers
        sweep.bursts.append(Burst(first, first + count, access.offset - 1 + count))
        if access.data.count(0) < count:
            sweep.lit = access
            sweep.shining.update(compress(range(first, first + count), access.data))
            if not self.first_lit:
                self.first_lit = access.whole_span()
                self.began.emit()

    def _sweep_for(self, block: "Bytes", registers: "int") -> "Sweep":
        for sweep in self._open:
            if sweep.block is block:
                if not sweep.written & registers:
                    return sweep
                self._finish(sweep)
                break
        self._open.append(Sweep(block))
        return self._open[-1]

    def _finish(self, sweep: "Sweep") -> "None":
        self._open.remove(sweep)
        earlier = sum(each.block is sweep.block for each in self._finished)
        if sweep.lit or earlier:
            self._finished.append(sweep)
            if earlier + 1 == _FRAMES_WATCHED:
                self._device.stored.disconnect(self._stored)
                self._settle()
        else:
            self._dark_sweeps += 1

    def _conclude(self, end: "int", cut_short: "bool") -> "None":
        if self.first_lit and (
            self._finished or self._reporter.is_set_up_over(self.first_lit, end, cut_short)
        ):
            self._settle()

    def _settle(self) -> "None":
        # After a failed page select, what is missing is a consequence of that.
        if self._is_readable and not self._reporter.misdirection.has_happened:
            self.settled.emit()
