"""The three auto breath modes: their temporary registers, Figure 16's order, and their course in time."""

import math

from ..common.ledlint.findings import Finding
from ..common.ledlint.matrix.picture import FINISHED, Course
from . import registers as reg
from . import rules

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any  # novermin

    from ..common.ledlint.matrix.memory import Memory
    from ..common.ledlint.matrix.paging import Report
    from ..common.ledlint.timebase import Timebase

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
        elapsed = (sample - self._origin) / self._rate % sum(times)
        phase = 0
        while phase < 3 and elapsed >= times[phase]:
            elapsed -= times[phase]
            phase += 1
        levels = (elapsed / times[0], 1.0, 1 - elapsed / times[2], 0.0)
        return {"phase": _PHASES[phase], "level": levels[phase]}


class Breathing:
    """`modes_in_use` gives those that some LED is set to."""

    def __init__(
        self,
        part: "reg.Part",
        memory: "Memory",
        flag: "Report",
        timebase: "Timebase | None",
        modes_in_use: "Callable[[], set[int]]",
        fresh: "bool",
    ) -> "None":
        self._part = part
        self._memory = memory
        self._flag = flag
        self._timebase = timebase
        self._modes_in_use = modes_in_use
        self._loaded = [0 if fresh else None for _ in REGISTERS]  # type: list[int | None]
        self._started = None  # type: int | None
        self._new_times = None  # type: tuple[int, int] | None
        self._new_enable = None  # type: tuple[int, int] | None
        self._enable_assumed = None  # type: str | None
        self._restarted = False
        self._courses = []  # type: list[Breath]

    def enabled(self) -> "bool":
        return bool(reg.B_EN.code(self._memory.function(reg.CONFIGURATION) or 0))

    def waiting(self) -> "bool":
        """Whether it runs without the update that it needs."""
        return self.enabled() and bool(self._new_times or self._new_enable)

    def never_started(self) -> "bool":
        """Whether B_EN was set, and no update has come since."""
        return self._new_enable is not None

    def pending(self, register: "int") -> "bool":
        """Whether a function register's value is not in force for want of an update."""
        if register == reg.CONFIGURATION:
            return self.never_started()
        if register not in REGISTERS:
            return False
        return self._memory.function(register) != self._loaded[register - reg.BREATH]

    def missed_update(self) -> "Finding | None":
        """The finding for what awaits an update, should none come."""
        span = self._new_enable or self._new_times
        if not span:
            return None
        template = "{}, and no write to 0Eh followed. {}"
        if self._new_times:
            facts = ("new breath times were written", "The LEDs breathe with the old times.")
        else:
            facts = ("B_EN was set", "The first loop may start anywhere.")
        finding = Finding(rules.TIME_UPDATE, span, template, *facts)
        finding.assume(None if self._new_times else self._enable_assumed)
        return finding

    def configured(self, before: "int | None", span: "tuple[int, int]") -> "None":
        self._courses = []
        if not self.enabled():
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
        self._loaded = [self._memory.function(register) for register in REGISTERS]
        if self.enabled():
            if self._new_times and not self._restarted:
                template = "breath times were changed after B_EN was set; the first loop may start anywhere."
                self._flag(Finding(rules.BREATH_ORDER, span, template))
                self._started = None
            elif self._new_enable:
                self._started = span[1]
            self._check_off_time(span)
        self._new_times = self._new_enable = None
        self._courses = []

    def settings(self, mode: "int") -> "dict[str, Any] | None":
        """The settings in force, or None unless all of them are known and valid."""
        first = (mode - 1) * 4
        known = [value for value in self._loaded[first : first + 4] if value is not None]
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

    def _check_off_time(self, span: "tuple[int, int]") -> "None":
        configuration = self._memory.function(reg.CONFIGURATION) or 0
        if not self._part.has_pfs or reg.PFS.code(configuration) != reg.PFS_NEEDING_T4:
            return
        for mode in MODES:
            settings = self.settings(mode)
            in_use = any(self._loaded[(mode - 1) * 4 : mode * 4]) or mode in self._modes_in_use()
            if settings and in_use and not settings["t4_s"]:
                template = "ABM-{} has T4 = 0, which the IS31FL3733B forbids at 26.7 kHz."
                self._flag(Finding(rules.SHARED["reserved-code"], span, template, mode), subject="T4 = 0")
