"""Computes the drawing of the logic waveform at a finding."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..buses.analysis import Analysis
from ..models import findings, units
from ..readers import Edges
from .wire_labels import WireLabel, label_at

WIDTH = 900
LINE_HEIGHT = 22
# A drawing shows so many bytes before a faulty one, which in most messages are its address and its register.
_BYTES_BEFORE = 2


@dataclass
class Mark:
    """A span marked in a drawing, in pixels. Its `kind` is "fault", "measured", "limit" or "byte"."""

    kind: str
    left: float
    right: float
    label: str


class LogicLane(NamedTuple):
    """One line of a LogicDrawing, as SVG paths: its trace, and the stretches with too many edges to draw."""

    name: str
    trace: str
    busy: str


class LogicDrawing:
    """The logic levels of a bus around one finding.

    It counts the edges in each pixel column as the capture streams by, so a busy stretch needs no more memory
    than a quiet one.
    """

    def __init__(
        self, analysis: Analysis, bus: int, finding: findings.Finding, labels: Sequence[WireLabel]
    ) -> None:
        wiring, clock = analysis.runs[bus].wiring, analysis.clock
        self.channels = wiring.lines
        spans = {"fault": (finding.start, finding.end, "")}
        if finding.interval and clock:
            start, end = finding.interval
            spans["measured"] = (start, end, f"measured {clock.text(end - start)}")
            if finding.limit_s:
                limit_end = start + round(finding.limit_s * clock.rate)
                spans["limit"] = (start, limit_end, f"limit {units.duration(finding.limit_s)}")
        first, last = min(span[0] for span in spans.values()), max(span[1] for span in spans.values())
        is_one_interval = finding.interval == (finding.start, finding.end)
        margin = max((last - first) * (4 if is_one_interval else 1) // 2, 24)
        here = label_at(labels, finding.start)
        if here and not finding.interval:
            before = [each for each in labels if each.message == here.message and each.start <= here.start]
            first, last = min(first, before[-1 - _BYTES_BEFORE :][0].start), max(last, here.end)
            margin = max((last - first) // 10, 24)
        self.start, self.end = max(first - margin, 0), max(min(last + margin, analysis.end), last)
        self.place = here and here.place
        self.bytes = [
            Mark("byte", max(self._x(each.start), 0), min(self._x(each.end), WIDTH), each.text)
            for each in labels
            if each.end > self.start and each.start < self.end
        ]
        self.marks = [Mark(kind, self._x(a), self._x(b), label) for kind, (a, b, label) in spans.items()]
        self.times = [analysis.seconds(sample) for sample in (self.start, self.end)]
        self.scale = clock.text(self.end - self.start) if clock else f"{self.end - self.start} samples"
        self._capture_end_x = round(self._x(analysis.end))
        self._first_levels = dict.fromkeys(self.channels, 0)
        self._counts = {line: np.zeros(WIDTH + 1, np.int64) for line in self.channels}

    def add_edges(self, block: Edges, earlier_levels: int, bits: dict[int, int]) -> None:
        """Counts a block's edges.

        `earlier_levels` are the levels before it, and `bits` is each channel's bit.
        """
        first, stop = block.samples.searchsorted((self.start, self.end), "right").tolist()
        if first:
            earlier_levels = int(block.levels[first - 1])
            self._first_levels = {
                line: earlier_levels >> bits[channel] & 1 for line, channel in self.channels.items()
            }
        levels = np.append(np.array([earlier_levels], block.levels.dtype), block.levels[first:stop])
        columns = np.rint(
            (block.samples[first:stop] - self.start) * (WIDTH / (self.end - self.start))
        ).astype(np.intp)
        for line, channel in self.channels.items():
            toggled = (levels[1:] ^ levels[:-1]) >> bits[channel] & 1 == 1
            self._counts[line] += np.bincount(columns[toggled], minlength=WIDTH + 1)

    def lines(self) -> list[LogicLane]:
        return [
            LogicLane(
                line.upper(), *_paths(self._first_levels[line], counts, min(self._capture_end_x, WIDTH))
            )
            for line, counts in self._counts.items()
        ]

    def _x(self, sample: int) -> float:
        return round((sample - self.start) * WIDTH / (self.end - self.start), 1)


def _paths(level: int, counts: NDArray[np.int64], width: int) -> tuple[str, str]:
    """Returns the SVG paths of one line's trace and busy stretches, from its first level and edge counts."""
    heights = (LINE_HEIGHT, 0)
    trace, busy = [f"M0 {heights[level]}"], []
    for _, run in groupby(enumerate(counts.nonzero()[0].tolist()), lambda pair: pair[1] - pair[0]):
        columns = [column for _, column in run]
        left, right, edges = columns[0], columns[-1], int(counts[columns].sum())
        if edges > 1:
            busy.append(f"M{left - 0.5} 0H{right + 0.5}V{LINE_HEIGHT}H{left - 0.5}z")
        level ^= edges & 1
        trace.append(f"H{left}" + (f"V{heights[level]}" if edges == 1 else f"M{right} {heights[level]}"))
    return "".join(trace) + f"H{width}", "".join(busy)


def fill_drawings(analysis: Analysis, drawings: list[LogicDrawing]) -> None:
    """Reads the capture once, and gives each drawing the edges in its window."""
    channels = sorted({channel for drawing in drawings for channel in drawing.channels.values()})
    bits = {channel: bit for bit, channel in enumerate(channels)}
    levels = 0
    for block in analysis.capture.edges(channels) if drawings else ():
        for drawing in drawings:
            drawing.add_edges(block, levels, bits)
        levels = int(block.levels[-1]) if len(block.levels) else levels
        drawings = [drawing for drawing in drawings if drawing.end >= block.end]
        if not drawings:
            return
