"""Shows a chip's accesses, outputs and findings as sigrok annotations, and sends them to stacked decoders.

Each annotation has several texts, longest first. The viewer shows the longest that fits.
"""

from collections import OrderedDict, deque

from ..chip import Sink
from ..findings import Tally
from ..rules import ERROR, NOTE, WARNING
from ..timebase import MS
from ..units import address_text, counted
from .lanes import EventLane, StateLane

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any  # novermin

    from ..chip import Chip, ChipAccess
    from ..findings import Finding, Owner, Update

    # The ID and the title of each annotation class.
    Classes = tuple[tuple[str, str], ...]
    # The ID, the title and the classes of each row.
    Rows = tuple[tuple[str, str, Classes], ...]

# The rows that every decoder has, below its own rows for the wire.
MODEL_ROWS = (
    ("registers", "Registers", (("register", "Register"), ("ignored", "Ignored register"), ("hint", "Hint"))),
    ("bursts", "Bursts", (("burst", "Burst"),)),
    ("outputs", "Outputs", (("output", "Output"),)),
    ("findings", "Findings", ((ERROR, "Error"), (WARNING, "Warning"), (NOTE, "Note"))),
    # A finding may be one pulse wide, so this row runs on from it to be seen in a long capture.
    ("tallies", "Faults so far", (("tally", "Tally"),)),
)  # type: Rows
# On a quiet bus, a decoder wakes this often to continue the rows that show a state.
HEARTBEAT_NS = 50 * MS

# Of the events that wait for a chip to be recognised, only the latest are kept, to bound memory.
_MOST_HELD = 50000
# The limits of the cache of texts. It takes some 25 MB, and holds every PWM value of a chip with 192 LEDs.
_MOST_TEXTS, _MOST_TEXT_KEYS = 50000, 64
_MARKS = {ERROR: "!!", WARNING: "!", NOTE: "i"}


def declare(rows: "Rows") -> "tuple[Classes, tuple[tuple[str, str, tuple[int, ...]], ...]]":
    """Returns the `annotations` and `annotation_rows` that sigrok needs for a decoder with these rows."""
    classes = tuple(each for _, _, members in rows for each in members)
    return classes, tuple((name, title, tuple(map(classes.index, members))) for name, title, members in rows)


def _byte_texts(access: "ChipAccess", index: "int") -> "list[str]":
    name, meaning = access.describe(index)
    byte = "{:02X}".format(access.data[index])
    plain = "{} {} {}h".format(name, access.arrow(), byte)
    if access.ignored:
        return [plain + ": " + meaning, plain + ": ignored", "ignored", "(" + byte + ")"]
    if not meaning:
        return [plain, byte]
    return [plain + ": " + meaning, name + ": " + meaning, plain, meaning, byte]


class Annotator(Sink):
    """Receives the events of the chips on a bus, and draws them.

    An annotation cannot be taken back. So the events of a chip that is not recognised yet are held, and are
    drawn only if the chip turns out to be there. Findings are collected until `flush`, so that repeats
    within one transfer are drawn once, with a count.
    """

    def __init__(self, decoder: "Any") -> "None":
        self._put, self._origin = decoder.put, decoder.origin
        self._annotations = decoder.out_ann
        self._python = decoder.out_python
        self._classes = {name: index for index, (name, _) in enumerate(decoder.annotations)}
        self._findings = Tally()
        self._findings_lane = EventLane()
        self._outputs_lane = StateLane(lambda start, end, texts: self.annotate(start, end, "output", texts))
        self._tally_lane = StateLane(lambda start, end, texts: self.annotate(start, end, "tally", texts))
        self._fault_count = 0
        self._text_cache = {}  # type: dict[object, dict[tuple[int | None, int], list[str]]]
        self._summaries = OrderedDict()  # type: OrderedDict[Chip, list[str]]
        self._held = {}  # type: dict[Owner, deque[tuple[Callable[..., None], Any]]]
        self._held_for_the_end = deque(maxlen=_MOST_HELD)  # type: deque[Finding]

    def annotate(self, start: "int", end: "int", kind: "str", texts: "list[str]") -> "None":
        """Draws one annotation. `kind` is the ID of its class."""
        self._put(start + self._origin, end + self._origin, self._annotations, [self._classes[kind], texts])

    def publish(self, start: "int", end: "int", kind: "str", facts: "dict[str, Any]") -> "None":
        """Sends a packet to the decoders that are stacked on this one."""
        self._put(start + self._origin, end + self._origin, self._python, [kind, facts])

    def access(self, access: "ChipAccess") -> "None":
        if self._hold(access.chip, self.access, access):
            return
        self._annotate_bytes(access)
        start, end = access.whole_span()
        chip = access.chip
        if len(access.data) > 1:
            line, size = access.headline(), "{} bytes".format(len(access.data))
            kind = access.describe(0)[0].split()[0]
            brief = size + " ignored" if access.ignored else " ".join((kind, access.arrow(), size))
            self.annotate(start, end, "burst", ["{}: {}".format(chip.label(), line), line, brief, size])
        facts = {"chip": chip.name, "address": chip.address, "op": access.op, "page": access.page}  # type: Any
        facts.update(register=access.register, data=access.data, applied=not access.ignored)
        self.publish(start, end, "ACCESS", facts)

    def finding(self, finding: "Finding") -> "None":
        if finding.chip and self._hold(finding.chip, self.finding, finding):
            return
        # This is about another device, but its address may yet prove to be the chip's. That shows at the end.
        if finding.unless_present:
            self._held_for_the_end.append(finding)
            return
        self._findings.add(finding)

    def update(self, update: "Update") -> "None":
        """An annotation cannot be changed, so news reaches only a finding that is not drawn yet."""
        chip = update.finding.chip
        if not (chip and self._hold(chip, self.update, update)):
            self._findings.update(update)

    def outputs(self, chip: "Chip", span: "tuple[int, int]") -> "None":
        if not chip.present:
            return
        summary = chip.view.summary(span[1])
        if summary == self._summaries.get(chip):
            return
        self._summaries[chip] = summary
        self.publish(
            span[0], span[1], "OUTPUTS", {"chip": chip.name, "address": chip.address, "text": summary[0]}
        )
        if len(self._summaries) > 1:
            summary = [
                " | ".join(
                    "{}: {}".format(address_text(each.address or 0, each.port), texts[form])
                    for each, texts in self._summaries.items()
                )
                for form in (0, -1)
            ]
        self._outputs_lane.change(span, summary)

    def flush(self) -> "None":
        """Draws the findings of the transfer that has just ended. The narrowest are placed first."""
        for chip in [chip for chip in self._held if chip.present]:
            self._release(chip)
        if self._findings:
            findings = sorted(self._findings.totals(), key=lambda finding: finding.end - finding.start)
            self._findings = Tally()
            for finding in findings:
                self._put_finding(finding)

    def tick(self, sample: "int") -> "None":
        """Brings all rows up to date at this sample."""
        self.flush()
        self._outputs_lane.tick(sample)
        self._tally_lane.tick(sample)

    def finish(self, end: "int") -> "None":
        """Draws all that is left at the end of the capture."""
        self.flush()
        for finding in self._held_for_the_end:
            if finding.applies():
                self._put_finding(finding)
        self._outputs_lane.draw_until(end)
        self._tally_lane.draw_until(end)

    def _annotate_bytes(self, access: "ChipAccess") -> "None":
        """Draws each byte of an access. Values repeat from frame to frame, so their texts are cached."""
        if sum(map(len, self._text_cache.values())) > _MOST_TEXTS or len(self._text_cache) > _MOST_TEXT_KEYS:
            self._text_cache.clear()
        known = self._text_cache.setdefault(access.text_key(), {})
        kind = "ignored" if access.ignored else "register"
        for index, value in enumerate(access.data):
            key = access.register_at(index), value
            if key not in known:
                known[key] = _byte_texts(access, index)
            start, end = access.span(index)
            self.annotate(start, end, kind, known[key])

    def _hold(self, chip: "Owner", show: "Callable[..., None]", event: "object") -> "bool":
        """Keeps the event back if its chip is not recognised yet, and returns whether it did."""
        if not chip.present:
            self._held.setdefault(chip, deque(maxlen=_MOST_HELD)).append((show, event))
        elif chip in self._held:
            self._release(chip)
        return not chip.present

    def _release(self, chip: "Owner") -> "None":
        for show, event in self._held.pop(chip):
            show(event)

    def _put_finding(self, finding: "Finding") -> "None":
        finding = finding.as_recognised()
        rule, message = finding.rule, finding.message()
        times = " ({} times)".format(finding.count) if finding.count > 1 else ""
        whole = "{}: {}{}".format(rule.id, message, times)
        texts = [whole + " " + rule.cure, whole, "{}: {}".format(rule.id, rule.summary), rule.id]
        start, end = self._findings_lane.place(finding.start, finding.end)
        self.annotate(start, end, finding.severity, texts + [rule.id.split(".")[1], _MARKS[finding.severity]])
        if finding.severity != NOTE:
            self._fault_count += 1
            count = "<- {}".format(counted(self._fault_count, "fault"))
            self._tally_lane.change((end, end), ["{}; the last: {}".format(count, rule.summary), count, "<-"])
        facts = {"rule": rule.id, "severity": finding.severity, "address": finding.address}  # type: Any
        facts.update(count=finding.count, message=message)
        self.publish(finding.start, finding.end, "FINDING", facts)
