"""The states of a chip's outputs over time, in bounded memory."""

from collections.abc import Sequence
from typing import Any, NamedTuple


class Burst(NamedTuple):
    """Bytes in consecutive registers, each of which changed its own LEDs at its sample in `ends`."""

    page: int
    register: int
    ends: Sequence[int]


class Point(NamedTuple):
    """The state that holds from a sample on. `burst` is what led to it from the point before."""

    sample: int
    state: Any
    burst: Burst | None = None


class Timeline:
    """Keeps every change while there is room for `most_points`.

    After that it keeps only the last change in each `stretch` of samples, and doubles the stretch whenever it
    is full again. `coarse_steps` counts the messages and waits that it could take only as a whole.
    """

    def __init__(self, most_points: int) -> None:
        self.points: list[Point] = []
        self.changes = 0
        self.coarse_steps = 0
        self.stretch = 1
        self._most_points = most_points

    def is_thinned(self) -> bool:
        return self.stretch > 1

    def is_news(self, state: object) -> bool:
        return not self.points or self.points[-1].state != state

    def add(self, sample: int, state: object, burst: Burst | None = None) -> None:
        if not self.is_news(state):
            return
        self.changes += 1
        if self.points:
            latest = self.points[-1].sample
            if (burst.ends[0] if burst else sample) < latest:
                # A pin or a timer acted in the middle of this message, and the model took that first.
                self.coarse_steps += 1
                sample, burst = max(sample, latest), None
            if (
                self.is_thinned()
                and len(self.points) > 1
                and latest // self.stretch == sample // self.stretch
            ):
                self.points.pop()
        self.points.append(Point(int(sample), state, burst))
        self.thin_to(self._most_points)

    def thin_to(self, most_points: int) -> None:
        while len(self.points) > max(most_points, 2):
            self.stretch *= 2
            last_ones = {point.sample // self.stretch: point for point in self.points[1:]}
            self.points[1:] = [Point(point.sample, point.state) for point in last_ones.values()]
