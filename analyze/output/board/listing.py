"""The text and the JSON of `ledlint board`."""

from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from ...boards import Board, Led, Source
from ...boards.checks import chip_title
from ...boards.file.writer import chip_name
from ...models import rules, units
from ...policy.board import BoardVerdict
from ...results.catalogue import RULES, SEVERITIES
from ..style import columns, paint, printable, shown_path


def board_document(verdict: BoardVerdict) -> dict[str, Any]:
    board = verdict.board
    return {
        "path": str(board.path),
        "name": board.name,
        "status": verdict.status,
        "chips": [
            {
                "chip": chip.part,
                "address": chip.address,
                "bus": chip.bus,
                "r_ext": chip.r_ext,
                "r_ref": chip.r_ref,
            }
            for chip in board.chips
        ],
        "leds": [
            {
                "index": led.index,
                "name": led.name,
                "channels": list(map(asdict, led.channels)),
                **{key: getattr(led, key) for key in ("x", "y", "width", "height")},
                "matrix": led.matrix and list(led.matrix),
            }
            for led in board.leds
        ],
        "findings": list(map(asdict, verdict.findings)),
        "ignored": verdict.ignored,
    }


def render_board(verdict: BoardVerdict, colour: bool) -> Iterator[str]:
    """The findings come last, where they are still on the screen after a long list of LEDs."""
    board = verdict.board
    counts = f"{units.counted(len(board.leds), 'LED')} on {units.counted(len(board.chips), 'chip')}"
    yield paint(f"Board {printable(board.name)}: {counts}", "", colour)
    yield from columns((_chip_row(board, index) for index in range(len(board.chips))), "<<<")
    yield ""
    is_rgb = any(len(led.channels) > 1 for led in board.leds)
    heading = ("LED", "name", "chip", "red, green, blue" if is_rgb else "channel", "x", "y", "matrix")
    rows = list(map(_led_row, board.leds))
    used = [index for index in range(len(heading)) if any(row[index] for row in rows)]
    align = "".join("><<<>><"[index] for index in used)
    yield from columns(([row[index] for index in used] for row in (heading, *rows)), align)
    yield ""
    yield from render_findings(verdict, colour)


def render_findings(verdict: BoardVerdict, colour: bool) -> Iterator[str]:
    for finding in verdict.findings:
        place = shown_path(str(Source(Path(finding.file), finding.line)))
        yield f"{place}: {paint(finding.severity, finding.severity, colour)}  {finding.rule}"
        yield f"  {printable(finding.message)}"
        if finding.severity != rules.NOTE:
            yield f"  {RULES[finding.rule].cure}"
    severities = [finding.severity for finding in verdict.findings]
    counts = [units.counted(severities.count(each), each) for each in SEVERITIES if each in severities]
    counts += [f"{count} of {rule} ignored" for rule, count in verdict.ignored.items()]
    yield f"{paint(verdict.status.upper(), verdict.status, colour)}: {', '.join(counts) or 'no findings'}"


def _chip_row(board: Board, index: int) -> tuple[str, str, str]:
    chip = board.chips[index]
    resistors = (
        f"{name} {ohms / 1000:g}k" for name, ohms in (("R_EXT", chip.r_ext), ("R_REF", chip.r_ref)) if ohms
    )
    return chip_name(index), printable(chip_title(board, index)), ", ".join(resistors)


def _led_row(led: Led) -> tuple[str, ...]:
    chips = [chip_name(channel.chip) for channel in led.channels]
    return (
        str(led.index),
        printable(led.name),
        chips[0] if len(set(chips)) == 1 else ", ".join(chips),
        printable(", ".join(channel.output for channel in led.channels)),
        *("" if value is None else f"{round(value, 2):g}" for value in (led.x, led.y)),
        "{}, {}".format(*led.matrix) if led.matrix else "",
    )
