"""The three auto breath modes: their temporary registers, Figure 16's order, and their course in time."""

from ..common.ledlint.events import Finding
from . import registers as reg
from . import rules

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # novermin

    from ..common.ledlint.timebase import Timebase
    from .chip import Is31fl3733

MODES = (1, 2, 3)
_PHASES = ("fading in", "on", "fading out", "off")
_REGISTERS = range(reg.BREATH, reg.TIME_UPDATE)


class Course:
    """One mode's way through its phases, by the nominal times."""

    def __init__(
        self, settings: "dict[str, Any] | None", started: "int | None", timebase: "Timebase | None"
    ) -> "None":
        self._settings = settings
        self._started = started
        self._timebase = timebase

    def at(self, sample: "int") -> "dict[str, Any]":
        """Its `phase`, and its `level` from 0 to 1."""
        settings = self._settings
        if settings is None or self._started is None or self._timebase is None:
            return {"phase": None, "level": None}
        times = [settings[name] for name in ("t1_s", "t2_s", "t3_s", "t4_s")]
        begin = int(settings["begin"][1]) - 1
        # Time is counted from a T1. A loop that begins at T4 has its first T3 one cycle later.
        elapsed = self._timebase.seconds(sample - self._started) + sum(times[:begin])
        if settings["loops"] != "endless":
            last = (settings["loops"] + (begin == 3)) * sum(times) - times[3]
            ends_on = settings["end"] == "on"
            if elapsed >= last + ends_on * (times[3] + times[0]):
                return {"phase": "finished", "level": float(ends_on)}
        elapsed %= sum(times)
        phase = 0
        while phase < 3 and elapsed >= times[phase]:
            elapsed -= times[phase]
            phase += 1
        levels = (elapsed / times[0], 1.0, 1 - elapsed / times[2], 0.0)
        return {"phase": _PHASES[phase], "level": levels[phase]}


class Breathing:
    def __init__(self, chip: "Is31fl3733", after_reset: "bool") -> "None":
        self._chip = chip
        self._loaded = [0 if after_reset else None for _ in _REGISTERS]  # type: list[int | None]
        self._started = None  # type: int | None
        self._new_times = None  # type: tuple[int, int] | None
        self._new_enable = None  # type: tuple[int, int] | None
        self._enable_assumed = None  # type: str | None
        self._restarted = False
        self._courses = []  # type: list[Course]

    def enabled(self) -> "bool":
        return bool(reg.B_EN.code(self._chip.memory.function(reg.CONFIGURATION) or 0))

    def waiting(self) -> "bool":
        """Whether it runs without the update that it needs."""
        return self.enabled() and bool(self._new_times or self._new_enable)

    def configured(self, before: "int | None", span: "tuple[int, int]") -> "None":
        self._courses = []
        if not self.enabled():
            if self._new_enable:
                self._report_no_update()
            self._started = self._new_enable = None
        elif before is None or not reg.B_EN.code(before):
            self._new_enable, self._restarted = span, True
            self._enable_assumed = "B_EN was 0 before" if before is None else None
            self._started = None if before is None else span[1]
        elif not self.waiting():
            self._check_off_time(span)

    def time_written(self, register: "int", value: "int", span: "tuple[int, int]") -> "None":
        if value != self._loaded[register - reg.BREATH]:
            self._new_times = self._new_times or span
            self._restarted = False

    def update(self, span: "tuple[int, int]") -> "None":
        self._loaded = [self._chip.memory.function(register) for register in _REGISTERS]
        if self.enabled():
            if self._new_times and not self._restarted:
                template = "breath times were changed after B_EN was set; the first loop may start anywhere."
                self._chip.flag(Finding(rules.BREATH_ORDER, span, template))
                self._started = None
            elif self._new_enable:
                self._started = span[1]
            self._check_off_time(span)
        self._new_times = self._new_enable = None
        self._courses = []

    def finish(self) -> "None":
        if self.waiting():
            self._report_no_update()

    def settings(self, mode: "int") -> "dict[str, Any] | None":
        """The settings in force, or None unless all of them are known and valid."""
        first = (mode - 1) * 4
        known = [value for value in self._loaded[first : first + 4] if value is not None]
        configuration = self._chip.memory.function(reg.CONFIGURATION)
        layouts = self._chip.part.function_page(configuration)[reg.BREATH + first :]
        if len(known) < 4 or any(layout.reserved_codes(value) for layout, value in zip(layouts, known)):
            return None
        rising, falling, loop, count = known
        scale = self._chip.part.breath_scale(configuration)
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

    def courses(self) -> "list[Course]":
        """One for each of `MODES`."""
        if not self._courses:
            self._courses = [
                Course(self.settings(mode), self._started, self._chip.timebase) for mode in MODES
            ]
        return self._courses

    def _report_no_update(self) -> "None":
        what = "new breath times were written" if self._new_times else "B_EN was set"
        effect = (
            "The LEDs breathe with the old times."
            if self._new_times
            else "The first loop may start anywhere."
        )
        span = self._new_enable or self._new_times
        assert span
        finding = Finding(rules.TIME_UPDATE, span, "{}, and no write to 0Eh followed. {}", what, effect)
        self._chip.report(finding, None if self._new_times else self._enable_assumed)

    def _check_off_time(self, span: "tuple[int, int]") -> "None":
        configuration = self._chip.memory.function(reg.CONFIGURATION) or 0
        if not self._chip.part.has_pfs or reg.PFS.code(configuration) != reg.PFS_NEEDING_T4:
            return
        for mode in MODES:
            settings = self.settings(mode)
            in_use = any(self._loaded[(mode - 1) * 4 : mode * 4]) or mode in self._chip.matrix.modes_in_use()
            if settings and in_use and not settings["t4_s"]:
                template = "ABM-{} has T4 = 0, which the IS31FL3733B forbids at 26.7 kHz."
                self._chip.flag(Finding(rules.RESERVED_CODE, span, template, mode), subject="T4 = 0")
