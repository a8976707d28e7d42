"""I2C framing and timing on lists of edges. The checker has a numpy twin; a property test holds them equal.

START and STOP count in every state, and need SCL high before and after the SDA edge. When both lines change
in one sample it is a clock edge, and a rising clock reads the new SDA.
"""

from bisect import bisect_left, bisect_right
from itertools import cycle
from operator import mul, sub

from ..message import CLOCKS_PER_BYTE, END_OF_CAPTURE, REPEATED_START, SCL, SDA, STOP, Message

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..bus import I2cBus
    from ..timing import BusTiming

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
        self.octets = bytearray()
        self.nacks = bytearray()
        self.stop_before = []  # type: list[int]
        self.rise_before = []  # type: list[int]

    def intervals(
        self, clock: "list[int]", data: "list[int]", lows: "list[int]", end: "int", ending: "int"
    ) -> "list[Intervals]":
        """In the order of a timing table's limits."""
        falls, rises = clock[::2], clock[1::2]
        # The rise that only sets up a START or STOP is no clock pulse, so it ends no period.
        pulses = rises[:-1] if len(rises) % CLOCKS_PER_BYTE == 1 else rises
        # Set-up is from a low phase's last SDA edge to its end; hold is from its start to its first.
        firsts, lasts = dict(zip(reversed(lows), reversed(data))), dict(zip(lows, data))
        changing = sorted(lasts)
        return [
            (pulses, pulses[1:]),
            (falls, rises),
            (rises, falls[1:]),
            (self.stop_before, [self.start]),
            ([self.start], falls),
            (self.rise_before, [self.start]),
            (rises[-1:], [end] if ending == STOP else []),
            ([lasts[low] for low in changing], [rises[low] for low in changing if low < len(rises)]),
            ([falls[low] for low in changing], [firsts[low] for low in changing]),
        ]


class Framer:
    def __init__(self, bus: "I2cBus", levels: "int", listener: "Listener") -> "None":
        self._bus = bus
        self._listener = listener
        # The edges since the last START or STOP, and the levels before them.
        self._clock = []  # type: list[int]
        self._data = []  # type: list[int]
        self._levels = levels
        # For each of those edges of SDA in a message, the number of the low phase that it belongs to.
        self._lows = []  # type: list[int]
        self._last_edge = 0
        self._draft = None  # type: _Draft | None
        self._last_stop = None  # type: int | None
        self._stray = 0
        self._stray_data = 0
        self._synchronised = False

    def feed(self, new_clock: "list[int]", new_data: "list[int]") -> "None":
        """The samples of further edges of SCL and of SDA."""
        self._note_rests(new_clock, new_data)
        clock, data, lows = self._clock, self._data, self._lows
        clock += new_clock
        for index, sample in enumerate(new_data, 1):
            passed = bisect_left(clock, sample)
            if passed & 1 != self._levels & SCL and sample not in clock[passed : passed + 1]:
                if not self._is_early(sample, passed, new_data[index : index + 1]):
                    self._condition(sample, passed)
                    continue
                self._bus.line_faults.early_data((sample, clock[passed]))
                sample = clock[passed]
            elif data and data[-1] == sample:
                # Early data that changes back as SCL falls is no change at all.
                del data[-1], lows[-1]
                continue
            data.append(sample)
            lows.append(passed >> 1)
        if self._draft:
            self._read_bytes(self._draft, clock)
        else:
            self._stray += (len(clock) + 1 - (self._levels & SCL)) // 2
            self._stray_data += len(data)
            self._levels = self._levels_after(len(clock), len(data))
            del clock[:], data[:], lows[:]

    def open_since(self) -> "int | None":
        return self._draft.start if self._draft else None

    def finish(self, end: "int") -> "None":
        if end - self._last_edge >= self._bus.line_faults.shortest_stall:
            levels = self._levels_after(len(self._clock), len(self._data))
            self._bus.line_faults.stall(levels, (self._last_edge, end), ends_capture=True)
        self._synchronise(end)
        if self._draft:
            self._close(self._draft, self._clock, end, END_OF_CAPTURE)

    def _levels_after(self, clock_edges: "int", data_edges: "int") -> "int":
        return self._levels ^ clock_edges % 2 * SCL ^ data_edges % 2 * SDA

    def _note_rests(self, clock: "list[int]", data: "list[int]") -> "None":
        since, shortest_stall = self._last_edge, self._bus.line_faults.shortest_stall
        self._last_edge = max([since] + clock[-1:] + data[-1:])
        if self._last_edge - since < shortest_stall:
            return
        for until in sorted(clock + data):
            if until - since >= shortest_stall:
                passed = (
                    len(self._clock) + bisect_left(clock, until),
                    len(self._data) + bisect_left(data, until),
                )
                self._bus.line_faults.stall(self._levels_after(*passed), (since, until))
            since = until

    def _is_early(self, sample: "int", passed: "int", next_data: "list[int]") -> "bool":
        clock, data = self._clock, self._data
        if not self._draft or not 0 < passed < len(clock) or (next_data and next_data[0] < clock[passed]):
            return False
        lead, rest = clock[passed] - sample, sample - clock[passed - 1]
        return self._bus.noise.is_early_data(lead, rest, passed // 2, rising=len(data) % 2 == 0)

    def _read_bytes(self, draft: "_Draft", clock: "list[int]") -> "None":
        first, beyond = len(draft.octets) * CLOCKS_PER_BYTE, len(clock) // 2
        # SDA is low after a START, and each of its edges begins a run of the other bit.
        passed = bisect_right(self._lows, first)
        borders = [first] + self._lows[passed:] + [beyond]
        bits = "".join(map(mul, cycle("10" if passed % 2 else "01"), map(sub, borders[1:], borders)))
        for place in range(first, beyond - CLOCKS_PER_BYTE + 1, CLOCKS_PER_BYTE):
            value, nack = divmod(int(bits[place - first : place - first + CLOCKS_PER_BYTE], 2), 2)
            self._listener.byte(
                len(draft.octets), value, nack, clock[2 * place + 1 : 2 * (place + CLOCKS_PER_BYTE) : 2]
            )
            draft.octets.append(value)
            draft.nacks.append(nack)

    def _synchronise(self, sample: "int") -> "None":
        if not self._synchronised:
            self._bus.lead_in(self._stray, self._stray_data + len(self._data), sample)
            self._synchronised, self._stray = True, 0

    def _condition(self, sample: "int", passed: "int") -> "None":
        previous, clock = self._draft, self._clock[:passed]
        levels = self._levels_after(passed, len(self._data) + 1)
        is_stop = levels & SDA
        if previous:
            self._read_bytes(previous, clock)
            self._listener.condition(sample, "stop" if is_stop else "repeated start")
            self._close(previous, clock, sample, STOP if is_stop else REPEATED_START)
        else:
            self._stray += (passed + 1) // 2
            self._synchronise(sample)
            self._listener.condition(sample, "stop" if is_stop else "start")
        if is_stop:
            self._draft, self._last_stop = None, sample
        else:
            self._draft = _Draft(sample, self._stray)
            if previous:
                self._draft.rise_before = clock[-1:]
            elif self._last_stop is not None:
                self._draft.stop_before = [self._last_stop]
        self._stray, self._levels = 0, levels
        del self._clock[:passed], self._data[:], self._lows[:]

    def _close(self, draft: "_Draft", clock: "list[int]", end: "int", ending: "int") -> "None":
        octets, nacks = bytes(draft.octets), bytes(draft.nacks)
        message = Message(draft.start, end, ending, octets, nacks, clock[1::2], draft.stray)
        self._bus.message(message)
        if self._bus.timing and message.address is not None and not message.high_speed:
            measures = draft.intervals(clock, self._data, self._lows, end, ending)
            _judge(self._bus.timing, message.address, message.ports, measures)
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
