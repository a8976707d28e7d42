"""Turns lists of the edges of SCL and SDA into I2C messages, and measures their timing.

The framer is in one of three states:
- Before the first START or STOP, the capture may have begun inside a transfer. Edges are only counted.
- After a STOP, the bus is idle. Clocks are counted as stray, and the next message carries their number.
- After a START, a message is open. Its edges are kept, and each ninth clock completes a byte. A STOP, another
  START or the end of the capture closes the message and gives it to the bus.

START and STOP count in every state, and need SCL to be high both before and after the SDA edge. When both
lines change in one sample, that is a clock edge, and a rising clock reads the new SDA.

The decoders use this framer. The checker has one that uses numpy, and a property test holds the two equal.
"""

from bisect import bisect_left, bisect_right
from itertools import cycle
from operator import mul, sub

from ..message import CLOCKS_PER_BYTE, END_OF_CAPTURE, REPEATED_START, SCL, SDA, STOP, Message, WireMessage
from ..speeds import HIGH_TIME, LOW_TIME
from ..timing import Phases

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..bus import I2cBus
    from ..timing import BusTiming

    # The starts and the ends of some intervals. If one list is longer, its extra items are not used.
    Intervals = tuple[list[int], list[int]]


class FrameListener:
    """Receives each START, STOP and byte as soon as it is framed, and then the whole message."""

    def condition(self, sample: "int", name: "str") -> "None":
        """`name` is "start", "repeated start" or "stop"."""

    def byte(self, index: "int", value: "int", nack: "int", clocks: "list[int]") -> "None":
        """`index` is 0 for the address byte. `clocks` are the samples of the nine rises of SCL."""

    def message(self, message: "Message") -> "None":
        """Is called after the bus has handled the message."""


class _OpenMessage:
    """A message that has not ended yet."""

    def __init__(self, start: "int", stray: "int") -> "None":
        self.start = start
        self.stray = stray
        self.octets = bytearray()
        self.nacks = bytearray()
        # The sample of the STOP before its START, or of SCL's rise before its repeated START. Each list
        # has one item or none.
        self.stop_before = []  # type: list[int]
        self.rise_before = []  # type: list[int]

    def intervals(
        self, clock: "list[int]", data: "list[int]", lows: "list[int]", end: "int", ending: "int"
    ) -> "list[Intervals]":
        """Returns the intervals that each limit of a timing table applies to, in the order of the table."""
        falls, rises = clock[::2], clock[1::2]
        # The rise that only sets up a START or STOP is no clock pulse, so it ends no period.
        pulses = rises[:-1] if len(rises) % CLOCKS_PER_BYTE == 1 else rises
        # Set-up is from a low phase's last SDA edge to its end; hold is from its start to its first.
        first_edges, last_edges = dict(zip(reversed(lows), reversed(data))), dict(zip(lows, data))
        changing = sorted(last_edges)
        set_up_ends = [rises[low] for low in changing if low < len(rises)]
        return [
            (pulses, pulses[1:]),  # SCL period
            (falls, rises),  # tLOW
            (rises, falls[1:]),  # tHIGH
            (self.stop_before, [self.start]),  # tBUF
            ([self.start], falls),  # tHD;STA
            (self.rise_before, [self.start]),  # tSU;STA
            (rises[-1:], [end] if ending == STOP else []),  # tSU;STO
            ([last_edges[low] for low in changing], set_up_ends),  # tSU;DAT
            ([falls[low] for low in changing], [first_edges[low] for low in changing]),  # tHD;DAT
        ]


class Framer:
    """Frames one bus. `levels` is the mask of the lines that are high at the start."""

    def __init__(self, bus: "I2cBus", levels: "int", listener: "FrameListener") -> "None":
        self._bus = bus
        self._listener = listener
        # The edges since the last START or STOP, and the levels before them.
        self._clock = []  # type: list[int]
        self._data = []  # type: list[int]
        self._levels = levels
        # For each of those edges of SDA in a message, the number of the low phase that it belongs to.
        self._lows = []  # type: list[int]
        self._last_edge = 0
        self._open = None  # type: _OpenMessage | None
        self._last_stop = None  # type: int | None
        # What has happened outside any message: the clocks since the last START or STOP, and SDA's edges.
        self._stray_clocks = 0
        self._stray_data_edges = 0
        self._in_lead_in = True

    def feed(self, new_clock: "list[int]", new_data: "list[int]") -> "None":
        """Takes the samples of further edges of SCL and of SDA, from which noise has been removed."""
        self._find_stalls(new_clock, new_data)
        clock, data, lows = self._clock, self._data, self._lows
        clock += new_clock
        for index, sample in enumerate(new_data, 1):
            passed = bisect_left(clock, sample)
            # Is SCL high, and does it stay so in this sample?
            if passed & 1 != self._levels & SCL and sample not in clock[passed : passed + 1]:
                if not self._is_early_data(sample, passed, new_data[index : index + 1]):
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
        if self._open:
            self._read_bytes(self._open, clock)
        else:
            self._take_idle_clocks(clock)
            self._stray_data_edges += len(data)
            self._levels = self._levels_after(len(clock), len(data))
            del clock[:], data[:], lows[:]

    def open_since(self) -> "int | None":
        """Returns the sample at which the open message started, or None if there is none."""
        return self._open.start if self._open else None

    def finish(self, end: "int") -> "None":
        """Closes what is still open at the end of the capture."""
        if end - self._last_edge >= self._bus.line_faults.shortest_stall:
            levels = self._levels_after(len(self._clock), len(self._data))
            self._bus.line_faults.stall(levels, (self._last_edge, end), ends_capture=True)
        self._end_lead_in(end)
        if self._open:
            self._close(self._open, self._clock, end, END_OF_CAPTURE)

    def _levels_after(self, clock_edges: "int", data_edges: "int") -> "int":
        return self._levels ^ clock_edges % 2 * SCL ^ data_edges % 2 * SDA

    def _find_stalls(self, clock: "list[int]", data: "list[int]") -> "None":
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

    def _is_early_data(self, sample: "int", passed: "int", next_data: "list[int]") -> "bool":
        """Whether this SDA edge, which comes while SCL is high, is the next bit and no START or STOP."""
        clock, data = self._clock, self._data
        if not self._open or not 0 < passed < len(clock) or (next_data and next_data[0] < clock[passed]):
            return False
        before_fall, after_rise = clock[passed] - sample, sample - clock[passed - 1]
        return self._bus.noise.is_early_data(before_fall, after_rise, passed // 2, rising=len(data) % 2 == 0)

    def _read_bytes(self, opened: "_OpenMessage", clock: "list[int]") -> "None":
        """Adds to the message each byte whose nine clocks have now come."""
        first, beyond = len(opened.octets) * CLOCKS_PER_BYTE, len(clock) // 2
        # SDA is low after a START, and each of its edges begins a run of the other bit.
        passed = bisect_right(self._lows, first)
        borders = [first] + self._lows[passed:] + [beyond]
        bits = "".join(map(mul, cycle("10" if passed % 2 else "01"), map(sub, borders[1:], borders)))
        for place in range(first, beyond - CLOCKS_PER_BYTE + 1, CLOCKS_PER_BYTE):
            value, nack = divmod(int(bits[place - first : place - first + CLOCKS_PER_BYTE], 2), 2)
            self._listener.byte(
                len(opened.octets), value, nack, clock[2 * place + 1 : 2 * (place + CLOCKS_PER_BYTE) : 2]
            )
            opened.octets.append(value)
            opened.nacks.append(nack)

    def _end_lead_in(self, sample: "int") -> "None":
        if self._in_lead_in:
            self._bus.lead_in(self._stray_clocks, self._stray_data_edges + len(self._data), sample)
            self._in_lead_in, self._stray_clocks = False, 0

    def _condition(self, sample: "int", passed: "int") -> "None":
        """Handles a START or STOP that comes after the first `passed` of the kept edges of SCL."""
        previous, clock = self._open, self._clock[:passed]
        levels = self._levels_after(passed, len(self._data) + 1)
        is_stop = levels & SDA
        if previous:
            self._read_bytes(previous, clock)
            self._listener.condition(sample, "stop" if is_stop else "repeated start")
            self._close(previous, clock, sample, STOP if is_stop else REPEATED_START)
        else:
            self._take_idle_clocks(clock)
            self._end_lead_in(sample)
            self._listener.condition(sample, "stop" if is_stop else "start")
        if is_stop:
            self._open, self._last_stop = None, sample
        else:
            self._open = _OpenMessage(sample, self._stray_clocks)
            if previous:
                self._open.rise_before = clock[-1:]
            elif self._last_stop is not None:
                self._open.stop_before = [self._last_stop]
        # Clocks whose START fell between two samples end with a STOP, and count up to the next START.
        self._stray_clocks, self._levels = self._stray_clocks if is_stop else 0, levels
        del self._clock[:passed], self._data[:], self._lows[:]

    def _take_idle_clocks(self, clock: "list[int]") -> "None":
        rises = clock[self._levels & SCL :: 2]
        self._stray_clocks += len(rises)
        self._bus.idle_clocks(rises)

    def _close(self, opened: "_OpenMessage", clock: "list[int]", end: "int", ending: "int") -> "None":
        octets, nacks = bytes(opened.octets), bytes(opened.nacks)
        message = WireMessage(opened.start, end, ending, octets, nacks, clock[1::2], opened.stray)
        self._bus.message(message)
        if self._bus.timing and message.address is not None and not message.high_speed:
            measures = opened.intervals(clock, self._data, self._lows, end, ending)
            _check_timing(self._bus.timing, message.address, message.ports, measures)
        self._listener.message(message)


def _check_timing(timing: "BusTiming", address: "int", ports: "int", measures: "list[Intervals]") -> "None":
    """Compares a message's intervals with each timing table that may apply to it."""
    lengths = [list(map(sub, ends, starts)) for starts, ends in measures]
    periods = lengths[0]
    shortest, address_byte = min(periods), sum(periods[:8])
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
                # The low phase before a high phase has the same index.
                phases = (
                    Phases(lengths[LOW_TIME][bad[0]], min(lengths[LOW_TIME]), max(values))
                    if measure == HIGH_TIME
                    else None
                )
                judge.breach(measure, address, (starts[bad[0]], ends[bad[0]]), least, len(bad), phases)
