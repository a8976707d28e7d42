"""The SNLED27351, also sold as the CKLED2001."""

from ..common.ledlint.i2c.chip import UNNAMED
from ..common.ledlint.matrix.chip import MatrixChip
from ..common.ledlint.matrix.memory import Plane, flags_of, values_of
from ..common.ledlint.matrix.picture import Picture, scanned
from ..common.ledlint.matrix.transfers import FRAME_CHIPS_PAGE, selected_page
from . import registers as reg
from . import rules

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # novermin

    from ..common.ledlint.i2c.message import Message
    from ..common.ledlint.matrix.layout import Block
    from ..common.ledlint.whole_chip import Access

# The IS31FL3731 has the same addresses and page register. These are what its drivers do not do.
_USUAL_SETTINGS = {reg.PULLS: 0xAA, reg.SLEW: 0xC0}
_BEYOND_ITS_FRAMES = 0xB4
# One sign could be that chip's blink bits or a burst that ran over, so its function page may still come.
_SIGNS_FOR_CERTAINTY = 2


class Snled27351(MatrixChip):
    VARIANTS = (("snled27351", reg.ADDRESSES),)
    PINS = ("sdb",)
    BOARD_FACTS = ("page",)
    RULES = list(rules.SHARED.values())
    SHARED = rules.SHARED
    GRID = reg.GRID
    MAP = reg.MAP
    POWER_UP_PAGE = None

    _signs = 0

    def recognise(self, message: "Message") -> "None":
        if self.naming != UNNAMED:
            super().recognise(message)
        elif selected_page(message) == FRAME_CHIPS_PAGE:
            self.present, self.ruled_out = False, True
        elif self.is_signature(message):
            self.present = True
            self._signs += 1

    def certain(self) -> "bool":
        return self.present and (self.naming != UNNAMED or self._signs >= _SIGNS_FOR_CERTAINTY)

    def is_signature(self, message: "Message") -> "bool":
        page, data = self.paging.page, message.data
        if message.read:
            return (page, self._pointer) == (reg.FUNCTION_PAGE, reg.ID) and data[:1] == bytes((reg.CHIP_ID,))
        if len(data) < 2:
            return False
        if page == reg.PWM_PAGE:
            return _BEYOND_ITS_FRAMES < data[0] + len(data) - 1 <= reg.DOTS
        written = enumerate(data[1:], data[0])
        is_setting = page == reg.FUNCTION_PAGE and data[0] >= reg.PULLS
        return is_setting and any(_USUAL_SETTINGS.get(register) == value for register, value in written)

    def context(self) -> "tuple[float, Plane]":
        return self._full_step_ma(), self.memory.plane(reg.CURRENT_PAGE, reg.CURRENTS)

    def picture(self, sample: "int") -> "Picture":
        memory = self.memory
        currents = Plane(*map(reg.GRID.by_row, memory.plane(reg.CURRENT_PAGE, reg.CURRENTS)))
        switches = (
            ("SDB low", self.sdb is not False),
            ("software shutdown", memory.flag(reg.CONFIGURATION, reg.RUNNING)),
        )
        gates = (
            ("on/off bits 0", memory.bit_plane(reg.CONTROL_PAGE, reg.ON_OFF)),
            ("current 0", currents),
            ("on lines that 14h does not scan", scanned(reg.GRID, self._lines() or reg.ROWS)),
        )
        pwm = memory.plane(reg.PWM_PAGE, reg.PWM_VALUES)
        return Picture(reg.GRID, pwm, switches, gates, self._full_step_ma(), currents.values)

    def _led_facts(self, sample: "int") -> "list[tuple[str, list[Any]]]":
        blocks = (("on", reg.ON_OFF), ("open", reg.OPEN), ("short", reg.SHORT))
        return [(name, flags_of(self.memory.bit_plane(reg.CONTROL_PAGE, block))) for name, block in blocks]

    def _settings(self, sample: "int") -> "dict[str, Any]":
        memory = self.memory
        codes = values_of(memory.plane(reg.CURRENT_PAGE, reg.CURRENTS))
        return {
            "shutdown": memory.field(reg.CONFIGURATION, reg.RUNNING, (True, False)),
            "asleep": self._is_asleep(),
            "scan_lines": self._lines(),
            "phase_delay": memory.flag(reg.PHASE, reg.PHASE_DELAY),
            "peak_ma": [None if code is None else round(code * reg.CURRENT_STEP_MA, 3) for code in codes],
        }

    def _step_ma(self, dot: "int", context: "Any") -> "float | None":
        (full_step_ma, currents), (row, _) = context, reg.GRID.places[dot]
        return full_step_ma * currents.values[row] / 256 if currents.known[row] else None

    def _start_over(self, fresh: "bool") -> "None":
        self._has_missed_a_call = False

    def _set(self, register: "int", before: "int | None", value: "int", span: "tuple[int, int]") -> "None":
        if register in (reg.CONFIGURATION, reg.SLEEP):
            self._has_missed_a_call = False

    def _refused(self, message: "Message", taken: "int") -> "None":
        """The transfer that wakes it may get no acknowledge. Whether it then counts is not known."""
        if not message.acked() and self._is_asleep() and not self._has_missed_a_call:
            self._has_missed_a_call = True
            if message.data[:1] == bytes((reg.CONFIGURATION,)):
                self.memory.forget(reg.FUNCTION_PAGE, reg.CONFIGURATION, reg.CONFIGURATION + 1)
        else:
            super()._refused(message, taken)

    def _fetch(self, access: "Access", block: "Block", register: "int") -> "None":
        if (access.page, register) == (reg.FUNCTION_PAGE, reg.ID):
            self._check_id(access, reg.CHIP_ID)
        super()._fetch(access, block, register)

    def _is_asleep(self) -> "bool | None":
        """Drivers wake it by ending the shutdown, and leave the sleep bit set."""
        if self.memory.flag(reg.CONFIGURATION, reg.RUNNING):
            return False
        return self.memory.flag(reg.SLEEP, reg.ASLEEP)

    def _lines(self) -> "int | None":
        code = self.memory.field(reg.SCAN, reg.LINES)
        return None if code is None else reg.SCAN_LINES[int(code)]

    def _full_step_ma(self) -> "float":
        """For each step of a PWM value, were the line's current code 256. The lines take equal turns."""
        return reg.CURRENT_STEP_MA / (self._lines() or reg.ROWS)
