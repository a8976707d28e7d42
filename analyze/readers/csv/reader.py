"""CSV exports: a row for each sample or for each change, and a column for each channel."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from ...errors import LedlintError
from ...models import units
from ..edges.capture import Capture, Edges
from ..edges.gaps import NEVER, Gap
from ..edges.rows import Rows, edges_of_rows
from ..edges.samples import BitPicker
from ..edges.store import RowStore
from ..sources.files import SAVE_AGAIN
from ..sources.refusals import NO_SAMPLES
from ..sources.text import TextFile
from .cells import WORD_BITS, Cells, differing_rows
from .clocks import clock_for
from .layout import read_layout
from .missing import GapTracker
from .sigrok import DedupDetector, numbers_its_rows

_MAX_NAMES_LISTED = 6


class CsvCapture(Capture):
    """A CSV file as a capture. Opening parses it and stores its changes, as every time affects the rate."""

    def __init__(self, text: TextFile, samplerate: Fraction | None, time_unit: int | None) -> None:
        self._layout = layout = read_layout(text)
        self.format = layout.format
        self.channels = list(layout.channels.values())
        if layout.word:
            self.channels = [f"{layout.word.channel_title} {bit}" for bit in range(WORD_BITS)]
        self._clock = clock_for(layout, samplerate, time_unit)
        self._changes = RowStore()
        gap_tracker = GapTracker()
        self._parse(text, gap_tracker)
        self.samplerate, self.origin_s = self._clock.samplerate, self._clock.origin_s
        self.guesses = [self._clock.unit_guess] if self._clock.unit_guess else []
        self.note_inferred_rate(self._clock.rate_guess)
        self._gaps = gap_tracker.gaps(self._clock.samples)
        if broken := [
            self.channels[each] for each, gaps in self._gaps.items() if gaps not in ([], [(0, NEVER)])
        ]:
            names = units.listed(broken, _MAX_NAMES_LISTED)
            self.assumptions = [f"A line is not checked where it has X, which means no data: {names}."]

    def gaps(self, channel: int) -> Sequence[Gap]:
        return self._gaps.get(channel, ())

    def edges(self, channels: Sequence[int]) -> Iterator[Edges]:
        return edges_of_rows(self._rows(BitPicker(channels)), self._clock.length)

    def _rows(self, picker: BitPicker) -> Iterator[Rows]:
        for marks, (levels,), _, progress in self._changes.blocks():
            self.progress = progress
            yield Rows(self._clock.samples(marks), picker.pick(levels))

    def _parse(self, text: TextFile, gap_tracker: GapTracker) -> None:
        """Store the marks and levels of the first row, and of each row that changes a level."""
        rows, last_mark, last_levels, ends_with_edge = 0, None, None, False
        dedup = DedupDetector() if numbers_its_rows(self._layout) else None
        for line, data in text.blocks_from(self._layout.body_offset):
            cells = Cells(line, data, self._layout)
            if not cells.count:
                continue
            levels, unknown = cells.levels()
            flips, sampled = None, np.ones(cells.count, np.bool_)
            if gap_tracker.is_in_gap or unknown.any():
                gap_tracker.fill(levels, unknown, last_levels)
                flips = gap_tracker.flips(unknown)
                sampled = ~np.asarray(flips.any(axis=1))
                sampled[0] |= last_mark is None
            differs = differing_rows(levels)
            differs[0] = last_levels is None or (levels[0] != last_levels).any()
            changed = np.flatnonzero(differs)
            marks = self._clock.read(cells, last_mark, changed, sampled)
            if flips is not None:
                gap_tracker.note(flips, marks)
            if dedup:
                dedup.add(rows + changed)
            if len(changed):
                self._changes.add(marks.take(changed), levels.take(changed, axis=0))
            if sampled.any():
                ends_with_edge = bool(differs[-1 - sampled[::-1].argmax()])
            rows, last_mark, last_levels = rows + int(cells.places[-1]) + 1, int(marks[-1]), levels[-1]
        if not rows:
            raise LedlintError(NO_SAMPLES)
        if rows < (self._layout.stated_rows or 0):
            raise LedlintError(
                f"it is truncated after {rows} of {self._layout.stated_rows} samples; {SAVE_AGAIN}"
            )
        if dedup:
            dedup.finish()
        self._clock.finish(ends_with_edge)
