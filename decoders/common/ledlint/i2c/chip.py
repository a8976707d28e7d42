"""What the I2C chips have in common: being recognised, and being acknowledged."""

from ..whole_chip import WholeChip
from .refusals import Nack, Refusals

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..board import Board
    from ..chip import Sink
    from ..rules import Rule
    from ..timebase import Timebase
    from .message import Message
    from .timing import Table

# What the user has said of an address.
UNNAMED = 0
PART_NAMED = 1
ADDRESS_NAMED = 2


class Candidate:
    """A part that may be at an address."""

    def __init__(self, model: "type[I2cChip]", name: "str", address: "int", naming: "int") -> "None":
        self.model = model
        self.name = name
        self.address = address
        self.naming = naming


class I2cChip(WholeChip):
    """A model runs on its address from the first message on; its events count only if it is `present`."""

    BUS = "i2c"
    ANSWERS_READS = True

    present = False
    naming = UNNAMED
    # Set once the traffic proves that it is not there. It then gets no more messages.
    ruled_out = False
    # Set once the traffic suggests that this model stands for the chips of several ports.
    behind_multiplexer = False
    # The start of the earliest access that is not yet known to be applied or ignored.
    undecided_since = None  # type: int | None

    def __init__(
        self, name: "str", address: "int | None", board: "Board", timebase: "Timebase | None", sink: "Sink"
    ) -> "None":
        super().__init__(name, address, board, timebase, sink)
        self.on_bus = [self]  # type: list[I2cChip]
        self.refusals = Refusals()

    @classmethod
    def candidates(cls, name: "str", address: "int | None", naming: "int") -> "list[Candidate]":
        """For one address, or for each that the part can have."""
        addresses = dict(cls.VARIANTS)[name] if address is None else (address,)
        if len(addresses) == 1 and naming == PART_NAMED:
            naming = ADDRESS_NAMED
        return [Candidate(cls, name, each, naming) for each in addresses]

    @property
    def neighbours(self) -> "list[I2cChip]":
        """The other models on its bus, present or not."""
        return [chip for chip in self.on_bus if chip is not self]

    def recognise(self, message: "Message") -> "None":
        if self.present:
            return
        answered = self.naming == PART_NAMED and message.acked() and bool(message.data)
        self.present = self.naming == ADDRESS_NAMED or answered or self.is_signature(message)

    def certain(self) -> "bool":
        """Whether it is present, and nothing later can change that. Others at its address then stop."""
        return self.present

    def report_nack(
        self, rule: "Rule", message: "Message", effect: "Callable[[], str] | None" = None
    ) -> "None":
        """Tells what was lost, or that a retry made it good. `effect` gives a sentence on what followed."""
        nack = Nack(rule, message, self.refusals, effect)
        self.refusals.add(nack)
        self.report(nack, subject=nack.subject)

    def is_signature(self, message: "Message") -> "bool":
        """Whether no other device at this address would get this message."""
        raise NotImplementedError

    def timing_table(self) -> "Table | None":
        """None if no limits of its own are known. It is then judged like any other device."""
        raise NotImplementedError

    def receive(self, message: "Message") -> "None":
        raise NotImplementedError

    def power_lost(self, sample: "int") -> "None":
        """The supply may be off from `sample` on, so nothing is known of the registers."""

    def missed(self, count: "int") -> "None":
        """The write just received went on for `count` bytes, of which a log does not give the values."""

    def probed(self, message: "Message") -> "None":
        """An address scan passed by."""

    def stop(self, span: "tuple[int, int]") -> "None":
        """A STOP ended a message to anyone while an access was undecided."""

    def pin(self, name: "str", sample: "int", high: "bool") -> "None":
        """One of `PINS` changed, or showed its first level."""
