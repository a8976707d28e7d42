"""Reads the unit of a time column from its title, as people and tools write it.

A unit is a power of ten of a second: -3 is the millisecond. Units differ so much that a wrong one hides every
timing fault, so a column whose unit nothing shows is refused.
"""

import re
import unicodedata
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...errors import LedlintError
from ...models import Guess, guesses, units
from .files import quoted

# The values of --time-unit.
TIME_UNITS = {"s": 0, "ms": -3, "us": -6, "ns": -9, "ps": -12}

# Times without a unit are judged by so many edges, and not at all by fewer than a byte has.
EDGES_FOR_UNIT, _FEWEST_EDGES = 4096, 16

_SECOND = r"s|secs?|seconds?|sek|sekunden?|secondes?|secondi|segundos?|seg|\u0441|\u0441\u0435\u043a|\u79d2"
# In Latin, Greek, Cyrillic and Chinese script. A Greek mu that was read as Windows-1252 gains an A.
_PREFIXES = {
    0: "",
    -3: r"m|mill?i|\u043c|\u6beb",
    -6: r"u|\u00e2?\u03bc|mi[ck]ro|\u043c\u043a|\u5fae",
    -9: r"n|nano|\u043d|\u7eb3",
    -12: r"p|pi[ck]o",
    -15: r"f|femto",
}
_UNIT = "|".join(f"(?:{prefix})(?:{_SECOND})" for prefix in _PREFIXES.values())
_TIME = (
    r"t|x|time|times|timestamps?|ts|stamp|elapsed|uptime|zeit|zeitstempel|temps|tiempo|tempo|tijd|tid|czas"
    r"|\u0432\u0440\u0435\u043c\u044f|\u65f6\u95f4|\u6642\u9593"
)
_FILLER = re.compile(r"in|en|of|axis|rel|relative|abs|absolute|since|from|start|sample|units?")
_COUNT = re.compile(r"samples?(?: ?(?:number|num|no|nr|n|index|idx|id|count|counter))?")
_OTHER_UNIT = re.compile(r"min|mins|minutes?|h|hrs?|hours?|days?|ticks?|cycles?|clocks?|clks?|counts?|div")
# Such as the "10" of "10 ns", the "1e-6" of "1e-6 s", or "10^-3". A number in a name, as in "t1", is none.
_FACTOR = re.compile(r"(?<![^\W_x\d])(?<![\d.])(?:(?:10\^|1e)\(?([-+]?\d{1,2})|(\d+(?:\.\d+)?))")
# A wrong encoding turns the micro sign into a question mark or another symbol, which leaves "s" as a word.
_LOST_PREFIX = re.compile(r"(?:\?|[^\w\x00-\x7f])s(?:ec)?\b", re.IGNORECASE)
_UNIT_IN_HEADER = re.compile(
    r"(?:time|horizontal|x)[ _]?(?:units?|scale(?= ?[:=])| in)[\s:=,;\"]+([^,;\"\n]{1,20})", re.IGNORECASE
)
# If edges are typically closer than this in seconds, then in milliseconds they would outrun every bus here.
_LONGEST_STEP_OF_SECONDS = 120e-6


class TimeTitle(NamedTuple):
    """What a column's title says about time."""

    names_time: bool  # whether it is the title of a time column and of nothing else
    unit: int | None
    counts_samples: bool = False
    has_unknown_unit: bool = False


def read_title(title: str) -> TimeTitle:
    text = unicodedata.normalize("NFKC", title[:200]).replace("\N{MINUS SIGN}", "-")
    words = _words(text)
    if _COUNT.fullmatch(" ".join(words)) or re.search(r"(?i)[\[(] ?samples? ?[\])]", text):
        return TimeTitle(True, None, counts_samples=True)
    found = {unit for word in words if (unit := _unit_of(word)) is not None}
    is_time = [bool(re.fullmatch(_TIME, word)) or _unit_of(word) is not None for word in words]
    is_bracketed = re.fullmatch(r"(?i)time(?:stamp)? ?[\[(].*[\])]", text)
    names_time = bool(is_bracketed) or (
        any(is_time)
        and all(known or _FILLER.fullmatch(word) for known, word in zip(is_time, words, strict=True))
    )
    factor = _factor(text.lower())
    if _LOST_PREFIX.search(text):
        return TimeTitle(names_time, None, has_unknown_unit=True)
    if len(found) == 1 and factor is not None and not any(map(_OTHER_UNIT.fullmatch, words)):
        return TimeTitle(names_time, found.pop() + factor)
    marked = re.search(r"[\[(/](.*)", text)
    is_unknown = bool(found) or any(map(_OTHER_UNIT.fullmatch, words))
    is_unknown |= bool(marked and not all(map(_FILLER.fullmatch, _words(marked[1]))))
    return TimeTitle(names_time, None, has_unknown_unit=is_unknown)


def bare_unit(cell: str) -> int | None:
    """The unit of a cell that holds nothing else, as in a row of units."""
    words = _words(unicodedata.normalize("NFKC", cell[:200]))
    return read_title(cell).unit if len(words) == 1 and _unit_of(words[0]) is not None else None


def unit_in_header(header: str) -> int | None:
    """The unit that a remark or a setting states, such as "# time unit: us" or "Horizontal Units,s"."""
    if stated := _UNIT_IN_HEADER.search(header):
        return bare_unit(stated[1])
    # NumPy writes the titles as a remark, just above the rows.
    titles = re.fullmatch(r"#([^,;\t]*)[,;\t].*", header.rstrip().rpartition("\n")[2])
    title = read_title(titles[1]) if titles else None
    return title.unit if title and title.names_time else None


def unknown_unit(title: str, why: str = "") -> LedlintError:
    column = f"the column {quoted(title)}" if title else "the time column"
    return LedlintError(
        f"the unit of {column} is not known{why}; give it with --time-unit ({', '.join(TIME_UNITS)}), "
        "or title the column like 'Time [us]'"
    )


def presumed_seconds(title: str, edges: NDArray[np.float64]) -> Guess | None:
    """Take times without a unit as seconds, or refuse them. `edges` are the times of the first edges."""
    if len(edges) < _FEWEST_EDGES:
        return None
    usual_step = float(np.median(np.diff(edges)))
    if usual_step > _LONGEST_STEP_OF_SECONDS:
        raise unknown_unit(title, f", and in seconds its edges would be {units.duration(usual_step)} apart")
    evidence = "in any smaller unit its edges would be too close for a bus"
    return guesses.sure(guesses.TIME_UNIT, "the file's times are in seconds", evidence, "--time-unit")


def _words(text: str) -> list[str]:
    """The words in lower case.

    "TimeMs", "timems" and "milli seconds" are parted and joined as they are meant.
    """
    text = re.sub(r"(?<=\d)e(?=[-+]?\d)|(?<![^\W_])x(?= ?\d)", " ", text, flags=re.IGNORECASE)
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", text).lower()
    text = re.sub(rf"\b(milli|micro|nano|pico|[mun\u03bc])[- ](?=(?:{_SECOND})\b)", r"\1", text)
    words: list[str] = []
    for word in re.findall(r"[^\W\d_]+", text):
        joined = None if re.fullmatch(_TIME, word) else re.fullmatch(f"({_TIME})({_UNIT})", word)
        words += joined.groups() if joined else [word]
    return words


def _unit_of(word: str) -> int | None:
    return next(
        (unit for unit, prefix in _PREFIXES.items() if re.fullmatch(f"(?:{prefix})(?:{_SECOND})", word)), None
    )


def _factor(text: str) -> int | None:
    """The power of ten by which the title multiplies its unit, or None for any other factor."""
    match = _FACTOR.search(text)
    if not match:
        return 0
    if match[1]:
        return int(match[1]) if -15 <= int(match[1]) <= 3 else None
    return next((power for power in range(-9, 4) if float(match[2]) == float(f"1e{power}")), None)
