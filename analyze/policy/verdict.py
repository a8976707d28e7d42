"""Turns a capture's findings into its verdict, applying severity overrides and expected findings."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from ..commands.assertions import Assertion
from ..errors import LedlintError, unknown
from ..models import limits, rules
from ..results.catalogue import EXPECTED_MISSING, EXPECTED_WORSE, RULES, SEVERITIES, UNRESOLVED, find_rule
from ..results.records import FAIL, PASS, Checked, Finding, Ignored
from ..settings import as_list
from .expectations import Expectation

IGNORE = "ignore"
ALL_LIMITS = "all"
_TIMING_RULES = [rule for rule in RULES if rule.partition(".")[2].startswith(("t-", "f-"))]


class Override(NamedTuple):
    """The severity that the user gives a rule, or IGNORE. Only ledlint.toml gives a reason."""

    severity: str
    reason: str | None


def parse_fail_on(value: object) -> str:
    if not isinstance(value, str) or value not in SEVERITIES:
        raise unknown("severity", value, SEVERITIES)
    return value


def _split_names(value: object) -> list[Any]:
    return [
        each for text in as_list(value) for each in (text.split(",") if isinstance(text, str) else [text])
    ]


def parse_required(value: object) -> tuple[str, ...]:
    """Parses `require-resolved` into rule IDs, or ALL_LIMITS."""
    if isinstance(value, bool):
        return (ALL_LIMITS,) if value else ()
    names = _split_names(value)
    for name in names:
        if not isinstance(name, str) or name not in (ALL_LIMITS, *_TIMING_RULES):
            if isinstance(name, str) and name in RULES:
                raise LedlintError(
                    f"{name} is no timing limit; choose from {ALL_LIMITS}, {', '.join(_TIMING_RULES)}"
                )
            raise unknown("limit", name, (ALL_LIMITS, *_TIMING_RULES))
    return tuple(names)


def parse_policy(ignore: object, fail_on: object, require_resolved: object) -> dict[str, Any]:
    """Parses the options of the command line or the API that affect the verdict."""
    # A pandas Series has no truth value.
    is_empty = ignore is None or (isinstance(ignore, str | int) and not ignore)
    ignored = [] if is_empty else _split_names(ignore)
    parsed: dict[str, Any] = {"overrides": {find_rule(rule).id: Override(IGNORE, None) for rule in ignored}}
    if fail_on is not None:
        parsed["fail_on"] = parse_fail_on(fail_on)
    if require_resolved is not None:
        parsed["require_resolved"] = parse_required(require_resolved)
    return parsed


def _finding_about(expectation: Expectation, rule: rules.Rule, text: str) -> Finding:
    message = f"{expectation.label()} {text}."
    return Finding(rule.id, rule.severity, address=expectation.address, message=message)


@dataclass(frozen=True)
class Policy:
    """The user's choices about which findings fail a capture."""

    fail_on: str = rules.ERROR
    overrides: Mapping[str, Override] = field(default_factory=dict)
    expect: tuple[Expectation, ...] = ()
    require_resolved: tuple[str, ...] = ()
    outputs: tuple[Assertion, ...] = ()

    @classmethod
    def of(cls, parsed: Mapping[str, Any]) -> "Policy":
        return cls(**{name: parsed[name] for name in cls.__dataclass_fields__ if name in parsed})

    def fails(self, finding: Finding) -> bool:
        if finding.expected or finding.severity == IGNORE:
            return False
        return SEVERITIES.index(finding.severity) <= SEVERITIES.index(self.fail_on)

    def ignores(self, rule: str) -> bool:
        return rule in self.overrides and self.overrides[rule].severity == IGNORE

    def with_override(self, finding: Finding) -> Finding:
        """Returns a copy of the finding, with the severity that the user gave its rule, if any."""
        override = self.overrides.get(finding.rule)
        return replace(finding, severity=override.severity if override else finding.severity)

    def lowers(self, finding: Finding) -> bool:
        """Whether an override lowers the finding's severity without ignoring it."""
        severity = self.with_override(finding).severity
        return severity != IGNORE and SEVERITIES.index(severity) > SEVERITIES.index(finding.severity)

    def judge(self, found: Checked) -> Checked:
        """Returns a copy of the result with its verdict, and with ignored findings reduced to counts."""
        if found.error:
            return found
        findings = [*map(self.with_override, [*found.findings, *self._unresolved_findings(found)])]
        findings += [*map(self.with_override, self._match_expectations(findings, found))]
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

    def _match_expectations(self, findings: list[Finding], found: Checked) -> Iterator[Finding]:
        """Marks the findings that are expected, and yields a finding for each expectation that is not met.

        A finding that has grown worse than its expectation allows is not marked.
        """
        worse = []
        for expectation in self.expect:
            if self.ignores(expectation.rule):
                continue
            covered = [finding for finding in findings if expectation.covers(finding)]
            for finding in covered:
                finding.expected = True
            occurrences = sum(finding.count for finding in covered)
            if expectation.exact_count and occurrences != expectation.exact_count:
                text = f"is expected {expectation.exact_count} times, and occurs {occurrences} times"
                yield _finding_about(expectation, EXPECTED_MISSING, text)
            elif not occurrences and not expectation.may_be_hidden(found):
                yield _finding_about(expectation, EXPECTED_MISSING, "is expected here, and does not occur")
            if covered and (ways := expectation.worsenings(covered, found)):
                worse += covered
                yield _finding_about(expectation, EXPECTED_WORSE, f"has grown worse: {'; '.join(ways)}")
        for finding in worse:
            finding.expected = False

    def _unresolved_findings(self, checked: Checked) -> list[Finding]:
        """Returns a finding for each limit that must be resolved and is not.

        The timing of other devices counts only if no supported chip has any.
        """
        rows = [row for row in checked.timing if row.chip] or checked.timing
        unresolved_rules = sorted({row.rule for row in rows if row.verdict == limits.UNRESOLVED})
        problems = [
            (f"{rule} is within one sample of its limit, so the capture cannot show that it is met.")
            for rule in unresolved_rules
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
