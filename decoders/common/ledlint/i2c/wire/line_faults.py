"""What happens to SCL and SDA besides messages: noise, hangs, and loss of power.

The spike filter and the framer see these first. Each is told once it is known which message it lies in.
"""

from bisect import bisect_right
from heapq import heappop, heappush
from itertools import count

from ... import rules
from ...findings import Finding
from ...timebase import MS
from ..message import LEAD_IN_CLOCKS, SCL, SDA

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ...chip import Sink
    from ...timebase import Timebase
    from ..message import Message

    Span = tuple[int, int]

_NAMES = {SCL: "SCL", SDA: "SDA"}
_STUCK_NS = 100 * MS
# At a rate too low for I2C, the rate is wrong or the bus is clocked by hand, and every phase is that long.
_STUCK_SAMPLES = 1000
_NEVER = 2**62
# By the levels of the lines: which are low, and what to do.
_HANGS = {
    SCL: (
        "SDA stays low, with SCL high,",
        "A device is left in a byte: clock SCL until SDA rises, then send STOP.",
    ),
    SDA: (
        "SCL stays low, with SDA high,",
        "The master has halted, or a device stretches the clock; no clocking can free that, so reset it.",
    ),
    0: (
        "SCL and SDA stay low, from inside a transfer,",
        "The master has halted, a device stretches the clock, or the supply failed.",
    ),
}


def _hang(levels: "int", span: "Span", timebase: "Timebase", is_last: "bool") -> "Finding":
    what, cure = _HANGS[levels]
    length = timebase.text(span[1] - span[0])
    if is_last:
        length = "the last {} of the capture".format(length)
    template = "{} for {}{at_worst}. {}"
    finding = Finding(
        rules.STUCK_LOW, span, template, what, length, cure, subject=levels, excess=span[1] - span[0]
    )
    return finding.measuring(span, timebase)


class LineFaults:
    def __init__(
        self, timebase: "Timebase | None", sink: "Sink", power_lost: "Callable[[int], None]"
    ) -> "None":
        # The least rest, with a line low, that `rest` wants to hear of.
        self.long_rest = max(timebase.floor(_STUCK_NS), _STUCK_SAMPLES) if timebase else _NEVER
        # A heap, by the sample at which each began.
        self.waiting = []  # type: list[tuple[int, int, Callable[[Message | None], bool]]]
        self._order = count()
        self._after_repeated_start = False
        self._timebase = timebase
        self._sink = sink
        self._power_lost = power_lost

    def glitch(self, line: "int", span: "Span", times: "int" = 1) -> "None":
        template = "a spike of {} on " + _NAMES[line] + " was dropped."
        self._plain(self._measured(rules.GLITCH, span, template, line), times)

    def early_data(self, span: "Span", times: "int" = 1) -> "None":
        template = (
            "SDA changes {} before SCL falls. That is read as data, though a chip may see a START or STOP."
        )
        self._plain(self._measured(rules.EARLY_DATA, span, template), times)

    def spike(self, line: "int", span: "Span") -> "None":
        def tell(message: "Message | None") -> "bool":
            effect = (
                "a clock, and so take other bytes than" if line == SCL else "a START or STOP, and so miss"
            )
            template = "a lone spike of {} on " + _NAMES[line] + " is too wide for a chip's input filter. "
            finding = self._measured(rules.SPIKE, span, template + "It fell between transfers.", line)
            if message is None or message.address is None:
                finding.severity = rules.WARNING
            else:
                template += "The chip will see " + effect + " those that the master sent, which are shown."
                finding = self._measured(rules.SPIKE, span, template, line)
                finding.address = message.address
            if not (message and message.high_speed):
                self._sink.finding(finding)
            return False

        self._keep(span, tell)

    def rest(self, levels: "int", span: "Span", is_last: "bool" = False) -> "None":
        """Both lines keep these levels for at least `long_rest`."""

        def tell(message: "Message | None") -> "bool":
            assert self._timebase
            # As a supply falls, SDA may go first, which looks like a START.
            clocks = bisect_right(message.clocks, span[0]) if message else 0
            if levels or clocks >= LEAD_IN_CLOCKS or (message and self._after_repeated_start):
                self._sink.finding(_hang(levels, span, self._timebase, is_last))
            else:
                template = (
                    "SCL and SDA are low for {}, as with the supply off; no chip's state is known after it."
                )
                self._sink.finding(self._measured(rules.POWER_LOSS, span, template))
                self._power_lost(span[0])
            return True

        if levels != SCL | SDA:
            self._keep(span, tell)

    def tell(self, until: "int", message: "Message | None" = None, repeated: "bool" = False) -> "bool":
        """Tells of all before `until`. Returns whether the message hung, which explains a broken end."""
        hung, self._after_repeated_start = False, repeated
        while self.waiting and self.waiting[0][0] < until:
            start, _, tell = heappop(self.waiting)
            inside = message if message and start >= message.start else None
            if tell(inside) and inside:
                hung = True
        return hung

    def _keep(self, span: "Span", tell: "Callable[[Message | None], bool]") -> "None":
        heappush(self.waiting, (span[0], next(self._order), tell))

    def _plain(self, finding: "Finding", times: "int") -> "None":
        def tell(message: "Message | None") -> "bool":
            self._sink.finding(finding)
            return False

        finding.count = times
        self._keep((finding.start, finding.end), tell)

    def _measured(
        self, rule: "rules.Rule", span: "Span", template: "str", subject: "object" = None
    ) -> "Finding":
        assert self._timebase
        finding = Finding(rule, span, template, self._timebase.text(span[1] - span[0]))
        finding.subject = subject
        finding.measure(span, self._timebase)
        return finding
