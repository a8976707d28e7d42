"""Formats the result of `check` as text for people."""

import re
from collections.abc import Iterator
from itertools import groupby

from ..batch.running import Batch
from ..models import chip_label, guesses, rules, units
from ..results.catalogue import OUTPUT_MISMATCH, RESTS_ON_GUESS, RULES
from ..results.records import FAIL, PASS, Checked, ConfigUse, Finding, Timing
from ..results.summary import summarise_batch
from .guess_text import assumption_lines, guess_lines
from .scope import bus_name, coverage_text, describe_bus, not_covered_text
from .style import columns, paint, printable, shown_path, time_text

_MOST_PATHS_NAMED = 5


def render_batch(batch: Batch, colour: bool, verbose: bool) -> Iterator[str]:
    several = len(batch.captures) > 1
    for checked in batch.captures:
        yield paint(shown_path(checked.path), "", colour)
        in_full = verbose or not several
        brief_guesses = checked.status == PASS and not in_full
        *body, verdict = render_capture(checked, colour, in_full, brief_guesses)
        yield from body
        if not several:
            yield from ("  " + line for line in config_and_exclusion_lines(batch))
        yield verdict
        if several:
            yield ""
    for use in batch.configs:
        if use.findings:
            yield from render_config(use, colour)
            yield ""
    if several:
        yield from _summary(batch, colour)
        yield from config_and_exclusion_lines(batch)
    if several or batch.warnings:
        yield paint(batch_verdict(batch), "fail" if batch.exit_status() else "pass", colour)


def render_config(use: ConfigUse, colour: bool) -> Iterator[str]:
    yield paint(shown_path(use.path), "", colour)
    for finding in use.findings:
        severity = paint(finding.severity, finding.severity, colour)
        yield f"  {severity}  {finding.rule}  {printable(finding.message)}"


def config_and_exclusion_lines(batch: Batch) -> Iterator[str]:
    """Yields what affected the verdict besides the captures: each ledlint.toml, and what was left out."""
    for use in batch.configs:
        effects = [
            f"{units.counted(count, noun)} {effect}"
            for count, noun, effect in (
                (use.expected, "finding", "expected"),
                (use.ignored, "finding", "ignored"),
                (use.lowered, "finding", "lowered in severity"),
                (use.excluded, "path", "excluded"),
            )
            if count
        ]
        scope = f" for {units.counted(use.captures, 'capture')}" if len(batch.captures) > 1 else ""
        yield f"Used {printable(use.path)}{scope}" + (f": {', '.join(effects)}" if effects else "")
    by_option = [each for checked in batch.captures for each in checked.ignored if not each.reason]
    if by_option:
        count = units.counted(sum(each.count for each in by_option), "finding")
        yield f"Ignored by option: {count} of {', '.join(sorted({each.rule for each in by_option}))}"
    for reason in dict.fromkeys(batch.passed_over.values()):
        paths = [path for path, why in batch.passed_over.items() if why == reason]
        yield printable(f"Passed over {units.listed(paths, _MOST_PATHS_NAMED)}: {reason}")


def render_capture(
    checked: Checked, colour: bool, with_timing: bool, brief_guesses: bool = False
) -> Iterator[str]:
    """Yields the report on one capture. Its last line is the verdict."""
    for bus in checked.buses:
        yield "  " + describe_bus(checked, bus)
    if with_timing:
        yield from ("  " + line for line in not_covered_text(checked))
    for assumption in checked.assumptions:
        yield "  " + printable(assumption)
    yield from ("  " + line for line in guess_lines(checked, on_one_line=brief_guesses))
    if checked.channels_not_searched:
        yield (
            f"  {checked.channels_not_searched} channels were not searched for a bus; to check one there, "
            "name its lines with --scl and --sda, or --spif"
        )
    # Each guess is explained once: by its own finding if it has one, else under the first that rests on it.
    explained = {each.guess for each in checked.findings if each.rule == RESTS_ON_GUESS.id}
    for finding in checked.findings:
        yield from _finding(finding, bus_name(checked, finding.bus), colour, finding.guess not in explained)
        explained.add(finding.guess)
    for ignored in checked.ignored:
        reason = f": {printable(ignored.reason)}" if ignored.reason else ""
        yield f"  ignored {ignored.rule} ({units.counted(ignored.count, 'time')}){reason}"
    if with_timing:
        yield from _timing(checked)
    yield f"  {paint(checked.status.upper(), checked.status, colour)}: {printable(verdict_reason(checked))}"


def finding_counts(checked: Checked) -> str:
    """Returns a text such as "2 errors, 1 warning", or the reason why the capture is unreadable."""
    if checked.error:
        return checked.error
    counts = [units.counted(count, name[:-1]) for name, count in checked.counts().items() if count]
    expected = sum(finding.expected for finding in checked.findings)
    if expected:
        counts.append(f"{expected} expected")
    return ", ".join(counts) or "no findings"


def verdict_reason(checked: Checked) -> str:
    """Returns the text that follows a capture's status. For a pass, it also says what was checked."""
    return (
        f"{finding_counts(checked)} ({coverage_text(checked)})"
        if checked.status == PASS
        else finding_counts(checked)
    )


def finding_text(finding: Finding) -> str:
    """Returns a finding's message, with its count if it repeats."""
    # A mismatch counts the outputs that are wrong at one moment, and its message has those.
    repeats = finding.count > 1 and finding.rule != OUTPUT_MISMATCH.id
    return finding.message + (f" ({finding.count} times; this is the first.)" if repeats else "")


def cure_text(finding: Finding) -> str:
    """Returns the usual cure of a finding's rule, or nothing if the message has a more exact one."""
    names_its_option = finding.rule == RESTS_ON_GUESS.id and finding.guess and finding.guess.option
    return "" if names_its_option or finding.rule == rules.NO_CHIP.id else RULES[finding.rule].cure


def _finding(finding: Finding, bus: str, colour: bool, explains_guess: bool) -> Iterator[str]:
    place = f"  {time_text(finding.time_s, finding.start_sample):>11}  "
    if finding.expected:
        severity = paint(f"{finding.severity} (expected)", "pass", colour)
    else:
        severity = paint(finding.severity, finding.severity, colour)
    text, assumption = finding_text(finding), []
    if finding.guess and finding.rule != RESTS_ON_GUESS.id:
        text = text.replace(guesses.assumes(finding.guess.taken), "")
        assumption = assumption_lines(finding.guess, in_full=explains_guess)
    fact, *consequences = re.split(r"(?<=\.) (?=[A-Z(]|ledlint )", text)
    on_bus = f"[{bus}] " if bus else ""
    yield f"{place}{severity}  {finding.rule}  {on_bus}{printable(fact)}"
    if finding.severity != rules.NOTE and not finding.expected and (cure := cure_text(finding)):
        consequences.append(cure)
    for sentence in (*consequences, *assumption):
        yield " " * len(place) + printable(sentence)


def limit_text(row: Timing) -> str:
    least, most = (units.duration(limit) if limit else "" for limit in (row.limit_min_s, row.limit_max_s))
    if most:
        return f"{least} to {most}" if least else f"<= {most}"
    return f">= {least}" if least else "none"


def margin_text(margin_s: float | None) -> str:
    if margin_s is None:
        return ""
    return f"+{units.duration(margin_s)}" if margin_s > 0 else units.duration(margin_s)


def timing_title(checked: Checked, row: Timing) -> str:
    device = chip_label(row.chip, row.address, row.port) if row.chip else "other devices"
    if bus := bus_name(checked, row.bus):
        device += f" on {bus}"
    resolution = f"known to {units.duration(row.resolution_s)}" if row.resolution_s else "exact"
    return f"{device}, against {row.table} (each time is {resolution})"


def _timing(checked: Checked) -> Iterator[str]:
    for (_, title), group in groupby(checked.timing, lambda row: (row.bus, timing_title(checked, row))):
        yield f"  Timing of {title}"
        rows = [
            (
                row.rule,
                units.duration(row.min_s),
                units.duration(row.max_s),
                limit_text(row),
                margin_text(row.margin_s),
                row.verdict or "",
            )
            for row in group
        ]
        yield from columns([("", "least", "greatest", "limit", "margin", ""), *rows], "<>>>><", "    ")


def batch_verdict(batch: Batch) -> str:
    """Returns a text such as "3 captures: 2 passed, 1 failed" for the whole run."""
    statuses = [checked.status for checked in batch.captures]
    words = (("pass", "passed"), ("fail", "failed"), ("unreadable", "could not be checked"))
    counts = ", ".join(f"{statuses.count(status)} {word}" for status, word in words if status in statuses)
    failed = "".join(f"; {printable(use.path)} failed" for use in batch.configs if use.status == FAIL)
    return f"{units.counted(len(statuses), 'capture')}: {counts}{failed}"


def _summary(batch: Batch, colour: bool) -> Iterator[str]:
    summary = summarise_batch(batch.captures)
    if summary.rules:
        yield "Findings by rule"
        yield from columns(
            (
                (
                    row["rule"],
                    row["severity"],
                    units.counted(row["count"], "time"),
                    "in " + units.counted(row["captures"], "capture"),
                    "expected" if row["expected"] else "",
                )
                for row in summary.rules
            ),
            "<<><<",
        )
    if guessed := [printable(checked.path) for checked in batch.captures if checked.doubtful_guesses()]:
        yield f"ledlint had to make a doubtful guess in {units.listed(guessed, _MOST_PATHS_NAMED)}"
    if summary.worst_margins:
        yield "Worst timing margins"
        yield from columns(
            (
                (row["rule"], margin_text(row["margin_s"]), row["verdict"], printable(row["path"]))
                for row in summary.worst_margins
            ),
            "<><<",
        )
