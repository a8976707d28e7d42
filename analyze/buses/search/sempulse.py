"""Trying a line as SemPulse: a tally of what that gives, and whether the tally looks like a bus.

Counting pulses makes numbers of any signal, and small numbers are often legal writes. So besides mostly legal
writes a line must show what chance does not give: different writes, or a driver's regular pulses.
"""

from collections import Counter
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from ...models import timebase, wire
from ...readers.edges.capture import Samples
from .edges import WIDTH_TOLERANCE, LineEdges, count_alike

# Whether the chip has a write with so many pulses in its address train (row) and data train (column).
LegalWrites = NDArray[np.bool_]

_A_QUARTER, _HALF, _MOSTLY, _NEARLY_ALL = 0.25, 0.5, 0.75, 0.9
# Pulses of fewer samples all look alike.
_LEAST_MEASURABLE_SAMPLES = 3
# An interrupt makes three trains of one write, which is most of a short capture.
_TRAINS_OF_A_SPLIT_WRITE = 3
# A line with more trains than this shows distinctive writes if it is a bus.
_FEW_TRAINS = 6
# Chance makes trains of two or three pulses out of single ones, and the bytes of a UART have up to five.
_LONG_TRAIN = 4
# With fewer pulses, no line is plainly another protocol.
_MANY_PULSES = 200
# A prime, and more than the pulses of the longest train, so that a sample does not keep step with writes.
_SAMPLE_STRIDE = 67
# Other signals that come in regular bursts, as pulses in each byte and pulses to spare: the clocks of SPI
# (8 n pulses) and of I2C (9 n + 1), and a UART that sends 55h (5 n).
_CLOCK_BURSTS = ((8, 0), (9, 1), (5, 0))


@dataclass
class SemPulseTally:
    """What one line has given so far, read as SPIF."""

    pulses: int = 0
    phases: int = 0  # the lows, and the highs within trains
    regular_phases: int = 0  # phases of the usual length
    narrow_phases: int = 0  # phases of the usual length, where that is too few samples to say much
    like_phases: int = 0  # phases within a factor of two of the usual length; only counted for few trains
    short_phases: int = 0  # phases that are shorter than the chip allows
    steady_pulses: int = 0  # pulses in windows that have one period throughout, as an oscillator has
    trains: int = 0
    few_trains: list[tuple[int, int]] = field(default_factory=list)  # their spans, while there are few
    timely_trains: int = 0  # trains that follow another soon enough to be its data, if neither has a fault
    writes: Counter[tuple[int, int]] = field(default_factory=Counter)  # legal ones, by their two pulse counts
    first_write: int = 0  # a sample

    def is_bus(self) -> bool:
        """The more regular and well timed the pulses are, the less is asked of the writes."""
        distinctive = [write for write in self.writes if _is_distinctive(*write)]
        distinctive_count = sum(self.writes[write] for write in distinctive)
        if not distinctive_count or 2 * distinctive_count < _A_QUARTER * self.trains:
            return False
        # Keep-alives, strobes and interrupts are single pulses, and make a write of whatever follows them.
        is_varied = len(distinctive) > 1 and any(min(write) > 1 for write in distinctive)
        is_regular = self.regular_phases >= _NEARLY_ALL * self.phases
        is_well_timed = self.phases - self.short_phases >= _NEARLY_ALL * self.phases
        nearly_all_legal = self._legal_share() >= _NEARLY_ALL
        if is_regular and is_well_timed:
            return (
                nearly_all_legal
                or self._has_one_split_write()
                or (is_varied and self._legal_share() >= _HALF)
            )
        if is_well_timed and self.regular_phases + self.narrow_phases >= _NEARLY_ALL * self.phases:
            return nearly_all_legal and distinctive_count > 1
        return (is_regular or is_well_timed) and nearly_all_legal and is_varied

    def is_candidate(self) -> bool:
        """Whether the line has a few well-timed writes and little else, though they are not distinctive."""
        if not 0 < self.trains <= _FEW_TRAINS or self.short_phases > (1 - _NEARLY_ALL) * self.phases:
            return False
        if self.like_phases < _MOSTLY * self.phases or self.pulses == self.trains > 2:
            return False
        is_one_write = (self.trains, self.timely_trains) == (2, 1) and self.pulses < _MANY_PULSES
        return is_one_write or self._legal_share() > _HALF

    def may_be_bus(self) -> bool:
        """The laxer test for a named line: the bus may be broken, but it is not plainly something else."""
        if self.pulses < _MANY_PULSES:
            return self.pulses > 0
        is_oscillator = self.steady_pulses == self.pulses
        is_data_stream = self.regular_phases < _MOSTLY * self.phases and self._legal_share() < _A_QUARTER
        return not (is_oscillator or is_data_stream)

    def is_copy_of(self, other: "SemPulseTally", hold_samples: int) -> bool:
        same = (self.pulses, self.writes) == (other.pulses, other.writes)
        return same and abs(self.first_write - other.first_write) < hold_samples

    def _has_one_split_write(self) -> bool:
        """Whether it could be whole writes and a split one, or one that the capture cuts."""
        strays = self.trains - 2 * self.writes.total()
        has_clock_bursts = any(_looks_like_clock_bursts(*write) for write in self.writes)
        return strays <= _TRAINS_OF_A_SPLIT_WRITE <= self.trains - 2 and not has_clock_bursts

    def _legal_share(self) -> float:
        """The share of the trains that are in legal writes. A write has two trains."""
        return 2 * self.writes.total() / self.trains


def _is_distinctive(address: int, data: int) -> bool:
    """Whether a write is unlikely by chance. Any repeating signal gives trains of about equal length."""
    return (
        abs(address - data) > 1
        and max(address, data) >= _LONG_TRAIN
        and not _looks_like_clock_bursts(address, data)
    )


def _looks_like_clock_bursts(address: int, data: int) -> bool:
    return address > 1 and any(address % byte == data % byte == spare for byte, spare in _CLOCK_BURSTS)


def tally_sempulse(
    line: LineEdges, time_base: timebase.Timebase, legal: LegalWrites, tally: SemPulseTally
) -> None:
    """Add a window of edges to a line's tally."""
    edges = line.edges[1 - line.first_level :]
    falls, rises = edges[: len(edges) - 1 : 2], edges[1::2]
    lows = rises - falls
    is_pulse = lows < time_base.least_legal(wire.SHUTDOWN_NS)
    if not is_pulse.all():
        falls, rises, lows = falls[is_pulse], rises[is_pulse], lows[is_pulse]
    if not len(falls):
        return
    gaps = falls[1:] - rises[:-1]
    is_hold = gaps >= time_base.least_legal(wire.HOLD_NS)
    holds = is_hold.nonzero()[0]
    has_few_trains = len(holds) < _FEW_TRAINS and len(lows) < _MANY_PULSES * _FEW_TRAINS
    for phases in (lows, gaps[~is_hold] if len(holds) else gaps):
        _tally_phases(tally, phases, time_base, has_few_trains)
    tally.pulses += len(falls)
    periods = lows[:-1] + gaps
    if len(periods) and periods.max() <= 2 + periods.min() * (1 + WIDTH_TOLERANCE):
        tally.steady_pulses += len(falls)

    bounds = np.concatenate(([0], holds + 1, [len(falls)]))
    firsts = bounds[:-1]
    longest = time_base.most_legal(wire.LONGEST_NS)
    too_long = lows > longest
    too_long[:-1] |= (gaps > longest) & ~is_hold
    # A train with a fault is counted as one of no pulses, which is in no legal write.
    counts = (bounds[1:] - firsts) * ~np.logical_or.reduceat(too_long, firsts)
    counts = np.minimum(counts, len(legal) - 1)
    in_time = gaps[holds] <= time_base.most_legal(wire.TIMEOUT_NS)
    addresses = _address_trains(legal[counts[:-1], counts[1:]] & in_time)
    tally.trains += len(firsts)
    if tally.trains <= _FEW_TRAINS:
        tally.few_trains += zip(falls[firsts].tolist(), rises[bounds[1:] - 1].tolist(), strict=True)
    tally.timely_trains += int(np.count_nonzero(in_time & (counts[:-1] > 0) & (counts[1:] > 0)))
    if len(addresses):
        tally.writes.update(zip(counts[addresses].tolist(), counts[addresses + 1].tolist(), strict=True))
    tally.first_write = tally.first_write or int(falls[firsts[addresses[0] if len(addresses) else 0]])


def _tally_phases(
    tally: SemPulseTally, phases: Samples, time_base: timebase.Timebase, has_few_trains: bool
) -> None:
    """Add the lengths of a window's lows, or of the highs within its trains."""
    if not len(phases):
        return
    tally.phases += len(phases)
    usual = _usual(phases)
    if usual < _LEAST_MEASURABLE_SAMPLES:
        tally.narrow_phases += count_alike(phases, usual)
    else:
        tally.regular_phases += count_alike(phases, usual)
    if has_few_trains:
        tally.like_phases += int(np.count_nonzero((phases >= usual // 2) & (phases <= 2 * usual + 1)))
    tally.short_phases += int(np.count_nonzero(phases < time_base.least_legal(wire.SHORTEST_NS)))


def _usual(phases: Samples) -> int:
    """The median, or that of a sample if there are many phases."""
    sample = np.sort(phases[::_SAMPLE_STRIDE] if len(phases) > _SAMPLE_STRIDE**2 else phases)
    return int(sample[len(sample) // 2])


def _address_trains(could_be_address: NDArray[np.bool_]) -> Samples:
    """The trains taken for addresses. After a train that fits no write, pairing starts afresh."""
    candidates = could_be_address.nonzero()[0]
    if len(candidates) < 2:
        return candidates
    chain_starts = np.maximum.accumulate(np.where(np.diff(candidates, prepend=-2) > 1, candidates, 0))
    return candidates.compress((candidates - chain_starts) % 2 == 0)
