"""Parses a table with a row for each message, such as a Tektronix oscilloscope's or Kingst's."""

import re
from collections.abc import Iterator

from ...sources.files import quoted
from ..entries import NACK, NO_ACKNOWLEDGES, NO_STOPS, UNNAMED_BUS, Item, line_error, untimed_entry
from .cells import DIRECTIONS, IN_HEXADECIMAL, boolean, checked_byte
from .table import Table

# Without a column for the direction, a letter follows the address. A 10-bit address has three digits.
_ADDRESS_AND_DIRECTION = re.compile(r"(\S+?) ?: ?([RW])", re.IGNORECASE)
_TEN_BIT_ADDRESS = re.compile(r"[0-3][0-9a-f]{2}h", re.IGNORECASE)
# An error's numbers count the bytes on the wire from 1. An error without a number is about the address.
_ERROR = re.compile(r"(Nak|Ack): ?(?:\(([0-9]{1,5}(?:[, ]+[0-9]{1,5})*)\))?[a-z ]*", re.IGNORECASE)


class MessageRows(Table):
    """A row gives one time for its message. NACKs are shown only if a column lists them as errors."""

    def items(self) -> Iterator[Item]:
        rows = self.rows("time", "address", "data", "read", "error", needed=3)
        for line, (cell, address, data, direction, error) in rows:
            time = self.time(line, cell)
            target, read, ten_bits = self._target(line, address, direction)
            values = bytes(checked_byte(line, word, self.layout.number(word)) for word in data.split())
            entry = untimed_entry(line, UNNAMED_BUS, target, read, values, time, time, ten_bits)
            refused = _refused(line, error)
            entry.nacks = bytes(
                NACK if place in refused else nack for place, nack in enumerate(entry.nacks, 1)
            )
            yield entry

    def assumptions(self) -> list[str]:
        return [NO_STOPS] if self.has_column("error") else [NO_STOPS, NO_ACKNOWLEDGES]

    def _target(self, line: int, cell: str, direction: str) -> tuple[int, bool, bool]:
        """Return the address, whether it is read, and whether it has ten bits."""
        if self.has_column("read"):
            read = boolean(line, direction, DIRECTIONS)
        elif match := _ADDRESS_AND_DIRECTION.fullmatch(cell):
            cell, read = match[1], match[2].upper() == "R"
        else:
            raise line_error(line, f"{quoted(cell)} is not an address such as A0h:W; {IN_HEXADECIMAL}")
        if _TEN_BIT_ADDRESS.fullmatch(cell):
            return int(cell[:-1], 16), read, True
        # A table of characters would show an address as one, and its digits would pass for decimal bytes.
        return checked_byte(line, cell, self.layout.number(cell) if len(cell) > 1 else None), read, False


def _refused(line: int, errors: str) -> set[int]:
    """Return the positions, counted from 1, of the bytes that were not acknowledged."""
    places = set()
    for error in filter(None, map(str.strip, errors.split(";"))):
        match = _ERROR.fullmatch(error)
        if not match:
            raise line_error(
                line, f"the error {quoted(error)} is not known; remove the row, or save the waveform"
            )
        if match[1].lower() == "nak":
            places |= set(map(int, re.findall("[0-9]+", match[2] or "1")))
    return places
