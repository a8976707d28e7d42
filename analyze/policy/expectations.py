"""Expected findings: which findings an entry of `expect` covers, and how bad they may be."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any, NamedTuple

from ..commands.moments import parse_time
from ..errors import LedlintError, unknown
from ..models import limits, rules, units
from ..results.catalogue import SEVERITIES, find_rule
from ..results.records import Checked, Finding

EXAMPLE = '{ rule = "i2c.t-low", address = 0x50, max-count = 3, shortest = "1.2us" }'
KEYS = ("rule", "address", "count", "max-count", "severity", "shortest", "longest")

# A microcontroller's RC oscillator drifts about this much from one recording to the next.
_DRIFT = 0.02
# Within this many samples of a limit, the sampling phase decides how many intervals provably break it. No
# count is recorded for such a finding.
_BORDERLINE_SAMPLES = 3
# This factor absorbs floating-point error when two times differ by exactly one sample.
_ROUNDING = 1 + 1e-6
_TIME_UNITS = (("s", 0), ("ms", 3), ("us", 6), ("ns", 9))


class Expectation(NamedTuple):
    """One entry of `expect` in ledlint.toml. A field that is None sets no condition."""

    rule: str
    address: int | None = None
    exact_count: int | None = None
    max_count: int | None = None
    severity: str | None = None
    shortest_s: float | None = None
    longest_s: float | None = None

    def covers(self, finding: Finding) -> bool:
        return finding.rule == self.rule and self.address in (None, finding.address)

    def label(self) -> str:
        return self.rule if self.address is None else f"{self.rule} at {self.address:02X}h"

    def is_timed(self) -> bool:
        return self.shortest_s is not None or self.longest_s is not None

    def is_bounded(self) -> bool:
        """Whether the entry limits how bad its findings may be."""
        return self.is_timed() or self.max_count is not None or self.severity is not None

    def may_be_hidden(self, checked: Checked) -> bool:
        """Whether the fault may still be there although it was not found.

        A time within one sample of its limit is a finding in one recording, and unresolved in the next.
        """
        return self.is_timed() and any(
            row.rule == self.rule and self.address in (None, row.address) and row.verdict == limits.UNRESOLVED
            for row in checked.timing
        )

    def worsenings(self, covered: list[Finding], checked: Checked) -> list[str]:
        """Returns a phrase for each way in which the findings are worse than this entry allows."""
        ways = []
        occurrences, highest = sum(finding.count for finding in covered), _highest_severity(covered)
        if self.max_count and occurrences > self.max_count:
            ways.append(f"it occurs {occurrences} times, and is expected at most {self.max_count}")
        if self.severity and SEVERITIES.index(highest) < SEVERITIES.index(self.severity):
            ways.append(f"its severity rose from {self.severity} to {highest}")
        if not self.is_timed():
            return ways
        shortest, longest = _extremes(covered)
        for current, bound, name, sign in (
            (shortest, self.shortest_s, "short", -1),
            (longest, self.longest_s, "long", 1),
        ):
            if current is None:
                continue
            if bound is None:
                ways.append(f"it is now also too {name}, at {units.duration(current)}")
            elif sign * (current - bound) > _tolerance_s(bound, checked):
                ways.append(f"the {name}est is {units.duration(current)}, and was {units.duration(bound)}")
        return ways

    def updated(self, covered: list[Finding], checked: Checked) -> "Expectation":
        """Returns this entry, updated to the current findings.

        An entry without bounds gains none, and a time that moved only within the tolerance keeps its bound.
        """
        occurrences = sum(finding.count for finding in covered)
        if not self.is_bounded():
            return self._replace(exact_count=self.exact_count and occurrences)
        current = expectation_for(self.rule, self.address, covered, checked)
        if self.exact_count:
            current = current._replace(exact_count=occurrences, max_count=None)
        if self.worsenings(covered, checked):
            return current
        return current._replace(
            max_count=self.max_count and current.max_count,
            shortest_s=_bound_unless_moved(self.shortest_s, current.shortest_s, checked),
            longest_s=_bound_unless_moved(self.longest_s, current.longest_s, checked),
        )

    def as_toml(self) -> str:
        values = {
            "address": None if self.address is None else f"0x{self.address:02X}",
            "severity": self.severity and f'"{self.severity}"',
            "count": self.exact_count,
            "max-count": self.max_count,
            "shortest": _time_text(self.shortest_s, ROUND_FLOOR),
            "longest": _time_text(self.longest_s, ROUND_CEILING),
        }
        given = "".join(f", {key} = {value}" for key, value in values.items() if value)
        return f'{{ rule = "{self.rule}"{given} }}' if given else f'"{self.rule}"'


class _Breach(NamedTuple):
    """A measured time, and the limit that it breaks."""

    measured_s: float
    limit_s: float


def expectation_for(rule: str, address: int | None, covered: list[Finding], checked: Checked) -> Expectation:
    """Returns the entry that accepts these findings and nothing worse."""
    borderline = any(
        abs(measured - limit) < _BORDERLINE_SAMPLES * _resolution_s(checked)
        for measured, limit in _breaches(covered)
    )
    highest = _highest_severity(covered)
    shortest_s, longest_s = _extremes(covered)
    return Expectation(
        rule,
        address,
        max_count=None if borderline else sum(finding.count for finding in covered),
        severity=None if highest == rules.ERROR else highest,
        shortest_s=shortest_s,
        longest_s=longest_s,
    )


def parse_expectation(entry: dict[str, Any]) -> Expectation:
    for key, least in (("address", 0), ("count", 1), ("max-count", 1)):
        if key in entry and (type(entry[key]) is not int or entry[key] < least):
            raise LedlintError(f"{key} must be a whole number, {least} or more; write it like {EXAMPLE}")
    if "count" in entry and "max-count" in entry:
        raise LedlintError("give the exact count or max-count, not both")
    if entry.get("severity", rules.ERROR) not in SEVERITIES:
        raise unknown("severity", entry["severity"], SEVERITIES)
    return Expectation(
        find_rule(entry.get("rule", "")).id,
        entry.get("address"),
        entry.get("count"),
        entry.get("max-count"),
        entry.get("severity"),
        _parse_bound(entry, "shortest"),
        _parse_bound(entry, "longest"),
    )


def _parse_bound(entry: dict[str, Any], key: str) -> float | None:
    if key not in entry:
        return None
    # A bare number would be seconds, which nobody means here.
    if not isinstance(entry[key], str) or not entry[key].strip().lower().endswith("s"):
        raise LedlintError(f'{key} must be a time with its unit, such as "1.2us"')
    seconds = parse_time(entry[key])
    if seconds < 0:
        raise LedlintError(f"{key} is below zero; remove its sign")
    return seconds


def _time_text(seconds: float | None, rounding: str) -> str | None:
    """Returns a time as a TOML string of four digits, rounded outwards so that the time meets the bound."""
    if seconds is None:
        return None
    rounded = Context(prec=4, rounding=rounding).create_decimal(f"{seconds:.12g}")
    unit, power = next((each for each in _TIME_UNITS if rounded.scaleb(each[1]) >= 1), _TIME_UNITS[-1])
    return f'"{rounded.scaleb(power).normalize():f}{unit}"'


def _highest_severity(findings: list[Finding]) -> str:
    return min((finding.severity for finding in findings), key=SEVERITIES.index)


def _breaches(findings: list[Finding]) -> list[_Breach]:
    """Returns the times that have a limit. Without one, as for a spike, no time is better or worse."""
    return [
        _Breach(each.measured_s, each.limit_s)
        for each in findings
        if each.measured_s is not None and each.limit_s
    ]


def _extremes(findings: list[Finding]) -> tuple[float | None, float | None]:
    """Returns the shortest time that is under a minimum, and the longest that is over a maximum."""
    breaches = _breaches(findings)
    return (
        min((measured for measured, limit in breaches if measured < limit), default=None),
        max((measured for measured, limit in breaches if measured >= limit), default=None),
    )


def _resolution_s(checked: Checked) -> float:
    period = 1 / checked.samplerate_hz if checked.samplerate_hz else 0.0
    return max([period, *(row.resolution_s for row in checked.timing)])


def _tolerance_s(bound: float, checked: Checked) -> float:
    """Returns how far a time may differ between two recordings of the same firmware."""
    return max(_resolution_s(checked), bound * _DRIFT) * _ROUNDING


def _bound_unless_moved(bound: float | None, current: float | None, checked: Checked) -> float | None:
    if bound is None or current is None:
        return None
    return bound if abs(current - bound) <= _tolerance_s(bound, checked) else current
