"""Blocks of SCL and SDA edges to whole I2C messages, carrying over the message that a block leaves open."""

from collections.abc import Callable

import numpy as np

from ...errors import LedlintError
from ...models import i2c_bus, i2c_message
from ...readers.edges.capture import Samples
from .intervals import Lead, judge
from .segments import SCL, SDA, Indexes, Lines, Segments, before, conditions, count_rises

# A message is framed whole. This is about 380 KB of data, more than the largest I2C EEPROM holds.
MAX_MESSAGE_EDGES = 2**23


class BlockFramer:
    def __init__(
        self, bus: i2c_bus.I2cBus, start: int, levels: int, deliver: Callable[[i2c_message.Message], None]
    ) -> None:
        self._bus = bus
        self._deliver = deliver
        self._levels = levels
        self._last_edge = start
        self._open: list[tuple[Samples, Lines]] = []
        self._open_rows = 0
        # What comes before the open message, or before the next condition.
        self._after_message = False
        self._since = -1
        self._stray = 0
        self._stray_data = 0
        self._synchronised = False

    def open_since(self) -> int | None:
        return int(self._open[0][0][0]) if self._open else None

    def feed(self, samples: Samples, levels: Lines) -> None:
        if not len(samples):
            return
        previous = before(levels, self._levels)
        self._note_rests(samples, previous)
        marks = conditions(levels, previous)
        if early := self._early_data(samples, levels, previous, marks):
            samples, levels = np.delete(samples, early), np.delete(levels, early)
            previous = before(levels, self._levels)
            marks = conditions(levels, previous)
        self._levels, self._last_edge = int(levels[-1]), int(samples[-1])
        if not self._open:
            first = int(marks[0]) if len(marks) else len(samples)
            self._stray += count_rises(levels[:first], previous[:first])
            self._stray_data += int(np.count_nonzero((levels[:first] ^ previous[:first]) & SDA))
            if not len(marks):
                return
            self._synchronise(int(samples[first]))
            samples, levels, previous, marks = (
                samples[first:],
                levels[first:],
                previous[first:],
                marks - first,
            )
        elif not len(marks):
            self._keep(samples, levels)
            return
        last = int(marks[-1])
        self._frame(samples[: last + 1], levels[: last + 1], marks, None)
        if levels[last] & SDA:
            self._after_message, self._since = False, int(samples[last])
            self._stray = count_rises(levels[last:], previous[last:])
        else:
            self._keep(samples[last:], levels[last:])

    def finish(self, end: int) -> None:
        if end - self._last_edge >= self._bus.line_faults.shortest_stall:
            self._bus.line_faults.stall(self._levels, (self._last_edge, end), ends_capture=True)
        self._synchronise(end)
        if self._open:
            self._frame(np.empty(0, np.int64), np.empty(0, np.uint8), np.zeros(1, np.intp), end)

    def _note_rests(self, samples: Samples, previous: Lines) -> None:
        line_faults = self._bus.line_faults
        if samples[-1] - self._last_edge >= line_faults.shortest_stall:
            since = np.append(self._last_edge, samples[:-1])
            for row in np.flatnonzero(samples - since >= line_faults.shortest_stall):
                line_faults.stall(int(previous[row]), (int(since[row]), int(samples[row])))

    def _early_data(self, samples: Samples, levels: Lines, previous: Lines, marks: Indexes) -> list[int]:
        """The rows that look like a START or STOP, but belong to the fall of SCL in the next row."""
        leads = samples.take(marks + 1, mode="clip") - samples[marks]
        falls_next = levels.take(marks + 1, mode="clip") & SCL == 0
        just_before_fall = falls_next & (leads <= self._bus.noise.possible_glitch)
        if not just_before_fall.any():
            return []
        rests = samples[marks] - np.append(self._last_edge, samples)[marks]
        rises = (levels & ~previous & SCL).cumsum(dtype=np.int64)[marks]
        # How many of this block's rises came before the START of the open message.
        at_start = None
        if self._open:
            so_far = np.concatenate([part for _, part in self._open])
            at_start = -count_rises(so_far[1:], so_far[:-1])
        early: list[int] = []
        columns = (marks, just_before_fall, leads, rests, rises, levels[marks] & SDA != 0)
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

    def _synchronise(self, sample: int) -> None:
        if not self._synchronised:
            self._bus.lead_in(self._stray, self._stray_data, sample)
            self._synchronised, self._stray = True, 0

    def _keep(self, samples: Samples, levels: Lines) -> None:
        self._open.append((samples, levels))
        self._open_rows += len(samples)
        if self._open_rows > MAX_MESSAGE_EDGES:
            raise LedlintError(
                f"the I2C message at sample {self.open_since()} has more than {MAX_MESSAGE_EDGES} "
                "edges, which no device needs; check which channels are SCL and SDA"
            )

    def _frame(self, samples: Samples, levels: Lines, marks: Indexes, end_of_capture: int | None) -> None:
        if self._open:
            samples = np.concatenate([part for part, _ in self._open] + [samples])
            levels = np.concatenate([part for _, part in self._open] + [levels])
            marks = np.concatenate(([0], marks + self._open_rows))
            self._open, self._open_rows = [], 0
        if len(marks) < 2:
            return
        segments = Segments(samples, levels, marks)
        times = samples.take(marks, mode="clip")
        endings = np.where(
            levels.take(marks[1:], mode="clip") & SDA, i2c_message.STOP, i2c_message.REPEATED_START
        )
        if end_of_capture is not None:
            times[-1], endings[-1] = end_of_capture, i2c_message.END_OF_CAPTURE
        lead = self._lead(segments, times)
        messages = _messages(segments, times, endings, lead.stray)
        for message in messages:
            self._deliver(message)
        if self._bus.timing:
            ports = np.zeros(len(endings), np.intp)
            if self._bus.multiplexer:
                ports[segments.is_message] = [message.ports for message in messages]
            timed = segments.lengths > 0
            if self._bus.has_high_speed:
                timed[segments.is_message] &= np.array([not message.high_speed for message in messages], bool)
            judge(self._bus.timing, segments, timed.nonzero()[0], lead, endings == i2c_message.STOP, ports)

    def _lead(self, segments: Segments, times: Samples) -> Lead:
        is_message = segments.is_message
        last_rises = (
            segments.rises.take(segments.first_rise[1:] - 1, mode="clip") if len(segments.rises) else 0
        )
        lead = Lead(
            np.concatenate(([self._after_message], is_message)),
            np.concatenate(([self._since], np.where(is_message, last_rises, times[:-1]))),
            np.concatenate(([self._stray], segments.clocks * ~is_message)),
        )
        self._after_message, self._since, self._stray = (column[-1].item() for column in lead)
        return lead


def _messages(
    segments: Segments, times: Samples, endings: Indexes, strays: Indexes
) -> list[i2c_message.Message]:
    octets, nacks, rises = segments.octets.tobytes(), segments.nacks.tobytes(), segments.rises.data
    chosen = segments.is_message.nonzero()[0]
    columns = [
        column[chosen + step].tolist()
        for column in (times, segments.first_byte, segments.first_rise)
        for step in (0, 1)
    ]
    message = i2c_message.Message
    return [
        message(
            start, end, ending, octets[byte:bytes_end], nacks[byte:bytes_end], rises[rise:rises_end], stray
        )
        for start, end, byte, bytes_end, rise, rises_end, ending, stray in zip(
            *columns, endings[chosen].tolist(), strays[chosen].tolist(), strict=True
        )
    ]
