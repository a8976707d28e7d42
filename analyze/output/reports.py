"""Formats the result of `check` for programs: JSON, CSV and JUnit XML."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, fields
from typing import Any

from ..batch.running import Batch
from ..results.catalogue import SEVERITIES
from ..results.records import FAIL, Checked, Finding
from ..results.summary import summarise_batch
from .github import workflow_commands
from .records import csv_lines, json_document
from .style import printable
from .text import config_and_exclusion_lines, finding_counts, render_capture, render_config

_CSV_FIELDS = (
    "path",
    "status",
    *(field.name for field in fields(Finding) if field.name not in ("bus", "guess")),
)


def _capture(checked: Checked) -> dict[str, Any]:
    """Returns a capture's JSON object. It has `port` fields only for chips behind a multiplexer."""
    capture = asdict(checked)
    for row in (*capture["devices"], *capture["timing"]):
        if row["port"] is None:
            del row["port"]
    return capture


def _json(batch: Batch) -> Iterator[str]:
    summary = {"ok": batch.exit_status() == 0, **asdict(summarise_batch(batch.captures))}
    return json_document(
        {
            "summary": summary,
            "warnings": batch.warnings,
            "captures": [*map(_capture, batch.captures)],
            "configs": [*map(asdict, batch.configs)],
            "passed_over": [{"path": path, "reason": reason} for path, reason in batch.passed_over.items()],
        }
    )


def _csv(batch: Batch) -> Iterator[str]:
    """Returns a row for each finding, and one for each capture that has none."""
    rows = [
        {"path": checked.path, "status": checked.status, **finding}
        for checked in batch.captures
        for finding in [vars(each) for each in checked.findings] or [{"message": checked.error}]
    ]
    rows += [
        {"path": use.path, "status": use.status, **vars(each)}
        for use in batch.configs
        for each in use.findings
    ]
    return csv_lines(rows, _CSV_FIELDS)


def _junit(batch: Batch) -> Iterator[str]:
    """Yields a test case for each capture, and for each ledlint.toml that has findings of its own."""
    from xml.etree import ElementTree

    configs = [use for use in batch.configs if use.findings]
    statuses = [checked.status for checked in batch.captures] + [use.status for use in configs]
    counts = {
        "name": "ledlint",
        "tests": str(len(statuses)),
        "failures": str(statuses.count(FAIL)),
        "errors": str(sum(bool(checked.error) for checked in batch.captures)),
    }
    root = ElementTree.Element("testsuites", counts)
    suite = ElementTree.SubElement(root, "testsuite", counts, skipped="0", time="0")
    for job, checked in zip(batch.jobs, batch.captures, strict=True):
        case = ElementTree.SubElement(
            suite, "testcase", classname="ledlint", name=printable(checked.path), time="0"
        )
        if checked.error:
            detail = ElementTree.SubElement(
                case, "error", type=checked.status, message=printable(checked.error)
            )
        elif checked.status == FAIL:
            failing = list(dict.fromkeys(each.rule for each in checked.findings if job.policy.fails(each)))
            detail = ElementTree.SubElement(
                case, "failure", type=failing[0], message=f"{finding_counts(checked)}: {', '.join(failing)}"
            )
        else:
            detail = ElementTree.SubElement(case, "system-out")
        detail.text = "\n".join(render_capture(checked, colour=False, with_timing=True))
    for use in configs:
        case = ElementTree.SubElement(
            suite, "testcase", classname="ledlint", name=printable(use.path), time="0"
        )
        if use.status == FAIL:
            most_severe = min(use.findings, key=lambda finding: SEVERITIES.index(finding.severity))
            detail = ElementTree.SubElement(
                case, "failure", type=most_severe.rule, message=printable(most_severe.message)
            )
        else:
            detail = ElementTree.SubElement(case, "system-out")
        detail.text = "\n".join(render_config(use, colour=False))
    if lines := list(config_and_exclusion_lines(batch)):
        ElementTree.SubElement(suite, "system-out").text = "\n".join(lines)
    ElementTree.indent(root)
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    # ASCII with character references stays valid XML whatever the console's encoding is.
    yield ElementTree.tostring(root, "us-ascii", xml_declaration=False).decode()


REPORTS: dict[str, Callable[[Batch], Iterator[str]]] = {
    "json": _json,
    "junit": _junit,
    "github": workflow_commands,
    "csv": _csv,
}
