"""What a pair of lines gives when it is read as I2C, and whether that is a bus."""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...models import i2c_message, timebase
from ...readers.edges.capture import Samples
from .traces import Line, alike

BYTE = i2c_message.CLOCKS_PER_BYTE

# The specification reserves the others. They are also what a line that merely rests would spell.
_DEVICE_ADDRESSES = range(0x08, 0x7C)
_SPI_BYTE = 8
# A pulse is noise only if the clock's own phases are this many times as long.
_FAR_SHORTER = 4
# One fault to this many whole messages is a tidy bus. By chance, at most two in nine are whole.
_WHOLE_TO_A_FAULT = 8
# Chance gives an acknowledged byte about every other time, so each other fault must be outweighed by two.
_ANSWERS_TO_A_FAULT = 2
# With this many on a tidy bus, it no longer matters what else the clock line does.
_CONVINCING_ANSWERS = 16
# After so many more faults than answers, decoding a pair further only costs time.
_HOPELESS_FAULTS = 2000
# Enough messages to see whether two candidates run at the same times.
_STARTS_KEPT = 256
# Bytes are counted by their value and their place in the message, modulo this.
_PLACES = 16
# The end of a stretch may cut a message of one copy and not of the other: a rare byte in a long capture.
_BYTES_TO_A_CUT_ONE = 1000
# Enough edges to see how long a clock's phases are.
_EDGES_TO_SEE_A_SPEED = 1000
# A START's high phase holds a set-up and a hold time, each about as long as a bit's high phase.
_REST_TO_A_BIT = 1.5
# Under a name, this share of the clocks must lie in something like a message. SPI gives next to none.
_FRAMED_UNDER_A_NAME = 0.25
# Two rings on each edge leave one phase in five at its own length. Pauses between bytes are one in nine.
_OWN_PHASES = 1 / 6
# A clock's high phases are mostly alike. Those of a data line last one bit only half of the time.
_MOSTLY = 0.75


@dataclass
class I2cTally:
    whole: int = 0  # messages of whole bytes, to a possible address, with acknowledges in a possible order
    to_devices: int = 0  # those of them that are no general call
    ended: int = 0  # those of them whose end is in the capture
    whole_clocks: int = 0
    broken: int = 0  # STARTs that led to anything else, and STOPs after which the clock ran on
    framed_clocks: int = 0  # clocks in any message that has an address, and is not in SPI's eights
    answers: int = 0  # acknowledged bytes in whole messages; not 00h, since a low line spells that
    pauses: bool = False  # an I2C clock rests for a START; an oscillator does not
    alike_highs: int = 0  # in the address bytes that follow `starts`
    starts: list[int] = field(default_factory=list)
    byte_samples: int = 0  # how long an address byte takes
    # How often each byte was sent by the master, and how often it was not acknowledged.
    sent: Counter[int] = field(default_factory=Counter)
    refused: Counter[int] = field(default_factory=Counter)

    def is_bus(self, clocks: int, unexplained: int) -> bool:
        """Of the clock line's `clocks`, `unexplained` lie in no whole message of any data line."""
        faults = self.broken + (1 if unexplained > 1 else 0)
        tidy = faults * _WHOLE_TO_A_FAULT <= self.whole
        outweighed = faults * _ANSWERS_TO_A_FAULT <= self.answers
        if not self.pauses or (faults and not self.ended):
            return False
        if tidy and self.answers >= _CONVINCING_ANSWERS:
            return True
        is_even = self.alike_highs >= _MOSTLY * BYTE * len(self.starts)
        return is_even and (tidy or outweighed) and 2 * unexplained <= clocks

    def is_hopeless(self) -> bool:
        return self.broken > _HOPELESS_FAULTS + self.answers

    def is_sound(self) -> bool:
        """Whether its own messages would do for a bus, whatever else the clock does."""
        return self.is_bus(clocks=0, unexplained=0)

    def may_be_bus(self, clocks: int) -> bool:
        """For lines that a name or an option points to: however broken, it is not plainly something else."""
        is_spi = not self.whole and clocks % _SPI_BYTE == 0
        return not is_spi and self.framed_clocks > 0 and self.framed_clocks >= _FRAMED_UNDER_A_NAME * clocks

    def in_step_with(self, other: "I2cTally") -> bool:
        """Whether most of its messages start within an address byte of one of the other's."""
        ours, theirs = np.array(self.starts), np.array(other.starts)
        if len(theirs) == _STARTS_KEPT:
            ours = ours[ours <= theirs[-1]]
        if not len(ours) or not len(theirs):
            return False
        return bool(np.median(abs(ours[:, None] - theirs).min(axis=1)) <= self.byte_samples)

    def is_shadow_of(self, other: "I2cTally") -> bool:
        """A design's flags move with its bus, and so spell something like messages whenever that does."""
        is_tidy = self.broken * _WHOLE_TO_A_FAULT <= self.to_devices
        return not (self.to_devices and is_tidy) and self.in_step_with(other)

    def is_copy_of(self, other: "I2cTally") -> bool:
        """A master's own drive of SDA lacks the acknowledges, and is a copy all the same."""
        differing = (self.sent - other.sent).total()
        if self.answers:
            differing += (self.refused - other.refused).total()
        return differing <= self.sent.total() // _BYTES_TO_A_CUT_ONE and self.in_step_with(other)


def noise_width(clock: Line, times: timebase.Timebase | None, glitch_ns: int) -> int:
    """The longest pulse, in samples, that is taken for noise on this clock and on its data line."""
    if times is None or not glitch_ns:
        return 0
    surely = times.floor(glitch_ns)
    perhaps = surely + times.doubt
    phases = np.diff(clock.edges[:_EDGES_TO_SEE_A_SPEED])
    for side in (phases[::2], phases[1::2]):
        real = side[side > surely]
        if 2 * np.count_nonzero(real >= _FAR_SHORTER * perhaps) <= len(real):
            return surely
    return perhaps


def is_hidden_by_faults(clock: Line, data: Line) -> bool:
    """For named lines that give no messages: whether they do if all short pulses are ringing, and all
    short holds are STARTs. Those are the faults that the checker can name and the search would drop."""
    phases = np.diff(clock.edges[:_EDGES_TO_SEE_A_SPEED])
    own = min(np.quantile(side, 1 - _OWN_PHASES) for side in (phases[::2], phases[1::2]))
    ringing = int(own // _FAR_SHORTER)
    clock, data = clock.without_pulses(ringing), data.without_pulses(ringing)
    tally = read_as_i2c(clock, data, 0, None)
    return tally is not None and tally.whole > 0 and tally.may_be_bus(len(clock.rises()))


def read_as_i2c(clock: Line, data: Line, noise: int, tally: I2cTally | None) -> I2cTally | None:
    """Add a stretch to a pair's tally. One is begun only for a stretch that holds a message."""
    # An SDA edge is a START or STOP if SCL is high before it, and stays so for longer than noise lasts.
    passed = clock.edges.searchsorted(data.edges)
    marks = np.flatnonzero(passed & 1 != clock.level)
    marks = marks[clock.edges.searchsorted(data.edges[marks] + noise, "right") == passed[marks]]
    is_start = marks & 1 != data.level
    rises = clock.rises()
    first_rise = (passed[marks] + 1 - clock.level) >> 1
    clocks = np.diff(first_rise, append=len(rises))
    is_open = np.arange(len(marks)) == len(marks) - 1
    chosen = np.flatnonzero(is_start & (clocks >= BYTE) & (np.diff(marks, append=len(data.edges)) > 1))
    if not len(chosen) and tally is None:
        return None
    tally = tally or I2cTally()
    tally.broken += int(np.count_nonzero(np.where(is_start, ~is_open, clocks > 1)))
    if len(chosen):
        messages = _Messages(rises, data, first_rise[chosen], clocks[chosen], is_open[chosen])
        messages.add_to(tally)
        _note_times(tally, clock, data.edges[marks[chosen[messages.whole]]])
    return tally


class _Messages:
    def __init__(
        self, rises: Samples, data: Line, first_rise: Samples, clocks: Samples, is_open: NDArray[np.bool_]
    ) -> None:
        self._clocks, self._is_open = clocks, is_open
        self._lengths = lengths = clocks // BYTE
        first_byte = lengths.cumsum() - lengths
        self._places = np.arange(lengths.sum()) - first_byte.repeat(lengths)
        first_bits = first_rise.repeat(lengths) + BYTE * self._places
        bits = data.levels_at(rises).astype(np.uint8)[first_bits[:, None] + np.arange(BYTE)]
        self._values, self._acked = np.packbits(bits[:, :-1]), bits[:, -1] == 0

        spare = clocks % BYTE
        addresses = self._values[first_byte] >> 1
        self._reads = self._values[first_byte] & 1 == 1
        self._to_device = (addresses >= _DEVICE_ADDRESSES.start) & (addresses < _DEVICE_ADDRESSES.stop)
        after_refusal = np.append(False, ~self._acked[:-1]) & (self._places > 0)
        in_order = ~np.logical_or.reduceat(self._acked & after_refusal, first_byte)
        self._answers = np.add.reduceat(self._acked & (self._values > 0), first_byte, dtype=np.int64)
        # SMBus devices answer the general call. A line that is low while a bus is busy spells it with zeros.
        has_ones = np.logical_or.reduceat(self._values > 0, first_byte)
        to_all = (addresses == 0) & self._acked[first_byte] & has_ones & (spare == 1)
        self._addressed = self._to_device | to_all
        # One more clock sets up the STOP. Some masters spend none or two, which counts if bytes are answered.
        ends_well = (spare == 1) | (spare <= 2) & (self._answers > 1)
        # A message that is cut off has no end to show, so it must show more answers.
        self.whole = self._addressed & in_order & np.where(is_open, self._answers > 2, ends_well)

    def add_to(self, tally: I2cTally) -> None:
        whole, clocks = self.whole, self._clocks
        tally.whole += int(whole.sum())
        tally.to_devices += int(np.count_nonzero(whole & self._to_device))
        ended = int(np.count_nonzero(whole & ~self._is_open))
        tally.ended += ended
        tally.broken -= ended
        tally.whole_clocks += int(clocks[whole].sum())
        tally.answers += int(self._answers[whole].sum())
        like_spi = (clocks % _SPI_BYTE == 0) & ~whole
        tally.framed_clocks += int(clocks[self._addressed & ~like_spi].sum())
        from_master = (self._places == 0) | ~self._reads.repeat(self._lengths)
        counted = from_master & (whole & ~self._is_open).repeat(self._lengths)
        keys = self._places % _PLACES * 256 + self._values
        tally.sent.update(keys[counted].tolist())
        tally.refused.update(keys[counted & ~self._acked].tolist())


def _note_times(tally: I2cTally, clock: Line, starts: Samples) -> None:
    starts = starts[: _STARTS_KEPT - len(tally.starts)]
    if not len(starts):
        return
    tally.starts += starts.tolist()
    # From the fall that ends a START's high phase, the edges are those of the address byte.
    edges, fall = clock.edges, clock.edges.searchsorted(starts)
    rest = edges[fall] - np.where(fall > 0, edges[fall - 1], 0)
    rises = fall[:, None] + np.arange(1, 2 * BYTE, 2)
    # The capture may end before the acknowledge's clock falls.
    highs = edges[np.minimum(rises + 1, len(edges) - 1)] - edges[rises]
    usual = np.median(highs, axis=1)
    tally.pauses = tally.pauses or bool((rest > _REST_TO_A_BIT * usual).any())
    tally.alike_highs += int(np.count_nonzero(alike(highs, usual[:, None])))
    tally.byte_samples = int(np.median(edges[fall + 2 * BYTE - 1] - edges[fall]))
