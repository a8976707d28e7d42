"""The sigrok side of an I2C chip's decoder: on raw samples, or stacked on sigrok's `i2c`."""

from ..board import DEFAULT_GLITCH_NS, parse_address
from ..chip import chip_label
from ..i2c.bus import I2cBus
from ..i2c.chip import ADDRESS_NAMED, PART_NAMED, UNNAMED, I2cChip
from ..i2c.message import SCL, SDA
from ..i2c.silence import chip_missing, no_chip
from ..i2c.wire.framer import Framer, Listener
from ..i2c.wire.noise import NO_MORE_EDGES
from ..limits import undersampled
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
_FIRST_PIN = 2


class WireRow(Listener):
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
                hint = "{:02X}h is not recognised so far; if it is the chip, set the address option".format(
                    address
                )
                start, end = message.span(-1)
                annotator.annotate(start, end, "hint", [hint, "Not recognised so far", "?"])
        annotator.tick(message.end)

    def _is_unrecognised(self, address: "int") -> "bool":
        return any(chip.address == address for chip in self._bus.unrecognised())


class I2cHost(Host):
    inputs = ["logic", "i2c"]
    channels = CHANNELS

    model = I2cChip

    def reset(self) -> "None":
        super().reset()
        self._packets = None  # type: PacketFramer | None
        self._refused = False

    def decode(self, *packet: "Any") -> "None":
        if not packet:
            if self._set_up(1):
                self._decode_samples()
            self.idle()
        if not self._packets and not self._refused and self._set_up(packet[1]):
            self._packets = PacketFramer(self._bus, self._wire_row)
        if self._packets:
            self._packets.packet(packet[0], packet[2][0], packet[2][1])
            self.at_end = lambda last: self._tell_end(max(last, packet[1]))

    def _set_up(self, sample: "int") -> "bool":
        self._annotator = Annotator(self)
        try:
            variant, board, text = self.choice("variant"), self.board(), self.options["address"].lower()
            self._naming = {"auto": UNNAMED, "all": PART_NAMED}.get(text, ADDRESS_NAMED)
            possible = dict(self.model.VARIANTS)[variant]
            address = parse_address(text, possible) if self._naming == ADDRESS_NAMED else None
        except ValueError as error:
            self._refused = True
            self.refuse("Nothing was checked: {}.".format(error), sample)
            return False
        self._board = board
        self._candidates = self.model.candidates(variant, address, self._naming)
        parts = self.model.candidates(variant, None, UNNAMED)
        self._bus = I2cBus(self._candidates, board, self.timebase, self._annotator, parts=parts)
        self._wire_row = WireRow(self._annotator, self._bus)
        return True

    def _decode_samples(self) -> "None":
        scl, sda, *pins = self.wait()
        self._framer = Framer(self._bus, scl * SCL | sda * SDA, self._wire_row)
        self._spikes = EdgeSpikeFilter(self._bus, scl * SCL | sda * SDA)
        self._connected = [index for index in range(len(self.model.PINS)) if pins[index] in (0, 1)]
        # Given no channel names, sigrok-cli connects every pin by position. Unused inputs all sit at one
        # level, which a working chip's pins do not, so they count only once one of them has moved.
        levels = [pins[index] for index in self._connected]
        self._pins_in_doubt = len(levels) == len(self.model.PINS) > 1 and len(set(levels)) == 1
        self._board.pins_seem_high = self._pins_in_doubt and all(levels)
        if not self._pins_in_doubt:
            self._set_pins(0, pins, None)
        with self.finishing(self._finish):
            self._follow(scl, sda, pins)

    def _follow(self, scl: "int", sda: "int", pins: "list[int]") -> "None":
        """The hot loop. Time-outs make time pass on a quiet bus, since the end of the capture is not told."""
        wait, clock, data = self.wait, self._spikes.clock, self._spikes.data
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
                clock.append(self.samplenum)
            elif new_sda == sda and new_pins == pins:
                conditions = edges + [{"skip": self._pass_time(heartbeat)}]
            if new_sda != sda:
                data.append(self.samplenum)
                if new_sda and scl:
                    conditions = settle
            if new_pins != pins:
                self._pins_moved(new_pins, pins)
                conditions, pins = settle, new_pins
            scl, sda = new_scl, new_sda
            if len(clock) > _BATCH:
                self._frame(self.samplenum + 1)

    def _frame(self, known: "int") -> "None":
        self._framer.feed(*self._spikes.filter(known))
        self._bus.catch_up(self._spikes.settled, self._framer.open_since())

    def _pass_time(self, heartbeat: "int") -> "int":
        """Returns how many samples may pass before the next look."""
        now = self.samplenum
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
            self._frame(self.samplenum)
            self._pins_in_doubt = self._board.pins_seem_high = False
            self._set_pins(self.samplenum, before, None)
        self._set_pins(self.samplenum, levels, before)

    def _set_pins(self, sample: "int", levels: "list[int]", before: "list[int] | None") -> "None":
        for index in self._connected:
            if before is None or levels[index] != before[index]:
                self._bus.pin(self.model.PINS[index], sample, bool(levels[index]))

    def _finish(self, last: "int") -> "None":
        self._framer.feed(*self._spikes.filter(NO_MORE_EDGES))
        self._framer.finish(last + 1)
        self._tell_end(last + 1)

    def _tell_end(self, end: "int") -> "None":
        bus, annotator = self._bus, self._annotator
        bus.finish(end)
        for finding in (self._absence(end), undersampled(bus.gauges(), end)):
            if finding:
                annotator.finding(finding)
        annotator.finish(end)

    def _absence(self, end: "int") -> "Finding | None":
        bus, named = self._bus, self._candidates[0]
        if bus.present():
            return None
        if self._naming == ADDRESS_NAMED:
            return chip_missing(chip_label(named.name, named.address), [named.address], [bus.addresses], end)
        return no_chip([bus.addresses], bus.unrecognised(), end)
