"""Trying a pair of lines as I2C: a tally of what that gives, and whether the tally looks like a bus."""

import re
from collections import Counter
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...models import i2c_message, timebase
from ...readers.edges.capture import Samples
from .edges import Counts, LineEdges, count_alike

BYTE = i2c_message.CLOCKS_PER_BYTE

# The specification reserves the other addresses. They are also what a line that merely rests would spell.
_DEVICE_ADDRESSES = range(0x08, 0x7C)
_SPI_CLOCKS_PER_BYTE = 8
# A pulse is noise only if the clock's own phases are this many times as long.
_PHASE_TO_NOISE_RATIO = 4
# A tidy bus has at least this many whole messages for each fault. By chance, at most two in nine are whole.
_WHOLE_MESSAGES_PER_FAULT = 8
# Chance acknowledges about every other byte, so a bus that is not tidy needs two ACKs for each fault.
_ACKS_PER_FAULT = 2
# With this many ACKs on a tidy bus, it no longer matters what else the clock line does.
_CONVINCING_ACKS = 16
# Once a pair has this many more faults than ACKs, decoding it further only costs time.
_HOPELESS_FAULTS = 2000
# Enough messages to see whether two pairs are busy at the same times.
_STARTS_KEPT = 256
# To compare copies, bytes are counted by their value and by their position in the message, modulo this.
_BYTE_POSITIONS = 16
# The end of a window may cut a message on one copy and not on the other. So one byte in this many may differ.
_BYTES_PER_CUT_BYTE = 1000
# Enough edges to see how long a clock's phases are.
_EDGES_FOR_SPEED = 1000
# SCL is high at least this much longer for a START than for a bit: a START has a set-up and a hold time.
_START_TO_BIT_RATIO = 1.5
# On named lines, this share of the clocks must lie in something like a message. SPI gives next to none.
_LEAST_FRAMED_SHARE = 0.25
# The longest sixth of the phases are true ones: two rings on each edge still leave one phase in five at its
# own length, and pauses between bytes are only one in nine.
_TRUE_PHASE_SHARE = 1 / 6
# This share of a clock's high phases are alike. Those of a data line last one bit only half of the time.
_LEAST_ALIKE_SHARE = 0.75
# What a line spells that is no data line: one step or one pulse, or a bit of a counter of clock pulses.
_SQUARE_WAVES = [("0" * half + "1" * half) * 8 for half in (1, 2, 3, 4)]
_FLAG_BYTES = frozenset(
    value
    for value in range(256)
    if re.fullmatch("0*1*0*|1*0*1*", f"{value:08b}") or any(f"{value:08b}" in each for each in _SQUARE_WAVES)
)
# A counter's bit spells at most so many different bytes, as its phase drifts against theirs.
_COUNTER_BYTES = 8


@dataclass
class I2cTally:
    """What one pair of lines has given so far, read as SCL and SDA.

    A message is *whole* if it has whole bytes, a possible address, and no ACK after a NACK.
    """

    whole: int = 0  # whole messages
    to_devices: int = 0  # whole messages that are no general call
    ended: int = 0  # whole messages whose end is in the capture
    whole_clocks: int = 0  # clock pulses in whole messages
    broken: int = 0  # STARTs that led to no whole message, and STOPs after which the clock ran on
    framed_clocks: int = 0  # clock pulses in messages that have an address, and are not in SPI's eights
    acks: int = 0  # acknowledged bytes in whole messages; not 00h, since a line that stays low spells that
    clock_rests: bool = False  # whether SCL ever stays high for a START, which an oscillator does not
    starts: list[int] = field(default_factory=list)  # the samples at which the first whole messages begin
    first_clock: int = 0  # the sample at which SCL first falls in the first of them
    # For other data lines of the clock, the number of those messages in whose address byte they move too.
    overlaps: Counter[int] = field(default_factory=Counter)
    new_address_bytes: Samples | None = None  # the first and last sample of those that `overlaps` still lacks
    regular_highs: int = 0  # high phases of the usual length, in the address bytes of those messages
    address_byte_samples: int = 0  # how long an address byte takes
    values: set[int] = field(default_factory=set)  # the different bytes in whole messages
    sent: Counter[int] = field(default_factory=Counter)  # the master's bytes, by position and value
    nacked: Counter[int] = field(default_factory=Counter)  # those of them that were not acknowledged

    def is_bus(self, clocks: int, unexplained: int) -> bool:
        """The clock line has `clocks` pulses. Of those, `unexplained` are in no whole message of any pair."""
        faults = self.broken + (1 if unexplained > 1 else 0)
        is_tidy = faults * _WHOLE_MESSAGES_PER_FAULT <= self.whole
        acks_outweigh_faults = faults * _ACKS_PER_FAULT <= self.acks
        if not self.clock_rests or (faults and not self.ended):
            return False
        if is_tidy and self.acks >= _CONVINCING_ACKS:
            return True
        is_regular = self.regular_highs >= _LEAST_ALIKE_SHARE * BYTE * len(self.starts)
        return is_regular and (is_tidy or acks_outweigh_faults) and 2 * unexplained <= clocks

    def is_tidy(self) -> bool:
        return self.broken * _WHOLE_MESSAGES_PER_FAULT <= self.whole

    def has_data(self) -> bool:
        """Whether its bytes are more than a flag or a counter would spell, and more often than by chance."""
        if len(self.values) == 1 and self.whole_clocks > 2 * BYTE * self.whole:
            return False
        telling = sum(count for key, count in self.sent.items() if key % 256 not in _FLAG_BYTES)
        return telling > 0 and telling * _WHOLE_MESSAGES_PER_FAULT >= self.ended

    def has_varied_bytes(self) -> bool:
        return len(self.values) > _COUNTER_BYTES

    def is_candidate(self) -> bool:
        """Whether some messages are hard to put down to chance, though the pair is not taken for a bus."""
        is_regular = self.regular_highs >= _LEAST_ALIKE_SHARE * BYTE * len(self.starts)
        is_answered = self.acks >= max(self.broken, _ACKS_PER_FAULT * self.whole, 1)
        has_few_faults = self.broken <= _ACKS_PER_FAULT * self.to_devices
        return is_answered and has_few_faults and is_regular and self.clock_rests and self.has_data()

    def count_overlaps(self, data_lines: dict[int, LineEdges]) -> None:
        if self.new_address_bytes is not None:
            for channel, line in data_lines.items():
                before, after = line.edges.searchsorted(self.new_address_bytes)
                self.overlaps[channel] += int(np.count_nonzero(after > before))
        self.new_address_bytes = None

    def overlaps_with(self, data_line: int) -> bool:
        return 2 * self.overlaps[data_line] >= len(self.starts) > 0

    def is_hopeless(self) -> bool:
        return self.broken > _HOPELESS_FAULTS + self.acks

    def has_sound_messages(self) -> bool:
        """Whether its own messages would do for a bus, whatever else the clock does."""
        return self.is_bus(clocks=0, unexplained=0)

    def may_be_bus(self, clocks: int) -> bool:
        """The laxer test for named lines: the bus may be broken, but it is not plainly something else."""
        is_spi = not self.whole and clocks % _SPI_CLOCKS_PER_BYTE == 0
        return not is_spi and self.framed_clocks > 0 and self.framed_clocks >= _LEAST_FRAMED_SHARE * clocks

    def in_step_with(self, other: "I2cTally") -> bool:
        """Whether most of its messages start within an address byte of one of the other's."""
        ours, theirs = np.array(self.starts), np.array(other.starts)
        if len(theirs) == _STARTS_KEPT:
            ours = ours[ours <= theirs[-1]]
        if not len(ours) or not len(theirs):
            return False
        return bool(np.median(abs(ours[:, None] - theirs).min(axis=1)) <= self.address_byte_samples)

    def shares_bytes_with(self, other: "I2cTally") -> bool:
        """Whether most of its bytes are the other's, as on the far side of a failing level shifter."""
        return 2 * (self.sent & other.sent).total() > self.sent.total()

    def is_copy_of(self, other: "I2cTally") -> bool:
        """Whether it carries the same bytes. A master's own drive of SDA has no ACKs, but is a copy too."""
        differing = (self.sent - other.sent).total()
        if self.acks:
            differing += (self.nacked - other.nacked).total()
        return differing <= self.sent.total() // _BYTES_PER_CUT_BYTE and self.in_step_with(other)


def noise_width(clock: LineEdges, time_base: timebase.Timebase | None, glitch_ns: int) -> int:
    """The longest pulse, in samples, that is taken for noise on this clock and on its data line."""
    if time_base is None or not glitch_ns:
        return 0
    # A pulse of up to `surely` samples measures no more than a glitch. One of up to `perhaps` may be one.
    surely = time_base.floor(glitch_ns)
    perhaps = surely + time_base.doubt
    phases = np.diff(clock.edges[:_EDGES_FOR_SPEED])
    for side in (phases[::2], phases[1::2]):
        real = side[side > surely]
        if 2 * np.count_nonzero(real >= _PHASE_TO_NOISE_RATIO * perhaps) <= len(real):
            return surely
    return perhaps


def is_hidden_by_faults(clock: LineEdges, data: LineEdges) -> bool:
    """Whether named lines that give no messages are a bus with ringing, or with STARTs held too briefly.

    The checker can report both faults, but the search would drop such a bus. So the lines are tried again,
    with every short pulse taken for ringing and every short hold for a START.
    """
    phases = np.diff(clock.edges[:_EDGES_FOR_SPEED])
    true_phase = min(np.quantile(side, 1 - _TRUE_PHASE_SHARE) for side in (phases[::2], phases[1::2]))
    ringing = int(true_phase // _PHASE_TO_NOISE_RATIO)
    clock, data = clock.without_pulses(ringing), data.without_pulses(ringing)
    tally = tally_i2c(clock, data, 0, None)
    return tally is not None and tally.whole > 0 and tally.may_be_bus(len(clock.rises()))


def tally_i2c(clock: LineEdges, data: LineEdges, noise: int, tally: I2cTally | None) -> I2cTally | None:
    """Add a window of edges to a pair's tally. A pair has no tally until a window holds a message."""
    rise_count = len(clock.rises())
    if tally is None and (rise_count < BYTE or len(data.edges) < 2):
        return None
    # An SDA edge is a START or STOP if SCL is high before it, and stays so for longer than noise lasts.
    clock_edges_before = clock.count_before(data.edges)
    conditions = (clock_edges_before & 1 != clock.first_level).nonzero()[0]
    passed = clock_edges_before.take(conditions)
    if len(clock.edges):
        time_left = clock.edges.take(passed, mode="clip") - data.edges.take(conditions)
        stays_high = (time_left > noise) | (passed == len(clock.edges))
        if not stays_high.all():
            kept = stays_high.nonzero()[0]
            conditions, passed = conditions.take(kept), passed.take(kept)
    first_rise = np.concatenate(((passed + (1 - clock.first_level)) >> 1, [rise_count]), dtype=passed.dtype)
    clocks = first_rise[1:] - first_rise[:-1]
    # These number the conditions that a byte follows, and then those of them that begin a message.
    starts = (clocks >= BYTE).nonzero()[0]
    if tally is None and not len(starts):
        return None
    last, start_edges = len(conditions) - 1, conditions[starts]
    next_edges = np.where(starts < last, conditions.take(starts + 1, mode="clip"), len(data.edges))
    starts = starts[(start_edges & 1 != data.first_level) & (next_edges - start_edges > 1)]
    if tally is None and not len(starts):
        return None
    tally = tally or I2cTally()
    is_start = conditions.astype(np.uint8) & 1 != data.first_level
    tally.broken += int(np.count_nonzero(is_start[:-1])) + int(np.count_nonzero(~is_start & (clocks > 1)))
    if len(starts):
        bits = _levels_at_rises(clock, data, clock_edges_before)
        messages = _TrialMessages(bits, first_rise[starts], clocks[starts], starts == last)
        messages.add_to(tally)
        _tally_timing(tally, clock, data.edges[conditions[starts[messages.whole]]])
    return tally


def _levels_at_rises(clock: LineEdges, data: LineEdges, clock_edges_before: Counts) -> NDArray[np.uint8]:
    """The level of the data line at each rise of the clock. An edge in the same sample counts as earlier."""
    rises_before = (clock_edges_before + (1 - clock.first_level)) >> 1
    toggles = np.bincount(rises_before, minlength=len(clock.rises())).astype(np.uint8)
    return (np.bitwise_xor.accumulate(toggles) & 1 ^ data.first_level).astype(np.uint8, copy=False)


class _TrialMessages:
    """The bytes that follow the STARTs of a window. `whole` says which of these messages are whole.

    For each message, `first_rise` is an index into `bits`, `clocks` counts its clock pulses, and `is_open`
    says that the window ends before it does.
    """

    def __init__(
        self, bits: NDArray[np.uint8], first_rise: Counts, clocks: Counts, is_open: NDArray[np.bool_]
    ) -> None:
        self._clocks, self._is_open = clocks, is_open
        self._lengths = lengths = clocks // BYTE
        first_byte = lengths.cumsum() - lengths
        self._positions = np.arange(lengths.sum()) - first_byte.repeat(lengths)
        first_bits = first_rise.repeat(lengths) + BYTE * self._positions
        bits = bits.take(first_bits[:, None] + np.arange(BYTE))
        self._values, self._acked = np.packbits(bits[:, :-1]), bits[:, -1] == 0

        spare_clocks = clocks % BYTE
        addresses = self._values[first_byte] >> 1
        self._reads = self._values[first_byte] & 1 == 1
        self._to_device = (addresses >= _DEVICE_ADDRESSES.start) & (addresses < _DEVICE_ADDRESSES.stop)
        after_nack = np.append(False, ~self._acked[:-1]) & (self._positions > 0)
        in_order = ~np.logical_or.reduceat(self._acked & after_nack, first_byte)
        self._acks = np.add.reduceat(self._acked & (self._values > 0), first_byte, dtype=np.int64)
        # SMBus devices answer the general call. A line that is low while a bus is busy spells it with zeros.
        has_ones = np.logical_or.reduceat(self._values > 0, first_byte)
        is_general_call = (addresses == 0) & self._acked[first_byte] & has_ones & (spare_clocks == 1)
        self._addressed = self._to_device | is_general_call
        # One more clock sets up the STOP. Some masters spend none or two, which counts if there are ACKs.
        ends_in_stop = (spare_clocks == 1) | (spare_clocks <= 2) & (self._acks > 1)
        # A message that is cut off has no end to show, so it must show more ACKs.
        self.whole = self._addressed & in_order & np.where(is_open, self._acks > 2, ends_in_stop)

    def add_to(self, tally: I2cTally) -> None:
        whole, clocks = self.whole, self._clocks
        tally.whole += int(whole.sum())
        tally.to_devices += int(np.count_nonzero(whole & self._to_device))
        ended = int(np.count_nonzero(whole & ~self._is_open))
        tally.ended += ended
        tally.broken -= ended
        tally.whole_clocks += int(clocks[whole].sum())
        tally.acks += int(self._acks[whole].sum())
        like_spi = (clocks % _SPI_CLOCKS_PER_BYTE == 0) & ~whole
        tally.framed_clocks += int(clocks[self._addressed & ~like_spi].sum())
        if not ended:
            return
        from_master = (self._positions == 0) | ~self._reads.repeat(self._lengths)
        counted = from_master & (whole & ~self._is_open).repeat(self._lengths)
        keys = self._positions % _BYTE_POSITIONS * 256 + self._values
        tally.sent.update(_counted(keys[counted]))
        tally.nacked.update(_counted(keys[counted & ~self._acked]))
        tally.values.update(_counted(self._values[whole.repeat(self._lengths)]))


def _counted(numbers: NDArray[np.integer[Any]]) -> dict[int, int]:
    counts = np.bincount(numbers)
    present = counts.nonzero()[0]
    return dict(zip(present.tolist(), counts[present].tolist(), strict=True))


def _tally_timing(tally: I2cTally, clock: LineEdges, starts: Samples) -> None:
    """Measure the clock in the START and the address byte of the first whole messages."""
    starts = starts[: _STARTS_KEPT - len(tally.starts)]
    if not len(starts):
        return
    tally.starts += starts.tolist()
    # From the fall that ends a START's high phase, the edges are those of the address byte.
    edges, fall = clock.edges, clock.edges.searchsorted(starts)
    tally.first_clock = tally.first_clock or int(edges[fall[0]])
    tally.new_address_bytes = edges[np.stack([fall, fall + 2 * BYTE - 1])]
    rest = edges[fall] - np.where(fall > 0, edges[fall - 1], 0)
    rises = fall[:, None] + np.arange(1, 2 * BYTE, 2)
    # The capture may end before the acknowledge's clock falls.
    highs = edges[np.minimum(rises + 1, len(edges) - 1)] - edges[rises]
    usual = np.sort(highs)[:, BYTE // 2]
    tally.clock_rests = tally.clock_rests or bool((rest > _START_TO_BIT_RATIO * usual).any())
    tally.regular_highs += count_alike(highs, usual[:, None])
    tally.address_byte_samples = int(np.median(edges[fall + 2 * BYTE - 1] - edges[fall]))
