"""The SC644: six backlights in two banks that can fade, and four LDOs."""

from ..common.ledlint.fields import numbered
from ..common.ledlint.findings import Finding
from ..common.ledlint.rules import WARNING
from ..common.ledlint.units import milliamps
from . import registers as reg
from . import rules
from .chip import SemPulseChip
from .fade import Fade

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # novermin

    from ..common.ledlint.board import Board
    from ..common.ledlint.chip import Sink
    from ..common.ledlint.timebase import Timebase
    from .trains import Write

_PINS = range(1, reg.BACKLIGHTS + 1)
_MAYBE_FADING = "unless the fade was over, so the current is unknown"


def _enabled(value: "int") -> "list[int]":
    return [pin for pin in _PINS if value >> pin - 1 & 1]


class Sc644(SemPulseChip):
    VARIANTS = (("sc644", ()),)
    BOARD_FACTS = ("fitted",)
    INPUT_VOLTS = (0.4, 1.6)
    DEFAULTS = dict.fromkeys(reg.REGISTERS, 0)

    def __init__(
        self, name: "str", address: "int | None", board: "Board", timebase: "Timebase | None", sink: "Sink"
    ) -> "None":
        super().__init__(name, address, board, timebase, sink)
        self._fitted = board.fitted_of(BL=reg.BACKLIGHTS)["BL"]
        self._fades = {}  # type: dict[int, Fade]
        self._assumptions = {}  # type: dict[int, str | None]
        self._now = 0

    def apply(self, write: "Write") -> "str | None":
        register, value, span = write.register, write.value, write.span(0)
        layout = reg.REGISTERS.get(register)
        if layout is None:
            template = "{:02X}h <- {:02X}h: the SC644 has no such register, and nothing changes."
            self._flag(Finding(rules.NO_SUCH_REGISTER, span, template, register, value), write)
            return "no such register"
        for finding in layout.breaches(value, span, rules.RESERVED_BITS, rules.RESERVED_CODE):
            self._flag(finding, write)
        refusal = self._set_current(write) if register in reg.BANKS else None
        if refusal:
            return refusal
        self.values[register] = value
        self._assumptions[register] = write.assumption
        if register == reg.FADE:
            self._set_fades(write.end)
        elif register == reg.ENABLE:
            unused = [pin for pin in _enabled(value) if pin not in self._fitted]
            if unused:
                template = "Backlight enable <- {:02X}h enables {}, where no LED is fitted."
                self._flag(Finding(rules.UNUSED_OUTPUT, span, template, value, numbered("BL", unused)), write)
        return None

    def accepts(self, register: "int", value: "int") -> "bool":
        layout = reg.REGISTERS.get(register)
        return layout is not None and not (value & ~layout.used_bits or layout.reserved_codes(value))

    def deadline(self) -> "int | None":
        return min((fade.next_step(self._now) for fade in self._fades.values()), default=None)

    def advance(self, sample: "int") -> "None":
        while self._fades:
            step = self.deadline()
            if step is None or step > sample:
                break
            self._now = step
            self._fades = {
                bank: fade for bank, fade in self._fades.items() if fade.steps_done(step) < fade.steps
            }
            self.sink.outputs(self, (step, step))
        self._now = max(self._now, sample)

    def meaning(self, register: "int", value: "int") -> "tuple[str, str]":
        layout = reg.REGISTERS.get(register)
        if layout is None:
            return super().meaning(register, value)
        if register == reg.ENABLE:
            return layout.name, numbered("BL", _enabled(value)) + " on" if value else "all off"
        return layout.name, layout.describe(value).replace(", at", " at")

    def outputs(self, sample: "int") -> "list[dict[str, Any]]":
        found = [{"name": "BL{}".format(pin), "current_ma": self._pin_current(pin, sample)} for pin in _PINS]  # type: list[dict[str, Any]]
        for register, volts in sorted(reg.LDO_VOLTS.items()):
            layout, value = reg.REGISTERS[register], self.values.get(register)
            voltage = None if value is None else float(volts[value & layout.used_bits])
            found.append({"name": layout.name, "voltage_v": voltage})
        return found

    def settings(self, sample: "int") -> "dict[str, Any]":
        found = super().settings(sample)
        currents = [self._pin_current(pin, sample) for pin in _PINS]
        found["sleep"] = False if self.asleep or any(currents) else None if None in currents else True
        split, fade = self.values.get(reg.BANK_SELECT), self.values.get(reg.FADE)
        found["banks"] = None if split is None else reg.BANK_SPLIT.meaning(split)
        for bank, (name, enable, rate) in sorted(reg.BANKS.items()):
            found[name + "_fade"] = (
                None if fade is None else rate.meaning(fade) if enable.code(fade) else "off"
            )
            found[name + "_fading"] = None if fade is None else bank in self._fades
        return found

    def summary(self, sample: "int") -> "list[str]":
        if self.asleep:
            return super().summary(sample)
        pins = {}  # type: dict[float | None, list[int]]
        for pin in _PINS:
            pins.setdefault(self._pin_current(pin, sample), []).append(pin)
        pins.pop(0, None)
        groups = sorted(pins.items(), key=lambda group: group[1])
        currents = ["unknown" if current is None else milliamps(current) for current, _ in groups]
        lit = ["{} {}".format(numbered("BL", group[1]), text) for group, text in zip(groups, currents)] or [
            "sleep"
        ]
        ldos = [
            "{name} {voltage_v:.1f} V".format(**ldo) for ldo in self.outputs(sample) if ldo.get("voltage_v")
        ]
        fading = "; fading" if self._fades else ""
        return [
            ", ".join(lit + ldos) + fading,
            ", ".join(lit),
            "/".join(currents) or "sleep",
            "/".join(currents).replace(" mA", "").replace("unknown", "?") or "0",
        ]

    def _start_over(self, values: "dict[int, int]") -> "None":
        super()._start_over(values)
        self._fades, self._assumptions = {}, {}

    def _flag(self, finding: "Finding", write: "Write", *rests_on: "int") -> "None":
        earlier = [self._assumptions.get(register) for register in rests_on]
        finding.assume(write.assumption or next(filter(None, earlier), None))
        finding.subject = write.register
        write.findings.append(finding)

    def _step_samples(self, bank: "int") -> "float | None":
        """None unless the bank's fade is known to be enabled."""
        _, enable, rate = reg.BANKS[bank]
        value = self.values.get(reg.FADE, 0)
        assert self.timebase
        return reg.FADE_STEP_MS[rate.code(value)] * self.timebase.rate / 1000 if enable.code(value) else None

    def _set_fades(self, sample: "int") -> "None":
        for bank in list(self._fades):
            step_samples = self._step_samples(bank)
            if step_samples:
                self._fades[bank].set_rate(sample, step_samples)
            else:
                del self._fades[bank]

    def _set_current(self, write: "Write") -> "str | None":
        """Returns why the write is not taken, if it is not."""
        bank, target = write.register, reg.CURRENT.code(write.value)
        before, fade = self.values.get(bank), self._fades.get(bank)
        if fade and fade.steps_done(write.end + 1) >= fade.steps:
            fade = None
        origin = None if before is None else reg.CURRENT.code(before)
        if fade and fade.origin is not None:
            return self._interrupt(fade, write)
        if fade:
            # That fade may have been over. The driver has the benefit of the doubt, so the next one is known.
            origin = fade.target
        if target == origin:
            return None
        self._fades.pop(bank, None)
        step_samples = self._step_samples(bank)
        if step_samples:
            self._fades[bank] = Fade(origin, target, write.end, step_samples, follows_unknown=bool(fade))
            if origin is not None and target > origin:
                self._check_fade_in(origin, write)
        return None

    def _interrupt(self, fade: "Fade", write: "Write") -> "str | None":
        bank, target = write.register, reg.CURRENT.code(write.value)
        if target == fade.target:
            return None if bank in self.values else _MAYBE_FADING
        sure = fade.surely_running(write.end)
        self._report_interruption(fade, write, sure)
        if sure and not fade.follows_unknown:
            return "the bank is still fading"
        self.values.pop(bank, None)
        step_samples = self._step_samples(bank)
        if step_samples and not sure:
            self._fades[bank] = Fade(None, target, write.end, step_samples)
        return _MAYBE_FADING

    def _report_interruption(self, fade: "Fade", write: "Write", sure: "bool") -> "None":
        assert self.timebase
        elapsed, total = write.end - fade.start, fade.sample_of(fade.steps) - fade.start
        if not sure:
            effect = ". The fade may just have ended, so the current is unknown."
        elif fade.follows_unknown:
            effect = ", unless the write before it came during a fade itself. Either way one was ignored."
        else:
            effect = ", and is taken as ignored."
        finding = Finding(
            rules.WRITE_DURING_FADE,
            write.span(0),
            "{} <- {:02X}h came {} into a fade of {} ({} steps){}",
            reg.REGISTERS[write.register].name,
            write.value,
            self.timebase.text(elapsed),
            self.timebase.text(total),
            fade.steps,
            effect,
        )
        finding.measure((fade.start, write.end), self.timebase)
        finding.limit_s = self.timebase.seconds(total)
        if not sure:
            finding.severity = WARNING
        self._flag(finding, write, write.register, reg.FADE)

    def _check_fade_in(self, origin: "int", write: "Write") -> "None":
        bank, enabled = write.register, self.values.get(reg.ENABLE)
        pins = [pin for pin in _PINS if self._banks_of(pin) == [bank]]
        if origin == 0:
            skipped = "starts from 0 mA and not from 0.5 mA (04h), so it may stall at first"
        elif enabled is not None and pins and set(pins).isdisjoint(_enabled(enabled)):
            skipped = "starts before its outputs are enabled, so its beginning is not seen"
        else:
            return
        template = "the {} bank's fade up {}."
        self._flag(
            Finding(rules.FADE_IN_SEQUENCE, write.span(0), template, reg.BANKS[bank][0], skipped), write, bank
        )

    def _banks_of(self, pin: "int") -> "list[int]":
        """The banks that a pin may be in."""
        split = self.values.get(reg.BANK_SELECT)
        sizes = reg.MAIN_BANK_SIZES if split is None else (reg.MAIN_BANK_SIZES[reg.BANK_SPLIT.code(split)],)
        return sorted({reg.MAIN_CURRENT if pin <= size else reg.SUB_CURRENT for size in sizes})

    def _bank_current(self, bank: "int", sample: "int") -> "float | None":
        value = self.values.get(bank)
        if value is None:
            return None
        if bank in self._fades:
            return self._fades[bank].current_ma(sample)
        return reg.CURRENTS_MA[reg.CURRENT.code(value)]

    def _pin_current(self, pin: "int", sample: "int") -> "float | None":
        enabled = self.values.get(reg.ENABLE)
        possible = {self._bank_current(bank, sample) for bank in self._banks_of(pin)}
        if enabled is None:
            possible.add(0)
        elif pin not in _enabled(enabled) or pin not in self._fitted:
            possible = {0}
        current = possible.pop() if len(possible) == 1 else None
        return None if current is None else float(current)
