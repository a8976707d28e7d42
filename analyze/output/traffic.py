"""`decode` as text: a line for each burst, message or write."""

from collections.abc import Iterator

from ..buses.analysis import Analysis
from ..commands.decode import Event, in_order
from ..models import events, i2c_message, trains
from .style import moment


def render_traffic(first: Analysis, bus_level: bool) -> Iterator[str]:
    for sample, event in in_order(first, bus_level):
        who = f"{event.chip.label()}  " if isinstance(event, events.Access) else ""
        for line in event_lines(event):
            yield f"{moment(first.seconds(sample), sample):>12}  {who}{line}"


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
