"""The LTC3209: three bytes wait in a holding latch, and a STOP moves them to the DACs.

Any STOP does, even one that ends another device's transfer. But once the chip has acknowledged its address
again, the waiting set is lost. An access is told only when its fate is known.
"""

from ..common.ledlint.findings import Finding
from ..common.ledlint.i2c.chip import UNNAMED, I2cChip
from ..common.ledlint.i2c.message import END_OF_CAPTURE
from ..common.ledlint.i2c.timing import Table
from ..common.ledlint.units import counted, milliamps
from ..common.ledlint.whole_chip import Access
from . import registers as reg
from . import rules
from .load import Load

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # novermin

    from ..common.ledlint.board import Board
    from ..common.ledlint.chip import Sink
    from ..common.ledlint.i2c.message import Message
    from ..common.ledlint.timebase import Timebase

_TABLE = Table("LTC3209", 2500, 1300, 600, 1300, 600, 600, 600, 100, 300, 300)
_SET = len(reg.NAMES)
_CUT_OFF = "the capture ends first"


class Ltc3209(I2cChip):
    VARIANTS = tuple((name, (reg.ADDRESS,)) for name in sorted(reg.PARTS))
    PINS = ("camhl",)
    BOARD_FACTS = ("r_ref", "fitted")
    RULES = rules.RULES
    ANSWERS_READS = False

    def __init__(
        self, name: "str", address: "int | None", board: "Board", timebase: "Timebase | None", sink: "Sink"
    ) -> "None":
        super().__init__(name, address, board, timebase, sink)
        self._groups = reg.PARTS[name]
        self._fitted = board.fitted_of(**{group.name: group.pins for group in self._groups})
        self._values = bytes(_SET) if board.from_reset else None  # type: bytes | None
        self._held = []  # type: list[Access]
        self._camhl = None  # type: bool | None
        self._load = Load(self)
        self._r_ref_checked = False

    def recognise(self, message: "Message") -> "None":
        super().recognise(message)
        if message.read and message.acked() and self.naming == UNNAMED:
            self.present, self.ruled_out = False, True

    def certain(self) -> "bool":
        return self.present and self.naming != UNNAMED

    def is_signature(self, message: "Message") -> "bool":
        return not message.acked() if message.read else len(message.data) == _SET

    def timing_table(self) -> "Table":
        return _TABLE

    def receive(self, message: "Message") -> "None":
        if message.read:
            answer = "Some other device answered." if message.acked() else "The chip did not answer."
            template = "addressed with R/W = 1, but the LTC3209 cannot be read. {}"
            self.report(Finding(rules.READ_BIT, message.span(-1), template, answer))
            return
        self.probed(message)
        data, taken = message.data, message.accepted()
        if taken >= _SET:
            self._hold(message)
        elif taken < len(data) or not message.acked():
            self.report_nack(rules.NACK, message)
            self._ignore(message, "not acknowledged")
        elif message.ending == END_OF_CAPTURE:
            self._ignore(message, _CUT_OFF)
        elif data or message.broken_bits():
            broken = " and a broken one" if message.broken_bits() else ""
            template = "a write of {}{}, where three are needed. The chip ignored it."
            span = (message.span(-1)[0], message.end)
            self.report(Finding(rules.SHORT_WRITE, span, template, counted(len(data), "byte"), broken))
            self._ignore(message, "not a whole set")

    def probed(self, message: "Message") -> "None":
        if message.acked() and not message.read:
            if self._held:
                template = "the set {} is lost: the chip was addressed again before any STOP."
                shown = " ".join("{:02X}h".format(value) for value in self._held[0].data)
                self.report(Finding(rules.LOST_SET, self._held[0].whole_span(), template, shown))
            self._release("addressed again before a STOP")

    def power_lost(self, sample: "int") -> "None":
        self._release("no STOP was seen")
        self._values = None
        self._outputs_changed((sample, sample))

    def stop(self, span: "tuple[int, int]") -> "None":
        self.advance(span[1])
        access = self._held[0]
        self._release(None)
        self._values = access.data
        control = access.data[reg.REGC]
        if reg.TEST.code(control):
            template = "REGC <- {:02X}h sets {}, which puts the chip in a test mode."
            self.report(
                Finding(rules.TEST_MODE, access.span(reg.REGC), template, control, reg.TEST.meaning(control))
            )
        if reg.FORCE.code(control) == reg.BOTH_FORCE_BITS:
            template = "REGC <- {:02X}h sets Force2x and Force1p5; the charge pump runs at 2x."
            self.report(Finding(rules.FORCE_CONFLICT, access.span(reg.REGC), template, control))
        if not self._r_ref_checked and not reg.R_REF_RANGE[0] <= self.board.r_ref <= reg.R_REF_RANGE[1]:
            template = "R_REF is given as {:g}k, so the currents may not be those shown."
            self.report(Finding(rules.R_REF, access.whole_span(), template, self.board.r_ref / 1000))
        self._r_ref_checked = True
        self._outputs_changed(span)

    def pin(self, name: "str", sample: "int", high: "bool") -> "None":
        self._camhl = high
        self._outputs_changed((sample, sample))

    def deadline(self) -> "int | None":
        return self._load.deadline()

    def advance(self, sample: "int") -> "None":
        self._load.advance(sample)

    def finish(self, end: "int", cut_short: "bool") -> "None":
        self._release(_CUT_OFF)
        self._load.end_burst(end)

    def describe(
        self, page: "int | None", register: "int | None", value: "int", context: "Any"
    ) -> "tuple[str, str]":
        main, cam, aux = self._groups
        if register is None or register >= _SET:
            return "Extra byte", ""
        currents = (((reg.MAIN, main),), ((reg.CAM_HIGH, cam), (reg.CAM_LOW, cam)), ((reg.AUX, aux),))[
            register
        ]
        parts = [
            "{} {}".format(field.name, milliamps(group.current_ma(field.code(value), self.board.r_ref)))
            for field, group in currents
        ]
        if register == reg.REGC:
            fields = [reg.SCAMHILO, reg.DROP2MS, reg.FORCE] + [reg.TEST] * bool(reg.TEST.code(value))
            parts += [field.describe(value) for field in fields]
        return reg.NAMES[register], ", ".join(parts)

    def registers(self) -> "list[tuple[int | None, int, int]]":
        return [(None, register, value) for register, value in enumerate(self._values or b"")]

    def outputs(self, sample: "int") -> "list[dict[str, Any]]":
        currents = self._currents() or [None] * len(self._groups)  # type: list[Any]
        return [
            {"name": group.name, "current_ma": current, "pins": len(self._fitted[group.name])}
            for group, current in zip(self._groups, currents)
        ]

    def settings(self, sample: "int") -> "dict[str, Any]":
        camhl = "not captured, taken as low" if self._camhl is None else "high" if self._camhl else "low"
        found = dict.fromkeys(("shutdown", "charge_pump", "dropout_ms", "camera", "total_ma"))  # type: dict[str, Any]
        if self._values:
            control = self._values[reg.REGC]
            by_pin = self._camhl and not reg.SCAMHILO.code(control)
            found.update(
                shutdown=self._shut_down(),
                charge_pump=reg.FORCE.meaning(control),
                dropout_ms=reg.DROPOUT_MS[1 if by_pin else reg.DROP2MS.code(control)],
                camera="high" if self._camera_is_high() else "low",
                total_ma=self._total_ma(),
            )
        found["camhl"] = camhl
        return found

    def summary(self, sample: "int") -> "list[str]":
        currents = self._currents()
        if not currents:
            return ["unknown"]
        if self._shut_down():
            return ["shutdown", "off"]
        each = ", ".join(
            "{} {}".format(group.name, milliamps(ma)) for group, ma in zip(self._groups, currents)
        )
        total = milliamps(self._total_ma())
        return ["{}; {} in all".format(each, total), each, total]

    def _hold(self, message: "Message") -> "None":
        data = message.data
        self._held = [Access(self, "write", None, 0, data[:_SET], message)]
        self.undecided_since = message.start
        if len(data) > _SET:
            self._held.append(Access(self, "write", None, _SET, data[_SET:], message, _SET))
            self._held[1].ignored = "only three bytes count"
            template = "a write of {} bytes; the first three are taken as REGA, REGB and REGC."
            self.report(Finding(rules.EXTRA_BYTE, self._held[1].whole_span(), template, len(data)))

    def _release(self, ignored: "str | None") -> "None":
        for access in self._held:
            access.ignored = access.ignored or ignored
            self.sink.access(access)
        self._held, self.undecided_since = [], None

    def _ignore(self, message: "Message", reason: "str") -> "None":
        if message.data:
            access = Access(self, "write", None, 0, message.data, message)
            access.ignored = reason
            self.sink.access(access)

    def _camera_is_high(self) -> "bool":
        assert self._values
        return bool(self._camhl or reg.SCAMHILO.code(self._values[reg.REGC]))

    def _shut_down(self) -> "bool":
        assert self._values
        return not (self._values[reg.REGA] or self._values[reg.REGB] or reg.AUX.code(self._values[reg.REGC]))

    def _currents(self) -> "list[float]":
        """Of one pin in each group; empty while the registers are unknown."""
        if not self._values:
            return []
        main, cam, control = self._values
        codes = (
            main,
            (reg.CAM_HIGH if self._camera_is_high() else reg.CAM_LOW).code(cam),
            reg.AUX.code(control),
        )
        return [
            group.current_ma(code, self.board.r_ref) if self._fitted[group.name] else 0.0
            for group, code in zip(self._groups, codes)
        ]

    def _total_ma(self) -> "float":
        return sum(ma * len(self._fitted[group.name]) for group, ma in zip(self._groups, self._currents()))

    def _outputs_changed(self, span: "tuple[int, int]") -> "None":
        for group, current in zip(self._groups, self._currents()):
            if current > group.max_ma:
                template = "{} is set to {} a pin, which is rated for {} mA."
                finding = Finding(
                    rules.PIN_CURRENT, span, template, group.name, milliamps(current), group.max_ma
                )
                self.report(finding, subject=group.name)
        self._load.change(self._total_ma(), span)
        self.sink.outputs(self, span)
