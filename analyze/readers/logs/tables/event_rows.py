"""Parses a table with a row for each START, address, data byte and STOP, such as Logic 2's data table."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ....models import i2c_message
from ...sources.files import quoted
from ..assembly import MessageAssembler
from ..entries import NO_STOPS, UNNAMED_BUS, Item, check_bus_count, line_error
from .cells import BOOLEANS, EXPORT_AGAIN, IN_HEXADECIMAL, boolean, byte
from .table import Row, Table

# In ASCII the byte 20h is a blank, which would be lost when the cells are stripped.
_BLANK_CELL = re.compile(r'(?<=[,;\t])(?:" "| )(?=[,;\t]|$)')


class _Notation:
    """Finds out from an analyzer's cells whether its bytes are shown as numbers or as ASCII."""

    def __init__(self) -> None:
        # Where each kind of cell first occurs.
        self._lines: dict[str, int] = {}

    def see(self, line: int, cell: str) -> None:
        if cell.startswith("\\") and len(cell) > 1:
            kind = "escape" if cell != r"\x20" else "character"
        elif len(cell) == 1:
            kind = "digit" if cell.isdigit() else "dot" if cell == "." else "character"
        else:
            kind = "number" if cell else "empty"
        self._lines.setdefault(kind, line)

    def is_text(self) -> bool:
        """Raises an error if the cells can be read in two ways."""
        lines = self._lines
        if "number" in lines:
            return False
        if "dot" in lines and "escape" not in lines:
            raise line_error(lines["dot"], f"in ASCII, '.' may be any unprintable byte; {IN_HEXADECIMAL}")
        if lines.keys() == {"digit"}:
            raise line_error(lines["digit"], f"its bytes may be decimal or ASCII; {IN_HEXADECIMAL}")
        return True


class _Analyzer(NamedTuple):
    """How one I2C analyzer's rows were written."""

    shows_stops: bool  # a filtered table may not
    is_text: bool


def _i2c_analyzers(rows: Iterable[Row]) -> dict[str, _Analyzer]:
    """Return them by name. Only an I2C analyzer has addresses with a direction."""
    kinds: dict[str, set[str]] = defaultdict(set)
    notations: dict[str, _Notation] = defaultdict(_Notation)
    for line, (_, kind, name, _, address, read, ack, data) in rows:
        name, kind = name or UNNAMED_BUS, kind.lower()
        if kind == "stop" or (kind == "address" and read):
            kinds[name].add(kind)
            check_bus_count(line, len(kinds))
        if name in kinds and (kind == "address" or (kind == "data" and ack)):
            notations[name].see(line, address if kind == "address" else data)
    return {
        name: _Analyzer("stop" in seen, notations[name].is_text())
        for name, seen in kinds.items()
        if "address" in seen
    }


class EventRows(Table):
    """The table may hold the rows of several analyzers, of any protocol."""

    def items(self) -> Iterator[Item]:
        if not self.has_column("ack"):
            raise line_error(
                self.heading.line, "the table has no column 'ack'; export it with all its columns"
            )
        rows = self.kept_rows("time", "kind", "name", "duration", "address", "read", "ack", "data", needed=2)
        analyzers = _i2c_analyzers(rows)
        buses = {name: MessageAssembler(name, each.shows_stops) for name, each in analyzers.items()}
        self._shows_stops = all(each.shows_stops for each in analyzers.values())
        for line, (time, kind, name, duration, address, read, ack, data) in rows:
            name, kind = name or UNNAMED_BUS, kind.lower()
            if not (bus := buses.get(name)):
                continue
            first = self.time(line, time)
            last = first + max(self.time(line, duration or "0"), 0)
            if kind == "start":
                yield from bus.start(first)
            elif kind == "stop":
                yield from bus.close(i2c_message.STOP, first)
            elif kind == "address":
                target = byte(line, address, analyzers[name].is_text)
                yield from bus.address(line, target, boolean(line, read, BOOLEANS), first, last)
                bus.acknowledge(boolean(line, ack or "false", BOOLEANS))
            elif kind != "data":
                raise line_error(line, f"{quoted(kind)} is not start, address, data or stop; {EXPORT_AGAIN}")
            elif bus.open:
                bus.byte(line, byte(line, data, analyzers[name].is_text), first, last)
                bus.acknowledge(boolean(line, ack or "false", BOOLEANS))
            elif ack and bus.has_seen_address:
                raise line_error(line, "the data follows no address; export the table with all its rows")
        for bus in buses.values():
            yield from bus.finish()

    def assumptions(self) -> list[str]:
        return [] if self._shows_stops else [NO_STOPS]

    def lines(self) -> Iterator[tuple[int, str]]:
        for number, line in super().lines():
            # Where a blank follows every separator, it is no byte.
            is_plain = " " in line and not re.search(r"[,;\t] [^,;\t]", line)
            yield number, _BLANK_CELL.sub(r"\\x20", line) if is_plain else line
