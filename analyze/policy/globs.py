"""Parses the patterns of `glob` and `exclude`, and matches them against paths."""

import glob
import os
import re
from collections.abc import Iterable
from fnmatch import fnmatch
from itertools import takewhile
from pathlib import PurePath

from ..errors import LedlintError
from ..settings import as_list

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


def canonical(path: str) -> str:
    """Returns the form in which paths are compared: absolute, and in lower case on Windows."""
    return os.path.normcase(os.path.abspath(path))


def expand(pattern: str, folder: str) -> set[str]:
    """Returns the canonical paths that a pattern matches, relative to `folder`."""
    found = glob.glob(pattern, root_dir=folder, recursive=True)
    return {canonical(os.path.join(folder, each)) for each in found}


def case_insensitive(pattern: str) -> str:
    """Returns the pattern with each letter outside brackets matching both of its cases."""
    return re.sub(
        r"(\[!?\]?[^\]]*\])|[a-zA-Z]",
        lambda match: match[1] or f"[{match[0].lower()}{match[0].upper()}]",
        pattern,
    )


def could_match_in(pattern: str, root: str, folder: str) -> bool:
    """Whether a pattern that is relative to `root` could match something in `folder`."""
    parts = PurePath(canonical(os.path.join(glob.escape(root), pattern))).parts
    for part, name in zip(parts, PurePath(canonical(folder)).parts, strict=False):
        if part == "**":
            return True
        if not fnmatch(name, part):
            return False
    return True


def literal_prefix(pattern: str) -> str:
    """Returns the leading parts of the pattern's path that have no wildcard."""
    return str(PurePath(*takewhile(lambda part: not has_wildcard(part), PurePath(pattern).parts)))


class Exclusions:
    """The paths that a list of `exclude` patterns leaves out.

    A pattern with no `/` inside it matches a name at any depth. Any other pattern is relative to one of
    `roots`.
    """

    def __init__(self, patterns: Iterable[str], roots: list[str]) -> None:
        self._names: list[str] = []
        self._paths: set[str] = set()
        for pattern in patterns:
            trimmed = pattern.replace(os.sep, "/").rstrip("/")
            if "/" in trimmed:
                self._paths.update(*(expand(trimmed, root) for root in roots))
            else:
                self._names.append(trimmed)

    def __contains__(self, path: str) -> bool:
        absolute = canonical(path)
        return absolute in self._paths or any(
            fnmatch(os.path.basename(absolute), name) for name in self._names
        )
