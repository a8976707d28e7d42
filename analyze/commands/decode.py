"""A capture's traffic as rows in time order: register accesses, or the messages and writes beneath."""

from collections.abc import Callable, Iterator
from itertools import count
from operator import add
from typing import Any, Generic, TypeVar

from ..buses.analysis import Analysis
from ..buses.recorder import Untimed
from ..buses.rerun import rerun
from ..models import ChipAccess, findings, i2c_message, trains

Event = ChipAccess | i2c_message.Message | trains.Write
Form = TypeVar("Form")

ACCESS_FIELDS = ("time_s", "chip", "address", "op", "page", "register", "name", "value", "applied", "text")
BUS_FIELDS = ("time_s", "bus", "address", "read", "acked", "data", "register", "value")


# Some 20 MB, and over twice all the PWM values that a chip of 192 LEDs can be sent.
_MOST_RENDERED = 2**17
# Each keeps the block of edges that its first access came from.
_MOST_LIKENESSES = 64
# Rows are given out in batches of about this many, to spread numpy's cost for each call.
_BATCH_ROWS = 2**12


class _Log(Untimed):
    def __init__(self, log: list[tuple[int, Event]], bus_level: bool) -> None:
        super().__init__()
        self._log = log
        self._bus_level = bus_level

    def finding(self, finding: findings.Finding) -> None:
        """The first pass has them."""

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


def in_order(first: Analysis, bus_level: bool) -> Iterator[tuple[int, Event]]:
    """A second pass, since only the end of the first shows which chips are there."""
    log: list[tuple[int, Event]] = []
    for settled in rerun(first, lambda: _Log(log, bus_level)):
        present = set(settled.chips)
        log.sort(key=lambda entry: entry[0])
        ready = [entry for entry in log if entry[0] < settled.until]
        del log[: len(ready)]
        yield from (
            entry for entry in ready if not isinstance(entry[1], ChipAccess) or entry[1].chip in present
        )


def bus_rows(first: Analysis) -> Iterator[dict[str, Any]]:
    for sample, event in in_order(first, bus_level=True):
        row: dict[str, Any] = {"time_s": first.seconds(sample)}
        if isinstance(event, i2c_message.Message):
            facts_of_bus = {"address": event.address, "read": event.read, "acked": event.acked()}
            yield row | {"bus": "i2c", **facts_of_bus, "data": list(event.data)}
        elif isinstance(event, trains.Write):
            yield row | {"bus": "sempulse", "register": event.register, "value": event.value}


class _Rendered(dict[int, Form], Generic[Form]):
    """The rows of accesses that are like this one, by 256 times the register plus the value."""

    def __init__(self, like: ChipAccess, render: Callable[[dict[str, Any]], Form]) -> None:
        self._like, self._render = like, render

    def __missing__(self, key: int) -> Form:
        like, value = self._like, key & 0xFF
        register = None if like.register is None else key >> 8 & 0xFF
        name, text = like.meaning(register, value)
        who = {"chip": like.chip.name, "address": like.chip.address, "op": like.op}
        what = {"page": like.page, "register": register, "name": name, "value": value}
        self[key] = form = self._render(
            {**who, **what, "applied": not like.ignored, "text": text or f"{value:02X}h"}
        )
        return form


def access_rows(
    first: Analysis, render: Callable[[dict[str, Any]], Form]
) -> Iterator[tuple[list[float | None], list[Form]]]:
    """Batches of rows, as their times and the rest. Rows repeat, so `render` gets each rest about once."""
    known: dict[object, _Rendered[Form]] = {}
    samples: list[int] = []
    forms: list[Form] = []
    for _, access in in_order(first, bus_level=False):
        assert isinstance(access, ChipAccess)
        likeness = access.text_key()
        if likeness not in known:
            known[likeness] = _Rendered(access, render)
        keys = map(add, count((access.register or 0) << 8, 256), access.data)
        forms += map(known[likeness].__getitem__, keys)
        samples += access.starts()
        if len(samples) >= _BATCH_ROWS:
            yield first.many_seconds(samples), forms
            samples, forms = [], []
            if len(known) > _MOST_LIKENESSES or sum(map(len, known.values())) > _MOST_RENDERED:
                known.clear()
    yield first.many_seconds(samples), forms
