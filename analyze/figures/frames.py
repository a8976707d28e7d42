"""Groups the writes to one chip into frames.

No chip has a mark for the end of a frame, and drivers send theirs whole, in pieces, in any order, or only
where they changed. So a write starts a new frame if it repeats a register of this one, or follows a pause.
"""

from collections.abc import Container

from ..models import timebase

# A driver that sends only what changed leaves the bus idle for longer than this between two frames, up to
# 300 frames a second. One that goes through a USB adapter needs a millisecond or two between two writes.
_PAUSE_NS = 3 * timebase.MS
# A piece that goes on where the last one stopped belongs to the same frame, unless it comes this much later.
_LONGEST_WAIT_FOR_A_PIECE_NS = 100 * timebase.MS


class Frames:
    """Counts and times frames. Times are in samples. `gaps` are the positions that a driver may skip.

    The first zeros that registers get, before any frame, clear them at set-up and are no frame.
    """

    def __init__(self, clock: timebase.Timebase | None, gaps: Container[int] = ()) -> None:
        self.count = 0
        self.first_start = self.last_start = 0
        self.longest = 0
        self.idle_in_longest = 0  # how long the longest frame waited between its pieces
        self.longest_interval = (0, 0)  # the starts of the two frames in a row that lie furthest apart
        self._gaps = gaps
        self._pause = clock.ceil(_PAUSE_NS) if clock else float("inf")
        self._longest_wait = clock.ceil(_LONGEST_WAIT_FOR_A_PIECE_NS) if clock else float("inf")
        self._written = 0  # a bit for each position that the present frame has written
        self._next_position = 0
        self._start = self._end = self._sending = self._bus_busy = 0
        self._is_counted = False
        self._cleared: dict[int | None, int] | None = {}  # such bits by page, until set-up is over

    def start_over(self) -> None:
        """The chip was reset, so it will be set up again."""
        self._written, self._cleared = 0, {}

    def write(
        self, page: int | None, position: int, data: bytes, span: tuple[int, int], bus_busy: int
    ) -> None:
        """Takes a write, the span of its message, and for how long the bus was busy before that message."""
        start, end = span
        bits = ((1 << len(data)) - 1) << position
        if bits & self._written or not self._written or self._follows_pause(position, start, bus_busy):
            self._written = self._sending = 0
            self._start, self._is_counted = start, False
        self._written |= bits
        self._next_position = position + len(data)
        self._end, self._bus_busy = end, bus_busy + end - start
        self._sending += end - start
        if not self._is_counted:
            if self._clears(page, bits, data):
                return
            self._count()
        if end - self._start > self.longest:
            self.longest = end - self._start
            self.idle_in_longest = self.longest - self._sending

    def _follows_pause(self, position: int, start: int, bus_busy: int) -> bool:
        wait = start - self._end
        if wait - (bus_busy - self._bus_busy) <= self._pause:
            return False
        skipped = range(self._next_position, position)
        goes_on = position >= self._next_position and all(each in self._gaps for each in skipped)
        return not goes_on or wait > self._longest_wait

    def _clears(self, page: int | None, bits: int, data: bytes) -> bool:
        if self._cleared is None or any(data) or bits & self._cleared.get(page, 0):
            return False
        self._cleared[page] = self._cleared.get(page, 0) | bits
        return True

    def _count(self) -> None:
        if not self.count:
            self.first_start = self._start
        elif self._start - self.last_start > self.longest_interval[1] - self.longest_interval[0]:
            self.longest_interval = self.last_start, self._start
        self.count += 1
        self.last_start = self._start
        self._is_counted, self._cleared = True, None
