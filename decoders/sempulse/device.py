"""What every SemPulse part does: it stores writes, and goes to standby or shutdown with the line."""

from enum import Enum

from ..common.ledlint.device import Access, Device
from ..common.ledlint.signals import Signal
from .trains import MAX_ADDRESS, MAX_DATA

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..common.ledlint.timebase import Span
    from .trains import Write


class Power(Enum):
    """The power states, which SPIF controls."""

    ENABLED = 1
    # SPIF has been high for 10 ms. The outputs stay as they are.
    STANDBY = 2
    # SPIF has been low for 10 ms. All registers are at their defaults.
    SHUTDOWN = 3


class SemPulseDevice(Device):
    """A part with 32 registers of six bits, whose meaning is not known.

    A part whose datasheet is known gives its `defaults`, and overrides `accepts`, `store` and `load`.
    """

    def __init__(self, from_reset: "bool", defaults: "dict[int, int] | None" = None) -> "None":
        super().__init__()
        self._defaults = defaults or {}
        # The registers whose values are known.
        self.values = dict(self._defaults) if from_reset else {}
        self.power = Power.ENABLED
        # All registers were replaced at once, by their defaults or by unknown values.
        self.reloaded = Signal()  # type: Signal[[]]

    def accepts(self, register: "int", value: "int") -> "bool":
        """Whether the datasheet allows this write, so that a driver could have meant it."""
        return register <= MAX_ADDRESS and value <= MAX_DATA

    def store(self, write: "Write") -> "str | None":
        """Puts the value into its register. Returns the reason if the part ignores it instead."""
        self.values[write.register] = write.value
        return None

    def load(self, values: "dict[int, int]") -> "None":
        """Replaces all registers. Those that are not in `values` become unknown."""
        self.values = dict(values)
        self.reloaded.emit()

    def registers(self) -> "list[tuple[int | None, int, int]]":
        return [(None, register, value) for register, value in sorted(self.values.items())]

    def write(self, write: "Write") -> "None":
        """Takes a write whose address and data are both in range."""
        if write.before_start_up:
            ignored = "sent before the start-up time, to an effect that is not defined"  # type: str | None
            self.forget(write.end)
        else:
            ignored = self.store(write)
        if self.accessed.handlers:
            data = bytes((write.value,))
            self.accessed.emit(
                Access("write", None, write.register, data, write, 0, ignored, write.uncertain)
            )
        self.outputs_changed.emit((write.start, write.end))

    def ignore_overflow(self, write: "Write", register: "int | None", train: "str") -> "None":
        """Takes a write in which `train` has too many pulses. Numbers beyond a byte are given as FFh."""
        register = None if register is None else min(register, 0xFF)
        data = bytes((min(write.value, 0xFF),))
        self.accessed.emit(Access("write", None, register, data, write, ignored=train + " are too many"))

    def forget(self, sample: "int") -> "None":
        """Makes all registers unknown, since anything may have been written."""
        self.load({})
        self.outputs_changed.emit((sample, sample))

    def shut_down(self, low: "Span") -> "None":
        """SPIF has been low for long enough to shut the part down."""
        self.load(self._defaults)
        self.power = Power.SHUTDOWN
        # A capture that starts in shutdown shows no reset, only the state that one has left.
        if low[0]:
            self.was_reset.emit(low[1])
        self.outputs_changed.emit(low)

    def power_up(self, sample: "int") -> "None":
        self.load(self._defaults)
        self.power = Power.ENABLED
        super().power_up(sample)

    def wake(self, sample: "int") -> "None":
        """SPIF has risen, which ends the shutdown."""
        self.power = Power.ENABLED
        self.outputs_changed.emit((sample, sample))
