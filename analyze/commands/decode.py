"""Lists a capture's traffic in time order: register accesses, or the bus messages that carry them."""

from collections.abc import Callable, Iterator
from itertools import count
from operator import add
from typing import Any, Generic, TypeVar

from ..buses.analysis import Analysis
from ..buses.board.join import BoardJoin
from ..buses.recorder import Recorder, Untimed
from ..buses.rerun import Settled, rerun
from ..models import Chip, ChipAccess, i2c_message, trains
from .changes import ChangeWatcher, parts_of
from .filters import NO_FILTER, Filter, RegisterMatcher
from .leds.labels import LABEL_FIELDS, label_fields, leds_in
from .moments import samples_between

Event = ChipAccess | i2c_message.Message | trains.Write
Tail = TypeVar("Tail")

ACCESS_FIELDS = ("time_s", "chip", "address", "op", "page", "register", "name", "value", "applied", "text")
BUS_FIELDS = ("time_s", "bus", "address", "read", "acked", "data", "register", "value")


# This many take about 20 MB, and are over twice all the PWM values that a chip of 192 LEDs can be sent.
_MOST_CACHED_TAILS = 2**17
# Each cache keeps alive the block of edges that its example came from.
_MOST_CACHES = 64


class _EventLog(Untimed):
    """A recorder that appends each event to a shared list, with its first sample."""

    def __init__(self, log: list[tuple[int, Event]]) -> None:
        super().__init__()
        self._log = log

    def _add_access(self, access: ChipAccess) -> None:
        self._log.append((access.starts()[0], access))


class _AccessLog(_EventLog):
    """Takes every register access."""

    access = _EventLog._add_access

    def message(self, message: i2c_message.Message) -> None:
        """The bus load is not wanted."""


class _ChangeLog(_EventLog):
    """Takes the register accesses, without the writes that change nothing."""

    def chip_made(self, chip: Chip) -> None:
        ChangeWatcher.of(chip, self._add_access)


class _MessageLog(_EventLog):
    """Takes the I2C messages and SemPulse writes."""

    def message(self, message: i2c_message.Message) -> None:
        if message.address is not None:
            self._log.append((message.start, message))

    def write(self, write: trains.Write) -> None:
        self._log.append((write.start, write))

    def overflow(self, write: trains.Write) -> None:
        self.write(write)


class Traffic:
    """The events of all buses that pass a filter: register accesses, or at `bus_level` what carries them.

    `join` knows the LEDs of the chips in the events, if there is a board. `is_empty` says, once the events
    have been read, that there were none.
    """

    # Rows are given out in batches of about this many, to spread numpy's cost for each call.
    batch_rows = 2**12

    def __init__(self, analysis: Analysis, bus_level: bool, wanted: Filter = NO_FILTER) -> None:
        self.analysis, self.bus_level, self.wanted = analysis, bus_level, wanted
        self.join: BoardJoin | None = None
        self.is_empty = True
        self._log: list[tuple[int, Event]] = []
        self._first, self._last = samples_between(analysis, wanted.start, wanted.end)

    def fields(self) -> tuple[str, ...]:
        """The columns of its rows."""
        if self.bus_level:
            return BUS_FIELDS
        return ACCESS_FIELDS + LABEL_FIELDS if self.analysis.settings.board else ACCESS_FIELDS

    def _recorder_into(self, log: list[tuple[int, Event]]) -> Recorder:
        if self.bus_level:
            return _MessageLog(log)
        return _ChangeLog(log) if self.wanted.changes else _AccessLog(log)

    def events(self) -> Iterator[tuple[int, Event]]:
        """Yields the events in time order, each with its first sample."""
        log, chips, matcher = self._log, None, None
        for settled in self._blocks():
            if matcher is None or settled.chips != chips:
                chips, self.join = settled.chips, self._join_for(settled.chips)
                matcher = RegisterMatcher(self.wanted, self.join)
            present = set(settled.chips)
            log.sort(key=lambda entry: entry[0])
            ready = [entry for entry in log if entry[0] < settled.until]
            del log[: len(ready)]
            if not self.bus_level:
                ready = [
                    each for each in ready if isinstance(each[1], ChipAccess) and each[1].chip in present
                ]
            if self.wanted != NO_FILTER:
                ready = [part for entry in ready for part in self._passing(*entry, matcher)]
                ready.sort(key=lambda entry: entry[0])
            self.is_empty = self.is_empty and not ready
            yield from ready
            if settled.until > self._last:
                return

    def why_empty(self) -> str | None:
        """What to tell the user if the filter let nothing through."""
        if self.wanted == NO_FILTER or not self.is_empty:
            return None
        if not self.wanted.names:
            return "nothing matches the filter."
        leds = "`ledlint board` those of LEDs" if self.analysis.settings.board else "LEDs' names need --board"
        return f"nothing matches the filter. --format csv shows the names of registers, and {leds}."

    def _blocks(self) -> Iterator[Settled]:
        """Reads the capture again, because only the end of the first pass shows which chips are there."""
        return rerun(self.analysis, lambda: self._recorder_into(self._log))

    def _join_for(self, chips: list[Chip]) -> BoardJoin | None:
        return self.analysis.board_join and self.analysis.board_join.for_chips(chips)

    def _passing(self, sample: int, event: Event, matcher: RegisterMatcher) -> list[tuple[int, Event]]:
        if not isinstance(event, ChipAccess):
            return [(sample, event)] if self._first <= sample <= self._last else []
        is_kept = [
            self._first <= start <= self._last and matcher.passes(event, index)
            for index, start in enumerate(event.starts())
        ]
        return [(part.starts()[0], part) for part in parts_of(event, is_kept)]


def bus_rows(traffic: Traffic) -> Iterator[dict[str, Any]]:
    """Yields a row of BUS_FIELDS for each I2C message and SemPulse write."""
    for sample, event in traffic.events():
        row: dict[str, Any] = {"time_s": traffic.analysis.seconds(sample)}
        if isinstance(event, i2c_message.Message):
            header = {"address": event.address, "read": event.read, "acked": event.acked()}
            yield row | {"bus": "i2c", **header, "data": list(event.data)}
        elif isinstance(event, trains.Write):
            yield row | {"bus": "sempulse", "register": event.register, "value": event.value}


class _TailCache(dict[int, Tail], Generic[Tail]):
    """The rendered row tails of all accesses that have the same text key as `example`.

    Its key is `register << 8 | value`. A tail is rendered when it is first looked up.
    """

    def __init__(
        self, example: ChipAccess, join: BoardJoin | None, render: Callable[[dict[str, Any]], Tail]
    ) -> None:
        self._example, self._join, self._render = example, join, render

    def __missing__(self, key: int) -> Tail:
        example, value = self._example, key & 0xFF
        register = None if example.register is None else key >> 8 & 0xFF
        name, text = example.meaning(register, value)
        who = {"chip": example.chip.name, "address": example.chip.address, "op": example.op}
        what = {"page": example.page, "register": register, "name": name, "value": value}
        row = {**who, **what, "applied": not example.ignored, "text": text or f"{value:02X}h"}
        if self._join:
            row |= label_fields(leds_in(self._join, example.chip, example.page, register, value))
        self[key] = tail = self._render(row)
        return tail


def access_rows(
    traffic: Traffic, render: Callable[[dict[str, Any]], Tail]
) -> Iterator[tuple[list[float | None], list[Tail]]]:
    """Yields a row of `traffic.fields()` for each byte accessed, in batches of a list of times and a list of
    tails.

    A tail is all of a row but its time, in the form that `render` gives it. Tails repeat, so they are cached,
    and `render` is called about once for each.
    """
    analysis = traffic.analysis
    caches: dict[object, _TailCache[Tail]] = {}
    samples: list[int] = []
    tails: list[Tail] = []
    for _, access in traffic.events():
        assert isinstance(access, ChipAccess)
        text_key = access.text_key()
        if text_key not in caches:
            caches[text_key] = _TailCache(access, traffic.join, render)
        keys = map(add, count((access.register or 0) << 8, 256), access.data)
        tails += map(caches[text_key].__getitem__, keys)
        samples += access.starts()
        if len(samples) >= traffic.batch_rows:
            yield analysis.many_seconds(samples), tails
            samples, tails = [], []
            if len(caches) > _MOST_CACHES or sum(map(len, caches.values())) > _MOST_CACHED_TAILS:
                caches.clear()
    yield analysis.many_seconds(samples), tails
