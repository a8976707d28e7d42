"""The report of a check, for programs: JSON, CSV, JUnit XML and GitHub annotations."""

from collections.abc import Callable, Iterator
from dataclasses import asdict, fields

from ..batch.running import Batch
from ..models import rules
from ..results.catalogue import RULES
from ..results.records import FAIL, Finding
from .records import csv_lines, json_document
from .style import moment, printable
from .text import render_capture, tally, told, verdicts

_CSV_FIELDS = ("path", "status", *(field.name for field in fields(Finding) if field.name != "bus"))


def _json(batch: Batch) -> Iterator[str]:
    from ..results.tables import summarise

    summary = {"ok": batch.exit_status() == 0, **asdict(summarise(batch.captures))}
    return json_document(
        {"summary": summary, "warnings": batch.warnings, "captures": [*map(asdict, batch.captures)]}
    )


def _csv(batch: Batch) -> Iterator[str]:
    """A row for each finding, and one for each capture that has none."""
    rows = (
        {"path": checked.path, "status": checked.status, **finding}
        for checked in batch.captures
        for finding in [vars(each) for each in checked.findings] or [{"message": checked.error}]
    )
    return csv_lines(rows, _CSV_FIELDS)


def _junit(batch: Batch) -> Iterator[str]:
    from xml.etree import ElementTree

    counts = {
        "name": "ledlint",
        "tests": str(len(batch.captures)),
        "failures": str(sum(checked.status == FAIL for checked in batch.captures)),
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
                case, "failure", type=failing[0], message=f"{tally(checked)}: {', '.join(failing)}"
            )
        else:
            detail = ElementTree.SubElement(case, "system-out")
        detail.text = "\n".join(render_capture(checked, colour=False, with_timing=True))
    ElementTree.indent(root)
    yield '<?xml version="1.0" encoding="UTF-8"?>'
    # Character references keep it valid whatever the console's encoding.
    yield ElementTree.tostring(root, "us-ascii", xml_declaration=False).decode()


def _annotation(level: str, path: str, title: str, message: str) -> str:
    def escaped(text: str, special: str) -> str:
        return printable("".join(f"%{ord(char):02X}" if char in special else char for char in text))

    file, title = (escaped(text, "%\r\n:,") for text in (path, title))
    return f"::{level} {f'file={file},' if file else ''}title={title}::" + escaped(message, "%\r\n")


def _github(batch: Batch) -> Iterator[str]:
    for warning in batch.warnings:
        yield _annotation("warning", "", "ledlint.toml", warning)
    for job, checked in zip(batch.jobs, batch.captures, strict=True):
        if checked.error:
            yield _annotation("error", checked.path, "ledlint", f"{checked.path}: {checked.error}")
        for finding in checked.findings:
            quiet = finding.expected or finding.severity == rules.NOTE
            level = "error" if job.policy.fails(finding) else "notice" if quiet else "warning"
            place = " at ".join(filter(None, (checked.path, moment(finding.time_s, finding.start_sample))))
            cure = "(Expected.)" if finding.expected else RULES[finding.rule].cure
            yield _annotation(level, checked.path, finding.rule, f"{place}: {told(finding)} {cure}")
    yield verdicts(batch)


REPORTS: dict[str, Callable[[Batch], Iterator[str]]] = {
    "json": _json,
    "junit": _junit,
    "github": _github,
    "csv": _csv,
}
