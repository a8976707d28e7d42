"""Parses the output of Saleae's I2C analyzer: Logic 2's data table, its export, and Logic 1's results."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property, lru_cache
from itertools import pairwise
from typing import NamedTuple

from ...models import guesses, i2c_message
from ..sources.files import quoted
from ..sources.text import TextFile
from .assembly import MessageAssembler
from .entries import NO_STOPS, UNNAMED_BUS, Item, Parser, check_bus_count, line_error
from .table import EXPORT_AGAIN, SEPARATORS, Heading, Table, cells_of

_TIME = r"time(?:[\[(]s[\])])?"
_ACKS = {"ack": True, "nak": False, "nack": False, "missing ack/nak": False}
_DIRECTIONS = {"write": False, "read": True}
_BOOLEANS = {"true": True, "false": False, "1": True, "0": False}
_SETUP = re.compile(r"Setup (Write|Read) to \[(.+)\] ?\+ ?(ACK|NAK|Missing ACK/NAK)", re.IGNORECASE)
_RESULT = re.compile(r"(.+?) ?\+ ?(ACK|NAK|Missing ACK/NAK)", re.IGNORECASE)

_HEX = re.compile(r"0x([0-9a-f]{1,16})|.*\(0x([0-9a-f]{2})\)", re.IGNORECASE)
_BINARY = re.compile(r"0b([01 ]{1,24})")
_DECIMAL = re.compile(r"'([0-9]{1,3})'|([0-9]{1,3})")
_ESCAPE = re.compile(r"\\x([0-9a-f]{2})", re.IGNORECASE)
_CHARACTERS = {"' '": 0x20, "COMMA": 0x2C, r"\0": 0, r"\t": 9, r"\n": 10, r"\r": 13}
# An address byte lies between the data of two messages, so that step is at least twice the usual one.
_BYTES_BETWEEN_MESSAGES = 1.9


def saleae_parser(text: TextFile, lines: list[str]) -> Parser | None:
    if heading := Heading.find(lines, "starttime", "type", "address", "read"):
        return DataTable(text, heading)
    if heading := Heading.find(lines, "packetid", _TIME, "address", "data", "read/write", "ack/nac?k"):
        return AnalyzerExport(text, heading)
    if heading := Heading.find(lines, "analyzername", _TIME, "decodedprotocolresult"):
        return Logic1Results(text, heading)
    for line in filter(_SETUP.search, lines):
        for separator in reversed(SEPARATORS):
            if len(cells := cells_of(line, separator)) > 2 and _SETUP.fullmatch(cells[2]):
                return Logic1Results(
                    text, Heading(0, separator, ["time", "analyzername", "decodedprotocolresult"])
                )
    return None


def _byte(line: int, cell: str, is_text: bool) -> int:
    value = _number(cell, is_text)
    if value is None or value > 0xFF:
        raise line_error(line, f"{quoted(cell)} is not a byte; export the table in hexadecimal")
    return value


@lru_cache(maxsize=1024)
def _number(cell: str, is_text: bool) -> int | None:
    """Parse a byte in whichever radix the user chose, or return None.

    In a table of characters (`is_text`), the cell 4 means 34h, and the number four is written '4'.
    """
    value = _CHARACTERS.get(cell)
    if match := _HEX.fullmatch(cell) or _ESCAPE.fullmatch(cell):
        value = int(match[match.lastindex or 1], 16)
    elif is_text and len(cell) == 1 and cell.isascii():
        value = ord(cell)
    elif match := _DECIMAL.fullmatch(cell):
        value = int(match[1] or match[2])
    elif match := _BINARY.fullmatch(cell):
        value = int(match[1].replace(" ", ""), 2)
    return value


def _boolean(line: int, cell: str, words: dict[str, bool]) -> bool:
    if cell.lower() not in words:
        first, second = list(words)[:2]
        raise line_error(line, f"{quoted(cell)} is neither {first} nor {second}; {EXPORT_AGAIN}")
    return words[cell.lower()]


def _is_character(address: str) -> bool:
    """Whether an address is shown as text. In any radix, it has several characters and no quotes."""
    return not re.fullmatch(r"[0-9][0-9a-fx ]+", address, re.IGNORECASE)


class DataTable(Table):
    """Parses Logic 2's data table, which may hold the rows of several analyzers, of any protocol."""

    format = "Saleae Logic 2 data table"

    def items(self) -> Iterator[Item]:
        buses: dict[str, MessageAssembler] = {}
        for line, (time, kind, name, duration, address, read, ack, data) in self._rows():
            name, kind = name or UNNAMED_BUS, kind.lower()
            if name not in self._analyzers:
                continue
            bus = buses.get(name) or buses.setdefault(name, MessageAssembler(name, self._analyzers[name]))
            first = self.time(line, time)
            last = first + max(self.time(line, duration or "0"), 0)
            if kind == "start":
                yield from bus.start(first)
            elif kind == "stop":
                yield from bus.close(i2c_message.STOP, first)
            elif kind == "address":
                yield from bus.address(
                    line, _byte(line, address, False), _boolean(line, read, _BOOLEANS), first, last
                )
                bus.acknowledge(_boolean(line, ack or "false", _BOOLEANS))
            elif kind != "data":
                raise line_error(line, f"{quoted(kind)} is not start, address, data or stop; {EXPORT_AGAIN}")
            elif bus.open:
                bus.byte(line, _byte(line, data, False), first, last)
                bus.acknowledge(_boolean(line, ack or "false", _BOOLEANS))
            elif ack and bus.has_seen_address:
                raise line_error(line, "the data follows no address; export the table with all its rows")
        for bus in buses.values():
            yield from bus.finish()

    def assumptions(self) -> list[str]:
        return [] if all(self._analyzers.values()) else [NO_STOPS]

    @cached_property
    def _analyzers(self) -> dict[str, bool]:
        """The names of the I2C analyzers, and whether each shows STOPs. A filtered table may not."""
        kinds = defaultdict(set)
        for line, (_, kind, name, _, _, read, _, _) in self._rows():
            if kind.lower() == "stop" or (kind.lower() == "address" and read):
                kinds[name or UNNAMED_BUS].add(kind.lower())
                check_bus_count(line, len(kinds))
        return {name: "stop" in seen for name, seen in kinds.items() if "address" in seen}

    def _rows(self) -> Iterator[tuple[int, Sequence[str]]]:
        if self.heading.column("ack") is None:
            raise line_error(
                self.heading.line, "the table has no column 'ack'; export it with all its columns"
            )
        return self.rows("starttime", "type", "name", "duration", "address", "read", "ack", "data", needed=2)


class _Row(NamedTuple):
    """One row of the analyzer's export."""

    line: int
    time: int
    packet: str
    address: str
    read: bool
    data: str
    acked: bool


class _ExportStyle(NamedTuple):
    """How an analyzer's export was written."""

    is_text: bool  # whether bytes are shown as characters
    # The longest time between two bytes of one message, or None if pauses are not used to split messages.
    longest_step: float | None


class AnalyzerExport(Table):
    """Parses the analyzer's export: a row for each data byte, and for each unacknowledged address."""

    format = "Saleae I2C export"

    def items(self) -> Iterator[Item]:
        is_text, longest_step = self._style
        bus = MessageAssembler(UNNAMED_BUS, shows_stops=False)
        before: _Row | None = None
        for row in self._rows():
            if not (before and _continues_message(before, row, longest_step)):
                address = _byte(row.line, row.address, is_text)
                yield from bus.address(row.line, address, row.read, row.time, row.time)
            if row.data:
                bus.byte(row.line, _byte(row.line, row.data, is_text), row.time, row.time)
            bus.acknowledge(row.acked)
            before = row
        yield from bus.finish()

    def assumptions(self) -> list[str]:
        if self._style.longest_step is None:
            return [NO_STOPS]
        return [
            NO_STOPS,
            "Its Packet IDs are all alike, so messages are told apart by the pauses between them. "
            "Logic 2's data table leaves no such doubt.",
        ]

    @cached_property
    def _style(self) -> _ExportStyle:
        """If all rows have the same Packet ID, only the pauses show where a message ends."""
        is_text = all(_is_character(row.address) for row in self._rows())
        shortest = None
        for before, row in pairwise(each for each in self._rows() if each.data):
            if row.packet != before.packet:
                return _ExportStyle(is_text, None)
            if row.time > before.time:
                shortest = min(row.time - before.time, shortest or row.time - before.time)
        if shortest is None:
            return _ExportStyle(is_text, None)
        longest = _BYTES_BETWEEN_MESSAGES * shortest
        if not any(row.time - before.time > longest for before, row in pairwise(self._rows())):
            return _ExportStyle(is_text, None)
        self.doubt = guesses.doubtful(
            guesses.LOG_FORMAT,
            "each pause in the log parts two messages",
            "the export does not show START or STOP",
        )
        return _ExportStyle(is_text, longest)

    def _rows(self) -> Iterator[_Row]:
        titles = (_TIME, "packetid", "address", "data", "read/write", "ack/nac?k")
        for line, (time, packet, address, data, direction, ack) in self.rows(*titles, needed=len(titles)):
            read = _boolean(line, direction, _DIRECTIONS)
            yield _Row(line, self.time(line, time), packet, address, read, data, _boolean(line, ack, _ACKS))


def _continues_message(before: _Row, row: _Row, longest_step: float | None) -> bool:
    """Whether `row` belongs to the same message as the row before it."""
    if not row.data or (row.address, row.read) != (before.address, before.read):
        return False
    if not before.data:
        # A master may keep writing after its address got a NACK, but then no data byte gets an ACK.
        return before.acked or (not row.acked and not row.read)
    if row.read and not before.acked:
        return False
    return row.packet == before.packet and (longest_step is None or row.time - before.time <= longest_step)


class _ResultsStyle(NamedTuple):
    """How a list of Logic 1's results was written."""

    analyzers: list[str]  # the names of the I2C analyzers
    is_text: bool  # whether bytes are shown as characters


class Logic1Results(Table):
    """Parses Logic 1's list of decoded results, which may hold several analyzers, of any protocol."""

    format = "Saleae Logic 1 results"

    def items(self) -> Iterator[Item]:
        names, is_text = self._style
        buses = {name: MessageAssembler(name or UNNAMED_BUS, shows_stops=False) for name in names}
        for line, (cell, name, result) in self._rows():
            if not (bus := buses.get(name)):
                continue
            time = self.time(line, cell)
            if setup := _SETUP.fullmatch(result):
                address = _byte(line, setup[2], is_text)
                yield from bus.address(line, address, _DIRECTIONS[setup[1].lower()], time, time)
                bus.acknowledge(_ACKS[setup[3].lower()])
            elif data := _RESULT.fullmatch(result):
                value = _byte(line, data[1], is_text)
                if bus.open:
                    bus.byte(line, value, time, time)
                    bus.acknowledge(_ACKS[data[2].lower()])
            else:
                raise line_error(line, f"{quoted(result)} is no result of the I2C analyzer; {EXPORT_AGAIN}")
        for bus in buses.values():
            yield from bus.finish()

    def assumptions(self) -> list[str]:
        return [NO_STOPS]

    @cached_property
    def _style(self) -> _ResultsStyle:
        names: dict[str, None] = {}
        is_text = True
        for line, (_, name, result) in self._rows():
            if setup := _SETUP.fullmatch(result):
                names[name], is_text = None, is_text and _is_character(setup[2])
                check_bus_count(line, len(names))
        return _ResultsStyle(list(names), is_text)

    def _rows(self) -> Iterator[tuple[int, Sequence[str]]]:
        return self.rows(_TIME, "analyzername", "decodedprotocolresult", needed=3)
