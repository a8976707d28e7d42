"""Parses a table with a row for each data byte, and for each address that was not acknowledged."""

import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from ....models import guesses
from ..assembly import MessageAssembler
from ..entries import NO_STOPS, UNNAMED_BUS, Item
from ..spool import Spool
from .cells import ACKS, DIRECTIONS, boolean, byte, is_character, number
from .table import Table

# An address byte lies between the data of two messages, so that step is at least twice the usual one.
_BYTES_BETWEEN_MESSAGES = 1.9
# Noise leaves rows that are far closer together than bytes. Up to this share of the steps may be such.
_SHARE_OF_NOISE = 1 / 32
# Noise on SCL alone reads as an address of all ones or all zeros, with 7 or 8 bits.
_ADDRESSES_OF_NOISE = (0x00, 0x7F, 0xFF)
# Steps are counted in classes, each 1% longer than the one before, so that a long log needs no more memory.
_CLASS_RATIO = 1.01


class _Row(NamedTuple):
    """One row of the table."""

    line: int
    time: int
    packet: str
    address: str
    read: bool
    data: str
    acked: bool


class _Pace:
    """Collects the times between neighbouring data bytes, to find how long a byte takes."""

    def __init__(self) -> None:
        # The steps that could lie within a message are counted apart, so that they weigh even if they are
        # few.
        self._within: Counter[int] = Counter()
        self._between: Counter[int] = Counter()

    def see(self, before: _Row, row: _Row) -> None:
        is_noise = number(row.address) in _ADDRESSES_OF_NOISE or number(before.address) in _ADDRESSES_OF_NOISE
        if before.data and row.data and row.time > before.time and not is_noise:
            steps = self._within if _continues_message(before, row, math.inf) else self._between
            steps[int(math.log(row.time - before.time, _CLASS_RATIO))] += 1

    def longest_step(self) -> float:
        """Return the longest time between two bytes of one message."""
        return _BYTES_BETWEEN_MESSAGES * min(_shortest_usual(self._within), _shortest_usual(self._between))


def _shortest_usual(steps: Counter[int]) -> float:
    left = steps.total() * _SHARE_OF_NOISE
    for step_class, count in sorted(steps.items()):
        left -= count
        if left < 0:
            return _CLASS_RATIO**step_class
    return math.inf


class ByteRows(Table):
    """Rows with one Packet ID are one message. If all IDs are alike, only the pauses part the messages."""

    def items(self) -> Iterator[Item]:
        rows: Spool[_Row] = Spool()
        pace, is_text, packets = _Pace(), True, set[str]()
        before: _Row | None = None
        for row in self._rows():
            rows.append(row, 1 + len(row.packet + row.address + row.data) // 64)
            is_text = is_text and is_character(row.address)
            if row.data and row.packet and len(packets) < 2:
                packets.add(row.packet)
            if before and len(packets) < 2:
                pace.see(before, row)
            before = row
        longest_step = pace.longest_step() if len(packets) < 2 else math.inf

        bus, before = MessageAssembler(UNNAMED_BUS, shows_stops=False), None
        for row in rows:
            if not (before and _continues_message(before, row, longest_step)):
                address = byte(row.line, row.address, is_text)
                yield from bus.address(row.line, address, row.read, row.time, row.time)
            if before and not self.doubt and row.time - before.time > longest_step:
                self.doubt = guesses.doubtful(
                    guesses.LOG_FORMAT,
                    "each pause in the log parts two messages",
                    "the export does not show START or STOP",
                )
            if row.data:
                bus.byte(row.line, byte(row.line, row.data, is_text), row.time, row.time)
            bus.acknowledge(row.acked)
            before = row
        yield from bus.finish()

    def assumptions(self) -> list[str]:
        if not self.doubt:
            return [NO_STOPS]
        return [
            NO_STOPS,
            "Its Packet IDs are all alike, so messages are told apart by the pauses between them. "
            "Logic 2's data table leaves no such doubt.",
        ]

    def _rows(self) -> Iterator[_Row]:
        rows = self.rows("time", "packet", "address", "data", "read", "ack", needed=6)
        for line, (time, packet, address, data, direction, ack) in rows:
            read = boolean(line, direction, DIRECTIONS)
            yield _Row(line, self.time(line, time), packet, address, read, data, boolean(line, ack, ACKS))


def _continues_message(before: _Row, row: _Row, longest_step: float) -> bool:
    """Whether `row` belongs to the same message as the row before it."""
    if not row.data or (row.address, row.read) != (before.address, before.read):
        return False
    if not before.data:
        # A master may keep writing after its address got a NACK, but then no data byte gets an ACK.
        return before.acked or (not row.acked and not row.read)
    if row.read and not before.acked:
        return False
    return row.packet == before.packet and row.time - before.time <= longest_step
