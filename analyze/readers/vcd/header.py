"""The declarations of a VCD file."""

import re
from collections import Counter
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from fractions import Fraction

from ...errors import LedlintError
from ..sources.files import SAVE_AGAIN, decoded, quoted
from ..sources.limits import MAX_VCD_CHANNELS, MAX_VCD_HEADER_BYTES, MIB, check_channel_count
from ..sources.refusals import ANALOG_ONLY, UNKNOWN
from ..sources.text import TextFile

MAX_IDENTIFIER_BYTES = 32
_MAX_PATH_BYTES = 1024
_NOT_LOGIC = {b"real", b"realtime", b"shortreal", b"real_parameter", b"string", b"event", b"parameter"}
_UNITS = {b"s": 0, b"ms": 3, b"us": 6, b"ns": 9, b"ps": 12, b"fs": 15}
_COMMAND_END = re.compile(rb"\$end(?=\s)")


@dataclass
class VcdHeader:
    body_offset: int = 0
    tick: Fraction | None = None
    stated_samplerate: str | None = None
    identifiers: set[bytes] = field(default_factory=set)
    # The scope and name of each one-bit signal. Of its aliases, the outermost stands for it.
    signals: dict[bytes, tuple[bytes, bytes]] = field(default_factory=dict)
    has_analog: bool = False

    def channel_names(self) -> list[str]:
        """Plain names, but whole paths where signals share a name."""
        uses = Counter(name for _, name in self.signals.values())
        return [decoded(name if uses[name] == 1 else scope + name) for scope, name in self.signals.values()]

    def declare(self, line: int, words: list[bytes], scope: bytes) -> None:
        if len(words) < 4 or not words[1].isdigit() or len(words[2]) > MAX_IDENTIFIER_BYTES:
            raise LedlintError(f"line {line}: {quoted(b' '.join(words))} is not a valid $var; {SAVE_AGAIN}")
        kind, width, identifier = words[:3]
        self.identifiers.add(identifier)
        self.has_analog |= b"real" in kind
        if width == b"1" and kind not in _NOT_LOGIC:
            known = self.signals.get(identifier)
            if known is None or scope.count(b".") < known[0].count(b"."):
                self.signals[identifier] = scope, b" ".join(words[3:]).replace(b" [", b"[")
            check_channel_count(len(self.signals), MAX_VCD_CHANNELS)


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
        elif keyword == b"$comment" and (rate := re.search(rb"channels at (\S+ ?\w?Hz)", b" ".join(words))):
            header.stated_samplerate = decoded(rate[1])
    _check_signals(header)
    return header


def _check_signals(header: VcdHeader) -> None:
    if not header.signals:
        if header.has_analog:
            raise LedlintError(ANALOG_ONLY)
        raise LedlintError("it declares no one-bit signals; dump each line of the bus as a signal of its own")


def _timescale(line: int, text: bytes) -> Fraction:
    match = re.fullmatch(rb"([1-9][0-9]{0,8}(?:\.[0-9]{1,9})?)([munpf]?s)", text.lower())
    if not match:
        raise LedlintError(f"line {line}: {quoted(text)} is not a valid $timescale; correct it, as in '1 ns'")
    return Fraction(match[1].decode()) / int(10 ** _UNITS[match[2]])


def _commands(text: TextFile) -> Iterator[tuple[int, int, bytes, list[bytes]]]:
    """Each command's last line, the offset after it, its keyword and its words."""
    offset, pending, seen = 0, b"", False
    with closing(text.blocks()) as blocks:
        for line, data in blocks:
            position = 0
            for end in _COMMAND_END.finditer(data):
                _, dollar, command = (pending + data[position : end.start()]).partition(b"$")
                line += data.count(b"\n", position, end.start())
                position, pending, seen = end.end(), b"", True
                keyword, *words = (dollar + command).split() or [b""]
                yield line, offset + position, keyword, words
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
