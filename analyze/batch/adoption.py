"""Writes the current findings to ledlint.toml as expected findings, and keeps its comments and layout."""

import glob
import json
import os
import re
from collections.abc import Iterator
from pathlib import Path

from ..errors import LedlintError
from ..models import rules
from ..policy.config import FILE_NAME, VERSION, Config, display_path
from ..policy.coverage import GlobProblem
from ..policy.editing import Editor
from ..policy.expectations import Expectation, expectation_for
from ..policy.globs import canonical, has_wildcard
from ..readers import is_pipe
from ..readers.discovery import has_capture_name
from ..results.catalogue import EXPECTED_MISSING, EXPECTED_WORSE, OUTPUT_MISMATCH
from ..results.records import Checked, Finding
from ..writing import replacing
from .planning import Job
from .running import Batch

# Each of these rules says that a check was not made. They are never adopted automatically, because a later
# run would then pass without checking. The user can still add them to `expect` by hand.
_NOT_CHECKED_RULES = (
    "capture.chip-missing",
    "capture.no-chip",
    "capture.no-samplerate",
    "capture.page-unknown",
    "capture.unchecked",
    "capture.unrecognised",
    "capture.unresolved",
)
_ABOUT_EXPECTATIONS = (EXPECTED_MISSING.id, EXPECTED_WORSE.id)
# Python decodes each byte of a file name that is not UTF-8 to a lone surrogate, which TOML cannot hold.
_UNDECODED = re.compile("[\ud800-\udfff]")


def update_expected(batch: Batch) -> list[str]:
    """Adopts the batch's findings, and returns the messages for the user.

    Every new text is verified before the first file is written. Captures that have no ledlint.toml get a new
    one in their common folder.
    """
    readable = [
        (job, checked) for job, checked in zip(batch.jobs, batch.captures, strict=True) if not checked.error
    ]
    if any(is_pipe(job.path) for job, _ in readable):
        raise LedlintError(
            "standard input or a pipe has no place in ledlint.toml; save the capture to a file first"
        )
    drafts = {config: _ConfigDraft(config) for config in batch.glob_problems}
    unconfigured_folders = [
        os.path.dirname(os.path.abspath(job.path)) for job, _ in readable if not job.config
    ]
    new_file = None
    if unconfigured_folders:
        new_file = Config(
            display_path(Path(os.path.commonpath(unconfigured_folders), FILE_NAME)), f"version = {VERSION}\n"
        )
        drafts[new_file] = _ConfigDraft(new_file)
    messages: list[str] = []
    for config, glob_problems in batch.glob_problems.items():
        messages += drafts[config].drop_gone_captures(glob_problems)
    for job, checked in readable:
        config_of_job = job.config or new_file
        assert config_of_job
        messages += _adopt(job, checked, drafts[config_of_job])
    texts = {config.path: draft.verified_text() for config, draft in drafts.items() if draft.is_changed}
    for path, text in texts.items():
        with replacing(path) as file:
            file.write(text)
    if texts:
        return [*messages, f"wrote the expected findings to {', '.join(texts)}"]
    if messages or len(readable) < len(batch.jobs):
        return [*messages, "no expected finding was changed"]
    return ["the expected findings are up to date"]


def _means_unchecked(finding: Finding, checked: Checked) -> bool:
    """Whether the finding says that a check was not made, rather than that a check failed."""
    if finding.rule != rules.NO_ANSWER.id:
        return finding.rule in _NOT_CHECKED_RULES
    # If another chip on the same bus answers, the bus was checked, and the missing answer is an ordinary
    # fault.
    lines = checked.buses[finding.bus].channels.items() if finding.bus is not None else {}.items()
    unanswered = {each.address for each in checked.findings if each.rule == rules.NO_ANSWER.id}
    return not any(
        device.address not in unanswered and device.channels.items() <= lines for device in checked.devices
    )


def _adopt(job: Job, checked: Checked, draft: "_ConfigDraft") -> Iterator[str]:
    """Updates the draft with one capture's findings, and yields the messages for the user."""
    policy = job.policy
    findings = [finding for finding in checked.findings if finding.rule not in _ABOUT_EXPECTATIONS]
    new = [
        finding
        for finding in findings
        if not any(expectation.covers(finding) for expectation in policy.expect)
        and (finding.severity != rules.NOTE or policy.fails(finding))
    ]
    # An assertion says what the user wants, so a recording must not overrule it.
    if any(each.rule == OUTPUT_MISMATCH.id and not each.expected for each in findings):
        yield f"{job.path}: {OUTPUT_MISMATCH.id} is not adopted; mend the firmware, or change `outputs`"
    new = [finding for finding in new if finding.rule != OUTPUT_MISMATCH.id]
    refused = [finding for finding in new if _means_unchecked(finding, checked)]
    for rule in dict.fromkeys(finding.rule for finding in refused):
        yield f"{job.path}: {rule} is not adopted, since it means that a check was not made; mend its cause"

    changes: dict[int, Expectation | None] = {}
    for index, expectation in enumerate(policy.expect):
        covered = [finding for finding in findings if expectation.covers(finding)]
        worsenings = expectation.worsenings(covered, checked) if covered else []
        # Keep the entry if its check may not have run: the absence of a finding then proves no fix.
        if (refused and not worsenings) or policy.ignores(expectation.rule):
            continue
        may_grow = expectation.rule != OUTPUT_MISMATCH.id
        if not covered:
            if not expectation.may_be_hidden(checked):
                changes[index] = None
        elif (may_grow or not worsenings) and not any(_means_unchecked(each, checked) for each in covered):
            updated = expectation.updated(covered, checked)
            if updated != expectation:
                changes[index] = updated
            if worsenings:
                yield f"{job.path}: {expectation.label()} is adopted, though worse: {'; '.join(worsenings)}"

    added = []
    for rule, address in dict.fromkeys((each.rule, each.address) for each in new if each not in refused):
        covered = [*filter(Expectation(rule, address).covers, findings)]
        added.append(expectation_for(rule, address, covered, checked))
    if changes or added:
        yield from draft.change_expectations(job, changes, added)


class _ConfigDraft:
    """The pending edits to one ledlint.toml."""

    def __init__(self, config: Config) -> None:
        self.is_changed = False
        self._config = config
        self._edited: Editor | None = None
        self._intended: dict[str, list[str]] = {}

    def drop_gone_captures(self, glob_problems: list[GlobProblem]) -> Iterator[str]:
        """Removes the expected findings of captures that no longer exist, and yields a message for each."""
        for index, block in enumerate(self._config.blocks):
            gone = {problem.pattern for problem in glob_problems if problem.block == index and problem.gone}
            if not gone or "expect" not in block.parsed:
                continue
            if block.parsed.get("outputs"):
                yield f"{self._config.path}: a block with `outputs` has lost its captures; edit it by hand"
                continue
            if gone != set(block.patterns):
                changes = {number: None for number, each in enumerate(block.patterns) if each in gone}
                self._editor().change_list(index, "glob", [], changes, [])
            elif set(block.parsed) == {"expect"} or all(map(_names_one_file, gone)):
                self._editor().remove_block(index)
            else:
                # The folder may only have been renamed, so the block keeps its other keys.
                self._editor().remove_key(index, "expect")
            for pattern in sorted(gone):
                yield f"{self._config.path}: '{pattern}' is gone, and nothing is expected of it any more"

    def change_expectations(
        self, job: Job, changes: dict[int, Expectation | None], added: list[Expectation]
    ) -> Iterator[str]:
        """Edits a capture's `expect` list.

        `changes` maps an entry's index to its replacement, or to None to remove it.
        """
        config, place = self._config, self._config.absolute_path(job.path)
        relative = os.path.relpath(place, config.folder)
        pattern = _UNDECODED.sub("?", glob.escape(config.tree.spelling(relative)))
        if config.tree.expand(pattern) != {canonical(place)}:
            yield f"{job.path}: its findings are not adopted, since no glob names it alone; rename it"
            return
        old = [each.as_toml() for each in job.policy.expect]
        texts = {index: each and each.as_toml() for index, each in changes.items()}
        new = [each.as_toml() for each in added]
        wanted = [*filter(None, (texts.get(index, each) for index, each in enumerate(old))), *new]
        self._intended[job.path] = wanted
        # The last matching block with `expect` wins, so the capture's own block must come after any wider
        # one.
        expect_block = config.expect_block_of(job.path)
        own_blocks = [
            index
            for index in config.blocks_matching(job.path)
            if config.blocks[index].patterns == (pattern,) and index >= (expect_block or 0)
        ]
        if not own_blocks:
            # A JSON string is also a valid TOML string, except that TOML needs DEL escaped.
            quoted = json.dumps(pattern, ensure_ascii=False).replace("\x7f", "\\u007f")
            self._editor().append_block(quoted, wanted)
        else:
            self._editor().change_list(
                expect_block if expect_block in own_blocks else own_blocks[-1], "expect", old, texts, new
            )

    def verified_text(self) -> str:
        """Returns the new text, after parsing it again to verify that it holds the intended expectations."""
        path, text = self._config.path, self._editor().text()
        try:
            config = Config(path, text)
            reads_back = all(
                [each.as_toml() for each in config.options_for(capture).get("expect", ())] == wanted
                for capture, wanted in self._intended.items()
            )
        except LedlintError:
            reads_back = False
        if not reads_back:
            raise LedlintError(
                f"{path}: it would not read back as meant, so it is unchanged; edit it by hand"
            )
        return self._config.byte_order_mark + text

    def _editor(self) -> Editor:
        self.is_changed = True
        self._edited = self._edited or Editor(self._config.text)
        if not self._edited.can_append:
            raise LedlintError(
                f"{self._config.path}: it cannot be updated; write `captures` as [[captures]] tables"
            )
        return self._edited


def _names_one_file(pattern: str) -> bool:
    return has_capture_name(pattern) and not has_wildcard(pattern)
