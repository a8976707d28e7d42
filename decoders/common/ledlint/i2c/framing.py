"""The checks of how messages are framed: broken bytes, a capture that cuts a transfer, and lost edges."""

from .. import guesses, rules
from ..findings import Finding, truncated
from ..units import counted
from .message import CLOCKS_PER_BYTE, LEAD_IN_CLOCKS, STOP
from .speeds import SPEEDS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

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
# With a period of so few samples, the analyzer can lose a clock.
_SHORT_PERIOD_SAMPLES = 3
_NOTHING_LOST = guesses.doubtful(
    guesses.LOST_EDGES,
    "no edge fell between two samples, which this sample rate does not ensure",
    "some messages are broken in the way that a lost edge breaks them",
    "a capture at a higher sample rate",
)


class FramingCheck:
    """`timebase` is None unless the messages were framed from samples at a known rate."""

    def __init__(self, timebase: "Timebase | None", sink: "Sink") -> "None":
        self._timebase = timebase
        self._sink = sink
        # Whether some message looks as if the analyzer had lost one of its edges.
        self._seems_to_lose_edges = False

    def lead_in(self, clocks: "int", data_edges: "int", until: "int") -> "None":
        is_bus_clear = clocks in _BUS_CLEAR_CLOCKS and data_edges <= _BUS_CLEAR_DATA_EDGES
        if clocks >= LEAD_IN_CLOCKS and not is_bus_clear:
            self._sink.finding(truncated((0, until), "starts", "an I2C transfer"))

    def last_message(self, message: "Message") -> "bool":
        """The capture ends before this message does. Returns whether any of it had been sent."""
        has_begun = bool(message.octets or len(message.clocks))
        if has_begun:
            self._sink.finding(truncated((message.start, message.end), "ends", "an I2C transfer"))
        return has_begun

    def malformed(self, message: "Message", chips: "Iterable[I2cChip]") -> "None":
        """The message ends inside a byte, or clocks came before its START."""
        bits, clocks = message.broken_bits(), message.clocks
        if not bits and (message.stray < _LOST_MESSAGE_CLOCKS or message.stray in _BUS_CLEAR_CLOCKS):
            return
        if bits:
            span = (clocks[len(message.octets) * CLOCKS_PER_BYTE], message.end)
            facts = ("STOP" if message.ending == STOP else "START", counted(bits, "bit"))
            template = "{} after {} of a byte, which is lost."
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
