"""Parses the patterns of `glob` and `exclude`, and matches them against paths.

A ledlint.toml is shared between Windows and Linux, so a pattern means the same on every system: both `/` and
`\\` separate folders, and the case of letters counts.
"""

import glob
import os
import re
from collections.abc import Iterable
from fnmatch import fnmatchcase
from itertools import takewhile
from pathlib import PurePath

from ..errors import LedlintError
from ..settings import as_list

SYSTEM_IGNORES_CASE = os.path.normcase("A") == "a"

_WILDCARD = re.compile(r"[*?[]")


def parse_patterns(value: object, error_message: str) -> tuple[str, ...]:
    patterns = [os.fspath(each) if isinstance(each, PurePath) else each for each in as_list(value)]
    if not all(isinstance(pattern, str) and pattern and "\0" not in pattern for pattern in patterns):
        raise LedlintError(error_message)
    return tuple(patterns)


def parse_exclude(value: object) -> tuple[str, ...]:
    return parse_patterns(value, 'exclude takes patterns, such as "bom.csv" or "scratch/*.vcd"')


def has_wildcard(pattern: str) -> bool:
    return bool(_WILDCARD.search(pattern))


def with_slashes(pattern: str) -> str:
    return pattern.replace("\\", "/")


def canonical(path: str) -> str:
    """Returns the form in which paths are compared: absolute, and in lower case on Windows."""
    return os.path.normcase(os.path.abspath(path))


def could_match_in(pattern: str, root: str, folder: str) -> bool:
    """Whether a pattern that is relative to `root` could match something in `folder`."""
    parts = PurePath(canonical(os.path.join(glob.escape(root), with_slashes(pattern)))).parts
    for part, name in zip(parts, PurePath(canonical(folder)).parts, strict=False):
        if part == "**":
            return True
        if not fnmatchcase(name, part):
            return False
    return True


def literal_prefix(pattern: str) -> str:
    """Returns the leading parts of the pattern's path that have no wildcard."""
    parts = PurePath(with_slashes(pattern)).parts
    return str(PurePath(*takewhile(lambda part: not has_wildcard(part), parts)))


def _name_matches(name: str, pattern: str, any_case: bool) -> bool:
    return fnmatchcase(name.lower(), pattern.lower()) if any_case else fnmatchcase(name, pattern)


class Tree:
    """The files below a folder, which patterns are matched against. Each folder is listed only once.

    The standard `glob` would leave the case of letters to the system.
    """

    def __init__(self, root: str) -> None:
        self._root = root
        self._listings: dict[str, dict[str, list[str]]] = {}

    def expand(self, pattern: str, any_case: bool = False) -> set[str]:
        """Returns the canonical paths that a pattern matches."""
        # Outside Windows a backslash can also be part of a name, so the pattern is first tried as it is.
        for spelling in dict.fromkeys([pattern, with_slashes(pattern)]):
            path = PurePath(spelling)
            found = [os.path.join(self._root, path.anchor)]
            for part in path.parts[bool(path.anchor) :]:
                found = [
                    os.path.join(folder, name)
                    for folder in found
                    for name in self._names(folder, part, any_case)
                ]
            if spelling.endswith(("/", os.sep)):
                found = [*filter(os.path.isdir, found)]
            if found:
                break
        return set(map(canonical, found))

    def spelling(self, relative_path: str) -> str:
        """Returns a path with `/`, and in the case that its names have. Windows accepts it in any case."""
        names: list[str] = []
        for part in PurePath(relative_path).parts:
            spellings = self._listing(os.path.join(self._root, *names)).get(part.lower(), [part])
            names.append(part if part in spellings else spellings[0])
        return "/".join(names)

    def _names(self, folder: str, part: str, any_case: bool) -> list[str]:
        """Returns what one part of a pattern matches in a folder."""
        if part == "**":
            return ["", *glob.glob(part, root_dir=folder, recursive=True)] if os.path.isdir(folder) else []
        if has_wildcard(part):
            names = (name for spellings in self._listing(folder).values() for name in spellings)
            visible = (name for name in names if part.startswith(".") or not name.startswith("."))
            return [name for name in visible if _name_matches(name, part, any_case)]
        if spellings := self._listing(folder).get(part.lower()):
            return [name for name in spellings if any_case or name == part]
        # A listing has neither `..` nor the short names of Windows.
        return [part] if os.path.lexists(os.path.join(folder, part)) else []

    def _listing(self, folder: str) -> dict[str, list[str]]:
        """Returns the names in a folder, grouped by their spelling in lower case."""
        if folder not in self._listings:
            self._listings[folder] = {}
            try:
                names = os.listdir(folder)
            except OSError:
                names = []
            for name in names:
                self._listings[folder].setdefault(name.lower(), []).append(name)
        return self._listings[folder]


class Exclusions:
    """The paths that a list of `exclude` patterns leaves out.

    A pattern with no `/` inside it matches a name at any depth. Any other pattern is relative to one of
    `roots`.
    """

    def __init__(self, patterns: Iterable[str], roots: list[str], any_case: bool = False) -> None:
        self._any_case = any_case
        self._names: list[str] = []
        self._paths: set[str] = set()
        trees = [Tree(root) for root in roots]
        for pattern in patterns:
            trimmed = pattern.rstrip("/\\")
            if "/" in with_slashes(trimmed):
                self._paths.update(*(tree.expand(trimmed, any_case) for tree in trees))
            if "/" not in trimmed:
                self._names.append(trimmed)

    def __contains__(self, path: str) -> bool:
        name = os.path.basename(os.path.abspath(path))
        return canonical(path) in self._paths or any(
            _name_matches(name, pattern, self._any_case) for pattern in self._names
        )
