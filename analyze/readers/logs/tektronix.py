"""The bus table of a Tektronix oscilloscope: a row for each message."""

import re
from collections.abc import Iterator

from ..sources.files import quoted
from ..sources.text import TextFile
from .entries import NACK, NO_ACKNOWLEDGES, NO_STOPS, UNNAMED_BUS, Item, Parser, line_error, untimed_entry
from .table import Heading, Table

_CURE = "save the table again, with the bus shown in hexadecimal"
_ADDRESS = re.compile(r"([0-3]?[0-9a-f]{2})h ?: ?([RW])", re.IGNORECASE)
_BYTE = re.compile(r"([0-9a-f]{2})h", re.IGNORECASE)
# An error's numbers count the bytes on the wire from 1. An error without a number is about the address.
_ERROR = re.compile(r"(Nak|Ack): ?(?:\(([0-9]{1,5}(?:[, ]+[0-9]{1,5})*)\))?[a-z ]*", re.IGNORECASE)


def tektronix_parser(text: TextFile, lines: list[str]) -> Parser | None:
    heading = Heading.find(lines, "starttime", "index", "address", "data")
    return BusTable(text, heading) if heading else None


class BusTable(Table):
    """Parses a Tektronix bus table. It gives one time for each message, and lists NACKs as errors."""

    format = "Tektronix bus table"
    usual_address_bits = 8

    def items(self) -> Iterator[Item]:
        for line, (cell, address, data, error) in self.rows(
            "starttime", "address", "data", "error", needed=3
        ):
            time, target = self.time(line, cell), _ADDRESS.fullmatch(address)
            if not target:
                raise line_error(line, f"{quoted(address)} is not an address such as A0h:W; {_CURE}")
            values = bytes(_byte(line, word) for word in data.split())
            read, ten_bits = target[2].upper() == "R", len(target[1]) > 2
            entry = untimed_entry(line, UNNAMED_BUS, int(target[1], 16), read, values, time, time, ten_bits)
            refused = _refused(line, error)
            entry.nacks = bytes(
                NACK if place in refused else nack for place, nack in enumerate(entry.nacks, 1)
            )
            yield entry

    def assumptions(self) -> list[str]:
        return [NO_STOPS, NO_ACKNOWLEDGES] if self.heading.column("error") is None else [NO_STOPS]


def _byte(line: int, word: str) -> int:
    match = _BYTE.fullmatch(word)
    if not match:
        raise line_error(line, f"{quoted(word)} is not a byte such as 2Eh; {_CURE}")
    return int(match[1], 16)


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
