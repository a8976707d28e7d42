"""What travels on a SemPulse line: trains of pulses, and the writes that pairs of them make."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..common.ledlint.findings import Finding  # noqa: F401

MAX_ADDRESS = 31
MAX_DATA = 63


class Train:
    """From its first fall to its last rise. N + 1 pulses are the number N."""

    # It may have begun before the capture did.
    partial = False
    # The capture ends before its hold is over.
    cut_off = False
    # Its pulses went on, and were no longer counted.
    endless = False
    # A fault that has been reported leaves open what the driver meant by it.
    damaged = False

    def __init__(self, start: "int", hold_before: "int") -> "None":
        self.start = start
        self.end = start
        self.held_until = start
        self.hold_before = hold_before
        self.longest_high = 0
        self.number = -1


class Write:
    """It takes effect at `end`. An address that is too long may have no data, and is then given as both."""

    # What its register and value rest on, if the capture does not prove them.
    assumption = None  # type: str | None
    # Another reading of the capture is as good as this one.
    uncertain = False
    # It came when the chip may not have been listening.
    before_start_up = False

    def __init__(self, register: "int", value: "int", start: "int", end: "int") -> "None":
        self.register = register
        self.value = value
        self.start = start
        self.end = end
        # What the chip's model holds against it.
        self.findings = []  # type: list[Finding]

    def span(self, index: "int") -> "tuple[int, int]":
        return self.start, self.end

    def starts(self, first: "int", count: "int") -> "list[int]":
        return [self.start]

    def text(self) -> "str":
        return write_text(self.register, self.value)


def write_text(register: "int", value: "int") -> "str":
    return "{:02X}h <- {:02X}h".format(register, value)


class Listener:
    """Hears of the wire as it is decoded."""

    def pulse(self, span: "tuple[int, int]", count: "int") -> "None":
        pass

    def train(self, train: "Train", role: "str", held_until: "int") -> "None":
        """`role` is address, data, or partial for a train that began before the capture."""

    def level(self, span: "tuple[int, int]", meaning: "str") -> "None":
        """A long level: shutdown, start-up or standby."""

    def write(self, write: "Write") -> "None":
        pass

    def overflow(self, write: "Write") -> "None":
        """A write that the chip ignores, since its address or its data is too long."""
