"""The names that a keyboard's default keymap gives to its keys."""

import re
from pathlib import Path
from typing import NamedTuple

from ..build import Build
from ..c.macros import Macros, call_arguments, expand
from ..c.preprocessor import Preprocessor
from ..info import JsonFile
from ..layouts import Key, Position, macro_positions
from ..tree import QmkError
from .keycodes import TRANSPARENT, key_name, ordinary_name


class Layer(NamedTuple):
    """A layer's keycodes, in the order of the layout that it names."""

    layout: str
    keycodes: list[str]


class Keymap(NamedTuple):
    """The name of the layout that the keymap uses, and the name of the key at each matrix position."""

    layout: str
    names: dict[Position, str]


def read_keymap(build: Build, layouts: dict[str, list[Key]], macros: Macros) -> Keymap:
    """A keymap that cannot be read names no keys. It belongs to the user, so it does not stop the board."""
    try:
        layers = _layers(build)
    except QmkError:
        layers = []
    if not layers:
        return Keymap("", {})
    name, count = layers[0].layout, len(layers[0].keycodes)
    name = str(build.info.get(dict, "layout_aliases").get(name, name))
    if len(layouts.get(name, ())) == count:
        positions = {index: key.matrix for index, key in enumerate(layouts[name]) if key.matrix}
    else:
        positions = macro_positions(name, count, macros)
    names = _names([layer.keycodes for layer in layers if layer.layout == layers[0].layout])
    return Keymap(name, {at: found for index, at in positions.items() if (found := names[index])})


def _names(layers: list[list[str]]) -> list[str | None]:
    """Names the keys after the first layer.

    Many keyboards start with a layer for macOS, where F1 to F12 are media keys, and have another base layer
    for Windows. So an ordinary key of such a layer wins over a special one of the first.
    """
    first = layers[0]
    bases = [first, *(layer for layer in layers[1:] if _is_variant(layer, first))]
    return [
        next(filter(None, map(ordinary_name, codes)), None) or key_name(codes[0])
        for codes in zip(*bases, strict=True)
    ]


def _is_variant(layer: list[str], first: list[str]) -> bool:
    """Whether a layer is another base layer, with most of its keys as in the first."""
    same = sum(a == b and a not in TRANSPARENT for a, b in zip(layer, first, strict=False))
    return len(layer) == len(first) and same > len(first) / 2


def _layers(build: Build) -> list[Layer]:
    paths = build.tree.files("keymaps/default/keymap.c", "keymaps/default/keymap.json")
    for path in reversed(paths):
        if layers := _layers_in_c(build, path) if path.suffix == ".c" else _layers_in_json(build, path):
            return layers
    return []


def _layers_in_json(build: Build, path: Path) -> list[Layer]:
    data = JsonFile(build.tree, path).data
    layers = data.get("layers")
    return [
        Layer(str(data.get("layout")), [re.sub(r"\s", "", str(keycode)) for keycode in layer])
        for layer in (layers if isinstance(layers, list) else ())
        if isinstance(layer, list)
    ]


def _layers_in_c(build: Build, path: Path) -> list[Layer]:
    preprocessor = Preprocessor(build.tree, build.macros)
    preprocessor.read(path)
    if not (found := preprocessor.definition("keymaps")):
        return []
    # The layouts' names are wanted, and a keycode's own name says more than the number behind it.
    macros = {
        name: macro
        for name, macro in found.macros.items()
        if not (name.startswith("LAYOUT") and macro.source.path != path) and not ordinary_name(name)
    }
    tokens = expand(found.tokens, macros)
    return [
        Layer(
            token.text, ["".join(each.text for each in key) for key in call_arguments(tokens, index + 1)[0]]
        )
        for index, token in enumerate(tokens[:-1])
        if token.text.startswith("LAYOUT") and tokens[index + 1].text == "("
    ]
