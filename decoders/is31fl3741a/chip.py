"""The IS31FL3741A."""

from ..common.ledlint.fields import set_bits
from ..common.ledlint.matrix.chip import lumissil_tables
from ..common.ledlint.matrix.scaled import GCC, Relative, ScaledChip
from . import registers as reg
from . import rules

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # novermin


class Is31fl3741a(ScaledChip):
    VARIANTS = (("is31fl3741a", reg.ADDRESSES),)
    PINS = ("sdb", "intb")
    RULES = list(rules.SHARED.values())
    SHARED = rules.SHARED
    TABLES = lumissil_tables("IS31FL3741A")
    GRID = reg.GRID
    MAP = reg.MAP
    PWM_PAGES = (0, 1)
    SCALING_PAGES = (2, 3)
    RESET = reg.RESET
    SCAN_LINES = reg.SCAN_LINES
    DETECTIONS = reg.DETECTIONS
    PULL_OHMS = reg.PULL_OHMS
    PEAK_VOLTS = 383.0
    ON_SHARE = 32 / (32 + 2 + 2)
    RELATIVE = Relative("IS31FL3742A", lines=6, dots=6 * 30)

    def _settings(self, sample: "int") -> "dict[str, Any]":
        found, mask = super()._settings(sample), self.memory.get(None, reg.INTERRUPT_MASK)
        found["pwm_khz"] = self.memory.field(reg.PWM_FREQUENCY, reg.PFS, reg.PWM_KHZ)
        found["interrupts"] = None if mask is None else set_bits(mask, reg.MASK_BITS)
        return found

    def _detection_flaw(self) -> "str | None":
        gcc = self.memory.function(GCC)
        return None if gcc is None or gcc == reg.DETECTION_GCC else "GCC {:02X}h".format(gcc)
