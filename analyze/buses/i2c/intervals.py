"""I2C timing with numpy: every interval of a block's messages, judged by address and speed."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...models import i2c_timing
from ...readers.edges.capture import Samples
from .segments import BYTE, SCL, Indexes, Segments, before, where

_NONE = np.iinfo(np.int64).max
_ADDRESSES = 128
_SPEEDS = len(i2c_timing.SPEEDS)


class Measure(NamedTuple):
    """Intervals of one kind. Those of message m are `first[m]` up to `beyond[m]`."""

    starts: Samples
    lengths: Samples
    first: Indexes
    beyond: Indexes

    def reduce(self, how: np.ufunc, values: NDArray[np.int64], empty: int) -> NDArray[np.int64]:
        found = np.full(len(self.first), empty, np.int64)
        some = (self.beyond > self.first).nonzero()[0]
        if len(some):
            bounds = np.empty(2 * len(some), np.intp)
            bounds[::2], bounds[1::2] = self.first[some], self.beyond[some]
            found[some] = how.reduceat(values[: bounds[-1]], bounds[:-1])[::2]
        return found


class Lead(NamedTuple):
    """For each stretch, what came before it."""

    after_message: NDArray[np.bool_]
    since: Samples  # the last rise of that message, or else the last STOP; -1 if there was none
    stray: Indexes


def judge(
    timing: i2c_timing.BusTiming,
    segments: Segments,
    chosen: Indexes,
    lead: Lead,
    ends_in_stop: NDArray[np.bool_],
    ports: Indexes,
) -> None:
    """Judges the `chosen` stretches. `ports` has, for each, the mask of the multiplexer's open ports."""
    if not len(chosen):
        return
    measures = _measure(segments, chosen, lead, ends_in_stop[chosen])
    least = np.array([measure.reduce(np.minimum, measure.lengths, _NONE) for measure in measures])
    greatest = np.array([measure.reduce(np.maximum, measure.lengths, -1) for measure in measures])
    first = segments.first_rise[chosen]
    address_byte = segments.rises[first + BYTE - 1] - segments.rises[first]
    keys = (ports[chosen] * _ADDRESSES + (segments.octets[segments.first_byte[chosen]] >> 1)) * _SPEEDS
    for one, eight in timing.speed_floors:
        keys += (least[0] < one) | (address_byte < eight)
    order = keys.argsort(kind="stable")
    groups = np.flatnonzero(np.diff(keys[order], prepend=-1))
    lows = np.minimum.reduceat(least[:, order], groups, axis=1).T.tolist()
    highs = np.maximum.reduceat(greatest[:, order], groups, axis=1).T.tolist()
    breaches = _Breaches(measures, least)
    for key, group_lows, group_highs in zip(keys[order[groups]].tolist(), lows, highs, strict=True):
        (mask, address), speed = divmod(key // _SPEEDS, _ADDRESSES), key % _SPEEDS
        for each in timing.judges(address, mask, speed):
            for index, (gauge, low, high) in enumerate(
                zip(each.gauges, group_lows, group_highs, strict=True)
            ):
                if high >= 0:
                    gauge.note(low, high)
                if low < gauge.least_legal:
                    span, count = breaches.find(index, gauge.least_legal, keys == key)
                    each.breach(index, address, span, low, count)


class _Breaches:
    def __init__(self, measures: list[Measure], least: NDArray[np.int64]) -> None:
        self._measures = measures
        self._least = least
        self._counted: dict[tuple[int, int], tuple[Indexes, Indexes]] = {}

    def find(self, index: int, least_legal: int, messages: NDArray[np.bool_]) -> tuple[tuple[int, int], int]:
        """The first interval of these messages that is too short, and how many are."""
        measure = self._measures[index]
        if (index, least_legal) not in self._counted:
            bad = (measure.lengths < least_legal).nonzero()[0]
            first_bad = bad.searchsorted(measure.first)
            self._counted[index, least_legal] = (
                bad.take(first_bad, mode="clip"),
                bad.searchsorted(measure.beyond) - first_bad,
            )
        firsts, counts = self._counted[index, least_legal]
        faulty = messages & (self._least[index] < least_legal)
        first = firsts[faulty.argmax()]
        start = int(measure.starts[first])
        return (start, start + int(measure.lengths[first])), int(counts[faulty].sum())


def _measure(
    segments: Segments, chosen: Indexes, lead: Lead, ends_in_stop: NDArray[np.bool_]
) -> list[Measure]:
    """In the order of a timing table's limits."""
    rises, falls = segments.rises, segments.falls
    first, beyond = segments.first_rise[chosen], segments.first_rise[chosen + 1]
    starts = segments.samples[segments.marks[chosen]]
    ends = segments.samples.take(segments.marks[chosen + 1], mode="clip")
    since, repeated, last_rises = lead.since[chosen], lead.after_message[chosen], rises[beyond - 1]
    each = np.arange(len(chosen))
    # The rise that only sets up a START or STOP is no clock pulse, so it ends no period.
    pulses_end = beyond - ((beyond - first) % BYTE == 1)
    return [
        Measure(rises, rises[1:] - rises[:-1], first, pulses_end - 1),
        Measure(falls, rises - falls[: len(rises)], first, beyond),
        Measure(rises, falls[1:] - rises[: len(falls) - 1], first, segments.first_fall[chosen + 1] - 1),
        Measure(since, starts - since, each, each + (~repeated & (since >= 0))),
        Measure(starts, falls[first] - starts, each, each + 1),
        Measure(since, starts - since, each, each + repeated),
        Measure(last_rises, ends - last_rises, each, each + ends_in_stop),
        *_data_times(segments, chosen),
    ]


def _data_times(segments: Segments, chosen: Indexes) -> list[Measure]:
    """Set-up is from a low phase's last SDA edge to its end; hold is from its start to its first."""
    samples, changed = segments.samples, segments.changed
    data, clock = changed >> 1, changed & SCL
    low, clock_alone = ~segments.levels & SCL, (changed == SCL).view(np.uint8)
    next_alone = np.append(clock_alone[1:], np.uint8(0))
    setups = where(data & (clock & ~low | low & next_alone))
    holds = where(data & (clock & low | before(clock_alone & low, 0)))
    setup_starts, hold_starts = samples.take(setups), samples.take(holds - 1 + (clock & low).take(holds))
    found = []
    for rows, starts, ends in (
        (setups, setup_starts, samples.take(setups + low.take(setups))),
        (holds, hold_starts, samples.take(holds)),
    ):
        bounds = rows.searchsorted(segments.marks)
        found.append(Measure(starts, ends - starts, bounds[chosen], bounds[chosen + 1]))
    return found
