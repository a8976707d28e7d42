"""The SemPulse wire: a state machine that turns edges into trains of pulses.

    edges -> GlitchFilter -> Wire -> trains -> Pairing -> writes -> the device
                               +-> SpifTiming     +-> Review -> findings

The line idles high. The state changes at each edge, and when a level outlasts its state's time-out:

                fall          rise            500 us         5 ms         10 ms
    (any high) ------> PULSE ------> BETWEEN --------> HOLD ------> IDLE -------> STANDBY
                         |           _PULSES            ^
                         | 10 ms                  rise  |
                         +-------> SHUTDOWN ------------+

All times count from the last edge. A train ends on the way to HOLD, and a run of writes on the way to IDLE.
The high before a pulse is judged only when the pulse ends, since until then the low may become a shutdown.
"""

from collections import namedtuple
from operator import sub

from ..common.ledlint import guesses
from ..common.ledlint.findings import truncated
from ..common.ledlint.rules import ERROR
from ..common.ledlint.timebase import SECOND
from .device import Power, SemPulseDevice
from .glitches import NEVER, GlitchFilter, Widths
from .pairing import Pairing
from .timing import HOLD_NS, LONGEST_NS, SHORTEST_NS, SHUTDOWN_NS, STANDBY_NS, TIMEOUT_NS, SpifTiming
from .trains import MAX_ADDRESS, MAX_DATA, Train

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..common.ledlint.chip import Chip
    from ..common.ledlint.findings import Finding
    from ..common.ledlint.limits import Gauge
    from ..common.ledlint.timebase import Timebase
    from .glitches import FilteredEdges
    from .trains import Listener

# The checker uses the limits too, to tell a SemPulse line from others.
__all__ = ["HOLD_NS", "LONGEST_NS", "SHORTEST_NS", "SHUTDOWN_NS", "TIMEOUT_NS", "Wire"]

# The states are strings, since an Enum's members are slow to look up.
_PULSE = "pulse"
# Like PULSE, but the line has been low since the capture began.
_FIRST_LOW = "first low"
_SHUTDOWN = "shutdown"
_BETWEEN_PULSES = "between pulses"
_HOLD = "hold"
_IDLE = "idle"
_STANDBY = "standby"
_LOW_STATES = frozenset((_PULSE, _FIRST_LOW, _SHUTDOWN))

_NO_SPIKE_COUNTED = guesses.doubtful(
    guesses.LOST_EDGES,
    "every pulse that is one sample wide comes from the driver, and is not a spike",
    "noise and pulses could not be told apart",
)
# A train is given up at this many pulses, since PulseView may never say that the capture has ended.
_ENDLESS = 1024

TimeOut = namedtuple("TimeOut", "samples next_state")


def _time_outs(timebase: "Timebase") -> "dict[str, TimeOut]":
    """For each state, how long after the last edge it ends by itself, and which state follows."""
    return {
        _PULSE: TimeOut(timebase.least_legal(SHUTDOWN_NS), _SHUTDOWN),
        # No legal pulse is that long, so a capture that starts like this starts in shutdown.
        _FIRST_LOW: TimeOut(timebase.most_legal(LONGEST_NS) + 1, _SHUTDOWN),
        _SHUTDOWN: TimeOut(NEVER, None),
        _BETWEEN_PULSES: TimeOut(max(timebase.least_legal(HOLD_NS), 1), _HOLD),
        _HOLD: TimeOut(timebase.most_legal(TIMEOUT_NS) + 1, _IDLE),
        _IDLE: TimeOut(timebase.ceil(STANDBY_NS), _STANDBY),
        _STANDBY: TimeOut(NEVER, None),
    }


class Wire:
    """Decodes one SPIF line, and drives its chip. `high` is the line's level at sample 0."""

    def __init__(self, chip: "Chip", high: "bool", listener: "Listener") -> "None":
        assert chip.timebase and isinstance(chip.device, SemPulseDevice)
        self._chip = chip
        self._device = chip.device
        self._listener = listener
        self._time_outs = _time_outs(chip.timebase)
        self._timing = timing = SpifTiming(chip, chip.timebase, self._report)
        self._widths = Widths(
            chip.timebase, chip.setup.glitch_ns, timing.low.least_legal, timing.low.most_legal
        )
        self._pairing = Pairing(chip, chip.device, listener, timing, self._report)
        timing.counts_doubted.connect(self._pairing.doubt_counts)
        self._has_error = False
        self._from_reset = chip.setup.from_reset
        self.resume(0, high)

    def resume(self, sample: "int", high: "bool") -> "None":
        """The recording begins at `sample`, or goes on there after a gap."""
        self._filter = GlitchFilter(high, self._widths, self._timing.address_hold.most_legal)
        self._began = self._last_edge = sample
        # The high before the last fall.
        self._last_high = (sample, sample)
        # The train whose pulses are being counted.
        self._train = None  # type: Train | None
        # The rise that ended a shutdown, until the first pulse after it has shown the start-up time.
        self._woke_at = None  # type: int | None
        # The finding on an address that got no data, until the high after that address ends.
        self._timed_out = None  # type: Finding | None
        if high:
            self._enter(_HOLD)
            if self._device.power is Power.SHUTDOWN:
                self._device.wake(sample)
            return
        self._train = Train(sample, 0)
        self._train.partial = True
        self._enter(_SHUTDOWN if self._from_reset else _FIRST_LOW)
        if self._from_reset:
            self._shut_down(sample)

    def pause(self, sample: "int") -> "None":
        """A gap in the recording begins, in which anything may be sent."""
        self.finish(sample)
        self._pairing.lose_step()
        self._device.power = Power.ENABLED
        self._device.forget(sample)
        self._from_reset, self._due = False, NEVER

    def power_cycle(self, sample: "int", high: "bool") -> "None":
        """The supply goes off and on again, so the chip has its defaults and expects an address."""
        self.finish(sample)
        self._device.power_up(sample)
        self._from_reset = True
        self.resume(sample, high)

    def solid_lengths(self) -> "tuple[int, int]":
        return self._filter.solid_lengths()

    def edges(self, samples: "list[int]", stops: "list[int] | None" = None) -> "None":
        """The line changes its level at each of these samples. `GlitchFilter.add` explains `stops`."""
        for filtered in self._filter.add(samples, stops):
            self._take(filtered)

    def deadline(self) -> "int | None":
        """The next sample at which `advance` would change something, if no edge comes first."""
        if self._filter.held:
            return self._filter.due
        of_chip = self._chip.deadline()
        due = self._due if of_chip is None else min(self._due, of_chip)
        return None if due >= NEVER else due

    def advance(self, sample: "int") -> "None":
        """The line has kept its level up to `sample`."""
        if sample >= self._filter.due:
            self._take(self._filter.release())
        # Time must not run past edges that the filter still holds.
        until = self._filter.held[0] if self._filter.held else sample
        self._run_time_outs(until)
        self._pairing.advance(until)

    def finish(self, end: "int") -> "None":
        """The recording ends. A write that it cuts through is decoded if it can be, and gets a note."""
        self._take(self._filter.release())
        self.advance(end)
        is_high, quiet = self._state not in _LOW_STATES, end - self._last_edge
        if is_high:
            self._measure_time_out(self._last_edge, end)
        train = self._counted_train()
        if train and (self._overflows(train) or (is_high and self._pairing.seems_whole(train, quiet))):
            train.cut_off = True
            self._end_train(end)
        first_unfinished = self._pairing.cut_run() or train
        if first_unfinished:
            self._chip.sink.finding(truncated((first_unfinished.start, end), "ends", "a SemPulse write"))
        self._chip.advance(end)

    def stop(self, end: "int", whole: "Wire") -> "None":
        """Brings the chip up to `end`, though the capture goes on. `whole` has seen all of the capture."""
        self._take(self._filter.release())
        self.advance(end)
        self._pairing.take_opening(whole._pairing.skipped)
        self._chip.advance(end)

    def has_result(self) -> "bool":
        """Whether there was a write to check, or else a proven fault."""
        return self._pairing.writes > 0 or self._has_error

    def unsettled_since(self) -> "int | None":
        """The start of the earliest traffic whose events are still to come."""
        since = self._pairing.unsettled_since()
        if since is not None:
            return since
        if self._train and not self._train.endless:
            return self._train.start
        return self._filter.held[0] if self._filter.held else None

    def gauges(self) -> "list[Gauge]":
        return self._timing.used_gauges()

    def _enter(self, state: "str") -> "None":
        self._state = state
        self._due = self._last_edge + self._time_outs[state].samples

    def _take(self, filtered: "FilteredEdges") -> "None":
        """Runs the state machine over edges that the filter has released, which are usually one train."""
        if filtered.doubtful:
            self._pairing.doubt_counts(_NO_SPIKE_COUNTED)
        for glitch in filtered.glitches:
            self._timing.report_glitch(glitch)
        edges = filtered.edges
        for index, sample in enumerate(edges):
            if sample >= self._due:
                self._run_time_outs(sample)
            before, self._last_edge = self._last_edge, sample
            if self._state == _SHUTDOWN:
                self._wake(sample)
            elif self._state in _LOW_STATES:
                self._rise(before, sample)
                if index == 1 and self._count_clean_pulses(edges):
                    return
            else:
                self._fall(before, sample)

    def _run_time_outs(self, sample: "int") -> "None":
        """Goes through each time-out that is due at or before `sample`."""
        while sample >= self._due:
            due, state = self._due, self._time_outs[self._state].next_state
            self._pairing.advance(due)
            self._enter(state)
            if state == _HOLD:
                self._end_train(due)
            elif state == _IDLE:
                self._timed_out = self._pairing.end_run(due, "within 5 ms", TIMEOUT_NS / SECOND)
            elif state == _STANDBY:
                self._device.power = Power.STANDBY
                after_start_up = self._last_edge + self._timing.start_up.least_legal + 1
                self._listener.level((after_start_up, due), "idle, then standby")
            else:
                self._shut_down(due)

    def _fall(self, rise: "int", fall: "int") -> "None":
        self._last_high = (rise, fall)
        if self._state == _STANDBY:
            self._device.power = Power.ENABLED
        self._enter(_PULSE if fall > self._began else _FIRST_LOW)
        if self._train:
            return
        self._measure_time_out(rise, fall)
        self._train = Train(fall, fall - rise)
        if rise == self._began and not self._from_reset:
            # The capture may have begun between two pulses of this train.
            self._train.partial = fall - rise <= self._timing.high.most_legal

    def _rise(self, fall: "int", rise: "int") -> "None":
        train = self._train
        assert train
        if self._state == _PULSE:
            self._timing.judge_low((fall, rise))
        self._enter(_BETWEEN_PULSES)
        if train.number >= 0:
            self._judge_high_within(train)
        elif self._woke_at is not None:
            self._judge_start_up(self._woke_at, fall)
        else:
            self._pairing.measure_hold(train.hold_before)
        if not train.endless:
            self._count(train, [fall, rise])

    def _count_clean_pulses(self, edges: "list[int]") -> "bool":
        """Counts all pulses after the first of `edges` at once, unless one needs judging. That saves time."""
        train, count = self._train, len(edges)
        if not train or count < 4 or count % 2 or train.number + count // 2 >= _ENDLESS:
            return False
        falls = edges[2::2]
        lows, highs = sorted(map(sub, edges[3::2], falls)), sorted(map(sub, falls, edges[1::2]))
        if not self._timing.pass_if_clean(lows, highs):
            return False
        if highs[-1] > train.longest_high:
            train.longest_high = highs[-1]
        self._last_edge = edges[-1]
        self._enter(_BETWEEN_PULSES)
        self._count(train, edges[2:])
        return True

    def _count(self, train: "Train", edges: "list[int]") -> "None":
        """Adds the pulses with these falls and rises to the train."""
        self._listener.pulses(edges, train.number + 1)
        train.number += len(edges) // 2
        train.end = edges[-1]
        if train.number + 1 == _ENDLESS and not train.damaged:
            train.endless, train.held_until = True, train.end
            self._pairing.add(train)
            self._pairing.cut_run()

    def _judge_high_within(self, train: "Train") -> "None":
        self._timing.judge_high(self._last_high)
        length = self._last_high[1] - self._last_high[0]
        if length > self._timing.high.most_legal:
            train.damaged = True
        else:
            train.longest_high = max(train.longest_high, length)

    def _judge_start_up(self, woke_at: "int", first_fall: "int") -> "None":
        self._woke_at = None
        enabled_at = woke_at + self._timing.start_up.least_legal + 1
        self._listener.level((woke_at, min(first_fall, enabled_at)), "start-up")
        if not self._timing.judge_start_up((woke_at, first_fall)):
            self._pairing.run.before_start_up = True

    def _counted_train(self) -> "Train | None":
        """The train in progress, if it has had a whole pulse and has not been given up."""
        train = self._train
        return train if train and train.number >= 0 and not train.endless else None

    def _overflows(self, train: "Train") -> "bool":
        """Whether a train is too long already, however it would have gone on."""
        return train.number > (MAX_ADDRESS if self._pairing.expects_address() else MAX_DATA)

    def _end_train(self, sample: "int") -> "None":
        train, self._train = self._train, None
        if train and not train.endless:
            train.held_until = sample
            self._pairing.add(train)

    def _measure_time_out(self, rise: "int", end: "int") -> "None":
        if self._timed_out:
            self._timing.measure_time_out(self._timed_out, (rise, end))
            self._timed_out = None

    def _shut_down(self, sample: "int") -> "None":
        train, fall = self._counted_train(), self._last_edge
        if train is None:
            self._pairing.end_run(fall, "before the shutdown")
        else:
            if self._overflows(train):
                self._end_train(fall)
            elif not (train.partial or train.damaged or self._pairing.run.before_start_up):
                self._timing.report_hold_cut_by_shutdown(self._last_high)
            self._pairing.cut_run()
        self._train = None
        self._listener.level((fall, sample), "shutdown")
        self._chip.advance(sample)
        self._device.shut_down((fall, sample))

    def _wake(self, sample: "int") -> "None":
        self._woke_at = sample
        self._enter(_HOLD)
        self._device.wake(sample)

    def _report(self, finding: "Finding") -> "Finding":
        reported = self._chip.report(finding)
        self._has_error = self._has_error or reported.severity == ERROR
        return reported
