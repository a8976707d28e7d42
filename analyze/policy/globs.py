"""The patterns of `glob` and `exclude`, and the paths that they stand for."""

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


def parse_patterns(value: object, complaint: str) -> tuple[str, ...]:
    patterns = [os.fspath(each) if isinstance(each, PurePath) else each for each in as_list(value)]
    if not all(isinstance(pattern, str) and pattern and "\0" not in pattern for pattern in patterns):
        raise LedlintError(complaint)
    return tuple(patterns)


def parse_exclude(value: object) -> tuple[str, ...]:
    return parse_patterns(value, 'exclude takes patterns, such as "bom.csv" or "scratch/*.vcd"')


def has_wildcard(pattern: str) -> bool:
    return bool(_WILDCARD.search(pattern))


def canonical(path: str) -> str:
    return os.path.normcase(os.path.abspath(path))


def expand(pattern: str, folder: str) -> set[str]:
    found = glob.glob(pattern, root_dir=folder, recursive=True)
    return {canonical(os.path.join(folder, each)) for each in found}


def in_any_case(pattern: str) -> str:
    """The pattern with each letter that is not within brackets standing for both of its cases."""
    return re.sub(
        r"(\[!?\]?[^\]]*\])|[a-zA-Z]",
        lambda match: match[1] or f"[{match[0].lower()}{match[0].upper()}]",
        pattern,
    )


def reaches(pattern: str, root: str, folder: str) -> bool:
    """Whether a pattern that is relative to `root` could match something in `folder`."""
    parts = PurePath(canonical(os.path.join(glob.escape(root), pattern))).parts
    for part, name in zip(parts, PurePath(canonical(folder)).parts, strict=False):
        if part == "**":
            return True
        if not fnmatch(name, part):
            return False
    return True


def fixed_start(pattern: str) -> str:
    """What comes before the first part that has a wildcard."""
    return str(PurePath(*takewhile(lambda part: not has_wildcard(part), PurePath(pattern).parts)))


class Exclusions:
    """A pattern with no `/` within it is a name, at any depth. Others are relative to one of `roots`."""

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
        place = canonical(path)
        return place in self._paths or any(fnmatch(os.path.basename(place), name) for name in self._names)
