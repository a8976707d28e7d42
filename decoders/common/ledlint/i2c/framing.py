"""The checks of how messages are framed: broken bytes, a capture that cuts a transfer, lost edges and bus
clears.
"""

from .. import guesses, rules
from ..findings import Finding, truncated
from ..timebase import SECOND
from ..units import counted, frequency
from .message import CLOCKS_PER_BYTE, LEAD_IN_CLOCKS, STOP
from .speeds import FAST_MODE, FAST_MODE_PLUS, SPEEDS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..chip import Sink
    from ..timebase import Timebase
    from .chip import I2cChip
    from .message import Message
    from .speeds import TimingTable

# So many clocks outside a message can have held a byte.
_LOST_MESSAGE_CLOCKS = 8
# Nine clocks with no START free a device that holds SDA low. A STOP after them takes one more.
_BUS_CLEAR_CLOCKS = (9, 10)
# In a bus clear, the device lets go of SDA, and the master pulls it low for the STOP.
_BUS_CLEAR_DATA_EDGES = 2
# A bus clear may stop as soon as SDA is free, or be done twice. Fewer clocks are noise, and more are traffic.
_CLOCKS_OF_ANY_BUS_CLEAR = range(5, 21)
# A loop in firmware makes even clocks, but for the one of its STOP. A line that chatters as its supply
# rises does not.
_UNEVENNESS = 1.25
# With a period of so few samples, the analyzer can lose a clock.
_SHORT_PERIOD_SAMPLES = 3
_NOTHING_LOST = guesses.doubtful(
    guesses.LOST_EDGES,
    "the analyzer missed no edge between two samples",
    "the sample rate is low enough to miss one, and some messages are broken as a missed edge would break "
    "them",
    "a capture at a higher sample rate",
)


class FramingCheck:
    """`timebase` is None unless the messages were framed from samples at a known rate."""

    def __init__(self, timebase: "Timebase | None", sink: "Sink") -> "None":
        self._timebase = timebase
        self._sink = sink
        # Whether some message looks as if the analyzer had lost one of its edges.
        self._seems_to_lose_edges = False
        # The rises of SCL outside messages that last followed each other faster than Fast-mode allows.
        self._fast_clocks = []  # type: list[int]

    def lead_in(self, clocks: "int", data_edges: "int", until: "int") -> "None":
        is_bus_clear = clocks in _BUS_CLEAR_CLOCKS and data_edges <= _BUS_CLEAR_DATA_EDGES
        if is_bus_clear:
            self.judge_bus_clear(())
        self._fast_clocks = []
        if clocks >= LEAD_IN_CLOCKS and not is_bus_clear:
            self._sink.finding(truncated((0, until), "starts", "an I2C transfer"))

    def idle_clocks(self, rises: "Sequence[int]", chips: "Sequence[I2cChip]") -> "None":
        """Takes the rises of SCL outside any message."""
        shortest_legal = self._timebase.least_legal(FAST_MODE.period) if self._timebase else 0
        for rise in rises:
            if self._fast_clocks and rise - self._fast_clocks[-1] >= shortest_legal:
                self.judge_bus_clear(chips)
            # Of a longer run, only its being too long matters.
            self._fast_clocks[_CLOCKS_OF_ANY_BUS_CLEAR.stop :] = [rise]

    def judge_bus_clear(self, chips: "Sequence[I2cChip]") -> "None":
        """The clocks outside a message are over."""
        clocks, self._fast_clocks = self._fast_clocks, []
        if not self._timebase or len(clocks) not in _CLOCKS_OF_ANY_BUS_CLEAR:
            return
        lengths = sorted(b - a for a, b in zip(clocks, clocks[1:]))
        # Chatter that is faster than the analyzer looks even, at two or three samples a period.
        if lengths[0] <= _SHORT_PERIOD_SAMPLES or lengths[-2] > _UNEVENNESS * lengths[0] + 1:
            return
        tables = [chip.timing_table() or FAST_MODE_PLUS for chip in chips if chip.present]
        table = max(tables + [FAST_MODE_PLUS], key=lambda each: each.period)
        periods, span = len(clocks) - 1, (clocks[0], clocks[-1])
        if span[1] - span[0] < self._timebase.least_legal(periods * table.period):
            period_s = self._timebase.seconds(span[1] - span[0]) / periods
            template = "{} clock pulses without a START (a bus clear) come at {}; the {} maximum is {}."
            facts = (len(clocks), frequency(1 / period_s), table.name, frequency(SECOND / table.period))
            finding = Finding(rules.FAST_BUS_CLEAR, span, template, *facts)
            self._sink.finding(finding.replace(measured_s=period_s, limit_s=table.period / SECOND))

    def last_message(self, message: "Message") -> "bool":
        """The capture ends before this message does. Returns whether any of it had been sent."""
        has_begun = bool(message.octets or len(message.clocks))
        if has_begun:
            self._sink.finding(truncated((message.start, message.end), "ends", "an I2C transfer"))
        return has_begun

    def malformed(self, message: "Message", chips: "Sequence[I2cChip]") -> "None":
        """The message ends inside a byte, or clocks came before its START."""
        bits, clocks = message.broken_bits(), message.clocks
        if self._fast_clocks and self._fast_clocks[-1] < message.start:
            self.judge_bus_clear(chips)
        if not bits and (message.stray < _LOST_MESSAGE_CLOCKS or message.stray in _BUS_CLEAR_CLOCKS):
            return
        if bits:
            span = (clocks[len(message.octets) * CLOCKS_PER_BYTE], message.end)
            facts = ("STOP" if message.ending == STOP else "START", counted(bits, "bit"))
            template = "{} comes after {} of a byte, so that byte is lost."
            self._sink.finding(Finding(rules.PARTIAL_BYTE, span, template, *facts, address=message.address))
        # Where a legal phase is shorter than a sample, this is how a lost START or clock looks.
        if bits <= 1 or min(b - a for a, b in zip(clocks, clocks[1:])) <= _SHORT_PERIOD_SAMPLES:
            self._seems_to_lose_edges = True
            for chip in chips:
                self.doubt_if_undersampled(chip)

    def doubt_if_undersampled(self, chip: "I2cChip") -> "None":
        guess = self.assumption(chip.timing_table())
        chip.doubt = guess or chip.doubt
        chip.rest_on(guess)

    def assumption(self, table: "TimingTable | None" = None) -> "guesses.Guess | None":
        """What findings rest on, if a phase that this timing table allows can fall between two samples."""
        shortest_ns = (table or SPEEDS[-1]).shortest_phase
        may_lose = self._seems_to_lose_edges and self._timebase and not self._timebase.floor(shortest_ns)
        return _NOTHING_LOST if may_lose else None
