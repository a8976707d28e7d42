"""A moment of a capture, which the user names by its time or by a mark of a buslog."""

import math
import re

from ..buses.analysis import Analysis
from ..errors import LedlintError
from ..models import units
from ..readers import Log
from ..readers.logs.buslog import mark_name

# A time in seconds, or the name of a mark.
Moment = float | str

_UNITS = {"": 1.0, "s": 1.0, "ms": 1e-3, "us": 1e-6, "\N{MICRO SIGN}s": 1e-6, "ns": 1e-9}
# This share of a sample absorbs floating-point error.
_ROUNDING = 1e-3
# Times are printed to the microsecond, and lengths of time to four digits.
_HALF_SHOWN_STEP_S = 0.501e-6
_TIME_EXAMPLES = "write it like 0.5, 12.5ms or 300us"


def parse_time(value: object) -> float:
    """Parses a time such as 0.5, 12.5ms or 300us into seconds."""
    match = re.fullmatch(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,2})?) ?(\D*)", str(value).strip().lower())
    if not match or match[2] not in _UNITS:
        raise LedlintError(f"'{value}' is not a time; {_TIME_EXAMPLES}")
    return float(match[1]) * _UNITS[match[2]]


def parse_moment(value: object) -> Moment:
    """Text that begins with a letter names a mark. Anything else must be a time."""
    return (isinstance(value, str) and mark_name(value)) or parse_time(value)


def sample_at(analysis: Analysis, moment: Moment) -> int:
    """Returns the moment's sample. It is an error if the capture does not have that moment."""
    if isinstance(moment, str):
        return _sample_of_mark(analysis, moment)
    sample = math.floor(_place_of(analysis, moment) + _ROUNDING)
    nearest = min(max(sample, 0), analysis.end)
    if sample != nearest and not _is_shown_for(moment, analysis.seconds(nearest) or 0):
        start, end = (units.duration(analysis.seconds(each) or 0) for each in (0, analysis.end))
        raise LedlintError(
            f"{units.duration(moment)} is outside the capture; give a time from {start} to {end}"
        )
    return nearest


def _is_shown_for(moment: float, time_s: float) -> bool:
    """Whether the moment is this time as ledlint prints it, which may be rounded to outside the capture."""
    return abs(moment - time_s) <= _HALF_SHOWN_STEP_S or units.duration(moment) == units.duration(time_s)


def samples_between(analysis: Analysis, start: Moment | None, end: Moment | None) -> tuple[float, float]:
    """Returns the bounds of a stretch, in samples. A time may lie outside the capture, and None is open."""
    first = -math.inf if start is None else _place_of(analysis, start) - _ROUNDING
    last = math.inf if end is None else _place_of(analysis, end) + _ROUNDING
    if first > last:
        raise LedlintError("--from is later than --to; swap them")
    # The line after a mark begins at the mark's own time.
    return first, last - 1 if isinstance(end, str) else last


def _place_of(analysis: Analysis, moment: Moment) -> float:
    """Returns how many samples after the capture's start the moment is."""
    if isinstance(moment, str):
        return _sample_of_mark(analysis, moment)
    clock = analysis.clock
    if clock is None and isinstance(analysis.capture, Log):
        raise LedlintError(
            "the log has no times, or sample numbers with no --samplerate; ask only about its end"
        )
    if clock is None:
        raise LedlintError("the capture has no sample rate, so it has no times; give --samplerate")
    return (moment - analysis.capture.origin_s) * clock.rate


def _sample_of_mark(analysis: Analysis, name: str) -> int:
    marks = analysis.capture.marks if isinstance(analysis.capture, Log) else {}
    if not marks:
        raise LedlintError(f"'{name}' is not a time, and the capture has no marks; {_TIME_EXAMPLES}")
    if name not in marks:
        raise LedlintError(f"the log has no mark '{name}'; its marks are {units.listed(list(marks))}")
    sample = marks[name]
    if sample is None:
        raise LedlintError(f"the log has the mark '{name}' more than once; give each a name of its own")
    return sample
