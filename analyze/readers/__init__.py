"""Reads capture files as streams of edges, and logs as streams of I2C messages.

`open_capture` detects the format and returns a `Capture`. `docs/formats.md` describes the formats.
"""

from .detect import open_capture
from .discovery import find_captures
from .edges.capture import MAX_CHANNELS_AT_ONCE, Capture, Edges
from .edges.rates import parse_samplerate
from .edges.spool import spooled
from .logs.log import Log
from .sources.pipe import is_pipe

__all__ = [
    "MAX_CHANNELS_AT_ONCE",
    "Capture",
    "Edges",
    "Log",
    "find_captures",
    "is_pipe",
    "open_capture",
    "parse_samplerate",
    "spooled",
]
