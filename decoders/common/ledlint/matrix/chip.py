"""An LED matrix driver: paged registers, and the LEDs that they light.

A chip gives its register map, its grid and its rules as data, says in `picture` what its LEDs depend on, and
overrides the few hooks where it is odd.
"""

from ..findings import Finding
from ..i2c.timing import Table
from ..timebase import MS
from ..units import milliamps
from .darkness import Darkness
from .layout import PWM, Bytes, Named
from .memory import values_of
from .transfers import PagedChip

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # novermin

    from ..board import Board
    from ..chip import Sink
    from ..fields import Register
    from ..timebase import Timebase
    from ..whole_chip import Access
    from .grid import Grid
    from .layout import Block
    from .picture import Frame, Picture

# A driver's set-up is over well within this; the longest wait that public ones make is 10 ms.
_SET_UP_NS = 100 * MS
# An endless movie in a long, quiet capture is shown only so far between two transfers.
_MOST_CHANGES_SHOWN = 10000


def lumissil_tables(title: "str") -> "dict[str, Table]":
    """By I2C mode. Their datasheets all print the standard's limits, but for Fast-mode's high time."""
    return {
        "fast": Table(title + " Fast-mode", 2500, 1300, 700, 1300, 600, 600, 600, 100, 300, 300),
        "fast-plus": Table(title + " Fast-mode Plus", 1000, 500, 260, 500, 260, 260, 260, 50, 120, 120),
    }


class MatrixChip(PagedChip):
    if TYPE_CHECKING:
        GRID = Grid([], 0)
    # By I2C mode; none if no limits are known.
    TABLES = {}  # type: dict[str, Table]
    # The resistor of the datasheet's application circuit, in ohms.
    R_EXT = 0.0
    # The function register that makes it a SYNC master or slave.
    SYNC_REGISTER = None  # type: int | None
    POWER_UP_PAGE = 0  # type: int | None

    def __init__(
        self, name: "str", address: "int | None", board: "Board", timebase: "Timebase | None", sink: "Sink"
    ) -> "None":
        super().__init__(name, address, board, timebase, sink)
        self.r_ext = board.r_ext or self.R_EXT
        self.sdb = None  # type: bool | None
        self.intb = None  # type: bool | None
        self._darkness = Darkness()
        self._deadline = None  # type: int | None
        self._sync_set = (0, 0)
        if board.from_reset:
            self.memory.reset()
            self.paging.turn_to(self.POWER_UP_PAGE)
            self.paging.unlocked = False
        if board.page is not None:
            self.paging.turn_to(board.page)
        self._start_over(board.from_reset)

    def picture(self, sample: "int") -> "Picture":
        raise NotImplementedError

    def timing_table(self) -> "Table | None":
        return self.TABLES.get(self.board.i2c_mode)

    def sync(self) -> "str | None":
        """Master, slave or off."""
        return None

    def pin(self, name: "str", sample: "int", high: "bool") -> "None":
        if name == "sdb":
            self.sdb = high
        else:
            self.intb = high
        self._changed((sample, sample))

    def deadline(self) -> "int | None":
        return self._deadline

    def advance(self, sample: "int") -> "None":
        if self._deadline is None or sample < self._deadline:
            return
        for _ in range(_MOST_CHANGES_SHOWN):
            if self._deadline is None or sample < self._deadline:
                return
            self._changed((self._deadline, self._deadline))
        self._changed((sample, sample))

    def missed(self, count: "int") -> "None":
        super().missed(count)
        # The values that were not recorded may have lit something.
        self._darkness.settled = True

    def power_lost(self, sample: "int") -> "None":
        self._conclude(sample, cut_short=True)
        super().power_lost(sample)
        self._darkness, self._pwm_is_routine = Darkness(), False
        self._changed((sample, sample))

    def finish(self, end: "int", cut_short: "bool") -> "None":
        super().finish(end, cut_short)
        self._check_for_master()
        self._conclude(end, cut_short)

    def describe(
        self, page: "int | None", register: "int | None", value: "int", context: "Any"
    ) -> "tuple[str, str]":
        if register is None:
            return "Unknown register", ""
        block = self.MAP.blocks_on(page)[register]
        if isinstance(block, Named):
            layout = self._layout(block, register, context)
            return layout.name, layout.describe(value)
        name, meaning = self.MAP.describe(page, register, value)
        dot = self.pwm_index(page, register)
        if dot is None or dot not in self.GRID.places or context is None:
            return name, meaning
        step_ma = self._step_ma(dot, context)
        return name, meaning if step_ma is None else "{}, {}".format(meaning, milliamps(value * step_ma))

    def registers(self) -> "list[tuple[int | None, int, int]]":
        return self.memory.listing()

    def pwm_index(self, page: "int | None", register: "int") -> "int | None":
        """A register's place among all the PWM registers, if it is one."""
        block = self.MAP.blocks_on(page)[register]
        return block.index(register) if block.role == PWM and isinstance(block, Bytes) else None

    def frame(self, sample: "int") -> "Frame":
        return self.picture(sample).frame()

    def outputs(self, sample: "int") -> "list[dict[str, Any]]":
        picture = self.picture(sample)
        facts = [("current_ma", picture.currents_ma())] + self._led_facts(sample)  # type: list[Any]
        facts.insert(2, ("pwm", values_of(picture.pwm)))
        return [
            dict([("name", name)] + [(key, values[dot]) for key, values in facts])
            for dot, name in self.GRID.leds()
        ]

    def settings(self, sample: "int") -> "dict[str, Any]":
        found, unlocked = self._settings(sample), self.paging.unlocked
        found["shutdown"] = self.sdb is False or found["shutdown"]
        found["page"] = self.paging.page
        if self.MAP.has_lock:
            found["locked"] = None if unlocked is None else not unlocked
        if "intb" in self.PINS:
            found["interrupt_pending"] = None if self.intb is None else not self.intb
        return found

    def summary(self, sample: "int") -> "list[str]":
        long_form, short_form = self.picture(sample).summary(sample)
        remarks = self._remarks(sample) + (["INTB low"] if self.intb is False else [])
        return ["; ".join([long_form] + remarks), short_form]

    def _settings(self, sample: "int") -> "dict[str, Any]":
        """Those of its own registers, with `shutdown` first."""
        raise NotImplementedError

    def _led_facts(self, sample: "int") -> "list[tuple[str, list[Any]]]":
        """What `state` says of an LED beside its PWM value and current, by dot, with `on` first."""
        raise NotImplementedError

    def _step_ma(self, dot: "int", context: "Any") -> "float | None":
        """An LED's average current for each step of its PWM value."""
        raise NotImplementedError

    def _remarks(self, sample: "int") -> "list[str]":
        return []

    def _layout(self, block: "Named", register: "int", context: "Any") -> "Register":
        return block.layouts[register - block.first]

    def _start_over(self, fresh: "bool") -> "None":
        """The registers have just become unknown or, if `fresh`, gone back to their defaults."""

    def _set(self, register: "int", before: "int | None", value: "int", span: "tuple[int, int]") -> "None":
        """A function register has been written."""

    def _pictures(self, sample: "int") -> "list[Picture]":
        """All that it will show if it is told nothing more."""
        return [self.picture(sample)]

    def _next_change(self, sample: "int") -> "int | None":
        """When the LEDs next change by themselves."""
        return None

    def _forget(self) -> "None":
        super()._forget()
        self._start_over(fresh=False)

    def _reset(self, span: "tuple[int, int]", how: "str") -> "None":
        self.memory.reset()
        self.paging.reset(how)
        self._start_over(fresh=True)
        self.sink.reset(self, span[0])
        self._changed(span)

    def _store(self, access: "Access", block: "Block", register: "int") -> "None":
        if isinstance(block, Named):
            for index, value in enumerate(access.data):
                self._store_setting(block, access.page, register + index, value, access.span(index))
        else:
            self.memory.store(access.page, register, access.data)
        if block.role == PWM and isinstance(block, Bytes) and not self._darkness.settled:
            places = enumerate(access.data, register)
            lit = [place for place, value in places if value and block.dot(place) is not None]
            if lit:
                self._darkness.pwm_set(access.page, lit, access.span(lit[0] - register))
        if access.page is not None:
            self._changed(access.whole_span())

    def _store_setting(
        self, block: "Named", page: "int | None", register: "int", value: "int", span: "tuple[int, int]"
    ) -> "None":
        before = self.memory.get(page, register)
        self.memory.store(page, register, bytes((value,)))
        if page == self.MAP.function_page:
            self._set(register, before, value, span)
            if register == self.SYNC_REGISTER:
                self._check_for_rival_master(span)
        layout = self._layout(block, register, self.context())
        rules = self.SHARED.get("reserved-bits"), self.SHARED.get("reserved-code")
        for finding in layout.breaches(value, span, *rules):
            self._flag_at(register, finding, layout.name)

    def _changed(self, span: "tuple[int, int]") -> "None":
        """The LEDs may have changed at the end of `span`."""
        if not self._darkness.settled:
            for picture in self._pictures(span[1]):
                self._darkness.look(picture)
            self._pwm_is_routine = self._darkness.settled
        if self.is_watched:
            self._deadline = self._next_change(span[1])
            self.sink.outputs(self, span)

    def _conclude(self, end: "int", cut_short: "bool") -> "None":
        """Reports what is wrong now that nothing more can mend it."""
        darkness = self._darkness
        if darkness.settled or not darkness.first_pwm or self.paging.ever_astray:
            return
        if darkness.refreshed or self._is_final(darkness.first_pwm, end, cut_short):
            template = "PWM values were set, but no LED ever lit: {}."
            why = darkness.why(self.picture(end))
            self.report(Finding(self.SHARED["left-dark"], darkness.first_pwm, template, why))

    def _is_final(self, span: "tuple[int, int]", end: "int", cut_short: "bool") -> "bool":
        """Whether the firmware is done with what it began there. A capture cut short may miss the rest."""
        if not cut_short:
            return True
        return self.timebase is not None and end - span[1] > self.timebase.ceil(_SET_UP_NS)

    def _flag_set_up(
        self, finding: "Finding", assumption: "str | None" = None, subject: "object" = None
    ) -> "None":
        """For a finding that rests on what the function page was told earlier."""
        if not self.paging.went_astray(self.MAP.function_page):
            self.paging.flag(finding, assumption, subject)

    def _check_id(self, access: "Access", expected: "int") -> "None":
        if access.data[0] != expected:
            template = "the ID reads {:02X}h, where this chip gives {:02X}h."
            finding = Finding(self.SHARED["wrong-id"], access.span(0), template, access.data[0], expected)
            self._flag_at(access.register or 0, finding, None)

    def _siblings(self) -> "list[MatrixChip]":
        return [chip for chip in self.neighbours if isinstance(chip, type(self)) and chip.present]

    def _check_for_rival_master(self, span: "tuple[int, int]") -> "None":
        self._sync_set = span
        if self.sync() != "master":
            return
        masters = [chip for chip in self._siblings() if chip.sync() == "master"]
        if masters:
            template = "made a SYNC master while the chip at {:02X}h is one; both drive their SYNC pins."
            self.paging.flag(Finding(self.SHARED["sync-conflict"], span, template, masters[0].address))

    def _check_for_master(self) -> "None":
        if self.sync() != "slave" or self.paging.went_astray(self.MAP.function_page):
            return
        chips = self._siblings() + [self]
        slaves = sorted((chip for chip in chips if chip.sync() == "slave"), key=lambda chip: chip.sort_key())
        if slaves[0] is self and all(chip.sync() in ("slave", "off") for chip in chips):
            template = "{} a SYNC slave, and no chip on this bus is the master."
            who = "it is" if len(slaves) == 1 else "each of {} chips is".format(len(slaves))
            self.report(Finding(self.SHARED["sync-no-master"], self._sync_set, template, who))
