"""Formats the result of `decode` as text, JSON lines and CSV.

Rows repeat except for their time. For speed, the tail of a row, which is all that follows the time, is
formatted once and then reused.
"""

import json
from collections.abc import Iterator

from ..buses.analysis import Analysis
from ..commands.decode import ACCESS_FIELDS, BUS_FIELDS, Event, access_rows, bus_rows, in_order
from ..models import ChipAccess, i2c_message, trains
from .records import csv_lines, json_lines
from .style import time_text


def render_traffic(analysis: Analysis, bus_level: bool) -> Iterator[str]:
    for sample, event in in_order(analysis, bus_level):
        chip_label = f"{event.chip.label()}  " if isinstance(event, ChipAccess) else ""
        for line in event_lines(event):
            yield f"{time_text(analysis.seconds(sample), sample):>12}  {chip_label}{line}"


def traffic_as_json(analysis: Analysis, bus_level: bool, separator: str) -> Iterator[str]:
    """Yields a JSON object for each row. One string may hold many, joined by `separator`."""
    if bus_level:
        yield from json_lines(bus_rows(analysis))
        return
    for times, tails in access_rows(analysis, lambda tail: json.dumps(tail)[1:]):
        texts = times if analysis.clock else ["null"] * len(times)
        if tails:
            yield separator.join(
                [f'{{"time_s": {time}, {tail}' for time, tail in zip(texts, tails, strict=True)]
            )


def traffic_as_csv(analysis: Analysis, bus_level: bool) -> Iterator[str]:
    if bus_level:
        yield from csv_lines(bus_rows(analysis), BUS_FIELDS)
        return
    yield from csv_lines((), ACCESS_FIELDS)
    for times, tails in access_rows(analysis, lambda tail: [*csv_lines([tail], ACCESS_FIELDS)][-1]):
        # The time is the first cell. Each tail has that cell empty, so it starts with a comma.
        texts = times if analysis.clock else [""] * len(times)
        if tails:
            yield "\n".join([f"{time}{tail}" for time, tail in zip(texts, tails, strict=True)])


def event_lines(event: Event) -> list[str]:
    """Returns the text of a register access, an I2C message or a SemPulse write."""
    if isinstance(event, i2c_message.Message):
        address_nack = "" if event.acked() else " NACK"
        data = "".join(
            f" {value:02X}{' NACK' * (nack and not event.read)}"
            for value, nack in zip(event.data, event.nacks[1:], strict=True)
        )
        return [f"{event.address:02X}h {'read ' if event.read else 'write'}{address_nack}{data}"]
    if isinstance(event, trains.Write):
        return [f"SemPulse {event.register:02X}h <- {event.value:02X}h"]
    return event.lines()
