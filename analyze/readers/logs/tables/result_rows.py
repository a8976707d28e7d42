"""Parses Logic 1's list of decoded results, with rows such as `Setup Write to [0xA0] + ACK`."""

import re
from collections.abc import Iterator

from ...sources.files import quoted
from ..assembly import MessageAssembler
from ..entries import NO_STOPS, UNNAMED_BUS, Item, check_bus_count, line_error
from .cells import ACKS, DIRECTIONS, EXPORT_AGAIN, byte, is_character
from .table import SEPARATORS, Table, cells_of

_SETUP = re.compile(
    r"Setup (Write|Read) to \[(.+)\] ?\+ ?(ACK|NAK|Missing ACK/NAK)", re.IGNORECASE | re.ASCII
)
_RESULT = re.compile(r"(.+?) ?\+ ?(ACK|NAK|Missing ACK/NAK)", re.IGNORECASE | re.ASCII)


def separator_of_results(lines: list[str]) -> str | None:
    """Return the separator of the cells, if these lines hold such results."""
    for line in filter(_SETUP.search, lines):
        for separator in reversed(SEPARATORS):
            if len(cells := cells_of(line, separator)) > 2 and _SETUP.fullmatch(cells[2]):
                return separator
    return None


class ResultRows(Table):
    """The list may hold several analyzers, of any protocol."""

    def items(self) -> Iterator[Item]:
        rows = self.kept_rows("time", "name", "result", needed=3)
        buses: dict[str, MessageAssembler] = {}
        is_text = True
        for line, (_, name, result) in rows:
            if setup := _SETUP.fullmatch(result):
                is_text = is_text and is_character(setup[2])
                if name not in buses:
                    buses[name] = MessageAssembler(name or UNNAMED_BUS, shows_stops=False)
                    check_bus_count(line, len(buses))

        for line, (cell, name, result) in rows:
            if not (bus := buses.get(name)):
                continue
            time = self.time(line, cell)
            if setup := _SETUP.fullmatch(result):
                address = byte(line, setup[2], is_text)
                yield from bus.address(line, address, DIRECTIONS[setup[1].lower()], time, time)
                bus.acknowledge(ACKS[setup[3].lower()])
            elif data := _RESULT.fullmatch(result):
                value = byte(line, data[1], is_text)
                if bus.open:
                    bus.byte(line, value, time, time)
                    bus.acknowledge(ACKS[data[2].lower()])
            else:
                raise line_error(line, f"{quoted(result)} is no result of the I2C analyzer; {EXPORT_AGAIN}")
        for bus in buses.values():
            yield from bus.finish()

    def assumptions(self) -> list[str]:
        return [NO_STOPS]
