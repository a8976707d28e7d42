"""A chip on a bus: a device, its checks and its view, joined to the host that runs them.

    message -> device -> signals -+-> checks -> findings -> the host's `Sink`
                                  +-> view   -> text

Each decoder's folder defines a `ChipModel`, whose `assemble` makes those parts for one `Chip`.
"""

from .device import Access
from .findings import Update
from .units import address_text

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any, Protocol  # novermin

    from .device import Device
    from .findings import Finding
    from .guesses import Guess
    from .rules import Rule
    from .setup_facts import Setup
    from .timebase import Span, Timebase
    from .view import View

    class Timer(Protocol):  # novermin
        """A device or a check for which the passing of time alone can change something."""

        def deadline(self) -> "int | None": ...

        def advance(self, sample: "int") -> "None": ...


# V_IL and V_IH of the I2C-bus specification, as shares of the bus supply.
I2C_INPUT_SHARES = (0.3, 0.7)
# A burst of more bytes than this is shown on one line.
_MOST_BYTES_LISTED = 4


class ChipModel:
    """What ledlint knows of a family of parts before it sees a capture.

    `decoder` is the ID and the folder of its sigrok decoder. `parts` gives each part's name and the addresses
    that it can have; the first is assumed when the user names none. `setup_options` are the attributes of
    `Setup` that matter to this model alone. V_IL and V_IH of its bus pins are `input_volts` if the datasheet
    gives volts, and `input_shares` of the bus supply if not.
    """

    def __init__(
        self,
        decoder: "str",
        bus: "str",
        parts: "Sequence[tuple[str, tuple[int, ...]]]",
        assemble: "Callable[[Chip], tuple[Device, View]]",
        rules: "Sequence[Rule]",
        pins: "tuple[str, ...]" = (),
        setup_options: "tuple[str, ...]" = (),
        input_shares: "tuple[float, float]" = I2C_INPUT_SHARES,
        input_volts: "tuple[float, float] | None" = None,
    ) -> "None":
        self.decoder = decoder
        self.bus = bus
        self.names = tuple(name for name, _ in parts)
        self.addresses = dict(parts)
        self.assemble = assemble
        self.rules = rules
        self.pins = pins
        self.setup_options = setup_options
        self.input_shares = input_shares
        self.input_volts = input_volts


class Chip:
    """One part at one address. `port` is that of the multiplexer that it is behind, if there is one."""

    # Whether the traffic so far says that the chip is there. Its events count only if it is.
    present = True
    # A doubtful guess on which all of its findings rest from now on.
    doubt = None  # type: Guess | None

    def __init__(
        self,
        model: "ChipModel",
        name: "str",
        address: "int | None",
        setup: "Setup",
        timebase: "Timebase | None",
        sink: "Sink",
        port: "int | None" = None,
    ) -> "None":
        self.model = model
        self.name = name
        self.address = address
        self.port = port
        self.setup = setup.for_chip(address, port)
        self.timebase = timebase
        self.sink = sink
        # The guesses that its decoded accesses and its state rest on.
        self.guesses = []  # type: list[Guess]
        self.timers = []  # type: list[Timer]
        self.device, self.view = model.assemble(self)
        # A plain check wants only findings, so the other events need not be made for it.
        if sink.listens_to("access"):
            self.device.accessed.connect(self._pass_on)
        if sink.listens_to("outputs"):
            self.device.outputs_changed.connect(lambda span: sink.outputs(self, span))
        self.device.was_reset.connect(lambda sample: sink.reset(self, sample))
        sink.chip_made(self)

    def label(self) -> "str":
        return chip_label(self.name, self.address, self.port)

    def identity(self) -> "Guess | None":
        """The guess that this chip is there, or is not. None if nothing was guessed."""
        return None

    def sort_key(self) -> "tuple[int, int]":
        """Orders the chips of a bus by address and port."""
        return self.address or 0, -1 if self.port is None else self.port

    def input_volts(self) -> "tuple[float, float] | None":
        """V_IL and V_IH of its bus pins, if the datasheet gives them in volts."""
        return self.device.input_volts() or self.model.input_volts

    def rest_on(self, guess: "Guess | None") -> "None":
        if guess and guess not in self.guesses:
            self.guesses.append(guess)

    def report(self, finding: "Finding", assumption: "Guess | None" = None) -> "Finding":
        """Gives a check's finding to the host. Returns it as the host got it, for `update`."""
        finding = finding.replace(chip=self, address=self.address).assuming(self.doubt or assumption)
        self.sink.finding(finding)
        return finding

    def update(self, reported: "Finding", **details: "Any") -> "None":
        self.sink.update(Update(reported, **details))

    def deadline(self) -> "int | None":
        """The next sample at which the passing of time alone changes something."""
        deadlines = [timer.deadline() for timer in self.timers]
        return min((sample for sample in deadlines if sample is not None), default=None)

    def advance(self, sample: "int") -> "None":
        """Lets time pass, up to and including `sample`."""
        for timer in self.timers:
            timer.advance(sample)

    def _pass_on(self, access: "Access") -> "None":
        self.sink.access(ChipAccess(self, access))


class ChipAccess(Access):
    """An access as a host gets it: with its chip, and able to describe itself at any later time."""

    __slots__ = ("chip", "context")

    def __init__(self, chip: "Chip", access: "Access") -> "None":
        super().__init__(
            access.op, access.page, access.register, access.data, access.source, access.offset, access.ignored
        )
        self.chip = chip
        self.context = chip.view.context(access)

    def text_key(self) -> "tuple[object, ...]":
        """Accesses with equal keys have equal texts for each register and value, which hosts may cache."""
        return self.chip, self.op, self.page, self.register is None, self.ignored, self.context

    def meaning(self, register: "int | None", value: "int") -> "tuple[str, str]":
        """A register's name, and what the value means there or why it was ignored."""
        name, meaning = self.chip.view.describe(self.page, register, value, self.context)
        return name, "ignored: " + self.ignored if self.ignored else meaning

    def describe(self, index: "int") -> "tuple[str, str]":
        return self.meaning(self.register_at(index), self.data[index])

    def arrow(self) -> "str":
        return "<-" if self.op == "write" else "->"

    def line(self, index: "int") -> "str":
        """One byte as a line of text."""
        name, meaning = self.describe(index)
        return "{} {} {:02X}h{}".format(name, self.arrow(), self.data[index], meaning and ": " + meaning)

    def headline(self) -> "str":
        """The whole burst as one line of text."""
        name, meaning = self.describe(0)
        low, high = min(self.data), max(self.data)
        values = "all {:02X}h".format(low) if low == high else "{:02X}h to {:02X}h".format(low, high)
        last = self.describe(len(self.data) - 1)[0]
        ignored = ": " + meaning if self.ignored else ""
        return "{} .. {} {} {} bytes, {}{}".format(name, last, self.arrow(), len(self.data), values, ignored)

    def lines(self) -> "list[str]":
        if len(self.data) > _MOST_BYTES_LISTED:
            return [self.headline()]
        return [self.line(index) for index in range(len(self.data))]


class Sink:
    """Receives the accesses, output changes and findings of chips. A host overrides those that it wants."""

    def listens_to(self, event: "str") -> "bool":
        """Whether the method of this name is overridden."""
        return getattr(type(self), event) is not getattr(Sink, event)

    def chip_made(self, chip: "Chip") -> "None":
        """The chip has had no traffic yet. A host may connect to the signals of its device."""

    def access(self, access: "ChipAccess") -> "None":
        pass

    def finding(self, finding: "Finding") -> "None":
        pass

    def update(self, update: "Update") -> "None":
        pass

    def outputs(self, chip: "Chip", span: "Span") -> "None":
        """What happened in `span` may have changed the chip's outputs, at the span's end."""

    def reset(self, chip: "Chip", sample: "int") -> "None":
        """All of the chip's registers went back to their defaults."""


def chip_label(name: "str", address: "int | None", port: "int | None" = None) -> "str":
    title = "SemPulse device" if name == "sempulse" else name.upper()
    return title if address is None else "{} at {}".format(title, address_text(address, port))
