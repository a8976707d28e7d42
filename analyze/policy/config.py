"""ledlint.toml: finding it, reading it, and what it says of each capture."""

import glob
import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ..errors import LedlintError, unknown
from ..results.catalogue import SEVERITIES, find_rule
from ..settings import OPTIONS, as_list, parse_options
from .verdict import IGNORE, Expectation, Override, parse_fail_on, parse_required

if TYPE_CHECKING:
    from tomlkit import TOMLDocument

FILE_NAME = "ledlint.toml"
VERSION = 1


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
    found = []
    for entry in as_list(value):
        example = '{ rule = "i2c.t-low", address = 0x50, count = 3 }'
        entry = _table(
            {"rule": entry} if isinstance(entry, str) else entry, ("rule", "address", "count"), example
        )
        for key, least in (("address", 0), ("count", 1)):
            if key in entry and (type(entry[key]) is not int or entry[key] < least):
                raise LedlintError(f"{key} must be a whole number; write it like {example}")
        found.append(
            Expectation(find_rule(entry.get("rule", "")).id, entry.get("address"), entry.get("count"))
        )
    return tuple(found)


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


def read_document(path: str) -> "TOMLDocument":
    import tomlkit

    try:
        return tomlkit.parse(Path(path).read_bytes().decode("utf-8-sig"))
    except OSError as error:
        raise LedlintError(
            f"{path}: cannot read it: {error.strerror}; check its path and permissions"
        ) from None
    except UnicodeDecodeError:
        raise LedlintError(f"{path}: it is not UTF-8; save it with that encoding") from None
    except (tomlkit.exceptions.TOMLKitError, ValueError, RecursionError) as error:
        raise LedlintError(f"{path}: not valid TOML: {error}; mend that line") from None


class _Block(NamedTuple):
    matches: set[str]
    parsed: dict[str, Any]


class Config:
    def __init__(self, path: str) -> None:
        self.path = path
        self.warnings: list[str] = []
        document = read_document(path).unwrap()
        place = ""
        try:
            version = document.get("version")
            if type(version) is not int or version != VERSION:
                newer = type(version) is int and version > VERSION
                raise LedlintError(
                    f"format version {version} is newer than this ledlint reads; upgrade ledlint"
                    if newer
                    else f"it has no valid format version; begin it with `version = {VERSION}`"
                )
            self._defaults = _parse_block(document, ("version", "captures"))
            self._blocks = []
            for number, block in enumerate(as_list(document.get("captures", [])), 1):
                place = f"[[captures]] number {number}: "
                parsed = _parse_block(block, ("glob",))
                self._blocks.append(_Block(self._expand(block.get("glob")), parsed))
        except LedlintError as error:
            raise LedlintError(f"{path}: {place}{error}") from None

    def options_for(self, capture: str) -> dict[str, Any]:
        return layered(self._defaults, *self._matching(capture).values())

    def last_expecting(self, capture: str) -> int:
        """The index of the block whose `expect` holds for a capture; 0 if there is none."""
        return max(
            (index for index, parsed in self._matching(capture).items() if "expect" in parsed), default=0
        )

    def _matching(self, capture: str) -> dict[int, dict[str, Any]]:
        place = Path(os.path.abspath(capture))
        # A glob that matches a folder holds for all that is in it.
        names = {os.path.normcase(each) for each in (place, *place.parents)}
        return {index: block.parsed for index, block in enumerate(self._blocks) if block.matches & names}

    def _expand(self, patterns: object) -> set[str]:
        folder = os.path.dirname(os.path.abspath(self.path))
        matches: set[str] = set()
        for pattern in as_list(patterns):
            if not isinstance(pattern, str) or not pattern or "\0" in pattern:
                raise LedlintError('it needs a glob, such as glob = "boards/*.sr"')
            found = glob.glob(pattern, root_dir=folder, recursive=True)
            if not found:
                self.warnings.append(
                    f"{self.path}: the glob '{pattern}' matches nothing; mend it or remove it"
                )
            matches.update(os.path.normcase(os.path.normpath(os.path.join(folder, each))) for each in found)
        return matches


def _nearest(capture: str) -> str | None:
    for folder in Path(os.path.abspath(capture)).parents:
        if os.path.isfile(path := folder / FILE_NAME):
            return os.path.relpath(path) if folder.is_relative_to(Path.cwd()) else str(path)
    return None


class Configs:
    """`choice` is True to take the nearest file beside or above each capture, False for none, or a path."""

    def __init__(self, choice: bool | str) -> None:
        self._choice = choice
        self._loaded: dict[str, Config] = {}

    def find(self, capture: str) -> Config | None:
        path = self._choice if isinstance(self._choice, str) else self._choice and _nearest(capture)
        if not path:
            return None
        if path not in self._loaded:
            self._loaded[path] = Config(path)
        return self._loaded[path]

    def options_for(self, capture: str, given: Mapping[str, Any]) -> dict[str, Any]:
        config = self.find(capture)
        return layered(config.options_for(capture) if config else {}, given)

    def warnings(self) -> list[str]:
        return [warning for config in self._loaded.values() for warning in config.warnings]
