"""From a capture's findings to its verdict: changed severities, ignored rules and expected findings."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ..errors import LedlintError, unknown
from ..models import limits, rules
from ..results.catalogue import EXPECTED_MISSING, RULES, SEVERITIES, UNRESOLVED, find_rule
from ..results.records import FAIL, PASS, Checked, Finding, Ignored
from ..settings import as_list

IGNORE = "ignore"
ALL_LIMITS = "all"
_LIMITS = [rule for rule in RULES if rule.partition(".")[2].startswith(("t-", "f-"))]


class Expectation(NamedTuple):
    rule: str
    address: int | None = None
    times: int | None = None

    def covers(self, finding: Finding) -> bool:
        return finding.rule == self.rule and self.address in (None, finding.address)


class Override(NamedTuple):
    severity: str
    reason: str | None


def parse_fail_on(value: object) -> str:
    if value not in SEVERITIES:
        raise unknown("severity", value, SEVERITIES)
    return str(value)


def _names(value: object) -> list[Any]:
    return [
        each for text in as_list(value) for each in (text.split(",") if isinstance(text, str) else [text])
    ]


def parse_required(value: object) -> tuple[str, ...]:
    names = [ALL_LIMITS] if value is True else [] if value is False else _names(value)
    for name in names:
        if name not in (ALL_LIMITS, *_LIMITS):
            if isinstance(name, str) and name in RULES:
                raise LedlintError(
                    f"{name} is no timing limit; choose from {ALL_LIMITS}, {', '.join(_LIMITS)}"
                )
            raise unknown("limit", name, (ALL_LIMITS, *_LIMITS))
    return tuple(names)


def parse_policy(ignore: object, fail_on: object, require_resolved: object) -> dict[str, Any]:
    """The options of a call that bear on the verdict."""
    parsed: dict[str, Any] = {
        "overrides": {find_rule(rule).id: Override(IGNORE, None) for rule in _names(ignore or ())}
    }
    if fail_on is not None:
        parsed["fail_on"] = parse_fail_on(fail_on)
    if require_resolved is not None:
        parsed["require_resolved"] = parse_required(require_resolved)
    return parsed


@dataclass(frozen=True)
class Policy:
    fail_on: str = rules.ERROR
    overrides: Mapping[str, Override] = field(default_factory=dict)
    expect: tuple[Expectation, ...] = ()
    require_resolved: tuple[str, ...] = ()

    @classmethod
    def of(cls, parsed: Mapping[str, Any]) -> "Policy":
        return cls(**{name: parsed[name] for name in cls.__dataclass_fields__ if name in parsed})

    def fails(self, finding: Finding) -> bool:
        return not finding.expected and SEVERITIES.index(finding.severity) <= SEVERITIES.index(self.fail_on)

    def judge(self, found: Checked) -> Checked:
        if found.error:
            return found
        checked = replace(found, findings=[*map(replace, found.findings), *self._unresolved(found)])
        checked.findings += self._unmet(checked.findings)
        ignored: Counter[str] = Counter()
        for finding in checked.findings:
            finding.severity = self.overrides.get(finding.rule, (finding.severity,))[0]
            ignored[finding.rule] += finding.count * (finding.severity == IGNORE)
        checked.findings = [finding for finding in checked.findings if finding.severity != IGNORE]
        checked.ignored = [
            Ignored(rule, count, self.overrides[rule].reason) for rule, count in (+ignored).items()
        ]
        checked.status = FAIL if any(map(self.fails, checked.findings)) else PASS
        return checked

    def _unmet(self, findings: list[Finding]) -> list[Finding]:
        unmet = []
        for expectation in self.expect:
            rule, address, times = expectation
            covered = [finding for finding in findings if expectation.covers(finding)]
            seen = sum(finding.count for finding in covered)
            for finding in covered:
                finding.expected = True
            if (times or seen or 1) != seen and self.overrides.get(rule, ("",))[0] != IGNORE:
                place = "" if address is None else f" at {address:02X}h"
                text = f"{times} times, and occurs {seen} times" if times else "here, and does not occur"
                message = f"{rule}{place} is expected {text}."
                unmet.append(
                    Finding(EXPECTED_MISSING.id, EXPECTED_MISSING.severity, address=address, message=message)
                )
        return unmet

    def _unresolved(self, checked: Checked) -> list[Finding]:
        """Other devices' limits count only where there is no chip."""
        rows = [row for row in checked.timing if row.chip] or checked.timing
        open_limits = sorted({row.rule for row in rows if row.verdict == limits.UNRESOLVED})
        problems = [
            f"{rule} is within one sample of its limit, so it is neither passed nor failed."
            for rule in open_limits
            if {rule, ALL_LIMITS} & set(self.require_resolved)
        ]
        buses = {bus.bus for bus in checked.buses}
        measured = {row.rule for row in rows} | ({ALL_LIMITS} if rows else set())
        problems += [
            f"{rule} must be resolved, but the capture holds no such interval that can be measured."
            for rule in self.require_resolved
            if rule not in measured and rule.partition(".")[0] in (*buses, ALL_LIMITS)
        ]
        return [Finding(UNRESOLVED.id, UNRESOLVED.severity, message=problem) for problem in problems]
