"""Detects which kind of log a text file is, if any."""

from ..sources.compressed import SUFFIX
from ..sources.text import TextFile
from .buslog import Buslog, is_buslog
from .entries import Parser, plain_text
from .linux.trace import linux_parser
from .sigrok import sigrok_parser
from .tables.layouts import table_parser
from .terminal import terminal_parser

# This much is enough to get past a log's titles and remarks, and to see a whole row.
_PREVIEW_LINES, _PREVIEW_LINE_BYTES = 400, 1000


def parser_for(text: TextFile, start: bytes, path: str) -> Parser | None:
    """Return the parser for a log, or None if the text is not a log.

    A `.buslog` file that matches no format is still parsed as a buslog, so that the error names the bad line.
    """
    lines = [
        plain_text(line[:_PREVIEW_LINE_BYTES]) for line in start.split(b"\n", _PREVIEW_LINES)[:_PREVIEW_LINES]
    ]
    if is_buslog(lines):
        return Buslog(text)
    for recognise in (table_parser, linux_parser, sigrok_parser, terminal_parser):
        if parser := recognise(text, lines):
            return parser
    return Buslog(text) if SUFFIX.sub("", path).lower().endswith(".buslog") else None
