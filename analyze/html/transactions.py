"""Chooses the transactions that the page lists. Those around the findings come first."""

from array import array
from bisect import bisect_left
from collections.abc import Sequence
from copy import copy
from functools import cache
from typing import Any, NamedTuple

from ..buses.board.join import BoardJoin
from ..commands.leds.labels import label, leds_in
from ..models import Chip, ChipAccess, i2c_message
from ..output.style import printable
from ..output.traffic import event_lines
from .tables import Table, packed, size_of, spacing

# A row takes at least this much of the page, and a little over a byte for each of its data bytes.
_LEAST_ROW_BYTES = 60
_MOST_ROW_CHARACTERS = 2000
# The log grows to this share of its room before the least important transactions are dropped.
_OVERFILL = 1.25
# A finding gets this many rows on each side for each row from the start of the capture.
_FINDING_WEIGHT = 4


class Transaction(NamedTuple):
    """An access or a message. `place` counts those of its bus, and `span` is that of its whole message."""

    place: int
    span: tuple[int, int]
    starts: Sequence[int]
    event: ChipAccess | i2c_message.Message


class TransactionLog:
    """Keeps as many of one bus's transactions as may fit in `room` bytes.

    `faults` are the samples of the findings. A transaction is kept without the edges that it was decoded
    from.
    """

    def __init__(self, faults: Sequence[int], room: int) -> None:
        self.count = 0
        self._kept: list[Transaction] = []
        self._faults_ahead = sorted(set(faults), reverse=True)
        self._fault_places: list[int] = []
        self._room, self._size = room, 0

    def add_access(self, access: ChipAccess) -> None:
        span, starts, access = (access.source.start, access.source.end), access.starts(), copy(access)
        del access.source
        self._add(Transaction(self.count, span, array("q", starts), access))

    def add_message(self, message: i2c_message.Message) -> None:
        span = message.start, message.end
        bare = i2c_message.Message(*span, message.ending, message.octets, message.nacks)
        self._add(Transaction(self.count, span, [message.start], bare))

    def by_importance(self) -> list[Transaction]:
        """The nearer to a finding or to the start, the earlier. A finding that is to come is at the end."""
        places = [*self._fault_places, *([self.count] if self._faults_ahead else [])]

        def distance(transaction: Transaction) -> int:
            index = bisect_left(places, transaction.place)
            to_faults = (abs(place - transaction.place) for place in places[max(index - 1, 0) : index + 1])
            return min([(transaction.place + 1) * _FINDING_WEIGHT, *to_faults])

        return sorted(self._kept, key=distance)

    def _add(self, transaction: Transaction) -> None:
        while self._faults_ahead and self._faults_ahead[-1] <= transaction.span[1]:
            self._faults_ahead.pop()
            self._fault_places.append(self.count)
        self.count += 1
        self._kept.append(transaction)
        self._size += _least_size(transaction)
        if self._size > _OVERFILL * self._room:
            candidates, self._kept, self._size = self.by_importance(), [], 0
            for each in candidates:
                if self._size > self._room:
                    break
                self._kept.append(each)
                self._size += _least_size(each)


def _least_size(transaction: Transaction) -> int:
    return _LEAST_ROW_BYTES + len(transaction.event.data)


class RowWriter:
    """Turns the transactions of one bus into rows, as transactions.js reads them.

    `place` tells the bus from others, and `faults` has the sample and the number of each of its findings.
    """

    def __init__(
        self, place: str, faults: Sequence[tuple[int, int]], join: BoardJoin | None, shared: Table
    ) -> None:
        self._place, self._faults, self._join, self._shared = place, sorted(faults), join, shared
        self._registers: dict[object, int] = {}
        self._sender = cache(self._sender_index)

    def rows(self, log: TransactionLog, chips: list[Chip], room: int) -> tuple[list[list[Any]], bool]:
        """Returns the rows that fit, in time order, and whether they are all.

        A row's last item says whether transactions are left out before it.
        """
        rows: dict[int, list[Any] | None] = {}
        addresses, size = {chip.address for chip in chips}, -self._shared.size
        for transaction in log.by_importance():
            if size + self._shared.size > room:
                break
            event = transaction.event
            if isinstance(event, ChipAccess):
                is_listed = event.chip in chips
            else:
                is_listed = event.address not in addresses or was_refused(event)
            rows[transaction.place] = row = self._row(transaction) if is_listed else None
            size += size_of(row) + 2 if row else 0
        listed, follows_gap = [], False
        for place, row in sorted(rows.items()):
            follows_gap = follows_gap or (place > 0 and place - 1 not in rows)
            if row:
                listed.append([*row, int(follows_gap)])
                follows_gap = False
        return listed, len(rows) == log.count

    def _row(self, transaction: Transaction) -> list[Any]:
        _, (start, end), starts, event = transaction
        faults = self._faults[bisect_left(self._faults, (start,)) : bisect_left(self._faults, (end + 1,))]
        lines = [line[:_MOST_ROW_CHARACTERS] for line in event_lines(event, self._join)]
        if isinstance(event, ChipAccess):
            sender, is_lost = self._sender(event.chip.label(), event.chip.address), bool(event.ignored)
            times = self._shared.index(spacing(starts))
            data = [int(event.op == "read"), packed(event.data), self._registers_index(event), times]
        else:
            sender, is_lost, data = self._sender("I2C", event.address), was_refused(event), None
        return [int(starts[0]), sender, lines, data, int(is_lost), [number for _, number in faults]]

    def _sender_index(self, name: str, address: int | None) -> int:
        return self._shared.index({"name": name + self._place, "address": address})

    def _registers_index(self, access: ChipAccess) -> int:
        key = access.chip, access.page, access.register, len(access.data), access.context
        if key not in self._registers:
            registers = [self._shared.index(self._register(access, each)) for each in range(len(access.data))]
            self._registers[key] = self._shared.index(registers)
        return self._registers[key]

    def _register(self, access: ChipAccess, index: int) -> list[Any]:
        """A register's number and name, its outputs, and the names and labels of their LEDs."""
        chip, register = access.chip, access.register_at(index)
        outputs = [] if register is None else chip.view.outputs_in(access.page, register, None)
        leds = leds_in(self._join, chip, access.page, register) if self._join else []
        names = [printable(each.led.name) for each in leds]
        return [
            register,
            access.describe(index)[0],
            outputs,
            names,
            [printable(label(each)) for each in leds],
        ]


def was_refused(message: i2c_message.Message) -> bool:
    """Whether its address, or a byte that it wrote, was not acknowledged."""
    return not message.acked() or (not message.read and 1 in message.nacks)
