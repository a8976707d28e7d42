"""Finds and parses ledlint.toml, and gives the options that it sets for each capture."""

import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ..boards import Board
from ..commands.assertions import Assertion
from ..errors import LedlintError, unknown
from ..readers import is_pipe
from ..readers.discovery import files_of_capture
from ..results.catalogue import SEVERITIES, find_rule
from ..settings import OPTIONS, as_list, parse_options
from . import outputs
from .expectations import EXAMPLE, KEYS, Expectation, parse_expectation
from .globs import Exclusions, Tree, canonical, parse_exclude, parse_patterns, with_slashes
from .stated import options_stated_in
from .verdict import IGNORE, Override, parse_fail_on, parse_required

FILE_NAME = "ledlint.toml"
VERSION = 1
_FOLDERS_OF_PIPES = ("/dev/", "/proc/", "\\\\.\\pipe\\")
_BYTE_ORDER_MARK = "\ufeff"


def _checked_table(value: object, keys: Iterable[str], example: str) -> dict[str, Any]:
    """Returns the value, after checking that it is a table with only these keys."""
    if not isinstance(value, dict):
        raise LedlintError(f"{value!r} is not a table; write it like {example}")
    known = list(keys)
    for key in value:
        if key not in known:
            raise unknown("key", key, known)
    return value


def _parse_overrides(value: object) -> dict[str, Override]:
    example = '"i2c.glitch" = { severity = "ignore", reason = "..." }'
    if not isinstance(value, dict):
        raise LedlintError(f"this is not a table; write it like {example}")
    found: dict[str, Override] = {}
    for rule, entry in value.items():
        if isinstance(entry, dict) and entry and all(isinstance(inner, dict) for inner in entry.values()):
            # TOML reads a rule ID without quotes, such as i2c.glitch, as a table within a table.
            found |= _parse_overrides({f"{rule}.{name}": inner for name, inner in entry.items()})
            continue
        find_rule(rule)
        entry = _checked_table(entry, Override._fields, example)
        if entry.get("severity") not in (*SEVERITIES, IGNORE):
            raise unknown("severity", entry.get("severity", ""), (*SEVERITIES, IGNORE))
        if not isinstance(entry.get("reason"), str) or not entry["reason"].strip():
            raise LedlintError(f"{rule} is changed with no reason; write it like {example}")
        found[rule] = Override(**entry)
    return found


def _parse_expectations(value: object) -> tuple[Expectation, ...]:
    entries = ({"rule": entry} if isinstance(entry, str) else entry for entry in as_list(value))
    return tuple(parse_expectation(_checked_table(entry, KEYS, EXAMPLE)) for entry in entries)


def _parse_assertions(value: object) -> tuple[Assertion, ...]:
    entries = (_checked_table(entry, outputs.KEYS, outputs.EXAMPLE) for entry in as_list(value))
    return tuple(map(outputs.parse_assertion, entries))


class _PolicyKey(NamedTuple):
    """A key of ledlint.toml that sets a field of Policy."""

    field: str
    parse: Callable[[object], Any]


_POLICY_KEYS = {
    "fail-on": _PolicyKey("fail_on", parse_fail_on),
    "require-resolved": _PolicyKey("require_resolved", parse_required),
    "rules": _PolicyKey("overrides", _parse_overrides),
    "expect": _PolicyKey("expect", _parse_expectations),
    "outputs": _PolicyKey("outputs", _parse_assertions),
}
_OPTION_KEYS = {name.replace("_", "-"): name for name in OPTIONS}


def _parse_block(block: object, own_keys: tuple[str, ...]) -> dict[str, Any]:
    table = _checked_table(block, (*own_keys, *_OPTION_KEYS, *_POLICY_KEYS), "[[captures]]")
    options = {name: table[key] for key, name in _OPTION_KEYS.items() if key in table}
    parsed = parse_options(options, lambda name: name.replace("_", "-"))
    for key, (name, parse) in _POLICY_KEYS.items():
        if key in table:
            try:
                parsed[name] = parse(table[key])
            except LedlintError as error:
                raise LedlintError(f"{key}: {error}") from None
    return parsed


def merge_options(*layers: Mapping[str, Any]) -> dict[str, Any]:
    """Merges sets of options. A later set overrides an earlier one key by key, and rule by rule.

    Assertions add up, so that no block can switch off those of another unnoticed.
    """
    merged: dict[str, Any] = {}
    for layer in layers:
        merged = {
            **merged,
            **layer,
            "overrides": {**merged.get("overrides", {}), **layer.get("overrides", {})},
            "outputs": tuple(dict.fromkeys([*merged.get("outputs", ()), *layer.get("outputs", ())])),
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
    """One [[captures]] table: its glob patterns, and the parsed options that it sets for their captures."""

    patterns: tuple[str, ...]
    matches: dict[str, set[str]]  # the paths that each pattern matches
    parsed: dict[str, Any]


class Config:
    """One parsed ledlint.toml. If `text` is given, it is parsed in place of the file's content."""

    def __init__(self, path: str, text: str | None = None) -> None:
        self.path = path
        self.folder = os.path.dirname(os.path.abspath(path))
        self.tree = Tree(self.folder)
        self.blocks: list[Block] = []
        self._blocks_of: dict[str, set[int]] = {}
        self._boards: dict[Path, Board] = {}
        location = ""
        try:
            text = _read_text(path) if text is None else text
            self.byte_order_mark = _BYTE_ORDER_MARK if text.startswith(_BYTE_ORDER_MARK) else ""
            self.text = text.removeprefix(_BYTE_ORDER_MARK)
            document = _parse_document(self.text)
            self.defaults = _parse_block(
                self._with_board_loaded(document), ("version", "captures", "exclude")
            )
            exclude = parse_exclude(document.get("exclude", []))
            self._exclusions = Exclusions(exclude, [self.folder])
            self._any_case_exclusions = {each: Exclusions([each], [self.folder], True) for each in exclude}
            for number, block in enumerate(as_list(document.get("captures", [])), 1):
                location = f"[[captures]] number {number}: "
                self._add_block(block)
        except LedlintError as error:
            raise LedlintError(f"{path}: {location}{error}") from None

    def _with_board_loaded(self, block: Any) -> Any:
        """A board's path is relative to this file. Blocks that name the same board share one copy of it."""
        if not (isinstance(block, dict) and isinstance(block.get("board"), str) and block["board"]):
            return block
        path = Path(self.path).parent / with_slashes(block["board"])
        if path not in self._boards:
            self._boards[path] = parse_options({"board": path})["board"]
        return block | {"board": self._boards[path]}

    def _add_block(self, block: Any) -> None:
        for key in ("version", "exclude"):
            if isinstance(block, dict) and key in block:
                raise LedlintError(f"{key} holds for the whole file; move it above the first table")
        parsed = _parse_block(self._with_board_loaded(block), ("glob",))
        patterns = parse_patterns(block.get("glob"), 'it needs a glob, such as glob = "boards/*.sr"')
        matches = {pattern: self.tree.expand(pattern) for pattern in patterns}
        for name in set().union(*matches.values()):
            self._blocks_of.setdefault(name, set()).add(len(self.blocks))
        self.blocks.append(Block(patterns, matches, parsed))

    def options_for(self, capture: str) -> dict[str, Any]:
        return merge_options(
            self.defaults, *(self.blocks[index].parsed for index in self.blocks_matching(capture))
        )

    def expect_block_of(self, capture: str) -> int | None:
        """Returns the index of the block whose `expect` applies to a capture: the last one that has it."""
        expecting = (
            index for index in self.blocks_matching(capture) if "expect" in self.blocks[index].parsed
        )
        return max(expecting, default=None)

    def blocks_matching(self, capture: str) -> list[int]:
        """Returns the indices of the blocks that apply to a capture, in the order of the file."""
        return sorted(
            {index for name in self.matchable_paths(capture) for index in self._blocks_of.get(name, ())}
        )

    def excludes(self, path: str) -> bool:
        return self.absolute_path(path) in self._exclusions

    def exclusion_in_another_case(self, path: str) -> str | None:
        """Returns an `exclude` pattern that misses this file only by the case of its letters."""
        absolute = Path(self.absolute_path(path))
        places = [str(each) for each in (absolute, *absolute.parents) if Path(self.folder) in each.parents]
        for pattern, exclusions in self._any_case_exclusions.items():
            if any(place in exclusions and place not in self._exclusions for place in places):
                return pattern
        return None

    def matchable_paths(self, capture: str) -> set[str]:
        """Returns the capture's files and each folder above them.

        A glob that matches any of these applies.
        """
        files = [Path(canonical(self.absolute_path(each))) for each in files_of_capture(capture)]
        return {str(each) for each in (*files, *files[0].parents)}

    def absolute_path(self, path: str) -> str:
        """Returns the absolute path, spelled through this file's folder if a link gives that two names."""
        absolute = Path(os.path.abspath(path))
        if not (absolute.is_relative_to(self.folder) or is_pipe(path)):
            real_folder = os.path.realpath(self.folder)
            for folder in (absolute, *absolute.parents):
                if os.path.realpath(folder) == real_folder:
                    return str(self.folder / absolute.relative_to(folder))
        return str(absolute)


def display_path(path: Path) -> str:
    """Returns the path for messages: relative if it is under the working directory."""
    return os.path.relpath(path) if path.is_relative_to(Path.cwd()) else str(path)


def _refuse_misnamed_file(folder: Path) -> None:
    """A file that was surely meant as the configuration must not be passed over without a word."""
    try:
        names = os.listdir(folder)
    except OSError:
        return
    for name in sorted(names):
        # Windows hides the ending that Notepad adds.
        if name.lower().lstrip("._").removesuffix(".txt") == FILE_NAME:
            raise LedlintError(
                f"{display_path(folder / name)} is not read under that name; rename it to {FILE_NAME}, "
                "or give --config or --no-config"
            )


class ConfigFinder:
    """Finds the ledlint.toml of each capture, and parses each file once.

    `choice` is True for the nearest file beside or above the capture, False for no file, or the path of the
    file to use for every capture.
    """

    def __init__(self, choice: bool | str) -> None:
        if choice == "":
            raise LedlintError(f"the path of {FILE_NAME} is empty; name a file")
        self._choice = choice
        self._named_config: Config | None = None
        self._nearest: dict[Path, Config | None] = {}

    def find(self, capture: str) -> Config | None:
        # A pipe that the shell made lies in no folder of the user's.
        is_unnamed_pipe = capture.lower().startswith(_FOLDERS_OF_PIPES) and is_pipe(capture)
        return self.of_folder(os.curdir if is_unnamed_pipe else os.path.dirname(os.path.abspath(capture)))

    def of_folder(self, folder: str) -> Config | None:
        if isinstance(self._choice, str):
            self._named_config = self._named_config or Config(self._choice)
            return self._named_config
        return self._nearest_to(Path(os.path.abspath(folder))) if self._choice else None

    def _nearest_to(self, start: Path) -> Config | None:
        for folder in (start, *start.parents):
            if folder not in self._nearest:
                # A broken link is reported as an error. It must not silently select a file further up.
                path = folder / FILE_NAME
                if not os.path.lexists(path):
                    _refuse_misnamed_file(folder)
                self._nearest[folder] = Config(display_path(path)) if os.path.lexists(path) else None
            if self._nearest[folder]:
                return self._nearest[folder]
        return None

    def options_for(self, capture: str, given: Mapping[str, Any]) -> dict[str, Any]:
        config = self.find(capture)
        return merge_options(config.options_for(capture) if config else {}, options_stated_in(capture), given)
