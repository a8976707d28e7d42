"""Finds the captures among files and folders, and records which files were passed over and why."""

import os
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import NamedTuple

from .lookalikes import first_bytes, is_own_output
from .sources.compressed import SUFFIX
from .sources.pipe import is_pipe

EXTENSIONS = (".sr", ".dsl", ".sal", ".csv", ".vcd", ".buslog")
OWN_OUTPUT = "ledlint's own output"
# A .bin file of Keysight or Rigol starts with one of these.
SCOPE_BINARY = (b"AG01", b"AG03", b"AG10", b"RG01", b"RG03")

_UNSUPPORTED_COMPRESSION = re.compile(r"\.(?:zst|lz4|7z|zip|rar)\Z", re.IGNORECASE)
_UNREAD_EXTENSIONS = (".logicdata", ".kvdat", ".fst", ".ghw", ".isf", ".trc", ".wfm")
# A Tektronix TDS or TBS saves its math and reference waveforms beside those of its channels.
_DERIVED_WAVEFORM = re.compile(r"([a-z]\d{4})(?:MTH|RF[A-D])\.csv", re.IGNORECASE)
_EXPORT_FILE = re.compile(
    r"(.*)(digital|analog)_[0-9]{1,4}\.bin(?:\.gz|\.xz|\.bz2)?", re.IGNORECASE | re.DOTALL
)
# This matches an extension such as .json, but not the end of a folder name such as v1.2 or rev.b.
_FILE_EXTENSION = re.compile(r"\.[a-z]\w+\Z", re.IGNORECASE)
_STANDARD_OUTPUT = 1


def has_capture_name(path: str) -> bool:
    name = os.path.basename(path)
    return SUFFIX.sub("", name).lower().endswith(EXTENSIONS) or bool(_EXPORT_FILE.fullmatch(name))


def files_of_capture(path: str) -> list[str]:
    """Return the path, or all files of the oscilloscope capture if it was saved as one for each channel."""
    from .analog.csv.channel_files import channel_files

    return list(channel_files(path)) or [path]


def find_captures(paths: Iterable[str]) -> list[str]:
    """Return the given files and the captures below the given folders, each once and in a stable order."""
    return Search(paths).captures


class _PendingPath(NamedTuple):
    """A file or folder that the search has yet to visit."""

    path: str
    above: tuple[str, ...]  # the real paths of the folders that led to it
    links: int  # the number of symbolic links followed to reach it


class Search:
    """A search of files and folders for captures, which runs on construction.

    `captures` lists what it found, `folders` the folders that it read, and `passed_over` the reason for each
    path that it left out. `excluded` is asked about each file or folder found in a folder, and returns the
    reason to leave it out, or None.

    A folder that is unreadable or has no captures is itself listed as a capture, so that opening it reports
    the problem. A symbolic link counts as a separate capture, because ledlint.toml matches captures by path.
    """

    def __init__(
        self, paths: Iterable[str], excluded: Callable[[str], str | None] = lambda path: None
    ) -> None:
        self.folders: list[str] = []
        self.passed_over: dict[str, str] = {}
        self._excluded = excluded
        found: dict[tuple[str, ...], str] = {}
        for path in paths:
            below = list(self._walk(path)) if not is_pipe(path) and os.path.isdir(path) else []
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
        pending = [_PendingPath(top, above=(), links=0)]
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
            for entry in reversed([*filter(self._accepts, (os.path.join(path, name) for name in names))]):
                pending.append(_PendingPath(entry, (*above, real), links + int(os.path.islink(entry))))

    def _accepts(self, path: str) -> bool:
        """Whether a folder's entry is searched or listed. If it is passed over, the reason is recorded."""
        if os.path.isdir(path):
            reason = self._excluded(path)
        elif has_capture_name(path) and is_pipe(path):
            reason = "a pipe, which is read only if it is given by name"
        elif _is_derived_waveform(path):
            reason = "a math or reference waveform, beside the files of the channels"
        elif has_capture_name(path) or _is_scope_binary(path):
            reason = OWN_OUTPUT if is_own_output(path) or _is_being_written(path) else self._excluded(path)
        elif not os.path.exists(path):
            # A link that leads nowhere may have led to a folder of captures.
            reason = "a link that leads nowhere" if _FILE_EXTENSION.search(path) else self._excluded(path)
        elif path.lower().endswith(_UNREAD_EXTENSIONS) or has_capture_name(
            _UNSUPPORTED_COMPRESSION.sub("", path)
        ):
            reason = "a format that ledlint does not read"
        else:
            return False
        if reason:
            self.passed_over[path] = reason
        return not reason


def _is_scope_binary(path: str) -> bool:
    """Firmware images are called .bin too, so the content decides."""
    return SUFFIX.sub("", path).lower().endswith(".bin") and first_bytes(path).startswith(SCOPE_BINARY)


def _is_derived_waveform(path: str) -> bool:
    folder, name = os.path.split(path)
    match = _DERIVED_WAVEFORM.fullmatch(name)
    return match is not None and any(
        os.path.isfile(os.path.join(folder, f"{match[1]}CH{number}.CSV")) for number in range(1, 5)
    )


def _is_being_written(path: str) -> bool:
    """Whether this is our own standard output: for `> report.csv`, the shell creates the file first."""
    with suppress(OSError):
        status = os.stat(path)
        return status.st_size == 0 and os.path.samestat(status, os.fstat(_STANDARD_OUTPUT))
    return False


def _is_analog(path: str) -> bool:
    match = _EXPORT_FILE.fullmatch(os.path.basename(path))
    return match is not None and match[2].lower() == "analog"


def _identity(path: str) -> tuple[str, ...]:
    """Return a key that two spellings of a path share, as do the channel files of one capture."""
    if is_pipe(path) or not os.path.exists(path):
        return (path,)
    folder, name = os.path.split(path)
    if match := _EXPORT_FILE.fullmatch(name):
        return os.path.abspath(folder), os.path.realpath(folder), match[1]
    path = files_of_capture(path)[0]
    # After a symbolic link, `..` is not the folder that the spelling suggests, so both forms are needed.
    return os.path.normcase(os.path.abspath(path)), os.path.realpath(path)
