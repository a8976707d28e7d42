"""Reads value change dumps (VCD) from analyzers and simulators.

An unknown value (x, U, W, -) is not an edge: a signal keeps its last known level, and starts at its first
known level. Mapping it to a fixed level would turn a design's release from reset into a START or a STOP.
"""

import math
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from ...errors import LedlintError
from ...models import units
from ..edges.capture import Capture, Edges, level_type
from ..edges.gaps import NEVER, Gap, between, check_gap_count
from ..edges.rates import stored_samplerate
from ..edges.rows import Rows, edges_of_rows
from ..edges.timeline import Timeline
from ..sources.text import TextFile
from . import writers
from .changes import ChangeReader
from .header import read_header
from .signals import Channels
from .stats import ChannelStats


class Vcd(Capture):
    """A VCD file as a capture. Opening reads the whole file, because every time affects the sample rate."""

    format = "VCD"

    def __init__(self, text: TextFile, samplerate: Fraction | None) -> None:
        self._text = text
        self._header = header = read_header(text)
        self._channels = Channels(list(header.signals.values()))
        self.channels = self._channels.names()
        stated = None if samplerate else stored_samplerate(header.stated_samplerate, "the $comment")
        if header.tick is None:
            raise LedlintError("it has no $timescale; add one to its header, as in '$timescale 1 ns $end'")

        timeline = Timeline(header.tick)
        self._stats = ChannelStats(self._channels)
        last_change, divisor = -1, 0
        borders: list[int] = []  # the times at which dumping alternately stops and resumes
        for changes in ChangeReader(text, header, dict(enumerate(self._channels.signals))):
            timeline.add(changes.stamps)
            self._stats.add(changes)
            for time, is_on in changes.switches:
                if is_on == bool(len(borders) % 2):
                    borders.append(time)
            check_gap_count(len(borders))
            last_change = int(changes.times[-1]) if len(changes.times) else last_change
            if not divisor or (changes.stamps % divisor).any():
                divisor = math.gcd(divisor, int(np.gcd.reduce(changes.stamps)))
        self.edge_counts = self._stats.edges.tolist()

        time_base = writers.TimeBase(samplerate, exact=False, assumption=None)
        if not samplerate:
            time_base = writers.time_base(header, header.tick, divisor)
        self._grid = timeline.grid(
            ends_with_edge=last_change == timeline.last,
            roundings={0: 1},
            stated=stated,
            forced=time_base.samplerate,
        )
        tail = writers.idle_tail(header, header.tick) if last_change == timeline.last else 0
        self._length = self._grid.sample(timeline.last + tail)
        self.samplerate, self.origin_s, self.exact = (
            self._grid.samplerate,
            self._grid.origin_s,
            time_base.exact,
        )
        self.note_inferred_rate(self._grid.guess)
        self.assumptions = [time_base.assumption] if time_base.assumption else []
        samples = self._grid.samples(np.array(borders, np.int64))
        samples[0::2] += samples[0::2] > 0  # A change at the exact time of a $dumpoff still counts.
        self._gaps = between(samples.tolist())
        if count := sum(gap.start > 0 and gap.end != NEVER for gap in self._gaps):
            self.assumptions.append(
                f"$dumpoff leaves {units.counted(count, 'gap')}. After a gap, nothing is known of the chips."
            )
        if tail:
            self.assumptions.append(writers.idle_tail_assumption())
        if count := self._channels.vectors_passed_over:
            self.assumptions.append(f"No bus is looked for in the {units.counted(count, 'widest vector')}.")

    def aliases(self, channel: int) -> Sequence[str]:
        return list(dict.fromkeys([self.channels[channel], *self._channels.paths(channel)]))

    def gaps(self, channel: int) -> Sequence[Gap]:
        return self._gaps

    def edges(self, channels: Sequence[int]) -> Iterator[Edges]:
        return edges_of_rows(self._rows(channels), self._length)

    def _rows(self, chosen: Sequence[int]) -> Iterator[Rows]:
        dtype = level_type(len(chosen))
        places = [self._channels.places[channel] for channel in chosen]
        current = [self._stats.starts_high(signal, bit) for signal, bit in places]
        row = np.array([sum(high << index for index, high in enumerate(current))], dtype)
        yield Rows(np.zeros(1, np.int64), row)
        wanted = {signal: self._channels.signals[signal] for signal, _ in places}
        for changes in ChangeReader(self._text, self._header, wanted):
            self.progress = self._text.progress
            if not len(changes.times):
                continue
            rows_of = {signal: np.flatnonzero(changes.signals == signal) for signal in wanted}
            flips = np.zeros(len(changes.times), dtype)
            for index, (signal, bit) in enumerate(places):
                mask = np.uint64(1 << bit)
                own = rows_of[signal][changes.known[rows_of[signal]] & mask != 0]
                history = np.append(current[index], changes.highs[own] & mask != 0)
                flips[own[history[1:] != history[:-1]]] |= dtype.type(1 << index)
                current[index] = bool(history[-1])
            rows = np.bitwise_xor.accumulate(flips, dtype=dtype)
            rows ^= row
            row = rows[-1:]
            yield Rows(self._grid.samples(changes.times), rows)
