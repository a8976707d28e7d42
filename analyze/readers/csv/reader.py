"""CSV exports: a row for each sample or for each change, and a column for each channel."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from ...errors import LedlintError
from ..edges.capture import Capture, Edges, Samples
from ..edges.rows import Rows, edges_of_rows
from ..edges.samples import BitPicker
from ..sources.files import SAVE_AGAIN
from ..sources.limits import MIB
from ..sources.refusals import NO_SAMPLES
from ..sources.text import Bytes, TextFile
from .cells import WORD_BITS, Cells
from .clocks import clock_for
from .layout import read_layout

_MOST_KEPT_BYTES = 16 * MIB


class CsvCapture(Capture):
    """Opening reads the whole file, as every time bears on the sample rate."""

    def __init__(self, text: TextFile, samplerate: Fraction | None) -> None:
        self._text = text
        self._layout = layout = read_layout(text)
        self.format = layout.format
        self.channels = list(layout.channels.values()) or [f"DIO {bit}" for bit in range(WORD_BITS)]
        self._clock = clock_for(layout, samplerate)
        self._ends_with_edge = False

        # Most captures have few edges, and keeping those saves parsing the text again.
        self._kept: list[tuple[Samples, Bytes]] = []
        size = 0
        for marks, levels in self._changes():
            size += marks.nbytes + levels.nbytes
            self._kept.append((marks, levels))
            if size > _MOST_KEPT_BYTES:
                self._kept.clear()
        self._clock.settle(self._ends_with_edge)
        self.samplerate, self.origin_s = self._clock.samplerate, self._clock.origin_s

    def edges(self, channels: Sequence[int]) -> Iterator[Edges]:
        for block in edges_of_rows(self._rows(BitPicker(channels)), self._clock.length):
            self.progress = block.end / max(self._clock.length, block.end)
            yield block

    def _rows(self, picker: BitPicker) -> Iterator[Rows]:
        for marks, levels in self._kept or self._changes():
            yield self._clock.samples(marks), picker.pick(levels)

    def _changes(self) -> Iterator[tuple[Samples, Bytes]]:
        """The first row and those that change a level."""
        rows, last_mark, last_levels = 0, None, None
        for line, data in self._text.blocks_from(self._layout.body_offset):
            cells = Cells(line, data, self._layout)
            if not cells.count:
                continue
            levels = cells.levels()
            differs = np.empty(cells.count, np.bool_)
            differs[0] = last_levels is None or (levels[0] != last_levels).any()
            differs[1:] = (levels[1:] != levels[:-1]).any(axis=1)
            changed = np.flatnonzero(differs)
            marks = self._clock.read(cells, last_mark, changed)
            rows, last_mark, last_levels = rows + cells.count, int(marks[-1]), levels[-1]
            self._ends_with_edge = bool(differs[-1])
            if len(changed):
                yield marks[changed], levels[changed]
        if not rows:
            raise LedlintError(NO_SAMPLES)
        if rows < (self._layout.stated_rows or 0):
            raise LedlintError(
                f"it is truncated after {rows} of {self._layout.stated_rows} samples; {SAVE_AGAIN}"
            )
