"""Parses the header of a VCD file, which declares its signals and its time unit."""

import re
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from ...errors import LedlintError
from ..sources.files import SAVE_AGAIN, decoded, quoted
from ..sources.limits import (
    MAX_VCD_CHANNELS,
    MAX_VCD_HEADER_BYTES,
    MAX_VCD_VECTOR_WIDTH,
    MIB,
    check_channel_count,
)
from ..sources.refusals import ANALOG_ONLY, UNKNOWN
from ..sources.text import TextFile
from .signals import Declaration, Signal

MAX_IDENTIFIER_BYTES = 32
_MAX_PATH_BYTES = 1024
_NON_LOGIC_VAR_TYPES = {
    b"real",
    b"realtime",
    b"shortreal",
    b"real_parameter",
    b"string",
    b"event",
    b"parameter",
}
_ANALYZER_VAR_TYPES = {b"wire", b"real", b"string", b"event"}
_WIDTH = re.compile(rb"[0-9]{1,10}")
_KEPT_REMARK_CHARACTERS = 4096
_UNITS = {b"s": 0, b"ms": 3, b"us": 6, b"ns": 9, b"ps": 12, b"fs": 15}
_COMMAND_END = re.compile(rb"\$end(?=\s)")


@dataclass
class VcdHeader:
    """What a VCD header declares, with the clues to which program wrote it."""

    body_offset: int = 0
    tick: Fraction | None = None
    stated_samplerate: str | None = None
    identifiers: set[bytes] = field(default_factory=set)
    signals: dict[bytes, Signal] = field(default_factory=dict)  # the logic signals, by identifier
    has_analog: bool = False
    # The remaining fields are clues to the program that wrote the file.
    version: str = ""
    remarks: str = ""
    is_dated: bool = False
    scopes: set[bytes] = field(default_factory=set)
    has_design: bool = False  # whether it has registers, parameters or aliases, which no analyzer writes

    def declare(self, line: int, words: list[bytes], scope: bytes) -> None:
        if len(words) < 4 or not _WIDTH.fullmatch(words[1]) or len(words[2]) > MAX_IDENTIFIER_BYTES:
            raise LedlintError(f"line {line}: {quoted(b' '.join(words))} is not a valid $var; {SAVE_AGAIN}")
        kind, width, identifier = words[0], int(words[1]), words[2]
        self.has_design |= kind not in _ANALYZER_VAR_TYPES or identifier in self.identifiers
        self.has_analog |= b"real" in kind
        self.identifiers.add(identifier)
        self.scopes.add(scope)
        if width and kind not in _NON_LOGIC_VAR_TYPES:
            signal = self.signals.setdefault(identifier, Signal(identifier, width, []))
            signal.declared.append(Declaration(scope, b" ".join(words[3:]).replace(b" [", b"[")))

    def describe(self, keyword: bytes, text: str) -> None:
        if keyword == b"$version":
            self.version = "".join(filter(str.isprintable, text))
        elif keyword == b"$date":
            self.is_dated = True
        elif keyword == b"$comment":
            self.remarks = f"{self.remarks} {text}"[:_KEPT_REMARK_CHARACTERS]
            if rate := re.search(r"channels at (\S+ ?\w?Hz)", text):
                self.stated_samplerate = rate[1]


def read_header(text: TextFile) -> VcdHeader:
    header = VcdHeader()
    scopes = [b""]
    for line, offset, keyword, words in _commands(text):
        if keyword == b"$enddefinitions":
            header.body_offset = offset
            break
        if keyword == b"$var":
            header.declare(line, words, scopes[-1])
        elif keyword == b"$scope":
            scopes.append(scopes[-1] + b" ".join(words[1:]) + b".")
            if len(scopes[-1]) > _MAX_PATH_BYTES:
                raise LedlintError(
                    f"line {line}: the scope's path is longer than the limit of {_MAX_PATH_BYTES} bytes; "
                    "dump only the signals of the bus"
                )
        elif keyword == b"$upscope" and len(scopes) > 1:
            scopes.pop()
        elif keyword == b"$timescale":
            header.tick = _timescale(line, b"".join(words))
        else:
            header.describe(keyword, decoded(b" ".join(words)))
    _check_signals(header)
    return header


def _check_signals(header: VcdHeader) -> None:
    widths = [signal.width for signal in header.signals.values()]
    check_channel_count(widths.count(1), MAX_VCD_CHANNELS)
    if not widths and header.has_analog:
        raise LedlintError(ANALOG_ONLY)
    if not any(width <= MAX_VCD_VECTOR_WIDTH for width in widths):
        raise LedlintError(
            f"it declares no signal of 1 to {MAX_VCD_VECTOR_WIDTH} bits; dump the lines of the bus"
        )


def _timescale(line: int, text: bytes) -> Fraction:
    match = re.fullmatch(rb"([1-9][0-9]{0,8}(?:\.[0-9]{1,9})?)([munpf]?s)", text.lower())
    if not match:
        raise LedlintError(f"line {line}: {quoted(text)} is not a valid $timescale; correct it, as in '1 ns'")
    return Fraction(match[1].decode()) / int(10 ** _UNITS[match[2]])


class _Command(NamedTuple):
    """One `$keyword ... $end` of the header."""

    last_line: int
    end_offset: int
    keyword: bytes
    words: list[bytes]


def _commands(text: TextFile) -> Iterator[_Command]:
    offset, pending, seen = 0, b"", False
    with closing(text.blocks()) as blocks:
        for line, data in blocks:
            position = 0
            for end in _COMMAND_END.finditer(data):
                _, dollar, command = (pending + data[position : end.start()]).partition(b"$")
                line += data.count(b"\n", position, end.start())
                position, pending, seen = end.end(), b"", True
                keyword, *words = (dollar + command).split() or [b""]
                yield _Command(line, offset + position, keyword, words)
            pending += data[position:]
            offset += len(data)
            if offset > MAX_VCD_HEADER_BYTES or len(pending) > MIB:
                raise LedlintError(
                    f"line {line}: the header is larger than the limit of {MAX_VCD_HEADER_BYTES // MIB} MiB, "
                    "or one command in it than 1 MiB; dump only the signals of the bus"
                )
    raise LedlintError(
        f"it is truncated: the header has no $enddefinitions; {SAVE_AGAIN}" if seen else UNKNOWN
    )
