"""What the I2C chips have in common: being recognised, and being acknowledged."""

from ..chip import Chip
from ..events import Finding

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..board import Board
    from ..events import Sink
    from ..rules import Rule
    from ..timebase import Timebase
    from .message import Message
    from .timing import Table

# What the user has said of an address.
UNNAMED = 0
PART_NAMED = 1
ADDRESS_NAMED = 2


class I2cChip(Chip):
    """A model runs on its address from the first message on; its events count only if it is `present`."""

    BUS = "i2c"

    present = False
    naming = UNNAMED
    neighbours = ()  # type: tuple[I2cChip, ...]
    # The start of the earliest access that is not yet known to be applied or ignored.
    undecided_since = None  # type: int | None

    @classmethod
    def candidates(
        cls,
        name: "str",
        address: "int | None",
        naming: "int",
        board: "Board",
        timebase: "Timebase | None",
        sink: "Sink",
    ) -> "dict[int, I2cChip]":
        """A model for one address, or for each that the part can have."""
        chips = {}  # type: dict[int, I2cChip]
        addresses = dict(cls.VARIANTS)[name] if address is None else (address,)
        for each in addresses:
            chips[each] = cls(name, each, board, timebase, sink)
            chips[each].naming = naming if len(addresses) > 1 or naming == UNNAMED else ADDRESS_NAMED
        return chips

    def recognise(self, message: "Message") -> "None":
        if self.present:
            return
        answered = self.naming == PART_NAMED and message.acked() and bool(message.data)
        self.present = self.naming == ADDRESS_NAMED or answered or self.is_signature(message)

    def certain(self) -> "bool":
        """Whether it is present, and nothing later can change that."""
        return self.present

    def report_nack(self, rule: "Rule", message: "Message") -> "None":
        if message.acked():
            index = message.accepted()
            what = "data byte {} ({:02X}h)".format(index + 1, message.data[index])
        else:
            index, what = -1, "its address"
        went_on = (
            " The master went on, where it should have sent STOP." if len(message.data) > index + 1 else ""
        )
        template = "the chip did not acknowledge {}, and took nothing from there on.{}"
        self.report(Finding(rule, message.span(index), template, what, went_on), subject=index < 0)

    def is_signature(self, message: "Message") -> "bool":
        """Whether no other device at this address would get this message."""
        raise NotImplementedError

    def timing_table(self) -> "Table":
        raise NotImplementedError

    def receive(self, message: "Message") -> "None":
        raise NotImplementedError

    def power_lost(self, sample: "int") -> "None":
        """The supply may have been off until `sample`, so nothing is known of the registers."""

    def probed(self, message: "Message") -> "None":
        """An address scan passed by."""

    def stop(self, span: "tuple[int, int]") -> "None":
        """A STOP ended a message to anyone while an access was undecided."""

    def pin(self, name: "str", sample: "int", high: "bool") -> "None":
        """One of `PINS` changed, or showed its first level."""
