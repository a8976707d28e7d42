"""Finds the globs of a ledlint.toml that no longer match the captures that they were written for."""

import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, NamedTuple

from ..errors import LedlintError
from ..models import rules
from ..readers import find_captures, open_capture
from ..readers.discovery import has_capture_name
from ..readers.lookalikes import is_own_output
from ..results.catalogue import DEAD_GLOB, EXPECTED_MISSING
from ..results.records import Finding
from .config import Block, Config, ConfigFinder, merge_options
from .globs import canonical, could_match_in, has_wildcard, literal_prefix
from .verdict import Policy

# In double quotes, TOML reads the `\b` of "old\bad.sr" as a backspace. This table gives back what was typed.
_TOML_ESCAPES = str.maketrans(
    {"\b": r"\b", "\t": r"\t", "\n": r"\n", "\f": r"\f", "\r": r"\r", "\x1b": r"\e"}
)


class GlobProblem(NamedTuple):
    """A pattern of a [[captures]] block that misses its captures, and the finding that reports it."""

    block: int  # an index into Config.blocks
    pattern: str
    gone: bool  # the pattern points into a checked folder, and no capture there matches it
    finding: Finding
    fails: bool  # the finding fails the run


class _Diagnosis(NamedTuple):
    """What is wrong with a pattern, before a policy has judged it."""

    finding: Finding
    gone: bool = False


class Coverage:
    """Compares the globs of one ledlint.toml with the captures of a run.

    `folders` are the folders that the run searched, and `captures` are those of its captures that use this
    file.
    """

    def __init__(
        self, config: Config, configs: ConfigFinder, folders: list[str], captures: list[str]
    ) -> None:
        self._config = config
        self._configs = configs
        self._folders = [canonical(config.absolute_path(folder)) for folder in folders]
        self._paths_of_capture = {capture: config.matchable_paths(capture) for capture in captures}
        self._all_paths: set[str] = set().union(*self._paths_of_capture.values())

    def glob_problems(self, given: Mapping[str, Any]) -> Iterator[GlobProblem]:
        """Yields the problems. One fails the run if its block's policy or the whole file's policy says so."""
        file_policy = Policy.of(merge_options(self._config.defaults, given))
        for index, block in enumerate(self._config.blocks):
            policy = Policy.of(merge_options(self._config.defaults, block.parsed, given))
            for pattern in block.matches:
                if diagnosis := self._diagnose(block, pattern):
                    if block.parsed.get("outputs"):
                        # Its assertions were not checked, so the run must not pass.
                        diagnosis.finding.severity = rules.ERROR
                    finding = policy.with_override(diagnosis.finding)
                    fails = policy.fails(finding) or file_policy.fails(finding)
                    yield GlobProblem(index, pattern, diagnosis.gone, finding, fails)

    def unsearched(self) -> Iterator[str]:
        """Yields the captures that a block names, and that the folder search skipped for their file names."""
        for block in self._config.blocks:
            for pattern, matches in block.matches.items():
                for path in () if has_wildcard(pattern) else matches - self._all_paths:
                    within = any(Path(path).is_relative_to(folder) for folder in self._folders)
                    if within and not has_capture_name(path) and _opens_as_capture(path):
                        yield os.path.normpath(os.path.join(os.path.dirname(self._config.path), pattern))

    def _diagnose(self, block: Block, pattern: str) -> _Diagnosis | None:
        matches = block.matches[pattern]
        if (has_wildcard(pattern) or not matches) and (capture := self._missed_by_case(block, pattern)):
            return _wrong_case(block, pattern, capture)
        if self._folders and self._all_paths.isdisjoint(matches):
            return self._diagnose_unused(block, pattern)
        return None

    def _missed_by_case(self, block: Block, pattern: str) -> str | None:
        """Returns a capture of the run that the block would apply to if the case of letters did not count."""
        missed = self._config.tree.expand(pattern, any_case=True) - block.matches[pattern]
        block_matches = set().union(*block.matches.values()) if missed else set()
        for capture, paths in self._paths_of_capture.items() if missed else ():
            if paths.isdisjoint(block_matches) and not paths.isdisjoint(missed):
                return capture
        return None

    def _diagnose_unused(self, block: Block, pattern: str) -> _Diagnosis | None:
        """Explains a pattern that matches no capture of the run. Returns None if it is for other captures."""
        is_within = any(could_match_in(pattern, self._config.folder, folder) for folder in self._folders)
        if not (is_within or self._may_be_misdirected(pattern)):
            return None
        nearer = None
        for capture in _captures_among(block.matches[pattern]):
            nearer = self._configs.find(capture)
            if nearer is self._config:
                return None
        if nearer:
            return _dead_glob(pattern, f"matches only captures that use {nearer.path}; move its block there")
        if not block.matches[pattern] and (diagnosis := self._diagnose_spelling(block, pattern)):
            return diagnosis
        if is_within and block.parsed.get("expect"):
            expected = ", ".join(dict.fromkeys(each.rule for each in block.parsed["expect"]))
            message = (
                f"the capture '{pattern}' is gone, and is expected to show {expected}; "
                "restore it, or run --update-expected"
            )
            finding = Finding(EXPECTED_MISSING.id, EXPECTED_MISSING.severity, message=message)
            return _Diagnosis(finding, gone=True)
        what = "no capture" if block.matches[pattern] else "nothing"
        return _dead_glob(pattern, f"matches {what}; correct it or remove it", gone=is_within)

    def _diagnose_spelling(self, block: Block, pattern: str) -> _Diagnosis | None:
        """Explains a pattern that matches nothing because of how it is written. Its captures are not gone."""
        if missed := self._config.tree.expand(pattern, any_case=True):
            name = self._config.tree.spelling(os.path.relpath(min(missed), self._config.folder))
            return _wrong_case(block, pattern, name)
        if (typed := pattern.translate(_TOML_ESCAPES)) != pattern:
            return _misspelt(
                block, typed, "matches nothing, since TOML takes \\ for an escape; write / instead"
            )
        return None

    def _may_be_misdirected(self, pattern: str) -> bool:
        """Whether a pattern that points outside the checked folders may have been meant for one of them."""
        root, start = self._config.folder, literal_prefix(pattern)
        target = os.path.dirname(start) if has_capture_name(start) else start
        config_is_elsewhere = not any(Path(folder).is_relative_to(root) for folder in self._folders)
        return not self._config.tree.expand(target) or (
            config_is_elsewhere and not self._all_paths.isdisjoint(self._folders)
        )


def _dead_glob(pattern: str, explanation: str, gone: bool = False) -> _Diagnosis:
    finding = Finding(DEAD_GLOB.id, DEAD_GLOB.severity, message=f"the glob '{pattern}' {explanation}")
    return _Diagnosis(finding, gone)


def _wrong_case(block: Block, pattern: str, missed: str) -> _Diagnosis:
    return _misspelt(block, pattern, f"misses {missed} by the case of its letters; make them agree")


def _misspelt(block: Block, pattern: str, explanation: str) -> _Diagnosis:
    """If the block expects findings and applies to nothing, those findings are missing, which is an error."""
    rule = EXPECTED_MISSING if block.parsed.get("expect") and not any(block.matches.values()) else DEAD_GLOB
    return _Diagnosis(Finding(rule.id, rule.severity, message=f"the glob '{pattern}' {explanation}"))


def _captures_among(matches: set[str]) -> Iterator[str]:
    for match in sorted(matches):
        for path in find_captures([match]):
            if (has_capture_name(path) and not is_own_output(path)) or _opens_as_capture(path):
                yield path


def _opens_as_capture(path: str) -> bool:
    try:
        open_capture(path)
    except LedlintError:
        return False
    return True
