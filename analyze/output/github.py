"""Formats the result of `check` for GitHub Actions: annotations, and the job summary."""

import os
import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from ..batch.running import Batch
from ..models import rules
from ..policy.verdict import IGNORE
from ..results.catalogue import RULES, SEVERITIES
from ..results.records import UNREADABLE, Finding
from .guess_text import guesses_without_finding
from .scope import bus_name
from .style import printable, time_text
from .text import batch_verdict, config_and_exclusion_lines, finding_text

# GitHub drops a step's whole summary if it is larger.
MOST_SUMMARY_BYTES = 1024 * 1024
_LEVELS = ("error", "warning", "notice")
_CATEGORIES = (UNREADABLE, *SEVERITIES, "expected", "guess")


class _Annotation(NamedTuple):
    """A finding, a doubtful guess or an unreadable capture, as GitHub shows it."""

    level: str  # one of GitHub's _LEVELS
    category: str  # one of _CATEGORIES
    path: str
    title: str
    time: str
    message: str
    cure: str = ""


def _annotation(path: str, finding: Finding, fails: bool, cure: str, bus: str = "") -> _Annotation:
    if fails:
        level = "error"
    elif finding.expected or finding.severity == rules.NOTE:
        level = "notice"
    else:
        level = "warning"
    category = "expected" if finding.expected else finding.severity
    time = time_text(finding.time_s, finding.start_sample)
    message = f"[{bus}] {finding_text(finding)}" if bus else finding_text(finding)
    return _Annotation(level, category, path, finding.rule, time, message, cure)


def _annotations(batch: Batch) -> list[_Annotation]:
    """Returns the annotations, the most severe first.

    GitHub shows only about ten of each level, so those of equal severity are interleaved by file.
    """
    annotations = [
        _annotation(config.path, problem.finding, problem.fails, "")
        for config, glob_problems in batch.glob_problems.items()
        for problem in glob_problems
        if problem.finding.severity != IGNORE
    ]
    for job, checked in zip(batch.jobs, batch.captures, strict=True):
        if checked.error:
            annotations.append(_Annotation("error", UNREADABLE, checked.path, "ledlint", "", checked.error))
        for finding in checked.findings:
            cure = "(Expected.)" if finding.expected else RULES[finding.rule].cure
            bus = bus_name(checked, finding.bus)
            annotations.append(_annotation(checked.path, finding, job.policy.fails(finding), cure, bus))
        annotations += [
            _Annotation("notice", "guess", checked.path, guess.topic, "", guess.sentence())
            for guess in guesses_without_finding(checked)
        ]
    seen_in_file: Counter[tuple[str, ...]] = Counter()

    def rank(annotation: _Annotation) -> tuple[int, int, int]:
        seen_in_file[annotation.path, annotation.category] += 1
        return (
            _LEVELS.index(annotation.level),
            _CATEGORIES.index(annotation.category),
            seen_in_file[annotation.path, annotation.category],
        )

    return sorted(annotations, key=rank)


def _percent_encoded(text: str, special: str) -> str:
    return printable("".join(f"%{ord(char):02X}" if char in special else char for char in text))


def workflow_commands(batch: Batch) -> Iterator[str]:
    """Yields the log lines that create the annotations, and then the verdict."""
    for annotation in _annotations(batch):
        # GitHub finds the file by its path in git, which has `/` on Windows too.
        path = annotation.path.replace(os.sep, "/")
        file, title = (_percent_encoded(text, "%\r\n:,") for text in (path, annotation.title))
        place = f"{annotation.path} at {annotation.time}" if annotation.time else annotation.path
        message = _percent_encoded(f"{place}: {annotation.message} {annotation.cure}".rstrip(), "%\r\n")
        yield f"::{annotation.level} file={file},title={title}::{message}"
    yield from config_and_exclusion_lines(batch)
    yield batch_verdict(batch)


def _escape_markdown(text: str) -> str:
    """Escapes text with character references, because some renderers end a cell even at an escaped bar."""
    return re.sub(r"[\\`*_\[\]<>|&~$@#!]", lambda match: f"&#{ord(match[0])};", printable(text))


def job_summary(batch: Batch, most_bytes: int) -> bytes:
    """Returns the summary as Markdown, with as many findings as fit in `most_bytes`."""
    lines = ["", f"### ledlint: {_escape_markdown(batch_verdict(batch))}", ""]
    lines += [f"- {_escape_markdown(line)}" for line in config_and_exclusion_lines(batch)]
    annotations = _annotations(batch)
    if annotations:
        lines += ["", "| Fails | Severity | File | Time | Rule | Finding |", "|---|---|---|---|---|---|"]
    cut_short = "\n{} more do not fit here; the log has them all.\n"
    text = bytearray("".join(line + "\n" for line in lines).encode())
    for done, annotation in enumerate(annotations):
        cells = (
            "yes" if annotation.level == "error" else "",
            annotation.category,
            annotation.path,
            annotation.time,
            annotation.title,
            annotation.message,
        )
        row = f"| {' | '.join(map(_escape_markdown, cells))} |\n".encode()
        if len(text) + len(row) + len(cut_short.format(len(annotations))) > most_bytes:
            text += cut_short.format(len(annotations) - done).encode()
            break
        text += row
    return bytes(text)
