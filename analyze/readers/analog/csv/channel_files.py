"""Finds the files of a capture that an oscilloscope saved as one file for each channel.

Names alone prove nothing: `board_ch1.csv` may be a whole capture. So the files must also hold one trace
each, with the same times.
"""

import math
import os
import re
from functools import lru_cache
from typing import NamedTuple

from ....errors import LedlintError
from ...sources.compressed import SUFFIX
from ...sources.text import TextFile
from .columns import read_columns
from .layouts import CHANNEL_FILES

_NUMBERS = "12345678"
_LINES = (("scl", "sda"), ("SCL", "SDA"), ("Scl", "Sda"))
_EXTENSION = re.compile(r"\.(?:csv|txt|tsv|dat)\Z", re.IGNORECASE)
_COMPARED_ROWS = 50


class _Sweep(NamedTuple):
    """The times with which a file of one trace begins, and the settings in its header."""

    times: list[float]
    settings: tuple[float | None, ...]

    def equals(self, other: "_Sweep") -> bool:
        """An instrument may correct each channel's times by a part of a sample."""
        if self.settings != other.settings or len(self.times) != len(other.times):
            return False
        step = (self.times[-1] - self.times[0]) / (len(self.times) - 1) if self.times else 0.0
        return all(
            math.isclose(*pair, abs_tol=abs(step)) for pair in zip(self.times, other.times, strict=True)
        )


def channel_files(path: str) -> dict[str, str]:
    """Map each file of the capture to its channel's name, in order. Empty if `path` stands alone."""
    folder, name = os.path.split(path)
    extension = _EXTENSION.search(SUFFIX.sub("", name))
    for pattern in CHANNEL_FILES if extension else ():
        match = re.fullmatch(pattern, name[: extension.start()] if extension else "", re.IGNORECASE)
        if not match:
            continue
        marks = next((each for each in _LINES if match[1] in each), _NUMBERS)
        named = {
            os.path.join(folder, name[: match.start(1)] + mark + name[match.end(1) :]): mark for mark in marks
        }
        present = [each for each in named if os.path.isfile(each)]
        if match[1] not in marks or len(present) < 2 or not (own := _sweep(path)):
            continue
        joined = [each for each in present if (other := _sweep(each)) and own.equals(other)]
        if len(joined) > 1:
            return {each: f"CH{named[each]}" if marks == _NUMBERS else named[each].upper() for each in joined}
    return {}


def _sweep(path: str) -> _Sweep | None:
    try:
        status = os.stat(path)
        return _read_sweep(os.path.abspath(path), status.st_mtime_ns, status.st_size)
    except (OSError, LedlintError):
        return None  # The file then stands alone, and opening it reports the problem.


@lru_cache(maxsize=4096)
def _read_sweep(path: str, *_version: int) -> _Sweep | None:
    """Return None unless the file holds one trace. `_version` keeps a changed file out of the cache."""
    columns = read_columns(TextFile(path), None)
    if not (columns and len(columns.channels) == 1):
        return None
    if (
        not (columns.titles_show_scope() or columns.cells_show_volts())
        and columns.channels[0].has_only_levels()
    ):
        return None
    time = columns.time
    times = time.column.values[:_COMPARED_ROWS] if time.column else []
    return _Sweep(times, (time.unit_s, time.start_s, time.step_s))
