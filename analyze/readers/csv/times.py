"""Parses time cells into whole picoseconds, and works out how they were rounded.

A float cannot hold the nanoseconds of a date, so digits are summed as integers. The shape of a cell is its
text with every digit replaced by 0. Cells of the same shape are parsed together.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ..edges.capture import Samples
from ..edges.timeline import MAX_TICKS
from ..sources.files import SAVE_AGAIN
from ..sources.text import Bytes, fields
from .cells import Cells

_LONGEST_CELL = 48
_TICKS_A_SECOND = 10**12
_DECIMAL = re.compile(
    rb"([-+]?)(?=[.,]?0)(0*)[.,]?(0*)(?:([eE])([-+]?)(0{1,3}))?(?i:(m|u|\xc2?\xb5|\xce\xbc|n|p|)(s))?"
)
# The prefixes of a unit in the cell itself. Any other that `_DECIMAL` matches is a micro sign.
_PREFIXES, _MICRO = {b"": 0, b"m": -3, b"n": -9, b"p": -12}, -6
_ISO = re.compile(rb"0000-00-00T?00:00:00(?:[.,](0+))?(?:Z|([-+])00:?(00))?")

# Times of one kind were rounded alike. A kind is one of the four notations below, plus a decade counted from
# 1 fs.
_DECADES = 40
_POSITIVE, _NEGATIVE, _SCIENTIFIC, _DATE = range(0, 4 * _DECADES, _DECADES)
_FEMTO = 15
_FEWEST_ROUNDED_DIGITS, _FLOAT_DIGITS = 6, 15


class _ParsedTimes(NamedTuple):
    """Times as whole seconds plus femtoseconds, each with its kind."""

    seconds: Samples
    femtos: Samples
    kinds: Samples


class TimeParser:
    """Parses a time column block by block. A cell without a unit of its own is in 10 ** `unit` seconds."""

    def __init__(self, column: int, unit: int) -> None:
        self._column, self._unit = column, unit
        self._epoch: int | None = None  # the whole seconds at tick 0
        self._is_date = False
        # For each kind, the powers of ten of the last digits written.
        self._places: dict[int, set[int]] = {}

    def origin_s(self, ticks_origin_s: float) -> float:
        """Return the time to show for sample 0. Dates are shown relative to the start of the capture."""
        return 0.0 if self._is_date else (self._epoch or 0) + ticks_origin_s

    def parse(self, cells: Cells) -> tuple[Samples, Samples]:
        """Return each row's time in ticks, and its kind."""
        starts, ends = cells.column(self._column)
        not_a_time = f"is not a time; {SAVE_AGAIN}"
        cells.require(ends - starts <= _LONGEST_CELL, not_a_time, self._column)
        width = 8 * (int((ends - starts).max()) // 8 + 1)
        text = fields(cells.text, starts, ends - starts, width)
        seconds, femtos, kinds = np.zeros((3, cells.count), np.int64)
        for shape, rows, digits in _by_shape(text):
            parsed = None
            if len(shape) == ends[rows[0]] - starts[rows[0]]:
                if match := _DECIMAL.fullmatch(shape):
                    parsed = self._decimals(match, digits)
                elif match := _ISO.fullmatch(shape):
                    parsed = self._dates(match, digits)
            if parsed is None:
                raise cells.error(int(rows[0]), not_a_time, self._column)
            seconds[rows], femtos[rows], kinds[rows] = parsed
        cells.require(kinds >= 0, not_a_time, self._column)
        if self._epoch is None:
            self._epoch, self._is_date = int(seconds[0]), bool(kinds[0] == _DATE)
        seconds -= self._epoch
        near = np.abs(seconds) < MAX_TICKS // _TICKS_A_SECOND
        cells.require(
            near, "lies more than the limit of 46 days from the first time; check its unit", self._column
        )
        return seconds * _TICKS_A_SECOND + (femtos + 500) // 1000, kinds

    def roundings(self, has_stated_rate: bool) -> dict[int, int]:
        """For each kind, the step in ticks to which it may have been rounded.

        Writers round to a number of decimals or of significant digits, and may then drop trailing zeros. So
        the longest cells of the file show the rounding of the others.
        """
        plain = {kind: places for kind, places in self._places.items() if kind < _SCIENTIFIC}
        last_place = min(map(min, plain.values()), default=0)
        if has_stated_rate and len(set().union(*plain.values())) > 1:
            # Short cells are then exact times that end in zeros, not rounded ones.
            last_place = min(last_place, -9)
        digits = max((_decade(kind) + 1 - min(places) for kind, places in plain.items()), default=0)
        digits = min(max(digits, _FEWEST_ROUNDED_DIGITS), _FLOAT_DIGITS)
        steps = {}
        for kind, places in self._places.items():
            place = min(places)
            if kind in plain:
                general = max(last_place, _decade(kind) + 1 - digits)
                # In a column of fixed width the minus sign costs a digit.
                place = general + (kind >= _NEGATIVE and place == general + 1)
            steps[kind] = 10 ** min(max(place + 12, 0), 18)
        return steps

    def _decimals(self, shape: re.Match[bytes], digits: Bytes) -> _ParsedTimes:
        columns = [*range(*shape.span(2)), *range(*shape.span(3))]
        unit = _PREFIXES.get(shape[7].lower(), _MICRO) if shape[8] else self._unit
        exponents = _number(digits, range(*shape.span(6))) * (-1 if shape[5] == b"-" else 1) + unit
        seconds, femtos, kinds = np.zeros((3, len(digits)), np.int64)
        for exponent in np.unique(exponents).tolist() if shape[4] else [unit]:
            rows = np.flatnonzero(exponents == exponent) if shape[4] else slice(None)
            point = len(shape[2]) + exponent
            if point > 18:
                kinds[rows] = -1
                continue
            whole, fraction = columns[: max(point, 0)], columns[max(point, 0) : max(point + _FEMTO, 0)]
            seconds[rows] = _number(digits[rows], whole) * 10 ** max(point - len(whole), 0)
            if fraction:
                femtos[rows] = _number(digits[rows], fraction) * 10 ** (
                    _FEMTO + point - len(whole + fraction)
                )
            place = exponent - len(shape[3])
            if shape[4] == b"E":
                # A capital E is a spreadsheet's notation, which may keep only three digits of a small time.
                place = max(min(place, exponent - 2), -_FEMTO)
                kinds[rows] = _SCIENTIFIC + _FEMTO + place
            else:
                size = np.maximum(seconds[rows] * 1e15 + femtos[rows], 1)
                kinds[rows] = np.log10(size).astype(np.int64) + (_NEGATIVE if shape[1] == b"-" else _POSITIVE)
            for kind in np.flatnonzero(np.bincount(kinds[rows])).tolist():
                self._places.setdefault(kind, set()).add(place)
        if shape[1] == b"-":
            return _ParsedTimes(-seconds, -femtos, kinds)
        return _ParsedTimes(seconds, femtos, kinds)

    def _dates(self, shape: re.Match[bytes], digits: Bytes) -> _ParsedTimes:
        def pair(column: int) -> Samples:
            return _number(digits, (column, column + 1))

        clock = shape[0].index(b":") - 2
        months = (_number(digits, range(4)) - 1970) * 12 + pair(5) - 1
        days = months.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64) + pair(8) - 1
        minutes = (days * 24 + pair(clock)) * 60 + pair(clock + 3)
        if shape[2]:
            minutes -= (pair(shape.end(2)) * 60 + pair(shape.start(3))) * (-1 if shape[2] == b"-" else 1)
        fraction = range(*shape.span(1))[:_FEMTO]
        self._places.setdefault(_DATE, set()).add(-len(fraction))
        femtos = _number(digits, fraction) * 10 ** (_FEMTO - len(fraction))
        return _ParsedTimes(minutes * 60 + pair(clock + 6), femtos, np.full(len(digits), _DATE))


def _by_shape(text: Bytes) -> Iterator[tuple[bytes, Samples, Bytes]]:
    """Group cells by shape. Yield each shape, the rows that have it, and their digits."""
    digits = text - np.uint8(ord("0"))
    digits *= digits < 10
    shapes = (text - digits).view(np.uint64)
    rows = np.arange(len(text))
    while len(rows):
        alike = shapes[:, 0] == shapes[0, 0]
        for word in range(1, shapes.shape[1]):
            alike &= shapes[:, word] == shapes[0, word]
        yield shapes[0].tobytes().rstrip(b"\0"), rows[alike], digits.take(rows[alike], axis=0)
        shapes, rows = shapes[~alike], rows[~alike]


def _number(digits: Bytes, columns: Iterable[int]) -> Samples:
    number = np.zeros(len(digits), np.int64)
    for column in columns:
        number *= 10
        number += digits[:, column]
    return number


def _decade(kind: int) -> int:
    return kind % _DECADES - _FEMTO
