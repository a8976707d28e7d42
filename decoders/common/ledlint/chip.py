"""What every chip model offers its host."""

from . import rules
from .events import Finding
from .units import seat

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # novermin

    from .board import Board
    from .events import Sink
    from .timebase import Timebase


class Chip:
    """A state machine with no I/O. Whatever the capture has not shown is None."""

    BUS = ""
    # Each part's name and the addresses it can have. The first is assumed when none is named.
    VARIANTS = ()  # type: tuple[tuple[str, tuple[int, ...]], ...]
    PINS = ()  # type: tuple[str, ...]
    # The board facts that matter to this chip alone.
    BOARD_FACTS = ()  # type: tuple[str, ...]
    RULES = []  # type: list[rules.Rule]
    # V_IL and V_IH of its bus pins: as shares of the bus supply, unless the datasheet gives them in volts.
    INPUT_SHARES = (0.3, 0.7)
    INPUT_VOLTS = None  # type: tuple[float, float] | None

    present = True
    # The port of the multiplexer that it is behind.
    port = None  # type: int | None
    # An assumption on which all its findings rest from now on.
    doubt = None  # type: str | None

    def __init__(
        self, name: "str", address: "int | None", board: "Board", timebase: "Timebase | None", sink: "Sink"
    ) -> "None":
        self.name = name
        self.address = address
        self.board = board
        self.timebase = timebase
        self.sink = sink

    def label(self) -> "str":
        return label(self.name, self.address, self.port)

    def place(self) -> "tuple[int, int]":
        """Orders the chips of a bus."""
        return self.address or 0, -1 if self.port is None else self.port

    def report(self, finding: "Finding", assumption: "str | None" = None, subject: "object" = None) -> "None":
        finding.chip = self
        finding.address = self.address
        finding.subject = subject
        finding.assume(self.doubt or assumption)
        self.sink.finding(finding)

    def deadline(self) -> "int | None":
        """The next sample at which the passing of time alone changes something."""
        return None

    def advance(self, sample: "int") -> "None":
        """Let time pass, up to and including `sample`."""

    def finish(self, end: "int", cut_short: "bool") -> "None":
        """The capture is over; `cut_short` says that it ended inside a transfer."""

    def describe(
        self, page: "int | None", register: "int | None", value: "int", context: "Any"
    ) -> "tuple[str, str]":
        """A register's name, and what `value` means there."""
        raise NotImplementedError

    def is_plumbing(self, register: "int") -> "bool":
        """Whether a register only steers later accesses, and so tells the chip nothing by itself."""
        return False

    def registers(self) -> "list[tuple[int | None, int, int]]":
        """Page, register and value of all that is known."""
        raise NotImplementedError

    def pending(self, page: "int | None", register: "int") -> "str":
        """Why a register's value is not in force yet, if it is not."""
        return ""

    def outputs(self, sample: "int") -> "list[dict[str, Any]]":
        """Each output's `name`, with `current_ma` or `voltage_v`."""
        raise NotImplementedError

    def settings(self, sample: "int") -> "dict[str, Any]":
        """The chip's modes and settings, decoded."""
        raise NotImplementedError

    def summary(self, sample: "int") -> "list[str]":
        """What the outputs do, in one line: the long form, then shorter ones."""
        raise NotImplementedError


def label(name: "str", address: "int | None", port: "int | None" = None) -> "str":
    title = "SemPulse device" if name == "sempulse" else name.upper()
    return title if address is None else "{} at {}".format(title, seat(address, port))


def truncated(span: "tuple[int, int]", side: "str", what: "str") -> "Finding":
    """`side` is starts or ends."""
    finding = Finding(rules.TRUNCATED, span, "the capture {} inside {}.", side, what)
    finding.subject = side
    return finding
