"""Parses the cells of a table that hold a byte, a direction or an acknowledge."""

import re
from functools import lru_cache

from ...sources.files import quoted
from ..entries import line_error

EXPORT_AGAIN = "export the table again"
IN_HEXADECIMAL = "export the table in hexadecimal"

ACKS = {"ack": True, "nak": False, "nack": False, "missing ack/nak": False}
DIRECTIONS = {"write": False, "read": True}
BOOLEANS = {"true": True, "false": False, "1": True, "0": False}

_HEX = re.compile(r"0x([0-9a-f]{1,16})|.*\(0x([0-9a-f]{2})\)", re.IGNORECASE)
_SUFFIXED_HEX = re.compile(r"([0-3]?[0-9a-f]{2})h", re.IGNORECASE)
_BINARY = re.compile(r"0b([01 ]{1,24})")
_DECIMAL = re.compile(r"'([0-9]{1,3})'|([0-9]{1,3})")
_ESCAPE = re.compile(r"\\x([0-9a-f]{2})", re.IGNORECASE)
_CHARACTERS = {"' '": 0x20, "COMMA": 0x2C, r"\0": 0, r"\t": 9, r"\n": 10, r"\r": 13, "\\\\": 0x5C}
_LONGEST_NUMBER = 40


def byte(line: int, cell: str, is_text: bool = False) -> int:
    return checked_byte(line, cell, number(cell, is_text))


def checked_byte(line: int, cell: str, value: int | None) -> int:
    """Return the `value` that a cell was parsed to, if it is a byte."""
    if value is None or value > 0xFF:
        raise line_error(line, f"{quoted(cell)} is not a byte; {IN_HEXADECIMAL}")
    return value


def number(cell: str, is_text: bool = False) -> int | None:
    """Parse a number in whichever radix the user chose, or return None.

    In a table of characters (`is_text`), the cell 4 means 34h, and the number four is written '4'.
    """
    return _number(cell, is_text) if len(cell) <= _LONGEST_NUMBER else None


def suffixed_hex(cell: str) -> int | None:
    """Parse a number such as 2Eh, or return None."""
    match = _SUFFIXED_HEX.fullmatch(cell)
    return int(match[1], 16) if match else None


def boolean(line: int, cell: str, words: dict[str, bool]) -> bool:
    if cell.lower() not in words:
        first, second = list(words)[:2]
        raise line_error(line, f"{quoted(cell)} is neither {first} nor {second}; {EXPORT_AGAIN}")
    return words[cell.lower()]


def is_character(address: str) -> bool:
    """Whether an address is shown as text. In any radix, it has several characters and no quotes."""
    return not re.fullmatch(r"[0-9][0-9a-fx ]+", address, re.IGNORECASE)


@lru_cache(maxsize=1024)
def _number(cell: str, is_text: bool) -> int | None:
    value = _CHARACTERS.get(cell)
    if match := _HEX.fullmatch(cell) or _ESCAPE.fullmatch(cell):
        value = int(match[match.lastindex or 1], 16)
    elif is_text and len(cell) == 1 and cell.isascii():
        value = ord(cell)
    elif match := _DECIMAL.fullmatch(cell):
        value = int(match[1] or match[2])
    elif (match := _BINARY.fullmatch(cell)) and match[1].strip():
        value = int(match[1].replace(" ", ""), 2)
    return value
