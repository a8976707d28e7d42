"""The function page and the interrupt mask: the registers that set how the chip as a whole behaves."""

from ..common.ledlint.events import Finding
from . import registers as reg
from . import rules
from .breath import MODES, Breathing
from .detection import Detection

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any  # novermin

    from ..common.ledlint.fields import Field
    from .chip import Is31fl3733


class Functions:
    def __init__(self, chip: "Is31fl3733", after_reset: "bool") -> "None":
        self._chip = chip
        self._memory = chip.memory
        self.mask = 0 if after_reset else None  # type: int | None
        self.context = (0, 0) if after_reset else (None, None)  # type: tuple[int | None, int | None]
        self.breathing = Breathing(chip, after_reset)
        self.detection = Detection(chip, after_reset)

    def write(self, register: "int", value: "int", span: "tuple[int, int]") -> "None":
        before = self._memory.function(register)
        self._memory.store(reg.FUNCTION_PAGE, register, bytes((value,)))
        self.context = (self._memory.function(reg.CONFIGURATION), self._memory.function(reg.GCC))
        layout = self._chip.part.function_page(self.context[0])[register]
        if register == reg.CONFIGURATION:
            self._configure(before, value, span)
            # Its spare bits have a rule of their own.
            value &= layout.used_bits
        elif register == reg.GCC:
            self.detection.gcc_written(value, span[1])
        elif register < reg.TIME_UPDATE:
            self.breathing.time_written(register, value, span)
        elif register == reg.TIME_UPDATE and value == 0:
            self.breathing.update(span)
        for finding in layout.breaches(value, span, rules.RESERVED_BITS, rules.RESERVED_CODE):
            self._chip.flag(finding, subject=layout.name)

    def write_mask(self, value: "int", span: "tuple[int, int]") -> "None":
        self.mask = value
        for finding in reg.MASK_REGISTER.breaches(value, span, rules.RESERVED_BITS, rules.RESERVED_CODE):
            self._chip.report(finding, subject=reg.MASK_REGISTER.name)

    def settings(self) -> "dict[str, Any]":
        part = self._chip.part
        pull = part.function_page(None)[reg.PULL_UP].fields[0]
        enabled = [name for bit, name in enumerate(reg.MASK_BITS) if (self.mask or 0) >> bit & 1]
        found = {
            "shutdown": self._coded(reg.CONFIGURATION, reg.SSD, (True, False)),
            "gcc": self._memory.function(reg.GCC),
            "sync": self._sync(),
            "pull_up_ohm": self._coded(reg.PULL_UP, pull, part.pull_ups),
            "pull_down_ohm": self._coded(reg.PULL_DOWN, pull, part.pull_downs),
            "interrupts": None if self.mask is None else enabled,
            "breathing": self._coded(reg.CONFIGURATION, reg.B_EN, (False, True)),
        }  # type: dict[str, Any]
        if part.has_pfs:
            found["pwm_khz"] = self._coded(reg.CONFIGURATION, reg.PFS, reg.PWM_KHZ)
        found.update(("abm{}".format(mode), self.breathing.settings(mode)) for mode in MODES)
        return found

    def _coded(self, register: "int", field: "Field", meanings: "Sequence[Any]") -> "Any":
        value = self._memory.function(register)
        return None if value is None or field.meaning(value) is None else meanings[field.code(value)]

    def _sync(self) -> "str | None":
        configuration = self._memory.function(reg.CONFIGURATION)
        return None if configuration is None else reg.SYNC.meaning(configuration)

    def _configure(self, before: "int | None", value: "int", span: "tuple[int, int]") -> "None":
        chip = self._chip
        self.detection.configured(before, value, span[1])
        self.breathing.configured(before, span)
        if reg.PFS.code(value) and not chip.part.has_pfs:
            template = "Configuration <- {:02X}h sets D5:D3, the PWM frequency of the IS31FL3733B."
            chip.flag(Finding(rules.B_ONLY, span, template, value))
        for other in chip.neighbours if self._sync() == "master" else ():
            if isinstance(other, type(chip)) and other.present and other.functions._sync() == "master":
                template = "made a SYNC master while the chip at {:02X}h is one; both drive their SYNC pins."
                chip.flag(Finding(rules.SYNC_CONFLICT, span, template, other.address))
                break
