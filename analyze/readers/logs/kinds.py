"""Which kind of log a text is, if any."""

from ..sources.compressed import SUFFIX
from ..sources.files import decoded
from ..sources.text import TextFile
from .buslog import Buslog, is_buslog
from .entries import Parser
from .linux import linux_parser
from .saleae import saleae_parser
from .sigrok import sigrok_parser
from .tektronix import tektronix_parser

# Titles and remarks come first, and a row of a log is short.
_MOST_LINES, _MOST_CHARACTERS = 400, 1000


def parser_for(text: TextFile, start: bytes, path: str) -> Parser | None:
    """A file with the name of a buslog is nothing else but a log, so that its faults are told by line."""
    lines = [
        decoded(line[:_MOST_CHARACTERS]).replace("\u00a0", " ")
        for line in start.split(b"\n", _MOST_LINES)[:_MOST_LINES]
    ]
    if is_buslog(lines):
        return Buslog(text)
    for recognise in (saleae_parser, tektronix_parser, linux_parser, sigrok_parser):
        if parser := recognise(text, lines):
            return parser
    return Buslog(text) if SUFFIX.sub("", path).lower().endswith(".buslog") else None
