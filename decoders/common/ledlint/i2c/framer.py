"""I2C framing and timing, edge by edge. The checker has a vectorised twin; a property test holds them equal.

START and STOP count in every state, and need SCL high before and after the SDA edge. When both lines change
in one sample it is a clock edge, and a rising clock reads the new SDA.
"""

from operator import sub

from .bus import LEAD_IN_CLOCKS, SCL, SDA
from .message import CLOCKS_PER_BYTE, END_OF_CAPTURE, REPEATED_START, STOP, Message

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .bus import I2cBus
    from .timing import BusTiming

    # Their starts and their ends. Of the longer list, the rest is not used.
    Intervals = tuple[list[int], list[int]]


class Listener:
    """Hears of the wire as it is framed, without waiting for a message to end."""

    def condition(self, sample: "int", name: "str") -> "None":
        pass

    def byte(self, index: "int", value: "int", nack: "int", clocks: "list[int]") -> "None":
        pass

    def message(self, message: "Message") -> "None":
        """The bus has dealt with this message."""


class _Draft:
    """A message that has not ended yet."""

    def __init__(self, start: "int", stray: "int") -> "None":
        self.start = start
        self.stray = stray
        self.shifter = 0
        self.octets = bytearray()
        self.nacks = bytearray()
        self.rises = []  # type: list[int]
        self.falls = []  # type: list[int]
        self.stop_before = []  # type: list[int]
        self.rise_before = []  # type: list[int]
        self.data_setups = ([], [])  # type: Intervals
        self.data_holds = ([], [])  # type: Intervals

    def intervals(self, end: "int", ending: "int") -> "list[Intervals]":
        """In the order of a timing table's limits."""
        rises, falls = self.rises, self.falls
        # The rise that only sets up a START or STOP is no clock pulse, so it ends no period.
        pulses = rises[:-1] if len(rises) % CLOCKS_PER_BYTE == 1 else rises
        return [
            (pulses, pulses[1:]),
            (falls, rises),
            (rises, falls[1:]),
            (self.stop_before, [self.start]),
            ([self.start], falls),
            (self.rise_before, [self.start]),
            (rises[-1:], [end] if ending == STOP else []),
            self.data_setups,
            self.data_holds,
        ]


class Framer:
    def __init__(self, bus: "I2cBus", levels: "int", listener: "Listener") -> "None":
        self._bus = bus
        self._listener = listener
        self._levels = levels
        self._last_edge = 0
        self._draft = None  # type: _Draft | None
        self._last_stop = None  # type: int | None
        self._data_change = None  # type: int | None
        self._stray = 0
        self._synchronised = False

    def edge(self, sample: "int", changed: "int") -> "None":
        """The lines in the mask `changed` flip at `sample`."""
        levels = self._levels = self._levels ^ changed
        self._last_edge = sample
        draft = self._draft
        if changed == SDA and levels & SCL:
            self._condition(sample, bool(levels & SDA))
            return
        if draft is None:
            self._stray += changed & levels & SCL
            return
        if changed != SDA and not levels & SCL:
            draft.falls.append(sample)
            self._data_change = None
        if changed != SCL:
            if self._data_change is None:
                draft.data_holds[0].append(draft.falls[-1])
                draft.data_holds[1].append(sample)
            self._data_change = sample
        if levels & SCL:
            rises = draft.rises
            rises.append(sample)
            if self._data_change is not None:
                draft.data_setups[0].append(self._data_change)
                draft.data_setups[1].append(sample)
            draft.shifter = draft.shifter << 1 | levels >> 1
            if len(rises) % CLOCKS_PER_BYTE == 0:
                value, nack, draft.shifter = draft.shifter >> 1, draft.shifter & 1, 0
                self._listener.byte(len(draft.octets), value, nack, rises[-CLOCKS_PER_BYTE:])
                draft.octets.append(value)
                draft.nacks.append(nack)

    def busy(self) -> "bool":
        return self._draft is not None

    def finish(self, end: "int") -> "None":
        self._synchronise(end)
        if self._draft:
            self._close(self._draft, end, END_OF_CAPTURE)
        self._bus.finish(end, self._levels, self._last_edge)

    def _synchronise(self, sample: "int") -> "None":
        if not self._synchronised:
            if self._stray >= LEAD_IN_CLOCKS:
                self._bus.began_inside_transfer(sample)
            self._synchronised, self._stray = True, 0

    def _condition(self, sample: "int", is_stop: "bool") -> "None":
        self._synchronise(sample)
        previous = self._draft
        self._listener.condition(sample, "stop" if is_stop else "repeated start" if previous else "start")
        if previous:
            self._close(previous, sample, STOP if is_stop else REPEATED_START)
        if is_stop:
            self._draft, self._last_stop = None, sample
        else:
            self._draft = _Draft(sample, self._stray)
            if previous:
                self._draft.rise_before = previous.rises[-1:]
            elif self._last_stop is not None:
                self._draft.stop_before = [self._last_stop]
        self._stray = 0

    def _close(self, draft: "_Draft", end: "int", ending: "int") -> "None":
        message = Message(
            draft.start, end, ending, bytes(draft.octets), bytes(draft.nacks), draft.rises, draft.stray
        )
        self._bus.message(message)
        if self._bus.timing and message.address is not None:
            _judge(self._bus.timing, message.address, message.ports, draft.intervals(end, ending))
        self._listener.message(message)


def _judge(timing: "BusTiming", address: "int", ports: "int", measures: "list[Intervals]") -> "None":
    lengths = [list(map(sub, ends, starts)) for starts, ends in measures]
    shortest, address_byte = min(lengths[0]), sum(lengths[0][:8])
    speed = sum(shortest < one or address_byte < eight for one, eight in timing.speed_floors)
    for judge in timing.judges(address, ports, speed):
        for measure, (gauge, values) in enumerate(zip(judge.gauges, lengths)):
            if not values:
                continue
            least = min(values)
            gauge.note(least, max(values))
            if least < gauge.least_legal:
                bad = [index for index, value in enumerate(values) if value < gauge.least_legal]
                starts, ends = measures[measure]
                judge.breach(measure, address, (starts[bad[0]], ends[bad[0]]), least, len(bad))


class GlitchFilter:
    """Drops pulses of up to `bus.glitch_samples` on SCL and SDA. Other bits pass, in order, to `on_edge`."""

    def __init__(self, bus: "I2cBus", on_edge: "Callable[[int, int], None]") -> "None":
        self._bus = bus
        self._width = bus.glitch_samples
        self._on_edge = on_edge
        self._waiting = []  # type: list[list[int]]

    def edge(self, sample: "int", changed: "int") -> "None":
        """With `changed` 0, this only says that time has passed."""
        waiting = self._waiting
        if changed and len(waiting) == 1:
            # Nearly always one edge waits, and is old enough: its row is used again.
            row = waiting[0]
            if sample - row[0] > self._width:
                self._on_edge(row[0], row[1])
                row[0], row[1] = sample, changed
                return
        while waiting and sample - waiting[0][0] > self._width:
            self._on_edge(*waiting.pop(0))
        if waiting:
            changed = self._cancel(sample, changed)
        if changed:
            self._waiting.append([sample, changed])

    def finish(self) -> "None":
        while self._waiting:
            self._on_edge(*self._waiting.pop(0))

    def _cancel(self, sample: "int", changed: "int") -> "int":
        for row in self._waiting:
            for line in (SCL, SDA):
                if row[1] & changed & line:
                    row[1] ^= line
                    changed ^= line
                    self._bus.glitch(line, (row[0], sample))
        self._waiting = [row for row in self._waiting if row[1]]
        return changed
