"""Formats the result of `state` as text.

The outputs of a matrix are drawn as a grid, or as a board's LEDs.
"""

import re
from collections.abc import Iterator
from itertools import groupby
from typing import Any

from ..commands.leds.states import BoardState
from ..commands.state import State
from ..models import chip_label, picture, units
from .leds.drawing import Terminal, draw_leds
from .leds.listing import headline, led_lines, unlit_lines
from .style import columns, printable, time_text

_UNKNOWN = "unknown"
_DUMP_WIDTH = 16
_LEGEND = (("~N", "breathing in mode N"), ("on", "after its last breath"), ("*", "blinking"))


def render_state(state: State, terminal: Terminal | None = None) -> Iterator[str]:
    """A board comes last, where it stays on the screen. It is drawn if there is a colour `terminal`."""
    when = "the end" if state.time_s is None else time_text(state.time_s)
    for device in state.devices:
        yield from map(printable, _device(device, when))
    if state.board:
        yield from _board(state.board, when, terminal)


def _device(device: dict[str, Any], when: str) -> Iterator[str]:
    label = chip_label(device["chip"], device["address"], device.get("port"))
    yield f"{label}, at {when}: {device['summary']}"
    yield from columns((_setting(*each) for each in device["settings"].items()), "<<")
    outputs = device["outputs"]
    if outputs and "pwm" in outputs[0]:
        is_on_board = "led" in outputs[0]
        if not is_on_board:
            yield from _grid(outputs)
        yield from _faults(outputs)
    elif outputs:
        yield "Outputs"
        yield from columns(((output["name"], _output_level(output)) for output in outputs), "<<")
    yield from _registers(device["registers"])


def _board(board: BoardState, when: str, terminal: Terminal | None) -> Iterator[str]:
    yield printable(headline(board, when))
    listed = board.leds
    if terminal and (placed := [each for each in board.leds if each.led.x is not None]):
        yield from draw_leds(placed, terminal)
        # A drawing cannot show that an LED goes up and down, or why it lacks a colour.
        listed = [each for each in listed if each.led.x is None or each.total().swing or each.why_dark()]
    yield from map(printable, [*led_lines(listed), *unlit_lines(board.leds), *board.remarks])


def _setting(name: str, value: object) -> tuple[str, str]:
    no_resistor = name.endswith("_ohm") and value == 0
    return name.replace("_", " "), "none" if no_resistor else _value(value)


def _value(value: object) -> str:
    if isinstance(value, dict):
        return ", ".join(f"{name} {_value(each)}" for name, each in value.items())
    if isinstance(value, list):
        return ", ".join(map(_value, value)) or "none"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return _UNKNOWN if value is None else f"{value:.4g}" if isinstance(value, float) else str(value)


def _output_level(output: dict[str, Any]) -> str:
    if output.get("voltage_v") is not None:
        return f"{output['voltage_v']:.1f} V" if output["voltage_v"] else "off"
    if output.get("current_ma") is None:
        return _UNKNOWN
    return units.milliamps(output["current_ma"]) + (
        f" on each of {output['pins']} pins" * (output.get("pins", 1) > 1) if "pins" in output else ""
    )


def _grid(outputs: list[dict[str, Any]]) -> Iterator[str]:
    cells = [_led_cell(output) for output in outputs]
    legend = [f"{mark} {meaning}" for mark, meaning in _LEGEND if any(mark[0] in cell for cell in cells)]
    yield f"LED currents in mA ({', '.join(['. dark', '? unknown', *legend])})"
    rows = [(name, list(row)) for name, row in groupby(outputs, lambda output: _row_and_column(output)[0])]
    header = ["", *(_row_and_column(output)[1] for output in rows[0][1])]
    yield from columns(
        [header, *([name, *map(_led_cell, row)] for name, row in rows)], "<" + ">" * len(header[1:])
    )


def _faults(outputs: list[dict[str, Any]]) -> Iterator[str]:
    for fault in ("open", "short"):
        names = [_name_with_led(output) for output in outputs if output.get(fault)]
        if names:
            yield f"Read as {fault}: {', '.join(names)}"


def _name_with_led(output: dict[str, Any]) -> str:
    led = " ".join(filter(None, (output.get("led"), output.get("colour"))))
    return f"{output['name']} ({led})" if led else str(output["name"])


def _row_and_column(output: dict[str, Any]) -> list[str]:
    return re.split("[/-]", output["name"])


def _led_cell(output: dict[str, Any]) -> str:
    """Returns what the grid shows for one LED: its current in mA, or a mark from the legend."""
    if output.get("phase") == picture.FINISHED:
        return "on" if output["level"] else "."
    if "phase" in output:
        return "~" + str(output["mode"][-1])
    current = output["current_ma"]
    if not current:
        return "?" if current is None else "."
    return f"{'*' if output.get('blink') else ''}{max(current, 0.01):.2f}"


def _registers(registers: list[dict[str, Any]]) -> Iterator[str]:
    if not registers:
        yield "Registers: none is known"
    for page, group in groupby(registers, lambda row: row["page"]):
        values = {row["register"]: row["value"] for row in group}
        yield f"Registers{'' if page is None else f' of page {page}'} (?? unknown or absent)"
        for start in sorted({register - register % _DUMP_WIDTH for register in values}):
            cells = (
                f"{values[each]:02X}" if each in values else "??"
                for each in range(start, min(start + _DUMP_WIDTH, max(values) + 1))
            )
            yield f"  {start:02X}h  {' '.join(cells)}"
