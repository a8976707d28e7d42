"""Faults of SCL and SDA themselves: glitches, spikes, early data, a line stuck low, and loss of power.

The spike filter and the framer notice a fault before the message around it has ended, but what the fault
means depends on that message. So each fault waits here as a record. When a message ends, or the bus is known
to be idle, the bus calls `report_before`, and the records up to then become findings, in the order of time.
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
    from typing import Any  # novermin

    from ...chip import Sink
    from ...timebase import Span, Timebase
    from ..message import Message

_LINE_NAMES = {SCL: "SCL", SDA: "SDA"}
# A line is stuck if it stays low for this long.
_STUCK_NS = 100 * MS
# At a rate too low for I2C, the rate is wrong or the bus is clocked by hand, and every phase is that long.
_STUCK_SAMPLES = 1000
_NEVER = 2**62

# What is stuck, and what to do about it. The key is the mask of the lines that are high.
_STUCK_TEXTS = {
    SCL: (
        "SDA stays low, with SCL high,",
        "A device is stuck in the middle of a byte: clock SCL until SDA rises, then send STOP.",
    ),
    SDA: (
        "SCL stays low, with SDA high,",
        "The master has halted, or a device stretches the clock. Extra clock pulses cannot free SCL, so "
        "reset whichever holds it.",
    ),
    0: (
        "SCL and SDA stay low, from inside a transfer,",
        "The master has halted, a device stretches the clock, or the supply failed.",
    ),
}
# What a chip makes of a spike on each line.
_SPIKE_EFFECTS = {
    SCL: "an extra clock, and so receive bytes that differ from those",
    SDA: "a START or STOP, and so miss the bytes",
}


class _Spike:
    """A pulse of noise that is too wide for a chip's input filter."""

    def __init__(self, line: "int", span: "Span") -> "None":
        self.line = line
        self.span = span


class _Stall:
    """A long time in which neither line changes and at least one is low."""

    def __init__(self, levels: "int", span: "Span", ends_capture: "bool") -> "None":
        self.levels = levels
        self.span = span
        self.ends_capture = ends_capture

    def is_power_loss(self, message: "Message | None", after_repeated_start: "bool") -> "bool":
        """Both lines low mean that the supply is off, unless a transfer was clearly under way."""
        if self.levels:
            return False
        if message is None:
            return True
        # As a supply falls, SDA may go first, which looks like a START. So a message alone proves nothing.
        return not after_repeated_start and bisect_right(message.clocks, self.span[0]) < LEAD_IN_CLOCKS


class LineFaults:
    """Collects the faults of one bus's lines, and reports each once the message around it is known.

    `power_lost` is called with the sample at which the supply seems to have gone.
    """

    def __init__(
        self, timebase: "Timebase | None", sink: "Sink", power_lost: "Callable[[int], None]"
    ) -> "None":
        # A framer calls `stall` when neither line has changed for this many samples.
        self.shortest_stall = max(timebase.floor(_STUCK_NS), _STUCK_SAMPLES) if timebase else _NEVER
        # A heap of (first sample, order of arrival, record). A fault that means the same in any message
        # waits as its finding.
        self.waiting = []  # type: list[tuple[int, int, Finding | _Spike | _Stall]]
        self._arrivals = count()
        self._timebase = timebase
        self._sink = sink
        self._power_lost = power_lost

    def glitch(self, line: "int", span: "Span", times: "int" = 1) -> "None":
        """Notes a pulse so narrow that a chip's input filter drops it. `span` is the first of `times`."""
        template = "a spike of {} on " + _LINE_NAMES[line] + " was filtered out."
        self._queue(span, self._finding(rules.GLITCH, span, template, subject=line, count=times))

    def early_data(self, span: "Span", times: "int" = 1) -> "None":
        """Notes that SDA changed just before SCL fell. `span` is from the one edge to the other."""
        template = (
            "SDA changes {} before SCL falls. ledlint reads that as data, but a chip may see a START or STOP."
        )
        self._queue(span, self._finding(rules.EARLY_DATA, span, template, count=times))

    def spike(self, line: "int", span: "Span") -> "None":
        """Notes a pulse of noise that a chip's input filter lets through."""
        self._queue(span, _Spike(line, span))

    def stall(self, levels: "int", span: "Span", ends_capture: "bool" = False) -> "None":
        """Notes that the lines kept these levels for `shortest_stall` or longer. Both high is an idle bus."""
        if levels != SCL | SDA:
            self._queue(span, _Stall(levels, span, ends_capture))

    def report_before(
        self, until: "int", message: "Message | None" = None, after_repeated_start: "bool" = False
    ) -> "bool":
        """Reports the faults that begin before `until`. `message` is the one that ends there, if any.

        Returns whether the bus stalled inside that message, which explains a broken end.
        """
        message_stalled = False
        while self.waiting and self.waiting[0][0] < until:
            start, _, fault = heappop(self.waiting)
            around = message if message and start >= message.start else None
            if isinstance(fault, _Spike):
                self._report_spike(fault, around)
            elif isinstance(fault, _Stall):
                self._report_stall(fault, around, after_repeated_start)
                message_stalled = message_stalled or around is not None
            else:
                self._sink.finding(fault)
        return message_stalled

    def _queue(self, span: "Span", fault: "Finding | _Spike | _Stall") -> "None":
        heappush(self.waiting, (span[0], next(self._arrivals), fault))

    def _report_spike(self, spike: "_Spike", message: "Message | None") -> "None":
        if message and message.high_speed:
            # In High-speed mode, pulses this narrow are the signal.
            return
        address = message.address if message else None
        if address is None:
            severity, effect = rules.WARNING, "It fell between transfers."
        else:
            severity = rules.SPIKE.severity
            template = "The chip will see {} that the master sent. ledlint shows the bytes as they were sent."
            effect = template.format(_SPIKE_EFFECTS[spike.line])
        cause = (
            "a lone spike of {} on " + _LINE_NAMES[spike.line] + " is too wide for a chip's input filter. "
        )
        self._sink.finding(
            self._finding(
                rules.SPIKE,
                spike.span,
                cause + effect,
                subject=spike.line,
                address=address,
                severity=severity,
            )
        )

    def _report_stall(
        self, stall: "_Stall", message: "Message | None", after_repeated_start: "bool"
    ) -> "None":
        start, end = stall.span
        if stall.is_power_loss(message, after_repeated_start):
            template = (
                "SCL and SDA are low for {}, as if the supply were off. Afterwards the chips' state is "
                "unknown."
            )
            self._sink.finding(self._finding(rules.POWER_LOSS, stall.span, template))
            self._power_lost(start)
            return
        what, cure = _STUCK_TEXTS[stall.levels]
        length = "the last {} of the capture" if stall.ends_capture else "{}"
        template = what + " for " + length + "{at_worst}. " + cure
        self._sink.finding(
            self._finding(rules.STUCK_LOW, stall.span, template, subject=stall.levels, excess=end - start)
        )

    def _finding(self, rule: "rules.Rule", span: "Span", template: "str", **details: "Any") -> "Finding":
        """Makes a finding that measures the length of `span`, and shows it at the `{}` of its template."""
        assert self._timebase
        length = self._timebase.text(span[1] - span[0])
        return Finding(rule, span, template, length, **details).measuring(span, self._timebase)
