"""The three auto breath modes: their temporary registers, and the course of each in time."""

import math

from ..common.ledlint.matrix.picture import FINISHED, Course
from ..common.ledlint.signals import Signal
from . import registers as reg

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # novermin

    from ..common.ledlint.matrix.device import MatrixDevice, SettingWrite
    from ..common.ledlint.timebase import Span, Timebase

MODES = (1, 2, 3)
REGISTERS = range(reg.BREATH, reg.TIME_UPDATE)
_PHASES = ("fading in", "on", "fading out", "off")


class Breath(Course):
    """One mode's way through its phases, by the nominal times."""

    def __init__(
        self,
        mode: "int",
        settings: "dict[str, Any] | None",
        started: "int | None",
        timebase: "Timebase | None",
    ) -> "None":
        self.mark, self.title = "~{}".format(mode), "breathing in ABM-{}".format(mode)
        # The sample at which its last loop is over.
        self.ends = None  # type: int | None
        self._times = []  # type: list[float]
        if settings is None or started is None or timebase is None:
            return
        t1, _, _, t4 = self._times = [settings[name] for name in ("t1_s", "t2_s", "t3_s", "t4_s")]
        self._rate, self._ends_on = timebase.rate, settings["end"] == "on"
        # Time is counted from a T1. A loop that begins at T4 has its first T3 one cycle later.
        self._origin = started - sum(self._times[: int(settings["begin"][1]) - 1]) * self._rate
        if settings["loops"] != "endless":
            cycles = settings["loops"] + 1 if settings["begin"] == "T4" else settings["loops"]
            seconds = cycles * sum(self._times) + (t1 if self._ends_on else -t4)
            self.ends = math.ceil(self._origin + seconds * self._rate)

    def at(self, sample: "int") -> "dict[str, Any]":
        times = self._times
        if not times:
            return {"phase": None, "level": None}
        if self.ends is not None and sample >= self.ends:
            return {"phase": FINISHED, "level": float(self._ends_on)}
        phase, elapsed = self._place(sample)
        levels = (elapsed / times[0], 1.0, 1 - elapsed / times[2], 0.0)
        return {"phase": _PHASES[phase], "level": levels[phase]}

    def next_turn(self, sample: "int") -> "int | None":
        if not self._times or (self.ends is not None and sample >= self.ends):
            return None
        phase, elapsed = self._place(sample)
        turn = sample + max(math.ceil((self._times[phase] - elapsed) * self._rate), 1)
        return turn if self.ends is None else min(turn, self.ends)

    def _place(self, sample: "int") -> "tuple[int, float]":
        """The index of the phase at this sample, and the seconds since it began."""
        elapsed = (sample - self._origin) / self._rate % sum(self._times)
        phase = 0
        while phase < 3 and elapsed >= self._times[phase]:
            elapsed -= self._times[phase]
            phase += 1
        return phase, elapsed


class Breathing:
    """The breath engine. Times that are written wait in temporary registers until 00h is written to 0Eh.

    The breaths start when B_EN is set, and start again with the time update that follows it. If times are
    loaded without B_EN having been set after them, it is unknown where the breaths are.
    """

    def __init__(
        self, device: "MatrixDevice", part: "reg.Part", timebase: "Timebase | None", from_reset: "bool"
    ) -> "None":
        self._memory, self._part, self._timebase = device.memory, part, timebase
        # B_EN is being cleared, with no time update since it was set.
        self.stopping_before_update = Signal()  # type: Signal[[]]
        self.loaded_without_restart = Signal()  # type: Signal[[Span]]
        # After this write the engine runs, with all of its settings in force.
        self.running = Signal()  # type: Signal[[Span]]
        self._courses = []  # type: list[Breath]
        self._start_over(from_reset)
        device.registers_replaced.connect(self._start_over)
        device.setting_written.connect(self._setting_written)

    def is_enabled(self) -> "bool":
        return bool(self._memory.flag(reg.CONFIGURATION, reg.B_EN))

    def awaits_update(self) -> "bool":
        """Whether it runs without the time update that it needs."""
        return self.is_enabled() and bool(self.times_written_at or self.enabled_at)

    def is_pending(self, register: "int") -> "bool":
        """Whether a function register's value is not in force, for want of a time update."""
        if register == reg.CONFIGURATION:
            return self.enabled_at is not None
        return (
            register in REGISTERS and self._memory.function(register) != self._loaded[register - reg.BREATH]
        )

    def loaded_values(self, mode: "int") -> "list[int | None]":
        """The four registers of one mode, as the last time update loaded them."""
        return self._loaded[(mode - 1) * 4 : mode * 4]

    def settings(self, mode: "int") -> "dict[str, Any] | None":
        """The settings in force, or None unless all of them are known and valid."""
        first = (mode - 1) * 4
        known = [value for value in self.loaded_values(mode) if value is not None]
        configuration = self._memory.function(reg.CONFIGURATION)
        layouts = reg.breath_layouts(1.0)[first:]
        if len(known) < 4 or any(layout.reserved_codes(value) for layout, value in zip(layouts, known)):
            return None
        rising, falling, loop, count = known
        scale = self._part.breath_scale(configuration)
        (t1, t2), (t3, t4) = layouts[0].fields, layouts[1].fields
        return {
            "t1_s": reg.RAMP_S[t1.code(rising)] * scale,
            "t2_s": reg.HOLD_ON_S[t2.code(rising)] * scale,
            "t3_s": reg.RAMP_S[t3.code(falling)] * scale,
            "t4_s": reg.HOLD_OFF_S[t4.code(falling)] * scale,
            "begin": reg.LOOP_BEGIN.meaning(loop),
            "end": reg.LOOP_END.meaning(loop),
            "loops": reg.LOOPS_HIGH.code(loop) * 256 + count or "endless",
        }

    def courses(self) -> "list[Breath]":
        """One for each of `MODES`."""
        if not self._courses:
            self._courses = [
                Breath(mode, self.settings(mode), self._started, self._timebase) for mode in MODES
            ]
        return self._courses

    def _start_over(self, from_reset: "bool") -> "None":
        self._loaded = [0 if from_reset else None for _ in REGISTERS]  # type: list[int | None]
        self._started = None  # type: int | None
        # The writes that changed a time, and that set B_EN, since the last time update.
        self.times_written_at = None  # type: Span | None
        self.enabled_at = None  # type: Span | None
        # Whether the capture shows that B_EN was 0 before it was set.
        self.was_seen_disabled = False
        self._was_enabled_after_times = False
        self._courses = []

    def _setting_written(self, write: "SettingWrite") -> "None":
        if write.register == reg.CONFIGURATION:
            self._configured(write.before, write.span)
        elif write.register in REGISTERS and write.value != self._loaded[write.register - reg.BREATH]:
            self.times_written_at = self.times_written_at or write.span
            self._was_enabled_after_times = False
        elif write.register == reg.TIME_UPDATE and write.value == 0:
            self._load_times(write.span)

    def _configured(self, before: "int | None", span: "Span") -> "None":
        self._courses = []
        if not self.is_enabled():
            if self.enabled_at:
                self.stopping_before_update.emit()
            self._started = self.enabled_at = None
        elif before is None or not reg.B_EN.code(before):
            self.enabled_at, self._was_enabled_after_times = span, True
            self.was_seen_disabled = before is not None
            self._started = span[1] if self.was_seen_disabled else None
        elif not self.awaits_update():
            self.running.emit(span)

    def _load_times(self, span: "Span") -> "None":
        self._loaded = [self._memory.function(register) for register in REGISTERS]
        if self.is_enabled():
            if self.times_written_at and not self._was_enabled_after_times:
                self.loaded_without_restart.emit(span)
                self._started = None
            elif self.enabled_at:
                self._started = span[1]
            self.running.emit(span)
        self.times_written_at = self.enabled_at = None
        self._courses = []
