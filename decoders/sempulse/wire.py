"""The SemPulse wire: from edges to pulse trains, holds, shutdown and their timing.

The line idles high. A high of 500 us ends a train, one of more than 5 ms ends a run of writes, and a low of
10 ms is shutdown. A high is judged only at the next rise, since until then the low may become a shutdown.
"""

from ..common.ledlint.findings import Finding, truncated
from ..common.ledlint.limits import Gauge, Limit, breach
from ..common.ledlint.rules import ERROR
from ..common.ledlint.timebase import MS, SECOND, US
from . import rules
from .device import Power, SemPulseDevice
from .pairing import Pairing
from .spikes import NEVER, SpikeFilter, Widths
from .trains import MAX_ADDRESS, MAX_DATA, Train

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..common.ledlint.chip import Chip
    from ..common.ledlint.rules import Rule
    from ..common.ledlint.timebase import Timebase
    from .trains import Listener

SHORTEST_NS = 750
LONGEST_NS = 250 * US
HOLD_NS = 500 * US
TIMEOUT_NS = 5 * MS
SHUTDOWN_NS = 10 * MS
_STANDBY_NS = 10 * MS

_LIMITS = (
    Limit(rules.T_SU.id, "start-up time", 1 * MS),
    Limit(rules.T_HI.id, "SPIF high time", SHORTEST_NS, LONGEST_NS),
    Limit(rules.T_LO.id, "SPIF low time", SHORTEST_NS, LONGEST_NS),
    Limit(rules.T_HOLDA.id, "address hold time", HOLD_NS, TIMEOUT_NS),
    Limit(rules.T_HOLDD.id, "data hold time", HOLD_NS),
)
_NO_PULSE_LOST = "no pulse fell between two samples, which this sample rate does not ensure"
_NO_SPIKE_COUNTED = "every pulse of one sample is the driver's, and no spike"
# A train is given up at this many pulses, since PulseView may never say that the capture has ended.
_ENDLESS = 1024
_BEAT_SAMPLES = 3


def _barely_seen(timebase: "Timebase") -> "int":
    """A level of at most this many samples suggests that others fell between two samples."""
    if not timebase.doubt or timebase.floor(SHORTEST_NS):
        return 0
    # Where a sample is about as long as a whole legal period, the two beat, and make levels of a few samples.
    return 1 if timebase.floor(SHORTEST_NS * 3 // 2) else _BEAT_SAMPLES


class Wire:
    def __init__(self, chip: "Chip", high: "bool", listener: "Listener") -> "None":
        timebase = chip.timebase
        assert timebase
        assert isinstance(chip.device, SemPulseDevice)
        self._chip = chip
        self._device = chip.device
        self._timebase = timebase
        self._listener = listener
        self._gauges = [Gauge(limit, timebase, "SemPulse", chip) for limit in _LIMITS]
        self._t_su, self._t_hi, self._t_lo, self._t_holda, self._t_holdd = self._gauges
        self._widths = Widths(timebase, chip.board.glitch_ns, self._t_lo.least_legal, self._t_lo.most_legal)
        self._pairing = Pairing(chip, chip.device, listener, self._report, self._t_holda, self._t_holdd)
        self._barely_seen = _barely_seen(timebase)
        self._loses_pulses = False
        self._shutdown_samples = timebase.least_legal(SHUTDOWN_NS)
        self._has_error = False
        self._begin(0, high, chip.board.from_reset)

    def _begin(self, sample: "int", high: "bool", from_reset: "bool") -> "None":
        self._began = sample
        self._from_reset = from_reset
        self._spikes = SpikeFilter(high, self._widths, self._t_holda.most_legal)
        self._high = high
        self._since = sample
        self._last_high = (sample, sample)
        self._timed_out = None  # type: Finding | None
        self._train = None  # type: Train | None
        self._asleep = False
        self._waking = False
        self._run_ended = False
        self._due = NEVER
        if not high:
            self._train = Train(sample, 0)
            self._train.partial = True
            if from_reset:
                self._shut_down(sample)
        self._schedule()

    def pause(self, sample: "int") -> "None":
        """A gap in the recording begins, in which anything may be sent."""
        self.finish(sample)
        self._pairing.lose_step()
        self._device.power = Power.ENABLED
        self._device.forget(sample)
        self._from_reset, self._due = False, NEVER

    def resume(self, sample: "int", high: "bool") -> "None":
        self._begin(sample, high, self._from_reset)

    def edge(self, sample: "int") -> "None":
        if sample >= self._spikes.due:
            self._release()
        self._spikes.add(sample)

    def deadline(self) -> "int | None":
        if self._spikes.held:
            return self._spikes.due
        fade = self._chip.deadline()
        due = self._due if fade is None else min(self._due, fade)
        return None if due == NEVER else due

    def advance(self, sample: "int") -> "None":
        """The line has kept its level up to `sample`."""
        if sample >= self._spikes.due:
            self._release()
        held = self._spikes.held
        self._pass_time(held[0] if held else sample)

    def finish(self, end: "int") -> "None":
        self._release()
        self._pass_time(end)
        if self._high:
            self._close_timeout(self._since, end)
        train = self._train
        start = train.start if train and train.number >= 0 and not train.endless else None
        if train and start is not None:
            stopped = end - self._since > self._t_hi.most_legal or self._pairing.has_stopped(
                train, end - self._since
            )
            if self._overflows(train) or (self._high and stopped):
                train.cut_off = True
                self._end_train(train, end)
        address = self._pairing.cut_run()
        if address or start is not None:
            span = (address.start if address else start or 0, end)
            self._chip.sink.finding(truncated(span, "ends", "a SemPulse write"))
        self._chip.advance(end)

    def stop(self, end: "int", whole: "Wire") -> "None":
        """Bring the chip up to `end`, though the capture goes on. `whole` has seen all of it."""
        self._release()
        self._pass_time(end)
        self._pairing.open_with(whole._pairing.skipped)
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
        return self._spikes.held[0] if self._spikes.held else None

    def gauges(self) -> "list[Gauge]":
        return [gauge for gauge in self._gauges if gauge.used()]

    def _release(self) -> "None":
        edges, stretch = self._spikes.release()
        if stretch:
            if stretch.unsure:
                self._pairing.doubt_counts(_NO_SPIKE_COUNTED)
            for span, width in stretch.noise:
                self._report_glitch(span, width)
                self._mind_the_rate(width)
        for sample in edges:
            if sample >= self._due:
                self._pass_time(sample)
            since, self._since = self._since, sample
            self._high = not self._high
            if not self._high:
                self._fall(since, sample)
            elif self._asleep:
                self._asleep, self._waking = False, True
                self._device.wake(sample)
            else:
                self._rise(since, sample)
            self._schedule()

    def _pass_time(self, sample: "int") -> "None":
        while sample >= self._due:
            due = self._due
            self._pairing.advance(due)
            if not self._high:
                self._shut_down(due)
            elif self._train:
                self._end_train(self._train, due)
            elif not self._run_ended:
                self._end_run(due)
            else:
                self._device.power = Power.STANDBY
                self._listener.level((self._since + self._t_su.least_legal + 1, due), "idle, then standby")
            self._schedule()
        self._pairing.advance(sample)

    def _schedule(self) -> "None":
        if not self._high:
            # No legal pulse is that long, so a capture that starts like this starts in shutdown.
            wait = self._shutdown_samples if self._since > self._began else self._t_lo.most_legal + 1
            self._due = NEVER if self._asleep else self._since + wait
        elif self._train:
            self._due = self._since + max(self._t_holdd.least_legal, 1)
        elif not self._run_ended:
            self._due = self._since + self._t_holda.most_legal + 1
        else:
            self._due = (
                NEVER
                if self._device.power is Power.STANDBY
                else self._since + self._timebase.ceil(_STANDBY_NS)
            )

    def _fall(self, since: "int", sample: "int") -> "None":
        self._last_high = (since, sample)
        if self._train:
            return
        self._close_timeout(since, sample)
        self._train = Train(sample, sample - since)
        self._train.partial = not (
            since > self._began or self._from_reset or sample - since > self._t_hi.most_legal
        )
        self._run_ended = False
        self._device.power = Power.ENABLED

    def _rise(self, since: "int", sample: "int") -> "None":
        train = self._train
        assert train
        if since > self._began:
            self._judge_pulse(rules.T_LO, self._t_lo, (since, sample))
        if train.number >= 0:
            self._judge_pulse(rules.T_HI, self._t_hi, self._last_high)
            high = since - self._last_high[0]
            if high > self._t_hi.most_legal:
                train.damaged = True
            elif high > train.longest_high:
                train.longest_high = high
        elif self._waking:
            self._judge_start_up()
        else:
            self._pairing.held(train.hold_before)
        if train.endless:
            return
        train.number += 1
        train.end = sample
        self._listener.pulse((since, sample), train.number + 1)
        if train.number + 1 == _ENDLESS and not train.damaged:
            train.endless, train.held_until = True, sample
            self._pairing.train(train)
            self._pairing.cut_run()

    def _judge_pulse(self, rule: "Rule", gauge: "Gauge", span: "tuple[int, int]") -> "None":
        length = span[1] - span[0]
        gauge.note(length, length)
        if length > gauge.most_legal:
            too_short_for = "a hold" if gauge is self._t_hi else "a shutdown"
            effect = "That is too short for {}, so the chip is taken to go on counting.".format(too_short_for)
            too_long = breach(rule, gauge, span, length, effect)
            # Two legal levels look like one if the pulse between them is lost.
            self._report(too_long.assuming(_NO_PULSE_LOST if self._loses_pulses else None))
        elif length < gauge.least_legal:
            self._report(
                breach(rule, gauge, span, length, "The chip may miss the pulse; it is counted here.")
            )
        else:
            self._mind_the_rate(length)

    def _mind_the_rate(self, length: "int") -> "None":
        if length <= self._barely_seen:
            self._loses_pulses = True
            self._pairing.doubt_counts(_NO_PULSE_LOST)

    def _judge_start_up(self) -> "None":
        self._waking = False
        gauge, (start, end) = self._t_su, self._last_high
        gauge.note(end - start, end - start)
        self._listener.level((start, min(end, start + gauge.least_legal + 1)), "start-up")
        if end - start < gauge.least_legal:
            effect = "What the chip makes of the pulses up to the next 5 ms of high is not defined."
            self._report(breach(rules.T_SU, gauge, self._last_high, end - start, effect))
            self._pairing.undefined = True

    def _report(self, finding: "Finding") -> "Finding":
        reported = self._chip.report(finding)
        self._has_error = self._has_error or reported.severity == ERROR
        return reported

    def _report_glitch(self, span: "tuple[int, int]", width: "int") -> "None":
        template = "a spike or ringing of {} on SPIF was dropped. The chip may have counted it as a pulse."
        finding = Finding(rules.GLITCH, span, template, self._timebase.text(width))
        self._report(finding.replace(interval=span, measured_s=self._timebase.seconds(width)))

    def _overflows(self, train: "Train") -> "bool":
        """Whether a train is too long already, however it would have gone on."""
        return train.number > (MAX_ADDRESS if self._pairing.expects_address() else MAX_DATA)

    def _end_train(self, train: "Train", sample: "int") -> "None":
        self._train = None
        if not train.endless:
            train.held_until = sample
            self._pairing.train(train)

    def _end_run(self, sample: "int") -> "None":
        self._run_ended = True
        self._timed_out = self._pairing.end_run(sample, "within 5 ms", TIMEOUT_NS / SECOND)

    def _close_timeout(self, start: "int", end: "int") -> "None":
        """How long an address went without data is known only when the high ends."""
        finding, self._timed_out = self._timed_out, None
        if finding:
            self._chip.update(finding, interval=(start, end), measured_s=self._timebase.seconds(end - start))
            if not finding.assumption:
                self._t_holda.note(end - start, end - start)

    def _shut_down(self, sample: "int") -> "None":
        train, start = self._train, self._since
        if train and train.number >= 0 and not train.endless:
            self._cut_by_shutdown(train, start)
            self._pairing.cut_run()
        else:
            self._pairing.end_run(start, "before the shutdown")
        self._train = None
        self._asleep = True
        self._listener.level((start, sample), "shutdown")
        self._device.shut_down((start, sample))

    def _cut_by_shutdown(self, train: "Train", start: "int") -> "None":
        if self._overflows(train):
            self._end_train(train, start)
        elif not (train.partial or train.damaged or self._pairing.undefined):
            held = self._last_high[1] - self._last_high[0]
            self._t_holdd.note(held, held)
            template = (
                "SPIF went low for a shutdown {} after the last pulse, so that write never took effect."
            )
            finding = Finding(rules.T_HOLDD, self._last_high, template, self._timebase.text(held))
            self._report(finding.measuring(self._last_high, self._timebase).replace(limit_s=HOLD_NS / SECOND))
