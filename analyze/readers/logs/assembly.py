"""Assembles I2C messages from logs that have a row for each byte or bus condition."""

from collections.abc import Iterator

from ...models import i2c_message
from .entries import ACK, NACK, Entry, check_message_length, usual_nacks


class MessageAssembler:
    """Builds the messages of one bus from its STARTs, addresses, bytes, acknowledges and STOPs.

    The assembler is either between messages, or has one message `open`. `address` opens a message, and `byte`
    and `acknowledge` add to it. The next `start`, `address`, `close` or `finish` ends the message and yields
    it.

    If the log shows STOPs, a message that has none ended with a repeated START. If the log never shows them,
    every message is assumed to end with a STOP.
    """

    def __init__(self, bus: str, shows_stops: bool, shows_acks: bool = True) -> None:
        self.open: Entry | None = None
        self.has_seen_address = False
        self._bus = bus
        self._shows_stops, self._shows_acks = shows_stops, shows_acks
        self._default_ending = i2c_message.REPEATED_START if shows_stops else i2c_message.STOP
        self._start: int | None = None
        self._data, self._nacks = bytearray(), bytearray()
        self._firsts: list[int] = []
        self._lasts: list[int] = []

    def start(self, time: int, ending: int | None = None) -> Iterator[Entry]:
        yield from self.close(self._default_ending if ending is None else ending, time)
        self._start = time

    def address(self, line: int, address: int, read: bool, first: int, last: int) -> Iterator[Entry]:
        yield from self.close(self._default_ending)
        start, self._start = first if self._start is None else self._start, None
        self.has_seen_address = True
        self._data, self._nacks, self._firsts, self._lasts = bytearray(), bytearray([ACK]), [first], [last]
        self.open = Entry(
            line, self._bus, address, read, self._data, self._nacks, self._firsts, self._lasts, start, last
        )

    def byte(self, line: int, value: int, first: int, last: int) -> None:
        assert self.open
        check_message_length(line, len(self._data) + 1)
        self._data.append(value)
        self._nacks.append(ACK)
        self._firsts.append(first)
        self._lasts.append(last)
        self.open.end = last

    def acknowledge(self, acked: bool, time: int | None = None) -> None:
        """Record the acknowledge bit of the latest byte, which may be the address."""
        assert self.open
        self._nacks[-1] = ACK if acked else NACK
        if time is not None:
            self._lasts[-1] = self.open.end = time

    def close(self, ending: int, time: int | None = None) -> Iterator[Entry]:
        entry, self.open = self.open, None
        if entry:
            entry.ending = ending
            if time is not None:
                # A decoder may give a byte the duration of the one before, so that it seems to end after the
                # STOP.
                entry.end = max(time, self._firsts[-1])
                self._lasts[-1] = min(self._lasts[-1], entry.end)
            if not self._shows_acks:
                entry.nacks = usual_nacks(entry.read, len(entry.data))
            yield entry

    def finish(self) -> Iterator[Entry]:
        """End the open message, if any, at the end of the log."""
        return self.close(i2c_message.END_OF_CAPTURE if self._shows_stops else i2c_message.STOP)
