"""Writing the current findings into ledlint.toml as the expected ones. Comments and layout are kept."""

import glob
import os
from pathlib import Path
from typing import Any

import tomlkit

from ..errors import LedlintError
from ..models import rules
from ..policy.config import FILE_NAME, VERSION, Configs, read_document
from ..results.catalogue import EXPECTED_MISSING
from ..results.records import Checked
from ..writing import replacing
from .running import Batch, Job


def update_expected(batch: Batch, configs: Configs) -> list[str]:
    """Returns the files that were changed. A capture that could not be checked keeps its entry."""
    pairs = [
        (job, checked) for job, checked in zip(batch.jobs, batch.captures, strict=True) if not checked.error
    ]
    if any(job.path == "-" for job, _ in pairs):
        raise LedlintError("standard input has no place in ledlint.toml; save the capture to a file first")
    homeless = [os.path.dirname(os.path.abspath(job.path)) for job, _ in pairs if not configs.find(job.path)]
    documents: dict[str, tomlkit.TOMLDocument] = {}
    for job, checked in pairs:
        wanted, config = _wanted(job, checked), configs.find(job.path)
        if wanted is None:
            continue
        path = config.path if config else os.path.join(os.path.commonpath(homeless), FILE_NAME)
        if path not in documents:
            documents[path] = read_document(path) if config else tomlkit.parse(f"version = {VERSION}\n")
        blocks = documents[path].setdefault("captures", tomlkit.aot())
        if not isinstance(blocks, tomlkit.items.AoT):
            raise LedlintError(f"{path}: it cannot be updated; write `captures` as [[captures]] tables")
        relative = os.path.relpath(job.path, os.path.dirname(os.path.abspath(path)))
        pattern = glob.escape(Path(relative).as_posix())
        # The capture's own block must come after any wider one that says what to expect.
        later = blocks[config.last_expecting(job.path) if config else 0 :]
        own = [block for block in later if block.get("glob") == pattern]
        if own:
            own[-1]["expect"] = wanted
        else:
            block = tomlkit.table().add("glob", pattern).add("expect", wanted)
            block.trivia.indent = "\n"
            blocks.append(block)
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
