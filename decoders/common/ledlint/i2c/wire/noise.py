"""Telling noise on SCL and SDA from the bus's own pulses. Both framers ask here.

A pulse of up to the glitch width is always dropped, before any of this. A wider one, up to `widest`, is noise
only if it is far shorter than the clock's phases around it, and is not how a master in a hurry would look.
Those phases come from both sides, so that neither a change of speed nor a clock that is always too short is
taken for noise.

A line is a list of the samples of its edges, which ends at a known level and begins with `HISTORY` edges that
are already settled: at first, those of `ANCIENT`.
"""

from bisect import bisect_left, bisect_right
from operator import sub

from ...timebase import US
from ..message import CLOCKS_PER_BYTE, SCL, SDA
from ..timing import SPEEDS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ...timebase import Timebase
    from .line_faults import LineFaults

# Sampling alone can make one phase of a steady clock half as long as the next, but not a third.
FAR = 3
# At a low rate one sample may be a legal phase. Beside phases this many times as long, it is not.
_VERY_FAR = 8
# Six clocks on each side of a pulse, so that the median is not that of a pause between bytes.
_PHASES = 12
# Where the traffic ends sooner, three of each level will do: with ringing, one of them is true.
_LEAST_PHASES = _PHASES // 2
HISTORY = _PHASES + 4
# Edges after a pulse are waited for as long as a slow bus needs for those clocks.
_HORIZON_NS = 250 * US
# An ordinary phase is at most this much longer than the median. Merging two would double it.
_ORDINARY = 1.25
# A STOP and a START take a set-up and a hold time, which most masters make a whole high phase each.
_ORDINARY_HIGH = 1.5
_FULL = 0.75

_FIRST_STEP, _LONGEST_STEP = 16, 256

# Later than any capture's end: given as how far the edges are known, it settles all that is left.
NO_MORE_EDGES = 2**62
_AGES = 2**56
ANCIENT = [_AGES * (index - HISTORY) for index in range(HISTORY)]


class Noise:
    """Widths are in samples. With no time base, or a glitch width of 0, nothing is noise."""

    def __init__(self, timebase: "Timebase | None", glitch_ns: "int", line_faults: "LineFaults") -> "None":
        # Pulses up to `sure` measure no more than the glitch width; those up to `glitch` may be no more.
        self.sure = self.glitch = self.widest = self._horizon = 0
        # No table allows a phase shorter than this, or asks for a longer data set-up time.
        self.least_phase = 0
        if timebase and glitch_ns:
            self.sure, self.glitch = timebase.floor(glitch_ns), timebase.most_legal(glitch_ns)
            self.least_phase = timebase.least_legal(SPEEDS[-1].shortest_phase)
            # What Fast-mode allows is never called a spike.
            self.widest = max(self.glitch, timebase.least_legal(SPEEDS[1].shortest_phase) - 1)
            self._horizon = max(timebase.ceil(_HORIZON_NS), 4 * _PHASES * self.widest)
        # How long after an edge it is settled, if no pulse is suspect.
        self.delay = 3 * self.widest + self.least_phase
        self._line_faults = line_faults
        self.restart()

    def restart(self) -> "None":
        """New lines begin, after a stretch that was not recorded."""
        self._judged = {SCL: 0, SDA: 0}

    def sift(
        self, clock: "list[int]", data: "list[int]", levels: "int", known: "int"
    ) -> "tuple[list[tuple[int, int, int]], int]":
        """Takes the noise out of both lines, whose edges are given up to `known` and end at `levels`.

        Returns the line, start and end of each dropped pulse, and the sample before which all is settled.
        """
        dropped = []  # type: list[tuple[int, int, int]]

        def on_clock(index: "int") -> "bool | None":
            return self._is_clock_noise(clock, index, known)

        clock_known = self._sift(SCL, clock, on_clock, known - self.widest, dropped)

        def on_data(index: "int") -> "bool | None":
            return self._is_data_noise(clock, data, index, levels, clock_known)

        return dropped, self._sift(SDA, data, on_data, clock_known - self.delay + self.widest, dropped)

    def is_early_data(self, lead: "int", rest: "int", clocks: "int", rising: "bool") -> "bool":
        """For an SDA edge `rest` after SCL rose for clock number `clocks`, and `lead` before it falls."""
        if not clocks or lead > self.glitch:
            return False
        may_be_start = not rising and clocks % CLOCKS_PER_BYTE == 1 and lead >= self.least_phase
        return lead <= self.sure or (FAR * lead <= rest and not may_be_start)

    def _sift(
        self,
        line: "int",
        edges: "list[int]",
        is_noise: "Callable[[int], bool | None]",
        until: "int",
        dropped: "list[tuple[int, int, int]]",
    ) -> "int":
        """Judges the pulses that begin before `until`. `is_noise` gives None while it needs later edges."""
        index = max(bisect_left(edges, self._judged[line]), HISTORY)
        beyond = min(bisect_left(edges, until), len(edges) - 1)
        while index < beyond:
            index = self._next_suspect(line, edges, index, beyond)
            verdict = index < beyond and is_noise(index)
            if verdict is None:
                until = edges[index]
                break
            if verdict:
                dropped.append((line, edges[index], edges[index + 1]))
                del edges[index : index + 2]
                beyond -= 2
            else:
                index += 1
        self._judged[line] = max(self._judged[line], until)
        return until

    def _next_suspect(self, line: "int", edges: "list[int]", index: "int", beyond: "int") -> "int":
        """The next pulse that is narrow and, on SCL, far shorter than the last two at its level."""
        widest, step = self.widest, _FIRST_STEP
        while index < beyond:
            # The hot path. Growing steps keep it quick whether suspects are rare or abound.
            part = edges[index - 4 : min(index + step, beyond) + 1]
            widths = list(map(sub, part[1:], part))
            if min(widths[4:]) <= widest and (
                line == SDA or _has_far_longer(widths[::2]) or _has_far_longer(widths[1::2])
            ):
                for offset, (second_last, last, width) in enumerate(zip(widths, widths[2:], widths[4:])):
                    if width <= widest and (
                        line == SDA or (FAR * width <= last and FAR * width <= second_last)
                    ):
                        return index + offset
            index, step = index + step, min(2 * step, _LONGEST_STEP)
        return beyond

    def _is_clock_noise(self, clock: "list[int]", index: "int", known: "int") -> "bool | None":
        start, end = clock[index], clock[index + 1]
        width = end - start
        later = self._edges_after(clock, index + 1, end, known)
        if later is None:
            return None
        later += [_AGES, 2 * _AGES]
        flanks = (start - clock[index - 1], later[1] - end)
        if flanks[1] < width and flanks[1] <= self.glitch:
            return False
        # How long the phase is that the pulse would split, if it is the next pulse that is noise.
        rival = later[2] - start if flanks[1] <= self.widest else _AGES
        sides = (clock[index - 1 - _PHASES : index][::-1], later[1:-2])
        opinions = [self._opinion(width, flanks, rival, *usual) for usual in map(self._usual, sides) if usual]
        return True in opinions and False not in opinions and self._tell(SCL, start, end)

    def _opinion(
        self, width: "int", flanks: "tuple[int, int]", rival: "int", like: "int", other: "int"
    ) -> "bool | None":
        """Noise, a clock pulse or neither, by one side's usual phases: `like` at its level, and `other`."""
        if like < FAR * width:
            return False if FAR * min(flanks) >= other else None
        if sum(flanks) + width <= _ORDINARY * other or self._is_no_phase(width):
            return True
        if rival <= _ORDINARY * like or _FULL * other <= min(flanks) <= _ORDINARY_HIGH * other:
            return False
        return width < self.least_phase or (width <= self.glitch and like >= _VERY_FAR * width) or None

    def _is_data_noise(
        self, clock: "list[int]", data: "list[int]", index: "int", levels: "int", known: "int"
    ) -> "bool | None":
        start, end = data[index], data[index + 1]
        width = end - start
        # The rise of the high phase that the pulse begins in, or else of the next.
        passed = bisect_right(clock, start)
        rise = passed - 1 if _is_high_after(clock, passed - 1, levels & SCL) else passed
        if rise == len(clock) or clock[rise] > end + self.least_phase:
            return False
        if FAR * width > clock[rise - 1] - clock[rise - 2]:
            return False
        later = self._edges_after(clock, rise, end, known)
        if later is None:
            return None
        next_edge = data[index + 2] if index + 2 < len(data) else _AGES
        if width > min(start - data[index - 1], next_edge - end):
            return False
        sides = (clock[rise - 1 - _PHASES : rise][::-1], later[2:])
        highs = [usual[0] for usual in map(self._usual, sides) if usual]
        if not highs or FAR * width > min(highs):
            return False
        if clock[rise] >= end:
            # It would only spoil the set-up time, and is no finding.
            return self._is_no_phase(width)
        fall = later[1] if len(later) > 1 else _AGES
        is_ordinary = fall - clock[rise] <= _ORDINARY_HIGH * min(highs)
        if start <= clock[rise] or end >= fall:
            # A START with a short hold time looks the same, but only at the end of a high phase.
            is_glitch = self._is_no_phase(width) or (width <= self.glitch and is_ordinary and end < fall)
            return is_glitch and self._tell(SDA, start, end)
        alone = data[index - 1] <= clock[rise] and next_edge >= min(fall, end + self._horizon)
        is_stop_and_start = alone and _is_high_after(data, index, levels & SDA)
        if is_stop_and_start and not is_ordinary:
            return False
        return self._tell(SDA, start, end)

    def _is_no_phase(self, width: "int") -> "bool":
        """Whether it may be a glitch, and cannot be legal."""
        return width <= self.glitch and width < self.least_phase

    def _tell(self, line: "int", start: "int", end: "int") -> "bool":
        (self._line_faults.glitch if end - start <= self.glitch else self._line_faults.spike)(
            line, (start, end)
        )
        return True

    def _edges_after(
        self, clock: "list[int]", first: "int", since: "int", known: "int"
    ) -> "list[int] | None":
        wanted, horizon = _PHASES + 3, since + self._horizon
        edges = [edge for edge in clock[first : first + wanted] if edge < min(horizon, known)]
        return edges if len(edges) == wanted or known >= horizon else None

    def _usual(self, edges: "list[int]") -> "tuple[int, int] | None":
        """The usual length of the first phase between these edges and its like, and that of the others."""
        phases = [abs(b - a) for a, b in zip(edges, edges[1 : _PHASES + 1]) if min(a, b) >= 0]
        del phases[len(phases) - len(phases) % _LEAST_PHASES :]
        if not phases:
            return None
        return self._median(phases[::2]), self._median(phases[1::2])

    def _median(self, phases: "list[int]") -> "int":
        """Ringing adds two slivers to every true phase, so slivers count only where there is little else."""
        true = [phase for phase in phases if phase >= self.least_phase]
        counted = sorted(true if 3 * len(true) >= len(phases) else phases)
        return counted[(len(counted) - 1) // 2]


def _has_far_longer(phases: "list[int]") -> "bool":
    """Whether two are far longer than the shortest."""
    ordered = sorted(phases)
    return FAR * ordered[0] <= ordered[-2]


def _is_high_after(edges: "list[int]", index: "int", ends_high: "int") -> "bool":
    return bool(ends_high) == ((len(edges) - index) % 2 == 1)
