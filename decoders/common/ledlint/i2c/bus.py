"""One I2C bus: hands messages to the chips, and checks what concerns the bus as a whole."""

from collections import deque

from .. import rules
from ..board import MUX_ADDRESSES
from ..findings import Finding, truncated
from ..units import counted
from .census import Census
from .chip import ADDRESS_NAMED
from .message import CLOCKS_PER_BYTE, END_OF_CAPTURE, LEAD_IN_CLOCKS, REPEATED_START, STOP
from .multiplexer import Multiplexer, Suspects, ports_in
from .roster import Roster
from .silence import Silence
from .timing import SPEEDS, BusTiming
from .wire.line_faults import LineFaults
from .wire.noise import NoiseFilter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..board import Board
    from ..chip import Sink
    from ..limits import Gauge
    from ..timebase import Timebase
    from .chip import Candidate, I2cChip
    from .message import Message
    from .timing import Table

# So many clocks outside a message can have held a byte.
_LOST_MESSAGE_CLOCKS = 8
# Nine clocks with no START free a device that holds SDA low. A STOP after them takes one more.
_BUS_CLEAR_CLOCKS = (9, 10)
# The device lets go of SDA, and the master pulls it low for the STOP.
_BUS_CLEAR_DATA_EDGES = 2
_MASTER_CODES = frozenset(range(0x04, 0x08))
_NOTHING_LOST = "no edge fell between two samples, which this sample rate does not ensure"


class I2cBus:
    """Without `timed`, its messages come from another decoder, and there are no edges to judge.

    `parts` are all that the host has models of, whether they are `candidates` or not.
    """

    def __init__(
        self,
        candidates: "Sequence[Candidate]",
        board: "Board",
        timebase: "Timebase | None",
        sink: "Sink",
        timed: "bool" = True,
        parts: "Sequence[Candidate]" = (),
    ) -> "None":
        self.roster = Roster(candidates, board, timebase, sink)
        self.multiplexer = None if board.mux is None else Multiplexer(board.mux, board.from_reset)
        self.timing = BusTiming(self.roster, timebase, sink) if timebase and timed else None
        self.line_faults = LineFaults(timebase, sink, self._power_lost)
        self.noise = NoiseFilter(timebase, board.glitch_ns, self.line_faults)
        # Whether any message has been `high_speed`.
        self.has_high_speed = False
        self._candidates = candidates
        self._parts = parts
        self._named = [each.address for each in candidates if each.naming == ADDRESS_NAMED]
        self._census = Census(self._named)
        # With a multiplexer, by the mask of its open ports.
        self._census_behind = {}  # type: dict[int, Census]
        self._suspects = Suspects()
        self._suspect_addresses = frozenset(MUX_ADDRESSES) - {board.mux}
        self.addresses = self._census.addresses
        self._timebase = timebase
        self._timed = timed
        self._sink = sink
        self._addressed = []  # type: list[I2cChip]
        # By address and ports, once it is certain which chips are there.
        self._settled = {}  # type: dict[tuple[int, int], list[I2cChip]]
        self._doubt_sampling = False
        self._cut_short = False
        self._pin_changes = deque()  # type: deque[tuple[str, int, bool]]
        # The last message, while no STOP has come since.
        self._unstopped = None  # type: Message | None

    def message(self, message: "Message") -> "None":
        address, ending = message.address, message.ending
        if self._unstopped or address in _MASTER_CODES:
            self._note_high_speed(message)
        hung = self.line_faults.waiting and self.line_faults.report_before(
            message.end, message, self._unstopped is not None
        )
        self._unstopped = message if ending == REPEATED_START else None
        if self._pin_changes:
            self._set_pins(message.end)
        if self.multiplexer:
            message.ports = self.multiplexer.route(message)
        if (message.stray or len(message.clocks) % CLOCKS_PER_BYTE > 1) and not (hung or message.high_speed):
            self._malformed(message)
        if address is not None:
            self._deliver(address, message)
        if ending == STOP:
            for chip in self._addressed:
                if chip.undecided_since is not None and chip.port in [None] + ports_in(message.ports):
                    chip.stop((message.start, message.end))
        elif ending == END_OF_CAPTURE and len(message.clocks):
            self._cut_short = True
            self._truncated((message.start, message.end), "ends")

    def pin(self, name: "str", sample: "int", high: "bool") -> "None":
        """It may be told ahead of the messages, and waits for its turn."""
        self._pin_changes.append((name, sample, high))

    def catch_up(self, sample: "int", open_since: "int | None") -> "None":
        """All messages that end before `sample` have been given. One may have been open since earlier."""
        self.line_faults.report_before(sample if open_since is None else open_since)
        self._set_pins(sample - 1)

    def lead_in(self, clocks: "int", data_edges: "int", until: "int") -> "None":
        """What came before the capture's first START or STOP."""
        is_bus_clear = clocks in _BUS_CLEAR_CLOCKS and data_edges <= _BUS_CLEAR_DATA_EDGES
        if clocks >= LEAD_IN_CLOCKS and not is_bus_clear:
            self._truncated((0, until), "starts")

    def deadline(self) -> "int | None":
        deadlines = [chip.deadline() for chip in self._addressed]
        return min((sample for sample in deadlines if sample is not None), default=None)

    def advance(self, sample: "int") -> "None":
        for chip in self._addressed:
            chip.advance(sample)

    def finish(self, end: "int") -> "None":
        self.catch_up(end + 1, None)
        self.advance(end)
        for chip in self._addressed:
            chip.finish(end, self._cut_short)
        self._tell_silence()
        if self._timed and not self._timebase:
            template = "the capture has no sample rate, so no timing was checked."
            self._sink.finding(Finding(rules.NO_SAMPLERATE, (0, 0), template))

    def gauges(self) -> "list[Gauge]":
        return self.timing.gauges() if self.timing else []

    def present(self) -> "list[I2cChip]":
        return sorted((chip for chip in self._addressed if chip.present), key=lambda chip: chip.sort_key())

    def unrecognised(self) -> "list[I2cChip]":
        """The models that fit the traffic of an address where no chip was recognised."""
        taken = {chip.address for chip in self.present()}
        return [chip for chip in self._addressed if chip.address not in taken and not chip.ruled_out]

    def _note_high_speed(self, message: "Message") -> "None":
        """From a master code, which nobody acknowledges, to the next STOP."""
        goes_on = self._unstopped is not None and self._unstopped.high_speed
        if goes_on or (message.address in _MASTER_CODES and not message.acked()):
            message.high_speed = self.has_high_speed = True

    def _set_pins(self, until: "int") -> "None":
        while self._pin_changes and self._pin_changes[0][1] <= until:
            self.roster.pin(*self._pin_changes.popleft())

    def _power_lost(self, sample: "int") -> "None":
        self._set_pins(sample)
        if self.multiplexer and self.addresses:
            self.multiplexer.power_lost()
        for chip in self._addressed:
            chip.advance(sample)
            chip.power_lost(sample)

    def _deliver(self, address: "int", message: "Message") -> "None":
        in_scan = self._census.count(address, message)
        if self.multiplexer:
            if message.ports not in self._census_behind:
                self._census_behind[message.ports] = Census(self._named)
            self._census_behind[message.ports].count(address, message)
        if address in self._suspect_addresses:
            self._suspects.hear(address, message)
        chips = self._settled.get((address, message.ports))
        if in_scan:
            for chip in self._addressed:
                if chip.address == address and chip.port in ports_in(message.ports):
                    chip.probed(message)
            return
        for chip in self._recognise(address, message) if chips is None else chips:
            if self._suspects.bytes:
                self._suspects.transfer(chip, message)
            if chip.refusals.awaited:
                chip.refusals.follow(message)
            chip.advance(message.end)
            chip.receive(message)

    def _recognise(self, address: "int", message: "Message") -> "list[I2cChip]":
        """Returns the models that get the message."""
        chips = []  # type: list[I2cChip]
        for port in ports_in(message.ports):
            for chip in self.roster.possible(address, port):
                if chip not in self._addressed:
                    self._addressed.append(chip)
                    self._doubt_if_undersampled(chip)
                    self._suspects.transfer(chip, message)
                chip.recognise(message)
                if chip.certain():
                    break
            chips += self.roster.possible(address, port)
        if all(chip.certain() for chip in chips):
            self._settled[address, message.ports] = chips
        return chips

    def _tell_silence(self) -> "None":
        silence = Silence(self._parts, self._candidates, self.roster.models)
        is_dead = not any(traffic.answered for traffic in self.addresses.values())
        for ports, census in sorted((self._census_behind or {0: self._census}).items()):
            for finding in silence.unanswered(census.addresses, ports, is_dead):
                if self._may_have_lost_edges(SPEEDS[-1]):
                    finding.assume(_NOTHING_LOST)
                if finding.severity == rules.ERROR:
                    self.addresses[finding.address or 0].failed_as_silent = True
                self._sink.finding(finding)
        for finding in silence.unrecognised(self.addresses):
            self._sink.finding(finding)

    def _malformed(self, message: "Message") -> "None":
        bits, clocks = message.broken_bits(), message.clocks
        if not bits and (message.stray < _LOST_MESSAGE_CLOCKS or message.stray in _BUS_CLEAR_CLOCKS):
            return
        if bits:
            span = (clocks[len(message.octets) * CLOCKS_PER_BYTE], message.end)
            condition = "STOP" if message.ending == STOP else "START"
            template = "{} after {} of a byte, which is lost."
            finding = Finding(rules.PARTIAL_BYTE, span, template, condition, counted(bits, "bit"))
            finding.address = message.address
            self._sink.finding(finding)
        # Where a legal phase is shorter than a sample, this is how a lost START or clock looks.
        if self.timing and (bits <= 1 or min(b - a for a, b in zip(clocks, clocks[1:])) <= 3):
            self._doubt_sampling = True
            for chip in self._addressed:
                self._doubt_if_undersampled(chip)

    def _doubt_if_undersampled(self, chip: "I2cChip") -> "None":
        if self._may_have_lost_edges(chip.timing_table() or SPEEDS[-1]):
            chip.doubt = _NOTHING_LOST

    def _may_have_lost_edges(self, table: "Table") -> "bool":
        return bool(
            self._doubt_sampling and self._timebase and not self._timebase.floor(table.shortest_phase)
        )

    def _truncated(self, span: "tuple[int, int]", side: "str") -> "None":
        self._sink.finding(truncated(span, side, "an I2C transfer"))
