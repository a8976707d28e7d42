"""The chip's search for open and shorted LEDs, which runs once each time that its field is set."""

from ..signals import Signal

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..timebase import Timebase


class Detection:
    """The latest open/short detection. `trigger` is the name of the field that starts one."""

    def __init__(self, trigger: "str", timebase: "Timebase | None") -> "None":
        self.trigger = trigger
        self.began = 0
        # How long it takes, or 0 if the datasheet does not say.
        self.takes_ns = 0
        # A detection has begun. The flag says whether the capture shows that the field was 0 before.
        self.started = Signal()  # type: Signal[[bool]]
        # The field went straight from one kind of detection to another, which starts none.
        self.not_restarted = Signal()  # type: Signal[[]]
        self._timebase = timebase

    def start(self, sample: "int", takes_ns: "int", was_off: "bool") -> "None":
        self.began, self.takes_ns = sample, takes_ns
        self.started.emit(was_off)

    def forget(self) -> "None":
        self.began = self.takes_ns = 0

    def is_running(self, sample: "int") -> "bool":
        if self._timebase is None or not self.takes_ns:
            return False
        return sample - self.began < self._timebase.least_legal(self.takes_ns)
