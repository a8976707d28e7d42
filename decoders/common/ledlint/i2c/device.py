"""What a device on an I2C bus offers to the bus, and to a master that wants its answers."""

from ..device import Device
from ..signals import Signal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..timebase import Span
    from .message import Message


class I2cDevice(Device):
    """A device takes whole messages, in which its acknowledges and its answers to reads are already filled
    in.

    A recording brings those with it. A master that drives the device asks `acknowledges` and `answer`, builds
    the message from them, and hands it to `receive` like a recorded one.
    """

    # The start of the earliest access that is not yet known to be applied or ignored.
    undecided_since = None  # type: int | None

    def __init__(self) -> "None":
        super().__init__()
        # A message to the device is about to be handled.
        self.addressed = Signal()  # type: Signal[[Message]]
        # The device did not acknowledge its address or a written byte, and its state does not explain that.
        self.refused = Signal()  # type: Signal[[Message]]
        # The registers will get no more writes, because the capture ends or the supply fails at this sample.
        # The flag says that the firmware may have been cut short in what it was doing.
        self.concluding = Signal()  # type: Signal[[int, bool]]
        # The supply failed at this sample, and the device has forgotten its state.
        self.power_lost = Signal()  # type: Signal[[int]]
        # The capture is over.
        self.concluded = Signal()  # type: Signal[[]]

    def acknowledges(self, read: "bool", sample: "int") -> "bool":
        """Whether it would acknowledge its address now."""
        raise NotImplementedError

    def answer(self, count: "int") -> "list[int | None]":
        """The bytes that it would send for a read, with None where undefined. Asking changes nothing."""
        raise NotImplementedError

    def receive(self, message: "Message") -> "None":
        raise NotImplementedError

    def is_continued_by(self, message: "Message") -> "bool":
        """Whether the message makes sense only after what the device was told before."""
        return False

    def starts_afresh(self, message: "Message") -> "bool":
        """Whether, from this message on, no breach of the datasheet depends on what came before."""
        return True

    def probed(self, message: "Message") -> "None":
        """An address scan called it."""

    def missed(self, message: "Message") -> "None":
        """The write just received went on for its `unrecorded` bytes."""

    def stop(self, span: "Span") -> "None":
        """While an access was undecided, a STOP ended a message to any device."""

    def set_pin(self, name: "str", sample: "int", high: "bool") -> "None":
        """A side pin changed, or showed its first level."""

    def lose_power(self, sample: "int") -> "None":
        """The supply may be off from `sample` on, so nothing is known of the registers any more."""
        raise NotImplementedError

    def finish(self, end: "int", cut_short: "bool") -> "None":
        """The capture is over. `cut_short` says that it ended inside a transfer."""
        self.concluding.emit(end, cut_short)
        self.concluded.emit()
