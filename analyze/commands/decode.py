"""A capture's traffic as rows in time order: register accesses, or the messages and writes beneath."""

from collections.abc import Iterator
from typing import Any

from ..buses.analysis import Analysis
from ..buses.recorder import Recorder
from ..models import events, i2c_message, trains

Event = events.Access | i2c_message.Message | trains.Write

ACCESS_FIELDS = ("time_s", "chip", "address", "op", "page", "register", "name", "value", "applied", "text")
BUS_FIELDS = ("time_s", "bus", "address", "read", "acked", "data", "register", "value")


class _Log(Recorder):
    def __init__(self, log: list[tuple[int, Event]], bus_level: bool) -> None:
        super().__init__()
        self._log = log
        self._bus_level = bus_level

    def finding(self, finding: events.Finding) -> None:
        """The first pass has them."""

    def access(self, access: events.Access) -> None:
        if not self._bus_level:
            self._log.append((access.span(0)[0], access))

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
    second = first.again(lambda: _Log(log, bus_level))

    def release(until: float) -> Iterator[tuple[int, Event]]:
        present = set(first.twins(second))
        log.sort(key=lambda entry: entry[0])
        ready = [entry for entry in log if entry[0] < until]
        del log[: len(ready)]
        return (
            entry for entry in ready if not isinstance(entry[1], events.Access) or entry[1].chip in present
        )

    for _ in second.steps():
        unsettled = [run.unsettled_since() for run in second.runs]
        yield from release(min([second.end, *(sample for sample in unsettled if sample is not None)]))
    yield from release(float("inf"))


def rows(first: Analysis, bus_level: bool) -> Iterator[dict[str, Any]]:
    seconds = first.seconds
    for sample, event in in_order(first, bus_level):
        if isinstance(event, i2c_message.Message):
            yield {
                "time_s": seconds(sample),
                "bus": "i2c",
                "address": event.address,
                "read": event.read,
                "acked": event.acked(),
                "data": list(event.data),
            }
        elif isinstance(event, trains.Write):
            yield {
                "time_s": seconds(sample),
                "bus": "sempulse",
                "register": event.register,
                "value": event.value,
            }
        else:
            for index, value in enumerate(event.data):
                name, text = event.describe(index)
                yield {
                    "time_s": seconds(event.span(index)[0]),
                    "chip": event.chip.name,
                    "address": event.chip.address,
                    "op": event.op,
                    "page": event.page,
                    "register": event.register_at(index),
                    "name": name,
                    "value": value,
                    "applied": not event.ignored,
                    "text": text or f"{value:02X}h",
                }
