"""I2C timing with numpy: measuring every interval of a block's messages, and holding it to its limit.

Messages with the same multiplexer ports, address and speed have the same limits. So only the least and the
greatest interval of each such group go to the gauges, and single intervals are looked up only for a breach.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...models import i2c_speeds, i2c_timing
from ...readers.edges.capture import Samples
from .segments import BYTE, SCL, SDA, Indexes, Segments, set_rows

# The length that is noted where there is no interval. Read as unsigned, it is longer than any true one. So it
# is neither the greatest of the signed lengths, nor the least of the unsigned ones.
_NO_INTERVAL = -1
# What happens in a row: the bits of the lines that change, and this one if SCL is high after it.
_CLOCK_HIGH = 4
_FALL, _RISE = SCL, SCL | _CLOCK_HIGH
_ADDRESSES = 128
_SPEEDS = len(i2c_speeds.SPEEDS)

_Unsigned = NDArray[np.uint64]


class Intervals(NamedTuple):
    """All intervals of one kind, such as the SCL low times. Segment s has `bounds[s]` up to `bounds[s + 1]`.

    Without `bounds`, segment s has only number s. Each interval begins at its sample in `edges`, or ends
    there if `is_backwards`.
    """

    edges: Samples
    lengths: Samples
    bounds: Indexes | None = None
    is_backwards: bool = False

    def span(self, number: int) -> tuple[int, int]:
        edge, length = int(self.edges[number]), int(self.lengths[number])
        return (edge - length, edge) if self.is_backwards else (edge, edge + length)

    def extremes(self, count: int) -> tuple[_Unsigned, Samples]:
        """The least and the greatest length in each of the first segments. Only a message's are of use."""
        if self.bounds is None:
            return self.lengths[:count].view(np.uint64), self.lengths[:count]
        lengths, firsts = self.lengths[: self.bounds[count]], self.bounds[:count]
        return np.minimum.reduceat(lengths.view(np.uint64), firsts), np.maximum.reduceat(lengths, firsts)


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
    kinds = _measure(segments, preceding, ends_in_stop)
    count = int(timed[-1]) + 1
    least, greatest = np.empty((len(kinds), count), np.uint64), np.empty((len(kinds), count), np.int64)
    for index, intervals in enumerate(kinds):
        least[index], greatest[index] = intervals.extremes(count)
    least, greatest = least.take(timed, axis=1), greatest.take(timed, axis=1)
    first = segments.first_rise[timed]
    address_byte = segments.rises[first + BYTE - 1] - segments.rises[first]
    keys = (ports[timed] * _ADDRESSES + (segments.octets[segments.first_byte[timed]] >> 1)) * _SPEEDS
    for least_period, least_address_byte in timing.speed_floors:
        keys += (least[0] < least_period) | (address_byte < least_address_byte)
    order = keys.argsort(kind="stable")
    in_order = keys[order]
    groups = np.concatenate(([True], in_order[1:] != in_order[:-1])).nonzero()[0]
    lows = np.minimum.reduceat(least.take(order, axis=1), groups, axis=1).T.tolist()
    highs = np.maximum.reduceat(greatest.take(order, axis=1), groups, axis=1).T.tolist()
    breaches = _BreachFinder(kinds, timed, least, greatest)
    for key, group_lows, group_highs in zip(in_order[groups].tolist(), lows, highs, strict=True):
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

    def __init__(self, kinds: list[Intervals], timed: Indexes, least: _Unsigned, greatest: Samples) -> None:
        self._measures, self._timed = kinds, timed
        self._least, self._greatest = least, greatest
        self._counted: dict[tuple[int, int], tuple[Indexes, Indexes]] = {}

    def find(
        self, index: int, least_legal: int, messages: NDArray[np.bool_]
    ) -> tuple[tuple[int, int], int, i2c_timing.Phases | None]:
        """The first interval of these messages that is too short, how many are, and the phases around it."""
        intervals = self._measures[index]
        if (index, least_legal) not in self._counted:
            bad = (intervals.lengths.view(np.uint64) < least_legal).nonzero()[0]
            starts, ends = self._timed, self._timed + 1
            if intervals.bounds is not None:
                starts, ends = intervals.bounds[starts], intervals.bounds[ends]
            first_bad = bad.searchsorted(starts)
            self._counted[index, least_legal] = (
                bad.take(first_bad, mode="clip"),
                bad.searchsorted(ends) - first_bad,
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
        return intervals.span(first), int(counts[faulty].sum()), phases


def _measure(segments: Segments, preceding: Preceding, ends_in_stop: NDArray[np.bool_]) -> list[Intervals]:
    """Every kind of interval, in the order of a timing table's limits."""
    return [
        *_clock_times(segments),
        *_condition_times(segments, preceding, ends_in_stop),
        *_data_times(segments),
    ]


def _clock_times(segments: Segments) -> list[Intervals]:
    """The periods, the low times and the high times of SCL: fSCL, tLOW and tHIGH."""
    rises, falls, bounds = segments.rises, segments.falls, segments.first_rise
    periods, highs = np.empty_like(rises), np.empty_like(rises)
    np.subtract(rises[1:], rises[:-1], out=periods[:-1])
    np.subtract(falls[1:], rises[: len(falls) - 1], out=highs[: len(falls) - 1])
    # What follows the last rise of a segment reaches beyond it.
    clocked = segments.clocks.nonzero()[0]
    lasts = bounds[clocked + 1] - 1
    periods[lasts] = _NO_INTERVAL
    # Only a segment that the capture cuts off can end with a fall, and so with a whole high time.
    highs[lasts[segments.first_fall[clocked + 1] == lasts + 1]] = _NO_INTERVAL
    # The rise that only sets up a START or STOP is no clock pulse, so it ends no period.
    periods[lasts[segments.clocks[clocked] % BYTE == 1] - 1] = _NO_INTERVAL
    lows = rises - falls[: len(rises)]
    return [
        Intervals(rises, periods, bounds),
        Intervals(falls, lows, bounds),
        Intervals(rises, highs, bounds),
    ]


def _condition_times(
    segments: Segments, preceding: Preceding, ends_in_stop: NDArray[np.bool_]
) -> list[Intervals]:
    """The times around each START and STOP: tBUF, tHD;STA, tSU;STA and tSU;STO."""
    times = segments.samples.take(segments.condition_rows, mode="clip")
    starts, ends = times[:-1], times[1:]
    since, repeated = preceding.since[:-1], preceding.after_message[:-1]
    first_falls = segments.falls.take(segments.first_rise[:-1], mode="clip")
    last_rises = segments.rises.take(segments.first_rise[1:] - 1)
    before_start = starts - since
    return [
        Intervals(since, np.where(repeated | (since < 0), _NO_INTERVAL, before_start)),
        Intervals(starts, first_falls - starts),
        Intervals(since, np.where(repeated, before_start, _NO_INTERVAL)),
        Intervals(last_rises, np.where(ends_in_stop, ends - last_rises, _NO_INTERVAL)),
    ]


def _data_times(segments: Segments) -> list[Intervals]:
    """tSU;DAT and tHD;DAT.

    While SCL is low, set-up is from the last SDA edge to the rise, and hold from the fall to the first.
    """
    samples, rows = segments.samples, set_rows(segments.changed >> 1)
    events = segments.changed | (segments.levels & SCL) * _CLOCK_HIGH
    row_before, row_after = rows - 1, rows + 1
    before, event, after = (events.take(each, mode="clip") for each in (row_before, rows, row_after))
    edges = samples.take(rows)
    setups, holds = (
        samples.take(row_after, mode="clip") - edges,
        edges - samples.take(row_before, mode="clip"),
    )
    np.putmask(setups, (after != _RISE) | (event >= _CLOCK_HIGH), _NO_INTERVAL)
    np.putmask(holds, before != _FALL, _NO_INTERVAL)
    setups[event == _RISE | SDA] = 0
    holds[event == _FALL | SDA] = 0
    bounds = rows.searchsorted(segments.condition_rows)
    return [Intervals(edges, setups, bounds), Intervals(edges, holds, bounds, is_backwards=True)]
