"""Drops glitches from the SemPulse line: ringing at an edge, and lone spikes among regular pulses.

             ______   _                          ______   ______
    ringing        |_| |______            spike        |_|
    (an even number of brief levels)      (an odd number)

A level is brief if it is within the glitch width, long if it is longer than any within a train, and solid if
it is neither. The datasheet names no input filter, so being brief does not make a level a glitch: a driver
may send nothing but pulses that are too short. The filter therefore holds a train's edges until the train is
over. It then compares each group of brief levels with the lengths that the line's levels usually have.
"""

from collections import deque, namedtuple
from itertools import groupby
from operator import sub

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterator, Sequence

    from ..common.ledlint.timebase import Timebase

NEVER = 2**62

# The usual lengths come from this many of the line's latest edges, and are known after the fewest.
_REMEMBERED = 128
_FEWEST = 16
# Four times the longest legal train. Beyond it, edges pass on without waiting for the train's end.
_MOST_HELD = 512
# A spike is at most a third of the line's own pulses: at 4 MHz, one sample against a legal three.
_FAR_SHORTER = 3
# A level that may be legal is a spike only if it is as rare as this, and as far from regular pulses.
_STANDS_OUT = 4

# A group of brief levels that was dropped. `width` is the length of the longest.
Glitch = namedtuple("Glitch", "span width")


class FilteredEdges:
    """What the filter releases at one time: clean edges, and the glitches that were among them."""

    glitches = ()  # type: tuple[Glitch, ...]
    # A level was kept that is as likely a spike as a pulse.
    doubtful = False

    def __init__(self, edges: "list[int]") -> "None":
        self.edges = edges


class Widths:
    """In samples: the longest `brief` level, and the `shortest` and `longest` legal level within a train."""

    def __init__(self, timebase: "Timebase", glitch_ns: "int", shortest: "int", longest: "int") -> "None":
        self.brief = timebase.floor(glitch_ns) + timebase.doubt if glitch_ns else 0
        self.shortest = shortest
        self.longest = longest


class GlitchFilter:
    """Holds edges until the sample `due`, and releases them without glitches. `high` is the first level.

    If the line's first edges have brief levels, they wait up to `patience` for others to be compared with.
    """

    def __init__(self, high: "bool", widths: "Widths", patience: "int") -> "None":
        self._high = high
        self._widths = widths
        self._patience = patience
        self._past = deque(maxlen=_REMEMBERED)  # type: deque[int]
        self._holds_brief_level = False
        self.held = []  # type: list[int]
        self.due = NEVER

    def solid_lengths(self) -> "tuple[int, int]":
        """A level is solid if it is longer than the first of these, and no longer than the second."""
        return self._widths.brief, self._widths.longest

    def add(self, edges: "list[int]", stops: "list[int] | None" = None) -> "Iterator[FilteredEdges]":
        """Takes more edges, and yields those that become due meanwhile.

        `stops` are the indexes of the edges that end a level which is not solid, if the caller has them.
        """
        brief, longest = self.solid_lengths()
        # A solid level changes nothing here, so the edges between two other levels are taken as one slice.
        if stops is None:
            stops = [index for index, each in enumerate(_lengths(edges), 1) if not brief < each <= longest]
        start = 0
        for stop in stops + [len(edges)]:
            while start < stop:
                if edges[start] >= self.due:
                    yield self.release()
                held = self.held
                if held and edges[start] - held[-1] <= brief:
                    self._holds_brief_level = True
                room = _MOST_HELD - len(held)
                end = stop if stop - start <= room else start + max(room, 1)
                held += edges[start:end]
                start = end
                self.due = held[-1] + self._wait() + 1

    def release(self) -> "FilteredEdges":
        """Gives up all the edges that it holds."""
        if self._holds_brief_level:
            filtered = _Cleaner(list(self._past), self.held, not self._high, self._widths).clean()
        else:
            filtered = FilteredEdges(self.held)
        self._past.extend(filtered.edges)
        self._high ^= len(filtered.edges) % 2 == 1
        self.held, self.due, self._holds_brief_level = [], NEVER, False
        return filtered

    def _wait(self) -> "int":
        """The longest level that may follow the held edges without releasing them."""
        if len(self.held) >= _MOST_HELD:
            # Not in the middle of a glitch, unless there is no end to it.
            return self._widths.brief if len(self.held) < 2 * _MOST_HELD else 0
        if self._holds_brief_level and len(self._past) < _FEWEST:
            return self._patience
        return self._widths.longest


class _LevelStats:
    """The lengths of a line's recent lows, or of its recent highs. `usual` is the median solid length."""

    def __init__(self, lengths: "Sequence[int]", widths: "Widths") -> "None":
        self._widths = widths
        self.solid = sorted(length for length in lengths if widths.brief < length <= widths.longest)
        self.brief_count = sum(length <= widths.brief for length in lengths)
        self.usual = self.solid[len(self.solid) // 2] if self.solid else 0

    def is_rarely_brief(self) -> "bool":
        return self.brief_count * _STANDS_OUT <= len(self.solid) + _STANDS_OUT and bool(self.solid)

    def rules_out(self, length: "int") -> "bool":
        """Whether a brief level of this length is far from what the driver sends."""
        if length < self._widths.shortest:
            # Every edge may ring, but a driver that is too fast has next to no solid pulses.
            regular = self.usual >= self._widths.shortest and self.brief_count <= _STANDS_OUT * len(
                self.solid
            )
            return regular and self.usual >= _FAR_SHORTER * length
        alike = sum(abs(each - self.usual) <= self.usual // _STANDS_OUT + 1 for each in self.solid)
        regular = (len(self.solid) - alike) * _STANDS_OUT <= len(self.solid)
        return regular and self.is_rarely_brief() and self.usual >= _STANDS_OUT * length


class _Cleaner:
    """Removes the glitches from some edges. Levels go by their index: level i is between edges i and i + 1.

    `high` is the level after the first of `edges`. `past` are the clean edges before them.
    """

    def __init__(self, past: "list[int]", edges: "list[int]", high: "bool", widths: "Widths") -> "None":
        self._edges = edges
        self._widths = widths
        self._lengths = list(_lengths(edges))
        self._first_low = int(high)
        known = list(_lengths(past + edges))
        # For the levels with an even index, and for those with an odd one.
        self._stats = [_LevelStats(known[(len(past) + odd) % 2 :: 2], widths) for odd in (0, 1)]
        self._dropped_edges = set()  # type: set[int]
        self._moved_edges = {}  # type: dict[int, int]
        self._result = FilteredEdges([])

    def clean(self) -> "FilteredEdges":
        for is_long, levels in groupby(range(len(self._lengths)), self._is_long):
            if not is_long:
                self._clean_train(list(levels))
        kept = (index for index in range(len(self._edges)) if index not in self._dropped_edges)
        self._result.edges = [self._moved_edges.get(index, self._edges[index]) for index in kept]
        return self._result

    def _is_brief(self, index: "int") -> "bool":
        return self._lengths[index] <= self._widths.brief

    def _is_long(self, index: "int") -> "bool":
        """The levels before the first edge and after the last count as long."""
        return not 0 <= index < len(self._lengths) or self._lengths[index] > self._widths.longest

    def _clean_train(self, train: "list[int]") -> "None":
        for is_brief, levels in groupby(train, self._is_brief):
            if not is_brief:
                continue
            group = list(levels)
            first, last = group[0], group[-1]
            if len(group) % 2 == 0 and self._is_ringing(group):
                # The one edge that stays keeps each level's share of the time.
                self._moved_edges[first] = self._edges[first] + sum(
                    self._lengths[each] for each in group[1::2]
                )
                self._drop_edges(first + 1, last + 1, group)
            elif len(group) % 2 and self._is_spike(group, train):
                if len(group) > 1 and self._duration(group) >= self._widths.shortest:
                    # A pulse of the driver's, with a spike in it.
                    self._drop_edges(first + 1, last, group)
                else:
                    self._drop_edges(first, last + 1, group)
            elif any(self._may_be_either(index) for index in group):
                self._result.doubtful = True

    def _duration(self, group: "list[int]") -> "int":
        return self._edges[group[-1] + 1] - self._edges[group[0]]

    def _longest(self, group: "list[int]") -> "int":
        return max(self._lengths[index] for index in group)

    def _is_ringing(self, group: "list[int]") -> "bool":
        if self._longest(group) >= self._widths.shortest:
            return False
        if self._duration(group) > max(self._widths.shortest, _STANDS_OUT * self._widths.brief):
            return False
        # If every edge rings, most levels are brief. So only the solid ones show what the driver sends.
        least = max(self._widths.shortest, _FAR_SHORTER * self._longest(group))
        around = (group[0] - 1, group[-1] + 1)
        return all(self._is_long(index) or self._stats[index % 2].usual >= least for index in around)

    def _is_spike(self, group: "list[int]", train: "list[int]") -> "bool":
        first, length = group[0], self._longest(group)
        # Several brief levels in a row that may be legal are the driver's pulses.
        if len(group) > 1 and length >= self._widths.shortest:
            return False
        is_high = first % 2 != self._first_low
        if is_high and (self._is_long(first - 1) or self._is_long(group[-1] + 1)):
            # No high within a train has a long low beside it.
            return True
        stats = self._stats[first % 2]
        if not stats.solid:
            # With no other pulse before or after it, it is no part of a write.
            return len(group) == 1 and stats.brief_count == 1 and not is_high and len(train) == 1
        return stats.rules_out(length) and not self._are_own_pulses(first % 2, train)

    def _are_own_pulses(self, parity: "int", train: "list[int]") -> "bool":
        """Whether the train's brief levels with an index of this parity are too many to be spikes."""
        brief = solid = 0
        for is_brief, levels in groupby(train, self._is_brief):
            group = list(levels)
            alike = sum(index % 2 == parity for index in group)
            if not is_brief:
                solid += alike
            elif len(group) % 2 and group[0] % 2 == parity:
                brief += alike
        if not any(index % 2 == self._first_low and not self._is_brief(index) for index in train):
            # Spikes in a hold cut it into solid highs, so solid highs prove nothing without a solid low.
            return brief > 1
        return brief > solid + 1

    def _may_be_either(self, index: "int") -> "bool":
        """Whether a brief level may be legal, and yet is far shorter than the line's own."""
        stats, length = self._stats[index % 2], self._lengths[index]
        return (
            length >= self._widths.shortest
            and stats.is_rarely_brief()
            and stats.usual >= _FAR_SHORTER * length
        )

    def _drop_edges(self, first: "int", last: "int", group: "list[int]") -> "None":
        self._dropped_edges.update(range(first, last + 1))
        span = (self._edges[group[0]], self._edges[group[-1] + 1])
        self._result.glitches += (Glitch(span, self._longest(group)),)


def _lengths(edges: "list[int]") -> "Iterator[int]":
    """The lengths of the levels between these edges."""
    return map(sub, edges[1:], edges)
