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
from ..edges.capture import Capture, Edges, Levels, level_type
from ..edges.gaps import NEVER, Gap, between, check_gap_count
from ..edges.rates import stored_samplerate
from ..edges.rows import Rows, edges_of_rows
from ..edges.store import RowStore
from ..edges.timeline import Timeline
from ..sources.text import TextFile
from . import writers
from .changes import ChangeReader, Changes
from .header import read_header
from .levels import LevelTracker
from .signals import Channels


class Vcd(Capture):
    """A VCD file as a capture. Opening parses it and stores its edges, as every time affects the rate."""

    format = "VCD"

    def __init__(self, text: TextFile, samplerate: Fraction | None) -> None:
        header = read_header(text)
        self._channels = Channels(list(header.signals.values()))
        self.channels = self._channels.names()
        stated = None if samplerate else stored_samplerate(header.stated_samplerate, "the $comment")
        if header.tick is None:
            raise LedlintError("it has no $timescale; add one to its header, as in '$timescale 1 ns $end'")

        timeline = Timeline(header.tick)
        self._levels, self._flips = LevelTracker(self._channels), RowStore()
        last_change, divisor = -1, 0
        borders: list[int] = []  # the times at which dumping alternately stops and resumes
        for changes in ChangeReader(text, header, self._channels.signals):
            timeline.add(changes.stamps)
            self._store(changes)
            for time, is_on in changes.switches:
                if is_on == bool(len(borders) % 2):
                    borders.append(time)
            check_gap_count(len(borders))
            last_change = int(changes.times[-1]) if len(changes.times) else last_change
            if not divisor or (divisor > 1 and (changes.stamps // divisor * divisor != changes.stamps).any()):
                divisor = math.gcd(divisor, int(np.gcd.reduce(changes.stamps)))
        self.edge_counts = self._levels.edges.tolist()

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

    def _store(self, changes: Changes) -> None:
        """Keep the changes that flip a bit, each with its time, its signal and those bits."""
        if not len(changes.times):
            return
        times, signals, flips = changes.times, changes.signals, self._levels.flips(changes)
        if not flips.all():
            kept = np.flatnonzero(flips != 0)
            times, signals, flips = times.take(kept), signals.take(kept), flips.take(kept)
        self._flips.add(times, signals, flips)

    def _rows(self, chosen: Sequence[int]) -> Iterator[Rows]:
        dtype = level_type(len(chosen))
        row = np.zeros(1, dtype)
        # For each bit of a word, and each signal, the chosen channels that a flip of this bit changes.
        tables: dict[int, Levels] = {}
        for index, channel in enumerate(chosen):
            signal, bit = self._channels.places[channel]
            tables.setdefault(bit, np.zeros(len(self._channels.signals), dtype))[signal] |= dtype.type(
                1 << index
            )
            row |= dtype.type(self._levels.starts_high(signal, bit) << index)
        yield Rows(np.zeros(1, np.int64), row)
        for times, (signals, flips), _, progress in self._flips.blocks():
            self.progress = progress
            changed = np.zeros(len(times), dtype)
            for bit, table in tables.items():
                changed |= table.take(signals) * (flips >> bit & 1).astype(dtype)
            if not changed.all():
                kept = np.flatnonzero(changed != 0)
                times, changed = times.take(kept), changed.take(kept)
            if len(times):
                rows = np.bitwise_xor.accumulate(changed, dtype=dtype)
                rows ^= row
                row = rows[-1:]
                yield Rows(self._grid.samples(times), rows)
