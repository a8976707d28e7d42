"""Expected findings: what an entry of `expect` covers, and how bad the fault may be."""

from decimal import ROUND_CEILING, ROUND_FLOOR, Context
from typing import Any, NamedTuple

from ..errors import LedlintError, unknown
from ..models import limits, rules, units
from ..results.catalogue import SEVERITIES, find_rule
from ..results.records import Checked, Finding

EXAMPLE = '{ rule = "i2c.t-low", address = 0x50, max-count = 3, shortest = "1.2us" }'
KEYS = ("rule", "address", "count", "max-count", "severity", "shortest", "longest")

# A microcontroller's RC oscillator drifts about this much from one recording to the next.
_DRIFT = 0.02
# This close to its limit, the phase of the sampling decides how many intervals are proven to be beyond it.
_BORDERLINE_SAMPLES = 3
# Absorbs the rounding of floats in a difference of exactly one sample.
_ROUNDING = 1 + 1e-6
_TIME_UNITS = (("s", 0), ("ms", 3), ("us", 6), ("ns", 9))


class Expectation(NamedTuple):
    rule: str
    address: int | None = None
    times: int | None = None
    most_times: int | None = None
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
        return self.is_timed() or self.most_times is not None or self.severity is not None

    def may_be_hidden(self, checked: Checked) -> bool:
        """A breach on the edge of what the samples can prove comes and goes between recordings."""
        return self.is_timed() and any(
            row.rule == self.rule and self.address in (None, row.address) and row.verdict == limits.UNRESOLVED
            for row in checked.timing
        )

    def worsenings(self, covered: list[Finding], checked: Checked) -> list[str]:
        """Each way in which the findings are worse than this allows."""
        ways = []
        seen, gravest = sum(finding.count for finding in covered), _gravest(covered)
        if self.most_times and seen > self.most_times:
            ways.append(f"it occurs {seen} times, and is expected at most {self.most_times}")
        if self.severity and SEVERITIES.index(gravest) < SEVERITIES.index(self.severity):
            ways.append(f"its severity rose from {self.severity} to {gravest}")
        if not self.is_timed():
            return ways
        shortest, longest = _extremes(covered)
        for now, bound, name, sign in (
            (shortest, self.shortest_s, "short", -1),
            (longest, self.longest_s, "long", 1),
        ):
            if now is None:
                continue
            if bound is None:
                ways.append(f"it is now also too {name}, at {units.duration(now)}")
            elif sign * (now - bound) > _jitter(bound, checked):
                ways.append(f"the {name}est is {units.duration(now)}, and was {units.duration(bound)}")
        return ways

    def renewed(self, covered: list[Finding], checked: Checked) -> "Expectation":
        """Brought up to date. One that sets no bounds gains none, and jitter changes nothing."""
        seen = sum(finding.count for finding in covered)
        if not self.is_bounded():
            return self._replace(times=self.times and seen)
        now = recorded(self.rule, self.address, covered, checked)
        if self.times:
            now = now._replace(times=seen, most_times=None)
        if self.worsenings(covered, checked):
            return now
        return now._replace(
            most_times=self.most_times and now.most_times,
            shortest_s=_steady(self.shortest_s, now.shortest_s, checked),
            longest_s=_steady(self.longest_s, now.longest_s, checked),
        )

    def as_toml(self) -> str:
        facts = {
            "address": None if self.address is None else f"0x{self.address:02X}",
            "severity": self.severity and f'"{self.severity}"',
            "count": self.times,
            "max-count": self.most_times,
            "shortest": _time_text(self.shortest_s, ROUND_FLOOR),
            "longest": _time_text(self.longest_s, ROUND_CEILING),
        }
        given = "".join(f", {key} = {value}" for key, value in facts.items() if value)
        return f'{{ rule = "{self.rule}"{given} }}' if given else f'"{self.rule}"'


def recorded(rule: str, address: int | None, covered: list[Finding], checked: Checked) -> Expectation:
    """The entry that accepts these findings and nothing worse."""
    borderline = any(
        abs(measured - limit) < _BORDERLINE_SAMPLES * _sample_s(checked)
        for measured, limit in _breaches(covered)
    )
    gravest = _gravest(covered)
    return Expectation(
        rule,
        address,
        None,
        None if borderline else sum(finding.count for finding in covered),
        None if gravest == rules.ERROR else gravest,
        *_extremes(covered),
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
    from ..commands.state import parse_time

    # A bare number would be seconds, which nobody means here.
    if not isinstance(entry[key], str) or not entry[key].strip().lower().endswith("s"):
        raise LedlintError(f'{key} must be a time with its unit, such as "1.2us"')
    seconds = parse_time(entry[key])
    if seconds < 0:
        raise LedlintError(f"{key} is below zero; remove its sign")
    return seconds


def _time_text(seconds: float | None, rounding: str) -> str | None:
    """Four digits, rounded so that the time itself is within the bound."""
    if seconds is None:
        return None
    rounded = Context(prec=4, rounding=rounding).create_decimal(f"{seconds:.12g}")
    unit, power = next((each for each in _TIME_UNITS if rounded.scaleb(each[1]) >= 1), _TIME_UNITS[-1])
    return f'"{rounded.scaleb(power).normalize():f}{unit}"'


def _gravest(findings: list[Finding]) -> str:
    return min((finding.severity for finding in findings), key=SEVERITIES.index)


def _breaches(findings: list[Finding]) -> list[tuple[float, float]]:
    """A time with no limit, such as that of a spike, says nothing of better or worse."""
    return [
        (each.measured_s, each.limit_s) for each in findings if each.measured_s is not None and each.limit_s
    ]


def _extremes(findings: list[Finding]) -> tuple[float | None, float | None]:
    """The worst time under a minimum, and the worst over a maximum."""
    breaches = _breaches(findings)
    return (
        min((measured for measured, limit in breaches if measured < limit), default=None),
        max((measured for measured, limit in breaches if measured >= limit), default=None),
    )


def _sample_s(checked: Checked) -> float:
    period = 1 / checked.samplerate_hz if checked.samplerate_hz else 0.0
    return max([period, *(row.resolution_s for row in checked.timing)])


def _jitter(bound: float, checked: Checked) -> float:
    return max(_sample_s(checked), bound * _DRIFT) * _ROUNDING


def _steady(bound: float | None, now: float | None, checked: Checked) -> float | None:
    if bound is None or now is None:
        return None
    return bound if abs(now - bound) <= _jitter(bound, checked) else now
