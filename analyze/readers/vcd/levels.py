"""Follows the levels of a VCD file's signals, to find which value changes are edges."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..edges.capture import Samples, level_type
from .changes import Changes, Words
from .signals import Channels


class LevelTracker:
    """Accumulates each channel's first known level and, in `edges`, its number of edges."""

    def __init__(self, channels: Channels) -> None:
        count = len(channels.signals)
        self._widths = np.array([signal.width for signal in channels.signals])
        self._first_channels = np.cumsum(self._widths) - self._widths
        # These have a word for each signal, with a bit for each of its channels.
        self._known, self._first_lows, self._highs = np.zeros((3, count), level_type(self._widths.max()))
        self.edges: Samples = np.zeros(len(channels.places), np.int64)

    def starts_high(self, signal: int, bit: int) -> bool:
        """Whether the first known level is high. A line that is never driven counts as pulled high."""
        return not int(self._first_lows[signal]) >> bit & 1

    def flips(self, changes: Changes) -> Words:
        """Take the next changes, of which there must be some. Return the bits that each of them flips."""
        order = np.argsort(changes.signals, kind="stable")  # numpy sorts narrow keys in linear time
        signals, highs, known = (
            changes.signals.take(order),
            changes.highs.take(order),
            changes.known.take(order),
        )
        lasts = np.append(np.flatnonzero(signals[1:] != signals[:-1]), len(signals) - 1)
        firsts = np.append(0, lasts[:-1] + 1)
        present = signals[firsts]
        highs[firsts] |= self._highs[present] & ~known[firsts]
        known[firsts] |= self._known[present]
        _hold_levels(signals, highs, known)

        highs_before, known_before = np.append(highs[:1], highs[:-1]), np.append(known[:1], known[:-1])
        highs_before[firsts], known_before[firsts] = self._highs[present], self._known[present]
        self._first_lows[present] |= np.bitwise_or.reduceat(known & ~known_before & ~highs, firsts)
        self._highs[present], self._known[present] = highs[lasts], known[lasts]
        flips = (highs ^ highs_before) & known_before
        self._count(present, firsts, flips)
        in_order: Words = np.empty_like(flips)
        in_order[order] = flips
        return in_order

    def _count(self, present: NDArray[Any], firsts: Samples, flips: Words) -> None:
        """Count the flips.

        They are sorted by signal, and those of each signal in `present` start at `firsts`.
        """
        for bit in range(int(flips.max()).bit_length()):
            counts = np.add.reduceat(flips >> bit & 1, firsts, dtype=np.int64)
            flipped = np.flatnonzero(counts)
            self.edges[self._first_channels[present[flipped]] + bit] += counts[flipped]


def _hold_levels(signals: NDArray[Any], highs: Words, known: Words) -> None:
    """Give each unknown bit the level that it last had, looking twice as far back in each round."""
    step = 1
    while step < len(signals):
        found = (known[:-step] & ~known[step:]) * (signals[step:] == signals[:-step])
        if not found.any():
            return
        highs[step:] |= highs[:-step] & found
        known[step:] |= found
        step *= 2
