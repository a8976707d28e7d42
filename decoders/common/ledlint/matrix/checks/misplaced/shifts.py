"""The checks for a stray byte or an SMBus count byte, which puts every value into the wrong register."""

from ....findings import Finding
from ....rules import NOTE
from ...layout import COMMAND, Role
from .extra_byte import AFTER, BEFORE, COUNT, REPEATED, ExtraByteSearch, shape_after_register

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ....device import Access
    from ....i2c.message import Message
    from ...layout import Block
    from ..reporter import Reporter
    from .extra_byte import Shape

# A register address, the extra byte and two values.
_SHORTEST_BURST = 4
# In shorter bursts, a fading colour can step by just the burst's length.
_SHORTEST_CHUNK = 10
# So many bursts in a row rule out chance.
_ENOUGH_BURSTS = 3
# Only the latest bursts of a run are compared, so that a long run costs no more than a short one.
_BURSTS_COMPARED = 16


def runs_over_by_its_count(access: "Access", sent: "bytes") -> "bool":
    """Whether this rejected byte is the last of a write, and was pushed out of its block by a count byte."""
    return len(sent) > 2 and shape_after_register(sent) is COUNT and access.register == sent[0] + sent[1]


def _finding(
    reporter: "Reporter", shape: "Shape", first: "Message", where: "str", effect: "str"
) -> "Finding":
    cause = shape.text.format(first.data[shape.index])
    return Finding(reporter.rules[shape.rule], first.span(shape.index), "in {}, {}. {}", where, cause, effect)


class ShiftedDriverCheck:
    """Reports an extra byte that is in every write, so that no page select works."""

    def __init__(self, reporter: "Reporter") -> "None":
        self._reporter, self._device = reporter, reporter.device
        self._search = ExtraByteSearch(self._device.map)
        self._device.addressed.connect(self._look)

    def _look(self, message: "Message") -> "None":
        reading = self._search.take(message)
        if reading or self._search.is_over:
            self._device.addressed.disconnect(self._look)
        if reading and reading.first:
            effect = "No page select works, and no value reaches the register that it is meant for."
            finding = _finding(self._reporter, reading.shape, reading.first, "every write", effect)
            self._reporter.causes.begin(finding, reading.first.start, covers_paging=True)
            self._device.addressed.connect(self._wait_for_select)

    def _wait_for_select(self, message: "Message") -> "None":
        if len(message.data) == 2 and message.data[0] == COMMAND and not message.read:
            self._device.addressed.disconnect(self._wait_for_select)
            self._reporter.causes.end()


class ShiftedBurstCheck:
    """Reports an extra byte in the bursts of LED values, from a driver whose page selects are right.

    Any byte can be an LED's value, so one burst proves nothing. The proof is in how bursts follow each other.
    """

    def __init__(self, reporter: "Reporter") -> "None":
        self._reporter, self._device = reporter, reporter.device
        self._is_over = False
        self._reported = None  # type: Finding | None
        self._forget_bursts()
        reporter.watch.addressed.connect(self._look)
        reporter.watch.paused.connect(self._forget_bursts)
        self._device.write_rejected.connect(self._write_rejected)

    def _forget_bursts(self) -> "None":
        self._last = None  # type: Message | None
        # The latest bursts in a row of each kind: those whose second bytes count up like register
        # addresses, those that overlap by one register, and those that begin with their length.
        self._addressed_late = []  # type: list[Message]
        self._overlapping = []  # type: list[Message]
        self._counted = []  # type: list[Message]

    def _look(self, message: "Message") -> "None":
        if self._is_over or self._reporter.causes.covers_paging:
            return
        data = message.data
        if len(data) < _SHORTEST_BURST or message.read or message.unrecorded or 1 in message.nacks:
            return
        blocks = self._device.paging.blocks
        if not (blocks[data[0]].is_per_led or blocks[data[0] + 1].is_per_led or blocks[data[1]].is_per_led):
            return
        last, self._last = self._last.data if self._last else b"", message
        self._follow_late_addresses(message, last)
        self._follow_overlaps(message, last)
        self._follow_counts(message, last)

    def _follow_late_addresses(self, message: "Message", last: "bytes") -> "None":
        """Behind a stray byte, the real register addresses step through a block from its start to its end."""
        data, run = message.data, self._addressed_late
        block = self._device.paging.blocks[data[1]]
        if run and data[0] == last[0] and data[1] == last[1] + len(last) - 2:
            run.append(message)
        else:
            is_start = data[1] == block.first and block.role is Role.PWM and len(data) >= _SHORTEST_CHUNK
            run[:] = [message] if is_start else []
        is_whole = len(run) >= _ENOUGH_BURSTS and data[1] + len(data) - 2 == block.beyond
        # In a fade of all LEDs, the first value is like the others.
        if is_whole and any(each.data[1] != each.data[2] for each in run):
            self._report(BEFORE, run[0], "They all land on the same few registers.")

    def _follow_overlaps(self, message: "Message", last: "bytes") -> "None":
        """The extra byte makes each burst reach the first register of the next, and they disagree on it."""
        data, run = message.data, self._overlapping
        if run and data[0] == last[0] + len(last) - 2 and data[1] != last[-1]:
            run.append(message)
            del run[:-_ENOUGH_BURSTS]
        else:
            run[:] = [message]
            return
        for shape in (COUNT, REPEATED, AFTER):
            is_possible = shape is AFTER or shape_after_register(data) is shape
            is_enough = len(run) == _ENOUGH_BURSTS or (shape is COUNT and len(data) >= _SHORTEST_CHUNK)
            if is_possible and is_enough and len({shape.constant(each.data) for each in run}) == 1:
                self._report(shape, run[0], "Each value lands one register late.")
                return

    def _follow_counts(self, message: "Message", last: "bytes") -> "None":
        """A count byte follows the length of its burst, and stays as it is while the LEDs' values change."""
        data, run = message.data, self._counted
        # A burst that starts right after the last one shows that the driver counted all its bytes as values.
        if shape_after_register(data) is not COUNT or (last and data[0] == last[0] + len(last) - 1):
            del run[:]
        else:
            run.append(message)
            if len({len(each.data) for each in run[-_BURSTS_COMPARED:]}) >= _ENOUGH_BURSTS:
                self._report(COUNT, run[0], "Each value lands one register late.")
            elif (
                not self._reported
                and len({each.data[2] for each in run[-_BURSTS_COMPARED:]}) >= _ENOUGH_BURSTS
            ):
                template = (
                    "several bursts in a row begin with their own length, {:02X}h, while their other values "
                    "change. If that is an SMBus count byte, each value lands one register late."
                )
                rule = self._reporter.rules[COUNT.rule]
                finding = Finding(rule, run[0].span(1), template, run[0].data[1], severity=NOTE)
                self._reported = self._reporter.chip.report(finding)

    def _report(self, shape: "Shape", first: "Message", effect: "str") -> "None":
        reporter = self._reporter
        if not reporter.misdirection.detour and not self._is_over:
            self._stop()
            finding = _finding(reporter, shape, first, "each burst of LED values", effect)
            if shape is COUNT:
                reporter.misdirection.spoil(self._device.paging.page)
                self._reported = reporter.chip.report(finding, reporter.page_assumption)
            else:
                reporter.causes.begin(finding, first.start)

    def _write_rejected(self, access: "Access", block: "Block", message: "Message") -> "None":
        """A count byte that pushes a value off its block is an error, whose finding names the count byte."""
        if runs_over_by_its_count(access, message.data) and len(message.data) >= _SHORTEST_BURST:
            self._stop()

    def _stop(self) -> "None":
        """Also takes back what was reported, since a better finding follows."""
        self._is_over = True
        if self._reported:
            self._reporter.causes.withdraw(self._reported)
            self._reported = None
