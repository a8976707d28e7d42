"""Logic 2's terminal, with a line such as `write to 0x50 ack data: 0xFE` for each message."""

import re
from collections.abc import Iterator

from ..sources.files import quoted
from ..sources.text import TextFile
from .entries import (
    NACK,
    NO_STOPS,
    UNNAMED_BUS,
    Item,
    Parser,
    check_message_length,
    line_error,
    untimed_entry,
)

_CURE = "copy the terminal's text again, with the analyzer set to hexadecimal"
_CALL = re.compile(r"(?:write|read) to (?:0x|\S{1,12} (?:ack|nak)\b)")
_MESSAGE = re.compile(r"\s*(write|read) to (\S{1,12}) (ack|nak)(?: +data:(.*)|\s*)")
_BYTE = re.compile(r"0x[0-9A-Fa-f]{2}")
# The terminal wraps a long message.
_MORE_BYTES = re.compile(r"\s*0x[0-9A-Fa-f]{2}(?:\s|$)")


def terminal_parser(text: TextFile, lines: list[str]) -> Parser | None:
    return Terminal(text) if any(map(_MESSAGE.fullmatch, lines)) else None


class Terminal(Parser):
    """Parses the I2C analyzer's lines, and skips remarks. They show only whether the address got an ACK."""

    format = "Saleae Logic 2 terminal"
    tick_rate = None
    address_bits = 7

    def items(self) -> Iterator[Item]:
        for line, (direction, address, answer), data in self._messages():
            (target,), read = _bytes(line, address), direction == "read"
            entry = untimed_entry(line, UNNAMED_BUS, target, read, bytes(data), line, line)
            if answer == "nak":
                entry.nacks = bytes([NACK]) * len(entry.nacks)
            yield entry

    def assumptions(self) -> list[str]:
        return [NO_STOPS, "The log does not show whether data was acknowledged, so that is assumed."]

    def _messages(self) -> Iterator[tuple[int, tuple[str, ...], bytearray]]:
        """Yield each message's line number, the words before its data, and its data."""
        message = None
        for number, line in self.lines():
            if match := _MESSAGE.fullmatch(line):
                if message:
                    yield message
                message = number, match.group(1, 2, 3), _bytes(number, match[4] or "")
            elif _CALL.search(line):
                raise line_error(number, f"{quoted(line)} is not a whole message alone on its line; {_CURE}")
            elif message and _MORE_BYTES.match(line):
                message[2].extend(_bytes(number, line))
                check_message_length(number, len(message[2]))
        if message:
            yield message


def _bytes(line: int, text: str) -> bytearray:
    words = text.split()
    for word in words:
        if not _BYTE.fullmatch(word):
            raise line_error(line, f"{quoted(word)} is not a byte such as 0x2E; {_CURE}")
    return bytearray(int(word, 16) for word in words)
