"""Parses buslog version 1, ledlint's own log format, which a mock bus prints. `docs/logs.md` defines it."""

import re
from collections.abc import Iterator

from ...models import SIDE_PINS, i2c_message, units
from ..sources.files import quoted
from .entries import (
    NACK,
    UNNAMED_BUS,
    Entry,
    Item,
    NamedMark,
    Parser,
    PinLevel,
    PowerCycle,
    SpifLevel,
    TimeMark,
    check_message_length,
    line_error,
    usual_nacks,
)

# A new kind of line needs no new version, since a reader refuses every line that it does not know.
_VERSION = "1"
# The default is the slowest usual clock. A wait that is too short even with transfers this slow is too short
# on any bus.
_DEFAULT_CLOCK_HZ = 100_000
_SLOWEST_HZ, _FASTEST_HZ = 1000, 5_000_000
# A pin or the supply changes this long after the line before and ahead of the next, which keeps their order.
_CHANGE_NS = 10
_PIN_LEVELS = {"0": False, "l": False, "low": False, "1": True, "h": True, "high": True}
_LONGEST_MARK = 80

_STATEMENT = re.compile(
    r"[WR](?:\s+(?:0x)?[0-9a-f]{1,2}\b.*)|[DHLF]\s+[0-9.][0-9.e+-]*|[HLC]|M\s+[^\W\d].*|P\s+[a-z]+\s+\w+",
    re.IGNORECASE,
)
_VERSION_LINE = re.compile(r"\s*#\s*buslog\s+(?:version\s+|v)?([0-9]+)\s*", re.IGNORECASE)
_PLAIN_BYTES = re.compile(r"(?: [0-9a-fA-F]{2})+")
_BYTE = re.compile(r"(?:0x)?([0-9a-f]{1,2})(!?)", re.IGNORECASE)
_AMOUNT = re.compile(r"(?:[0-9]{1,15}(?:\.[0-9]{0,20})?|\.[0-9]{1,20})(?:e[-+]?[0-9]{1,2})?", re.IGNORECASE)


def is_buslog(lines: list[str]) -> bool:
    """Whether the lines have a buslog's version line, or most of their statements are a buslog's."""
    if any(_VERSION_LINE.fullmatch(line) for line in lines):
        return True
    statements = [statement for line in lines if (statement := line.partition("#")[0].strip())]
    return 2 * sum(bool(_STATEMENT.fullmatch(each)) for each in statements) > len(statements)


def mark_name(text: str) -> str | None:
    """Returns the form in which marks are compared, or None if the text cannot name a mark.

    A name begins with a letter or an underscore, so that it is never taken for a time.
    """
    name = " ".join(text.split())
    is_name = name[:1].isidentifier() and name.isprintable() and len(name) <= _LONGEST_MARK
    return name.casefold() if is_name else None


class Buslog(Parser):
    """Parses a buslog. It has no time stamps, so the parser adds up the durations of its statements."""

    format = "buslog"
    empty_message = "the log holds no transfer and no level; check that the mock bus prints to it"
    exact = True
    address_bits = 7

    def items(self) -> Iterator[Item]:
        self._now, self._period = 0, 10**9 // _DEFAULT_CLOCK_HZ
        self.clock_is_assumed, stated = False, False
        for number, line in self.lines():
            statement, _, comment = line.partition("#")
            if comment and (version := _VERSION_LINE.fullmatch(line)) and version[1] != _VERSION:
                raise line_error(number, f"buslog version {version[1][:9]} is not known; update ledlint")
            statement = statement.strip()
            if not statement:
                continue
            letter, rest = statement[0].upper(), statement[1:]
            if letter not in "WRDHLFMPC" or rest[:1].strip():
                raise line_error(
                    number,
                    f"{quoted(statement)} does not begin with W, R, D, H, L, F, M, P or C; "
                    "print other text after a # or to another file",
                )
            if letter in "WR":
                self.clock_is_assumed |= not stated
                yield from self._transfer(number, statement)
            elif letter == "F":
                self._period, stated = _clock_period(number, rest.strip()), True
            elif letter in "MPC":
                yield self._event(number, letter, rest.strip())
                yield TimeMark(number, self._now)
            else:
                if letter != "D":
                    yield SpifLevel(number, self._now, letter == "H")
                if rest or letter == "D":
                    self._now += _nanoseconds(number, rest.strip())
                    yield TimeMark(number, self._now)

    def assumptions(self) -> list[str]:
        if not self.clock_is_assumed:
            return []
        return [f"Time passes by its D lines, and by its transfers at {units.frequency(_DEFAULT_CLOCK_HZ)}."]

    def _event(self, number: int, letter: str, text: str) -> NamedMark | PinLevel | PowerCycle:
        if letter == "M":
            if not (name := mark_name(text)):
                raise line_error(
                    number,
                    f"{quoted(text)} is no name for a mark; begin it with a letter, and use at most "
                    f"{_LONGEST_MARK} characters, like M booted",
                )
            return NamedMark(name, self._now)
        time = self._now + _CHANGE_NS
        self._now = time + _CHANGE_NS
        if letter == "P":
            return _pin_level(number, text, time)
        if text:
            raise line_error(number, f"{quoted(text)} follows C; a power cycle is a C alone on its line")
        return PowerCycle(time)

    def _transfer(self, number: int, statement: str) -> Iterator[Entry]:
        parts = statement.removesuffix(";").split(";")
        for place, part in enumerate(parts, 1):
            part = part.strip()
            letter = part[:1].upper()
            if letter not in ("W", "R") or not part[1:2].isspace():
                raise line_error(number, f"{quoted(part)} is no message; write it like W 50 FE C5 or R 50 00")
            octets, nacks = _octets(number, part[1:], letter == "R")
            # One clock period for the START, and one for the STOP.
            period, start = self._period, self._now
            byte = i2c_message.CLOCKS_PER_BYTE * period
            self._now += len(octets) * byte + 2 * period
            firsts = range(start + period, self._now - period, byte)
            lasts = range(start + byte, self._now, byte)
            ending = i2c_message.STOP if place == len(parts) else i2c_message.REPEATED_START
            yield Entry(
                number, UNNAMED_BUS, octets[0], letter == "R", octets[1:], nacks, firsts, lasts, start,
                self._now, ending,
            )  # fmt: skip


def _octets(number: int, text: str, read: bool) -> tuple[bytes, bytearray]:
    """Parse the bytes of a message, address first. Return them and their acknowledge bits."""
    refused = []
    if _PLAIN_BYTES.fullmatch(text):
        octets = bytes.fromhex(text)
    else:
        values: list[int] = []
        for word in re.sub(r"\s!", "!", " ".join(text.split())).split():
            match = _BYTE.fullmatch(word)
            if not match:
                raise line_error(
                    number, f"{quoted(word)} is not a byte; write two hexadecimal digits, like C5"
                )
            if match[2]:
                refused.append(len(values))
            values.append(int(match[1], 16))
        octets = bytes(values)
    check_message_length(number, len(octets) - 1)
    nacks = usual_nacks(read, len(octets) - 1)
    for index in refused:
        nacks[index] = NACK
    return octets, nacks


def _pin_level(number: int, text: str, time: int) -> PinLevel:
    name, _, level = " ".join(text.lower().split()).partition(" ")
    if name not in SIDE_PINS or level not in _PIN_LEVELS:
        pins = ", ".join(SIDE_PINS).upper()
        raise line_error(
            number, f"{quoted(text)} is not a pin and a level; write it like P SDB 0, with one of {pins}"
        )
    return PinLevel(name, time, _PIN_LEVELS[level])


def _nanoseconds(number: int, text: str) -> int:
    if not _AMOUNT.fullmatch(text):
        raise line_error(number, f"{quoted(text)} is not a time; write microseconds, like 1000 or 1.5")
    return round(float(text) * 1000)


def _clock_period(number: int, text: str) -> int:
    if not _AMOUNT.fullmatch(text) or not _SLOWEST_HZ <= float(text) <= _FASTEST_HZ:
        raise line_error(
            number, f"{quoted(text)} is not an I2C clock of {_SLOWEST_HZ} to {_FASTEST_HZ} Hz; write F 400000"
        )
    return round(1e9 / float(text))
