"""The IS31FL3733 and its family."""

from ..common.ledlint.fields import set_bits
from ..common.ledlint.findings import Finding
from ..common.ledlint.i2c.chip import UNNAMED
from ..common.ledlint.matrix.chip import MatrixChip, lumissil_tables
from ..common.ledlint.matrix.detection import Detection
from ..common.ledlint.matrix.layout import RESULT, Bits
from ..common.ledlint.matrix.memory import Plane, flags_of, values_of
from ..common.ledlint.matrix.picture import Picture
from ..common.ledlint.matrix.transfers import FRAME_CHIPS_PAGE, selected_page, unlocks
from ..common.ledlint.units import milliamps
from . import breath, rules
from . import registers as reg
from .detection import Coverage

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # novermin

    from ..common.ledlint.board import Board
    from ..common.ledlint.chip import Sink
    from ..common.ledlint.fields import Register
    from ..common.ledlint.i2c.message import Message
    from ..common.ledlint.matrix.layout import Block, Named
    from ..common.ledlint.timebase import Timebase
    from ..common.ledlint.whole_chip import Access

_PARTS = {part.name: part for part in reg.PARTS}
_NO_UPDATE = "no time update yet"
_MODE_NUMBERS = bytes(map(reg.MODE.code, range(256)))


class Is31fl3733(MatrixChip):
    VARIANTS = tuple((part.name, part.addresses) for part in reg.PARTS)
    PINS = ("sdb", "iicrst", "intb")
    BOARD_FACTS = ("r_ext", "i2c_mode", "page")
    RULES = rules.RULES
    SHARED = rules.SHARED
    TABLES = lumissil_tables("IS31FL3733")
    INPUT_SHARES = (0.2, 0.75)
    R_EXT = 20000.0
    SYNC_REGISTER = reg.CONFIGURATION

    def __init__(
        self, name: "str", address: "int | None", board: "Board", timebase: "Timebase | None", sink: "Sink"
    ) -> "None":
        self.part = _PARTS[name]
        self.GRID, self.MAP = reg.tables(self.part)
        self._on_off, self._open, self._short = self.MAP.pages[reg.CONTROL_PAGE].blocks
        (self._per_dot,) = self.MAP.pages[reg.PWM_PAGE].blocks
        self._ever_answered = False
        super().__init__(name, address, board, timebase, sink)

    def recognise(self, message: "Message") -> "None":
        if self.naming == UNNAMED and not self.present and selected_page(message) == FRAME_CHIPS_PAGE:
            self.ruled_out = True
        else:
            super().recognise(message)

    def is_signature(self, message: "Message") -> "bool":
        return unlocks(message) or selected_page(message) in self.MAP.pages

    def pin(self, name: "str", sample: "int", high: "bool") -> "None":
        if name == "iicrst":
            self._deafen(sample, high, "IICRST is high")
        else:
            super().pin(name, sample, high)

    def context(self) -> "tuple[int | None, int | None]":
        return self.memory.function(reg.CONFIGURATION), self.memory.function(reg.GCC)

    def describe(
        self, page: "int | None", register: "int | None", value: "int", context: "Any"
    ) -> "tuple[str, str]":
        name, meaning = super().describe(page, register, value, context)
        if page == reg.MODE_PAGE and register in self.GRID.places:
            meaning = reg.MODE.describe(value)
        elif (page, register) == (reg.FUNCTION_PAGE, reg.GCC):
            meaning = "{} a CS pin".format(milliamps(reg.output_current_ma(value, self.r_ext)))
        return name, meaning

    def registers(self) -> "list[tuple[int | None, int, int]]":
        return [row for row in super().registers() if row[:2] != (reg.FUNCTION_PAGE, reg.TIME_UPDATE)]

    def pending(self, page: "int | None", register: "int") -> "str":
        return _NO_UPDATE if page == reg.FUNCTION_PAGE and self._breathing.pending(register) else ""

    def sync(self) -> "str | None":
        configuration = self.memory.function(reg.CONFIGURATION)
        return None if configuration is None else reg.SYNC.meaning(configuration)

    def picture(self, sample: "int") -> "Picture":
        memory, gcc = self.memory, self.memory.function(reg.GCC)
        switches = (
            ("SDB low", self.sdb is not False),
            ("software shutdown (SSD 0)", memory.flag(reg.CONFIGURATION, reg.SSD)),
            ("GCC 0", None if gcc is None else gcc > 0),
        )
        gates = [("on/off bits 0", memory.bit_plane(reg.CONTROL_PAGE, self._on_off))]
        pwm, step_ma = memory.plane(reg.PWM_PAGE, self._per_dot), reg.step_ma(gcc or 0, self.r_ext)
        modes = None if memory.flag(reg.CONFIGURATION, reg.B_EN) is False else self._modes()
        return Picture(self.GRID, pwm, switches, gates, step_ma, None, modes, self._breathing.courses())

    def outputs(self, sample: "int") -> "list[dict[str, Any]]":
        found, frame = super().outputs(sample), self.frame(sample)
        states = {mode: course.at(sample) for mode, course in zip(breath.MODES, frame.courses)}
        for output, (dot, _) in zip(found, self.GRID.leds()):
            output.update(states.get(frame.kinds[dot], ()))
        return found

    def _led_facts(self, sample: "int") -> "list[tuple[str, list[Any]]]":
        blocks = (self._on_off, self._open, self._short)
        on, broken, shorted = (flags_of(self.memory.bit_plane(reg.CONTROL_PAGE, each)) for each in blocks)
        modes = [None if mode is None else reg.MODE.meaning(mode) for mode in values_of(self._modes())]
        return [("on", on), ("mode", modes), ("open", broken), ("short", shorted)]

    def _settings(self, sample: "int") -> "dict[str, Any]":
        memory, mask = self.memory, self.memory.get(None, reg.INTERRUPT_MASK)
        found = {
            "shutdown": memory.field(reg.CONFIGURATION, reg.SSD, (True, False)),
            "gcc": memory.function(reg.GCC),
            "sync": self.sync(),
            "pull_up_ohm": memory.field(reg.PULL_UP, reg.PULL, self.part.pull_ups),
            "pull_down_ohm": memory.field(reg.PULL_DOWN, reg.PULL, self.part.pull_downs),
            "interrupts": None if mask is None else set_bits(mask, reg.MASK_BITS),
            "breathing": memory.flag(reg.CONFIGURATION, reg.B_EN),
        }  # type: dict[str, Any]
        if self.part.has_pfs:
            found["pwm_khz"] = memory.field(reg.CONFIGURATION, reg.PFS, reg.PWM_KHZ)
        found.update(("abm{}".format(mode), self._breathing.settings(mode)) for mode in breath.MODES)
        return found

    def _remarks(self, sample: "int") -> "list[str]":
        return [_NO_UPDATE] if self._breathing.waiting() else []

    def _step_ma(self, dot: "int", context: "Any") -> "float | None":
        return None if context[1] is None else reg.step_ma(context[1], self.r_ext)

    def _layout(self, block: "Named", register: "int", context: "Any") -> "Register":
        if register in breath.REGISTERS:
            configuration, _ = context or self.context()
            return reg.breath_layouts(self.part.breath_scale(configuration))[register - reg.BREATH]
        return super()._layout(block, register, context)

    def _start_over(self, fresh: "bool") -> "None":
        flag, timebase = self.paging.flag, self.timebase
        self._breathing = breath.Breathing(self.part, self.memory, flag, timebase, self._modes_in_use, fresh)
        self._detection = Detection("OSD", rules.SHARED, self._flag_set_up, timebase, fresh)
        self._coverage = Coverage(self.GRID.places)
        # Where each test register got a value other than 00h.
        self._tampered = {}  # type: dict[int, tuple[int, int]]

    def _next_change(self, sample: "int") -> "int | None":
        ends = [each.ends for each in self._breathing.courses() if each.ends and each.ends > sample]
        return min(ends) if ends else None

    def _take(self, message: "Message") -> "None":
        self._ever_answered = self._ever_answered or message.acked()
        super()._take(message)

    def _refused(self, message: "Message", taken: "int") -> "None":
        # A chip that keeps silent bears out what its pins seem to say.
        if self.board.pins_seem_high and not self._ever_answered:
            self._unheard(message, message.start)
        else:
            super()._refused(message, taken)

    def _unheard(self, message: "Message", since: "int") -> "None":
        if since < message.span(-1)[1]:
            template = "addressed while IICRST is high; the chip took nothing of this transfer."
            self.report(Finding(rules.BUS_RESET, message.span(-1), template))

    def _store(self, access: "Access", block: "Block", register: "int") -> "None":
        if register in reg.TEST_DATA and self.memory.function(reg.TEST_ENABLE) == 0:
            access.ignored = "test mode is off"
            return
        super()._store(access, block, register)
        is_lone_update = (access.page, register, len(access.data)) == (reg.FUNCTION_PAGE, reg.TIME_UPDATE, 1)
        if access.page == reg.MODE_PAGE and max(access.data) > reg.MODE.mask:
            self._check_modes(access, register)
        elif block is self._on_off and self._detection.running(access.span(0)[1]):
            self._coverage.widen(self._maybe_on())
        elif is_lone_update and access.data[0]:
            access.ignored = "only 00h loads the breath times"

    def _set(self, register: "int", before: "int | None", value: "int", span: "tuple[int, int]") -> "None":
        if register == reg.CONFIGURATION:
            self._configure(before, value, span)
        elif register == reg.GCC:
            self._detection.set_up_changed(span[1], self._detection_flaw())
        elif register in breath.REGISTERS:
            self._breathing.time_written(register, value, span)
        elif register == reg.TIME_UPDATE and value == 0:
            self._breathing.update(span)
        elif register in reg.TEST_DATA and value:
            self._tampered.setdefault(register, span)
        elif register in reg.TEST_DATA:
            self._tampered.pop(register, None)

    def _configure(self, before: "int | None", value: "int", span: "tuple[int, int]") -> "None":
        if reg.OSD.code(value) and not reg.OSD.code(before or 0):
            self._report_unless_astray(self._coverage.conclude())
            self._coverage = Coverage(self._maybe_on())
            takes_ns = reg.DETECTION_NS[self.part.pfs(value)]
            self._detection.start(span[1], takes_ns, self._detection_flaw(), was_off=before is not None)
            self.memory.forget(reg.CONTROL_PAGE, self._open.first, self._short.beyond)
        if self._breathing.never_started() and not reg.B_EN.code(value):
            self._report_unless_astray(self._breathing.missed_update())
        self._breathing.configured(before, span)
        if reg.PFS.code(value) and not self.part.has_pfs:
            template = "Configuration <- {:02X}h sets D5:D3, the PWM frequency of the {}B."
            self.paging.flag(Finding(rules.B_ONLY, span, template, value, self.name.upper()))

    def _fetch(self, access: "Access", block: "Block", register: "int") -> "None":
        registers, span = range(register, register + len(access.data)), access.whole_span()
        if block.role == RESULT and isinstance(block, Bits) and self._detection.results_read(registers, span):
            dots = [dot for each in registers for dot in block.leds(each)]
            self._report_unless_astray(self._coverage.read(dots, span))
        super()._fetch(access, block, register)
        if (access.page, register) == (reg.FUNCTION_PAGE, reg.RESET):
            for finding in self._unfinished():
                self._report_unless_astray(finding)
            self._reset(span, "a reset by 11h")

    def _refuse_read(self, access: "Access", block: "Block", register: "int", hint: "str" = "") -> "None":
        if register == reg.RESET:
            hint = " The read of 11h that resets the chip is on page 3."
        super()._refuse_read(access, block, register, hint)

    def _read_unplaced(self, register: "int | None", count: "int") -> "None":
        if register is None:
            may_reset = self.paging.page in (None, reg.FUNCTION_PAGE)
        else:
            may_reset = register <= reg.RESET < register + count
        if may_reset and self.memory.any_page_known:
            self._forget()

    def _conclude(self, end: "int", cut_short: "bool") -> "None":
        super()._conclude(end, cut_short)
        for finding in self._unfinished():
            if self._is_final((finding.start, finding.end), end, cut_short):
                self._report_unless_astray(finding)

    def _unfinished(self) -> "list[Finding]":
        """What is wrong if nothing more is to come."""
        found = [
            self._coverage.conclude(),
            self._breathing.missed_update() if self._breathing.waiting() else None,
        ]
        for register, span in sorted(self._tampered.items())[:1]:
            template = "the test register {:02X}h was written with {:02X}h, and not set back to 00h."
            found.append(Finding(rules.TEST_MODE, span, template, register, self.memory.function(register)))
        return [finding for finding in found if finding]

    def _report_unless_astray(self, finding: "Finding | None") -> "None":
        """For one that rests on what the function page was told earlier."""
        if finding and not self.paging.went_astray(reg.FUNCTION_PAGE):
            self.report(finding)

    def _detection_flaw(self) -> "str | None":
        gcc = self.memory.function(reg.GCC)
        return None if gcc in (None, reg.DETECTION_GCC) else "GCC {:02X}h".format(gcc or 0)

    def _maybe_on(self) -> "list[int]":
        on = flags_of(self.memory.bit_plane(reg.CONTROL_PAGE, self._on_off))
        return [dot for dot in self.GRID.places if on[dot] is not False]

    def _modes(self) -> "Plane":
        values, known = self.memory.plane(reg.MODE_PAGE, self._per_dot)
        return Plane(values.translate(_MODE_NUMBERS), known)

    def _modes_in_use(self) -> "set[int]":
        modes = self._modes().values
        return {modes[dot] for dot in self.GRID.places}

    def _check_modes(self, access: "Access", register: "int") -> "None":
        for index, value in enumerate(access.data):
            name = self.GRID.name(register + index)
            if value > reg.MODE.mask and name:
                template = "Mode {} <- {:02X}h sets unused bits; only D1:D0 count, which select {}."
                facts = (name, value, reg.MODE.meaning(value))
                finding = Finding(rules.SHARED["reserved-bits"], access.span(index), template, *facts)
                self.paging.flag(finding, subject="mode")
                return
