"""Gives each LED a name of its own."""

import re
from collections import Counter
from collections.abc import Sequence

from ..layouts import Key, Place, Position
from .keycodes import ordinary_name

# The bits of an LED's flags that say what it is for.
_PURPOSES = {0x02: "Underglow", 0x08: "Indicator"}
_ALL_FLAGS = 0xFF
# A label such as k00, K3B, "K12 (B0,D1)" or "1,2" gives a matrix position, which is no name.
_POSITION_LABEL = re.compile(r"[KLR]_?(\d[0-9A-Z]{1,2}|[A-F]\d)\b.*|K[A-F]{2}|\d+ ?, ?\d+", re.IGNORECASE)


def key_names(layouts: Sequence[Sequence[Key]], from_keymap: dict[Position, str]) -> dict[Position, str]:
    """Names each key by its label in the first layout that gives it one, or else by the keymap.

    The keymap also tells apart keys that have the same label, such as the two Shift keys.
    """
    names = dict(from_keymap)
    for keys in reversed(layouts):
        labels = {key.matrix: _tidy(key.label) for key in keys if key.matrix}
        labels = {at: label for at, label in labels.items() if not _POSITION_LABEL.fullmatch(label)}
        uses = Counter(labels.values())
        for position, label in labels.items():
            if label:
                names[position] = label if uses[label] == 1 else from_keymap.get(position, label)
    return names


def _tidy(label: str) -> str:
    """Puts a label on one line, and spells out one that is a keycode, such as ESC or KC_LSFT."""
    label = " ".join(label.split())
    return ordinary_name(label) or label


def led_names(count: int, places: list[Place], keys: dict[Position, str]) -> list[str]:
    """The names of `count` LEDs, which differ even if case is ignored."""
    names = [f"LED {index}" for index in range(count)]
    purposes: Counter[str] = Counter()
    for index, place in enumerate(places[:count]):
        purpose = next((name for bit, name in _PURPOSES.items() if place.flags & bit), None)
        if place.matrix:
            name = "".join(filter(str.isprintable, keys.get(place.matrix, "")))
            names[index] = name or "Key {},{}".format(*place.matrix)
        elif purpose and place.flags != _ALL_FLAGS:
            purposes[purpose] += 1
            names[index] = f"{purpose} {purposes[purpose]}"
    taken: set[str] = set()
    # The LED that fills a key has the first claim to its name.
    for index in sorted(range(count), key=lambda index: not (index < len(places) and places[index].key)):
        name, repeat = names[index], 1
        while names[index].casefold() in taken:
            repeat += 1
            names[index] = f"{name} ({repeat})"
        taken.add(names[index].casefold())
    return names
