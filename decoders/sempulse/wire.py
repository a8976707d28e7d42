"""The SemPulse wire: from edges to pulse trains, holds, shutdown and their timing.

The line idles high. A high of 500 us ends a train, one of more than 5 ms ends a run of writes, and a low of
10 ms is shutdown. A high is judged only at the next rise, since until then the low may become a shutdown.
"""

from ..common.ledlint.chip import truncated
from ..common.ledlint.events import Finding
from ..common.ledlint.limits import Breach, Gauge, Limit
from ..common.ledlint.timebase import MS, SECOND, US
from . import rules
from .trains import Pairing, Train

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..common.ledlint.rules import Rule
    from .chip import SemPulseChip
    from .trains import Write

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
_NEVER = 2**62


class Listener:
    """Hears of the wire as it is decoded."""

    def pulse(self, span: "tuple[int, int]", count: "int") -> "None":
        pass

    def train(self, train: "Train", role: "str", held_until: "int") -> "None":
        """`role` is address, data, or partial for a train that began before the capture."""

    def level(self, span: "tuple[int, int]", meaning: "str") -> "None":
        """A long level: shutdown, start-up or standby."""

    def write(self, write: "Write") -> "None":
        pass


class Wire:
    def __init__(self, chip: "SemPulseChip", high: "bool", listener: "Listener") -> "None":
        timebase = chip.timebase
        assert timebase
        self._chip = chip
        self._timebase = timebase
        self._listener = listener
        self._gauges = [Gauge(limit, timebase, "SemPulse", chip) for limit in _LIMITS]
        self._t_su, self._t_hi, self._t_lo, self._t_holda, self._t_holdd = self._gauges
        self._pairing = Pairing(chip, in_step=chip.board.from_reset)
        self._may_lose_pulses = timebase.floor(SHORTEST_NS) == 0
        self._shutdown_samples = timebase.least_legal(SHUTDOWN_NS)
        self._high = high
        self._since = 0
        self._last_high = (0, 0)
        # The gauge of the present or last high, if it is neither within a train nor idle.
        self._hold = None  # type: Gauge | None
        self._timed_out = None  # type: Finding | None
        self._train = None if high else Train(0, 0)  # type: Train | None
        self._partial = not high
        self._asleep = False
        self._run_ended = False
        self.pulses = 0
        self._due = _NEVER
        if not high and chip.board.from_reset:
            self._shut_down(0)
        self._schedule()

    def edge(self, sample: "int") -> "None":
        if sample >= self._due:
            self.advance(sample)
        since, self._since = self._since, sample
        self._high = not self._high
        if not self._high:
            self._fall(since, sample)
        elif self._asleep:
            self._asleep, self._hold = False, self._t_su
            self._chip.wake(sample)
        else:
            self._rise(since, sample)
        self._schedule()

    def deadline(self) -> "int | None":
        fade = self._chip.deadline()
        due = self._due if fade is None else min(self._due, fade)
        return None if due == _NEVER else due

    def advance(self, sample: "int") -> "None":
        """The line has kept its level up to `sample`."""
        while sample >= self._due:
            due = self._due
            self._chip.advance(due)
            if not self._high:
                self._shut_down(due)
            elif self._train:
                self._end_train(self._train, due)
            elif not self._run_ended:
                self._end_run(due)
            else:
                self._chip.standby = True
                self._listener.level((self._since + self._t_su.least_legal + 1, due), "idle, then standby")
            self._schedule()
        self._chip.advance(sample)

    def finish(self, end: "int") -> "None":
        self.advance(end)
        if self._high:
            self._close_timeout(self._since, end)
        if (self._train and self._train.number >= 0) or self._pairing.address:
            self._truncated((self.unsettled_since() or 0, end), "ends")

    def unsettled_since(self) -> "int | None":
        """The start of a write that is still under way."""
        train = self._pairing.address or self._train
        return train.start if train else None

    def gauges(self) -> "list[Gauge]":
        return [gauge for gauge in self._gauges if gauge.used()]

    def _schedule(self) -> "None":
        if not self._high:
            # No legal pulse is that long, so a capture that starts like this starts in shutdown.
            wait = self._shutdown_samples if self._since else self._t_lo.most_legal + 1
            self._due = _NEVER if self._asleep else self._since + wait
        elif self._train:
            self._due = self._since + max(self._t_holdd.least_legal, 1)
        elif not self._run_ended:
            self._due = self._since + self._t_holda.most_legal + 1
        else:
            self._due = _NEVER if self._chip.standby else self._since + self._timebase.ceil(_STANDBY_NS)

    def _fall(self, since: "int", sample: "int") -> "None":
        self._last_high = (since, sample)
        if self._train:
            return
        self._close_timeout(since, sample)
        self._train = Train(sample, sample - since)
        self._partial = not (since or self._chip.board.from_reset or sample > self._t_hi.most_legal)
        self._run_ended = self._chip.standby = False

    def _rise(self, since: "int", sample: "int") -> "None":
        train = self._train
        assert train
        if train.number >= 0:
            self._judge_pulse(rules.T_HI, self._t_hi, self._last_high)
        elif self._hold:
            self._judge_hold(self._hold)
        if since:
            self._judge_pulse(rules.T_LO, self._t_lo, (since, sample))
        train.number += 1
        train.end = sample
        self.pulses += 1
        self._listener.pulse((since, sample), train.number + 1)

    def _judge_pulse(self, rule: "Rule", gauge: "Gauge", span: "tuple[int, int]") -> "None":
        length = span[1] - span[0]
        gauge.note(length, length)
        if length > gauge.most_legal:
            too_short_for = "a hold" if gauge is self._t_hi else "a shutdown"
            effect = "That is too short for {}, so the chip is taken to go on counting.".format(too_short_for)
            self._breach(Breach(rule, gauge, span, length, effect))
            self._pairing.excused = self._pairing.excused or gauge is self._t_hi
        elif length < gauge.least_legal:
            self._breach(
                Breach(rule, gauge, span, length, "The chip may miss the pulse; it is counted here.")
            )
        elif length == 1 and self._may_lose_pulses:
            self._pairing.doubt = _NO_PULSE_LOST

    def _judge_hold(self, gauge: "Gauge") -> "None":
        self._hold = None
        start, end = self._last_high
        gauge.note(end - start, end - start)
        if gauge is not self._t_su:
            return
        self._listener.level((start, min(end, start + gauge.least_legal + 1)), "start-up")
        if end - start < gauge.least_legal:
            effect = "What the chip makes of the pulses up to the next 5 ms of high is not defined."
            self._breach(Breach(rules.T_SU, gauge, self._last_high, end - start, effect))
            self._pairing.excused = self._pairing.undefined = True

    def _breach(self, breach: "Breach") -> "None":
        self._chip.report(breach, subject=breach.subject)

    def _end_train(self, train: "Train", sample: "int") -> "None":
        self._train = None
        if self._partial:
            self._partial = False
            self._listener.train(train, "partial", sample)
            self._truncated((train.start, train.end), "starts")
            return
        role = "data" if self._pairing.address else "address"
        write = self._pairing.train(train, sample)
        self._hold = self._t_holda if self._pairing.address else self._t_holdd
        if write:
            self._chip.write(write)
            self._listener.write(write)
        self._listener.train(train, role, sample)

    def _end_run(self, sample: "int") -> "None":
        self._run_ended = True
        if self._hold is self._t_holda:
            self._hold = None
        self._timed_out = self._pairing.end_run(sample, "within 5 ms")
        if self._timed_out:
            self._timed_out.limit_s = TIMEOUT_NS / SECOND

    def _close_timeout(self, start: "int", end: "int") -> "None":
        """How long an address went without data is known only when the high ends."""
        finding, self._timed_out = self._timed_out, None
        if finding:
            finding.measure((start, end), self._timebase)
            if not finding.assumption:
                self._t_holda.note(end - start, end - start)

    def _shut_down(self, sample: "int") -> "None":
        train, start = self._train, self._since
        if train and train.number >= 0 and not self._partial and not self._pairing.excused:
            held = self._last_high[1] - self._last_high[0]
            self._t_holdd.note(held, held)
            template = (
                "SPIF went low for a shutdown {} after the last pulse, so that write never took effect."
            )
            finding = Finding(rules.T_HOLDD, self._last_high, template, self._timebase.text(held))
            finding.measure(self._last_high, self._timebase)
            finding.limit_s = HOLD_NS / SECOND
            self._chip.report(finding)
            self._pairing.excused = True
        self._pairing.end_run(start, "before the shutdown")
        self._train = self._hold = None
        self._asleep, self._partial = True, False
        self._listener.level((start, sample), "shutdown")
        self._chip.shut_down((start, sample))

    def _truncated(self, span: "tuple[int, int]", side: "str") -> "None":
        self._chip.sink.finding(truncated(span, side, "a SemPulse write"))
