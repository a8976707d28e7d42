"""A keyboard's folders in a QMK tree, and the only place that reads their files."""

import os
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path

from ...errors import LedlintError
from ..records import Source

# Several times the largest file that describes a keyboard in QMK's tree.
MOST_FILE_BYTES = 1 << 20
INFO_FILES = ("info.json", "keyboard.json")


class QmkError(LedlintError):
    """Something in a QMK tree that cannot be read."""


def error_at(where: Source | Path, cause: str) -> QmkError:
    return QmkError(f"{where}: {cause}")


class KeyboardTree:
    """`folders` lead from below `keyboards/` down to the keyboard's own, and no file outside `root` is read.

    A keyboard that was copied out of its tree has the parents that hold an info.json.
    """

    def __init__(self, folder: Path) -> None:
        self.folder = folder = folder.resolve()
        keyboards = next((each for each in folder.parents if each.name == "keyboards"), None)
        if keyboards:
            parents = list(takewhile(lambda each: each != keyboards, folder.parents))
        else:
            parents = list(takewhile(lambda each: (each / "info.json").is_file(), folder.parents))
        self.folders = [*reversed(parents), folder]
        self.root = keyboards.parent if keyboards else self.folders[0]
        self.name = "/".join(each.name for each in self.folders)
        self._texts: dict[Path, str] = {}

    def files(self, *names: str) -> list[Path]:
        """The files with these names, the deepest last. In a name, {} stands for the folder's name."""
        paths = (folder / name.format(folder.name) for folder in self.folders for name in names)
        return [path for path in paths if os.path.isfile(path)]

    def find(self, name: str, named_at: Source) -> Path | None:
        """The file that a line includes or compiles, or None if it is not one of the keyboards' files."""
        folders = [named_at.path.parent, *reversed(self.folders), self.folders[0].parent]
        if name.startswith("keyboards/"):
            folders.append(self.root)
        found = [Path(os.path.realpath(each / name)) for each in folders if os.path.isfile(each / name)]
        inside = next((path for path in found if path.is_relative_to(self.root)), None)
        if found and not inside:
            raise error_at(named_at, f"{name} is outside {self.root}; move it into the tree")
        return inside

    def read(self, path: Path) -> str:
        if path not in self._texts:
            if not path.resolve().is_relative_to(self.root):
                raise error_at(path, f"this is a link to a file outside {self.root}; move it into the tree")
            try:
                with path.open("rb") as file:
                    data = file.read(MOST_FILE_BYTES + 1)
            except OSError as error:
                raise error_at(path, f"cannot be read: {error.strerror}") from None
            if len(data) > MOST_FILE_BYTES:
                raise error_at(
                    path, "the file has more than 1 MiB, which is too much for a keyboard's source"
                )
            self._texts[path] = data.decode("utf-8-sig", "replace").replace("\r\n", "\n")
        return self._texts[path]

    def keyboards_below(self, *markers: str) -> Iterator[Path]:
        """The folders below this one that hold one of these files, apart from keymaps."""
        for parent, folders, files in os.walk(self.folder):
            folders[:] = sorted(name for name in folders if name != "keymaps" and not name.startswith("."))
            if Path(parent) != self.folder and any(marker in files for marker in markers):
                yield Path(parent)
