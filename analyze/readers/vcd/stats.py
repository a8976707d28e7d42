"""The first pass over a VCD file, which finds each channel's starting level and counts its edges."""

import numpy as np

from ..edges.capture import Samples
from .changes import Changes, Words
from .signals import Channels


class ChannelStats:
    """Accumulates each channel's first known level and, in `edges`, its number of edges."""

    def __init__(self, channels: Channels) -> None:
        count = len(channels.signals)
        self._widths = np.array([signal.width for signal in channels.signals])
        self._first_channels = np.cumsum(self._widths) - self._widths
        # These have a word for each signal, with a bit for each of its channels.
        self._known = np.zeros(count, np.uint64)
        self._first_lows = np.zeros(count, np.uint64)
        self._highs = np.zeros(count, np.uint64)
        self.edges: Samples = np.zeros(len(channels.places), np.int64)

    def starts_high(self, signal: int, bit: int) -> bool:
        """Whether the first known level is high. A line that is never driven counts as pulled high."""
        return not int(self._first_lows[signal]) >> bit & 1

    def add(self, changes: Changes) -> None:
        if not len(changes.signals):
            return
        narrow = np.min_scalar_type(len(self._widths))  # numpy sorts such keys in linear time
        order = np.argsort(changes.signals.astype(narrow), kind="stable")
        signals, highs, known = changes.signals[order], changes.highs[order], changes.known[order]
        firsts = np.flatnonzero(np.diff(signals, prepend=-1))
        lasts = np.append(firsts[1:], len(signals)) - 1
        present = signals[firsts]
        highs[firsts] |= self._highs[present] & ~known[firsts]
        known[firsts] |= self._known[present]
        _hold_levels(signals, highs, known)

        highs_before, known_before = np.roll(highs, 1), np.roll(known, 1)
        highs_before[firsts], known_before[firsts] = self._highs[present], self._known[present]
        self._first_lows[present] |= np.bitwise_or.reduceat(known & ~known_before & ~highs, firsts)
        self._highs[present], self._known[present] = highs[lasts], known[lasts]
        self._count(signals, (highs ^ highs_before) & known_before)

    def _count(self, signals: Samples, flips: Words) -> None:
        channels = self._first_channels[signals]
        while len(left := np.flatnonzero(flips)):
            channels, flips = channels[left], flips[left]
            counts = np.bincount(channels[(flips & np.uint64(1)).astype(np.bool_)])
            self.edges[: len(counts)] += counts
            channels, flips = channels + 1, flips >> np.uint64(1)


def _hold_levels(signals: Samples, highs: Words, known: Words) -> None:
    """Give each unknown bit the level that it last had, looking twice as far back in each round."""
    step = 1
    while step < len(signals):
        found = np.where(signals[step:] == signals[:-step], known[:-step] & ~known[step:], np.uint64(0))
        if not found.any():
            return
        highs[step:] |= highs[:-step] & found
        known[step:] |= found
        step *= 2
