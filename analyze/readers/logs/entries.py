"""What the parser of each kind of log gives. Times are in the parser's ticks, counted from anywhere."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import NamedTuple

from ...errors import LedlintError
from ...models import i2c_message
from ..sources.files import decoded
from ..sources.limits import MAX_LOG_BUSES, MAX_MESSAGE_BYTES
from ..sources.text import TextFile

NANOSECONDS = Fraction(10**9)
ACK, NACK = 0, 1
UNNAMED_BUS = "I2C"
# The first byte of a 10-bit address is 11110xx and the direction.
_TEN_BIT_MARK = 0x78

NO_STOPS = "The log does not show STOP, so each message is taken to end with one."
NO_ACKNOWLEDGES = "The log does not show acknowledges, so each byte is taken as acknowledged."


@dataclass(slots=True)
class Entry:
    """An I2C message. `nacks`, `firsts` and `lasts` have an item for the address, then one for each byte."""

    line: int
    bus: str
    address: int  # as it is written, with 7 or 8 bits
    read: bool
    data: bytes | bytearray
    nacks: bytes | bytearray
    firsts: Sequence[int]  # when each byte began
    lasts: Sequence[int]
    start: int
    end: int
    ending: int = i2c_message.STOP
    has_seven_bits: bool = False  # whatever the other addresses of the log have
    missed: int = 0  # further bytes, which the log leaves out


class Level(NamedTuple):
    """The SemPulse line is at this level from now on."""

    line: int
    time: int
    high: bool


class Rest(NamedTuple):
    """The log lasts at least until now."""

    line: int
    time: int


class Loss(NamedTuple):
    """Messages are missing here."""


Item = Entry | Level | Rest | Loss


class Parser(ABC):
    format: str
    if_empty = "the table holds no I2C message; export that of the I2C analyzer, or the raw digital channels"
    # Ticks a second. Without, ticks are line numbers or, with `counts_samples`, sample numbers.
    tick_rate: Fraction | None = NANOSECONDS
    counts_samples = False
    is_dated = False  # whether times are dates, which count from the first
    exact = False
    # The bits of its addresses if the format fixes them, and else what to take if the traffic does not tell.
    address_bits: int | None = None
    usual_address_bits = 7
    doubt: str | None = None  # an assumption on which every finding rests

    def __init__(self, text: TextFile) -> None:
        self.text = text

    @abstractmethod
    def items(self) -> Iterator[Item]:
        """One pass. Each bus has its messages in order."""

    def assumptions(self) -> list[str]:
        """Known after a pass."""
        return []

    def lines(self) -> Iterator[tuple[int, str]]:
        for first, data in self.text.blocks():
            yield from enumerate(decoded(data)[:-1].replace("\u00a0", " ").split("\n"), first)


def whole_entry(
    line: int, bus: str, address: int, read: bool, data: bytes, start: int, end: int, ten_bits: bool = False
) -> Entry:
    """A message whose bytes have no times of their own, all acknowledged as they should be.

    A write is put at the start and a read at the end, so that no wait between the two is measured too short.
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
    """A master does not acknowledge the last byte that it reads."""
    nacks = bytearray(count + 1)
    if read and count:
        nacks[-1] = NACK
    return nacks


def check_message_length(line: int, count: int) -> None:
    if count > MAX_MESSAGE_BYTES:
        raise trouble(
            line, f"the message is longer than the limit of {MAX_MESSAGE_BYTES} bytes; check the log"
        )


def check_bus_count(line: int, count: int) -> None:
    if count > MAX_LOG_BUSES:
        raise trouble(line, f"it has more buses than the limit of {MAX_LOG_BUSES}; log only one")


def trouble(line: int, text: str) -> LedlintError:
    return LedlintError(f"line {line}: {text}")
