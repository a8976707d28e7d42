"""Chooses the stretches of a chip's traffic that the costlier checks look at."""

from ...signals import Signal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...i2c.message import Message
    from ..device import MatrixDevice

# A driver has set the chip up and sent whole frames after so many messages.
_FIRST_MESSAGES = 2048
# This holds two frames, even if each LED is sent by itself.
_LATER_MESSAGES = 512
# With rests of this length, the checks see a sixteenth of a long capture.
_RESTING_MESSAGES = 15 * _LATER_MESSAGES


class Watch:
    """Passes on a chip's first messages, and later those that follow a change in the driver's habits.

    A driver builds its frames alike, so most need no look. But it may begin to use other code, for another
    effect or after a dark start. That mostly shows as a message of a new length, or as the first light. In
    case it does not, the watch also resumes at intervals.
    """

    def __init__(self, device: "MatrixDevice") -> "None":
        self.addressed = Signal()  # type: Signal[[Message]]
        # The next message that is passed on will not be the one that follows the last.
        self.paused = Signal()  # type: Signal[[]]
        self.is_on = True
        self._messages_left = _FIRST_MESSAGES
        self._lengths = set()  # type: set[int]
        device.addressed.connect(self._take)

    def resume(self) -> "None":
        self._messages_left = max(self._messages_left if self.is_on else 0, _LATER_MESSAGES)
        self.is_on = True

    def _take(self, message: "Message") -> "None":
        self._messages_left -= 1
        if len(message.data) not in self._lengths:
            self._lengths.add(len(message.data))
            self.resume()
        elif self._messages_left < 0:
            self._turn_on_or_off()
        if self.is_on:
            self.addressed.emit(message)

    def _turn_on_or_off(self) -> "None":
        if self.is_on:
            self.is_on, self._messages_left = False, _RESTING_MESSAGES
            self.paused.emit()
        else:
            self.resume()
