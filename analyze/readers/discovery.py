"""Finding the captures among files and folders."""

import os
from collections.abc import Iterable, Iterator

from .saleae import SALEAE_CHANNEL_FILE

EXTENSIONS = (".sr", ".dsl", ".sal", ".csv", ".vcd")


def find_captures(paths: Iterable[str]) -> list[str]:
    """Files as given, and the captures below folders, each once and in a stable order.

    A folder that is unreadable or has no captures stands for itself, so that opening it names the trouble.
    """
    found: dict[tuple[str, str], str] = {}
    for path in paths:
        below = list(_search(path)) if path != "-" and os.path.isdir(path) else []
        for capture in below or [path]:
            found.setdefault(_identity(capture), capture)
    return list(found.values())


def _search(top: str) -> Iterator[str]:
    visited = set()
    pending = [(top, True)]
    while pending:
        path, is_folder = pending.pop()
        if not is_folder:
            yield path
        elif (real := os.path.realpath(path)) not in visited:
            visited.add(real)
            try:
                names = sorted((name for name in os.listdir(path) if not name.startswith(".")), reverse=True)
            except OSError:
                yield path
                continue
            for name in names:
                entry = os.path.join(path, name)
                is_folder = os.path.isdir(entry)
                if is_folder or name.lower().endswith(EXTENSIONS) or SALEAE_CHANNEL_FILE.fullmatch(name):
                    pending.append((entry, is_folder))


def _identity(path: str) -> tuple[str, str]:
    """The same for two spellings of a path, and for the files of one Saleae binary export."""
    if path == "-" or not os.path.exists(path):
        return "", path
    folder, name = os.path.split(path)
    if match := SALEAE_CHANNEL_FILE.fullmatch(name):
        return os.path.realpath(folder), match[1]
    return os.path.realpath(path), ""
