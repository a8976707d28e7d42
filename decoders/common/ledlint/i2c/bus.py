"""One I2C bus: hands messages to the chips, and checks what concerns the bus as a whole."""

from .. import rules
from ..chip import truncated
from ..events import Finding
from ..timebase import MS
from ..units import counted
from .message import CLOCKS_PER_BYTE, END_OF_CAPTURE, STOP
from .timing import BusTiming

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..board import Board
    from ..events import Sink
    from ..limits import Gauge
    from ..timebase import Timebase
    from .chip import I2cChip
    from .message import Message

SCL = 1
SDA = 2
LINE_NAMES = {SCL: "SCL", SDA: "SDA"}

# Fewer clocks outside a message are a power-up or a nudge, not traffic.
LEAD_IN_CLOCKS = 2
LOST_MESSAGE_CLOCKS = 8

_STUCK_NS = 100 * MS
_NOTHING_LOST = "no edge fell between two samples, which this sample rate does not ensure"


class I2cBus:
    def __init__(
        self, chips: "dict[int, I2cChip]", board: "Board", timebase: "Timebase | None", sink: "Sink"
    ) -> "None":
        self.chips = chips
        self.timing = BusTiming(chips, timebase, sink) if timebase else None
        self.glitch_samples = timebase.floor(board.glitch_ns) if timebase else 0
        self.addresses = set()  # type: set[int]
        self._timebase = timebase
        self._sink = sink
        self._addressed = []  # type: list[I2cChip]
        self._last_probe = None  # type: int | None
        self._scanning = False
        self._cut_short = False
        for chip in chips.values():
            chip.neighbours = tuple(other for other in chips.values() if other is not chip)

    def message(self, message: "Message") -> "None":
        if message.broken_bits() or message.stray >= LOST_MESSAGE_CLOCKS:
            self._malformed(message)
        if message.address is not None:
            self._deliver(message.address, message)
        if message.ending == STOP:
            for chip in self._addressed:
                if chip.undecided_since is not None:
                    chip.stop((message.start, message.end))
        elif message.ending == END_OF_CAPTURE and len(message.clocks):
            self._cut_short = True
            self._truncated((message.start, message.end), "ends")

    def pin(self, name: "str", sample: "int", high: "bool") -> "None":
        for chip in self.chips.values():
            if name in chip.PINS:
                chip.advance(sample)
                chip.pin(name, sample, high)

    def began_inside_transfer(self, until: "int") -> "None":
        self._truncated((0, until), "starts")

    def glitch(self, line: "int", span: "tuple[int, int]", count: "int" = 1) -> "None":
        assert self._timebase
        width = span[1] - span[0]
        template = "a spike of {} on {} was dropped."
        finding = Finding(rules.GLITCH, span, template, self._timebase.text(width), LINE_NAMES[line])
        finding.subject = line
        finding.count = count
        finding.measure(span, self._timebase)
        self._sink.finding(finding)

    def deadline(self) -> "int | None":
        deadlines = [chip.deadline() for chip in self._addressed]
        return min((sample for sample in deadlines if sample is not None), default=None)

    def advance(self, sample: "int") -> "None":
        for chip in self._addressed:
            chip.advance(sample)

    def finish(self, end: "int", levels: "int", since: "int") -> "None":
        """The lines have been at `levels` since sample `since`."""
        self.advance(end)
        for chip in self._addressed:
            chip.finish(end, self._cut_short)
        if not self._timebase:
            template = "the capture has no sample rate, so no timing was checked."
            self._sink.finding(Finding(rules.NO_SAMPLERATE, (0, 0), template))
        elif levels in LINE_NAMES and end - since >= self._timebase.floor(_STUCK_NS):
            low, high = LINE_NAMES[levels ^ (SCL | SDA)], LINE_NAMES[levels]
            template = "{} stays low for the last {} of the capture, with {} high."
            finding = Finding(
                rules.STUCK_LOW, (since, end), template, low, self._timebase.text(end - since), high
            )
            finding.measure((since, end), self._timebase)
            self._sink.finding(finding)

    def gauges(self) -> "list[Gauge]":
        return self.timing.gauges() if self.timing else []

    def present(self) -> "list[I2cChip]":
        return [chip for _, chip in sorted(self.chips.items()) if chip.present]

    def unrecognised(self) -> "list[I2cChip]":
        return [chip for chip in self._addressed if not chip.present]

    def _deliver(self, address: "int", message: "Message") -> "None":
        self.addresses.add(address)
        # A scan probes each address in turn, some scans both for writing and for reading.
        is_probe = len(message.data) <= message.read
        follows = self._last_probe == address - 1 or (self._scanning and self._last_probe == address)
        self._scanning = is_probe and follows
        self._last_probe = address if is_probe else None
        chip = self.chips.get(address)
        if chip is None:
            return
        if self._scanning:
            chip.probed(message)
            return
        if chip not in self._addressed:
            self._addressed.append(chip)
        chip.recognise(message)
        chip.advance(message.end)
        chip.receive(message)

    def _malformed(self, message: "Message") -> "None":
        bits, clocks = message.broken_bits(), message.clocks
        if bits:
            span = (clocks[len(message.octets) * CLOCKS_PER_BYTE], message.end)
            condition = "STOP" if message.ending == STOP else "START"
            template = "{} after {} of a byte, which is lost."
            finding = Finding(rules.PARTIAL_BYTE, span, template, condition, counted(bits, "bit"))
            finding.address = message.address
            self._sink.finding(finding)
        # Where a legal phase is shorter than a sample, this is how a lost START or clock looks.
        if self._timebase and (bits <= 1 or min(b - a for a, b in zip(clocks, clocks[1:])) <= 3):
            for chip in self.chips.values():
                if self._timebase.floor(chip.timing_table().shortest_phase) == 0:
                    chip.doubt = _NOTHING_LOST

    def _truncated(self, span: "tuple[int, int]", side: "str") -> "None":
        self._sink.finding(truncated(span, side, "an I2C transfer"))
