"""The totals of a batch. They are added up without pandas, which takes longer to load than many checks."""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

from .catalogue import SEVERITIES
from .records import FAIL, PASS, UNREADABLE, Checked, Finding


@dataclass
class Summary:
    """The totals of a batch: captures by verdict, findings by rule, and each limit's worst margin."""

    captures: int
    verdicts: dict[str, int]
    rules: list[dict[str, Any]]
    worst_margins: list[dict[str, Any]]


def summarise_batch(captures: list[Checked]) -> Summary:
    statuses = [checked.status for checked in captures]
    verdicts = {verdict: statuses.count(verdict) for verdict in (PASS, FAIL, UNREADABLE)}
    return Summary(len(captures), verdicts, _totals_by_rule(captures), _worst_margins(captures))


def _totals_by_rule(captures: list[Checked]) -> list[dict[str, Any]]:
    """A row for each rule and severity, the most severe first."""
    groups: defaultdict[tuple[int, str], list[tuple[str, Finding]]] = defaultdict(list)
    for checked in captures:
        for finding in checked.findings:
            groups[SEVERITIES.index(finding.severity), finding.rule].append((checked.path, finding))
    return [
        {
            "rule": rule,
            "severity": SEVERITIES[rank],
            "captures": len({path for path, _ in group}),
            "count": sum(finding.count for _, finding in group),
            "expected": all(finding.expected for _, finding in group),
        }
        for (rank, rule), group in sorted(groups.items())
    ]


def _worst_margins(captures: list[Checked]) -> list[dict[str, Any]]:
    """A row for each limit. Of equal margins, that of the first capture is given."""
    groups: defaultdict[str, list[dict[str, Any]]] = defaultdict(list)
    for checked in captures:
        for timing in checked.timing:
            if timing.margin_s is not None:
                row = {name: getattr(timing, name) for name in ("rule", "margin_s", "verdict", "table")}
                groups[timing.rule].append(row | {"path": checked.path})
    # A proven breach is worse than an unresolved limit, even if that has the lower margin.
    return [
        min(groups[rule], key=lambda row: (row["verdict"] != FAIL, row["margin_s"]))
        for rule in sorted(groups)
    ]
