"""Merges channels into rows of levels, for the formats that store each channel separately."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from .capture import Samples, level_type
from .rows import Rows

_NEVER = np.iinfo(np.int64).max


class Toggles(NamedTuple):
    """A block of the times at which one channel flips. The channel is low before its first flip."""

    times: Samples
    until: int  # every flip before this time has been given


def merged(channels: Sequence[Iterator[Toggles]], start: int) -> Iterator[Rows]:
    """Yield a row at `start`, then one for each flip of any channel, in order. Each is read to its end."""
    dtype = level_type(len(channels))
    level = np.zeros(1, dtype)
    yield Rows(np.array([start], np.int64), level)
    pending = [np.empty(0, np.int64) for _ in channels]
    read_until = [start for _ in channels]
    while channels and (earliest := min(read_until)) < _NEVER:
        for index, channel in enumerate(channels):
            if read_until[index] == earliest:
                times, read_until[index] = next(channel, (pending[index][:0], _NEVER))
                pending[index] = np.concatenate((pending[index], times))
        horizon = min(read_until)
        counts = [int(np.searchsorted(times, horizon, "right")) for times in pending]
        if not any(counts):
            continue
        times = np.concatenate([times[:count] for times, count in zip(pending, counts, strict=True)])
        pending = [times[count:] for times, count in zip(pending, counts, strict=True)]
        order = np.argsort(times, kind="stable")
        flips = np.repeat(np.array([1 << bit for bit in range(len(channels))], dtype), counts)
        levels = np.bitwise_xor.accumulate(flips[order], dtype=dtype)
        levels ^= level
        level = levels[-1:]
        yield Rows(times[order], levels)
