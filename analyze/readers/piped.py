"""Tells from its first bytes what a pipe holds: raw samples, a buslog, or a file of another format."""

import codecs
import re
from enum import Enum, auto
from fractions import Fraction
from itertools import pairwise

from ..errors import LedlintError
from .logs.buslog import is_buslog
from .sources.compressed import compression
from .sources.files import decoded
from .sources.pipe import EXAMPLE, Pipe

# Any byte is a valid sample, so a file is known by a signature that real samples are unlikely to form.
_FILE_FORMAT = re.compile(
    rb"PK\x03\x04|<SALEAE>|\x7f....Data save|\x28\xb5\x2f\xfd|7z\xbc\xaf|Rar!\x1a"
    rb"|\xff\xfe(?:[ -~\r\n]\x00){4}|\xfe\xff(?:\x00[ -~\r\n]){4}"
    rb"|(?:\xef\xbb\xbf)?\s{0,8}\"?(?:\$(?:date|version|comment|timescale|scope|var)\s"
    rb"|; CSV|logic[,\r\n]|[Tt]ime ?[\[(,;]|#Digilent|libsigrok |(?:[0-9]+-[0-9]+ )?i2c-[0-9]+: "
    rb"|name,type,|Index,Start|[ -~]{0,99}(?:i2c|smbus)_(?:write|read): )",
    re.DOTALL,
)
_SIGNATURE_BYTES = 32
# sigrok-cli prints this ahead of what it converts from VCD, CSV or raw samples.
_RATE_LINE = re.compile(rb"(?:META samplerate: ([1-9][0-9]{0,12})\r?\n)+")
_STATEMENT_BUT_OPTION = re.compile(rb"^[ \t]*[^\s#Oo].*\n", re.MULTILINE)
_CONTROL_BYTE = re.compile(rb"[\x00-\x08\x0b\x0c\x0e-\x19\x1c-\x1f]")
# Samples may happen to be printable. But they repeat, and three busy lines give only eight values.
_TEXT_BYTES, _MOST_SAMPLE_VALUES, _LEAST_CHANGING_SHARE = 4096, 8, 0.25
# A log may begin with a long comment. After this much, the reader of files decides.
_MOST_COMMENT_BYTES = 2**16


class Content(Enum):
    """What a pipe holds."""

    SAMPLES = auto()
    BUSLOG = auto()
    FILE = auto()


def content_of(pipe: Pipe) -> Content:
    """Wait for just as many bytes as it takes to tell."""
    while True:
        is_quiet = not pipe.peek()
        if pipe.has_ended and not pipe.start:
            raise LedlintError(f"the stream is empty; pipe samples or a log in, as in: {EXAMPLE}")
        stated_rate = _RATE_LINE.match(pipe.start)
        start = pipe.start[stated_rate.end() if stated_rate else 0 :]
        if content := _content(start, is_quiet, pipe.has_ended):
            return content


def head_of_buslog(pipe: Pipe) -> bytes:
    """Wait until a buslog has stated its options, and return its lines so far. Other content gives none."""
    if content_of(pipe) is not Content.BUSLOG:
        return b""
    while True:
        text = re.sub(rb"\r\n?", b"\n", pipe.start.removeprefix(codecs.BOM_UTF8))
        if pipe.has_ended or len(text) >= _MOST_COMMENT_BYTES or _STATEMENT_BUT_OPTION.search(text):
            return text
        pipe.peek()


def take_stated_rate(pipe: Pipe) -> Fraction | None:
    """Remove the line in which sigrok-cli may state the rate of the raw samples, and return that rate."""
    if not (stated := _RATE_LINE.match(pipe.start)):
        return None
    pipe.start = pipe.start[stated.end() :]
    return Fraction(int(stated[1]))


def _content(start: bytes, is_quiet: bool, has_ended: bool) -> Content | None:
    """None means that more bytes are needed."""
    if _FILE_FORMAT.match(start) or compression(start):
        return Content.FILE
    head = start[:_TEXT_BYTES]
    if _CONTROL_BYTE.search(head):
        return Content.SAMPLES if is_quiet or len(start) >= _SIGNATURE_BYTES else None
    text = start[:_MOST_COMMENT_BYTES].removeprefix(codecs.BOM_UTF8)
    lines = re.split(r"\r\n?|\n", decoded(text))[: None if has_ended else -1]
    if is_buslog(lines):
        return Content.BUSLOG
    changes = sum(before != after for before, after in pairwise(head))
    is_like_text = len(set(head)) > _MOST_SAMPLE_VALUES and changes >= _LEAST_CHANGING_SHARE * len(head)
    if not (is_like_text and re.search(rb"[\r\n]", text) and re.search(rb"[!-~]{2}[ ,;\t\r\n]", head)):
        return Content.SAMPLES if has_ended or len(start) >= _TEXT_BYTES else None
    has_statement = any(line.partition("#")[0].strip() for line in lines)
    return Content.FILE if has_statement or has_ended or len(start) >= _MOST_COMMENT_BYTES else None
