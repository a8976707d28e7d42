"""Joins a model that is still one object, and not yet a device, checks and a view, to the hosts."""

from .chip import I2C_INPUT_SHARES, Chip, ChipAccess, ChipModel

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # novermin


class Access(ChipAccess):
    def __init__(
        self,
        chip: "Any",
        op: "str",
        page: "Any",
        register: "Any",
        data: "bytes",
        source: "Any",
        offset: "int" = 0,
    ) -> "None":
        self.chip, self.op, self.page, self.register, self.data = chip, op, page, register, data
        self.source, self.offset, self.ignored, self.context = source, offset, None, None


class WholeChip(Chip):
    BUS = ""
    VARIANTS = ()  # type: tuple[tuple[str, tuple[int, ...]], ...]
    PINS = ()  # type: tuple[str, ...]
    BOARD_FACTS = ()  # type: tuple[str, ...]
    RULES = []  # type: list[Any]
    INPUT_SHARES = I2C_INPUT_SHARES
    INPUT_VOLTS = None  # type: tuple[float, float] | None

    def __init__(self, name: "str", address: "Any", board: "Any", timebase: "Any", sink: "Any") -> "None":
        self.name, self.address, self.board, self.timebase, self.sink = name, address, board, timebase, sink
        self.model, self.port, self.timers = self.as_model(), None, []
        self.device = self.view = self  # type: ignore[assignment]

    @classmethod
    def as_model(cls) -> "Any":
        decoder = cls.__module__.split(".")[-2]
        facts = cls.RULES, cls.PINS, cls.BOARD_FACTS, cls.INPUT_SHARES, cls.INPUT_VOLTS
        return ChipModel(decoder, cls.BUS, cls.VARIANTS, cls, *facts)  # type: ignore[arg-type]

    def input_volts(self) -> "tuple[float, float] | None":
        return self.INPUT_VOLTS

    def report(self, finding: "Any", assumption: "str | None" = None, subject: "object" = None) -> "Any":
        finding.chip, finding.address = self, self.address
        if subject is not None:
            finding.subject = subject
        finding.assume(self.doubt or assumption)
        self.sink.finding(finding)

    def finish(self, end: "int", cut_short: "bool") -> "None":
        pass

    def selects_page(self, register: "int") -> "bool":
        return False

    def pending(self, page: "int | None", register: "int") -> "str":
        return ""


def make_chip(model: "Any", *arguments: "Any") -> "Any":
    return model.assemble(*arguments) if isinstance(model.assemble, type) else Chip(model, *arguments)
