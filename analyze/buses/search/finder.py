"""Finding the buses among a capture's channels while it streams by.

Each channel that belongs to no bus keeps its recent edges, so that a bus can be checked from the start once
it is found, with no second pass. Names only decide what is tried first, and lower the bar at the end.
"""

from collections.abc import Iterator

import numpy as np

from ...models import timebase
from ...readers import Edges
from ...settings import BUS_LINES, Settings
from ..i2c.segments import BYTE
from ..wiring import Hints, Wiring
from .evidence import FAIR, STRONG, WEAK
from .i2c_evidence import i2c_evidence
from .sempulse_evidence import belong_together, sempulse_evidence
from .traces import Trace, merge


class Finder:
    """Bit i of the blocks that it gets is `channels[i]`."""

    def __init__(self, hints: Hints, settings: Settings, clock: timebase.Timebase | None) -> None:
        self.channels = hints.channels_to_search()
        self._hints = hints
        self._settings = settings
        self._clock = clock
        self._wanted = set(hints.chosen_buses() or BUS_LINES)
        self._traces: dict[int, Trace] = {}
        self._free = [channel for channel in self.channels if channel not in hints.chosen.values()]
        self._levels: int | None = None
        self._end = 0
        self._found: set[str] = set()
        self._echoes: set[int] = set()

    def feed(self, block: Edges, final: bool) -> Iterator[Wiring]:
        """The buses that this block shows for the first time."""
        starting = self._levels is None
        active = self._record(block)
        if starting:
            yield from self._chosen()
        due = {
            channel: list(self._traces[channel].windows(self._end, final))
            for channel in self._candidates()
            if final or channel in active
        }
        for clock, windows in due.items():
            for window in windows:
                if (data := self._data_line(clock, window, STRONG, self._free)) is not None:
                    yield self._claim("i2c", (clock, data))
        for line, windows in due.items():
            if any(self._is_sempulse(line, window, STRONG, final) for window in windows):
                yield self._claim("sempulse", (line,))
        if final:
            yield from self._hinted_i2c()
            yield from self._hinted_sempulse()

    def history(self, wiring: Wiring) -> Edges | None:
        """All the rows of a bus that has just been found, unless some are no longer kept."""
        traces = [self._traces[channel] for channel in wiring.lines.values()]
        for line in BUS_LINES[wiring.bus]:
            del self._traces[wiring.lines[line]]
        if any(trace.dropped for trace in traces):
            return None
        return Edges(*merge(0, [trace.between(0, self._end) for trace in traces]), self._end)

    def activity(self) -> dict[int, tuple[int, int]]:
        """Each remaining channel's number of edges, and its last level."""
        last = self._levels or 0
        return {
            channel: (self._traces[channel].total, last >> bit & 1)
            for bit, channel in enumerate(self.channels)
            if channel in self._traces
        }

    def _record(self, block: Edges) -> set[int]:
        samples, levels, self._end = block
        if not len(samples):
            return set()
        if self._levels is None:
            self._levels = int(levels[0])
            self._traces = {
                channel: Trace(self._levels >> bit & 1) for bit, channel in enumerate(self.channels)
            }
        changed = np.empty_like(levels)
        changed[0] = int(levels[0]) ^ self._levels
        np.bitwise_xor(levels[1:], levels[:-1], out=changed[1:])
        self._levels, moved = int(levels[-1]), int(np.bitwise_or.reduce(changed))
        active = set()
        for bit, channel in enumerate(self.channels):
            if moved >> bit & 1 and channel in self._traces:
                self._traces[channel].add(samples[changed & levels.dtype.type(1 << bit) != 0])
                active.add(channel)
        return active

    def _candidates(self) -> list[int]:
        return [self._hints.chosen["scl"]] if self._half_chosen("scl") else list(self._free)

    def _half_chosen(self, line: str) -> bool:
        return "i2c" in self._wanted and line in self._hints.chosen

    def _chosen(self) -> Iterator[Wiring]:
        chosen = self._hints.chosen
        for bus, lines in BUS_LINES.items():
            if all(line in chosen for line in lines):
                yield self._claim(bus, tuple(chosen[line] for line in lines))

    def _hinted_i2c(self) -> Iterator[Wiring]:
        pairs = self._hints.named_pairs()
        any_pair = self._half_chosen("scl") or self._half_chosen("sda") or self._still_missing("i2c")
        for clock in self._candidates():
            partners = self._free if any_pair else [data for named, data in pairs if named == clock]
            if clock in self._traces and partners:
                data = self._data_line(clock, self._traces[clock].first_window(self._end), WEAK, partners)
                if data is not None:
                    yield self._claim("i2c", (clock, data))

    def _hinted_sempulse(self) -> Iterator[Wiring]:
        busy = [channel for channel in self._free if self._traces[channel].total > 1]
        bars = {channel: WEAK for channel in self._hints.named["spif"].values() if channel in busy}
        if not bars and len(busy) == 1 and self._still_missing("sempulse"):
            bars = {busy[0]: WEAK}
        elif not bars and len(busy) == 1 and not self._found:
            bars = {busy[0]: FAIR}
        for line, needed in bars.items():
            if self._clock:
                found = self._is_sempulse(line, self._traces[line].first_window(self._end), needed, True)
            else:
                # It cannot be told without a sample rate; claiming it leads to the error that says so.
                found = needed == WEAK and "sempulse" in self._wanted
            if found:
                yield self._claim("sempulse", (line,))

    def _still_missing(self, bus: str) -> bool:
        return bool(self._settings.chips_on(bus)) and bus not in self._found

    def _claim(self, bus: str, channels: tuple[int, ...]) -> Wiring:
        self._found.add(bus)
        if self._hints.chosen_buses():
            self._wanted.discard(bus)
        copies = {
            other: self._hints.leaves[other] == self._hints.leaves[channel]
            for channel in channels
            for other in self._free
            if self._traces[other].is_copy_of(self._traces[channel])
        }
        # A simulator shows one wire under one name in several scopes. Other copies may be a twin bus.
        self._free = [each for each in self._free if each not in channels and not copies.get(each)]
        self._echoes.update(copies if bus == "i2c" else ())
        return self._hints.wiring(bus, channels, self._traces.keys() - set(channels))

    def _data_line(self, clock: int, window: tuple[int, int], needed: int, partners: list[int]) -> int | None:
        """The partner that best makes I2C of this clock, if any does."""
        if (
            "i2c" not in self._wanted
            or clock not in self._candidates()
            or self._traces[clock].total < 2 * BYTE
        ):
            return None
        # A copy of a known clock needs acknowledges, or a master's own drive of SDA would pass for a bus.
        least, ranked = (STRONG, True) if clock in self._echoes else (needed, False), []
        free = [data for data in partners if data in self._free]
        for data in [self._hints.chosen["sda"]] if self._half_chosen("sda") else free:
            if data == clock or not self._traces[data].total:
                continue
            start = max(window[0], self._traces[data].known_from())
            lines = [self._traces[channel].between(start, window[1]) for channel in (clock, data)]
            # SDA moves at most once a clock, and twice more for each message.
            if 0 < len(lines[1][1]) <= len(lines[0][1]) + 64:
                evidence = i2c_evidence(*merge(start, lines))
                if evidence >= least:
                    # Buses that run in step fit each other's clocks, so names and then nearness decide.
                    named = (clock, data) in self._hints.named_pairs()
                    ranked.append((evidence, named, -abs(data - clock), data))
        return max(ranked)[-1] if ranked else None

    def _is_sempulse(self, line: int, window: tuple[int, int], needed: int, final: bool) -> bool:
        if (
            not self._clock
            or "sempulse" not in self._wanted
            or line not in self._free
            or line in self._echoes
        ):
            return False
        level, edges = self._traces[line].between(*window)
        if sempulse_evidence(level, edges, self._clock, final and window[1] == self._end - 1) < needed:
            return False
        others = (self._traces[other].between(*window)[1] for other in self._free if other != line)
        return needed < STRONG or not any(belong_together(level, edges, other) for other in others)
