"""Places annotations so that those of one row never overlap."""

from bisect import bisect_right

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable


class EventLane:
    """A row of separate events, which may come in any order."""

    def __init__(self) -> "None":
        self._starts = []  # type: list[int]
        self._ends = []  # type: list[int]

    def place(self, start: "int", end: "int") -> "tuple[int, int]":
        """Reserves and returns the first free stretch at or after `start`, cut short if need be."""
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
    """A row that shows a state, such as the LEDs' currents, from each change until the next.

    An annotation needs its end, and PulseView may never say that the capture has ended. So a new state is
    drawn at once, over the write that caused it. It is then continued in pieces that double in length, so
    that its text can be read at any zoom.
    """

    def __init__(self, put: "Callable[[int, int, list[str]], None]") -> "None":
        self._put = put
        self._texts = []  # type: list[str]
        self._changed_at = 0
        self._drawn_until = 0
        # The width of the piece over the cause, until the next is drawn. That one must be wider.
        self._first_width = 0

    def change(self, span: "tuple[int, int]", texts: "list[str]") -> "None":
        """Starts a new state. `span` is that of its cause."""
        self.draw_until(span[0])
        start = max(span[0], self._drawn_until)
        self._texts = texts
        self._changed_at = self._drawn_until = max(span[1], start)
        self._first_width = self._drawn_until - start
        if self._first_width:
            self._put(start, self._drawn_until, texts)

    def tick(self, sample: "int") -> "None":
        """Draws the next piece if enough time has passed."""
        if sample - self._drawn_until >= max(4 * self._first_width, self._drawn_until - self._changed_at):
            self.draw_until(sample)

    def draw_until(self, sample: "int") -> "None":
        if self._texts and sample - self._drawn_until > self._first_width:
            self._put(self._drawn_until, sample, self._texts)
            self._drawn_until, self._first_width = sample, 0
