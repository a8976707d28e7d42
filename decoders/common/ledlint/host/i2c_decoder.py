"""The sigrok side of an I2C chip's decoder: on raw samples, or stacked on sigrok's `i2c`."""

from ..board import DEFAULT_GLITCH_NS, parse_address
from ..chip import label
from ..i2c.bus import SCL, SDA, I2cBus
from ..i2c.chip import ADDRESS_NAMED, PART_NAMED, UNNAMED, I2cChip
from ..i2c.framer import Framer, GlitchFilter, Listener
from ..i2c.silence import chip_missing, no_chip
from ..limits import undersampled
from .annotator import HEARTBEAT_NS, MODEL_ROWS, Annotator
from .decoder import END_OF_SESSION, Host
from .packets import PacketFramer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # novermin

    from ..events import Finding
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
_BOTH = SCL | SDA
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
        pins = self.wait()
        self._side_pins = [
            (index, name) for index, name in enumerate(self.model.PINS, _FIRST_PIN) if pins[index] in (0, 1)
        ]
        self._levels = sum(pins[index] << index for index, _ in self._side_pins) | pins[0] | pins[1] << 1
        self._framer = Framer(self._bus, self._levels & _BOTH, self._wire_row)
        # Given no channel names, sigrok-cli connects every pin by position. Unused inputs all sit at one
        # level, which a working chip's pins do not, so they count only once one of them has moved.
        levels = [pins[index] for index, _ in self._side_pins]
        self._pins_in_doubt = len(levels) == len(self.model.PINS) > 1 and len(set(levels)) == 1
        self._board.pins_seem_high = self._pins_in_doubt and all(levels)
        if not self._pins_in_doubt:
            self._set_pins(0, ~0)
        spikes = GlitchFilter(self._bus, self._edge_or_pin if self._side_pins else self._framer.edge)
        try:
            self._follow(spikes, self._levels)
        except END_OF_SESSION:
            spikes.finish()
            self._finish(self.samplenum + 1)
            raise

    def _follow(self, spikes: "GlitchFilter", levels: "int") -> "None":
        """The hot loop. Time-outs make time pass on a quiet bus, since the end of the capture is not told."""
        wait, edge, side_pins = self.wait, spikes.edge, [index for index, _ in self._side_pins]
        edges = [{index: "e"} for index in [0, 1] + side_pins]  # type: list[dict[Any, Any]]
        heartbeat = self.timebase.ceil(HEARTBEAT_NS) if self.timebase else 2**20
        usual = edges + [{"skip": heartbeat}]
        settle = edges + [{"skip": self._bus.glitch_samples + 1}]
        conditions, busy = usual, self._framer.busy
        while True:
            pins = wait(conditions)
            now = pins[0] | pins[1] << 1
            for index in side_pins:
                now |= pins[index] << index
            changed, levels = now ^ levels, now
            edge(self.samplenum, changed)
            if not changed:
                conditions = edges + [{"skip": self._pass_time(heartbeat)}]
            elif changed > _BOTH or (changed == SDA and now & _BOTH == _BOTH):
                conditions = settle
            elif now == 0 or (now == _BOTH and busy()):
                # A time-out is costly, and here it has nothing to tell: no line is stuck, and no STOP waits.
                conditions = edges
            else:
                conditions = usual

    def _pass_time(self, heartbeat: "int") -> "int":
        """Returns how many samples may pass before the next look."""
        now = self.samplenum
        if not self._framer.busy():
            self._bus.advance(now)
            self._annotator.tick(now)
        deadline = self._bus.deadline()
        return heartbeat if deadline is None or deadline <= now else min(heartbeat, deadline - now)

    def _edge_or_pin(self, sample: "int", changed: "int") -> "None":
        if changed > _BOTH and self._pins_in_doubt:
            self._pins_in_doubt = self._board.pins_seem_high = False
            self._set_pins(sample, ~0)
        self._levels ^= changed
        if changed > _BOTH:
            self._set_pins(sample, changed)
        if changed & _BOTH:
            self._framer.edge(sample, changed & _BOTH)

    def _set_pins(self, sample: "int", changed: "int") -> "None":
        for index, name in self._side_pins:
            if changed >> index & 1:
                self._bus.pin(name, sample, bool(self._levels >> index & 1))

    def _finish(self, end: "int") -> "None":
        bus, annotator = self._bus, self._annotator
        self._framer.finish(end)
        for finding in (self._absence(end), undersampled(bus.gauges(), end)):
            if finding:
                annotator.finding(finding)
        annotator.finish(end)

    def _absence(self, end: "int") -> "Finding | None":
        bus, named = self._bus, self._candidates[0]
        if bus.present():
            return None
        if self._naming == ADDRESS_NAMED:
            return chip_missing(label(named.name, named.address), [named.address], [bus.addresses], end)
        return no_chip([bus.addresses], bus.unrecognised(), end)
