"""Writing the current findings into ledlint.toml as the expected ones. Comments and layout are kept."""

import glob
import os
from pathlib import Path
from typing import Any

import tomlkit

from .batch import Batch, Job
from .catalogue import EXPECTED_MISSING
from .config import FILE_NAME, VERSION, Configs, read_document
from .errors import LedlintError
from .models import rules
from .output.files import replacing
from .results import Checked

_NO_TABLES = "write `captures` as [[captures]] tables"


def update_expected(batch: Batch, configs: Configs) -> list[str]:
    """Returns the files that were changed. A capture that could not be checked keeps its entry."""
    pairs = [
        (job, checked) for job, checked in zip(batch.jobs, batch.captures, strict=True) if not checked.error
    ]
    if any(job.path == "-" for job, _ in pairs):
        raise LedlintError("standard input has no place in ledlint.toml; save the capture to a file first")
    homeless = [
        os.path.dirname(os.path.abspath(job.path)) for job, _ in pairs if not configs.path_for(job.path)
    ]
    documents: dict[str, tomlkit.TOMLDocument] = {}
    for job, checked in pairs:
        wanted = _wanted(job, checked)
        if wanted is None:
            continue
        path = configs.path_for(job.path) or os.path.join(os.path.commonpath(homeless), FILE_NAME)
        if path not in documents:
            documents[path] = (
                read_document(path) if os.path.exists(path) else tomlkit.parse(f"version = {VERSION}\n")
            )
        pattern = glob.escape(
            Path(os.path.relpath(job.path, os.path.dirname(os.path.abspath(path)))).as_posix()
        )
        if not isinstance(documents[path].get("captures", tomlkit.aot()), tomlkit.items.AoT):
            raise LedlintError(f"{path}: it cannot be updated; {_NO_TABLES}")
        _entry(documents[path], pattern)["expect"] = wanted
    for path, document in documents.items():
        with replacing(path) as file:
            file.write(tomlkit.dumps(document))
    return list(documents)


def _wanted(job: Job, checked: Checked) -> Any:
    """The new `expect` list, or None if the present one holds."""
    findings = [finding for finding in checked.findings if finding.rule != EXPECTED_MISSING.id]
    new = [
        each
        for each in findings
        if not each.expected and (each.severity != rules.NOTE or job.policy.fails(each))
    ]
    if not new and len(findings) == len(checked.findings):
        return None
    entries: dict[tuple[str, int | None], int | None] = {}
    for expectation in job.policy.expect:
        seen = sum(finding.count for finding in findings if expectation.covers(finding))
        if seen:
            entries[expectation.rule, expectation.address] = expectation.times and seen
    entries |= {(finding.rule, finding.address): None for finding in new}
    wanted = tomlkit.array()
    for (rule, address), count in entries.items():
        facts = [f'rule = "{rule}"']
        facts += [] if address is None else [f"address = 0x{address:02X}"]
        facts += [f"count = {count}"] if count else []
        wanted.append(tomlkit.value(f"{{ {', '.join(facts)} }}") if facts[1:] else rule)
    return wanted.multiline(len(wanted) > 1)


def _entry(document: tomlkit.TOMLDocument, pattern: str) -> Any:
    """The block for this capture alone, placed so that no wider glob replaces its `expect`."""
    blocks = document.setdefault("captures", tomlkit.aot())
    for block in reversed(blocks):
        if block.get("glob") == pattern:
            return block
        if "expect" in block and not (isinstance(block["glob"], str) and _is_one_file(block["glob"])):
            break
    blocks.append(tomlkit.table().add("glob", pattern))
    return blocks[-1]


def _is_one_file(pattern: str) -> bool:
    return glob.escape(pattern) == pattern and bool(os.path.splitext(pattern)[1])
