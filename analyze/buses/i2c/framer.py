"""Framing blocks of SCL and SDA edges into whole I2C messages.

All messages that end within a block are framed at once. Between blocks, the framer is in one of three states:

    LEAD_IN      No START or STOP has come yet. Edges are only counted: they may be a cut-off message.
    IDLE         The last condition was a STOP. Clock pulses are counted as stray.
    IN_MESSAGE   The last condition was a START. The rows since then are held until the message ends.

A block with no condition leaves the state as it is. Otherwise its last condition decides the new state.
"""

from collections.abc import Callable
from enum import Enum, auto

import numpy as np

from ...errors import LedlintError
from ...models import i2c_bus, i2c_line_faults, i2c_message
from ...readers.edges.capture import Samples
from .intervals import Preceding, judge_timing
from .segments import SCL, SDA, Indexes, LineBits, Segments, count_rises, find_conditions, previous_levels

# A message is framed whole. This is about 380 KB of data, more than the largest I2C EEPROM holds.
MAX_MESSAGE_EDGES = 2**23


class _State(Enum):
    """Where the bus is at the end of the last block. The module's docstring explains each state."""

    LEAD_IN = auto()
    IDLE = auto()
    IN_MESSAGE = auto()


class BlockFramer:
    """Calls `deliver` with each message and has its timing judged."""

    def __init__(
        self, bus: i2c_bus.I2cBus, start: int, levels: int, deliver: Callable[[i2c_message.Message], None]
    ) -> None:
        self._bus = bus
        self._deliver = deliver
        self._levels = levels
        self._last_edge = start
        self._state = _State.LEAD_IN
        self._held: list[tuple[Samples, LineBits]] = []
        self._held_rows = 0
        # What precedes the open message, or the next condition. `Preceding` explains these three.
        self._after_message = False
        self._since = -1
        self._stray_clocks = 0
        self._lead_in_data_edges = 0

    def open_since(self) -> int | None:
        """The START of the message that has not ended yet, if there is one."""
        return int(self._held[0][0][0]) if self._state is _State.IN_MESSAGE else None

    def idle_until(self, settled: int) -> int:
        """How far the chips' time may run: not into an open message, nor into what may be a loss of power."""
        if (start := self.open_since()) is not None:
            return start
        return settled if self._levels else self._last_edge

    def preview_stalls(self, scratch: i2c_line_faults.LineFaults, settled: int) -> None:
        """Have `scratch` report the faults that still wait, and a stall that lasts until `settled`."""
        is_stalled = self._levels != SCL | SDA and settled - self._last_edge >= scratch.shortest_stall
        scratch.waiting = list(self._bus.line_faults.waiting)
        if not (is_stalled or scratch.waiting):
            return
        message = None
        if (start := self.open_since()) is not None:
            samples, levels = (np.concatenate(column) for column in zip(*self._held, strict=True))
            rises = samples[1:][levels[1:] & ~levels[:-1] & SCL != 0].data
            message = i2c_message.WireMessage(start, settled, i2c_message.END_OF_CAPTURE, b"", b"", rises)
        scratch.report_before(settled, message, self._after_message)
        if is_stalled:
            scratch.stall(self._levels, (self._last_edge, settled))
            scratch.report_before(settled, message, self._after_message)

    def feed(self, samples: Samples, levels: LineBits) -> None:
        if not len(samples):
            return
        previous = previous_levels(levels, self._levels)
        self._report_stalls(samples, previous)
        condition_rows = find_conditions(levels, previous)
        if early := self._find_early_data(samples, levels, previous, condition_rows):
            samples, levels = np.delete(samples, early), np.delete(levels, early)
            previous = previous_levels(levels, self._levels)
            condition_rows = find_conditions(levels, previous)
        self._levels, self._last_edge = int(levels[-1]), int(samples[-1])
        if self._state is not _State.IN_MESSAGE:
            first = int(condition_rows[0]) if len(condition_rows) else len(samples)
            self._take_idle_clocks(samples[:first], levels[:first], previous[:first])
            self._lead_in_data_edges += int(np.count_nonzero((levels[:first] ^ previous[:first]) & SDA))
            if not len(condition_rows):
                return
            self._end_lead_in(int(samples[first]))
            samples, levels, previous, condition_rows = (
                samples[first:],
                levels[first:],
                previous[first:],
                condition_rows - first,
            )
        elif not len(condition_rows):
            self._hold(samples, levels)
            return
        last = int(condition_rows[-1])
        self._frame(samples[: last + 1], levels[: last + 1], condition_rows, None)
        if levels[last] & SDA:
            self._after_message, self._since = False, int(samples[last])
            self._take_idle_clocks(samples[last:], levels[last:], previous[last:])
        else:
            self._hold(samples[last:], levels[last:])

    def finish(self, end: int) -> None:
        if end - self._last_edge >= self._bus.line_faults.shortest_stall:
            self._bus.line_faults.stall(self._levels, (self._last_edge, end), ends_capture=True)
        self._end_lead_in(end)
        if self._state is _State.IN_MESSAGE:
            self._frame(np.empty(0, np.int64), np.empty(0, np.uint8), np.zeros(1, np.intp), end)

    def _take_idle_clocks(self, samples: Samples, levels: LineBits, previous: LineBits) -> None:
        rises = samples[levels & ~previous & SCL != 0]
        self._stray_clocks += len(rises)
        self._bus.idle_clocks(rises.tolist())

    def _report_stalls(self, samples: Samples, previous: LineBits) -> None:
        line_faults = self._bus.line_faults
        if samples[-1] - self._last_edge >= line_faults.shortest_stall:
            since = np.append(self._last_edge, samples[:-1])
            for row in np.flatnonzero(samples - since >= line_faults.shortest_stall):
                line_faults.stall(int(previous[row]), (int(since[row]), int(samples[row])))

    def _find_early_data(
        self, samples: Samples, levels: LineBits, previous: LineBits, condition_rows: Indexes
    ) -> list[int]:
        """The rows that look like a START or STOP, but belong to the fall of SCL in the next row."""
        leads = samples.take(condition_rows + 1, mode="clip") - samples[condition_rows]
        falls_next = levels.take(condition_rows + 1, mode="clip") & SCL == 0
        just_before_fall = falls_next & (leads <= self._bus.noise.possible_glitch)
        if not just_before_fall.any():
            return []
        rests = samples[condition_rows] - np.append(self._last_edge, samples)[condition_rows]
        rises = (levels & ~previous & SCL).cumsum(dtype=np.int64)[condition_rows]
        # How many of this block's rises came before the START of the open message.
        at_start = None
        if self._state is _State.IN_MESSAGE:
            so_far = np.concatenate([part for _, part in self._held])
            at_start = -count_rises(so_far[1:], so_far[:-1])
        early: list[int] = []
        columns = (condition_rows, just_before_fall, leads, rests, rises, levels[condition_rows] & SDA != 0)
        is_early = self._bus.noise.is_early_data
        for row, is_close, lead, rest, count, rising in zip(
            *(each.tolist() for each in columns), strict=True
        ):
            if is_close and at_start is not None and is_early(lead, rest, count - at_start, rising):
                early.append(row)
            else:
                at_start = None if rising else count
        if early:
            self._bus.line_faults.early_data((int(samples[early[0]]), int(samples[early[0] + 1])), len(early))
        return early

    def _end_lead_in(self, sample: int) -> None:
        if self._state is _State.LEAD_IN:
            self._bus.lead_in(self._stray_clocks, self._lead_in_data_edges, sample)
            self._state, self._stray_clocks = _State.IDLE, 0

    def _hold(self, samples: Samples, levels: LineBits) -> None:
        self._state = _State.IN_MESSAGE
        self._held.append((samples, levels))
        self._held_rows += len(samples)
        if self._held_rows > MAX_MESSAGE_EDGES:
            raise LedlintError(
                f"the I2C message at sample {self.open_since()} has more than {MAX_MESSAGE_EDGES} "
                "edges, which no device needs; check which channels are SCL and SDA"
            )

    def _frame(
        self, samples: Samples, levels: LineBits, condition_rows: Indexes, end_of_capture: int | None
    ) -> None:
        """Deliver and time the messages in the held rows and in these, which end with a condition."""
        if self._state is _State.IN_MESSAGE:
            samples = np.concatenate([part for part, _ in self._held] + [samples])
            levels = np.concatenate([part for _, part in self._held] + [levels])
            condition_rows = np.concatenate(([0], condition_rows + self._held_rows))
            self._state, self._held, self._held_rows = _State.IDLE, [], 0
        if len(condition_rows) < 2:
            return
        segments = Segments(samples, levels, condition_rows)
        times = samples.take(condition_rows, mode="clip")
        endings = np.where(
            levels.take(condition_rows[1:], mode="clip") & SDA, i2c_message.STOP, i2c_message.REPEATED_START
        )
        if end_of_capture is not None:
            times[-1], endings[-1] = end_of_capture, i2c_message.END_OF_CAPTURE
        preceding = self._preceding(segments, times)
        messages = _messages(segments, times, endings, preceding.stray_clocks)
        for message in messages:
            self._deliver(message)
        for segment in np.flatnonzero(segments.clocks * ~segments.is_message).tolist():
            first, beyond = segments.first_rise[segment : segment + 2]
            self._bus.idle_clocks(segments.rises[first:beyond].tolist())
        if self._bus.timing:
            ports = np.zeros(len(endings), np.intp)
            if self._bus.multiplexer:
                ports[segments.is_message] = [message.ports for message in messages]
            timed = segments.byte_counts > 0
            if self._bus.has_high_speed:
                timed[segments.is_message] &= np.array([not message.high_speed for message in messages], bool)
            judge_timing(
                self._bus.timing, segments, timed.nonzero()[0], preceding, endings == i2c_message.STOP, ports
            )

    def _preceding(self, segments: Segments, times: Samples) -> Preceding:
        """What precedes each segment. What precedes the next one is kept for the next block."""
        is_message = segments.is_message
        last_rises = (
            segments.rises.take(segments.first_rise[1:] - 1, mode="clip") if len(segments.rises) else 0
        )
        # Clocks whose START fell between two samples end with a STOP, and count up to the next START.
        strays = np.concatenate(([self._stray_clocks], segments.clocks * ~is_message)).cumsum()
        strays[1:] -= np.maximum.accumulate(strays[1:] * is_message)
        preceding = Preceding(
            np.concatenate(([self._after_message], is_message)),
            np.concatenate(([self._since], np.where(is_message, last_rises, times[:-1]))),
            strays,
        )
        self._after_message, self._since, self._stray_clocks = (column[-1].item() for column in preceding)
        return preceding


def _messages(
    segments: Segments, times: Samples, endings: Indexes, stray_clocks: Indexes
) -> list[i2c_message.Message]:
    octets, nacks, rises = segments.octets.tobytes(), segments.nacks.tobytes(), segments.rises.data
    chosen = segments.is_message.nonzero()[0]
    columns = [
        column[chosen + step].tolist()
        for column in (times, segments.first_byte, segments.first_rise)
        for step in (0, 1)
    ]
    message = i2c_message.WireMessage
    return [
        message(
            start, end, ending, octets[byte:bytes_end], nacks[byte:bytes_end], rises[rise:rises_end], stray
        )
        for start, end, byte, bytes_end, rise, rises_end, ending, stray in zip(
            *columns, endings[chosen].tolist(), stray_clocks[chosen].tolist(), strict=True
        )
    ]
