"""CSV exports: a row for each sample or for each change, and a column for each channel."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from ...errors import LedlintError
from ...models import units
from ..edges.capture import Capture, Edges, Samples
from ..edges.gaps import NEVER, Gap
from ..edges.rows import Rows, edges_of_rows
from ..edges.samples import BitPicker
from ..sources.files import SAVE_AGAIN
from ..sources.limits import MIB
from ..sources.refusals import NO_SAMPLES
from ..sources.text import Bytes, TextFile
from .cells import WORD_BITS, Cells
from .clocks import clock_for
from .layout import read_layout
from .missing import GapTracker

_MAX_KEPT_BYTES = 16 * MIB
_MAX_NAMES_LISTED = 6


class CsvCapture(Capture):
    """A CSV file as a capture. Opening reads the whole file, as every time affects the sample rate."""

    def __init__(self, text: TextFile, samplerate: Fraction | None, time_unit: int | None) -> None:
        self._text = text
        self._layout = layout = read_layout(text)
        self.format = layout.format
        self.channels = list(layout.channels.values())
        if layout.word:
            self.channels = [f"{layout.word.channel_title} {bit}" for bit in range(WORD_BITS)]
        self._clock = clock_for(layout, samplerate, time_unit)
        self._ends_with_edge = False

        # Most captures have few edges, and keeping those saves parsing the text again.
        self._kept: list[tuple[Samples, Bytes]] = []
        size = 0
        gap_tracker = GapTracker()
        for marks, levels in self._changes(gap_tracker):
            size += marks.nbytes + levels.nbytes
            self._kept.append((marks, levels))
            if size > _MAX_KEPT_BYTES:
                self._kept.clear()
        self._clock.finish(self._ends_with_edge)
        self.samplerate, self.origin_s = self._clock.samplerate, self._clock.origin_s
        self.guesses = [self._clock.unit_guess] if self._clock.unit_guess else []
        self.note_inferred_rate(self._clock.rate_guess)
        self._gaps = gap_tracker.gaps(self._clock.samples)
        if broken := [
            self.channels[each] for each, gaps in self._gaps.items() if gaps not in ([], [(0, NEVER)])
        ]:
            names = units.listed(broken, _MAX_NAMES_LISTED)
            self.assumptions = [f"A line is not checked where it has X, for no data: {names}."]

    def gaps(self, channel: int) -> Sequence[Gap]:
        return self._gaps.get(channel, ())

    def edges(self, channels: Sequence[int]) -> Iterator[Edges]:
        for block in edges_of_rows(self._rows(BitPicker(channels)), self._clock.length):
            self.progress = block.end / max(self._clock.length, block.end)
            yield block

    def _rows(self, picker: BitPicker) -> Iterator[Rows]:
        for marks, levels in self._kept or self._changes(GapTracker()):
            yield Rows(self._clock.samples(marks), picker.pick(levels))

    def _changes(self, gap_tracker: GapTracker) -> Iterator[tuple[Samples, Bytes]]:
        """Yield the marks and levels of the first row, and of each row that changes a level."""
        rows, last_mark, last_levels = 0, None, None
        for line, data in self._text.blocks_from(self._layout.body_offset):
            cells = Cells(line, data, self._layout)
            if not cells.count:
                continue
            levels, unknown = cells.levels()
            gap_tracker.fill(levels, unknown, last_levels)
            flips = gap_tracker.flips(unknown)
            is_border = np.asarray(flips.any(axis=1))
            sampled = ~is_border
            sampled[0] |= last_mark is None
            differs = np.empty(cells.count, np.bool_)
            differs[0] = last_levels is None or (levels[0] != last_levels).any()
            differs[1:] = (levels[1:] != levels[:-1]).any(axis=1)
            changed = np.flatnonzero(differs)
            marks = self._clock.read(cells, last_mark, changed, sampled)
            gap_tracker.note(flips, marks, is_border)
            rows, last_mark, last_levels = rows + cells.count, int(marks[-1]), levels[-1]
            if sampled.any():
                self._ends_with_edge = bool(differs[sampled][-1])
            if len(changed):
                yield marks[changed], levels[changed]
        if not rows:
            raise LedlintError(NO_SAMPLES)
        if rows < (self._layout.stated_rows or 0):
            raise LedlintError(
                f"it is truncated after {rows} of {self._layout.stated_rows} samples; {SAVE_AGAIN}"
            )
