"""The timing limits of the SemPulse line, and the findings on levels that break them."""

from ..common.ledlint import guesses
from ..common.ledlint.findings import Finding
from ..common.ledlint.limits import Gauge, Limit, breach
from ..common.ledlint.signals import Signal
from ..common.ledlint.timebase import MS, SECOND, US
from . import rules

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence

    from ..common.ledlint.chip import Chip
    from ..common.ledlint.rules import Rule
    from ..common.ledlint.timebase import Span, Timebase
    from .glitches import Glitch

# From the SC644's Electrical Characteristics. The first two bound the lows and the highs within a train.
SHORTEST_NS = 750
LONGEST_NS = 250 * US
HOLD_NS = 500 * US
TIMEOUT_NS = 5 * MS
START_UP_NS = 1 * MS
SHUTDOWN_NS = 10 * MS
STANDBY_NS = 10 * MS

_NO_PULSE_LOST = guesses.doubtful(
    guesses.LOST_EDGES,
    "the analyzer missed no pulse between two samples",
    "some pulses are hardly wider than a sample, so the sample rate is low enough to miss one",
    "a capture at a higher sample rate",
)
# Where a sample is about as long as a whole legal period, the two beat, and make levels of up to this length.
_BEAT_SAMPLES = 3


def _barely_seen(timebase: "Timebase") -> "int":
    """A level of at most this many samples suggests that others fell between two samples."""
    if not timebase.doubt or timebase.floor(SHORTEST_NS):
        return 0
    return 1 if timebase.floor(SHORTEST_NS * 3 // 2) else _BEAT_SAMPLES


class SpifTiming:
    """Measures the levels of one line, with a gauge for each limit, and reports those that break it."""

    def __init__(self, chip: "Chip", timebase: "Timebase", report: "Callable[[Finding], object]") -> "None":
        def gauge(rule: "Rule", what: "str", min_ns: "int", max_ns: "int | None" = None) -> "Gauge":
            return Gauge(Limit(rule.id, what, min_ns, max_ns), timebase, "SemPulse", chip)

        self.start_up = gauge(rules.T_SU, "start-up time", START_UP_NS)
        self.high = gauge(rules.T_HI, "SPIF high time", SHORTEST_NS, LONGEST_NS)
        self.low = gauge(rules.T_LO, "SPIF low time", SHORTEST_NS, LONGEST_NS)
        self.address_hold = gauge(rules.T_HOLDA, "address hold time", HOLD_NS, TIMEOUT_NS)
        self.data_hold = gauge(rules.T_HOLDD, "data hold time", HOLD_NS)
        # The count of every train from now on rests on this assumption.
        self.counts_doubted = Signal()  # type: Signal[[guesses.Guess]]
        self._chip = chip
        self._timebase = timebase
        self._report = report
        self._barely_seen = _barely_seen(timebase)
        self._may_lose_pulses = False
        # A level in this range of lengths is legal, well seen, and too short to be a hold.
        self._least_clean = max(self.low.least_legal, self._barely_seen + 1)
        self._most_clean = min(self.low.most_legal, self.data_hold.least_legal - 1)

    def used_gauges(self) -> "list[Gauge]":
        gauges = self.start_up, self.high, self.low, self.address_hold, self.data_hold
        return [gauge for gauge in gauges if gauge.used()]

    def pass_if_clean(self, lows: "Sequence[int]", highs: "Sequence[int]") -> "bool":
        """Measures the levels of many pulses at once, if none needs judging. Their lengths come sorted."""
        least, most = self._least_clean, self._most_clean
        if lows[0] < least or highs[0] < least or lows[-1] > most or highs[-1] > most:
            return False
        self.low.note(lows[0], lows[-1])
        self.high.note(highs[0], highs[-1])
        return True

    def judge_low(self, low: "Span") -> "None":
        self._judge(rules.T_LO, self.low, low, "a shutdown")

    def judge_high(self, high: "Span") -> "None":
        self._judge(rules.T_HI, self.high, high, "a hold")

    def judge_start_up(self, high: "Span") -> "bool":
        """Returns whether the high between a shutdown and the first pulse was long enough."""
        length = high[1] - high[0]
        self.start_up.note(length, length)
        if length >= self.start_up.least_legal:
            return True
        effect = "Until SPIF next stays high for 5 ms, it is not defined how the chip interprets the pulses."
        self._report(breach(rules.T_SU, self.start_up, high, length, effect))
        return False

    def report_hold_cut_by_shutdown(self, hold: "Span") -> "None":
        length = hold[1] - hold[0]
        self.data_hold.note(length, length)
        template = "SPIF went low for a shutdown {} after the last pulse, so that write never took effect."
        finding = Finding(
            rules.T_HOLDD, hold, template, self._timebase.text(length), limit_s=HOLD_NS / SECOND
        )
        self._report(finding.measuring(hold, self._timebase))

    def report_glitch(self, glitch: "Glitch") -> "None":
        template = (
            "a spike or ringing of {} on SPIF was filtered out. The chip may have counted it as a pulse."
        )
        finding = Finding(rules.GLITCH, glitch.span, template, self._timebase.text(glitch.width))
        self._report(finding.replace(interval=glitch.span, measured_s=self._timebase.seconds(glitch.width)))
        self._doubt_counts_if_barely_seen(glitch.width)

    def measure_time_out(self, reported: "Finding", high: "Span") -> "None":
        """Adds to the finding on an address without data how long it waited, which is known only now."""
        length = high[1] - high[0]
        self._chip.update(reported, interval=high, measured_s=self._timebase.seconds(length))
        if not reported.assumption:
            self.address_hold.note(length, length)

    def _judge(self, rule: "Rule", gauge: "Gauge", span: "Span", next_longer_level: "str") -> "None":
        length = span[1] - span[0]
        gauge.note(length, length)
        if length > gauge.most_legal:
            effect = "That is too short for {}, so ledlint takes it that the chip keeps counting pulses."
            too_long = breach(rule, gauge, span, length, effect.format(next_longer_level))
            # Two legal levels look like one if the pulse between them is lost.
            self._report(too_long.assuming(_NO_PULSE_LOST if self._may_lose_pulses else None))
        elif length < gauge.least_legal:
            self._report(breach(rule, gauge, span, length, "The chip may miss the pulse; ledlint counts it."))
        else:
            self._doubt_counts_if_barely_seen(length)

    def _doubt_counts_if_barely_seen(self, length: "int") -> "None":
        if length <= self._barely_seen:
            self._may_lose_pulses = True
            self.counts_doubted.emit(_NO_PULSE_LOST)
