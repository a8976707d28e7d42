"""`decode` as text, with a line for each burst, message or write; and as JSON lines and CSV."""

import json
from collections.abc import Iterator

from ..buses.analysis import Analysis
from ..commands.decode import ACCESS_FIELDS, BUS_FIELDS, Event, access_rows, bus_rows, in_order
from ..models import ChipAccess, i2c_message, trains
from .records import csv_lines, json_lines
from .style import moment


def render_traffic(first: Analysis, bus_level: bool) -> Iterator[str]:
    for sample, event in in_order(first, bus_level):
        who = f"{event.chip.label()}  " if isinstance(event, ChipAccess) else ""
        for line in event_lines(event):
            yield f"{moment(first.seconds(sample), sample):>12}  {who}{line}"


def traffic_as_json(first: Analysis, bus_level: bool, between: str) -> Iterator[str]:
    """An object for each row. Many come in one string, with `between` between them."""
    if bus_level:
        yield from json_lines(bus_rows(first))
        return
    for times, rests in access_rows(first, lambda rest: json.dumps(rest)[1:]):
        texts = times if first.clock else ["null"] * len(times)
        if rests:
            yield between.join(
                [f'{{"time_s": {time}, {rest}' for time, rest in zip(texts, rests, strict=True)]
            )


def traffic_as_csv(first: Analysis, bus_level: bool) -> Iterator[str]:
    if bus_level:
        yield from csv_lines(bus_rows(first), BUS_FIELDS)
        return
    yield from csv_lines((), ACCESS_FIELDS)
    for times, rests in access_rows(first, lambda rest: [*csv_lines([rest], ACCESS_FIELDS)][-1]):
        # The time is the first cell, and is empty in each rest.
        texts = times if first.clock else [""] * len(times)
        if rests:
            yield "\n".join([f"{time}{rest}" for time, rest in zip(texts, rests, strict=True)])


def event_lines(event: Event) -> list[str]:
    if isinstance(event, i2c_message.Message):
        refused = "" if event.acked() else " NACK"
        data = "".join(
            f" {value:02X}{' NACK' * (nack and not event.read)}"
            for value, nack in zip(event.data, event.nacks[1:], strict=True)
        )
        return [f"{event.address:02X}h {'read ' if event.read else 'write'}{refused}{data}"]
    if isinstance(event, trains.Write):
        return [f"SemPulse {event.register:02X}h <- {event.value:02X}h"]
    return event.lines()
