"""The IS31FL3743A."""

from ..common.ledlint.findings import Finding
from ..common.ledlint.matrix.chip import lumissil_tables
from ..common.ledlint.matrix.scaled import GCC, PULLS, Relative, ScaledChip
from . import registers as reg
from . import rules

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # novermin

    from ..common.ledlint.matrix.layout import Block
    from ..common.ledlint.whole_chip import Access


class Is31fl3743a(ScaledChip):
    VARIANTS = (("is31fl3743a", reg.ADDRESSES),)
    PINS = ("sdb",)
    RULES = rules.RULES
    SHARED = rules.SHARED
    TABLES = lumissil_tables("IS31FL3743A")
    GRID = reg.GRID
    MAP = reg.MAP
    SYNC_REGISTER = reg.SPREAD_SPECTRUM
    PWM_PAGES = (reg.PWM_PAGE,)
    SCALING_PAGES = (reg.SCALING_PAGE,)
    RESET = reg.RESET
    SCAN_LINES = reg.SCAN_LINES
    DETECTIONS = reg.DETECTIONS
    PULL_OHMS = reg.PULL_OHMS
    PEAK_VOLTS = 343.0
    ON_SHARE = reg.DRIVE_NS / reg.LINE_NS
    DETECTION_NS = 2 * reg.LINE_NS
    RELATIVE = Relative("IS31FL3745", lines=8, dots=8 * 18)

    def sync(self) -> "str | None":
        value = self.memory.function(reg.SPREAD_SPECTRUM)
        return None if value is None else reg.SYNC.meaning(value)

    def _settings(self, sample: "int") -> "dict[str, Any]":
        found, memory = super()._settings(sample), self.memory
        found["phase_delay"] = memory.flag(PULLS, reg.PHC)
        found["roll_off_c"] = memory.field(reg.TEMPERATURE, reg.TS, reg.ROLL_OFF_C)
        found["roll_off_percent"] = memory.field(reg.TEMPERATURE, reg.TROF, reg.ROLL_OFF_PERCENT)
        found["sync"] = self.sync()
        found["spread_spectrum"] = memory.flag(reg.SPREAD_SPECTRUM, reg.SSP)
        found["spread_percent"] = memory.field(reg.SPREAD_SPECTRUM, reg.RNG, reg.SPREAD_PERCENT)
        found["spread_cycle_us"] = memory.field(reg.SPREAD_SPECTRUM, reg.CLT, reg.SPREAD_CYCLE_US)
        return found

    def _detection_flaw(self) -> "str | None":
        gcc, pulls = self.memory.function(GCC), self.memory.function(PULLS)
        allowed = list(reg.DETECTION_GCC.values())
        if pulls is not None:
            if pulls & ~reg.PHC.mask not in reg.DETECTION_GCC:
                return "the pull resistors at {:02X}h".format(pulls)
            allowed = [reg.DETECTION_GCC[pulls & ~reg.PHC.mask]]
        return None if gcc is None or any(gcc in each for each in allowed) else "GCC {:02X}h".format(gcc)

    def _refuse_write(self, access: "Access", block: "Block", register: "int", sent: "bytes") -> "None":
        if register >= reg.FIRST_LED:
            super()._refuse_write(access, block, register, sent)
            return
        access.ignored = "no such register"
        # A burst with a value more than there are LEDs only pads its start.
        if len(sent) - 1 <= reg.DOTS:
            template = (
                "a value was written to 00h on page {}, but the LEDs begin at 01h: each lands one LED early."
            )
            self.paging.flag(Finding(rules.FROM_ZERO, access.span(0), template, access.page))
