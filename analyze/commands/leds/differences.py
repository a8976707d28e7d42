"""Says how the LEDs of a board differ at the ends of two captures."""

from collections.abc import Iterator
from typing import Any

from .colours import colour_name, values_text
from .states import UNKNOWN, LedState

LED_DIFFERENCE_FIELDS = ("index", "name", "a_pwm", "b_pwm", "a_colour", "b_colour", "text")

# Which of A's colours is shown as B's red, green and blue. A swap is the simpler cause, so those come first.
_COLOUR_ORDERS = {
    (1, 0, 2): "red and green are swapped",
    (2, 1, 0): "red and blue are swapped",
    (0, 2, 1): "green and blue are swapped",
    (2, 0, 1): "red became green, green became blue, and blue became red",
    (1, 2, 0): "red became blue, green became red, and blue became green",
}
# One LED that differs says nothing of all the others.
_FEWEST_REORDERED = 2


def compare_leds(a: list[LedState], b: list[LedState]) -> dict[str, Any]:
    """Returns `leds` and `colour_order` of the JSON output. LEDs are paired by name."""
    in_b = {state.led.name: state for state in b}
    pairs = [(state, in_b[state.led.name]) for state in a if state.led.name in in_b]
    return {"leds": list(_rows(pairs)), "colour_order": _colour_order(pairs)}


def _values(state: LedState) -> list[int] | None:
    """What an LED shows. In the capture of a running board, only what it is set to may be known."""
    known = [value for value in state.pwm() if value is not None]
    return state.shown() or (known if len(known) == len(state.levels) else None)


def _rows(pairs: list[tuple[LedState, LedState]]) -> Iterator[dict[str, Any]]:
    for a, b in pairs:
        if change := _change(a, b):
            row = {"index": a.led.index, "name": a.led.name}
            for field in ("pwm", "colour"):
                row |= {f"a_{field}": a.row()[field], f"b_{field}": b.row()[field]}
            yield row | {"text": change}


def _change(a: LedState, b: LedState) -> str | None:
    """Such as "red became green". It gives figures only where the names of the colours are the same."""
    before, after = _name(a), _name(b)
    if before != after:
        return f"{before} became {after}" + (f": {b.why_dark()}" if b.why_dark() else "")
    values = _values(a), _values(b)
    if values[0] and values[1] and values[0] != values[1]:
        return f"{before} {values_text(values[0])} became {values_text(values[1])}"
    currents = a.total().value, b.total().value
    if None not in currents and currents[0] != currents[1]:
        return f"{before} at {currents[0]:.4g} mA became {currents[1]:.4g} mA"
    return None


def _name(state: LedState) -> str:
    values, swing = _values(state), state.total().swing
    return (colour_name(values) if values else UNKNOWN) + (f" and {swing}" if swing else "")


def _colour_order(pairs: list[tuple[LedState, LedState]]) -> str | None:
    """The one reordering of colours that turns every RGB LED of A into that of B, if there is one."""
    values = [(_values(a), _values(b)) for a, b in pairs if len(a.levels) == len(b.levels) > 1]
    differing = [(a, b) for a, b in values if a != b]
    if len(differing) < _FEWEST_REORDERED:
        return None
    for order, text in _COLOUR_ORDERS.items():
        if all((a and [a[colour] for colour in order]) == b for a, b in values):
            return text
    return None
