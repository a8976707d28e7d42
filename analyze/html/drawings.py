"""The waveform at each fault, as the geometry of a drawing."""

from dataclasses import dataclass
from itertools import groupby

import numpy as np
from numpy.typing import NDArray

from ..buses.analysis import Analysis
from ..models import findings, units
from ..readers import Edges

WIDTH = 900
LINE_HEIGHT = 22


@dataclass
class Mark:
    kind: str
    left: float
    right: float
    label: str


class Drawing:
    """Edges are counted for each pixel column as the capture streams by, so a busy stretch costs no more."""

    def __init__(self, analysis: Analysis, bus: int, finding: findings.Finding) -> None:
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
        self.start, self.end = max(first - margin, 0), max(min(last + margin, analysis.end), last)
        self.marks = [Mark(kind, self._x(a), self._x(b), label) for kind, (a, b, label) in spans.items()]
        self.times = [analysis.seconds(sample) for sample in (self.start, self.end)]
        self.scale = clock.text(self.end - self.start) if clock else f"{self.end - self.start} samples"
        self._captured = round(self._x(analysis.end))
        self._first_levels = dict.fromkeys(self.channels, 0)
        self._counts = {line: np.zeros(WIDTH + 1, np.int64) for line in self.channels}

    def take(self, block: Edges, earlier_levels: int, bits: dict[int, int]) -> None:
        first, beyond = block.samples.searchsorted((self.start, self.end), "right").tolist()
        if first:
            earlier_levels = int(block.levels[first - 1])
            self._first_levels = {
                line: earlier_levels >> bits[channel] & 1 for line, channel in self.channels.items()
            }
        levels = np.append(np.array([earlier_levels], block.levels.dtype), block.levels[first:beyond])
        columns = np.rint(
            (block.samples[first:beyond] - self.start) * (WIDTH / (self.end - self.start))
        ).astype(np.intp)
        for line, channel in self.channels.items():
            moved = (levels[1:] ^ levels[:-1]) >> bits[channel] & 1 == 1
            self._counts[line] += np.bincount(columns[moved], minlength=WIDTH + 1)

    def lines(self) -> list[tuple[str, str, str]]:
        """Each line's name, the SVG path of its trace, and that of its stretches too busy to draw."""
        return [
            (line.upper(), *_paths(self._first_levels[line], counts, min(self._captured, WIDTH)))
            for line, counts in self._counts.items()
        ]

    def size(self) -> int:
        return sum(len(trace) + len(busy) for _, trace, busy in self.lines())

    def _x(self, sample: int) -> float:
        return round((sample - self.start) * WIDTH / (self.end - self.start), 1)


def _paths(level: int, counts: NDArray[np.int64], width: int) -> tuple[str, str]:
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


def fill(analysis: Analysis, drawings: list[Drawing]) -> None:
    channels = sorted({channel for drawing in drawings for channel in drawing.channels.values()})
    bits = {channel: bit for bit, channel in enumerate(channels)}
    levels = 0
    for block in analysis.capture.edges(channels) if drawings else ():
        for drawing in drawings:
            drawing.take(block, levels, bits)
        levels = int(block.levels[-1]) if len(block.levels) else levels
        drawings = [drawing for drawing in drawings if drawing.end >= block.end]
        if not drawings:
            return
