"""Dropping noise from the SemPulse line: ringing at an edge, and lone spikes among regular pulses.

The datasheet names no input filter, so being brief does not make a level noise: a driver may send nothing but
pulses that are too short. Each train is therefore held until it is over, and judged beside the line's habits.
"""

from collections import deque
from itertools import groupby

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from ..common.ledlint.timebase import Timebase

    Span = tuple[int, int]

NEVER = 2**62

# The line's habits are read from this many of its latest edges, and are known after the fewest.
_REMEMBERED = 128
_FEWEST = 16
# Four times the longest legal train. Beyond it, edges pass on without waiting for the train's end.
_MOST_HELD = 512
# A spike is at most a third of the line's own pulses: at 4 MHz, one sample against a legal three.
_FAR_SHORTER = 3
# A level that may be legal is a spike only if it is as rare as this, and as far from regular pulses.
_STANDS_OUT = 4


class Widths:
    """The bounds between the kinds of level, in samples."""

    def __init__(self, timebase: "Timebase", glitch_ns: "int", shortest: "int", longest: "int") -> "None":
        self.brief = timebase.floor(glitch_ns) + timebase.doubt if glitch_ns else 0
        # Of a legal pulse.
        self.shortest = shortest
        self.longest = longest


class Habit:
    """The lengths that the lows, or the highs, within a line's trains have."""

    def __init__(self, lengths: "Sequence[int]", widths: "Widths") -> "None":
        self._widths = widths
        self.solid = sorted(length for length in lengths if widths.brief < length <= widths.longest)
        self.brief = sum(length <= widths.brief for length in lengths)
        self.usual = self.solid[len(self.solid) // 2] if self.solid else 0

    def is_rarely_brief(self) -> "bool":
        return self.brief * _STANDS_OUT <= len(self.solid) + _STANDS_OUT and bool(self.solid)

    def rules_out(self, length: "int") -> "bool":
        """Whether a brief level of this length is far from what the driver sends."""
        if length < self._widths.shortest:
            # Every edge may ring, but a driver that is too fast has next to no solid pulses.
            regular = self.usual >= self._widths.shortest and self.brief <= _STANDS_OUT * len(self.solid)
            return regular and self.usual >= _FAR_SHORTER * length
        alike = sum(abs(each - self.usual) <= self.usual // _STANDS_OUT + 1 for each in self.solid)
        regular = (len(self.solid) - alike) * _STANDS_OUT <= len(self.solid)
        return regular and self.is_rarely_brief() and self.usual >= _STANDS_OUT * length


class Stretch:
    """Some edges, and what is left of them. Level i lies between edges i and i + 1."""

    def __init__(self, past: "list[int]", edges: "list[int]", high: "bool", widths: "Widths") -> "None":
        """`high` is the level after the first of `edges`. `past` are the clean edges before it."""
        self._edges = edges
        self._widths = widths
        self._lengths = _between(edges)
        self._first_low = int(high)
        known = _between(past + edges)
        # By the parity of a level's index.
        self._habits = [Habit(known[(len(past) + odd) % 2 :: 2], widths) for odd in (0, 1)]
        self._dropped = set()  # type: set[int]
        self._moved = {}  # type: dict[int, int]
        # The noise: each place, and the longest level in it.
        self.noise = []  # type: list[tuple[Span, int]]
        # A level was kept that is as likely a spike as a pulse.
        self.unsure = False
        for train in self._trains():
            self._clean(train)

    def edges(self) -> "list[int]":
        kept = (index for index in range(len(self._edges)) if index not in self._dropped)
        return [self._moved.get(index, self._edges[index]) for index in kept]

    def _is_brief(self, index: "int") -> "bool":
        return self._lengths[index] <= self._widths.brief

    def _is_long(self, index: "int") -> "bool":
        """The levels around a stretch count as long."""
        return not 0 <= index < len(self._lengths) or self._lengths[index] > self._widths.longest

    def _trains(self) -> "Iterator[list[int]]":
        for long, levels in groupby(range(len(self._lengths)), self._is_long):
            if not long:
                yield list(levels)

    def _clean(self, train: "list[int]") -> "None":
        for brief, levels in groupby(train, self._is_brief):
            if not brief:
                continue
            run = list(levels)
            first, last = run[0], run[-1]
            if len(run) % 2 == 0 and self._is_ringing(run):
                # The one edge that stays keeps each level's share of the time.
                self._moved[first] = self._edges[first] + sum(self._lengths[index] for index in run[1::2])
                self._drop(first + 1, last + 1, run)
            elif len(run) % 2 and self._is_spike(run, train):
                if len(run) > 1 and self._duration(run) >= self._widths.shortest:
                    # A pulse of the driver's, with a spike in it.
                    self._drop(first + 1, last, run)
                else:
                    self._drop(first, last + 1, run)
            elif any(self._is_out_of_place(index) for index in run):
                self.unsure = True

    def _duration(self, run: "list[int]") -> "int":
        return self._edges[run[-1] + 1] - self._edges[run[0]]

    def _is_ringing(self, run: "list[int]") -> "bool":
        longest = max(self._lengths[index] for index in run)
        if longest >= self._widths.shortest:
            return False
        if self._duration(run) > max(self._widths.shortest, _STANDS_OUT * self._widths.brief):
            return False
        # Bounce on every edge makes brief levels the many, so only the solid ones tell here.
        least = max(self._widths.shortest, _FAR_SHORTER * longest)
        around = (run[0] - 1, run[-1] + 1)
        return all(self._is_long(index) or self._habits[index % 2].usual >= least for index in around)

    def _is_spike(self, run: "list[int]", train: "list[int]") -> "bool":
        first = run[0]
        length = max(self._lengths[index] for index in run)
        too_short = length < self._widths.shortest
        is_high = first % 2 != self._first_low
        if is_high and (self._is_long(first - 1) or self._is_long(run[-1] + 1)):
            # No train has such a low beside it.
            return len(run) == 1 or too_short
        habit = self._habits[first % 2]
        if not habit.solid:
            # With no other pulse before or after it, it is no part of a write.
            return len(run) == 1 and habit.brief == 1 and not is_high and len(train) == 1
        return (len(run) == 1 or too_short) and habit.rules_out(length) and not self._is_series(run, train)

    def _is_series(self, run: "list[int]", train: "list[int]") -> "bool":
        """Whether the brief levels of this kind are the train's own pulses."""
        brief = solid = 0
        for is_brief, levels in groupby(train, self._is_brief):
            group = list(levels)
            alike = sum(index % 2 == run[0] % 2 for index in group)
            if not is_brief:
                solid += alike
            elif len(group) % 2 and group[0] % 2 == run[0] % 2:
                brief += alike
        if not any(index % 2 == self._first_low and not self._is_brief(index) for index in train):
            # Spikes in a hold cut solid highs out of it, so lows tell a train, and there are none.
            return brief > 1
        return brief > solid + 1

    def _is_out_of_place(self, index: "int") -> "bool":
        habit = self._habits[index % 2]
        may_be_legal = self._lengths[index] >= self._widths.shortest
        return may_be_legal and habit.is_rarely_brief() and habit.usual >= _FAR_SHORTER * self._lengths[index]

    def _drop(self, first: "int", last: "int", run: "list[int]") -> "None":
        self._dropped.update(range(first, last + 1))
        span = (self._edges[run[0]], self._edges[run[-1] + 1])
        self.noise.append((span, max(self._lengths[index] for index in run)))


class SpikeFilter:
    """Holds edges until `due`. `patience` is how long the first of them wait for others to be judged by."""

    def __init__(self, high: "bool", widths: "Widths", patience: "int") -> "None":
        self._high = high
        self._widths = widths
        self._patience = patience
        self._past = deque(maxlen=_REMEMBERED)  # type: deque[int]
        self._any_brief = False
        self.held = []  # type: list[int]
        self.due = NEVER

    def add(self, sample: "int") -> "None":
        held, widths = self.held, self._widths
        if held and sample - held[-1] <= widths.brief:
            self._any_brief = True
        held.append(sample)
        if len(held) >= _MOST_HELD:
            # Not in the middle of noise, unless there is no end to it.
            wait = widths.brief if len(held) < 2 * _MOST_HELD else 0
        elif self._any_brief and len(self._past) < _FEWEST:
            wait = self._patience
        else:
            wait = widths.longest
        self.due = sample + wait + 1

    def release(self) -> "tuple[list[int], Stretch | None]":
        """The clean edges; and how they were judged, if any level was brief."""
        edges, stretch = self.held, None
        if self._any_brief:
            stretch = Stretch(list(self._past), edges, not self._high, self._widths)
            edges = stretch.edges()
        self._past.extend(edges)
        self._high ^= len(edges) % 2 == 1
        self.held, self.due, self._any_brief = [], NEVER, False
        return edges, stretch


def _between(edges: "list[int]") -> "list[int]":
    return [later - earlier for earlier, later in zip(edges, edges[1:])]
