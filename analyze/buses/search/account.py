"""What became of each channel that has edges."""

from ...readers import MAX_CHANNELS_AT_ONCE, Capture
from ..wiring import COPY, IN_BUS, LEFT_OUT, Channel, Wiring
from .choice import Choice
from .survey import Survey

BY_CHOICE = "the options name other lines"
_NOT_AS_NAMED = {
    "scl": "no I2C messages have this clock",
    "sda": "no clock makes I2C messages of this data",
    "spif": "the pulses are not like those of SemPulse",
}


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
            line = _named_as(channel, survey)
            reason = _why_left_out(channel, line, survey, choice)
            found[channel] = Channel(name, trace.total, LEFT_OUT, line=line, reason=reason)
    for channel in survey.unsearched():
        edges = capture.edge_counts[channel] if capture.edge_counts else None
        reason = f"only {MAX_CHANNELS_AT_ONCE} channels are searched"
        found[channel] = Channel(
            capture.channels[channel], edges, LEFT_OUT, None, _named_as(channel, survey), reason
        )
    return [found[channel] for channel in sorted(found)]


def _named_as(channel: int, survey: Survey) -> str | None:
    return next((line for line in _NOT_AS_NAMED if channel in survey.names.plain[line]), None)


def _why_left_out(channel: int, named_as: str | None, survey: Survey, choice: Choice) -> str:
    if channel in choice.taken():
        return "no whole write or message is there"
    if channel in choice.candidates and survey.names.chosen_buses():
        return BY_CHOICE
    if channel in choice.candidates:
        return "the messages are those of another pair of lines"
    if named_as:
        return _NOT_AS_NAMED[named_as]
    if not survey.times:
        return "not I2C, and SemPulse needs a sample rate"
    return "neither I2C nor SemPulse"
