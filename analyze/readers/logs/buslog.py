"""Parses buslog version 1, ledlint's own log format, which a mock bus prints. `docs/logs.md` defines it."""

import re
from collections.abc import Callable, Iterator
from typing import TypeVar

from ...errors import LedlintError
from ...models import PART_ALIASES, PARTS, SIDE_PINS, i2c_message, units
from ..sources.files import decoded, quoted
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

_Value = TypeVar("_Value")

# A new kind of line needs no new version, since a reader refuses every line that it does not know.
_VERSION = "1"
# The default is the slowest usual clock. A wait that is too short even with transfers this slow is too short
# on any bus.
_DEFAULT_CLOCK_HZ = 100_000
DEFAULT_PERIOD_NS = 10**9 // _DEFAULT_CLOCK_HZ
SLOWEST_HZ, FASTEST_HZ = 1000, 5_000_000
# A pin or the supply changes this long after the line before and ahead of the next, which keeps their order.
CHANGE_NS = 10
_PIN_LEVELS = {"0": False, "l": False, "low": False, "1": True, "h": True, "high": True}
_LONGEST_MARK = 80
# This ends a transfer's line if no STOP came, so that the next message begins with a repeated START.
NO_STOP = "..."
# The reading options that an O line can give. They describe the hardware, and stand before all other lines.
STATED_OPTIONS = ("chip", "board", "board_bus", "r_ext", "r_ref", "fitted")
_MOST_HEAD_LINES = 400

_STATEMENT = re.compile(
    r"[WR](?:\s+(?:0x)?[0-9a-f]{1,2}\b.*)|[DHLF]\s+[0-9.][0-9.e+-]*|[HLC]|M\s+[^\W\d].*|P\s+[a-z]+\s+\w+"
    r"|O\s+[a-z_-]+\s+\S.*",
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


def stated_options(start: bytes) -> list[tuple[int, str, str]]:
    """The line number, name and value of each O line at the start of a text, which may be of any format."""
    stated = []
    for number, line in enumerate(start.split(b"\n", _MOST_HEAD_LINES)[:_MOST_HEAD_LINES], 1):
        words = line.partition(b"#")[0].split(None, 2)
        if len(words) == 3 and words[0].upper() == b"O":
            name, value = (decoded(word).strip() for word in words[1:])
            stated.append((number, name.lower().replace("-", "_"), value))
        elif words:
            break
    return stated


def message_times(start: int, period: int, octets: int) -> tuple[range, range, int]:
    """When each byte of a message begins and ends, and when the message ends.

    The START takes one clock period, and so does the STOP.
    """
    byte = i2c_message.CLOCKS_PER_BYTE * period
    end = start + octets * byte + 2 * period
    return range(start + period, end - period, byte), range(start + byte, end, byte), end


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
        self.restart()
        yield from self.parse(self.lines())

    def restart(self) -> None:
        self._now, self._period = 0, DEFAULT_PERIOD_NS
        self.clock_is_assumed = self._clock_is_stated = False
        self._is_in_head = True

    def parse(self, lines: Iterator[tuple[int, str]]) -> Iterator[Item]:
        """Parse the next lines. The time and the clock carry on from those before."""
        for number, statement in self._statements(lines):
            letter, rest = statement[0].upper(), statement[1:]
            if letter not in "WRDHLFMPC" or rest[:1].strip():
                raise line_error(
                    number,
                    f"{quoted(statement)} does not begin with W, R, D, H, L, F, M, P, C or O; "
                    "print other text after a # or to another file",
                )
            if letter in "WR":
                self.clock_is_assumed |= not self._clock_is_stated
                yield from self._transfer(number, statement)
            elif letter == "F":
                self._period = round(1e9 / _parse_on_line(number, parse_clock, rest))
                self._clock_is_stated = True
            elif letter in "MPC":
                yield self._event(number, letter, rest.strip())
                yield TimeMark(number, self._now)
            else:
                if letter != "D":
                    yield SpifLevel(number, self._now, letter == "H")
                if rest or letter == "D":
                    self._now += _parse_on_line(number, parse_wait, rest)
                    yield TimeMark(number, self._now)

    def assumptions(self) -> list[str]:
        if not self.clock_is_assumed:
            return []
        return [
            "Times are computed from the log's D (delay) lines, and from its transfers "
            f"at an assumed clock of {units.frequency(_DEFAULT_CLOCK_HZ)}."
        ]

    def _statements(self, lines: Iterator[tuple[int, str]]) -> Iterator[tuple[int, str]]:
        """The lines without their comments. Those of options are left out, as they were read beforehand."""
        for number, line in lines:
            statement, _, comment = line.partition("#")
            if comment and (version := _VERSION_LINE.fullmatch(line)) and version[1] != _VERSION:
                raise line_error(number, f"buslog version {version[1][:9]} is not known; update ledlint")
            statement = statement.strip()
            if statement[:2].rstrip() in ("O", "o"):
                if not self._is_in_head or number > _MOST_HEAD_LINES or len(statement.split()) < 3:
                    raise line_error(
                        number, "write an option like O chip is31fl3733@50, at the top of the log"
                    )
                self._see_option(*statement.lower().split()[1:3])
            elif statement:
                self._is_in_head = False
                yield number, statement

    def _see_option(self, name: str, value: str) -> None:
        part = value.partition("@")[0]
        if name == "chip" and (model := PARTS.get(PART_ALIASES.get(part, part))):
            self.stated_buses |= {model.bus}

    def _event(self, number: int, letter: str, text: str) -> NamedMark | PinLevel | PowerCycle:
        if letter == "M":
            if not (name := mark_name(text)):
                raise line_error(
                    number,
                    f"{quoted(text)} is not a valid name for a mark; begin it with a letter, and use at "
                    f"most {_LONGEST_MARK} characters, like M booted",
                )
            return NamedMark(name, self._now)
        time = self._now + CHANGE_NS
        self._now = time + CHANGE_NS
        if letter == "P":
            pin, is_high = _parse_on_line(number, parse_pin, text)
            return PinLevel(pin, time, is_high)
        if text:
            raise line_error(number, f"{quoted(text)} follows C; a power cycle is a C alone on its line")
        return PowerCycle(time)

    def _transfer(self, number: int, statement: str) -> Iterator[Entry]:
        parts = statement.removesuffix(NO_STOP).removesuffix(";").split(";")
        last_ending = i2c_message.REPEATED_START if statement.endswith(NO_STOP) else i2c_message.STOP
        for place, part in enumerate(parts, 1):
            part = part.strip()
            letter = part[:1].upper()
            if letter not in ("W", "R") or not part[1:2].isspace():
                raise line_error(number, f"{quoted(part)} is no message; write it like W 50 FE C5 or R 50 00")
            octets, nacks = _octets(number, part[1:], letter == "R")
            start = self._now
            firsts, lasts, self._now = message_times(start, self._period, len(octets))
            ending = last_ending if place == len(parts) else i2c_message.REPEATED_START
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


def _parse_on_line(number: int, parse: Callable[[str], _Value], text: str) -> _Value:
    try:
        return parse(text.strip())
    except LedlintError as error:
        raise line_error(number, str(error)) from None


def parse_pin(text: str) -> tuple[str, bool]:
    """Returns the pin of a P line, and whether it goes high."""
    name, _, level = " ".join(text.lower().split()).partition(" ")
    if name not in SIDE_PINS or level not in _PIN_LEVELS:
        pins = ", ".join(SIDE_PINS).upper()
        raise LedlintError(
            f"{quoted(text)} is not a pin and a level; write it like P SDB 0, with one of {pins}"
        )
    return name, _PIN_LEVELS[level]


def parse_wait(text: str) -> int:
    """Returns the time of a D, H or L line in nanoseconds."""
    if not _AMOUNT.fullmatch(text):
        raise LedlintError(f"{quoted(text)} is not a time; write microseconds, like 1000 or 1.5")
    return round(float(text) * 1000)


def parse_clock(text: str) -> float:
    """Returns the clock of an F line in hertz."""
    if not _AMOUNT.fullmatch(text) or not SLOWEST_HZ <= float(text) <= FASTEST_HZ:
        raise LedlintError(
            f"{quoted(text)} is not an I2C clock of {SLOWEST_HZ} to {FASTEST_HZ} Hz; write F 400000"
        )
    return float(text)
