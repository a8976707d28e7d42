"""What the SC644 does with writes and with the passing of time."""

from ...common.ledlint.signals import Signal
from ..device import SemPulseDevice
from . import registers as reg
from .fade import Fade

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ...common.ledlint.timebase import Timebase
    from ..trains import Write

_STILL_FADING = "the bank is still fading"
_MAYBE_FADING = "unless the fade was over, so the current is unknown"


class Sc644(SemPulseDevice):
    """The registers, fades and outputs of an SC644. `fitted` are the backlight pins that have an LED.

    It needs no wire: call `advance` up to a write's end, and then `write`. `backlight_ma` and `ldo_volts`
    give the outputs, which change without a write at each `deadline`.
    """

    def __init__(
        self, timebase: "Timebase | None", from_reset: "bool", fitted: "Sequence[int]" = reg.PINS
    ) -> "None":
        super().__init__(from_reset, reg.DEFAULTS)
        self.fitted = fitted
        # The fades that are running, by bank.
        self.fades = {}  # type: dict[int, Fade]
        self._timebase = timebase
        self._now = 0
        # A write has come, and has had no effect yet.
        self.write_arrived = Signal()  # type: Signal[[Write]]
        # A write has begun this fade. Its value is not stored yet.
        self.fade_started = Signal()  # type: Signal[[Write, Fade]]
        # A write has brought another current for a bank during this fade.
        self.fade_interrupted = Signal()  # type: Signal[[Write, Fade]]
        # A write's value is now in its register.
        self.stored = Signal()  # type: Signal[[Write]]

    def accepts(self, register: "int", value: "int") -> "bool":
        return (register, value) in reg.LEGAL_WRITES

    def store(self, write: "Write") -> "str | None":
        self.write_arrived.emit(write)
        register = write.register
        if register not in reg.REGISTERS:
            return "no such register"
        ignored = self._set_current(write) if register in reg.BANKS else None
        if ignored:
            return ignored
        self.values[register] = write.value
        if register == reg.FADE:
            self._apply_fade_register(write.end)
        self.stored.emit(write)
        return None

    def load(self, values: "dict[int, int]") -> "None":
        self.fades = {}
        super().load(values)

    def deadline(self) -> "int | None":
        """The sample of the next step of a fade, if one is running."""
        return min((fade.next_step(self._now) for fade in self.fades.values()), default=None)

    def advance(self, sample: "int") -> "None":
        """Lets the fades run, up to and including `sample`."""
        while self.fades:
            step = self.deadline()
            if step is None or step > sample:
                break
            self._now = step
            self.fades = {bank: fade for bank, fade in self.fades.items() if not fade.is_over(step)}
            self.outputs_changed.emit((step, step))
        if sample > self._now:
            self._now = sample

    def backlight_ma(self, pin: "int", sample: "int") -> "float | None":
        """The current of BL1 to BL6. It is None if it depends on a register that is unknown."""
        enable = self.values.get(reg.ENABLE)
        possible = {self._bank_ma(bank, sample) for bank in self.possible_banks(pin)}
        if enable is None:
            possible.add(0)
        elif pin not in reg.enabled_pins(enable) or pin not in self.fitted:
            possible = {0}
        current = possible.pop() if len(possible) == 1 else None
        return None if current is None else float(current)

    def ldo_volts(self, register: "int") -> "float | None":
        """The voltage of the LDO that this register controls."""
        value = self.values.get(register)
        if value is None:
            return None
        return float(reg.LDO_VOLTS[register][value & reg.REGISTERS[register].used_bits])

    def possible_banks(self, pin: "int") -> "list[int]":
        """The bank that a pin is in, or those that it may be in while the bank select register is unknown."""
        split = self.values.get(reg.BANK_SELECT)
        sizes = reg.MAIN_BANK_SIZES if split is None else (reg.MAIN_BANK_SIZES[reg.BANK_SPLIT.code(split)],)
        return sorted({reg.MAIN_CURRENT if pin <= size else reg.SUB_CURRENT for size in sizes})

    def _bank_ma(self, bank: "int", sample: "int") -> "float | None":
        value = self.values.get(bank)
        if value is None:
            return None
        if bank in self.fades:
            return self.fades[bank].current_ma(sample)
        return reg.CURRENTS_MA[reg.CURRENT.code(value)]

    def _step_samples(self, bank: "int") -> "float | None":
        """How long one step of the bank's fade takes. None unless the fade is known to be enabled."""
        fields, value = reg.BANKS[bank], self.values.get(reg.FADE)
        if not (value and fields.fade_enable.code(value) and self._timebase):
            return None
        return reg.FADE_STEP_MS[fields.fade_rate.code(value)] * self._timebase.rate / 1000

    def _apply_fade_register(self, sample: "int") -> "None":
        """A running fade follows a new rate, and ends at once when its enable bit is cleared."""
        for bank in list(self.fades):
            step_samples = self._step_samples(bank)
            if step_samples:
                self.fades[bank].set_rate(sample, step_samples)
            else:
                del self.fades[bank]

    def _set_current(self, write: "Write") -> "str | None":
        """Starts a fade if one is enabled. Returns the reason if the write is ignored."""
        bank, running = write.register, self.fades.get(write.register)
        # The write may have ended one sample later than it seems to.
        if running and running.is_over(write.end + 1):
            running = None
        if running and running.origin is not None:
            return self._interrupt(running, write)
        if running:
            # A fade from an unknown current may be over at any time. The driver has the benefit of the doubt.
            origin = running.target  # type: int | None
        else:
            origin = reg.CURRENT.code(self.values[bank]) if bank in self.values else None
        target = reg.CURRENT.code(write.value)
        if target == origin:
            return None
        self.fades.pop(bank, None)
        step_samples = self._step_samples(bank)
        if step_samples:
            self.fades[bank] = Fade(origin, target, write.end, step_samples, follows_unknown=bool(running))
            self.fade_started.emit(write, self.fades[bank])
        return None

    def _interrupt(self, fade: "Fade", write: "Write") -> "str | None":
        """The chip takes no new current during a fade. Returns the reason if the write is ignored."""
        bank, target = write.register, reg.CURRENT.code(write.value)
        if target == fade.target:
            return None if bank in self.values else _MAYBE_FADING
        self.fade_interrupted.emit(write, fade)
        surely_running = fade.surely_running(write.end)
        if surely_running and not fade.follows_unknown:
            return _STILL_FADING
        self.values.pop(bank, None)
        step_samples = self._step_samples(bank)
        if step_samples and not surely_running:
            self.fades[bank] = Fade(None, target, write.end, step_samples)
        return _MAYBE_FADING
