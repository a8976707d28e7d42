"""I2C timing with numpy: measuring every interval of a block's messages, and holding it to its limit.

Messages with the same multiplexer ports, address and speed have the same limits. So only the least and the
greatest interval of each such group go to the gauges, and single intervals are looked up only for a breach.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...models import i2c_speeds, i2c_timing
from ...readers.edges.capture import Samples
from .segments import BYTE, SCL, Indexes, Segments, previous_levels, set_rows

_NO_INTERVAL = np.iinfo(np.int64).max
_ADDRESSES = 128
_SPEEDS = len(i2c_speeds.SPEEDS)


class Intervals(NamedTuple):
    """All intervals of one kind, such as the SCL low times. Message m has `first[m]` up to `beyond[m]`."""

    starts: Samples
    lengths: Samples
    first: Indexes
    beyond: Indexes

    def extremes(self) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
        """Each message's least and greatest length.

        A message with no such interval gets _NO_INTERVAL and -1.
        """
        counts = self.beyond - self.first
        least, greatest = np.full(len(counts), _NO_INTERVAL, np.int64), np.full(len(counts), -1, np.int64)
        some = (counts > 0).nonzero()[0]
        if counts.max() > 1:
            bounds = np.empty(2 * len(some), np.intp)
            bounds[::2], bounds[1::2] = self.first[some], self.beyond[some]
            lengths = self.lengths[: bounds[-1]]
            least[some] = np.minimum.reduceat(lengths, bounds[:-1])[::2]
            greatest[some] = np.maximum.reduceat(lengths, bounds[:-1])[::2]
        else:
            # The times around START and STOP come once in a message, and `reduceat` is slow on short runs.
            least[some] = greatest[some] = self.lengths[self.first[some]]
        return least, greatest


class Preceding(NamedTuple):
    """For each segment, what came before it."""

    after_message: NDArray[np.bool_]  # whether a message did, so that its START is a repeated START
    since: Samples  # the last rise of that message, or else the last STOP; -1 if there was none
    stray_clocks: Indexes  # clock pulses outside any message


def judge_timing(
    timing: i2c_timing.BusTiming,
    segments: Segments,
    timed: Indexes,
    preceding: Preceding,
    ends_in_stop: NDArray[np.bool_],
    ports: Indexes,
) -> None:
    """Judge the segments whose numbers are in `timed`. `ports` is each segment's mask of open mux ports."""
    if not len(timed):
        return
    kinds = _measure(segments, timed, preceding, ends_in_stop[timed])
    least, greatest = np.stack([intervals.extremes() for intervals in kinds], axis=1)
    first = segments.first_rise[timed]
    address_byte = segments.rises[first + BYTE - 1] - segments.rises[first]
    keys = (ports[timed] * _ADDRESSES + (segments.octets[segments.first_byte[timed]] >> 1)) * _SPEEDS
    for least_period, least_address_byte in timing.speed_floors:
        keys += (least[0] < least_period) | (address_byte < least_address_byte)
    order = keys.argsort(kind="stable")
    groups = np.flatnonzero(np.diff(keys[order], prepend=-1))
    lows = np.minimum.reduceat(least[:, order], groups, axis=1).T.tolist()
    highs = np.maximum.reduceat(greatest[:, order], groups, axis=1).T.tolist()
    breaches = _BreachFinder(kinds, least, greatest)
    for key, group_lows, group_highs in zip(keys[order[groups]].tolist(), lows, highs, strict=True):
        (mask, address), speed = divmod(key // _SPEEDS, _ADDRESSES), key % _SPEEDS
        for judge in timing.judges(address, mask, speed):
            for index, (gauge, low, high) in enumerate(
                zip(judge.gauges, group_lows, group_highs, strict=True)
            ):
                if high >= 0:
                    gauge.note(low, high)
                if low < gauge.least_legal:
                    span, count, phases = breaches.find(index, gauge.least_legal, keys == key)
                    judge.breach(index, address, span, low, count, phases)


class _BreachFinder:
    """Looks up the intervals that are too short. Each kind is searched once for each limit."""

    def __init__(self, kinds: list[Intervals], least: NDArray[np.int64], greatest: NDArray[np.int64]) -> None:
        self._measures = kinds
        self._least, self._greatest = least, greatest
        self._counted: dict[tuple[int, int], tuple[Indexes, Indexes]] = {}

    def find(
        self, index: int, least_legal: int, messages: NDArray[np.bool_]
    ) -> tuple[tuple[int, int], int, i2c_timing.Phases | None]:
        """The first interval of these messages that is too short, how many are, and the phases around it."""
        intervals = self._measures[index]
        if (index, least_legal) not in self._counted:
            bad = (intervals.lengths < least_legal).nonzero()[0]
            first_bad = bad.searchsorted(intervals.first)
            self._counted[index, least_legal] = (
                bad.take(first_bad, mode="clip"),
                bad.searchsorted(intervals.beyond) - first_bad,
            )
        firsts, counts = self._counted[index, least_legal]
        faulty = messages & (self._least[index] < least_legal)
        message, phases = faulty.argmax(), None
        first = firsts[message]
        if index == i2c_speeds.HIGH_TIME:
            low = i2c_speeds.LOW_TIME
            around = (
                self._measures[low].lengths[first],
                self._least[low, message],
                self._greatest[index, message],
            )
            phases = i2c_timing.Phases(*map(int, around))
        start = int(intervals.starts[first])
        return (start, start + int(intervals.lengths[first])), int(counts[faulty].sum()), phases


def _measure(
    segments: Segments, timed: Indexes, preceding: Preceding, ends_in_stop: NDArray[np.bool_]
) -> list[Intervals]:
    """Every kind of interval, in the order of a timing table's limits."""
    rises, falls = segments.rises, segments.falls
    first, beyond = segments.first_rise[timed], segments.first_rise[timed + 1]
    starts = segments.samples[segments.condition_rows[timed]]
    ends = segments.samples.take(segments.condition_rows[timed + 1], mode="clip")
    since, repeated, last_rises = preceding.since[timed], preceding.after_message[timed], rises[beyond - 1]
    each = np.arange(len(timed))
    # The rise that only sets up a START or STOP is no clock pulse, so it ends no period.
    pulses_end = beyond - ((beyond - first) % BYTE == 1)
    return [
        # fSCL, tLOW and tHIGH
        Intervals(rises, rises[1:] - rises[:-1], first, pulses_end - 1),
        Intervals(falls, rises - falls[: len(rises)], first, beyond),
        Intervals(rises, falls[1:] - rises[: len(falls) - 1], first, segments.first_fall[timed + 1] - 1),
        # tBUF, tHD;STA, tSU;STA and tSU;STO
        Intervals(since, starts - since, each, each + (~repeated & (since >= 0))),
        Intervals(starts, falls[first] - starts, each, each + 1),
        Intervals(since, starts - since, each, each + repeated),
        Intervals(last_rises, ends - last_rises, each, each + ends_in_stop),
        # tSU;DAT and tHD;DAT
        *_data_times(segments, timed),
    ]


def _data_times(segments: Segments, timed: Indexes) -> list[Intervals]:
    """While SCL is low: set-up is from the last SDA edge to the rise, and hold from the fall to the first."""
    samples, changed = segments.samples, segments.changed
    data, clock = changed >> 1, changed & SCL
    low, clock_alone = ~segments.levels & SCL, (changed == SCL).view(np.uint8)
    next_alone = np.append(clock_alone[1:], np.uint8(0))
    setups = set_rows(data & (clock & ~low | low & next_alone))
    holds = set_rows(data & (clock & low | previous_levels(clock_alone & low, 0)))
    setup_starts, hold_starts = samples.take(setups), samples.take(holds - 1 + (clock & low).take(holds))
    found = []
    for rows, starts, ends in (
        (setups, setup_starts, samples.take(setups + low.take(setups))),
        (holds, hold_starts, samples.take(holds)),
    ):
        bounds = rows.searchsorted(segments.condition_rows)
        found.append(Intervals(starts, ends - starts, bounds[timed], bounds[timed + 1]))
    return found
