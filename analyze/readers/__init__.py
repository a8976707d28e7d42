"""Capture files as streams of edges. `docs/formats.md` describes the formats."""

from .capture import MAX_CHANNELS_AT_ONCE, Capture, Edges
from .detect import open_capture
from .discovery import find_captures
from .rates import parse_samplerate
from .spool import spooled

__all__ = [
    "MAX_CHANNELS_AT_ONCE",
    "Capture",
    "Edges",
    "find_captures",
    "open_capture",
    "parse_samplerate",
    "spooled",
]
