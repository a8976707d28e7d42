"""A keyboard's info.json and keyboard.json files, merged as QMK merges them."""

import json
import re
from functools import cached_property
from pathlib import Path
from typing import Any

from ..records import Source
from .tree import INFO_FILES, KeyboardTree, QmkError, error_at

Keys = tuple[str | int, ...]

_LANDMARK = re.compile(r'//.*|#.*|/\*[\s\S]*?(?:\*/|\Z)|"((?:\\.|[^"\\\n])*)"?(\s*:)?|[][{}\n]')
_KINDS = {dict: "an object", list: "a list", str: "text", bool: "true or false"}


class JsonFile:
    """One file's object, and the lines that its parts are on."""

    def __init__(self, tree: KeyboardTree, path: Path) -> None:
        self.path = path
        self._text = tree.read(path)
        try:
            self.data = self._parse()
        except (RecursionError, IndexError, OverflowError, ValueError):
            raise error_at(path, "this is not valid JSON; check its brackets, comments and numbers") from None
        if not isinstance(self.data, dict):
            raise error_at(Source(path, 1), "the file must hold one JSON object")

    def _parse(self) -> Any:
        try:
            return json.loads(self._text)
        except json.JSONDecodeError:
            # QMK reads its files as Hjson, which allows comments and extra or missing commas. That is slower.
            import hjson

            try:
                return hjson.loads(self._text, object_pairs_hook=dict)
            except hjson.HjsonDecodeError as error:
                raise error_at(
                    Source(self.path, error.lineno), f"this is not valid JSON: {error.msg}"
                ) from None

    @cached_property
    def lines(self) -> dict[Keys, int]:
        """The line of each member of an object, and of each object or list in a list."""
        lines: dict[Keys, int] = {}
        keys: list[str | int] = []
        line = 1
        for match in _LANDMARK.finditer(self._text):
            text = match[0]
            if text in "[{":
                if keys and isinstance(keys[-1], int):
                    keys[-1] += 1
                    lines[tuple(keys)] = line
                keys.append(-1 if text == "[" else "")
            elif text in "]}":
                del keys[-1:]
            elif match[2] and keys:
                keys[-1] = match[1]
                lines[tuple(keys)] = line
            line += text.count("\n")
        return lines


class Info:
    """The merged files. Objects are merged member by member, and any other value of a deeper file wins."""

    def __init__(self, tree: KeyboardTree) -> None:
        self._folder = tree.folder
        self._files = [JsonFile(tree, path) for path in tree.files(*INFO_FILES)]
        self._data: dict[str, Any] = {}
        for file in self._files:
            self._data = _merged(self._data, file.data)

    def get(self, kind: type, *keys: str | int) -> Any:
        """The value at these keys, which must be of this kind. It is an empty one if there is none."""
        value = _at(self._data, keys)
        if value is None:
            return kind()
        if not isinstance(value, kind):
            raise self.wrong(keys, _KINDS[kind])
        return value

    def number(self, *keys: str | int, default: float) -> float:
        value = _at(self._data, keys)
        try:
            # QMK's schema also allows a number in quotes.
            number = default if value is None else float(value)
        except (TypeError, ValueError, OverflowError):
            raise self.wrong(keys, "a number") from None
        if not abs(number) < 1e6:
            raise self.wrong(keys, "a number below a million")
        return number

    def pair(self, *keys: str | int) -> tuple[int, int] | None:
        value = _at(self._data, keys)
        if value is None:
            return None
        if not isinstance(value, list) or [type(each) for each in value] != [int, int] or min(value) < 0:
            raise self.wrong(keys, "two whole numbers, such as [0, 1]")
        return value[0], value[1]

    def source(self, *keys: str | int) -> Source:
        """Where the value is written, or else the nearest one that holds it."""
        for length in range(len(keys), 0, -1):
            for file in reversed(self._files):
                if _at(file.data, keys[:length]) is not None and keys[:length] in file.lines:
                    return Source(file.path, file.lines[keys[:length]])
        return Source(self._files[-1].path if self._files else self._folder)

    def wrong(self, keys: Keys, expected: str) -> QmkError:
        name = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in keys)
        return error_at(self.source(*keys), f"{name[1:]} must be {expected}")


def _merged(outer: dict[str, Any], inner: dict[str, Any]) -> dict[str, Any]:
    merged = dict(outer)
    for key, value in inner.items():
        both_are_objects = isinstance(value, dict) and isinstance(outer.get(key), dict)
        merged[key] = _merged(outer[key], value) if both_are_objects else value
    return merged


def _at(value: Any, keys: Keys) -> Any:
    for key in keys:
        if isinstance(value, dict):
            value = value.get(key)
        elif isinstance(value, list) and isinstance(key, int) and key < len(value):
            value = value[key]
        else:
            return None
    return value
