"""Trial decoding: every line as SemPulse and every pair of lines as I2C, while the capture streams by.

Each line's edges gather in a buffer. When a buffer holds a window of edges, or the capture ends, that line is
decoded: as SPIF by itself, and as SCL with each other line for SDA. The results add up in tallies.

A pair of lines starts as a candidate, and may then leave the trial in one of two ways, to save time:

- It is *proven* once it has plenty of whole messages, and no other pair that could be a copy of it.
- It is *given up* once it has far more faults than ACKs, unless the name of one of its lines points to I2C.
"""

from collections import Counter, defaultdict
from copy import copy
from functools import cache
from typing import NamedTuple, TypeVar

import numpy as np

from ...models import CHIPS, PARTS, Chip, SemPulseDevice, Sink, setup_facts, timebase, trains
from ...readers import Capture, Edges
from ...readers.analog.capture import AnalogCapture
from ...readers.edges.capture import Levels, Samples
from ...settings import Settings
from .edges import WINDOW_EDGES, EdgeBuffer, LineEdges
from .i2c import BYTE, I2cTally, is_hidden_by_faults, noise_width, tally_i2c
from .names import LineHints
from .sempulse import LegalWrites, SemPulseTally, tally_sempulse

# A bus is proven once its whole messages have as many clock pulses as half a window holds.
_PROVING_CLOCKS = WINDOW_EDGES // 4

_State = TypeVar("_State")


class Pair(NamedTuple):
    """Two channels that are tried as SCL and SDA."""

    clock: int
    data: int


class TrialDecoder:
    """Keeps a tally for each line and each pair. Bit i of the blocks that it is fed is `channels[i]`."""

    def __init__(self, capture: Capture, settings: Settings, time_base: timebase.Timebase | None) -> None:
        self.names = LineHints(capture, settings.channels)
        self.channels = self.names.channels_to_search()
        self.time_base = time_base
        self.buffers: dict[int, EdgeBuffer] = {}
        self.i2c: dict[Pair, I2cTally] = {}
        self.hidden_by_faults: set[Pair] = set()  # see `is_hidden_by_faults`
        self.sempulse: defaultdict[int, SemPulseTally] = defaultdict(SemPulseTally)
        self.clock_pulses: Counter[int] = Counter()
        # Equal edges say nothing of the volts.
        self._analog = set(capture.lines) if isinstance(capture, AnalogCapture) else set()
        self._glitch_ns = settings.setup.glitch_ns
        named = [chip.name for chip in settings.chips_on("sempulse")]
        self._sempulse_part = named[0] if named else CHIPS[0].names[0]
        self._proven: set[Pair] = set()
        # Data lines without their noise, by channel, first sample and noise width. Clocks share them.
        self._cleaned: dict[tuple[int, int, int], LineEdges] = {}
        self._levels = 0
        self._end = 0

    def feed(self, block: Edges, is_last: bool) -> None:
        self._end = block.end
        if len(block.samples):
            self._buffer_edges(block.samples, block.levels)
        least = 1 if is_last else WINDOW_EDGES
        self._decode([channel for channel, buffer in self.buffers.items() if buffer.pending >= least])

    def as_if_ended(self) -> "TrialDecoder":
        """A copy that has decoded the unfinished windows too. Doing so here would cut messages in two."""
        ended = _detached(self)
        ended.buffers = {channel: _detached(each) for channel, each in self.buffers.items()}
        ended.i2c = {pair: _detached(each) for pair, each in self.i2c.items()}
        ended.sempulse.update({channel: _detached(each) for channel, each in self.sempulse.items()})
        ended._decode([channel for channel, buffer in ended.buffers.items() if buffer.pending])
        return ended

    def unsearched(self) -> list[int]:
        """The channels beyond those that can be read at once, unless they are known to be idle."""
        return [channel for channel in self.names.may_have_edges if channel not in self.buffers]

    def _buffer_edges(self, samples: Samples, levels: Levels) -> None:
        """Sort the rows of a block into the buffers of the lines that change in them."""
        if not self.buffers:
            self._levels = int(levels[0])
            self.buffers = {
                channel: EdgeBuffer(self._levels >> bit & 1) for bit, channel in enumerate(self.channels)
            }
        changed = np.empty_like(levels)
        changed[0] = int(levels[0]) ^ self._levels
        np.bitwise_xor(levels[1:], levels[:-1], out=changed[1:])
        self._levels, moved_bits = int(levels[-1]), int(np.bitwise_or.reduce(changed))
        moved = {channel: bit for bit, channel in enumerate(self.channels) if moved_bits >> bit & 1}
        proven = self._proven_lines()
        # A proven clock is still needed while another data line may share it.
        needed = any(
            self.buffers[channel].pending or channel in moved for channel in self.buffers.keys() - proven
        )
        for channel, bit in moved.items():
            rows = changed & levels.dtype.type(1 << bit)
            if needed:
                self.buffers[channel].add(samples.compress(rows != 0))
            else:
                self.buffers[channel].skip(int(np.count_nonzero(rows)), self._end)

    def is_i2c(self, pair: Pair) -> bool:
        """Whether the pair is a bus. Several data lines may share a clock, and explain it together."""
        if not self.i2c[pair].has_sound_messages():
            return False
        sharing = [
            tally
            for (clock, _), tally in self.i2c.items()
            if clock == pair.clock and tally.has_sound_messages()
        ]
        clocks = self.clock_pulses[pair.clock]
        return self.i2c[pair].is_bus(clocks, clocks - sum(tally.whole_clocks for tally in sharing))

    def delay(self, channel: int, original: int) -> int | None:
        """By how many samples a line lags another, or None unless they are otherwise the same."""
        return 0 if channel == original else self.buffers[channel].delay_after(self.buffers[original])

    def _proven_lines(self) -> set[int]:
        return {channel for pair in self._proven for channel in pair}

    def _decode(self, due: list[int]) -> None:
        proven = self._proven_lines()
        proven_data = {data for _, data in self._proven}
        for channel in due:
            start = self.buffers[channel].decoded_until
            line = self.buffers[channel].since(start)
            if channel not in proven_data and len(line.edges) >= 2 * BYTE:
                self._try_as_clock(channel, line, start, proven)
            if channel not in proven and self.time_base:
                legal = _legal_writes(self._sempulse_part)
                clean = line.without_pulses(self.time_base.floor(self._glitch_ns))
                tally_sempulse(clean, self.time_base, legal, self.sempulse[channel])
        self._cleaned.clear()
        in_i2c = {channel for pair, tally in self.i2c.items() if tally.whole for channel in pair}
        for channel in due:
            has_traffic = channel in in_i2c or bool(self.sempulse[channel].writes)
            self.buffers[channel].mark_decoded(self._end, has_traffic and channel not in self._analog)
        if due:
            self._find_proven()

    def _try_as_clock(self, channel: int, line: LineEdges, start: int, proven: set[int]) -> None:
        """Decode a window of this line as SCL, with each line that could be its SDA."""
        data_lines = {
            other: data
            for other, buffer in self.buffers.items()
            if buffer.total
            and other != channel
            and other not in proven
            and not self._is_given_up(Pair(channel, other))
            # Each clock has at most one data edge, and a message two more. The rest is room for noise.
            if 0 < len((data := buffer.since(start)).edges) <= 2 * len(line.edges)
        }
        if channel in proven and not data_lines:
            return
        noise = noise_width(line, self.time_base, self._glitch_ns)
        clock = line.without_pulses(noise)
        if channel not in proven:
            self.clock_pulses[channel] += len(clock.rises())
        for other, data in data_lines.items():
            pair = Pair(channel, other)
            if (other, start, noise) not in self._cleaned:
                self._cleaned[other, start, noise] = data.without_pulses(noise)
            if tally := tally_i2c(clock, self._cleaned[other, start, noise], noise, self.i2c.get(pair)):
                self.i2c[pair] = tally
            if channel not in self.names.named_as["scl"] or other not in self.names.named_as["sda"]:
                continue
            is_seen = tally and tally.may_be_bus(self.clock_pulses[channel])
            if not is_seen and is_hidden_by_faults(line, data):
                self.i2c.setdefault(pair, I2cTally())
                self.hidden_by_faults.add(pair)
        self._count_overlaps(channel, start)

    def _count_overlaps(self, clock: int, start: int) -> None:
        """Note which data lines of one clock move at the same time, and so do not take turns on it."""
        tallies = {pair.data: each for pair, each in self.i2c.items() if pair.clock == clock and each.whole}
        sound = [data for data, tally in tallies.items() if tally.has_sound_messages()]
        lines = {data: self.buffers[data].since(start) for data in sound}
        for data, tally in tallies.items():
            tally.count_overlaps({other: line for other, line in lines.items() if other != data})

    def _is_given_up(self, pair: Pair) -> bool:
        is_named = pair.clock in self.names.named_after["scl"] or pair.data in self.names.named_after["sda"]
        return pair in self.i2c and self.i2c[pair].is_hopeless() and not is_named

    def _find_proven(self) -> None:
        buses = {pair: tally for pair, tally in self.i2c.items() if tally.has_sound_messages()}
        for pair, tally in buses.items():
            if pair in self._proven or tally.whole_clocks < _PROVING_CLOCKS or not self.is_i2c(pair):
                continue
            if not any(other.in_step_with(tally) for other in buses.values() if other is not tally):
                self._proven.add(pair)


def _detached(original: _State) -> _State:
    """A copy with lists, sets and dicts of its own. A deep copy would take longer than the decoding."""
    twin = copy(original)
    for name, value in vars(original).items():
        if isinstance(value, list | set | dict):
            setattr(twin, name, value.copy())
    return twin


@cache
def _legal_writes(part: str) -> LegalWrites:
    device = Chip(PARTS[part], part, None, setup_facts.Setup(), None, Sink()).device
    assert isinstance(device, SemPulseDevice)
    # The last row and column stand for every longer train.
    legal = np.zeros((trains.MAX_DATA + 3, trains.MAX_DATA + 3), np.bool_)
    for register in range(trains.MAX_ADDRESS + 1):
        if device.accepts(register, 0):
            legal[register + 1, 1:-1] = [
                device.accepts(register, value) for value in range(trains.MAX_DATA + 1)
            ]
    return legal
