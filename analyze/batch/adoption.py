"""Writing the current findings into ledlint.toml as the expected ones. Comments and layout are kept."""

import glob
import json
import os
import re
from collections.abc import Iterator
from pathlib import Path

from ..errors import LedlintError
from ..models import rules
from ..policy.config import FILE_NAME, VERSION, Config, shown
from ..policy.coverage import Lapse
from ..policy.editing import Editor
from ..policy.expectations import Expectation, recorded
from ..policy.globs import canonical, expand, has_wildcard
from ..readers.discovery import has_capture_name
from ..results.catalogue import EXPECTED_MISSING, EXPECTED_WORSE
from ..results.records import Checked, Finding
from ..writing import replacing
from .planning import Job
from .running import Batch

# Each says that a check was not made. To accept one is a decision, which only a person may write down.
UNCHECKED = (
    "capture.chip-missing",
    "capture.no-chip",
    "capture.no-samplerate",
    "capture.page-unknown",
    "capture.unchecked",
    "capture.unrecognised",
    "capture.unresolved",
)
NO_ANSWER = "i2c.no-answer"
_ABOUT_EXPECTATIONS = (EXPECTED_MISSING.id, EXPECTED_WORSE.id)
# Python gives a byte of a name that is not UTF-8 as one of these, which TOML cannot hold.
_UNDECODED = re.compile("[\ud800-\udfff]")


def update_expected(batch: Batch) -> list[str]:
    """Returns what to tell the user. No file is written unless each can be."""
    pairs = [pair for pair in zip(batch.jobs, batch.captures, strict=True) if not pair[1].error]
    if any(job.path == "-" for job, _ in pairs):
        raise LedlintError("standard input has no place in ledlint.toml; save the capture to a file first")
    drafts = {config: _Draft(config) for config in batch.lapses}
    homeless = [os.path.dirname(os.path.abspath(job.path)) for job, _ in pairs if not job.config]
    new_file = None
    if homeless:
        new_file = Config(shown(Path(os.path.commonpath(homeless), FILE_NAME)), f"version = {VERSION}\n")
        drafts[new_file] = _Draft(new_file)
    told: list[str] = []
    for config, lapses in batch.lapses.items():
        told += drafts[config].drop(lapses)
    for job, checked in pairs:
        home = job.config or new_file
        assert home
        told += _adopt(job, checked, drafts[home])
    texts = {config.path: draft.finished() for config, draft in drafts.items() if draft.is_changed}
    for path, text in texts.items():
        with replacing(path) as file:
            file.write(text)
    if texts:
        return [*told, f"wrote the expected findings to {', '.join(texts)}"]
    if told or len(pairs) < len(batch.jobs):
        return [*told, "no expected finding was changed"]
    return ["the expected findings are up to date"]


def _means_unchecked(finding: Finding, checked: Checked) -> bool:
    if finding.rule != NO_ANSWER:
        return finding.rule in UNCHECKED
    # A dead chip beside a live one is a fault like any other.
    lines = checked.buses[finding.bus].channels.items() if finding.bus is not None else {}.items()
    silent = {each.address for each in checked.findings if each.rule == NO_ANSWER}
    return not any(
        device.address not in silent and device.channels.items() <= lines for device in checked.devices
    )


def _adopt(job: Job, checked: Checked, draft: "_Draft") -> Iterator[str]:
    policy = job.policy
    findings = [finding for finding in checked.findings if finding.rule not in _ABOUT_EXPECTATIONS]
    new = [
        finding
        for finding in findings
        if not any(expectation.covers(finding) for expectation in policy.expect)
        and (finding.severity != rules.NOTE or policy.fails(finding))
    ]
    refused = [finding for finding in new if _means_unchecked(finding, checked)]
    for rule in dict.fromkeys(finding.rule for finding in refused):
        yield f"{job.path}: {rule} is not adopted, since it means that a check was not made; mend its cause"

    changes: dict[int, Expectation | None] = {}
    for index, expectation in enumerate(policy.expect):
        covered = [finding for finding in findings if expectation.covers(finding)]
        worsenings = expectation.worsenings(covered, checked) if covered else []
        # A fault that was not looked for has not been mended.
        if (refused and not worsenings) or policy.ignores(expectation.rule):
            continue
        if not covered:
            if not expectation.may_be_hidden(checked):
                changes[index] = None
        elif not any(_means_unchecked(finding, checked) for finding in covered):
            renewed = expectation.renewed(covered, checked)
            if renewed != expectation:
                changes[index] = renewed
            if worsenings:
                yield f"{job.path}: {expectation.label()} is adopted, though worse: {'; '.join(worsenings)}"

    added = []
    for rule, address in dict.fromkeys((each.rule, each.address) for each in new if each not in refused):
        covered = [*filter(Expectation(rule, address).covers, findings)]
        added.append(recorded(rule, address, covered, checked))
    if changes or added:
        yield from draft.expect(job, changes, added)


class _Draft:
    def __init__(self, config: Config) -> None:
        self.is_changed = False
        self._config = config
        self._edited: Editor | None = None
        self._promised: dict[str, list[str]] = {}

    def drop(self, lapses: list[Lapse]) -> Iterator[str]:
        """Takes out the expectations of captures that are gone."""
        for index, block in enumerate(self._config.blocks):
            gone = {lapse.pattern for lapse in lapses if lapse.block == index and lapse.gone}
            if not gone or "expect" not in block.parsed:
                continue
            if gone != set(block.patterns):
                changes = {number: None for number, each in enumerate(block.patterns) if each in gone}
                self._editor().change_list(index, "glob", [], changes, [])
            elif set(block.parsed) == {"expect"} or all(map(_names_one_file, gone)):
                self._editor().remove_block(index)
            else:
                # Its folder may only have been renamed, and its other keys would then be lost unseen.
                self._editor().remove_key(index, "expect")
            for pattern in sorted(gone):
                yield f"{self._config.path}: '{pattern}' is gone, and nothing is expected of it any more"

    def expect(
        self, job: Job, changes: dict[int, Expectation | None], added: list[Expectation]
    ) -> Iterator[str]:
        config, place = self._config, self._config.place_of(job.path)
        pattern = _UNDECODED.sub("?", glob.escape(Path(os.path.relpath(place, config.folder)).as_posix()))
        if expand(pattern, config.folder) != {canonical(place)}:
            yield f"{job.path}: its findings are not adopted, since no glob names it alone; rename it"
            return
        old = [each.as_toml() for each in job.policy.expect]
        texts = {index: each and each.as_toml() for index, each in changes.items()}
        new = [each.as_toml() for each in added]
        wanted = [*filter(None, (texts.get(index, each) for index, each in enumerate(old))), *new]
        self._promised[job.path] = wanted
        # The capture's own block must come after any wider one that says what to expect.
        holder = config.last_expecting(job.path)
        own = [
            index
            for index in config.matching(job.path)
            if config.blocks[index].patterns == (pattern,) and index >= (holder or 0)
        ]
        if not own:
            # JSON's strings are TOML's too, but for DEL.
            quoted = json.dumps(pattern, ensure_ascii=False).replace("\x7f", "\\u007f")
            self._editor().append_block(quoted, wanted)
        else:
            self._editor().change_list(holder if holder in own else own[-1], "expect", old, texts, new)

    def finished(self) -> str:
        """The new text, once it has been read back and found to say what was meant."""
        path, text = self._config.path, self._editor().text()
        try:
            config = Config(path, text)
            sound = all(
                [each.as_toml() for each in config.options_for(capture).get("expect", ())] == wanted
                for capture, wanted in self._promised.items()
            )
        except LedlintError:
            sound = False
        if not sound:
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
