"""Chooses the reader for a board's path."""

import os
from pathlib import Path

from ..errors import LedlintError
from .records import Board


def load_board(path: str | os.PathLike[str]) -> Board:
    """Reads a whole board, or raises LedlintError."""
    # Most commands have no board, and the readers take long to load.
    from .file.reader import read_board_file
    from .qmk import INFO_FILES, read_keyboard

    path = Path(path)
    if not path.exists():
        raise LedlintError(
            f"{path}: no such file or folder; give a board file, or a keyboard's folder in a QMK tree"
        )
    if path.is_dir() or path.name in INFO_FILES:
        return read_keyboard(path)
    return read_board_file(path)
