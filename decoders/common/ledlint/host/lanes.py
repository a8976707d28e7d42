"""Placing annotations so that those of one row never overlap."""

from bisect import bisect_right

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


class Lane:
    """Annotations may come in any order. Each gets the first free stretch at or after its own start."""

    def __init__(self) -> "None":
        self._starts = []  # type: list[int]
        self._ends = []  # type: list[int]

    def place(self, start: "int", end: "int") -> "tuple[int, int]":
        index = bisect_right(self._ends, start)
        while index < len(self._starts) and self._starts[index] <= start:
            start = self._ends[index]
            index += 1
        end = max(end, start + 1)
        if index < len(self._starts):
            end = min(end, self._starts[index])
        self._starts.insert(index, start)
        self._ends.insert(index, end)
        return start, end


class StateLane:
    """A state is drawn at once over its cause, since the host may never say that the capture has ended.

    After that it is drawn on in pieces that double in length, so that each can be read at some zoom.
    """

    def __init__(self, put: "Callable[[int, int, list[str]], None]") -> "None":
        self._put = put
        self._texts = []  # type: list[str]
        self._changed = 0
        self._drawn = 0
        self._least_gap = 0

    def change(self, span: "tuple[int, int]", texts: "list[str]") -> "None":
        self.draw_until(span[0])
        start = max(span[0], self._drawn)
        self._texts = texts
        self._changed = self._drawn = max(span[1], start)
        self._least_gap = self._drawn - start
        if self._least_gap:
            self._put(start, self._drawn, texts)

    def tick(self, sample: "int") -> "None":
        if sample - self._drawn >= max(4 * self._least_gap, self._drawn - self._changed):
            self.draw_until(sample)

    def draw_until(self, sample: "int") -> "None":
        if self._texts and sample - self._drawn > self._least_gap:
            self._put(self._drawn, sample, self._texts)
            self._drawn, self._least_gap = sample, 0
