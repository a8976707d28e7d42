"""Reads the numbers in an oscilloscope's cells, which may carry a unit, as in `120 mV`."""

import re
from typing import NamedTuple

from ...sources.files import decoded

NUMBER = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,3})?", re.IGNORECASE | re.ASCII)
LONGEST_ROW = 4096
POWERS = {"": 0, "m": -3, "u": -6, "\u00b5": -6, "\u03bc": -6, "n": -9, "p": -12}

_PREFIX = f"[{''.join(POWERS)}]?"
_WITH_UNIT = re.compile(rf"({NUMBER.pattern})\s?({_PREFIX})([vsaw]|hz|db[mv]?)", re.IGNORECASE)
_QUOTED_DECIMAL_COMMA = re.compile(r'"([-+]?\d{1,20}),(\d[^",\n]{0,40})"')
_HEXADECIMAL = re.compile(r"0x[0-9a-f]{1,8}", re.IGNORECASE)


class Quantity(NamedTuple):
    """The value of a cell. If the cell has a unit, it is given in lower case and without its prefix."""

    value: float
    unit: str


def quantity(cell: str) -> Quantity | None:
    if NUMBER.fullmatch(cell):
        return Quantity(float(cell), "")
    if _HEXADECIMAL.fullmatch(cell):
        return Quantity(float(int(cell, 16)), "")
    match = _WITH_UNIT.fullmatch(cell)
    if not match or match[2].lower() not in POWERS:
        return None
    return Quantity(float(match[1]) * 10.0 ** POWERS[match[2].lower()], match[3].lower())


def with_exponents(text: str) -> str:
    """Write units of time and voltage as exponents, so that `120 mV` becomes the number `120e-3`."""
    for unit in "Vs":
        for prefix, power in reversed(POWERS.items()):
            text = text.replace(f" {prefix}{unit}", f"e{power}").replace(prefix + unit, f"e{power}")
    return text


def plain(text: str, separator: str) -> str:
    """Remove quotes, and write decimal marks as points and minus signs as hyphens."""
    if separator == "," and '"' in text:
        text = _QUOTED_DECIMAL_COMMA.sub(r"\1.\2", text)
    text = text.replace('"', "").replace("\0", "").replace("\N{MINUS SIGN}", "-").replace("\u00a0", " ")
    return text if separator == "," else text.replace(",", ".")


def split(line: bytes, separator: str) -> list[str]:
    return [cell.strip() for cell in plain(decoded(line[:LONGEST_ROW]), separator).split(separator)]


def cell_at(row: list[str], index: int) -> str:
    return row[index] if 0 <= index < len(row) else ""
