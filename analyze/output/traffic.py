"""Formats the result of `decode` as text, JSON lines and CSV.

Rows repeat except for their time. For speed, the tail of a row, which is all that follows the time, is
formatted once and then reused.
"""

import json
from collections.abc import Iterator

from ..buses.board.join import BoardJoin
from ..commands.decode import BUS_FIELDS, Event, Traffic, access_rows, bus_rows
from ..commands.leds.labels import leds_in, with_labels
from ..models import ChipAccess, i2c_message, trains
from .records import csv_lines, json_lines
from .style import printable, time_text


def render_traffic(traffic: Traffic) -> Iterator[str]:
    seconds, picks_bytes = traffic.analysis.seconds, traffic.wanted.picks_bytes()
    for sample, event in traffic.events():
        chip_label = f"{event.chip.label()}  " if isinstance(event, ChipAccess) else ""
        if picks_bytes and isinstance(event, ChipAccess):
            for index, start in enumerate(event.starts()):
                line = _byte_line(event, index, traffic.join)
                yield f"{time_text(seconds(start), start):>12}  {chip_label}{line}"
        else:
            for line in event_lines(event, traffic.join):
                yield f"{time_text(seconds(sample), sample):>12}  {chip_label}{line}"


def traffic_as_json(traffic: Traffic, separator: str) -> Iterator[str]:
    """Yields a JSON object for each row. One string may hold many, joined by `separator`."""
    if traffic.bus_level:
        yield from json_lines(bus_rows(traffic))
        return
    for times, tails in access_rows(traffic, lambda tail: json.dumps(tail)[1:]):
        texts = times if traffic.analysis.clock else ["null"] * len(times)
        if tails:
            yield separator.join(
                [f'{{"time_s": {time}, {tail}' for time, tail in zip(texts, tails, strict=True)]
            )


def traffic_as_csv(traffic: Traffic) -> Iterator[str]:
    if traffic.bus_level:
        yield from csv_lines(bus_rows(traffic), BUS_FIELDS)
        return
    fields = traffic.fields()
    yield from csv_lines((), fields)
    for times, tails in access_rows(traffic, lambda tail: [*csv_lines([tail], fields)][-1]):
        # The time is the first cell. Each tail has that cell empty, so it starts with a comma.
        texts = times if traffic.analysis.clock else [""] * len(times)
        if tails:
            yield "\n".join([f"{time}{tail}" for time, tail in zip(texts, tails, strict=True)])


def event_lines(event: Event, join: BoardJoin | None = None) -> list[str]:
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
    return _labelled_lines(event, join) if join else event.lines()


def _labelled_lines(access: ChipAccess, join: BoardJoin) -> list[str]:
    """A burst that takes one line names the LEDs for which it has a value other than 0."""
    lines = access.lines()
    if len(lines) == len(access.data):
        return [_byte_line(access, index, join) for index in range(len(lines))]
    values = ((access.register_at(index), value) for index, value in enumerate(access.data) if value)
    leds = (led for each in values for led in leds_in(join, access.chip, access.page, *each))
    return [printable(with_labels(lines[0], leds))]


def _byte_line(access: ChipAccess, index: int, join: BoardJoin | None) -> str:
    if not join:
        return access.line(index)
    leds = leds_in(join, access.chip, access.page, access.register_at(index), access.data[index])
    return printable(with_labels(access.line(index), leds))
