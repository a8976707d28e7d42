"""Any SemPulse part: 32 registers of six bits, whose meaning and defaults are not known."""

from ..common.ledlint.whole_chip import Access, WholeChip
from . import rules
from .trains import MAX_ADDRESS, MAX_DATA

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # novermin

    from ..common.ledlint.board import Board
    from ..common.ledlint.chip import Sink
    from ..common.ledlint.timebase import Timebase
    from .trains import Write

_UNCERTAIN = "uncertain"


class SemPulseChip(WholeChip):
    BUS = "sempulse"
    VARIANTS = (("sempulse", ()),)  # type: tuple[tuple[str, tuple[int, ...]], ...]
    RULES = rules.RULES
    DEFAULTS = {}  # type: dict[int, int]

    def __init__(
        self, name: "str", address: "int | None", board: "Board", timebase: "Timebase | None", sink: "Sink"
    ) -> "None":
        super().__init__(name, address, board, timebase, sink)
        self.values = dict(self.DEFAULTS) if board.from_reset else {}
        self.asleep = False
        self.standby = False

    def write(self, write: "Write") -> "None":
        access = Access(self, "write", None, write.register, bytes((write.value,)), write)
        access.context = _UNCERTAIN if write.uncertain else None
        if write.undefined:
            access.ignored = "sent before the start-up time, to an effect that is not defined"
            self.forget(write.end)
        else:
            access.ignored = self.apply(write)
        self.sink.access(access)
        self.sink.outputs(self, write.span(0))

    def ignore(self, write: "Write", register: "int | None", too_long: "str") -> "None":
        """A write whose address or data overflowed. Numbers beyond a byte are shown as FFh."""
        register = None if register is None else min(register, 0xFF)
        access = Access(self, "write", None, register, bytes((min(write.value, 0xFF),)), write)
        access.ignored = too_long + " are too many"
        self.sink.access(access)

    def apply(self, write: "Write") -> "str | None":
        """Returns why the write is ignored, if it is."""
        self.values[write.register] = write.value
        return None

    def accepts(self, register: "int", value: "int") -> "bool":
        """Whether a driver could have meant this write."""
        return register <= MAX_ADDRESS and value <= MAX_DATA

    def forget(self, sample: "int") -> "None":
        self._start_over({})
        self.sink.outputs(self, (sample, sample))

    def shut_down(self, span: "tuple[int, int]") -> "None":
        self._start_over(self.DEFAULTS)
        self.asleep = True
        if span[0]:
            self.sink.reset(self, span[1])
        self.sink.outputs(self, span)

    def wake(self, sample: "int") -> "None":
        self.asleep = False
        self.sink.outputs(self, (sample, sample))

    def describe(
        self, page: "int | None", register: "int | None", value: "int", context: "Any"
    ) -> "tuple[str, str]":
        if register is None:
            return "No register", ""
        name, meaning = self.meaning(register, value)
        if context == _UNCERTAIN:
            meaning = "{} ({})".format(meaning or "{:02X}h".format(value), _UNCERTAIN)
        return name, meaning

    def meaning(self, register: "int", value: "int") -> "tuple[str, str]":
        return "Register {:02X}h".format(register), ""

    def registers(self) -> "list[tuple[int | None, int, int]]":
        return [(None, register, value) for register, value in sorted(self.values.items())]

    def outputs(self, sample: "int") -> "list[dict[str, Any]]":
        return []

    def settings(self, sample: "int") -> "dict[str, Any]":
        return {"shutdown": self.asleep, "standby": self.standby}

    def summary(self, sample: "int") -> "list[str]":
        return ["shutdown", "off"] if self.asleep else ["enabled", "on"]

    def _start_over(self, values: "dict[int, int]") -> "None":
        self.values = dict(values)
