"""Reads a keyboard from a QMK tree. It only reads text: nothing in the tree is compiled or run."""

from .reader import read_keyboard
from .tree import INFO_FILES

__all__ = ["INFO_FILES", "read_keyboard"]
