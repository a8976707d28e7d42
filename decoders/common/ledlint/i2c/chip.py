"""A chip on an I2C bus, which must also be recognised and has a timing table."""

from ..chip import Chip, ChipModel, Sink
from .nacks import NackCheck
from .recognition import Naming, Recognition, State

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any  # novermin

    from ..guesses import Guess
    from ..rules import Rule
    from ..setup_facts import Setup
    from ..timebase import Timebase
    from ..view import View
    from .address_stats import AddressTraffic  # noqa: F401
    from .device import I2cDevice
    from .message import Message
    from .recognition import Witness
    from .speeds import TimingTable


class I2cModel(ChipModel):
    """`witness` makes what finds the evidence for recognising a chip, once that has its device.

    `timing` has the chip's timing table for each I2C mode. A chip with none is judged like any other device.
    `readback` makes, from a matrix driver's device, the part that works out its status when it is driven.
    """

    def __init__(
        self,
        decoder: "str",
        parts: "Sequence[tuple[str, tuple[int, ...]]]",
        assemble: "Callable[[Any], tuple[I2cDevice, View]]",
        rules: "Sequence[Rule]",
        witness: "Callable[[Any], Witness]",
        timing: "dict[str, TimingTable]",
        answers_reads: "bool" = True,
        default_r_ext: "float | None" = None,
        readback: "Callable[[Any], Any] | None" = None,
        **facts: "Any"  # A trailing comma is not Python 3.4.
    ) -> "None":  # fmt: skip
        super().__init__(decoder, "i2c", parts, assemble, rules, **facts)
        self.witness = witness
        self.timing = timing
        self.readback = readback
        self.answers_reads = answers_reads
        # The resistor of the datasheet's application circuit, in ohms.
        self.default_r_ext = default_r_ext

    def candidates(self, name: "str", address: "int | None", naming: "Naming") -> "list[Candidate]":
        """The part at this address, or at each that it can have."""
        addresses = self.addresses[name] if address is None else (address,)
        if len(addresses) == 1 and naming is Naming.PART:
            naming = Naming.ADDRESS
        return [Candidate(self, name, each, naming) for each in addresses]


class Candidate:
    """A part that may be at an address."""

    def __init__(self, model: "I2cModel", name: "str", address: "int", naming: "Naming") -> "None":
        self.model = model
        self.name = name
        self.address = address
        self.naming = naming


class Surroundings:
    """What a chip's checks can know of its bus, beyond the chip's own messages. The bus keeps it current."""

    def __init__(self) -> "None":
        # All chips that run on the bus, recognised or not.
        self.chips = []  # type: list[I2cChip]
        self.addresses = {}  # type: dict[int, AddressTraffic]
        # When the supply last failed. It is None if it never did, or if the capture has had a gap since.
        self.power_lost_at = None  # type: int | None


class I2cChip(Chip):
    """A candidate at work."""

    def __init__(
        self,
        candidate: "Candidate",
        setup: "Setup",
        timebase: "Timebase | None",
        sink: "Sink",
        port: "int | None" = None,
        surroundings: "Surroundings | None" = None,
    ) -> "None":
        self.naming = candidate.naming
        self.nacks = NackCheck(self)
        self.present = False
        self.surroundings = surroundings or Surroundings()
        super().__init__(candidate.model, candidate.name, candidate.address, setup, timebase, sink, port)
        self.recognition = Recognition(candidate.naming, candidate.model.witness(self))
        if TYPE_CHECKING:
            self.model = candidate.model  # type: I2cModel
            self.device = I2cDevice()  # type: I2cDevice
            self.address = candidate.address  # type: int

    def weigh(self, message: "Message") -> "bool":
        """Takes a message as evidence, before the device gets it. Returns whether recognition moved on."""
        before = self.recognition.state
        self.recognition.weigh(message)
        if self.recognition.state is before:
            return False
        self.present = self.recognition.is_present()
        return True

    def identity(self) -> "Guess | None":
        return self.recognition.guess(self.name, self.address)

    def is_certain(self) -> "bool":
        return self.recognition.state is State.CERTAIN

    def is_ruled_out(self) -> "bool":
        return self.recognition.state is State.RULED_OUT

    def siblings(self) -> "list[I2cChip]":
        """The other recognised chips of its family on its bus."""
        return [
            chip
            for chip in self.surroundings.chips
            if chip is not self and chip.model is self.model and chip.present
        ]

    def timing_table(self) -> "TimingTable | None":
        return self.model.timing.get(self.setup.i2c_mode)

    def r_ext(self) -> "float":
        """The resistor that sets a matrix driver's current, in ohms."""
        return self.setup.r_ext or self.model.default_r_ext or 0.0
