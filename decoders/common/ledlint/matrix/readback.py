"""The registers that a chip fills in by itself: open/short results, and its status.

A recording shows their values. A chip that is driven has to work them out, so only then does its device get
a `Readback`.
"""

from ..timebase import MS
from .layout import Bits, Role

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from ..device import Access
    from .detection import Detection
    from .device import MatrixDevice, SettingWrite
    from .layout import Block
    from .memory import Memory

    # A sample, and the function that is called with it when it has come.
    Event = tuple[int, Callable[[int], None]]

OPEN, SHORT = "open", "short"
# The interrupt registers of the IS31FL3733 and the IS31FL3741A. Both have these two bits in the same places.
INTERRUPT_MASK, INTERRUPT_STATUS = 0xF0, 0xF1
_FAULT_BITS = {OPEN: 0x01, SHORT: 0x02}
_AUTO_CLEAR_NS = 8 * MS


class Readback:
    """A timer of its chip, whose samples are nanoseconds.

    In this base class every status register reads 0.
    """

    # For each dot, OPEN, SHORT or None. It is None itself if the chip has no detection.
    faults = None  # type: dict[int, str | None] | None

    def __init__(self, device: "MatrixDevice") -> "None":
        self._device, self._memory = device, device.memory
        # Every event up to this sample has happened.
        self._now = 0
        device.read_back = self.value

    def value(self, block: "Block", register: "int") -> "int | None":
        """The value of a result or status register, or None if it is undefined."""
        return 0 if block.role is Role.STATUS else None

    def pulls_intb(self) -> "bool":
        return False

    def deadline(self) -> "int | None":
        return min((sample for sample, _ in self._events() if sample > self._now), default=None)

    def advance(self, sample: "int") -> "None":
        due = self.deadline()
        while due is not None and due <= sample:
            self._now = due
            for when, happen in self._events():
                if when == due:
                    happen(due)
            due = self.deadline()
        self._now = max(self._now, sample)

    def _events(self) -> "list[Event]":
        """What will happen if the chip gets no more writes. Past events may be among them."""
        return []


class DetectingReadback(Readback):
    """For a chip that finds open and shorted LEDs, and may have the interrupt registers F0h and F1h.

    `find_flaw` says which setting is wrong for a detection, whose results are then undefined. `auto_clear` is
    the bit of F0h that ends an interrupt after 8 ms. A subclass says what a detection covers.
    """

    def __init__(
        self,
        device: "MatrixDevice",
        detection: "Detection",
        find_flaw: "Callable[[Memory], str | None]",
        auto_clear: "int" = 0,
    ) -> "None":
        super().__init__(device)
        self.faults = {}
        self._detection, self._find_flaw, self._auto_clear = detection, find_flaw, auto_clear
        self._start_over(True)
        device.registers_replaced.connect(self._start_over)
        device.setting_written.connect(self._setting_written)
        device.fetched.connect(self._fetched)
        detection.started.connect(self._detection_started)

    def value(self, block: "Block", register: "int") -> "int | None":
        if not isinstance(block, Bits):
            return self._status if register == INTERRUPT_STATUS else 0
        if self._detection_ends is not None or self._is_flawed:
            return None
        kind, dots = self._kind_in(block), block.groups[register - block.first]
        return sum(1 << bit for bit, dot in enumerate(dots) if kind and self._found.get(dot) == kind)

    def pulls_intb(self) -> "bool":
        return bool(self._status)

    def _kind_in(self, block: "Bits") -> "str | None":
        """Whether this block of results shows OPEN or SHORT LEDs."""
        raise NotImplementedError

    def _kinds_sought(self) -> "Sequence[str | None]":
        raise NotImplementedError

    def _dots_tested(self) -> "Sequence[int]":
        """The dots whose results a detection refreshes. A chip in shutdown does not scan, and tests none."""
        raise NotImplementedError

    def _events(self) -> "list[Event]":
        events = []  # type: list[Event]
        if self._detection_ends is not None:
            events.append((self._detection_ends, self._finish_detection))
        if self._status and self._mask() & self._auto_clear:
            events.append((max(self._raised + _AUTO_CLEAR_NS, self._mask_written + 1), self._clear_status))
        return events

    def _start_over(self, from_reset: "bool") -> "None":
        self._found = {}  # type: dict[int, str | None]
        self._detection_ends = None  # type: int | None
        self._is_flawed = False
        self._status = self._raised = self._mask_written = 0

    def _mask(self) -> "int":
        return self._memory.get(None, INTERRUPT_MASK) or 0

    def _interrupt(self, sample: "int", status_bit: "int", mask_bit: "int") -> "None":
        if self._mask() & mask_bit:
            self._raised = self._raised if self._status else sample
            self._status |= status_bit

    def _clear_status(self, sample: "int") -> "None":
        self._status = 0

    def _detection_started(self, was_off: "bool") -> "None":
        self._is_flawed = bool(self._find_flaw(self._memory))
        self._detection_ends = self._detection.began + self._detection.takes_ns
        if self._detection_ends <= self._now:
            self._finish_detection(self._now)

    def _finish_detection(self, sample: "int") -> "None":
        self._detection_ends = None
        for dot in self._dots_tested():
            fault = (self.faults or {}).get(dot)
            self._found[dot] = fault if fault in self._kinds_sought() else None
            if fault and self._found[dot]:
                self._interrupt(sample, _FAULT_BITS[fault], _FAULT_BITS[fault])

    def _setting_written(self, write: "SettingWrite") -> "None":
        if write.page is None:
            self._mask_written = self._now
        elif self._detection_ends is not None and self._find_flaw(self._memory):
            self._is_flawed = True

    def _fetched(self, access: "Access", block: "Block") -> "None":
        """Only the bits that were read are cleared, so an interrupt during the read is not lost."""
        if access.page is None and access.register == INTERRUPT_STATUS:
            self._status &= ~access.data[0]
