"""Computes the drawing of the analog traces at a finding that was measured in volts."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..buses.analog.findings import TraceExcerpt
from ..buses.analysis import Analysis
from ..models import findings, units
from ..readers.analog.line import Line
from ..readers.analog.trace import Volts
from .drawings import WIDTH, Mark
from .wire_labels import WireLabel, label_at

TRACE_HEIGHT = 90
_LEAST_MARGIN = 12


@dataclass
class AnalogLane:
    """One line of a TraceDrawing: its SVG path, its input thresholds, and its low and high levels."""

    name: str
    path: str
    # Each item is a height in pixels and a label.
    thresholds: list[tuple[float, str]]
    levels: list[tuple[float, str]]


class TraceDrawing:
    """The analog traces around one finding.

    Its window counts the traces' samples, not the logic capture's.
    """

    def __init__(self, analysis: Analysis, finding: findings.Finding, labels: Sequence[WireLabel]) -> None:
        excerpt: TraceExcerpt = finding.drawing
        lines, (first, last), scale = excerpt
        clock, spans = scale.clock, {"fault": (first, last, "")}
        if finding.limit_s:
            spans["measured"] = (first, last, f"measured {units.duration(clock.seconds(last - first))}")
            limit_end = first + finding.limit_s * clock.rate
            spans["limit"] = (first, limit_end, f"limit {units.duration(finding.limit_s)}")
        last = max(span[1] for span in spans.values())
        margin = max(2 * (last - first), _LEAST_MARGIN)
        length = min(line.trace.length for line, _ in lines.values())
        self._first = max(math.floor(first - margin), 0)
        self._last = math.ceil(max(min(last + margin, length - 1), last))
        self.marks = [Mark(kind, self._x(a), self._x(b), label) for kind, (a, b, label) in spans.items()]
        self.start = scale.to_capture((self._first, self._last))[0]
        self.times = [analysis.seconds(self.start)]
        self.scale = clock.text(self._last - self._first)
        self.lanes = [self._lane(name, *shown) for name, shown in lines.items()]
        here = label_at(labels, finding.start)
        self.place = here and here.place

    def _x(self, sample: float) -> float:
        return round((sample - self._first) * WIDTH / (self._last - self._first), 1)

    def _lane(self, name: str, line: Line, thresholds: dict[str, float]) -> AnalogLane:
        volts = self._window(line)
        shown = [float(volts.min()), float(volts.max()), line.ground, line.levels.high, *thresholds.values()]
        bottom, top = min(shown), max(shown)

        def height(level: float) -> float:
            return round(TRACE_HEIGHT * (top - level) / (top - bottom), 1)

        indices = _outline(volts)
        points = zip(indices.tolist(), volts[indices].tolist(), strict=True)
        return AnalogLane(
            name,
            "M" + " ".join(f"{self._x(self._first + index):g} {height(level):g}" for index, level in points),
            [(height(level), f"{label} {level - line.ground:.2f} V") for label, level in thresholds.items()],
            [(height(level), f"{level - line.ground:.2g} V") for level in (line.ground, line.levels.high)],
        )

    def _window(self, line: Line) -> Volts:
        parts, start = [], 0
        for volts in line.trace.blocks():
            if start + len(volts) > self._first:
                parts.append(volts[max(self._first - start, 0) : self._last + 1 - start])
            start += len(volts)
            if start > self._last:
                break
        return np.concatenate(parts)


def _outline(volts: Volts) -> NDArray[np.intp]:
    """Returns the indices of the samples to draw: all, or the lowest and highest of each pixel column."""
    each = len(volts) // WIDTH
    if each < 2:
        return np.arange(len(volts))
    columns = volts[: len(volts) - len(volts) % each].reshape(-1, each)
    starts = np.arange(len(columns)) * each
    return np.unique(np.concatenate((starts + columns.argmin(axis=1), starts + columns.argmax(axis=1))))
