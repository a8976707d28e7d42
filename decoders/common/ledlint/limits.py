"""Timing limits, the gauges that measure a capture against them, and the findings that result."""

from . import rules
from .findings import Finding
from .timebase import SECOND
from .units import duration, frequency

TYPE_CHECKING = False
if TYPE_CHECKING:
    from .chip import Chip
    from .guesses import Guess
    from .timebase import Span, Timebase

PASS = "pass"
FAIL = "fail"
# The interval is so close to its limit that, at this sample rate, it may lie on either side.
UNRESOLVED = "unresolved"

_NEVER = 2**62


class Limit:
    """One line of a timing table.

    `key` is the ID of its rule, or an ID of the same form if it has no rule. `what` names the interval.
    """

    def __init__(
        self, key: "str", what: "str", min_ns: "int | None" = None, max_ns: "int | None" = None
    ) -> "None":
        self.key = key
        self.what = what
        self.min_ns = min_ns
        self.max_ns = max_ns


class Gauge:
    """Keeps the shortest and the longest interval seen for one limit, in samples.

    `table` names the table that the limit is from. `chip` is None for the other devices on the bus.
    """

    def __init__(self, limit: "Limit", timebase: "Timebase", table: "str", chip: "Chip | None") -> "None":
        self.limit = limit
        self.timebase = timebase
        self.table = table
        self.chip = chip
        self.least_legal = timebase.least_legal(limit.min_ns) if limit.min_ns else 0
        self.most_legal = timebase.most_legal(limit.max_ns) if limit.max_ns else _NEVER
        self.least = _NEVER  # type: float
        self.greatest = -1  # type: float
        # A doubtful guess that leaves the limit unresolved, however high the sample rate.
        self.blind_spot = None  # type: Guess | None

    def note(self, least: "float", greatest: "float") -> "None":
        """Takes the shortest and the longest of some further intervals."""
        if least < self.least:
            self.least = least
        if greatest > self.greatest:
            self.greatest = greatest

    def used(self) -> "bool":
        """Whether any interval has been measured."""
        return self.greatest >= 0

    def verdict(self) -> "str | None":
        """Returns PASS, FAIL or UNRESOLVED, or None for an interval that is measured but has no limit."""
        min_ns, max_ns = self.limit.min_ns, self.limit.max_ns
        if not (min_ns or max_ns):
            return None
        if self.least < self.least_legal or self.greatest > self.most_legal:
            return FAIL
        if min_ns and self.least - self.timebase.doubt < self.timebase.ceil(min_ns):
            return UNRESOLVED
        if max_ns and self.greatest + self.timebase.doubt > self.timebase.floor(max_ns):
            return UNRESOLVED
        return PASS

    def hiding_guess(self) -> "Guess | None":
        """Returns the guess at the sample rate, if the limit is unresolved but exact times would break it."""
        guess, tightest = self.timebase.guess, self.tightest()
        if not (guess and tightest and self.timebase.other_doubt == 0 and self.verdict() == UNRESOLVED):
            return None
        return guess._replace(may_hide=self.limit.key) if round(tightest[0] * SECOND, 3) < 0 else None

    def tightest(self) -> "tuple[float, float] | None":
        """Returns the smallest margin and its limit, in seconds. A negative margin is beyond the limit."""
        margins = []
        if self.limit.min_ns:
            minimum = self.limit.min_ns / SECOND
            margins.append((self.timebase.seconds(self.least) - minimum, minimum))
        if self.limit.max_ns:
            maximum = self.limit.max_ns / SECOND
            margins.append((maximum - self.timebase.seconds(self.greatest), maximum))
        return min(margins) if margins else None


def breach(rule: "rules.Rule", gauge: "Gauge", first: "Span", worst: "int", effect: "str" = "") -> "Finding":
    """The finding for intervals beyond a limit: the span of the `first`, and the length of the `worst`."""
    is_too_short = worst < gauge.least_legal
    measured_s = gauge.timebase.seconds(worst)
    limit_s = ((gauge.limit.min_ns if is_too_short else gauge.limit.max_ns) or 0) / SECOND
    shown = [duration(each) for each in (measured_s, limit_s)]
    if rule is rules.F_SCL:
        shown = ["{} ({})".format(duration(each), frequency(1 / each)) for each in (measured_s, limit_s)]
    finding = Finding(
        rule,
        first,
        "{} is {}{at_worst}; the {} {} is {}.",
        gauge.limit.what,
        shown[0],
        gauge.table,
        "minimum" if is_too_short else "maximum",
        shown[1],
        subject=(gauge.table, is_too_short),
        excess=abs(measured_s - limit_s),
        interval=first,
        measured_s=measured_s,
        limit_s=limit_s,
        consequence=effect,
    )
    is_within_doubt = finding.excess < gauge.timebase.seconds(gauge.timebase.other_doubt)
    return finding.assuming(gauge.timebase.guess if is_within_doubt else None)


def undersampled(gauges: "list[Gauge]", end: "int") -> "Finding | None":
    """Returns the note that the sample rate leaves some limits unresolved, with a rate that would do.

    The limits of other devices count only on a bus without a chip.
    """
    ours = [gauge for gauge in gauges if gauge.chip] or gauges
    unresolved = [gauge for gauge in ours if gauge.verdict() == UNRESOLVED and not gauge.blind_spot]
    if not unresolved:
        return None
    rate = unresolved[0].timebase.rate
    needed, on_limit = 2 * rate, False
    for gauge in unresolved:
        margin, limit = gauge.tightest() or (0.0, 0.0)
        if abs(margin) < limit / 100:
            margin, on_limit = limit / 100, True
        needed = max(needed, 2 / abs(margin))
    return Finding(
        rules.UNDERSAMPLED,
        (end, end),
        "at a sample rate of {}, these limits are unresolved (too close to judge): {}. Sampling at about {} "
        "would resolve them{}.",
        frequency(rate),
        ", ".join(sorted({gauge.limit.key for gauge in unresolved})),
        frequency(_round_up(needed)),
        ", unless the timing is within 1% of the limit" if on_limit else "",
    )


def _round_up(rate: "float") -> "float":
    """Rounds up to 1, 2 or 5 times a power of ten, as analysers' rates are."""
    steps = (digit * 10**power for power in range(20) for digit in (1, 2, 5))
    return next((step for step in steps if step >= rate * 0.999), rate)
