"""Reads a keyboard from a QMK tree. It only reads text: nothing in the tree is compiled or run."""

from .reader import read_keyboard

__all__ = ["read_keyboard"]
