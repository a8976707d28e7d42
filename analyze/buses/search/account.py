"""What became of each channel that has edges."""

from dataclasses import dataclass

from ...readers import MAX_CHANNELS_AT_ONCE, Capture
from ..wiring import Wiring
from .choice import Choice
from .survey import Survey

IN_BUS, COPY, LEFT_OUT = "bus", "copy", "left-out"

_NOT_AS_NAMED = {
    "scl": "no line makes I2C messages with it as the clock",
    "sda": "no clock makes I2C messages with it as the data",
    "spif": "it holds no pulse trains like those of SemPulse",
}


@dataclass
class Channel:
    """The fields are those of the JSON report."""

    name: str
    edges: int | None
    role: str
    bus: int | None = None  # an index into the capture's buses
    line: str | None = None  # which line it is or copies; if it is left out, which it is named as
    reason: str | None = None


def account(capture: Capture, survey: Survey, choice: Choice, checked: list[Wiring]) -> list[Channel]:
    """`checked` are those of the chosen buses that had traffic."""
    roles = {
        channel: (COPY, checked.index(wiring), line)
        for channel, (wiring, line) in choice.copies.items()
        if wiring in checked
    }
    # A line of several buses is listed with the first.
    for bus, wiring in reversed(list(enumerate(checked))):
        roles |= {channel: (IN_BUS, bus, line) for line, channel in wiring.lines.items()}
    found = {}
    for channel, trace in survey.traces.items():
        name = capture.channels[channel]
        if channel in roles:
            found[channel] = Channel(name, trace.total, *roles[channel])
        elif trace.total:
            line = next((line for line in _NOT_AS_NAMED if channel in survey.names.plain[line]), None)
            reason = _why_left_out(channel, line, survey, choice)
            found[channel] = Channel(name, trace.total, LEFT_OUT, line=line, reason=reason)
    for channel in survey.unsearched():
        edges = capture.edge_counts[channel] if capture.edge_counts else None
        reason = f"only {MAX_CHANNELS_AT_ONCE} channels are searched"
        found[channel] = Channel(capture.channels[channel], edges, LEFT_OUT, reason=reason)
    return [found[channel] for channel in sorted(found)]


def _why_left_out(channel: int, named_as: str | None, survey: Survey, choice: Choice) -> str:
    if channel in choice.taken():
        return "it holds no whole write"
    if channel in choice.candidates and survey.names.chosen_buses():
        return "the options name other lines"
    if channel in choice.candidates:
        return "its messages are those of another pair of lines"
    if named_as:
        return _NOT_AS_NAMED[named_as]
    if not survey.times:
        return "it does not read as I2C, and SemPulse needs a sample rate"
    return "it reads as neither I2C nor SemPulse"
