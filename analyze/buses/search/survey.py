"""Decoding every line as SemPulse and every pair as I2C, while the capture streams by."""

from collections import Counter, defaultdict
from functools import cache

import numpy as np

from ...models import CHIPS, PARTS, SemPulseChip, Sink, board, make_chip, timebase, trains
from ...readers import Capture, Edges
from ...readers.edges.capture import Levels, Samples
from ...settings import Settings
from .i2c import BYTE, I2cTally, is_hidden_by_faults, noise_width, read_as_i2c
from .names import Names
from .sempulse import Legal, SemPulseTally, read_as_sempulse
from .traces import STRETCH_EDGES, Line, Trace

Pair = tuple[int, int]  # the channels of a clock and of its data
# The clocks of half a stretch, in whole messages, prove a bus for good.
_PROVING_CLOCKS = STRETCH_EDGES // 4


class Survey:
    """Bit i of the blocks that it gets is `channels[i]`."""

    def __init__(self, capture: Capture, settings: Settings, times: timebase.Timebase | None) -> None:
        self.names = Names(capture, settings.channels)
        self.channels = self.names.channels_to_search()
        self.times = times
        self.traces: dict[int, Trace] = {}
        self.i2c: dict[Pair, I2cTally] = {}
        self.hidden_by_faults: set[Pair] = set()
        self.sempulse: defaultdict[int, SemPulseTally] = defaultdict(SemPulseTally)
        self.clocks: Counter[int] = Counter()
        self._glitch_ns = settings.board.glitch_ns
        named = [chip.name for chip in settings.chips_on("sempulse")]
        self._sempulse_part = named[0] if named else CHIPS[0].names[0]
        # A bus that a whole stretch has proven, and that has no copies, is decoded no further.
        self._proven: set[Pair] = set()
        self._levels = 0
        self._end = 0

    def feed(self, block: Edges, final: bool) -> None:
        self._end = block.end
        if len(block.samples):
            self._record(block.samples, block.levels)
        least = 1 if final else STRETCH_EDGES
        self._judge([channel for channel, trace in self.traces.items() if trace.waiting >= least])

    def unsearched(self) -> list[int]:
        """The channels beyond those that can be read at once, unless they are known to be idle."""
        return [channel for channel in self.names.may_move if channel not in self.traces]

    def _record(self, samples: Samples, levels: Levels) -> None:
        if not self.traces:
            self._levels = int(levels[0])
            self.traces = {
                channel: Trace(self._levels >> bit & 1) for bit, channel in enumerate(self.channels)
            }
        changed = np.empty_like(levels)
        changed[0] = int(levels[0]) ^ self._levels
        np.bitwise_xor(levels[1:], levels[:-1], out=changed[1:])
        self._levels, moved_bits = int(levels[-1]), int(np.bitwise_or.reduce(changed))
        moved = {channel: bit for bit, channel in enumerate(self.channels) if moved_bits >> bit & 1}
        proven = self._proven_lines()
        # A proven clock is still needed while another data line may share it.
        needed = any(
            self.traces[channel].waiting or channel in moved for channel in self.traces.keys() - proven
        )
        for channel, bit in moved.items():
            rows = changed & levels.dtype.type(1 << bit)
            if needed:
                self.traces[channel].add(samples[rows != 0])
            else:
                self.traces[channel].skip(int(np.count_nonzero(rows)), self._end)

    def is_i2c(self, pair: Pair) -> bool:
        """Several data lines may share a clock, and together explain it."""
        if not self.i2c[pair].is_sound():
            return False
        sharing = [tally for (clock, _), tally in self.i2c.items() if clock == pair[0] and tally.is_sound()]
        clocks = self.clocks[pair[0]]
        return self.i2c[pair].is_bus(clocks, clocks - sum(tally.whole_clocks for tally in sharing))

    def _proven_lines(self) -> set[int]:
        return {channel for pair in self._proven for channel in pair}

    def _judge(self, due: list[int]) -> None:
        proven = self._proven_lines()
        proven_data = {data for _, data in self._proven}
        for channel in due:
            start, line = self.traces[channel].stretch()
            if channel not in proven_data and len(line.edges) >= 2 * BYTE:
                self._as_clock(channel, line, start, proven)
            if channel not in proven and self.times:
                legal = _legal_writes(self._sempulse_part)
                clean = line.without_pulses(self.times.floor(self._glitch_ns))
                read_as_sempulse(clean, self.times, legal, self.sempulse[channel])
        for channel in due:
            self.traces[channel].judged(self._end)
        if due:
            self._prove()

    def _as_clock(self, channel: int, line: Line, start: int, proven: set[int]) -> None:
        partners = {
            other: data
            for other, trace in self.traces.items()
            if trace.total
            and other != channel
            and other not in proven
            and not self._given_up((channel, other))
            # Each clock has at most one data edge, and a message two more. The rest is room for noise.
            if 0 < len((data := trace.since(start)).edges) <= 2 * len(line.edges)
        }
        if channel in proven and not partners:
            return
        noise = noise_width(line, self.times, self._glitch_ns)
        clock = line.without_pulses(noise)
        if channel not in proven:
            self.clocks[channel] += len(clock.rises())
        for other, data in partners.items():
            if tally := read_as_i2c(clock, data.without_pulses(noise), noise, self.i2c.get((channel, other))):
                self.i2c[channel, other] = tally
            if channel not in self.names.plain["scl"] or other not in self.names.plain["sda"]:
                continue
            is_seen = tally and tally.may_be_bus(self.clocks[channel])
            if not is_seen and is_hidden_by_faults(line, data):
                self.i2c.setdefault((channel, other), I2cTally())
                self.hidden_by_faults.add((channel, other))

    def _given_up(self, pair: Pair) -> bool:
        is_named = pair[0] in self.names.hinted["scl"] or pair[1] in self.names.hinted["sda"]
        return pair in self.i2c and self.i2c[pair].is_hopeless() and not is_named

    def _prove(self) -> None:
        buses = {pair: tally for pair, tally in self.i2c.items() if tally.is_sound()}
        for pair, tally in buses.items():
            if pair in self._proven or tally.whole_clocks < _PROVING_CLOCKS or not self.is_i2c(pair):
                continue
            if not any(other.in_step_with(tally) for other in buses.values() if other is not tally):
                self._proven.add(pair)


@cache
def _legal_writes(part: str) -> Legal:
    model = PARTS[part]
    idle: SemPulseChip = make_chip(model, part, None, board.Board(), None, Sink())
    # The last row and column stand for every longer train.
    legal = np.zeros((trains.MAX_DATA + 3, trains.MAX_DATA + 3), np.bool_)
    for register in range(trains.MAX_ADDRESS + 1):
        if idle.accepts(register, 0):
            legal[register + 1, 1:-1] = [
                idle.accepts(register, value) for value in range(trains.MAX_DATA + 1)
            ]
    return legal
