"""Finding the captures among files and folders, and keeping account of what was passed over."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress

from .lookalikes import is_own_output
from .sources.compressed import SUFFIX

EXTENSIONS = (".sr", ".dsl", ".sal", ".csv", ".vcd", ".buslog")
OWN_OUTPUT = "ledlint's own output"

_PACKED_OTHERWISE = re.compile(r"\.(?:zst|lz4|7z|zip|rar)\Z", re.IGNORECASE)
_UNREAD_EXTENSIONS = (".logicdata", ".kvdat", ".fst", ".ghw")
_EXPORT_FILE = re.compile(
    r"(.*)(digital|analog)_[0-9]{1,4}\.bin(?:\.gz|\.xz|\.bz2)?", re.IGNORECASE | re.DOTALL
)
# Such as .json, but not the end of a folder called v1.2 or rev.b.
_FILE_EXTENSION = re.compile(r"\.[a-z]\w+\Z", re.IGNORECASE)
_STANDARD_OUTPUT = 1


def has_capture_name(path: str) -> bool:
    name = os.path.basename(path)
    return SUFFIX.sub("", name).lower().endswith(EXTENSIONS) or bool(_EXPORT_FILE.fullmatch(name))


def find_captures(paths: Iterable[str]) -> list[str]:
    """Files as given, and the captures below folders, each once and in a stable order."""
    return Search(paths).captures


class Search:
    """`excluded` gives the reason to leave out a file or folder that turns up in a folder, if there is one.

    A folder that is unreadable or has no captures stands for itself, so that opening it names the trouble.
    A link is a capture of its own, since ledlint.toml goes by the path.
    """

    def __init__(
        self, paths: Iterable[str], excluded: Callable[[str], str | None] = lambda path: None
    ) -> None:
        self.folders: list[str] = []
        self.passed_over: dict[str, str] = {}
        self._excluded = excluded
        found: dict[tuple[str, ...], str] = {}
        for path in paths:
            below = list(self._walk(path)) if path != "-" and os.path.isdir(path) else []
            for capture in below or [path]:
                identity = _identity(capture)
                if identity in found and _is_analog(found[identity]) and not _is_analog(capture):
                    del found[identity]
                found.setdefault(identity, capture)
        self.captures = list(found.values())
        checked = set(map(os.path.abspath, self.captures))
        self.passed_over = {
            path: reason for path, reason in self.passed_over.items() if os.path.abspath(path) not in checked
        }

    def _walk(self, top: str) -> Iterator[str]:
        visited: set[str] = set()
        # With each path, the real folders above it and the number of links on the way.
        pending: list[tuple[str, tuple[str, ...], int]] = [(top, (), 0)]
        while pending:
            path, above, links = pending.pop()
            if not os.path.isdir(path):
                yield path
                continue
            real = os.path.realpath(path)
            # Folders that link to each other have more paths than could ever be walked.
            if real in above or (links > 1 and real in visited):
                continue
            visited.add(real)
            try:
                names = sorted(name for name in os.listdir(path) if not name.startswith("."))
            except OSError:
                yield path
                continue
            self.folders.append(path)
            for entry in reversed([*filter(self._takes, (os.path.join(path, name) for name in names))]):
                pending.append((entry, (*above, real), links + 1 if os.path.islink(entry) else links))

    def _takes(self, path: str) -> bool:
        if os.path.isdir(path):
            reason = self._excluded(path)
        elif has_capture_name(path):
            reason = OWN_OUTPUT if is_own_output(path) or _is_being_written(path) else self._excluded(path)
        elif not os.path.exists(path):
            # A link that leads nowhere may have led to a folder of captures.
            reason = "a link that leads nowhere" if _FILE_EXTENSION.search(path) else self._excluded(path)
        elif path.lower().endswith(_UNREAD_EXTENSIONS) or has_capture_name(_PACKED_OTHERWISE.sub("", path)):
            reason = "a format that ledlint does not read"
        else:
            return False
        if reason:
            self.passed_over[path] = reason
        return not reason


def _is_being_written(path: str) -> bool:
    """The shell makes the file of `> report.csv` before the search begins."""
    with suppress(OSError):
        status = os.stat(path)
        return status.st_size == 0 and os.path.samestat(status, os.fstat(_STANDARD_OUTPUT))
    return False


def _is_analog(path: str) -> bool:
    match = _EXPORT_FILE.fullmatch(os.path.basename(path))
    return match is not None and match[2].lower() == "analog"


def _identity(path: str) -> tuple[str, ...]:
    """The same for two spellings of a path, and for the files of one Saleae binary export."""
    if path == "-" or not os.path.exists(path):
        return (path,)
    folder, name = os.path.split(path)
    if match := _EXPORT_FILE.fullmatch(name):
        return os.path.abspath(folder), os.path.realpath(folder), match[1]
    # Beyond a link, `..` is not the folder that the spelling suggests.
    return os.path.normcase(os.path.abspath(path)), os.path.realpath(path)
