"""Lists a capture's traffic in time order: register accesses, or the bus messages that carry them."""

from collections.abc import Callable, Iterator
from itertools import count
from operator import add
from typing import Any, Generic, TypeVar

from ..buses.analysis import Analysis
from ..buses.recorder import Untimed
from ..buses.rerun import rerun
from ..models import ChipAccess, findings, i2c_message, trains

Event = ChipAccess | i2c_message.Message | trains.Write
Tail = TypeVar("Tail")

ACCESS_FIELDS = ("time_s", "chip", "address", "op", "page", "register", "name", "value", "applied", "text")
BUS_FIELDS = ("time_s", "bus", "address", "read", "acked", "data", "register", "value")


# This many take about 20 MB, and are over twice all the PWM values that a chip of 192 LEDs can be sent.
_MOST_CACHED_TAILS = 2**17
# Each cache keeps alive the block of edges that its example came from.
_MOST_CACHES = 64
# Rows are given out in batches of about this many, to spread numpy's cost for each call.
_BATCH_ROWS = 2**12


class _EventLog(Untimed):
    """A recorder that appends each event to a shared list, with its first sample.

    It takes I2C messages and SemPulse writes if `bus_level` is set, and otherwise register accesses.
    """

    def __init__(self, log: list[tuple[int, Event]], bus_level: bool) -> None:
        super().__init__()
        self._log = log
        self._bus_level = bus_level

    def finding(self, finding: findings.Finding) -> None:
        """Drops the finding, which the first pass has already recorded."""

    def access(self, access: ChipAccess) -> None:
        if not self._bus_level:
            self._log.append((access.starts()[0], access))

    def message(self, message: i2c_message.Message) -> None:
        if self._bus_level and message.address is not None:
            self._log.append((message.start, message))

    def write(self, write: trains.Write) -> None:
        if self._bus_level:
            self._log.append((write.start, write))

    def overflow(self, write: trains.Write) -> None:
        self.write(write)


def in_order(analysis: Analysis, bus_level: bool) -> Iterator[tuple[int, Event]]:
    """Yields the events of all buses in time order, each with its first sample.

    This reads the capture a second time, because only the end of the first pass shows which chips are there.
    """
    log: list[tuple[int, Event]] = []
    for settled in rerun(analysis, lambda: _EventLog(log, bus_level)):
        present = set(settled.chips)
        log.sort(key=lambda entry: entry[0])
        ready = [entry for entry in log if entry[0] < settled.until]
        del log[: len(ready)]
        yield from (
            entry for entry in ready if not isinstance(entry[1], ChipAccess) or entry[1].chip in present
        )


def bus_rows(analysis: Analysis) -> Iterator[dict[str, Any]]:
    """Yields a row of BUS_FIELDS for each I2C message and SemPulse write."""
    for sample, event in in_order(analysis, bus_level=True):
        row: dict[str, Any] = {"time_s": analysis.seconds(sample)}
        if isinstance(event, i2c_message.Message):
            header = {"address": event.address, "read": event.read, "acked": event.acked()}
            yield row | {"bus": "i2c", **header, "data": list(event.data)}
        elif isinstance(event, trains.Write):
            yield row | {"bus": "sempulse", "register": event.register, "value": event.value}


class _TailCache(dict[int, Tail], Generic[Tail]):
    """The rendered row tails of all accesses that have the same text key as `example`.

    Its key is `register << 8 | value`. A tail is rendered when it is first looked up.
    """

    def __init__(self, example: ChipAccess, render: Callable[[dict[str, Any]], Tail]) -> None:
        self._example, self._render = example, render

    def __missing__(self, key: int) -> Tail:
        example, value = self._example, key & 0xFF
        register = None if example.register is None else key >> 8 & 0xFF
        name, text = example.meaning(register, value)
        who = {"chip": example.chip.name, "address": example.chip.address, "op": example.op}
        what = {"page": example.page, "register": register, "name": name, "value": value}
        self[key] = tail = self._render(
            {**who, **what, "applied": not example.ignored, "text": text or f"{value:02X}h"}
        )
        return tail


def access_rows(
    analysis: Analysis, render: Callable[[dict[str, Any]], Tail]
) -> Iterator[tuple[list[float | None], list[Tail]]]:
    """Yields a row of ACCESS_FIELDS for each byte accessed, in batches of a list of times and a list of
    tails.

    A tail is all of a row but its time, in the form that `render` gives it. Tails repeat, so they are cached,
    and `render` is called about once for each.
    """
    caches: dict[object, _TailCache[Tail]] = {}
    samples: list[int] = []
    tails: list[Tail] = []
    for _, access in in_order(analysis, bus_level=False):
        assert isinstance(access, ChipAccess)
        text_key = access.text_key()
        if text_key not in caches:
            caches[text_key] = _TailCache(access, render)
        keys = map(add, count((access.register or 0) << 8, 256), access.data)
        tails += map(caches[text_key].__getitem__, keys)
        samples += access.starts()
        if len(samples) >= _BATCH_ROWS:
            yield analysis.many_seconds(samples), tails
            samples, tails = [], []
            if len(caches) > _MOST_CACHES or sum(map(len, caches.values())) > _MOST_CACHED_TAILS:
                caches.clear()
    yield analysis.many_seconds(samples), tails
