"""The sigrok decoder `sempulse`.

OUTPUT_PYTHON is [kind, facts], with facts a dict:
 - WRITE: register, value
 - ACCESS: chip, address (None), op, page (None), register, data (one byte), applied
 - OUTPUTS: chip, address (None), text
 - FINDING: rule, severity, address (None), count, message
"""

import sigrokdecode as srd

from ..common.ledlint.chip import Chip
from ..common.ledlint.host.annotator import HEARTBEAT_NS, MODEL_ROWS, Annotator, declare
from ..common.ledlint.host.decoder import FITTED, FROM_RESET, Host
from ..common.ledlint.host.i2c_decoder import GLITCH_NS
from ..common.ledlint.limits import undersampled
from ..common.ledlint.rules import NO_SAMPLERATE
from .model import GENERIC_MODEL, MODEL
from .trains import Listener
from .wire import Wire

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .trains import Train, Write

_MODELS = {"sc644": MODEL, "sempulse": GENERIC_MODEL}
_WIRE_ROWS = (
    ("pulses", "Pulses", (("pulse", "Pulse"), ("hold", "Hold"), ("level", "Shutdown, start-up or standby"))),
    ("trains", "Trains", (("address", "Address"), ("data", "Data"), ("partial", "Partial train"))),
)


class WireRows(Listener):
    """Draws the rows of pulses and trains, and publishes each write."""

    def __init__(self, annotator: "Annotator") -> "None":
        self._annotator = annotator

    def pulses(self, edges: "Sequence[int]", counted: "int") -> "None":
        for count, (fall, rise) in enumerate(zip(edges[::2], edges[1::2]), counted + 1):
            self._annotator.annotate(fall, rise, "pulse", ["Pulse {}".format(count), str(count)])

    def train(self, train: "Train", role: "str") -> "None":
        self._annotator.annotate(train.end, train.held_until, "hold", ["Hold, 500 us", "Hold", "H"])
        number, name = "{:02X}".format(train.number), role.capitalize()
        texts = [
            "{} {}h ({} edges)".format(name, number, train.number + 1),
            "{} {}h".format(name, number),
            number,
        ]
        self._annotator.annotate(
            train.start, train.held_until, role, ["Partial train", "?"] if role == "partial" else texts
        )
        self._annotator.flush()

    def level(self, span: "tuple[int, int]", meaning: "str") -> "None":
        self._annotator.annotate(
            span[0], span[1], "level", [meaning.capitalize(), meaning.split(",")[0].capitalize()]
        )

    def write(self, write: "Write") -> "None":
        self._annotator.publish(
            write.start, write.end, "WRITE", {"register": write.register, "value": write.value}
        )


class Decoder(Host, srd.Decoder):  # type: ignore[misc]
    """Gives the edges of SPIF to a `Wire`, and wakes it at its deadlines."""

    id = "sempulse"
    name = "SemPulse"
    longname = "Semtech SemPulse and the SC644 LED driver"
    desc = "Single-wire LED driver bus, with datasheet checks."
    inputs = ["logic"]
    outputs = ["sempulse"]
    channels = ({"id": "spif", "name": "SPIF", "desc": "SemPulse line"},)
    options = (
        {
            "id": "chip",
            "desc": "Chip (sempulse: the wire alone)",
            "default": "sc644",
            "values": tuple(sorted(_MODELS)),
        },
        FITTED,
        GLITCH_NS,
        FROM_RESET,
    )
    annotations, annotation_rows = declare(
        _WIRE_ROWS + tuple(row for row in MODEL_ROWS if row[0] != "bursts")
    )

    sigrok = srd

    def decode(self) -> "None":
        level = self.first_levels()[0]
        try:
            name, setup = self.choice("chip"), self.setup()
        except ValueError as error:
            self.refuse("Nothing was checked: {}.".format(error), 1)
        else:
            if self.timebase:
                annotator = Annotator(self)
                chip = Chip(_MODELS[name], name, None, setup, self.timebase, annotator)
                self._follow(chip, annotator, level, self.timebase.ceil(HEARTBEAT_NS))
            self.refuse(NO_SAMPLERATE.id + ": SemPulse cannot be decoded without a sample rate.", 1)
        self.idle()

    def _follow(self, chip: "Chip", annotator: "Annotator", level: "int", heartbeat: "int") -> "None":
        wire = Wire(chip, bool(level), WireRows(annotator))
        deadline = None  # type: int | None

        def finish(end: "int") -> "None":
            wire.finish(end)
            note = undersampled(wire.gauges(), end)
            if note:
                annotator.finding(note)
            annotator.finish(end)

        with self.finishing(finish):
            while True:
                # After the last deadline comes one early look, to draw the final state of a short capture.
                was_waiting, deadline = deadline is not None, wire.deadline()
                skip = heartbeat // 8 if was_waiting else heartbeat
                if deadline is not None:
                    skip = min(heartbeat, deadline - self.now())
                before, level = level, self.wait([{0: "e"}, {"skip": max(skip, 1)}])[0]
                if level != before:
                    wire.edges([self.now()])
                    continue
                wire.advance(self.now())
                if wire.unsettled_since() is None:
                    annotator.tick(self.now())
