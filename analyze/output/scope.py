"""Describes what a verdict covers, and what it leaves out."""

from collections.abc import Iterator

from ..buses.wiring import BY_SIGNAL, COPY, LEFT_OUT, LOG
from ..models import chip_label, units
from ..results.records import Address, Bus, Checked
from ..settings import BUS_LINES
from .style import printable

_BUS_TITLES = {"i2c": "I2C", "sempulse": "SemPulse"}
_MOST_NAMED = 6


def describe_bus(checked: Checked, bus: Bus) -> str:
    """Returns a line with a bus's channels, how they were found, and the chips on it."""
    lines = ", ".join(f"{line.upper()}={printable(name)}" for line, name in bus.channels.items())
    options = " and ".join(f"--{line}" for line in BUS_LINES[bus.bus])
    how = f" (found from the signals; {options} to override)" if bus.found_by == BY_SIGNAL else ""
    chips = [
        chip_label(each.chip, each.address, each.port)
        for each in checked.devices
        if each.channels.items() <= bus.channels.items()
    ]
    place = f" on {lines}"
    if LOG in bus.channels:
        place = "" if bus.channels[LOG] == _BUS_TITLES[bus.bus] else f" on {printable(bus.channels[LOG])}"
    return f"{_BUS_TITLES[bus.bus]}{place}{how}: {', '.join(chips) or 'no supported chip'}"


def bus_name(checked: Checked, index: int | None) -> str:
    """Returns a bus's channel names, to tell it from the others. It is empty if there is only one bus."""
    if index is None or len(checked.buses) < 2:
        return ""
    bus = checked.buses[index]
    names = [printable(bus.channels[line]) for line in (*BUS_LINES[bus.bus], LOG) if line in bus.channels]
    return "/".join(names)


def coverage_text(checked: Checked) -> str:
    """Says what was checked: registers, timing or both, and the user's assertions."""
    asserted = f"; {units.counted(checked.assertions, 'assertion')}" if checked.assertions else ""
    return _rules_covered(checked) + asserted


def _rules_covered(checked: Checked) -> str:
    if not checked.devices:
        what = "bus timing only" if checked.timing else "framing and answers only"
        return f"{what}: no supported chip"
    chips = units.counted(len(checked.devices), "chip")
    if checked.timing:
        return f"registers and timing of {chips}"
    return f"registers of {chips} only: no bus timing"


def not_covered_text(checked: Checked) -> Iterator[str]:
    """Yields lines of text that list the addresses and channels which the verdict does not cover."""
    for index in range(len(checked.buses)):
        others = [each for each in checked.addresses if each.bus == index and not each.chip]
        others.sort(key=lambda each: (not each.answered, -each.messages))
        if others:
            place = f" on {name}" if (name := bus_name(checked, index)) else ""
            yield f"Other addresses{place}: {units.listed([*map(_address, others)], _MOST_NAMED)}"
    for title, role in (
        ("Channels that are copies of a bus line", COPY),
        ("Channels that were not checked", LEFT_OUT),
    ):
        if names := [printable(each.name) for each in checked.channels if each.role == role]:
            yield f"{title}: {units.listed(names, _MOST_NAMED)}"


def _address(row: Address) -> str:
    return f"{row.address:02X}h ({row.answered} of {row.messages} answered)"
