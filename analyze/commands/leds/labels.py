"""Names the LEDs that an output, a register or a finding is about."""

import re
from collections.abc import Iterable

from ...buses.board.join import BoardJoin, LedColour
from ...models import Chip, units

LABEL_FIELDS = ("led", "colour")

_MOST_LEDS_NAMED = 3
# Anything that may be an output's name, such as SW1/CS2, C1-3 or BL1.
_WORD = re.compile(r"\w+(?:[/-]\w+)*")


def leds_in(
    join: BoardJoin, chip: Chip, page: int | None, register: int | None, value: int | None = None
) -> list[LedColour]:
    """The LEDs that a register bears on, or those that this `value` of it speaks of."""
    outputs = () if register is None else chip.view.outputs_in(page, register, value)
    return [each for output in outputs for each in join.leds_on(chip, output)]


def label(each: LedColour) -> str:
    """Such as "Esc red", or the name alone for an LED of one colour."""
    return f"{each.led.name} {each.colour}" if each.colour else each.led.name


def with_labels(text: str, leds: Iterable[LedColour]) -> str:
    """Appends the LEDs in brackets, if there are any."""
    labels = list(dict.fromkeys(map(label, leds)))
    return f"{text} ({units.listed(labels, _MOST_LEDS_NAMED)})" if labels else text


def label_fields(leds: list[LedColour]) -> dict[str, str | None]:
    """The LABEL_FIELDS of a row. Several LEDs are joined by commas, and have a colour only if they agree."""
    colours = {each.colour for each in leds}
    return {
        "led": ", ".join(dict.fromkeys(each.led.name for each in leds)) or None,
        "colour": colours.pop() if len(colours) == 1 else None,
    }


def naming_leds(message: str, join: BoardJoin, chip: Chip) -> str:
    """Puts its LEDs after each output of this chip that the message names."""
    return _WORD.sub(lambda word: with_labels(word[0], join.leds_on(chip, word[0])), message)
