"""The tables of a board file, with typed access to their keys and errors that give the line."""

import math
import re
import sys
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any, TypeVar

from ...errors import LedlintError, unknown
from ..records import Source

if sys.version_info >= (3, 11):
    import tomllib
else:
    import tomli as tomllib

Value = TypeVar("Value")
KeyPath = tuple[str | int, ...]

# A board with a line for each of 10,000 LEDs takes about a quarter of this.
_MOST_BYTES = 2**22
# No product is this many LEDs wide, and a drawing of one that claims to be would not fit in memory.
_FARTHEST = 10_000
_SIMPLE_KEY = r"""[\w-]+|"(?:[^"\\]|\\.)*"|'[^']*'"""
_HEADER_OR_KEY = re.compile(
    rf"\s*(\[*)\s*((?:{_SIMPLE_KEY})(?:\s*\.\s*(?:{_SIMPLE_KEY}))*)\s*(?:=|\]+\s*(?:#|$))"
)


class Table:
    """One TOML table. `title` says in messages which one it is, and is empty for the whole file."""

    def __init__(
        self, values: dict[str, Any], path: Path, lines: dict[KeyPath, int], at: KeyPath = (), title: str = ""
    ) -> None:
        self.values = values
        self._path, self._lines, self._at, self._title = path, lines, at, title

    def source(self, key: str | None = None) -> Source:
        """The line of a key, or else that of the nearest table around it."""
        at = self._at if key is None else (*self._at, key)
        while at and at not in self._lines:
            at = at[:-1]
        return Source(self._path, self._lines.get(at))

    def error(self, message: object, key: str | None = None) -> LedlintError:
        return LedlintError(": ".join(filter(None, [str(self.source(key)), self._title, str(message)])))

    def allow_only(self, keys: Iterable[str]) -> None:
        known = list(keys)
        for key in self.values:
            if key not in known:
                raise self.error(unknown("key", key, known), key)

    def get(self, key: str, parse: Callable[[Any], Value]) -> Value | None:
        return self.need(key, parse, "") if key in self.values else None

    def need(self, key: str, parse: Callable[[Any], Value], example: str) -> Value:
        if key not in self.values:
            raise self.error(f"it has no {key}; add a key such as {key} = {example}")
        try:
            return parse(self.values[key])
        except (ValueError, LedlintError) as error:
            raise self.error(f"{key}: {error}", key) from None

    def named_tables(self, key: str, noun: str, example: str) -> Iterator[tuple[str, "Table"]]:
        """The tables inside the table `key`, with their names."""
        tables = self.values.get(key, {})
        if not isinstance(tables, dict):
            raise self.error(
                f"{key} is not a table with a name for each {noun}; write it like {example}", key
            )
        for name, values in tables.items():
            yield name, self._inner(values, (key, name), f"{noun} '{name}'", example)

    def listed_tables(self, key: str, noun: str) -> Iterator["Table"]:
        tables = self.values.get(key, [])
        if not isinstance(tables, list):
            raise self.error(f"{key} is not a list of tables; begin each {noun} with [[{key}]]", key)
        for index, values in enumerate(tables):
            yield self._inner(values, (key, index), f"{noun} {index + 1}", f"[[{key}]]")

    def _inner(self, values: object, at: KeyPath, title: str, example: str) -> "Table":
        table = Table(values if isinstance(values, dict) else {}, self._path, self._lines, at, title)
        if not isinstance(values, dict):
            raise table.error(f"it is not a table; write it like {example}")
        return table


def read_document(path: Path) -> Table:
    try:
        with path.open("rb") as file:
            data = file.read(_MOST_BYTES + 1)
    except OSError as error:
        raise LedlintError(f"{path}: cannot read it: {error.strerror}; check its permissions") from None
    if len(data) > _MOST_BYTES:
        raise LedlintError(
            f"{path}: it is over {_MOST_BYTES >> 20} MiB, so it is no board file; check the path"
        )
    try:
        text = data.decode("utf-8-sig")
        return Table(tomllib.loads(text), path, _lines_of_keys(text))
    except UnicodeDecodeError:
        raise LedlintError(f"{path}: it is not UTF-8 text; give a board file, saved as UTF-8") from None
    except (ValueError, RecursionError) as error:
        line = re.search(r"\(at line (\d+),", str(error))
        source = Source(path, int(line[1]) if line else None)
        raise LedlintError(f"{source}: not valid TOML: {error}; mend that line") from None


def _lines_of_keys(text: str) -> dict[KeyPath, int]:
    """The line of each header, and of each key that begins a line. No TOML parser keeps them."""
    lines: dict[KeyPath, int] = {}
    table: KeyPath = ()
    lengths: dict[KeyPath, int] = {}
    for number, line in enumerate(text.split("\n"), 1):
        match = _HEADER_OR_KEY.match(line)
        if not match or not (match[1] or match[0].endswith("=")):
            continue
        at: KeyPath = tuple(map(_unquoted, re.findall(_SIMPLE_KEY, match[2])))
        if match[1] == "[[":
            lengths[at] = lengths.get(at, 0) + 1
            at = (*at, lengths[at] - 1)
        if match[1]:
            table = at
        else:
            at = (*table, *at)
        for length in range(1, len(at) + 1):
            lines.setdefault(at[:length], number)
    return lines


def _unquoted(key: str) -> str:
    try:
        return next(iter(tomllib.loads(f"{key} = 0"))) if key[0] in "\"'" else key
    except ValueError:
        return key


def text(value: object) -> str:
    if not isinstance(value, str) or not value.strip():
        raise ValueError(f"{value!r} is not a name; write one in quotes")
    return value


def whole_number(value: object, least: int = 0) -> int:
    if type(value) is not int or not least <= value <= _FARTHEST:
        raise ValueError(
            f"{value!r} is not a whole number from {least} to {_FARTHEST}; give one, without quotes"
        )
    return value


def coordinate(value: Any) -> float:
    if type(value) not in (int, float) or abs(value) > _FARTHEST or math.isnan(value):
        raise ValueError(
            f"{value!r} is not a number within {_FARTHEST} of 0; give it in widths of a key or an LED"
        )
    return float(value)


def size(value: object) -> float:
    if coordinate(value) <= 0:
        raise ValueError(f"{value!r} is not a size; give a number above 0")
    return coordinate(value)


def listed(parse: Callable[[Any], Value]) -> Callable[[Any], list[Value]]:
    """Makes a parser for a list, which also takes one value without brackets."""
    return lambda value: list(map(parse, value if isinstance(value, list) else [value]))
