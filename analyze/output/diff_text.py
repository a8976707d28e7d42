"""Formats the result of `diff` as text."""

from collections.abc import Iterator, Sequence
from typing import Any

from ..commands.diff import Comparison
from ..models import chip_label, units
from .style import columns, printable, time_text

_MOST_ROWS_SHOWN = 40


def render_diff(comparison: Comparison, a: str, b: str, final: bool) -> Iterator[str]:
    result = comparison.found
    yield from (f"A: {printable(a)}", f"B: {printable(b)}")
    for device in result["only_in_one"]:
        yield f"{_label(device)} is only in {device['capture'].upper()}."
    yield from map(printable, [*result["left_out"], *comparison.guess_sentences()])
    writes, state = result["writes"], result["state"]
    yield from map(printable, _led_lines(result))
    # A wrong colour order is one fault, and its hundreds of rows would bury any other.
    shown_writes, shown_state = (
        [row for row in rows if not (result.get("colour_order") and row["colour"])][:_MOST_ROWS_SHOWN]
        for rows in (writes, state)
    )
    if writes:
        places = [
            f"{time_text(writes[0][f'{side}_time_s'])} in {side.upper()}"
            for side in "ab"
            if writes[0][f"{side}_time_s"] is not None
        ]
        yield f"The captures first differ at {' and '.join(places) or writes[0]['name']}."
        more = "more than " if result["more_writes_differ"] else ""
        yield f"Differing writes: {more}{len(writes)}"
        rows = [
            (time_text(row["a_time_s"]), time_text(row["b_time_s"]), *_cells(row, "-"))
            for row in shown_writes
        ]
        yield from _table(("in A", "in B", "", "", "A", "B"), rows, ">><<<<", len(writes))
    if state:
        yield f"Differing final state: {units.counted(len(state), 'register')}"
        yield from _table(
            ("", "", "A", "B"), [_cells(row, "unknown") for row in shown_state], "<<<<", len(state)
        )
    elif result["same"] and not final:
        yield f"The chips were told the same ({units.counted(result['writes_compared']['a'], 'write')})."
    else:
        yield "The final state is the same."


def _led_lines(result: dict[str, Any]) -> Iterator[str]:
    leds = result.get("leds")
    if not leds:
        return
    yield f"Differing LEDs at the end: {len(leds)}"
    if result["colour_order"]:
        yield f"  On every RGB LED, {result['colour_order']}."
        leds = [row for row in leds if not isinstance(row["a_pwm"], list)]
    yield from (f"  {row['name']}: {row['text']}" for row in leds[:_MOST_ROWS_SHOWN])
    if len(leds) > _MOST_ROWS_SHOWN:
        yield f"  and {len(leds) - _MOST_ROWS_SHOWN} more; --format json lists them"


def _label(row: dict[str, Any]) -> str:
    return chip_label(row["chip"], row["address"])


def _cells(row: dict[str, Any], absent: str) -> tuple[str, ...]:
    """Returns a row's chip, register name, and values in A and B. `absent` stands for a missing value."""
    sides = []
    for side in "ab":
        value, text = row[f"{side}_value"], row[f"{side}_text"]
        if value is None:
            sides.append(text or absent)
        else:
            sides.append(f"{value:02X}h ({text})" if text else f"{value:02X}h")
    leds = " ".join(filter(None, (row.get("led"), row.get("colour"))))
    return _label(row), printable(f"{row['name']} ({leds})") if leds else row["name"], *sides


def _table(header: Sequence[str], rows: Sequence[Sequence[str]], align: str, total: int) -> Iterator[str]:
    """Yields the rows that are shown, and says how many of the `total` are not."""
    if not rows:
        yield "  --format json lists them"
        return
    yield from columns([header, *rows], align)
    if total > len(rows):
        yield f"  and {total - len(rows)} more; --format json lists them"
