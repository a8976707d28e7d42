"""Gaps: the times in which a bus's lines were not recorded, as after a simulator's `$dumpoff`."""

from collections import deque

from ..readers import Capture, Edges
from ..readers.edges.gaps import NEVER, Gap, united
from ..settings import BUS_LINES
from .run import Run
from .wiring import Wiring


def _gaps_of(capture: Capture, wiring: Wiring) -> list[Gap]:
    """The gaps in the bus's own lines. A side pin merely keeps its level through a gap of its own."""
    lines = [wiring.lines[line] for line in BUS_LINES[wiring.bus] if line in wiring.lines]
    return united(gap for channel in lines for gap in capture.gaps(channel))


def recorded_until(capture: Capture, wiring: Wiring, end: int) -> int:
    """Where the recording of this bus ends: at `end`, or at the start of a gap that never closes."""
    return min([end, *(gap.start for gap in _gaps_of(capture, wiring)[-1:] if gap.end == NEVER)])


class GapSkipper:
    """Feeds a run its edges, and pauses it for each gap. `levels` are those at sample 0.

    It is either before the next gap, and passes edges on; or inside it, and only follows their levels. One
    block may take it into and out of several gaps.
    """

    def __init__(self, capture: Capture, run: Run, levels: int) -> None:
        self._run = run
        self._gaps = deque(_gaps_of(capture, run.wiring))
        self._levels = levels
        # Before a gap at the very start there is nothing to forget.
        self._in_gap = bool(self._gaps) and self._gaps[0].start == 0

    def feed(self, block: Edges) -> None:
        while self._gaps:
            start, end = self._gaps[0]
            if not self._in_gap:
                if block.end <= start:
                    break
                before, block = self._split(block, start)
                self._run.feed(before)
                self._in_gap = True
                if end != NEVER:
                    self._run.pause(start)
            _, block = self._split(block, end + 1)
            if block.end <= end:
                return
            self._run.resume(end, self._levels)
            self._gaps.popleft()
            self._in_gap = False
        if len(block.levels):
            self._levels = int(block.levels[-1])
        self._run.feed(block)

    def _split(self, block: Edges, sample: int) -> tuple[Edges, Edges]:
        """The rows before this sample, whose last levels are noted, and the rest."""
        samples, levels, end = block
        count = int(samples.searchsorted(sample))
        if count:
            self._levels = int(levels[count - 1])
        return Edges(samples[:count], levels[:count], sample), Edges(samples[count:], levels[count:], end)
