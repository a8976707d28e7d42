"""From a capture's findings to its verdict: changed severities, ignored rules and expected findings."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ..errors import LedlintError, unknown
from ..models import limits, rules
from ..results.catalogue import EXPECTED_MISSING, EXPECTED_WORSE, RULES, SEVERITIES, UNRESOLVED, find_rule
from ..results.records import FAIL, PASS, Checked, Finding, Ignored
from ..settings import as_list
from .expectations import Expectation

IGNORE = "ignore"
ALL_LIMITS = "all"
_LIMITS = [rule for rule in RULES if rule.partition(".")[2].startswith(("t-", "f-"))]


class Override(NamedTuple):
    severity: str
    reason: str | None


def parse_fail_on(value: object) -> str:
    if not isinstance(value, str) or value not in SEVERITIES:
        raise unknown("severity", value, SEVERITIES)
    return value


def _names(value: object) -> list[Any]:
    return [
        each for text in as_list(value) for each in (text.split(",") if isinstance(text, str) else [text])
    ]


def parse_required(value: object) -> tuple[str, ...]:
    if isinstance(value, bool):
        return (ALL_LIMITS,) if value else ()
    names = _names(value)
    for name in names:
        if not isinstance(name, str) or name not in (ALL_LIMITS, *_LIMITS):
            if isinstance(name, str) and name in RULES:
                raise LedlintError(
                    f"{name} is no timing limit; choose from {ALL_LIMITS}, {', '.join(_LIMITS)}"
                )
            raise unknown("limit", name, (ALL_LIMITS, *_LIMITS))
    return tuple(names)


def parse_policy(ignore: object, fail_on: object, require_resolved: object) -> dict[str, Any]:
    """The options of a call that bear on the verdict."""
    # A pandas Series has no truth value.
    is_empty = ignore is None or (isinstance(ignore, str | int) and not ignore)
    ignored = [] if is_empty else _names(ignore)
    parsed: dict[str, Any] = {"overrides": {find_rule(rule).id: Override(IGNORE, None) for rule in ignored}}
    if fail_on is not None:
        parsed["fail_on"] = parse_fail_on(fail_on)
    if require_resolved is not None:
        parsed["require_resolved"] = parse_required(require_resolved)
    return parsed


def _about(expectation: Expectation, rule: rules.Rule, text: str) -> Finding:
    message = f"{expectation.label()} {text}."
    return Finding(rule.id, rule.severity, address=expectation.address, message=message)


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
        if finding.expected or finding.severity == IGNORE:
            return False
        return SEVERITIES.index(finding.severity) <= SEVERITIES.index(self.fail_on)

    def ignores(self, rule: str) -> bool:
        return rule in self.overrides and self.overrides[rule].severity == IGNORE

    def graded(self, finding: Finding) -> Finding:
        """A copy, with the severity that `rules` gives it."""
        override = self.overrides.get(finding.rule)
        return replace(finding, severity=override.severity if override else finding.severity)

    def lowers(self, finding: Finding) -> bool:
        severity = self.graded(finding).severity
        return severity != IGNORE and SEVERITIES.index(severity) > SEVERITIES.index(finding.severity)

    def judge(self, found: Checked) -> Checked:
        if found.error:
            return found
        findings = [*map(self.graded, [*found.findings, *self._unresolved(found)])]
        findings += [*map(self.graded, self._unmet(findings, found))]
        ignored: Counter[str] = Counter()
        for finding in findings:
            if finding.severity == IGNORE:
                ignored[finding.rule] += finding.count
        return replace(
            found,
            status=FAIL if any(map(self.fails, findings)) else PASS,
            findings=[finding for finding in findings if finding.severity != IGNORE],
            ignored=[Ignored(rule, count, self.overrides[rule].reason) for rule, count in ignored.items()],
        )

    def _unmet(self, findings: list[Finding], found: Checked) -> Iterator[Finding]:
        """Also marks the findings that are expected, and no worse than that."""
        worse = []
        for expectation in self.expect:
            if self.ignores(expectation.rule):
                continue
            covered = [finding for finding in findings if expectation.covers(finding)]
            for finding in covered:
                finding.expected = True
            seen = sum(finding.count for finding in covered)
            if expectation.times and seen != expectation.times:
                text = f"is expected {expectation.times} times, and occurs {seen} times"
                yield _about(expectation, EXPECTED_MISSING, text)
            elif not seen and not expectation.may_be_hidden(found):
                yield _about(expectation, EXPECTED_MISSING, "is expected here, and does not occur")
            if covered and (ways := expectation.worsenings(covered, found)):
                worse += covered
                yield _about(expectation, EXPECTED_WORSE, f"has grown worse: {'; '.join(ways)}")
        for finding in worse:
            finding.expected = False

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
