"""The report of a check for GitHub Actions: annotations, and the job's summary."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from ..batch.running import Batch
from ..models import rules
from ..policy.verdict import IGNORE
from ..results.catalogue import RULES, SEVERITIES
from ..results.records import UNREADABLE, Finding
from .scope import bus_name
from .style import moment, printable
from .text import circumstances, told, verdicts

# GitHub drops a step's whole summary if it is larger.
MOST_SUMMARY_BYTES = 1024 * 1024
_LEVELS = ("error", "warning", "notice")
_GRAVITY = (UNREADABLE, *SEVERITIES, "expected")


class _Item(NamedTuple):
    level: str
    gravity: str
    path: str
    title: str
    time: str
    message: str
    cure: str = ""


def _item(path: str, finding: Finding, fails: bool, cure: str, bus: str = "") -> _Item:
    if fails:
        level = "error"
    elif finding.expected or finding.severity == rules.NOTE:
        level = "notice"
    else:
        level = "warning"
    gravity = "expected" if finding.expected else finding.severity
    time = moment(finding.time_s, finding.start_sample)
    message = f"[{bus}] {told(finding)}" if bus else told(finding)
    return _Item(level, gravity, path, finding.rule, time, message, cure)


def _items(batch: Batch) -> list[_Item]:
    """The worst first. GitHub shows only about ten of a level, so among equals the files take turns."""
    items = [
        _item(config.path, problem.finding, problem.fails, "")
        for config, glob_problems in batch.glob_problems.items()
        for problem in glob_problems
        if problem.finding.severity != IGNORE
    ]
    for job, checked in zip(batch.jobs, batch.captures, strict=True):
        if checked.error:
            items.append(_Item("error", UNREADABLE, checked.path, "ledlint", "", checked.error))
        for finding in checked.findings:
            cure = "(Expected.)" if finding.expected else RULES[finding.rule].cure
            bus = bus_name(checked, finding.bus)
            items.append(_item(checked.path, finding, job.policy.fails(finding), cure, bus))
    turns: Counter[tuple[str, ...]] = Counter()

    def rank(item: _Item) -> tuple[int, int, int]:
        turns[item.path, item.gravity] += 1
        return _LEVELS.index(item.level), _GRAVITY.index(item.gravity), turns[item.path, item.gravity]

    return sorted(items, key=rank)


def _escaped(text: str, special: str) -> str:
    return printable("".join(f"%{ord(char):02X}" if char in special else char for char in text))


def annotations(batch: Batch) -> Iterator[str]:
    for item in _items(batch):
        file, title = (_escaped(text, "%\r\n:,") for text in (item.path, item.title))
        place = f"{item.path} at {item.time}" if item.time else item.path
        message = _escaped(f"{place}: {item.message} {item.cure}".rstrip(), "%\r\n")
        yield f"::{item.level} file={file},title={title}::{message}"
    yield from circumstances(batch)
    yield verdicts(batch)


def _markdown(text: str) -> str:
    """Character references, since a backslash does not keep a bar from ending a cell in every renderer."""
    return re.sub(r"[\\`*_\[\]<>|&~$@#!]", lambda match: f"&#{ord(match[0])};", printable(text))


def job_summary(batch: Batch, most_bytes: int) -> bytes:
    lines = ["", f"### ledlint: {_markdown(verdicts(batch))}", ""]
    lines += [f"- {_markdown(line)}" for line in circumstances(batch)]
    items = _items(batch)
    if items:
        lines += ["", "| Fails | Severity | File | Time | Rule | Finding |", "|---|---|---|---|---|---|"]
    cut_short = "\n{} more do not fit here; the log has them all.\n"
    text = bytearray("".join(line + "\n" for line in lines).encode())
    for done, item in enumerate(items):
        cells = (
            "yes" if item.level == "error" else "",
            item.gravity,
            item.path,
            item.time,
            item.title,
            item.message,
        )
        row = f"| {' | '.join(map(_markdown, cells))} |\n".encode()
        if len(text) + len(row) + len(cut_short.format(len(items))) > most_bytes:
            text += cut_short.format(len(items) - done).encode()
            break
        text += row
    return bytes(text)
