"""Says in sentences what a board's LEDs do."""

from collections import defaultdict
from collections.abc import Iterator

from ...commands.leds.colours import DARK
from ...commands.leds.states import BoardState, LedState
from ...models import units


def headline(board: BoardState, when: str) -> str:
    lit = sum(state.is_lit() for state in board.leds)
    dark = sum(state.colour() == DARK for state in board.leds)
    counts = ((lit, "lit"), (dark, "dark"), (len(board.leds) - lit - dark, "unknown"))
    found = ", ".join(f"{count} {what}" for count, what in counts if count)
    return f"{board.name}, at {when}: {units.counted(len(board.leds), 'LED')}; {found}"


def led_lines(states: list[LedState]) -> Iterator[str]:
    """Yields a line for each LED that is lit, or is set and may be."""
    for state in states:
        if state.is_lit() or (state.shown() is None and state.asked()):
            total = state.total()
            current = f", {units.milliamps(total.value)}" if total.value and not total.swing else ""
            yield f"  {state.led.name} is {state.text()}{current}"


def unlit_lines(states: list[LedState]) -> Iterator[str]:
    """Yields a line for each reason why LEDs are unknown, or are dark though they are set."""
    groups: dict[tuple[str, str], list[str]] = defaultdict(list)
    for state in states:
        if state.is_lit():
            continue
        if not state.is_captured():
            groups["Unknown", "no chip of the capture has their channels"].append(state.led.name)
        elif state.shown() is None:
            groups["Unknown", "the capture does not show every register that they need"].append(
                state.led.name
            )
        elif why := state.why_dark():
            groups["Set, but dark", why].append(state.led.name)
    return (f"{what}: {units.listed(names)}; {why}" for (what, why), names in groups.items())
