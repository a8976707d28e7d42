"""`diff` as text."""

from collections.abc import Iterator
from typing import Any

from ..models import chip_label, units
from .style import columns, moment, printable

_SHOWN = 40


def render_diff(found: dict[str, Any], a: str, b: str, final: bool) -> Iterator[str]:
    yield from (f"A: {printable(a)}", f"B: {printable(b)}")
    for device in found["only_in_one"]:
        yield f"{_label(device)} is only in {device['capture'].upper()}."
    yield from map(printable, found["left_out"])
    writes, state = found["writes"], found["state"]
    if writes:
        places = [
            f"{moment(writes[0][f'{side}_time_s'])} in {side.upper()}"
            for side in "ab"
            if writes[0][f"{side}_time_s"] is not None
        ]
        yield f"They first part at {' and '.join(places) or writes[0]['name']}."
        more = "more than " if found["more_writes_differ"] else ""
        yield f"Differing writes: {more}{len(writes)}"
        rows = [
            (moment(row["a_time_s"]), moment(row["b_time_s"]), *_cells(row, "-")) for row in writes[:_SHOWN]
        ]
        yield from columns([("in A", "in B", "", "", "A", "B"), *rows], ">><<<<")
        yield from _more(writes)
    if state:
        yield f"Differing final state: {units.counted(len(state), 'register')}"
        yield from columns([("", "", "A", "B"), *(_cells(row, "unknown") for row in state[:_SHOWN])], "<<<<")
        yield from _more(state)
    elif found["same"] and not final:
        yield f"The chips were told the same ({units.counted(found['writes_compared']['a'], 'write')})."
    else:
        yield "The final state is the same."


def _label(row: dict[str, Any]) -> str:
    return chip_label(row["chip"], row["address"])


def _cells(row: dict[str, Any], absent: str) -> tuple[str, ...]:
    sides = []
    for side in "ab":
        value, text = row[f"{side}_value"], row[f"{side}_text"]
        if value is None:
            sides.append(text or absent)
        else:
            sides.append(f"{value:02X}h ({text})" if text else f"{value:02X}h")
    return _label(row), row["name"], *sides


def _more(rows: list[dict[str, Any]]) -> Iterator[str]:
    if len(rows) > _SHOWN:
        yield f"  and {len(rows) - _SHOWN} more; --format json lists them"
