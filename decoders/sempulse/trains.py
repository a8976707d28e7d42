"""What travels on a SemPulse line: trains of pulses, and the writes that pairs of them make."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..common.ledlint.findings import Finding  # noqa: F401
    from ..common.ledlint.guesses import Guess  # noqa: F401
    from ..common.ledlint.timebase import Span

MAX_ADDRESS = 31
MAX_DATA = 63


class Train:
    """A row of pulses that sends one number: N + 1 pulses are the number N.

    It lasts from its first fall, `start`, to its last rise, `end`. The high after it is its hold, and the
    chip takes the train at `held_until`. `hold_before` is the length of the high before it.
    """

    # It may have begun before the capture did.
    partial = False
    # The capture ends before its hold is over.
    cut_off = False
    # It had so many pulses that the rest were not counted.
    endless = False
    # A fault in its timing has been reported, which leaves open what the driver meant by it.
    damaged = False

    def __init__(self, start: "int", hold_before: "int") -> "None":
        self.start = self.end = self.held_until = start
        self.hold_before = hold_before
        # Of the legal highs between its pulses.
        self.longest_high = 0
        # It is -1 until the first pulse is over.
        self.number = -1


class Write:
    """A register and a value, as an address train and a data train send them. It takes effect at `end`."""

    # What its register and value rest on, if the capture does not prove them.
    assumption = None  # type: Guess | None
    # The capture could be decoded in another way that is as good as this one.
    uncertain = False
    # Its run began too soon after a shutdown, so the chip may not have been listening.
    before_start_up = False

    def __init__(self, register: "int", value: "int", start: "int", end: "int") -> "None":
        self.register = register
        self.value = value
        self.start = start
        self.end = end
        # The checks leave their findings here, and the `Review` of its run decides whether to report them.
        self.findings = []  # type: list[Finding]

    def span(self, index: "int") -> "Span":
        """Where its one data byte lies. An `Access` asks this, and `starts`, of its source."""
        return self.start, self.end

    def starts(self, first: "int", count: "int") -> "list[int]":
        return [self.start]


def write_text(register: "int", value: "int") -> "str":
    return "{:02X}h <- {:02X}h".format(register, value)


class Listener:
    """Receives the pulses, trains and writes of a line as they are decoded."""

    def pulses(self, edges: "Sequence[int]", counted: "int") -> "None":
        """`edges` are the falls and rises of some pulses. Their train had `counted` pulses before them."""

    def train(self, train: "Train", role: "str") -> "None":
        """`role` is "address", "data", or "partial" for a train that began before the capture."""

    def level(self, span: "Span", meaning: "str") -> "None":
        """A long level: shutdown, start-up or standby."""

    def write(self, write: "Write") -> "None":
        """A write whose address and data are in range."""

    def overflow(self, write: "Write") -> "None":
        """A write that the chip ignores, since its address or its data has too many pulses."""
