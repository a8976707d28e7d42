"""Gauges and findings whose measures come from volts, and lie between samples."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...models import chip, events, limits, rules, timebase, units
from ...readers import Capture
from ...readers.analog.levels import Floats
from ...readers.analog.line import Line
from .rules import T_R

# A level is beyond a limit only by more than this much noise, and this error in the instrument's gain.
_LEVEL_SIGMAS, _GAIN_ERROR = 2, 0.02
# No bus of ours has a high level outside these, but a 10:1 probe taken for 1:1 gives one, and the reverse.
_PLAUSIBLE_HIGH_V = (0.8, 7.0)
_PROBE_FACTOR = "the instrument was told the probe's true attenuation"


class Scale:
    """Between the samples of a capture and those of its traces, which may have another rate."""

    def __init__(self, capture: Capture, line: Line) -> None:
        trace = line.trace
        assert trace.samplerate
        assert capture.samplerate
        self.clock = timebase.Timebase(trace.samplerate)
        self.ratio = float(trace.samplerate / capture.samplerate)
        self.offset = (capture.origin_s - trace.origin_s) * self.clock.rate

    def of_trace(self, samples: "Floats | float") -> Floats:
        return np.asarray(samples * self.ratio + self.offset)

    def of_capture(self, span: tuple[float, float]) -> tuple[int, int]:
        start, end = ((sample - self.offset) / self.ratio for sample in span)
        start = max(math.floor(start), 0)
        return start, max(math.ceil(end), start + 1)


class Sight(NamedTuple):
    """What a drawing must show: each line with its thresholds, by name, and a span of their samples."""

    lines: dict[str, tuple[Line, dict[str, float]]]
    span: tuple[float, float]
    scale: Scale


class Times(NamedTuple):
    """Intervals of one kind, in samples of the traces. Each truly lies between `least` and `most`."""

    starts: Floats
    lengths: Floats
    least: Floats
    most: Floats


class BoundedGauge(limits.Gauge):
    """Each interval has its own doubt, in place of one sample."""

    def __init__(
        self, limit: limits.Limit, clock: timebase.Timebase, table: str, model: chip.Chip | None
    ) -> None:
        super().__init__(limit, clock, table, model)
        self.verdicts: set[str] = set()

    def take(self, times: Times) -> NDArray[np.bool_]:
        """Returns which of them fail."""
        self.note(float(times.lengths.min()), float(times.lengths.max()))
        shortest = (self.limit.min_ns or 0) * self.timebase.rate / timebase.SECOND
        longest = (self.limit.max_ns or math.inf) * self.timebase.rate / timebase.SECOND
        failing = (times.most < shortest) | (times.least > longest)
        if failing.any():
            self.verdicts.add(limits.FAIL)
        elif times.least.min() < shortest or times.most.max() > longest:
            self.verdicts.add(limits.UNRESOLVED)
        return failing

    def join(self, other: "BoundedGauge") -> None:
        self.note(other.least, other.greatest)
        self.verdicts |= other.verdicts

    def verdict(self) -> str | None:
        if not (self.limit.min_ns or self.limit.max_ns):
            return None
        return next((each for each in (limits.FAIL, limits.UNRESOLVED) if each in self.verdicts), limits.PASS)


class TraceFinding(events.Finding):
    """`excess` says how far beyond its limit the worst of them is."""

    def __init__(self, rule: rules.Rule, sight: Sight, worst: float, limit: float, count: int) -> None:
        super().__init__(rule, sight.scale.of_capture(sight.span), "")
        self.sight = sight
        self.worst = worst
        self.limit = limit
        self.count = count

    def absorb(self, repeat: events.Finding) -> None:
        super().absorb(repeat)
        if isinstance(repeat, TraceFinding) and abs(repeat.worst - repeat.limit) > abs(
            self.worst - self.limit
        ):
            self.worst, self.limit, self.measured_s = repeat.worst, repeat.limit, repeat.measured_s

    def _at_worst(self) -> str:
        return " at worst" if self.count > 1 else ""


class TimeBreach(TraceFinding):
    def __init__(
        self, rule: rules.Rule, gauge: BoundedGauge, sight: Sight, what: str, lengths: Floats
    ) -> None:
        """`lengths` are all that fail."""
        limit_s = (gauge.limit.max_ns or gauge.limit.min_ns or 0) / timebase.SECOND
        worst = float(lengths.max() if gauge.limit.max_ns else lengths.min()) / gauge.timebase.rate
        super().__init__(rule, sight, worst, limit_s, len(lengths))
        self.interval = self.start, self.end
        self.measured_s, self.limit_s = worst, limit_s
        self.subject = (gauge.table, what)
        self._table, self._what = gauge.table, what

    def fact(self) -> str:
        side = "maximum" if self.worst > self.limit else "minimum"
        text = (
            f"{self._what} is {units.duration(self.worst)}{self._at_worst()}; "
            f"the {self._table} {side} is {units.duration(self.limit)}."
        )
        if self.rule is not T_R:
            return text
        # The rise time is in proportion to the pull-up's resistance.
        factor = math.ceil(10 * self.worst / self.limit) / 10
        return f"{text} The pull-up must shrink by a factor of {factor:g} or more."


class LevelBreach(TraceFinding):
    def __init__(
        self, rule: rules.Rule, sight: Sight, name: str, what: str, levels: Floats, limit: float
    ) -> None:
        """`levels` are all that fail, on the line of this `name`."""
        line = sight.lines[name][0]
        worst = float(levels[np.abs(levels - limit).argmax()])
        super().__init__(rule, sight, worst - line.ground, limit - line.ground, len(levels))
        self.subject = (name, what)
        self._what = what
        if not _PLAUSIBLE_HIGH_V[0] <= line.levels.high - line.ground <= _PLAUSIBLE_HIGH_V[1]:
            self.assume(_PROBE_FACTOR)

    def fact(self) -> str:
        how, name = ("stays at", "V_IL") if self.worst > self.limit else ("reaches only", "V_IH")
        return f"{self._what} {how} {self.worst:.2f} V{self._at_worst()}; {name} is {self.limit:.2f} V."


def input_levels(model: chip.Chip | None, line: Line) -> tuple[float, float]:
    """V_IL and V_IH, as the trace shows them. With no chip, those of the I2C-bus specification."""
    if model and model.INPUT_VOLTS:
        return line.ground + model.INPUT_VOLTS[0], line.ground + model.INPUT_VOLTS[1]
    low, high = (model or chip.Chip).INPUT_SHARES
    return line.at_share(low), line.at_share(high)


def beyond(levels: Floats, limit: float, is_high: bool, line: Line) -> NDArray[np.bool_]:
    """Which of these highs are surely below the limit, or which of these lows surely above it."""
    doubt = _LEVEL_SIGMAS * line.levels.noise + _GAIN_ERROR * line.supply
    return levels < limit - doubt if is_high else levels > limit + doubt
