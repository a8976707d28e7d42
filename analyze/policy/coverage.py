"""The globs of a ledlint.toml that no longer hold for the captures that they were written for."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import LedlintError
from ..readers import find_captures, open_capture
from ..readers.discovery import has_capture_name
from ..readers.lookalikes import is_own_output
from ..results.catalogue import DEAD_GLOB, EXPECTED_MISSING
from ..results.records import Finding
from .config import Block, Config, Configs, layered
from .globs import expand, fixed_start, has_wildcard, in_any_case, reaches
from .verdict import Policy


class Lapse(NamedTuple):
    """`gone` is true if the pattern has no capture left, in a folder that was checked."""

    block: int
    pattern: str
    gone: bool
    finding: Finding
    fails: bool


class Coverage:
    """`folders` were checked as a whole, and `captures` are those of the run that use this file."""

    def __init__(self, config: Config, configs: Configs, folders: list[str], captures: list[str]) -> None:
        self._config = config
        self._configs = configs
        self._folders = [config.place_of(folder) for folder in folders]
        self._names = {capture: config.names_of(capture) for capture in captures}
        self._all_names: set[str] = set().union(*self._names.values())

    def lapses(self, given: Mapping[str, Any]) -> Iterator[Lapse]:
        """Each is judged as its block would judge a finding, and no more mildly than the file would."""
        whole_file = Policy.of(layered(self._config.defaults, given))
        for index, block in enumerate(self._config.blocks if self._folders else ()):
            policy = Policy.of(layered(self._config.defaults, block.parsed, given))
            for pattern in block.matches:
                if found := self._examine(block, pattern):
                    finding, gone = policy.graded(found[0]), found[1]
                    yield Lapse(
                        index, pattern, gone, finding, policy.fails(finding) or whole_file.fails(finding)
                    )

    def unsearched(self) -> Iterator[str]:
        """Captures in the checked folders that a block names, and that the run does not have."""
        for block in self._config.blocks:
            for pattern, matches in block.matches.items():
                for path in () if has_wildcard(pattern) else matches - self._all_names:
                    within = any(Path(path).is_relative_to(folder) for folder in self._folders)
                    if within and not has_capture_name(path) and _opens(path):
                        yield os.path.normpath(os.path.join(os.path.dirname(self._config.path), pattern))

    def _examine(self, block: Block, pattern: str) -> tuple[Finding, bool] | None:
        matches = block.matches[pattern]
        if self._all_names.isdisjoint(matches):
            return self._unused(block, pattern)
        if not has_wildcard(pattern):
            return None
        near = expand(in_any_case(pattern), self._config.folder)
        held = set().union(*block.matches.values())
        for capture, names in self._names.items():
            if names.isdisjoint(held) and not names.isdisjoint(near):
                return _dead(pattern, f"misses {capture} by the case of its letters; make them agree"), False
        return None

    def _unused(self, block: Block, pattern: str) -> tuple[Finding, bool] | None:
        is_within = any(reaches(pattern, self._config.folder, folder) for folder in self._folders)
        if not (is_within or self._is_astray(pattern)):
            return None
        nearer = None
        for capture in _captures_among(block.matches[pattern]):
            nearer = self._configs.find(capture)
            if nearer is self._config:
                return None
        if nearer:
            return _dead(
                pattern, f"matches only captures that use {nearer.path}; move its block there"
            ), False
        if is_within and block.parsed.get("expect"):
            expected = ", ".join(dict.fromkeys(each.rule for each in block.parsed["expect"]))
            message = (
                f"the capture '{pattern}' is gone, and is expected to show {expected}; "
                "restore it, or run --update-expected"
            )
            return Finding(EXPECTED_MISSING.id, EXPECTED_MISSING.severity, message=message), True
        what = "no capture" if block.matches[pattern] else "nothing"
        return _dead(pattern, f"matches {what}; mend it or remove it"), is_within

    def _is_astray(self, pattern: str) -> bool:
        """Whether it may have been meant for a checked folder, although it points elsewhere."""
        root, start = self._config.folder, fixed_start(pattern)
        home = os.path.join(root, os.path.dirname(start) if has_capture_name(start) else start)
        is_beside = not any(Path(folder).is_relative_to(root) for folder in self._folders)
        return not os.path.exists(home) or (is_beside and not self._all_names.isdisjoint(self._folders))


def _dead(pattern: str, trouble: str) -> Finding:
    return Finding(DEAD_GLOB.id, DEAD_GLOB.severity, message=f"the glob '{pattern}' {trouble}")


def _captures_among(matches: set[str]) -> Iterator[str]:
    for match in sorted(matches):
        for path in find_captures([match]):
            if (has_capture_name(path) and not is_own_output(path)) or _opens(path):
                yield path


def _opens(path: str) -> bool:
    try:
        open_capture(path)
    except LedlintError:
        return False
    return True
