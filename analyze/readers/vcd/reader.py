"""Value change dumps, from analyzers and simulators.

An unknown value (x, U, W, -) is no edge: a signal keeps its last known level, and starts at its first one.
Any fixed level for it would make a START or a STOP out of a design coming out of reset.
"""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from ...errors import LedlintError
from ..edges.capture import Capture, Edges, level_type
from ..edges.rates import stored_samplerate
from ..edges.rows import Rows, edges_of_rows
from ..edges.timeline import Timeline
from ..sources.text import TextFile
from .changes import UNKNOWN_LEVEL, ChangeReader
from .header import read_header


class Vcd(Capture):
    format = "VCD"

    def __init__(self, text: TextFile, samplerate: Fraction | None) -> None:
        self._text = text
        self._header = header = read_header(text)
        self.channels = header.channel_names()
        stated = None if samplerate else stored_samplerate(header.stated_samplerate, "the $comment")
        if header.tick is None:
            raise LedlintError("it has no $timescale; add one to its header, as in '$timescale 1 ns $end'")

        timeline = Timeline(header.tick)
        self._first_levels = np.full(len(self.channels), UNKNOWN_LEVEL, np.uint8)
        last_change = -1
        for stamps, times, channels, levels in ChangeReader(text, header):
            timeline.add(stamps)
            last_change = int(times[-1]) if len(times) else last_change
            news = np.flatnonzero((levels != UNKNOWN_LEVEL) & (self._first_levels[channels] == UNKNOWN_LEVEL))
            newly_known, first = np.unique(channels[news], return_index=True)
            self._first_levels[newly_known] = levels[news[first]]
        self._grid = timeline.grid(
            ends_with_edge=last_change == timeline.last, roundings={0: 1}, stated=stated, forced=samplerate
        )
        self._length = self._grid.sample(timeline.last)
        self.samplerate, self.origin_s = self._grid.samplerate, self._grid.origin_s

    def edges(self, channels: Sequence[int]) -> Iterator[Edges]:
        return edges_of_rows(self._rows(channels), self._length)

    def _rows(self, chosen: Sequence[int]) -> Iterator[Rows]:
        dtype = level_type(len(chosen))
        masks = np.zeros(len(self.channels), dtype)
        for bit, channel in enumerate(chosen):
            masks[channel] |= dtype.type(1 << bit)
        current = self._first_levels != 0  # a signal that is never driven is pulled high
        row = np.bitwise_or.reduce(masks[current], keepdims=True)
        yield np.zeros(1, np.int64), row
        for _, times, channels, levels in ChangeReader(self._text, self._header):
            self.progress = self._text.progress
            wanted = np.flatnonzero((masks[channels] != 0) & (levels != UNKNOWN_LEVEL))
            if not len(wanted):
                continue
            times, channels, levels = times[wanted], channels[wanted], levels[wanted]
            flips = np.zeros(len(wanted), dtype)
            for channel in set(chosen):
                own = np.flatnonzero(channels == channel)
                history = np.append(current[channel], levels[own])
                flips[own] = (history[1:] != history[:-1]) * masks[channel]
                current[channel] = history[-1]
            rows = np.bitwise_xor.accumulate(flips, dtype=dtype)
            rows ^= row
            row = rows[-1:]
            yield self._grid.samples(times), rows
