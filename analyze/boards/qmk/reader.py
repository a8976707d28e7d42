"""Puts a keyboard's chips, channels, places and names together as a board."""

from dataclasses import replace
from itertools import islice
from pathlib import Path

from ..records import Board, Led
from .build import Build
from .c.preprocessor import Preprocessor
from .keys.keymap import read_keymap
from .keys.naming import key_names, led_names
from .layouts import Place, arrange, best_layout, key_layouts, led_layout
from .makefile import Makefiles
from .tree import INFO_FILES, KeyboardTree, QmkError, error_at
from .wiring import Row, Wiring

_MOST_KEYBOARDS_LISTED = 4


def read_keyboard(path: Path) -> Board:
    """Reads the keyboard whose folder this is, or whose keyboard.json or info.json."""
    tree = KeyboardTree(path.parent if path.name in INFO_FILES else path)
    try:
        _require_keyboard(tree)
        try:
            return _board(Build(tree), path)
        except QmkError:
            # In older trees a parent may have a rules.mk too, and only its gaps show that it is no keyboard.
            if not (tree.folder / "keyboard.json").is_file():
                _refuse_parent(tree, "rules.mk")
            raise
    except RecursionError:
        raise error_at(tree.folder, "its brackets or macros are nested too deeply to be read") from None
    except OSError as error:
        raise error_at(Path(error.filename or tree.folder), f"cannot be read: {error.strerror}") from None


def _require_keyboard(tree: KeyboardTree) -> None:
    """A keyboard has a keyboard.json. Before 2024 it had a rules.mk, which named no DEFAULT_FOLDER."""
    folder = tree.folder
    if (folder / "keyboard.json").is_file():
        return
    if "keymaps" in (names := tree.name.split("/")):
        keyboard = tree.folders[max(names.index("keymaps") - 1, 0)]
        raise error_at(folder, f"this folder is for keymaps; give the keyboard's folder, {keyboard}")
    has_rules = (folder / "rules.mk").is_file()
    default = Makefiles(tree, {}).value("DEFAULT_FOLDER") if has_rules else ""
    may_be_keyboard = has_rules and not default.startswith(tree.name + "/")
    _refuse_parent(tree, "keyboard.json", *([] if may_be_keyboard else ["rules.mk"]))
    if not has_rules and not (folder / "info.json").is_file():
        raise error_at(
            folder,
            "this folder has no keyboard.json, info.json or rules.mk; "
            "give a keyboard's folder in a QMK tree, or a board file",
        )


def _refuse_parent(tree: KeyboardTree, *markers: str) -> None:
    """Raises an error if a folder below this one has one of these files."""
    if below := list(islice(tree.keyboards_below(*markers), _MOST_KEYBOARDS_LISTED)):
        examples = ", ".join(each.relative_to(tree.folder).as_posix() for each in below)
        raise error_at(
            tree.folder, f"this folder is not a keyboard; give one of those in it, such as {examples}"
        )


def _board(build: Build, path: Path) -> Board:
    chips, rows = Wiring(build).read()
    headers = Preprocessor(build.tree, build.macros)
    headers.read_keyboard_headers()
    layouts = key_layouts(build, headers.macros)
    keymap = read_keymap(build, layouts, headers.macros)
    preferred = [layouts[name] for name in sorted(layouts, key=lambda name: name != keymap.layout)]
    key_positions = frozenset(key.matrix for keys in preferred for key in keys if key.matrix)
    places, layout_source = led_layout(build, key_positions)
    keys = best_layout(preferred, places)
    places = arrange(places, keys)
    names = led_names(len(rows), places, key_names([list(keys.values()), *preferred], keymap.names))
    leds = (
        _led(index, names[index], row, places[index] if index < len(places) else None)
        for index, row in enumerate(rows)
    )
    return Board(
        build.tree.name, path, tuple(chips), tuple(leds), len(places), key_positions or None, layout_source
    )


def _led(index: int, name: str, row: Row, place: Place | None) -> Led:
    led = Led(index, name, row.channels, source=row.source)
    if place:
        led = replace(
            led, x=round(place.x, 3), y=round(place.y, 3), matrix=place.matrix, place_source=place.source
        )
    if place and place.key:
        led = replace(led, width=place.key.width, height=place.key.height)
    return led
