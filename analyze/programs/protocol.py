"""Tells a program's buslog lines from its other output, plays them on a bench, and words the answers."""

import difflib
import re

from ..errors import LedlintError
from ..models import SIDE_PINS, timebase
from ..readers.logs import buslog
from ..readers.sources.files import quoted
from ..readers.sources.limits import MAX_SAMPLES
from ..simulator.bench import Bench, Read, Write
from ..simulator.parts import SPIF
from . import faults

# This is wider than the format, so that a slip in a buslog line is an error and not lost as other text.
_LOOKS_LIKE_BUSLOG = re.compile(
    rf"""
      [WR] \s+ (?: [-0-9?] | [a-f][0-9a-f]\b )
    | [WR] [\s:,=]* (?:0x)? [0-7][0-9a-f] (?: [\s,;]+ (?: (?:0x)?[0-9a-f]{{2}} | R | \?[?0-9]* ) )+ [\s,]* $
    | [DFHL] \s+ [-+]? \.? [0-9]
    | D [0-9]+ $
    | [HLC] $
    | C \s+ [0-9]+ $
    | M \s+ \w
    | P \s+ (?: (?:{"|".join(SIDE_PINS)})\b | \w+ \s+ (?:[01?HL]|low|high) $ )
    | O \s+ (?:{"|".join(buslog.STATED_OPTIONS).replace("_", "[-_]")}) \s
    """,
    re.IGNORECASE | re.VERBOSE,
)
_TRANSFER_IN_TEXT = re.compile(r"[WR] [0-7][0-9A-Fa-f](?: [0-9A-Fa-f]{2}\b| \?)")
_BYTE = re.compile(r"(?:0x)?[0-9a-f]{1,2}", re.IGNORECASE)
_COUNT = re.compile(r"\?[0-9]{1,9}")
_PLACEHOLDER = "??"
_DAY_NS = 24 * 3600 * timebase.SECOND


def statement_in(line: str) -> str | None:
    """Returns a buslog line without its comment, or None if the line is other text."""
    statement = line.partition("#")[0].strip()
    if _LOOKS_LIKE_BUSLOG.match(statement):
        return statement
    words = statement.lower().split(None, 2)
    is_fault = (
        len(words) > 1 and words[0] == "x" and difflib.get_close_matches(words[1], faults.KINDS, 1, 0.75)
    )
    return statement if is_fault else None


def hides_a_transfer(text: str) -> bool:
    """Whether a transfer follows other text on its line, as it does after a printf with no newline."""
    return bool(_TRANSFER_IN_TEXT.search(text.partition("#")[0]))


class Player:
    """Plays statements on a bench. `has_traffic` says whether any was a transfer or a SPIF level."""

    def __init__(self, bench: Bench) -> None:
        self._bench = bench
        self.has_traffic = False

    def play(self, statement: str) -> str | None:
        """Returns the answer. A statement gets one if, and only if, it has a question mark."""
        letter, rest = statement[0].upper(), statement[1:].strip()
        if letter in "WR":
            return self._transfer(statement)
        if statement[1:2].strip():
            raise LedlintError(f"no space follows the {letter}; write one")
        if letter == "P":
            return self._pin(rest)
        if "?" in rest:
            raise LedlintError("only a transfer or a pin can be asked about; leave out the ?")
        if letter == "D":
            self._wait(rest)
        elif letter in "HL":
            self._bench.set_pin(SPIF, letter == "H")
            self.has_traffic = True
            self._wait(rest or "0")
        elif letter == "F":
            self._bench.set_clock(buslog.parse_clock(rest))
        elif letter == "M":
            self._bench.mark(rest)
        elif letter == "X":
            faults.inject(self._bench, rest)
        elif letter == "O":
            raise LedlintError(
                "the chips exist before the program starts; give this as an option of simulate"
            )
        elif rest:
            raise LedlintError("a power cycle is a C alone on its line; log its time with D")
        else:
            self._bench.power_cycle()
        return None

    def _wait(self, microseconds: str) -> None:
        nanoseconds = buslog.parse_wait(microseconds)
        if self._bench.now_ns + nanoseconds > MAX_SAMPLES:
            raise LedlintError(f"a simulation lasts at most {MAX_SAMPLES // _DAY_NS} days; check this wait")
        self._bench.wait(nanoseconds)

    def _pin(self, text: str) -> str | None:
        if text.endswith("?"):
            return f"OK {self._bench.get_pin(text[:-1].strip()):d}"
        self._bench.set_pin(*buslog.parse_pin(text))
        return None

    def _transfer(self, statement: str) -> str | None:
        stop = not statement.endswith(buslog.NO_STOP)
        parts = statement.removesuffix(buslog.NO_STOP).rstrip().removesuffix(";").split(";")
        replies = self._bench.transfer([_parse_message(part) for part in parts], stop)
        self.has_traffic = True
        if "?" not in statement:
            return None
        if replies[-1].refused is not None:
            return f"NACK {replies[-1].refused}"
        return f"OK {b''.join(reply.data for reply in replies).hex(' ').upper()}".rstrip()


def _parse_message(text: str) -> Write | Read:
    if "!" in text:
        raise LedlintError("the simulated chip decides what it acknowledges; leave out the !, or use X nack")
    words = text.split()
    if len(words) < 2 or words[0].upper() not in ("W", "R"):
        raise LedlintError(f"{quoted(text.strip())} is no message; write it like W 50 FE C5 or R 50 ??")
    address, data = _parse_byte(words[1]), words[2:]
    if words[0].upper() == "W":
        return Write(address, bytes(map(_parse_byte, data[:-1] if data[-1:] == ["?"] else data)))
    if len(data) == 1 and _COUNT.fullmatch(data[0]):
        return Read(address, int(data[0][1:]))
    if set(data) != {_PLACEHOLDER}:
        raise LedlintError(
            "the simulated chip gives the bytes of a read; write ?? for each, or a count such as ?16, and "
            "read the answer from standard input"
        )
    return Read(address, len(data))


def _parse_byte(word: str) -> int:
    if not _BYTE.fullmatch(word):
        raise LedlintError(f"{quoted(word)} is not a byte; write two hexadecimal digits, like C5")
    return int(word, 16)
