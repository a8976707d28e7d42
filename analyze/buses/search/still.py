"""What the levels mean where lines are named as a bus, and do not move."""

from ...settings import BUS_LINES
from .result import ChannelFacts

# One edge is a supply that comes or goes, not traffic.
_MOST_STILL_EDGES = 1
_NEVER_STARTED = (
    "the pull-ups are there, but the master never started a transfer. Check that its I2C peripheral and that "
    "peripheral's clock are enabled, that the pins are switched to I2C, and that the capture did not miss it"
)
_HELD_LOW = "there is no pull-up or no supply, or a short or a device holds the line low"
_SPIF_HIGH = (
    "the chip is enabled but is sent nothing. Check the GPIO pin, and that the capture did not miss it"
)
_SPIF_LOW = "the chip stays shut down. Check the supply, and that the GPIO pin is an output and goes high"


def named_lines(channels: list[ChannelFacts]) -> list[dict[str, ChannelFacts]]:
    """For each kind of bus whose lines all have a channel named after them, those channels."""
    by_line = {each.named_as: each for each in reversed(channels) if each.was_searched}
    buses = (lines for lines in BUS_LINES.values() if all(line in by_line for line in lines))
    return [{line: by_line[line] for line in lines} for lines in buses]


def explain(lines: dict[str, ChannelFacts]) -> str | None:
    """A sentence, without its full stop, on the lines of one bus. None if they all move."""
    still = [each for each in lines.values() if (each.edges or 0) <= _MOST_STILL_EDGES]
    moving = [each for each in lines.values() if each not in still]
    low = [each for each in still if not each.ends_high]
    if not still:
        return None
    shown = low or still
    verb = "stay" if len(shown) > 1 else "stays"
    fact = f"{' and '.join(each.name for each in shown)} {verb} {'low' if low else 'high'}"
    if moving:
        return f"{moving[0].name} moves, but {fact}: check that line's probe, its pin and its pull-up"
    if "spif" in lines:
        return f"{fact}: {_SPIF_LOW if low else _SPIF_HIGH}"
    return f"{fact}: {_HELD_LOW if low else _NEVER_STARTED}"
