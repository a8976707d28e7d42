"""One I2C bus: it hands each message to the chips at its address, and checks what concerns the whole bus."""

from collections import deque

from .. import rules
from ..findings import Finding
from ..setup_facts import MUX_ADDRESSES
from .address_stats import AddressStats
from .framing import FramingCheck
from .message import END_OF_CAPTURE, REPEATED_START, STOP
from .multiplexer import Multiplexer, MuxDetector, ports_in
from .recognition import Naming
from .registry import ChipRegistry, PinChange
from .silence import SilenceCheck
from .timing import BusTiming
from .wire.line_faults import LineFaults
from .wire.noise import NoiseFilter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..chip import Sink
    from ..guesses import Guess
    from ..limits import Gauge
    from ..setup_facts import Setup
    from ..timebase import Timebase
    from .chip import Candidate, I2cChip
    from .message import Message

# A master sends one of these, which nobody acknowledges, to enter high-speed mode until the next STOP.
_MASTER_CODES = frozenset(range(0x04, 0x08))


class I2cBus:
    """`candidates` are the parts to look for, and `parts` all that the host has models of.

    `others` are the addresses at which the user has said that another kind of device is.
    Without `timed`, the messages come from a log or another decoder, and there are no edges to judge.
    """

    def __init__(
        self,
        candidates: "Sequence[Candidate]",
        setup: "Setup",
        timebase: "Timebase | None",
        sink: "Sink",
        timed: "bool" = True,
        parts: "Sequence[Candidate]" = (),
        others: "frozenset[int]" = frozenset(),
    ) -> "None":
        self.registry = ChipRegistry(candidates, setup, timebase, sink)
        self.multiplexer = None if setup.mux is None else Multiplexer(setup.mux, setup.from_reset)
        self.timing = BusTiming(self.registry, timebase, sink) if timebase and timed else None
        self.line_faults = LineFaults(timebase, sink, self._power_lost)
        self.noise = NoiseFilter(timebase, setup.glitch_ns, self.line_faults)
        self.has_high_speed = False
        self._sink = sink
        self._lacks_samplerate = timed and not timebase
        self._silence = SilenceCheck(parts, candidates, self.registry.chips, others)
        self._framing = FramingCheck(timebase if timed else None, sink)
        self._named_addresses = [each.address for each in candidates if each.naming is Naming.ADDRESS]
        self._stats = AddressStats(self._named_addresses)
        self.addresses = self.registry.surroundings.addresses = self._stats.addresses
        # With a multiplexer, the same for each mask of open ports.
        self._stats_by_ports = {}  # type: dict[int, AddressStats]
        self._mux_detector = MuxDetector()
        self._possible_muxes = frozenset(MUX_ADDRESSES) - others - {setup.mux}
        # The chips that have had a message.
        self._called = []  # type: list[I2cChip]
        # By address and ports, the chips that get its messages, once their recognition is final.
        self._receivers = {}  # type: dict[tuple[int, int], list[I2cChip]]
        self._pin_changes = deque()  # type: deque[PinChange]
        # The last message, while no STOP has come since.
        self._unstopped = None  # type: Message | None
        self._is_cut_short = False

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
            message.ports = self.multiplexer.route(message, self._called)
        if message.is_malformed and not (hung or message.high_speed):
            self._framing.malformed(message, self._called)
        if address is not None:
            self._deliver(address, message)
        if ending == STOP:
            for chip in self._called:
                if chip.device.undecided_since is not None and chip.port in [None] + ports_in(message.ports):
                    chip.advance(message.end)
                    chip.device.stop((message.start, message.end))
        elif ending == END_OF_CAPTURE:
            self._is_cut_short = self._framing.last_message(message)

    def pin(self, name: "str", sample: "int", high: "bool") -> "None":
        """A side pin's change may be given ahead of the messages. It waits for its turn."""
        self._pin_changes.append(PinChange(sample, name, high))

    def catch_up(self, sample: "int", open_since: "int | None") -> "None":
        """All messages that end before `sample` have been given. One may have been open since earlier."""
        self.line_faults.report_before(sample if open_since is None else open_since)
        self._set_pins(sample - 1)

    def lead_in(self, clocks: "int", data_edges: "int", until: "int") -> "None":
        """Takes the edges that came before the capture's first START or STOP."""
        self._framing.lead_in(clocks, data_edges, until)

    def idle_clocks(self, rises: "Sequence[int]") -> "None":
        """Takes the rises of SCL outside any message."""
        self._framing.idle_clocks(rises, self._called)

    def lose_track(self, sample: "int", only_called: "bool" = False) -> "None":
        """Anything may have been sent before `sample`, so as little is known as after a loss of power.

        `only_called` spares the chips that have had no message, if nothing is known of them anyway.
        """
        if self.multiplexer:
            self.multiplexer.power_lost()
        self.registry.surroundings.power_lost_at = None
        for chip in self._called if only_called else self.registry.chips:
            chip.device.lose_power(sample)

    def deadline(self) -> "int | None":
        deadlines = [chip.deadline() for chip in self._called]
        return min((sample for sample in deadlines if sample is not None), default=None)

    def advance(self, sample: "int") -> "None":
        for chip in self._called:
            chip.advance(sample)

    def finish(self, end: "int") -> "None":
        self.catch_up(end + 1, None)
        self.advance(end)
        self._framing.judge_bus_clear(self._called)
        for chip in self._called:
            chip.device.finish(end, self._is_cut_short)
        by_ports = {ports: stats.addresses for ports, stats in self._stats_by_ports.items()}
        for finding in self._silence.findings(self.addresses, by_ports, self._framing.assumption()):
            self._sink.finding(finding)
        if self._lacks_samplerate:
            template = "the capture has no sample rate, so no timing was checked."
            self._sink.finding(Finding(rules.NO_SAMPLERATE, (0, 0), template))

    def gauges(self) -> "list[Gauge]":
        return self.timing.gauges() if self.timing else []

    def guesses(self) -> "list[Guess]":
        """Which chip is at each address, and where it is with respect to a multiplexer."""
        taken = {chip.address for chip in self.present()}
        found = [chip.identity() for chip in self._called if chip.present or chip.address not in taken]
        found += self.multiplexer.guesses if self.multiplexer and taken else []
        return [guess for guess in found if guess]

    def present(self) -> "list[I2cChip]":
        return sorted((chip for chip in self._called if chip.present), key=lambda chip: chip.sort_key())

    def unrecognised(self) -> "list[I2cChip]":
        """The chips that fit the traffic of an address where none was recognised."""
        taken = {chip.address for chip in self.present()}
        return [
            chip for chip in self._called if chip.address not in taken and not chip.recognition.is_dismissed()
        ]

    def _note_high_speed(self, message: "Message") -> "None":
        goes_on = self._unstopped is not None and self._unstopped.high_speed
        if goes_on or (message.address in _MASTER_CODES and not message.acked()):
            message.high_speed = self.has_high_speed = True

    def _set_pins(self, until: "int") -> "None":
        while self._pin_changes and self._pin_changes[0].sample <= until:
            self.registry.set_pin(self._pin_changes.popleft())

    def _power_lost(self, sample: "int") -> "None":
        self._set_pins(sample)
        self.registry.surroundings.power_lost_at = sample
        if self.multiplexer and self.addresses:
            self.multiplexer.power_lost()
        for chip in self._called:
            chip.advance(sample)
            chip.device.lose_power(sample)

    def _deliver(self, address: "int", message: "Message") -> "None":
        is_in_scan = self._stats.count(address, message)
        if self.multiplexer:
            if message.ports not in self._stats_by_ports:
                self._stats_by_ports[message.ports] = AddressStats(self._named_addresses)
            self._stats_by_ports[message.ports].count(address, message)
        if address in self._possible_muxes:
            self._mux_detector.take_message(address, message)
        if self._mux_detector.last_bytes:
            self._mux_detector.take_call(address)
        if is_in_scan:
            for chip in self._called:
                if chip.address == address and chip.port in ports_in(message.ports):
                    chip.device.probed(message)
            return
        receivers = self._receivers.get((address, message.ports))
        for chip in self._recognise(address, message) if receivers is None else receivers:
            if self._mux_detector.last_bytes:
                self._mux_detector.take_transfer(chip, message)
            if chip.timers:
                chip.advance(message.end)
            chip.device.receive(message)

    def _recognise(self, address: "int", message: "Message") -> "list[I2cChip]":
        """Weighs the message for each chip that may be there. Returns those that still may."""
        receivers = []  # type: list[I2cChip]
        for port in ports_in(message.ports):
            for chip in self.registry.possible(address, port):
                if chip not in self._called:
                    self._called.append(chip)
                    self._framing.doubt_if_undersampled(chip)
                    self._mux_detector.take_transfer(chip, message)
                if chip.weigh(message):
                    self.registry.narrow(address, port)
                    if chip.is_certain():
                        break
            receivers += self.registry.possible(address, port)
        for chip in receivers:
            if not chip.is_certain():
                return receivers
        self._receivers[address, message.ports] = receivers
        return receivers
