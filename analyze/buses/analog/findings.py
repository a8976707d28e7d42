"""Gauges and findings for what is measured on analog traces: levels, and times finer than one sample."""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...models import I2C_INPUT_SHARES, Chip, Guess, findings, limits, rules, timebase, units
from ...readers import Capture
from ...readers.analog.levels import Floats
from ...readers.analog.line import Line
from .rules import T_R

# A level is beyond a limit only by more than this much noise, and this error in the instrument's gain.
_LEVEL_SIGMAS, _GAIN_ERROR = 2, 0.02
# A high level within this share of the supply is the supply.
_SUPPLY_TOLERANCE = 0.15
# An edge from a higher share of the supply does not pass the whole band around 30%, and is not timed.
_HIGHEST_LOW_FOR_EDGES = 0.2


class SampleMap:
    """Converts between the samples of a capture and those of its traces, which may have another rate."""

    def __init__(self, capture: Capture, line: Line) -> None:
        trace = line.trace
        assert trace.samplerate
        assert capture.samplerate
        self.clock = timebase.Timebase(trace.samplerate)
        self.ratio = float(trace.samplerate / capture.samplerate)
        self.offset = (capture.origin_s - trace.origin_s) * self.clock.rate

    def to_trace(self, samples: "Floats | float") -> Floats:
        return np.asarray(samples * self.ratio + self.offset)

    def to_capture(self, span: tuple[float, float]) -> tuple[int, int]:
        start, end = ((sample - self.offset) / self.ratio for sample in span)
        start = max(math.floor(start), 0)
        return start, max(math.ceil(end), start + 1)


class ShownLine(NamedTuple):
    """A line in a drawing, and the thresholds to draw across it, in volts by their labels."""

    line: Line
    thresholds: dict[str, float]


class TraceExcerpt(NamedTuple):
    """What the drawing of a finding must show."""

    lines: dict[str, ShownLine]  # by name
    span: tuple[float, float]  # in samples of the traces
    sample_map: SampleMap


class BoundedIntervals(NamedTuple):
    """Intervals of one kind, in samples of the traces. Each truly lies between `least` and `most`."""

    starts: Floats
    lengths: Floats
    least: Floats
    most: Floats


class BoundedGauge(limits.Gauge):
    """A gauge for intervals that each have their own bounds, and not just an error of one sample."""

    def __init__(self, limit: limits.Limit, clock: timebase.Timebase, table: str, chip: Chip | None) -> None:
        super().__init__(limit, clock, table, chip)
        self.verdicts: set[str] = set()

    def take(self, times: BoundedIntervals) -> NDArray[np.bool_]:
        """Note these intervals. Returns which of them surely break the limit."""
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
        self.blind_spot = self.blind_spot or other.blind_spot

    def verdict(self) -> str | None:
        if not (self.limit.min_ns or self.limit.max_ns):
            return None
        if self.blind_spot and limits.FAIL not in self.verdicts:
            return limits.UNRESOLVED
        return next((each for each in (limits.FAIL, limits.UNRESOLVED) if each in self.verdicts), limits.PASS)


def time_breach(
    rule: rules.Rule, gauge: BoundedGauge, excerpt: TraceExcerpt, what: str, lengths: Floats
) -> findings.Finding:
    """The finding for intervals that are beyond a limit. `lengths` are all that fail."""
    limit_s = (gauge.limit.max_ns or gauge.limit.min_ns or 0) / timebase.SECOND
    worst_s = float(lengths.max() if gauge.limit.max_ns else lengths.min()) / gauge.timebase.rate
    # The rise time is in proportion to the pull-up's resistance.
    cure = (
        f" The pull-up's resistance must be lower by a factor of {math.ceil(10 * worst_s / limit_s) / 10:g} "
        "or more."
    )
    span = excerpt.sample_map.to_capture(excerpt.span)
    return findings.Finding(
        rule,
        span,
        "{} is {}{at_worst}; the {} {} is {}.{}",
        what,
        units.duration(worst_s),
        gauge.table,
        "maximum" if worst_s > limit_s else "minimum",
        units.duration(limit_s),
        cure if rule is T_R else "",
        subject=(gauge.table, what),
        count=len(lengths),
        excess=abs(worst_s - limit_s),
        interval=span,
        measured_s=worst_s,
        limit_s=limit_s,
        drawing=excerpt,
    )


def level_breach(
    rule: rules.Rule, excerpt: TraceExcerpt, name: str, what: str, levels: Floats, limit: float
) -> findings.Finding:
    """The finding for levels beyond V_IL or V_IH. `levels` are all that fail on the line of this `name`."""
    line = excerpt.lines[name].line
    worst = float(levels[np.abs(levels - limit).argmax()])
    verb, limit_name = ("stays at", "V_IL") if worst > limit else ("reaches only", "V_IH")
    finding = findings.Finding(
        rule,
        excerpt.sample_map.to_capture(excerpt.span),
        "{} {} {:.2f} V{at_worst}; {} is {:.2f} V.",
        *(what, verb, worst - line.ground, limit_name, limit - line.ground),
        subject=(name, what),
        count=len(levels),
        excess=abs(worst - limit),
        drawing=excerpt,
    )
    return finding.assuming(line.probe_guess or (line.bottom_guess if worst > limit else line.top_guess))


def threshold_guess(line: Line) -> Guess | None:
    """The doubtful guess on which 30% and 70% of the line's supply rest, and so every time measured there."""
    guess = line.top_guess or (line.bottom_guess if line.ground else None)
    return guess or (line.probe_guess if _is_off_supply(line) else None)


def _is_off_supply(line: Line) -> bool:
    return abs(line.levels.high - line.at_share(1)) > _SUPPLY_TOLERANCE * line.supply


def level_guesses(line: Line, v_ih: rules.Rule, t_r: rules.Rule | None) -> list[Guess]:
    """The doubtful guesses at a line's levels, each with the rule whose error it may hide."""
    found = []
    if probe := line.probe_guess:
        # If a trace that seems too small is true, the line never gets high. If no power of ten brings it to
        # --vdd, its edges may have been timed at the wrong levels.
        hidden = v_ih if line.levels.gain < 1 else t_r if _is_off_supply(line) else None
        found.append(probe._replace(may_hide=hidden.id if hidden else None))
    if top := line.top_guess:
        found.append(top._replace(may_hide=t_r.id) if t_r else top)
    if bottom := line.bottom_guess:
        hides_edges = line.ground or line.levels.low > line.at_share(_HIGHEST_LOW_FOR_EDGES)
        found.append(bottom._replace(may_hide=t_r.id) if t_r and hides_edges else bottom)
    return found


def input_levels(receiver: Chip | None, line: Line) -> tuple[float, float]:
    """V_IL and V_IH, as the trace shows them. With no chip, they are those of the I2C-bus specification."""
    if receiver and (volts := receiver.input_volts()):
        return line.at_volts(volts[0]), line.at_volts(volts[1])
    low, high = receiver.model.input_shares if receiver else I2C_INPUT_SHARES
    return line.at_share(low), line.at_share(high)


def violates_level(levels: Floats, limit: float, is_high: bool, line: Line) -> NDArray[np.bool_]:
    """Which of these highs are surely below the limit, or which of these lows surely above it."""
    doubt = _LEVEL_SIGMAS * line.levels.noise + _GAIN_ERROR * line.supply
    return levels < limit - doubt if is_high else levels > limit + doubt
