"""ledlint.toml: finding it, reading it, and what it says of each capture."""

import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import LedlintError, unknown
from ..results.catalogue import SEVERITIES, find_rule
from ..settings import OPTIONS, as_list, parse_options
from .expectations import EXAMPLE, KEYS, Expectation, parse_expectation
from .globs import Exclusions, canonical, expand, parse_exclude, parse_patterns
from .verdict import IGNORE, Override, parse_fail_on, parse_required

FILE_NAME = "ledlint.toml"
VERSION = 1
_BYTE_ORDER_MARK = "\ufeff"


def _table(value: object, keys: Iterable[str], example: str) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise LedlintError(f"{value!r} is not a table; write it like {example}")
    known = list(keys)
    for key in value:
        if key not in known:
            raise unknown("key", key, known)
    return value


def _overrides(value: object) -> dict[str, Override]:
    example = '"i2c.glitch" = { severity = "ignore", reason = "..." }'
    if not isinstance(value, dict):
        raise LedlintError(f"this is not a table; write it like {example}")
    found: dict[str, Override] = {}
    for rule, entry in value.items():
        if isinstance(entry, dict) and entry and all(isinstance(inner, dict) for inner in entry.values()):
            # An ID without quotes is, to TOML, a table within a table.
            found |= _overrides({f"{rule}.{name}": inner for name, inner in entry.items()})
            continue
        find_rule(rule)
        entry = _table(entry, Override._fields, example)
        if entry.get("severity") not in (*SEVERITIES, IGNORE):
            raise unknown("severity", entry.get("severity", ""), (*SEVERITIES, IGNORE))
        if not isinstance(entry.get("reason"), str) or not entry["reason"].strip():
            raise LedlintError(f"{rule} is changed with no reason; write it like {example}")
        found[rule] = Override(**entry)
    return found


def _expectations(value: object) -> tuple[Expectation, ...]:
    entries = ({"rule": entry} if isinstance(entry, str) else entry for entry in as_list(value))
    return tuple(parse_expectation(_table(entry, KEYS, EXAMPLE)) for entry in entries)


_POLICY_KEYS: dict[str, tuple[str, Callable[[object], Any]]] = {
    "fail-on": ("fail_on", parse_fail_on),
    "require-resolved": ("require_resolved", parse_required),
    "rules": ("overrides", _overrides),
    "expect": ("expect", _expectations),
}
_OPTION_KEYS = {name.replace("_", "-"): name for name in OPTIONS}


def _parse_block(block: object, own_keys: tuple[str, ...]) -> dict[str, Any]:
    table = _table(block, (*own_keys, *_OPTION_KEYS, *_POLICY_KEYS), "[[captures]]")
    options = {name: table[key] for key, name in _OPTION_KEYS.items() if key in table}
    parsed = parse_options(options, lambda name: name.replace("_", "-"))
    for key, (name, parse) in _POLICY_KEYS.items():
        if key in table:
            try:
                parsed[name] = parse(table[key])
            except LedlintError as error:
                raise LedlintError(f"{key}: {error}") from None
    return parsed


def layered(*layers: Mapping[str, Any]) -> dict[str, Any]:
    """Later layers replace earlier ones key by key, and rule by rule."""
    merged: dict[str, Any] = {}
    for layer in layers:
        merged = {
            **merged,
            **layer,
            "overrides": {**merged.get("overrides", {}), **layer.get("overrides", {})},
        }
    return merged


def _read_text(path: str) -> str:
    try:
        return Path(path).read_bytes().decode()
    except OSError as error:
        raise LedlintError(f"cannot read it: {error.strerror}; check its path and permissions") from None
    except UnicodeDecodeError:
        raise LedlintError("it is not UTF-8; save it with that encoding") from None
    except ValueError:
        raise LedlintError("not a valid path; check its spelling") from None


def _parse_document(text: str) -> dict[str, Any]:
    import tomlkit

    try:
        document = tomlkit.parse(text).unwrap()
    except (tomlkit.exceptions.TOMLKitError, ValueError, RecursionError) as error:
        raise LedlintError(f"not valid TOML: {error}; mend that line") from None
    version = document.get("version")
    if type(version) is int and version > VERSION:
        raise LedlintError(f"format version {version} is newer than this ledlint reads; upgrade ledlint")
    if type(version) is not int or version != VERSION:
        raise LedlintError(f"it has no valid format version; begin it with `version = {VERSION}`")
    return document


class Block(NamedTuple):
    patterns: tuple[str, ...]
    matches: dict[str, set[str]]  # by pattern
    parsed: dict[str, Any]


class Config:
    """One file. `text` stands in for what it holds."""

    def __init__(self, path: str, text: str | None = None) -> None:
        self.path = path
        self.folder = os.path.dirname(os.path.abspath(path))
        self.blocks: list[Block] = []
        self._blocks_of: dict[str, set[int]] = {}
        place = ""
        try:
            text = _read_text(path) if text is None else text
            self.byte_order_mark = _BYTE_ORDER_MARK if text.startswith(_BYTE_ORDER_MARK) else ""
            self.text = text.removeprefix(_BYTE_ORDER_MARK)
            document = _parse_document(self.text)
            self.defaults = _parse_block(document, ("version", "captures", "exclude"))
            self._exclusions = Exclusions(parse_exclude(document.get("exclude", [])), [self.folder])
            for number, block in enumerate(as_list(document.get("captures", [])), 1):
                place = f"[[captures]] number {number}: "
                self._add_block(block)
        except LedlintError as error:
            raise LedlintError(f"{path}: {place}{error}") from None

    def _add_block(self, block: Any) -> None:
        for key in ("version", "exclude"):
            if isinstance(block, dict) and key in block:
                raise LedlintError(f"{key} holds for the whole file; move it above the first table")
        parsed = _parse_block(block, ("glob",))
        patterns = parse_patterns(block.get("glob"), 'it needs a glob, such as glob = "boards/*.sr"')
        matches = {pattern: expand(pattern, self.folder) for pattern in patterns}
        for name in set().union(*matches.values()):
            self._blocks_of.setdefault(name, set()).add(len(self.blocks))
        self.blocks.append(Block(patterns, matches, parsed))

    def options_for(self, capture: str) -> dict[str, Any]:
        return layered(self.defaults, *(self.blocks[index].parsed for index in self.matching(capture)))

    def last_expecting(self, capture: str) -> int | None:
        """The index of the block whose `expect` holds for a capture."""
        expecting = (index for index in self.matching(capture) if "expect" in self.blocks[index].parsed)
        return max(expecting, default=None)

    def matching(self, capture: str) -> list[int]:
        return sorted({index for name in self.names_of(capture) for index in self._blocks_of.get(name, ())})

    def excludes(self, path: str) -> bool:
        return self.place_of(path) in self._exclusions

    def names_of(self, capture: str) -> set[str]:
        """What a glob may match to hold for a capture: its path, or any folder above it."""
        place = Path(canonical(self.place_of(capture)))
        return {str(each) for each in (place, *place.parents)}

    def place_of(self, path: str) -> str:
        """An absolute path that goes through this file's folder, even if a link gives that two names."""
        place = Path(os.path.abspath(path))
        if not place.is_relative_to(self.folder):
            home = os.path.realpath(self.folder)
            for folder in (place, *place.parents):
                if os.path.realpath(folder) == home:
                    return str(self.folder / place.relative_to(folder))
        return str(place)


def shown(path: Path) -> str:
    return os.path.relpath(path) if path.is_relative_to(Path.cwd()) else str(path)


class Configs:
    """`choice` is True to take the nearest file beside or above each capture, False for none, or a path."""

    def __init__(self, choice: bool | str) -> None:
        if choice == "":
            raise LedlintError(f"the path of {FILE_NAME} is empty; name a file")
        self._choice = choice
        self._chosen: Config | None = None
        self._nearest: dict[Path, Config | None] = {}

    def find(self, capture: str) -> Config | None:
        return self.of_folder(os.path.dirname(os.path.abspath(capture)))

    def of_folder(self, folder: str) -> Config | None:
        if isinstance(self._choice, str):
            self._chosen = self._chosen or Config(self._choice)
            return self._chosen
        return self._nearest_to(Path(os.path.abspath(folder))) if self._choice else None

    def _nearest_to(self, start: Path) -> Config | None:
        for folder in (start, *start.parents):
            if folder not in self._nearest:
                # A link that leads nowhere is a trouble to be told, not a reason to look further up.
                path = folder / FILE_NAME
                self._nearest[folder] = Config(shown(path)) if os.path.lexists(path) else None
            if self._nearest[folder]:
                return self._nearest[folder]
        return None

    def options_for(self, capture: str, given: Mapping[str, Any]) -> dict[str, Any]:
        config = self.find(capture)
        return layered(config.options_for(capture) if config else {}, given)
