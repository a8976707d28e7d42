"""The base of the decoders of I2C chips. They work on raw samples, or stacked on sigrok's `i2c` decoder.

    samples -> EdgeSpikeFilter -> Framer --+-> I2cBus -> chips -> Annotator
    packets of `i2c` ------> PacketFramer -+

On raw samples, the decoder wakes at every edge and only notes its sample. The edges are filtered and framed
when a batch is full, and shortly after each STOP. On a quiet bus the decoder also wakes by time-out, because
a chip's outputs may change by themselves, and because PulseView does not say when the capture has ended.
"""

from ..chip import chip_label
from ..i2c.bus import I2cBus
from ..i2c.message import SCL, SDA
from ..i2c.recognition import Naming
from ..i2c.silence import chip_missing, no_chip
from ..i2c.wire.framer import FrameListener, Framer
from ..i2c.wire.noise import NO_MORE_EDGES
from ..limits import undersampled
from ..setup_facts import DEFAULT_GLITCH_NS, parse_address
from .annotator import HEARTBEAT_NS, MODEL_ROWS, Annotator
from .decoder import Host
from .packets import PacketFramer
from .spikes import EdgeSpikeFilter

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # novermin

    from ..findings import Finding
    from ..i2c.message import Message

CHANNELS = (
    {"id": "scl", "name": "SCL", "desc": "I2C clock"},
    {"id": "sda", "name": "SDA", "desc": "I2C data"},
)
GLITCH_NS = {"id": "glitch_ns", "desc": "Drop spikes up to (ns)", "default": DEFAULT_GLITCH_NS}
MUX = {"id": "mux", "desc": "Multiplexer (none, or hex)", "default": "none"}
_WIRE = (
    ("condition", "START or STOP"),
    ("address", "Address"),
    ("byte", "Data byte"),
    ("ack", "ACK"),
    ("nack", "NACK"),
)
ROWS = (("bytes", "Bytes", _WIRE),) + MODEL_ROWS

_CONDITIONS = {"start": ["START", "S"], "repeated start": ["Repeated START", "Sr"], "stop": ["STOP", "P"]}
_BYTES = [["Data {:02X}h".format(value), "{:02X}".format(value)] for value in range(256)]
_ANSWERS = (("ack", ["ACK", "A"]), ("nack", ["NACK", "N"]))
# Enough edges of SCL to outweigh the cost of each round of filtering and framing.
_BATCH = 1024
# The index of the first channel after SCL and SDA. From there on, the channels are the chip's side pins.
_FIRST_PIN = 2


class WireRow(FrameListener):
    """Draws the row of STARTs, STOPs, bytes and acknowledges, and hints at a chip that is not recognised."""

    def __init__(self, annotator: "Annotator", bus: "I2cBus") -> "None":
        self._annotator = annotator
        self._bus = bus
        self._hinted = set()  # type: set[int | None]

    def condition(self, sample: "int", name: "str") -> "None":
        self._annotator.annotate(sample, sample, "condition", _CONDITIONS[name])

    def byte(self, index: "int", value: "int", nack: "int", clocks: "list[int]") -> "None":
        # The acknowledge is drawn up to its clock's rise: what comes after that is not known yet.
        middle = (clocks[7] + clocks[8]) // 2
        annotate = self._annotator.annotate
        if index:
            annotate(clocks[0], middle, "byte", _BYTES[value])
        else:
            address, op = "{:02X}".format(value >> 1), "read" if value & 1 else "write"
            texts = ["Address {}h {}".format(address, op), "{} {}".format(address, op[0].upper()), address]
            annotate(clocks[0], middle, "address", texts)
        annotate(middle, clocks[8], *_ANSWERS[nack])

    def message(self, message: "Message") -> "None":
        address, annotator = message.address, self._annotator
        if address is not None:
            facts = {"address": address, "read": message.read, "acked": message.acked(), "data": message.data}
            annotator.publish(message.start, message.end, "MESSAGE", facts)
            if message.data and address not in self._hinted and self._is_unrecognised(address):
                self._hinted.add(address)
                hint = (
                    "{:02X}h is not recognised so far; if your chip is there, set the address option".format(
                        address
                    )
                )
                start, end = message.span(-1)
                annotator.annotate(start, end, "hint", [hint, "Not recognised so far", "?"])
        annotator.tick(message.end)

    def _is_unrecognised(self, address: "int") -> "bool":
        return any(chip.address == address for chip in self._bus.unrecognised())


class I2cHost(Host):
    """The base of each I2C decoder. A subclass names its chip in `model`."""

    inputs = ["logic", "i2c"]
    channels = CHANNELS

    def reset(self) -> "None":
        super().reset()
        self._packets = None  # type: PacketFramer | None
        self._refused = False

    def decode(self, *packet: "Any") -> "None":
        """sigrok calls this once with no arguments for raw samples, or else with each packet of `i2c`.

        The arguments are then the first sample, the last sample, and the kind and payload of the packet.
        """
        if not packet:
            scl, sda, *pins = self.first_levels()
            if self._set_up(1):
                self._decode_samples(scl, sda, pins)
            self.idle()
        if not self._packets and not self._refused and self._set_up(packet[1]):
            self._packets = PacketFramer(self._bus, self._wire_row)
        if self._packets:
            self._packets.packet(packet[0], packet[2][0], packet[2][1])
            self.at_end = lambda last: self._report_end(max(last, packet[1]))

    def _set_up(self, sample: "int") -> "bool":
        """Makes the bus. If an option is wrong, draws an error up to `sample` and returns False."""
        self._annotator = Annotator(self)
        try:
            variant, setup, text = self.choice("variant"), self.setup(), self.options["address"].lower()
            self._naming = {"auto": Naming.UNNAMED, "all": Naming.PART}.get(text, Naming.ADDRESS)
            possible = self.model.addresses[variant]
            address = parse_address(text, possible) if self._naming is Naming.ADDRESS else None
        except ValueError as error:
            self._refused = True
            self.refuse("Nothing was checked: {}.".format(error), sample)
            return False
        self._setup = setup
        self._candidates = self.model.candidates(variant, address, self._naming)
        parts = self.model.candidates(variant, None, Naming.UNNAMED)
        self._bus = I2cBus(self._candidates, setup, self.timebase, self._annotator, parts=parts)
        self._wire_row = WireRow(self._annotator, self._bus)
        return True

    def _decode_samples(self, scl: "int", sda: "int", pins: "list[int]") -> "None":
        self._framer = Framer(self._bus, scl * SCL | sda * SDA, self._wire_row)
        self._spikes = EdgeSpikeFilter(self._bus, scl * SCL | sda * SDA)
        self._connected = [index for index in range(len(self.model.pins)) if pins[index] in (0, 1)]
        # Given no channel names, sigrok-cli connects every pin by position. Unused inputs all sit at one
        # level, which a working chip's pins do not, so they count only once one of them has moved.
        levels = [pins[index] for index in self._connected]
        self._pins_in_doubt = len(levels) == len(self.model.pins) > 1 and len(set(levels)) == 1
        self._setup.pins_seem_high = self._pins_in_doubt and all(levels)
        if not self._pins_in_doubt:
            self._set_pins(0, pins, None)
        with self.finishing(self._finish):
            self._follow_edges(scl, sda, pins)

    def _follow_edges(self, scl: "int", sda: "int", pins: "list[int]") -> "None":
        """Notes every edge until the capture ends. This is the hot loop."""
        wait, clock, data, origin = self.wait, self._spikes.clock, self._spikes.data, self.origin
        channels = [0, 1] + [_FIRST_PIN + index for index in self._connected]
        edges = [{channel: "e"} for channel in channels]  # type: list[dict[Any, Any]]
        heartbeat = self.timebase.ceil(HEARTBEAT_NS) if self.timebase else 2**20
        conditions = usual = edges + [{"skip": heartbeat}]
        settle = edges + [{"skip": self._spikes.delay}]
        while True:
            # DSView fills one tuple again and again, and fails if anything still refers to it.
            new_scl, new_sda, *new_pins = wait(conditions)
            conditions = usual
            if new_scl != scl:
                clock.append(self.samplenum - origin)
            elif new_sda == sda and new_pins == pins:
                # Nothing has changed, so this is a time-out.
                conditions = edges + [{"skip": self._pass_time(heartbeat)}]
            if new_sda != sda:
                data.append(self.samplenum - origin)
                if new_sda and scl:
                    # This may be a STOP. Wake again as soon as the edge has settled.
                    conditions = settle
            if new_pins != pins:
                self._pins_moved(new_pins, pins)
                conditions, pins = settle, new_pins
            scl, sda = new_scl, new_sda
            if len(clock) > _BATCH:
                self._frame(self.now() + 1)

    def _frame(self, known: "int") -> "None":
        """Filters and frames the edges so far. All edges before the sample `known` have been noted."""
        self._framer.feed(*self._spikes.filter(known))
        self._bus.catch_up(self._spikes.settled, self._framer.open_since())

    def _pass_time(self, heartbeat: "int") -> "int":
        """Brings the bus and the rows up to now. Returns how many samples may pass before the next look."""
        now = self.now()
        self._frame(now + 1)
        if self._spikes.holds_edges():
            return min(heartbeat, 2 * (now - self._spikes.settled) + self._spikes.delay)
        if self._framer.open_since() is None:
            self._bus.catch_up(now + 1, None)
            self._bus.advance(now)
            self._annotator.tick(now)
        deadline = self._bus.deadline()
        return heartbeat if deadline is None or deadline <= now else min(heartbeat, deadline - now)

    def _pins_moved(self, levels: "list[int]", before: "list[int]") -> "None":
        if self._pins_in_doubt:
            self._frame(self.now())
            self._pins_in_doubt = self._setup.pins_seem_high = False
            self._set_pins(self.now(), before, None)
        self._set_pins(self.now(), levels, before)

    def _set_pins(self, sample: "int", levels: "list[int]", before: "list[int] | None") -> "None":
        """Gives the bus each connected pin that has changed, or all of them if `before` is None."""
        for index in self._connected:
            if before is None or levels[index] != before[index]:
                self._bus.pin(self.model.pins[index], sample, bool(levels[index]))

    def _finish(self, last: "int") -> "None":
        self._framer.feed(*self._spikes.filter(NO_MORE_EDGES))
        self._framer.finish(last + 1)
        self._report_end(last + 1)

    def _report_end(self, end: "int") -> "None":
        bus, annotator = self._bus, self._annotator
        bus.finish(end)
        for finding in (self._absence(end), undersampled(bus.gauges(), end)):
            if finding:
                annotator.finding(finding)
        annotator.finish(end)

    def _absence(self, end: "int") -> "Finding | None":
        """Returns the finding that no chip was found, if none was."""
        bus, named = self._bus, self._candidates[0]
        if bus.present():
            return None
        if self._naming is Naming.ADDRESS:
            return chip_missing(chip_label(named.name, named.address), [named.address], [bus.addresses], end)
        return no_chip([bus.addresses], bus.unrecognised(), end)
