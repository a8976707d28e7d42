"""The IS31FL3733 and its family: what each transfer does to the registers.

A message is cut into runs of bytes that lie in one region of the map, so that a burst costs one slice.
"""

from ..common.ledlint.events import Access, Finding
from ..common.ledlint.i2c.chip import I2cChip
from ..common.ledlint.i2c.timing import Table
from ..common.ledlint.units import counted
from . import registers as reg
from . import rules, wording
from .functions import Functions
from .matrix import Frame, Matrix
from .memory import Memory
from .paging import Paging

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any  # novermin

    from ..common.ledlint.board import Board
    from ..common.ledlint.events import Sink
    from ..common.ledlint.i2c.message import Message
    from ..common.ledlint.timebase import Timebase

_TABLES = {
    "fast": Table("IS31FL3733 Fast-mode", 2500, 1300, 700, 1300, 600, 600, 600, 100, 300, 300),
    "fast-plus": Table("IS31FL3733 Fast-mode Plus", 1000, 500, 260, 500, 260, 260, 260, 50, 120, 120),
}
_PARTS = {part.name: part for part in reg.PARTS}
_UNLOCK = bytes((reg.LOCK, reg.KEY))
_UNPAGED = (reg.STATUS, reg.MASK, reg.SELECT, reg.UNLOCK)
_FOREVER = 2**62


class Is31fl3733(I2cChip):
    VARIANTS = tuple((part.name, part.addresses) for part in reg.PARTS)
    PINS = ("sdb", "iicrst", "intb")
    BOARD_FACTS = ("r_ext", "i2c_mode")
    RULES = rules.RULES
    INPUT_SHARES = (0.2, 0.75)
    FRAME_PAGE = reg.PWM_PAGE

    def __init__(
        self, name: "str", address: "int | None", board: "Board", timebase: "Timebase | None", sink: "Sink"
    ) -> "None":
        super().__init__(name, address, board, timebase, sink)
        self.part = _PARTS[name]
        self.memory = Memory()
        self.matrix = Matrix(self.part, self.memory, board.r_ext)
        self._paging = Paging(self, board.from_reset)
        self._pointer = None  # type: int | None
        self._intb = None  # type: bool | None
        self._bus_reset = (_FOREVER, _FOREVER)
        self._first_pwm = None  # type: tuple[int, int] | None
        self._may_have_lit = False
        self._start_over(known=board.from_reset)

    def is_signature(self, message: "Message") -> "bool":
        data = message.data
        selects = len(data) == 2 and data[0] == reg.COMMAND and data[1] < len(reg.PAGE_SIZES)
        return not message.read and (selects or data[:2] == _UNLOCK)

    def timing_table(self) -> "Table":
        return _TABLES[self.board.i2c_mode]

    def receive(self, message: "Message") -> "None":
        data = message.data
        taken, refusal = self._taken(message)
        first = 0 if message.read else 1
        if taken and not message.read:
            self._pointer = data[0]
        if taken > first:
            self._walk(message, first, taken, self._read if message.read else self._write)
        if len(data) > max(taken, first):
            rest = max(taken, first)
            register = self._pointer if taken or message.read else data[0]
            page = None if register is None or register >= reg.INTERRUPT_MASK else self._paging.page
            access = self._access(message, page, register, rest, len(data))
            access.ignored = refusal
            self.sink.access(access)

    def probed(self, message: "Message") -> "None":
        if message.data:
            self._pointer = None

    def pin(self, name: "str", sample: "int", high: "bool") -> "None":
        if name == "iicrst":
            self._bus_reset = (sample, _FOREVER) if high else (self._bus_reset[0], sample)
            return
        if name == "sdb":
            self.matrix.sdb = high
        else:
            self._intb = high
        self._outputs_changed((sample, sample))

    def finish(self, end: "int", cut_short: "bool") -> "None":
        if cut_short:
            return
        self.functions.breathing.finish()
        # Writes that went astray are told with the page select that failed.
        if self._first_pwm and not (self._may_have_lit or self._paging.went_astray):
            reasons = self.matrix.blanked() + ["on/off bits 0"] * self.matrix.dots_are_switched_off()
            template = "PWM values were set, but no LED ever lit: {}."
            why = ", ".join(reasons) or "they were cleared before the LEDs were switched on"
            self.report(Finding(rules.LEFT_DARK, self._first_pwm, template, why))

    def flag(self, finding: "Finding", assumption: "str | None" = None, subject: "object" = None) -> "None":
        """Report a finding that depends on the page."""
        if not self._paging.astray:
            self.report(finding, self._paging.assumption or assumption, subject)

    def describe(
        self, page: "int | None", register: "int | None", value: "int", context: "Any"
    ) -> "tuple[str, str]":
        return wording.describe(self.part, self.board.r_ext, page, register, value, context or (None, None))

    def is_plumbing(self, register: "int") -> "bool":
        return register in (reg.COMMAND, reg.LOCK)

    def registers(self) -> "list[tuple[int | None, int, int]]":
        known = [row for row in self.memory.listing() if row[:2] != (reg.FUNCTION_PAGE, reg.TIME_UPDATE)]
        return (
            known
            if self.functions.mask is None
            else known + [(None, reg.INTERRUPT_MASK, self.functions.mask)]
        )

    def outputs(self, sample: "int") -> "list[dict[str, Any]]":
        return self.matrix.outputs([course.at(sample) for course in self.functions.breathing.courses()])

    def frame(self) -> "Frame":
        return self.matrix.frame(self.functions.breathing.courses())

    def settings(self, sample: "int") -> "dict[str, Any]":
        found, unlocked = self.functions.settings(), self._paging.unlocked
        found.update(
            shutdown=self.matrix.sdb is False or found["shutdown"],
            page=self._paging.page,
            locked=None if unlocked is None else not unlocked,
            interrupt_pending=None if self._intb is None else not self._intb,
        )
        return found

    def summary(self, sample: "int") -> "list[str]":
        forms = self.matrix.summary()
        forms[0] += "; no time update yet" * self.functions.breathing.waiting() + "; INTB low" * (
            self._intb is False
        )
        return forms

    def _start_over(self, known: "bool") -> "None":
        self.memory.clear(known)
        self.functions = Functions(self, known)

    def _taken(self, message: "Message") -> "tuple[int, str]":
        """How many of the data bytes count, and why the others do not."""
        rose, fell = self._bus_reset
        taken = len(message.data) if message.read and message.acked() else message.accepted()
        if rose < message.end and fell > message.start:
            if rose < message.span(-1)[1]:
                template = "addressed while IICRST is high; the chip took nothing of this transfer."
                self.report(Finding(rules.BUS_RESET, message.span(-1), template))
            return sum(message.span(index)[1] < rose for index in range(taken)), "IICRST is high"
        if taken < len(message.data) or not message.acked():
            self.report_nack(rules.NACK, message)
        return taken, "not acknowledged"

    def _access(
        self, message: "Message", page: "int | None", register: "int | None", first: "int", beyond: "int"
    ) -> "Access":
        op = "read" if message.read else "write"
        access = Access(self, op, page, register, message.data[first:beyond], message, first)
        access.context = self.functions.context
        return access

    def _walk(
        self, message: "Message", first: "int", beyond: "int", handle: "Callable[[Access, int, int], None]"
    ) -> "None":
        if self._pointer is None:
            self._unseen_access(self._paging.page in (None, reg.FUNCTION_PAGE))
            self.sink.access(self._access(message, None, None, first, beyond))
            return
        while first < beyond:
            register, page = self._pointer, self._paging.page
            kind, region_end = reg.REGIONS[page][register]
            last = min(beyond, first + region_end - register)
            access = self._access(message, None if kind in _UNPAGED else page, register, first, last)
            handle(access, register, kind)
            self.sink.access(access)
            self._pointer = min(register + last - first, 0x100)
            first = last

    def _unseen_access(self, may_change_registers: "bool") -> "None":
        if may_change_registers and self.memory.anything_known:
            mask = self.functions.mask
            self._start_over(known=False)
            self.functions.mask = mask

    def _write(self, access: "Access", register: "int", kind: "int") -> "None":
        if kind in (reg.WRITE_ONLY, reg.STORAGE):
            self._store(access, register)
        elif kind == reg.UNLOCK:
            self._paging.write_lock(access)
        elif kind == reg.SELECT:
            self._paging.select(access)
        elif kind == reg.MASK:
            self.functions.write_mask(access.data[0], access.span(0))
        elif kind == reg.UNKNOWN:
            self._unseen_access(True)
        else:
            self._refuse(access, register, kind)
        astray = self._paging.astray
        if astray and kind not in _UNPAGED:
            astray.landed += len(access.data)
            astray.lost += len(access.data) * bool(access.ignored)

    def _refuse(self, access: "Access", register: "int", kind: "int") -> "None":
        missing = kind == reg.NOTHING
        access.ignored = "no such register" if missing else "read-only"
        finding = Finding(
            rules.NO_SUCH_REGISTER if missing else rules.READ_ONLY,
            access.whole_span(),
            "{} written to {}, {}; the chip ignores that.",
            counted(len(access.data), "byte"),
            _place(access.page, register),
            "where no register is" if missing else "which can only be read",
        )
        (self.flag if register < reg.DOTS else self.report)(finding, subject=access.page)

    def _store(self, access: "Access", register: "int") -> "None":
        page, data = access.page, access.data
        assert page is not None
        if page == reg.FUNCTION_PAGE:
            for index, value in enumerate(data):
                self.functions.write(register + index, value, access.span(index))
            access.context = self.functions.context
            if register == reg.TIME_UPDATE and len(data) == 1 and data[0]:
                access.ignored = "only 00h loads the breath times"
        else:
            self.memory.store(page, register, data)
        if page == reg.MODE_PAGE and max(data) > reg.MODE.mask:
            self._check_modes(access, register)
        elif page == reg.PWM_PAGE and not self._first_pwm:
            lit = (index for index, value in enumerate(data) if value and register + index in self.part.leds)
            self._first_pwm = next((access.span(index) for index in lit), None)
        self._outputs_changed(access.whole_span())

    def _check_modes(self, access: "Access", register: "int") -> "None":
        for index, value in enumerate(access.data):
            if value > reg.MODE.mask and register + index in self.part.leds:
                template = "Mode {} <- {:02X}h sets unused bits; only D1:D0 count, which select {}."
                facts = (self.part.leds[register + index], value, reg.MODE.meaning(value))
                self.flag(Finding(rules.RESERVED_BITS, access.span(index), template, *facts), subject="mode")
                return

    def _read(self, access: "Access", register: "int", kind: "int") -> "None":
        span, data = access.whole_span(), access.data
        if kind == reg.RESULT:
            self.functions.detection.results_read(register, len(data), span)
            self.memory.store(reg.CONTROL_PAGE, register, data)
        elif kind == reg.STORAGE:
            for offset, value in enumerate(data, register):
                if self.memory.get(reg.CONTROL_PAGE, offset) is None:
                    self.memory.store(reg.CONTROL_PAGE, offset, bytes((value,)))
        elif kind == reg.UNLOCK:
            self._paging.read_lock(data[0])
        elif kind == reg.RESETTER:
            self._reset(span)
        elif kind == reg.UNKNOWN:
            self._unseen_access(register <= reg.RESET < register + len(data))
        elif kind != reg.STATUS:
            missing = kind == reg.NOTHING
            access.ignored = "no such register" if missing else "write-only"
            rule = rules.UNDEFINED_READ if missing else rules.WRITE_ONLY
            template = "read of {}, {}; the value means nothing."
            what = "where no register is" if missing else "which can only be written"
            finding = Finding(rule, span, template, _place(access.page, register), what)
            (self.flag if register < reg.DOTS else self.report)(finding, subject=access.page)

    def _reset(self, span: "tuple[int, int]") -> "None":
        self.functions.breathing.finish()
        self._start_over(known=True)
        self._paging.reset()
        self.sink.reset(self, span[0])
        self._outputs_changed(span)

    def _outputs_changed(self, span: "tuple[int, int]") -> "None":
        if self._first_pwm and not self._may_have_lit:
            self._may_have_lit = not self.matrix.blanked() and self.matrix.any_dot_may_shine()
        self.sink.outputs(self, span)


def _place(page: "int | None", register: "int") -> "str":
    return "{:02X}h{}".format(register, "" if page is None else " on page {}".format(page))
