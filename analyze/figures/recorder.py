"""Collects the figures of one bus while it runs."""

from ..buses.recorder import Recorder
from ..models import Chip, MatrixDevice, i2c_message, timebase, trains
from .matrix import MatrixMeter
from .meter import Meter, PinMeter

# A driver needs some time between two transfers. In a pause this short, firmware does no other work.
_SHORTEST_PAUSE_NS = 250 * timebase.US


class FigureRecorder(Recorder):
    """Has a meter for each chip that may be on the bus, and finds the longest time without a pause."""

    def __init__(self) -> None:
        super().__init__()
        self.meters: dict[Chip, Meter] = {}
        self.longest_busy = (0, 0)
        self.longest_message: i2c_message.Message | None = None  # it shows the clock best
        self.messages = 0
        self.messages_without_length = 0  # a log may give only one time for each
        self._busy_since: int | None = None
        self._shortest_pause = 0

    def begin(self, clock: timebase.Timebase | None) -> None:
        self._shortest_pause = clock.ceil(_SHORTEST_PAUSE_NS) if clock else 0

    def chip_made(self, chip: Chip) -> None:
        super().chip_made(chip)
        if isinstance(chip.device, MatrixDevice):
            self.meters[chip] = MatrixMeter(chip, chip.device, self)
        else:
            self.meters[chip] = PinMeter(chip, self)

    def message(self, message: i2c_message.Message) -> None:
        self._note_busy(message.start, message.end)
        if self.longest_message is None or len(message.octets) > len(self.longest_message.octets):
            self.longest_message = message
        super().message(message)

    def write(self, write: trains.Write) -> None:
        self._note_busy(write.start, write.end)
        super().write(write)

    def _note_busy(self, start: int, end: int) -> None:
        self.messages += 1
        if start == end:
            self.messages_without_length += 1
        if self._busy_since is None or start - self.busy_until > self._shortest_pause:
            self._busy_since = start
        if end - self._busy_since > self.longest_busy[1] - self.longest_busy[0]:
            self.longest_busy = self._busy_since, end


class UntimedFigureRecorder(FigureRecorder):
    """For a pass that wants only the figures, and no verdict on I2C timing."""

    wants_timing = False
