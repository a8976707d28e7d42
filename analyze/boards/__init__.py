"""Boards: which chips a product has, and which of their channels make up each LED."""

from .loading import load_board
from .parts import output_names
from .records import COLOURS, Board, BoardChip, Channel, Led, Source

__all__ = ["COLOURS", "Board", "BoardChip", "Channel", "Led", "Source", "load_board", "output_names"]
