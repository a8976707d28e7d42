"""Tells noise on SCL and SDA from the bus's own pulses. Both I2C spike filters use it.

Words used here:
- A *phase* is the time between two edges of SCL: a high phase or a low phase.
- A *glitch* is a pulse no wider than the glitch width, 50 ns by default. A chip's input filter drops it.
- A *spike* is a wider pulse of noise, which a chip would see.
- An edge is *settled* when no later edge can show it to be noise.

Pulses that are certainly glitches are dropped before they come here. A wider pulse, up to `widest_spike`, is
noise only if it is far shorter than the phases around it, and does not look like the pulse of a master in a
hurry. The phases before it and after it both count, so that neither a change of speed nor a clock that is
always too short is taken for noise. SCL is cleaned first, and SDA is then compared with the clean SCL.

Each line is a list of the samples of its edges. Its level is known at the end of the list. The list begins
with `HISTORY` edges that are already settled; at the start of a capture, those are `INITIAL_HISTORY`.
"""

from bisect import bisect_left, bisect_right
from enum import Enum
from operator import sub

from ...timebase import US
from ..message import CLOCKS_PER_BYTE, SCL, SDA
from ..speeds import FAST_MODE, FAST_MODE_PLUS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ...timebase import Timebase
    from .line_faults import LineFaults

# One length is "far shorter" than another if it fits this many times into it. Sampling alone can make one
# phase of a steady clock half as long as the next, but not a third as long.
FAR_RATIO = 3
# At a low sample rate, one sample may be a legal phase. Beside phases this many times as long, it is not.
_VERY_FAR_RATIO = 8
# How many phases are compared on each side of a pulse. With six clocks, a pause between bytes cannot be
# their median.
_PHASES = 12
# Where the traffic ends sooner, three phases of each level will do: even with ringing, one of them is real.
_FEWEST_PHASES = _PHASES // 2
HISTORY = _PHASES + 4
# How long to wait for the phases after a pulse: the time that a slow bus needs for six clocks, with room.
_LOOKAHEAD_NS = 250 * US
# An ordinary phase is at most this many times the median. Two phases merged into one would be twice it.
_ORDINARY_RATIO = 1.25
# The same for a high phase. One with a STOP and a START in it is longer, since most masters make their
# set-up and hold times a whole high phase each.
_ORDINARY_HIGH_RATIO = 1.5
# A phase of at least this share of the median is whole, and not a piece that noise has cut off.
_WHOLE_RATIO = 0.75
# How many pulses `_next_suspect` tests at a time.
_FIRST_STEP, _LONGEST_STEP = 16, 256

# Later than any capture's end. Given as the sample up to which edges are known, it settles all that are left.
NO_MORE_EDGES = 2**62
# Longer than any capture. It stands for the distance to an edge that does not exist.
_FOREVER = 2**56
INITIAL_HISTORY = [_FOREVER * (index - HISTORY) for index in range(HISTORY)]


class _Verdict(Enum):
    """What is done with a narrow pulse."""

    KEEP = 1
    DROP = 2
    # It cannot be decided until more edges have come.
    WAIT = 3


class _Resemblance(Enum):
    """What a narrow pulse on SCL looks like, next to the phases on one side of it."""

    NOISE = 1
    CLOCK_PULSE = 2
    UNCLEAR = 3


class _UsualPhases:
    """The median lengths of SCL's phases on one side of a pulse, at the pulse's level and at the other."""

    def __init__(self, same_level: "int", other_level: "int") -> "None":
        self.same_level = same_level
        self.other_level = other_level


class _ClockPulse:
    """A narrow pulse on SCL, with the phases next to it. It is drawn high here, but may as well be low.

    __            _           ____
      |__________| |_________|    |___
        before  width  after
                 |<- with_next -->|

    `with_next` is how long this phase would be if the gap after it were the noise. It is `_FOREVER` if that
    gap is too wide to be noise.
    """

    def __init__(self, before: "int", width: "int", after: "int", with_next: "int") -> "None":
        self.before = before
        self.width = width
        self.after = after
        self.with_next = with_next


class NoiseFilter:
    """Removes spikes from both lines, and passes them on to `line_faults`.

    All widths are in samples. With no time base, or a glitch width of 0, nothing is noise.
    """

    def __init__(self, timebase: "Timebase | None", glitch_ns: "int", line_faults: "LineFaults") -> "None":
        # A pulse up to this wide measures no more than the glitch width.
        self.certain_glitch = 0
        # A pulse up to this wide may be no more than the glitch width, given the error of sampling.
        self.possible_glitch = 0
        # A wider pulse is never noise.
        self.widest_spike = 0
        # No I2C speed allows a shorter phase, and none asks for a longer data set-up time.
        self.shortest_phase = 0
        self._lookahead = 0
        if timebase and glitch_ns:
            self.certain_glitch = timebase.floor(glitch_ns)
            self.possible_glitch = timebase.most_legal(glitch_ns)
            self.shortest_phase = timebase.least_legal(FAST_MODE_PLUS.shortest_phase)
            # What Fast-mode allows is never called a spike.
            too_short_for_fast_mode = timebase.least_legal(FAST_MODE.shortest_phase) - 1
            self.widest_spike = max(self.possible_glitch, too_short_for_fast_mode)
            self._lookahead = max(timebase.ceil(_LOOKAHEAD_NS), 4 * _PHASES * self.widest_spike)
        # How long an edge takes to settle, if no pulse near it is suspect.
        self.delay = 3 * self.widest_spike + self.shortest_phase
        self._line_faults = line_faults
        self.restart()

    def restart(self) -> "None":
        """Starts on new lists of edges, after a stretch that was not recorded."""
        self._judged_until = {SCL: 0, SDA: 0}

    def remove_spikes(
        self,
        clock: "list[int]",
        data: "list[int]",
        levels: "int",
        known: "int",
        clock_suspects: "list[int] | None" = None,
    ) -> "tuple[list[tuple[int, int, int]], int]":
        """Deletes the noise from both lists, which hold the edges up to sample `known` and end at `levels`.

        Returns the line, start and end of each dropped pulse, and the sample before which all is settled.
        A caller that has already found the suspect pulses on SCL gives their starts, which saves the search.
        """
        dropped = []  # type: list[tuple[int, int, int]]

        def judge_clock(index: "int") -> "_Verdict":
            return self._judge_clock_pulse(clock, index, known)

        until = known - self.widest_spike
        clock_settled = self._clean_line(SCL, clock, judge_clock, until, dropped, clock_suspects)

        def judge_data(index: "int") -> "_Verdict":
            return self._judge_data_pulse(clock, data, index, levels, clock_settled)

        until = clock_settled - self.delay + self.widest_spike
        return dropped, self._clean_line(SDA, data, judge_data, until, dropped)

    def is_early_data(self, before_fall: "int", after_rise: "int", clocks: "int", rising: "bool") -> "bool":
        """Whether an SDA edge in the high phase of clock number `clocks` is data, and no START or STOP.

        SCL  __|^^^^^^^^^^^^^^^^^^^^^^^^^^^^^|__
        SDA  ===================X===============
               |<- after_rise ->|before_fall|
        """
        if not clocks or before_fall > self.possible_glitch:
            return False
        if before_fall <= self.certain_glitch:
            return True
        may_be_start = not rising and clocks % CLOCKS_PER_BYTE == 1 and before_fall >= self.shortest_phase
        return FAR_RATIO * before_fall <= after_rise and not may_be_start

    def _clean_line(
        self,
        line: "int",
        edges: "list[int]",
        judge: "Callable[[int], _Verdict]",
        until: "int",
        dropped: "list[tuple[int, int, int]]",
        suspects: "list[int] | None" = None,
    ) -> "int":
        """Judges the pulses that begin before `until`. Returns the sample up to which it could do so."""
        index = max(bisect_left(edges, self._judged_until[line]), HISTORY)
        beyond = min(bisect_left(edges, until), len(edges) - 1)
        # Dropping a pulse can make new suspects of the next four, which `suspects` does not have.
        unlisted_until = 0
        while index < beyond:
            if suspects is not None and index >= unlisted_until:
                passed = bisect_left(suspects, edges[index])
                index = bisect_left(edges, suspects[passed]) if passed < len(suspects) else beyond
            index = self._next_suspect(line, edges, index, beyond)
            if index == beyond:
                break
            verdict = judge(index)
            if verdict is _Verdict.KEEP:
                index += 1
            elif verdict is _Verdict.DROP:
                dropped.append((line, edges[index], edges[index + 1]))
                del edges[index : index + 2]
                beyond -= 2
                unlisted_until = index + 4
            else:
                until = edges[index]
                break
        self._judged_until[line] = max(self._judged_until[line], until)
        return until

    def _next_suspect(self, line: "int", edges: "list[int]", index: "int", beyond: "int") -> "int":
        """Finds the next pulse that is narrow and, on SCL, far shorter than the last two at its level.

        Returns the index of its first edge, or `beyond` if there is none.
        """
        widest, step = self.widest_spike, _FIRST_STEP
        while index < beyond:
            # This is the hot path. Growing steps keep it quick whether suspects are rare or common.
            part = edges[index - 4 : min(index + step, beyond) + 1]
            widths = list(map(sub, part[1:], part))
            if min(widths[4:]) <= widest and (
                line == SDA or _has_two_far_longer(widths[::2]) or _has_two_far_longer(widths[1::2])
            ):
                for offset, (second_last, last, width) in enumerate(zip(widths, widths[2:], widths[4:])):
                    if width <= widest and (
                        line == SDA or (FAR_RATIO * width <= last and FAR_RATIO * width <= second_last)
                    ):
                        return index + offset
            index, step = index + step, min(2 * step, _LONGEST_STEP)
        return beyond

    def _judge_clock_pulse(self, clock: "list[int]", index: "int", known: "int") -> "_Verdict":
        """The pulse is noise if it looks so from one side, and looks like a clock pulse from neither."""
        start, end = clock[index], clock[index + 1]
        later = self._edges_ahead(clock, index + 1, end, known)
        if later is None:
            return _Verdict.WAIT
        sides = (clock[index - 1 - _PHASES : index][::-1], later[1:])
        later += [_FOREVER, 2 * _FOREVER]
        width, after = end - start, later[1] - end
        if after < width and after <= self.possible_glitch:
            # The gap after it is narrower still, so that gap is the noise.
            return _Verdict.KEEP
        with_next = later[2] - start if after <= self.widest_spike else _FOREVER
        pulse = _ClockPulse(start - clock[index - 1], width, after, with_next)
        looks = [self._resemblance(pulse, usual) for usual in map(self._usual_phases, sides) if usual]
        if _Resemblance.NOISE in looks and _Resemblance.CLOCK_PULSE not in looks:
            return self._drop_and_report(SCL, start, end)
        return _Verdict.KEEP

    def _resemblance(self, pulse: "_ClockPulse", usual: "_UsualPhases") -> "_Resemblance":
        """In the sketches, the pulse is the one over the `*`, and the usual clock is ____^^^^____^^^^."""
        shorter_gap = min(pulse.before, pulse.after)
        if usual.same_level < FAR_RATIO * pulse.width:
            # On this side, such pulses are usual.
            if FAR_RATIO * shorter_gap >= usual.other_level:
                # ____^____^____^____   Its gaps are usual too.
                #          *
                return _Resemblance.CLOCK_PULSE
            # ____^____^_^____^____   One of its gaps is far too short.
            #            *
            return _Resemblance.UNCLEAR
        if pulse.before + pulse.width + pulse.after <= _ORDINARY_RATIO * usual.other_level:
            # ____^^^^_^__^^^^____   It splits one ordinary phase in two.
            #          *
            return _Resemblance.NOISE
        if self._is_illegal_glitch(pulse.width):
            # ____^^^^____|____^^^^   No master could have sent it, wherever it lies.
            #             *
            return _Resemblance.NOISE
        if pulse.with_next <= _ORDINARY_RATIO * usual.same_level:
            # ____^^^^____^_^^____   It is the first piece of an ordinary phase that noise has split.
            #             *
            return _Resemblance.CLOCK_PULSE
        if _WHOLE_RATIO * usual.other_level <= shorter_gap <= _ORDINARY_HIGH_RATIO * usual.other_level:
            # ____^^^^____^____^^^^   It has a whole phase on each side: the master cut one pulse short.
            #             *
            return _Resemblance.CLOCK_PULSE
        # ^^^^_________^_________^^^^   It lies in a pause, so only its width can tell.
        #              *
        if pulse.width < self.shortest_phase:
            return _Resemblance.NOISE
        if pulse.width <= self.possible_glitch and usual.same_level >= _VERY_FAR_RATIO * pulse.width:
            return _Resemblance.NOISE
        return _Resemblance.UNCLEAR

    def _judge_data_pulse(
        self, clock: "list[int]", data: "list[int]", index: "int", levels: "int", known: "int"
    ) -> "_Verdict":
        """A pulse on SDA matters only in or just before a high phase of SCL."""
        start, end = data[index], data[index + 1]
        width = end - start
        # The index of the rise that begins the high phase which the pulse starts in, or else the next one.
        passed = bisect_right(clock, start)
        rise_index = passed - 1 if _is_high_after(clock, passed - 1, levels & SCL) else passed
        if rise_index == len(clock) or clock[rise_index] > end + self.shortest_phase:
            return _Verdict.KEEP
        previous_high = clock[rise_index - 1] - clock[rise_index - 2]
        if FAR_RATIO * width > previous_high:
            return _Verdict.KEEP
        later = self._edges_ahead(clock, rise_index, end, known)
        if later is None:
            return _Verdict.WAIT
        previous_edge = data[index - 1]
        next_edge = data[index + 2] if index + 2 < len(data) else _FOREVER
        if width > min(start - previous_edge, next_edge - end):
            # A gap next to it is narrower still, so that gap is the suspect.
            return _Verdict.KEEP
        sides = (clock[rise_index - 1 - _PHASES : rise_index][::-1], later[2:])
        usual_highs = [usual.same_level for usual in map(self._usual_phases, sides) if usual]
        if not usual_highs or FAR_RATIO * width > min(usual_highs):
            return _Verdict.KEEP
        rise = clock[rise_index]
        if rise >= end:
            # SCL ______^^^^^^__   It ends before the rise. It would only spoil the set-up time,
            # SDA ____^_________   and is no finding.
            return _Verdict.DROP if self._is_illegal_glitch(width) else _Verdict.KEEP
        fall = later[1] if len(later) > 1 else _FOREVER
        is_ordinary_high = fall - rise <= _ORDINARY_HIGH_RATIO * min(usual_highs)
        if start <= rise or end >= fall:
            # SCL ___^^^^^^___   It lies across an edge of SCL. A START with a short hold time looks the
            # SDA __^^________   same, but only at the end of a high phase.
            is_glitch = self._is_illegal_glitch(width) or (
                width <= self.possible_glitch and is_ordinary_high and end < fall
            )
            return self._drop_and_report(SDA, start, end) if is_glitch else _Verdict.KEEP
        is_alone = previous_edge <= rise and next_edge >= min(fall, end + self._lookahead)
        if is_alone and _is_high_after(data, index, levels & SDA) and not is_ordinary_high:
            # SCL __^^^^^^^^^^^^^__   A lone high pulse in a long high phase is a STOP and a START,
            # SDA ________^________   with too little time between them.
            return _Verdict.KEEP
        # SCL ___^^^^^^___   Any other pulse inside a high phase is noise.
        # SDA _____^______
        return self._drop_and_report(SDA, start, end)

    def _is_illegal_glitch(self, width: "int") -> "bool":
        """Whether a pulse of this width may be a glitch, and is too short to be a phase at any speed."""
        return width <= self.possible_glitch and width < self.shortest_phase

    def _drop_and_report(self, line: "int", start: "int", end: "int") -> "_Verdict":
        if end - start <= self.possible_glitch:
            self._line_faults.glitch(line, (start, end))
        else:
            self._line_faults.spike(line, (start, end))
        return _Verdict.DROP

    def _edges_ahead(
        self, clock: "list[int]", first: "int", since: "int", known: "int"
    ) -> "list[int] | None":
        """Returns the edges of SCL to compare with, from index `first` on, or None if more may yet come."""
        wanted, horizon = _PHASES + 3, since + self._lookahead
        edges = [edge for edge in clock[first : first + wanted] if edge < min(horizon, known)]
        return edges if len(edges) == wanted or known >= horizon else None

    def _usual_phases(self, edges: "list[int]") -> "_UsualPhases | None":
        """`edges` lead away from a pulse, starting with a phase at its level. Too few of them give None."""
        phases = [abs(b - a) for a, b in zip(edges, edges[1 : _PHASES + 1]) if min(a, b) >= 0]
        del phases[len(phases) - len(phases) % _FEWEST_PHASES :]
        if not phases:
            return None
        return _UsualPhases(self._median(phases[::2]), self._median(phases[1::2]))

    def _median(self, phases: "list[int]") -> "int":
        """Ringing adds two slivers to every real phase, so slivers count only where there is little else."""
        real = [phase for phase in phases if phase >= self.shortest_phase]
        counted = sorted(real if 3 * len(real) >= len(phases) else phases)
        return counted[(len(counted) - 1) // 2]


def _has_two_far_longer(phases: "list[int]") -> "bool":
    """Whether at least two of these phases are far longer than the shortest."""
    ordered = sorted(phases)
    return FAR_RATIO * ordered[0] <= ordered[-2]


def _is_high_after(edges: "list[int]", index: "int", ends_high: "int") -> "bool":
    """Whether a line is high after its edge at `index`, given its level after the last edge."""
    return bool(ends_high) == ((len(edges) - index) % 2 == 1)
