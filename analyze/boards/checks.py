"""Checks a board's map: its channels, its chips, and the places of its LEDs."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ..models import chip_label, units
from ..models import rules as model_rules
from . import rules
from .channels import channels_of
from .parts import output_names
from .records import COLOURS, Board, Channel, Led, Source

_MOST_NAMED = 6


@dataclass(frozen=True)
class MapFinding:
    """A mistake in a map. `leds` are the indices of the LEDs concerned. The fields are those of the JSON."""

    rule: str
    severity: str
    message: str
    leds: list[int]
    file: str
    line: int | None


def check_map(board: Board) -> list[MapFinding]:
    checks = _missing_chips, _missing_channels, _shared_channels, _layout_length, _matrix_positions
    return [finding for check in checks for finding in check(board)]


def chip_title(board: Board, index: int) -> str:
    chip = board.chips[index]
    return chip_label(chip.part, chip.address) + (f" on bus '{chip.bus}'" if chip.bus else "")


def _finding(
    board: Board, rule: model_rules.Rule, message: str, leds: list[Led], at: Source | None
) -> MapFinding:
    at = at or Source(board.path)
    return MapFinding(rule.id, rule.severity, message, [led.index for led in leds], str(at.path), at.line)


def _subject(leds: list[Led]) -> str:
    """Names LEDs as the subject of a sentence, with its verb."""
    return f"{_listed([f'{led.name} (LED {led.index})' for led in leds])} {'is' if len(leds) == 1 else 'are'}"


def _listed(names: list[str]) -> str:
    if len(names) > _MOST_NAMED:
        return f"{', '.join(names[: _MOST_NAMED - 1])} and {len(names) - _MOST_NAMED + 1} more"
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def _missing_chips(board: Board) -> Iterator[MapFinding]:
    if leds := [led for led in board.leds if any(channel.chip is None for channel in led.channels)]:
        message = (
            f"{_subject(leds)} on a chip that the board does not have. "
            f"It has {_listed([chip_title(board, index) for index in range(len(board.chips))])}."
        )
        yield _finding(board, rules.NO_SUCH_CHIP, message, leds, leds[0].source)


def _missing_channels(board: Board) -> Iterator[MapFinding]:
    """One finding for each chip and line of the source, so that a wrong grid is one mistake."""
    wrong: dict[tuple[int, Source | None], list[tuple[Led, str]]] = defaultdict(list)
    for led in board.leds:
        for channel in led.channels:
            if channel.chip is not None and channel.output not in channels_of(board.chips[channel.chip].part):
                wrong[channel.chip, led.source].append((led, channel.output))
    for (chip, source), uses in wrong.items():
        leds = list({led.index: led for led, _ in uses}.values())
        part = board.chips[chip].part
        outputs, known = output_names(part), list(channels_of(part))
        choices = f"{known[0]} to {known[-1]}" if len(known) == len(outputs) else _listed_groups(part)
        message = (
            f"{_subject(leds)} on {_listed(list(dict.fromkeys(name for _, name in uses)))}, which the "
            f"{chip_title(board, chip)} does not have. Its channels are {choices}."
        )
        yield _finding(board, rules.NO_SUCH_CHANNEL, message, leds, source)


def _listed_groups(part: str) -> str:
    groups = [channels_of(part)[name] for name in output_names(part)]
    return _listed([name if len(pins) == 1 else f"{name} ({pins[0]} to {pins[-1]})" for name, pins in groups])


def _pins(board: Board, channel: Channel) -> tuple[str, ...]:
    known = None if channel.chip is None else channels_of(board.chips[channel.chip].part).get(channel.output)
    return known.pins if known else ()


def _shared_channels(board: Board) -> Iterator[MapFinding]:
    """One finding for each set of LEDs, however many channels they share."""
    users: dict[tuple[int | None, str], list[tuple[Led, str]]] = defaultdict(list)
    for led in board.leds:
        # A table of RGB LEDs holds an LED of one colour by giving its channel three times.
        for channel, colour in zip(
            led.channels[: 1 if len(set(led.channels)) == 1 else None], COLOURS, strict=False
        ):
            for pin in _pins(board, channel):
                users[channel.chip, pin].append((led, colour))
    shared: dict[tuple[int, tuple[int, ...]], list[str]] = defaultdict(list)
    for (chip, pin), uses in users.items():
        if chip is not None and len(uses) > 1:
            shared[chip, tuple(dict.fromkeys(led.index for led, _ in uses))].append(pin)
    for (chip, indices), pins in shared.items():
        leds, place = (
            [board.leds[index] for index in indices],
            f"{_listed(pins)} of the {chip_title(board, chip)}",
        )
        if len(leds) == 1:
            colours = _listed([colour for _, colour in users[chip, pins[0]]])
            message = f"{_subject(leds)} on {place} with both {colours}."
        else:
            message = f"{_subject(leds)} {'both' if len(leds) == 2 else 'all'} on {place}."
        yield _finding(board, rules.SHARED_CHANNEL, message, leds, leds[-1].source)


def _layout_length(board: Board) -> Iterator[MapFinding]:
    places = board.layout_length
    if places is not None and places != len(board.leds):
        message = (
            f"The table has {units.counted(len(board.leds), 'LED')}, and the layout has "
            f"{units.counted(places, 'place')}."
        )
        yield _finding(board, rules.LAYOUT_LENGTH, message, list(board.leds[places:]), board.layout_source)


def _matrix_positions(board: Board) -> Iterator[MapFinding]:
    at: dict[tuple[int, int], list[Led]] = defaultdict(list)
    for led in board.leds:
        if led.matrix:
            at[led.matrix].append(led)
    keys = board.key_positions
    unlit_keys = [f"[{row}, {column}]" for row, column in sorted((keys or set()) - at.keys())]
    for position, leds in at.items():
        place = "row {}, column {} of the switch matrix".format(*position)
        if keys is None or position in keys:
            if len(leds) > 1:
                message = f"{_subject(leds)} {'both' if len(leds) == 2 else 'all'} at {place}."
                yield _finding(board, rules.REPEATED_POSITION, message, leds, leds[-1].place_source)
            continue
        message = f"{_subject(leds)} at {place}, where there is no key. " + (
            f"There is a key, and no LED, at {_listed(unlit_keys)}."
            if unlit_keys
            else "Every key has an LED."
        )
        finding = _finding(board, rules.NO_SUCH_KEY, message, leds, leds[0].place_source)
        # Indicators and the further LEDs of a space bar are often given a spare position, which does no harm.
        yield finding if unlit_keys else replace(finding, severity=model_rules.NOTE)
