"""Reads what an oscilloscope's CSV file says about itself: its columns' titles, and its time base."""

import math
import re
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import NamedTuple

from ...edges.rates import rate_in_header
from ...sources.time_units import bare_unit, read_title, unit_in_header
from . import layouts
from .cells import POWERS, cell_at, quantity

# The settings that stand beside the samples end within so many rows.
_ROWS_WITH_SETTINGS = 30


def matching(pattern: str, text: str) -> re.Match[str] | None:
    return re.fullmatch(pattern, text, re.IGNORECASE)


class Title(NamedTuple):
    """The name and the unit of a column. Either may be empty. `text` is the title as it was written."""

    name: str
    unit: str
    text: str

    def unit_v(self) -> float | None:
        """The unit in volts, or None if it is not one of voltage."""
        match = matching(layouts.VOLTS, self.unit)
        return 10.0 ** POWERS.get(match[1].lower(), 0) if match else None

    def other_quantity(self) -> str | None:
        return _look_up(layouts.OTHER_UNITS, self.unit)

    def other_content(self) -> str | None:
        return _look_up(layouts.OTHER_NAMES, self.text)

    def first_pod_input(self) -> int | None:
        for pattern, factor in layouts.POD_TITLES:
            if match := matching(pattern, self.text):
                return int(match[1]) * factor
        return None

    def is_channel(self) -> bool:
        is_named = matching(layouts.CHANNEL_NAMES, self.name) or self.first_pod_input() is not None
        return bool(is_named or self.unit_v())

    def is_time(self) -> bool:
        return self.time_unit() is not None or self.is_named_time()

    def is_named_time(self) -> bool:
        """A channel may be called X or T, so a unit of voltage rules it out."""
        return read_title(self.name).names_time and not (self.unit_v() or self.is_counter())

    def time_unit(self) -> int | None:
        """The unit of time that the title or the row of units gives, as a power of ten."""
        if self.unit:
            return bare_unit(self.unit)
        title = read_title(self.name)
        return title.unit if title.names_time or self.name.endswith((")", "]")) else None

    def is_counter(self) -> bool:
        return any(matching(layouts.COUNTERS, each) for each in (self.name, self.unit))


class Header:
    """The rows above the samples.

    `first_rows` are those of the samples, which may have settings beside them.
    """

    def __init__(self, rows: list[list[str]], first_rows: list[list[str]]) -> None:
        self._rows = rows
        self._beside = first_rows[:_ROWS_WITH_SETTINGS]
        self._text = "\n".join(",".join(row).strip(",") for row in rows)
        below = (
            f"{name},{value}" for pair in pairwise(rows[-2:]) for name, value in zip(*pair, strict=False)
        )
        self._settings = "\n".join((*below, self._text))

    def titles(self, columns: list[int]) -> dict[int, Title]:
        """The last row has the names, or it has units and the row above has the names."""
        rows = [row for row in self._rows if not re.match(r"; ?[A-Za-z]|#\w+[:=]", row[0])]
        names, units = rows[-1] if rows else [], []
        bare = [cell.strip("()[]") for cell in names]
        first = cell_at(bare, columns[0])
        has_volts = any(matching(layouts.VOLTS, cell) for cell in bare)
        is_unit = bare_unit(first) is not None
        names_time = any(Title(cell, "", cell).is_named_time() and bare_unit(cell) is None for cell in names)
        if (has_volts and (is_unit or not names_time)) or (
            is_unit and not any(cell_at(bare, column) for column in columns[1:])
        ):
            names, units = rows[-2] if len(rows) > 1 and not self.listed_channels() else [], bare
        return {each: self._title(each, cell_at(names, each), cell_at(units, each)) for each in columns}

    def label(self, column: int) -> str:
        """The name that the user gave the channel on the instrument."""
        return self._setting_above(layouts.LABEL_ROW, column)

    def listed_channels(self) -> list[str]:
        listed = re.search(layouts.CHANNEL_LIST, self._text, re.IGNORECASE)
        return re.split(r", ?|\. ", listed[1]) if listed else []

    def time_unit(self) -> int | None:
        titles = self._text.rpartition("\n")[2]
        is_known = any(matching(pattern, titles) for pattern in layouts.TITLES_IN_SECONDS)
        return 0 if is_known else unit_in_header(self._text)

    def start_s(self) -> float | None:
        return next(self._durations(layouts.START_SETTINGS), None)

    def step_s(self) -> float | None:
        """The time from sample to sample, if a setting states it or the rate."""
        rate = rate_in_header(self._text)
        steps = (step for step in self._durations(layouts.STEP_SETTINGS) if step > 0)
        return next(steps, float(1 / rate) if rate else None)

    def _title(self, column: int, text: str, unit: str) -> Title:
        text = text or self._setting_beside(layouts.SOURCE_ROW, column)
        for pattern in layouts.NAMES_WITH_UNITS:
            match = matching(pattern, text)
            title = Title(match["name"], match["unit"], text) if match else None
            if title and (title.unit_v() or title.other_quantity()):
                return title
        if column and not unit:
            unit = self._setting_above(layouts.UNIT_ROW, column) or self._setting_beside(
                layouts.UNIT_ROW, column
            )
        return Title(text, unit, text)

    def _setting_above(self, name: str, column: int) -> str:
        return next((cell_at(row, column) for row in self._rows if row[0].lower() == name), "")

    def _setting_beside(self, name: str, column: int) -> str:
        place = column - layouts.SETTINGS_LEFT_OF_VOLTS
        return next(
            (cell_at(row, place + 1) for row in self._beside if cell_at(row, place).lower() == name), ""
        )

    def _durations(self, names: Iterable[str]) -> Iterator[float]:
        """Yield the value of each such setting, in seconds."""
        for name in names:
            pattern = rf"(?:^|,)#?{name}[ :=,]+([^,\n]+)"
            for match in re.finditer(pattern, self._settings, re.IGNORECASE | re.MULTILINE):
                stated = quantity(match[1])
                if stated and stated.unit in ("", "s") and math.isfinite(stated.value):
                    yield stated.value


def _look_up(table: dict[str, str], text: str) -> str | None:
    return next((meaning for pattern, meaning in table.items() if matching(pattern, text)), None)
