"""The interface of the log parsers, and the items that they yield.

Times are in the parser's ticks, and may count from any origin.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from ...errors import LedlintError
from ...models import guesses, i2c_message
from ..sources.files import decoded
from ..sources.limits import MAX_LOG_BUSES, MAX_MESSAGE_BYTES
from ..sources.text import TextFile

NANOSECONDS = Fraction(10**9)
ACK, NACK = 0, 1
UNNAMED_BUS = "I2C"
# The first byte of a 10-bit address is 11110xx and the direction.
_TEN_BIT_MARK = 0x78
_COLOUR_CODE = re.compile(r"\x1b\[[0-9;]{0,20}[mK]")

NO_STOPS = "The log does not show STOP, so each message is taken to end with one."
NO_ACKNOWLEDGES = "The log does not show acknowledges, so each byte is taken as acknowledged."


@dataclass(slots=True)
class Entry:
    """One I2C message of a log.

    `nacks`, `firsts` and `lasts` have an item for the address, and then one for each data byte.
    """

    line: int
    bus: str
    address: int  # as it is written, with 7 or 8 bits
    read: bool
    data: bytes | bytearray
    nacks: bytes | bytearray
    firsts: Sequence[int]  # when each byte began
    lasts: Sequence[int]  # when each byte ended
    start: int
    end: int
    ending: int = i2c_message.STOP
    has_seven_bits: bool = False  # True means that `address` has 7 bits, even in a log of 8-bit addresses.
    missed: int = 0  # the number of further bytes that the log leaves out

    def size(self) -> int:
        """Return how much it counts for in a `Spool`."""
        return 4 + len(self.data) // 2


class SpifLevel(NamedTuple):
    """The SemPulse line (SPIF) is at this level from `time` on."""

    line: int
    time: int
    high: bool


class TimeMark(NamedTuple):
    """Time has passed: the log lasts at least until `time`."""

    line: int
    time: int


class NamedMark(NamedTuple):
    """The log gives this moment a name."""

    name: str
    time: int


class PinLevel(NamedTuple):
    """The side pin `name`, such as "sdb", is at this level from `time` on."""

    name: str
    time: int
    high: bool


class PowerCycle(NamedTuple):
    """The supply of all chips went off and on again."""

    time: int


class LostMessages(NamedTuple):
    """The logger lost an unknown number of messages on this bus, after `time`."""

    bus: str
    time: int


Item = Entry | SpifLevel | TimeMark | NamedMark | PinLevel | PowerCycle | LostMessages


class Parser(ABC):
    """Reads one kind of log as a series of items. Its attributes describe the format."""

    format: str
    empty_message = (
        "the table holds no I2C message; export the I2C analyzer's table, or the raw digital channels"
    )
    # Ticks per second, or None if the log has no times. Ticks are then sample numbers if `counts_samples` is
    # set, and line numbers otherwise.
    tick_rate: Fraction | None = NANOSECONDS
    counts_samples = False
    is_dated = False  # whether times are dates; they are then shown relative to the first
    exact = False
    stated_buses: frozenset[str] = frozenset()  # the kinds of bus on which it says that chips are
    clock_is_assumed = False  # whether the lengths of its messages rest on a default I2C clock
    address_bits: int | None = None  # the width of addresses, if the format fixes it
    usual_address_bits = 7  # the width to assume if neither the format nor the traffic shows it
    seldom_has_other_address_bits = False  # whether the other width takes a setting that few users change
    doubt: guesses.Guess | None = None  # a doubtful guess on which every finding rests

    def __init__(self, text: TextFile) -> None:
        self.text = text

    @abstractmethod
    def items(self) -> Iterator[Item]:
        """Read the log. The messages of each bus come in order."""

    def assumptions(self) -> list[str]:
        """Return sentences on what the parser had to assume. Call this after `items` has run to its end."""
        return []

    def address_bits_shown(self) -> int | None:
        """Return the width of the addresses, if the log also lists the bits that were sent."""
        return None

    def lines(self) -> Iterator[tuple[int, str]]:
        for first, data in self.text.blocks():
            yield from numbered_lines(first, data)


def plain_text(data: bytes) -> str:
    """Decode text, without the hard spaces and colour codes that copying from a page or a terminal leaves."""
    text = decoded(data).replace("\u00a0", " ")
    return _COLOUR_CODE.sub("", text) if "\x1b" in text else text


def numbered_lines(first: int, data: bytes) -> Iterator[tuple[int, str]]:
    """The lines of a block that begins with the line numbered `first`."""
    return enumerate(plain_text(data).split("\n")[:-1], first)


def untimed_entry(
    line: int, bus: str, address: int, read: bool, data: bytes, start: int, end: int, ten_bits: bool = False
) -> Entry:
    """Make an entry for a message whose bytes have no times or acknowledge bits of their own.

    The bytes of a write are placed at `start` and those of a read at `end`, so that a wait between a write
    and a read is never measured too short.
    """
    if ten_bits:
        address, data = _TEN_BIT_MARK | address >> 8, data if read else bytes([address & 0xFF]) + data
    check_message_length(line, len(data))
    times = [end if read else start] * (len(data) + 1)
    return Entry(
        line, bus, address, read, data, usual_nacks(read, len(data)), times, times, start, end,
        has_seven_bits=ten_bits,
    )  # fmt: skip


def usual_nacks(read: bool, count: int) -> bytearray:
    """Return the acknowledge bits of a successful message: all ACK, except for the last byte of a read."""
    nacks = bytearray(count + 1)
    if read and count:
        nacks[-1] = NACK
    return nacks


def check_message_length(line: int, count: int) -> None:
    if count > MAX_MESSAGE_BYTES:
        raise line_error(
            line, f"the message is longer than the limit of {MAX_MESSAGE_BYTES} bytes; check the log"
        )


def check_bus_count(line: int, count: int) -> None:
    if count > MAX_LOG_BUSES:
        raise line_error(line, f"it has more buses than the limit of {MAX_LOG_BUSES}; log only one")


def line_error(line: int, text: str) -> LedlintError:
    return LedlintError(f"line {line}: {text}")
