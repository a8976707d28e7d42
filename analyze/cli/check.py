"""The commands that give a verdict: check and report."""

import os
from collections.abc import Iterable
from contextlib import ExitStack
from typing import TYPE_CHECKING, Any

import click

from ..policy.globs import parse_exclude
from ..policy.verdict import parse_policy
from ..results.catalogue import SEVERITIES
from ..writing import STANDARD_OUTPUT, check_target, descriptor_of
from .console import emit, print_notice, progress_bar, streams_are_merged, wants_colour
from .options import Command, ReadingOptions, budget_options, choose_format, output_options, reading_options

if TYPE_CHECKING:
    from ..batch.planning import Plan
    from ..batch.running import Batch


def policy_options(command: Command) -> Command:
    """Adds the options that say which findings fail."""
    for decorator in (
        click.option(
            "--require-resolved",
            multiple=True,
            metavar="LIMIT",
            help="Fail if the samples cannot prove that this timing limit, such as i2c.t-low, is met; "
            "repeatable. 'all' stands for every limit.",
        ),
        click.option(
            "--fail-on",
            type=click.Choice(SEVERITIES),
            help="Fail on findings of this severity or higher.  [default: error]",
        ),
        click.option(
            "--ignore", multiple=True, metavar="RULE", help="Leave out this rule's findings; repeatable."
        ),
    ):
        command = decorator(command)
    return command


def verdict_options(command: Command) -> Command:
    """Adds the arguments and options that `check` and `report` share."""
    for decorator in (
        reading_options,
        budget_options,
        click.option(
            "--jobs",
            "-j",
            type=click.IntRange(1),
            help="The number of processes to use.  [default: all cores]",
        ),
        policy_options,
        click.option(
            "--exclude",
            multiple=True,
            metavar="PATTERN",
            help="Leave out these files or folders; repeatable.",
        ),
        click.argument("paths", nargs=-1, required=True),
    ):
        command = decorator(command)
    return command


def _plan(options: dict[str, Any]) -> "Plan":
    from ..batch.planning import plan

    reading = ReadingOptions.of(options)
    policy = parse_policy(options["ignore"], options["fail_on"], options["require_resolved"] or None)
    return plan(options["paths"], reading.given | policy, reading.configs, parse_exclude(options["exclude"]))


def _run(plan: "Plan", processes: int | None, scheduler: str | None = None) -> "Batch":
    from ..batch.running import all_cores, check_all

    with ExitStack() as stack:
        executor = None
        if scheduler:
            from ..batch.cluster import Cluster

            executor = stack.enter_context(Cluster(scheduler))
        progress = stack.enter_context(progress_bar("Checking", not _has_pipe(job.path for job in plan.jobs)))
        return check_all(plan, processes or all_cores(), executor, progress)


def _run_live(plan: "Plan") -> "Batch":
    from ..batch.running import Batch
    from ..live.check import check_live

    return Batch(plan, [check_live(plan.jobs[0], emit, wants_colour())])


def _has_pipe(paths: Iterable[str]) -> bool:
    from ..readers import is_pipe

    return any(map(is_pipe, paths))


def _print_problems(batch: "Batch") -> None:
    for warning in batch.warnings:
        print_notice(warning)
    for checked in batch.captures:
        if checked.error:
            print_notice(f"{checked.path}: {checked.error}")


def _print_doubtful_guesses(batch: "Batch") -> None:
    for checked in batch.captures:
        for guess in checked.doubtful_guesses():
            print_notice(f"{checked.path}: {guess.sentence()}")


def _add_to_job_summary(batch: "Batch") -> None:
    from ..output.github import MOST_SUMMARY_BYTES, job_summary

    if path := os.environ.get("GITHUB_STEP_SUMMARY"):
        try:
            with open(path, "ab") as file:
                file.write(job_summary(batch, MOST_SUMMARY_BYTES - os.path.getsize(path)))
        except OSError as error:
            print_notice(f"{path}: cannot add the job summary: {error.strerror}; check GITHUB_STEP_SUMMARY")


def goes_to_file(output: str | None) -> bool:
    return output is not None and output != "-" and descriptor_of(output) != STANDARD_OUTPUT


def print_verdict(batch: "Batch", form: str, output: str | None, verbose: bool = False) -> int:
    """Writes the report in this format, and returns the exit status."""
    from ..output.reports import REPORTS
    from ..output.text import render_batch

    to_file = goes_to_file(output)
    # The text report includes the problems, so they would appear twice where both streams go to one place.
    text_is_shown = (form == "text") != to_file
    if not (text_is_shown and streams_are_merged()):
        _print_problems(batch)
    if form == "csv" and not to_file:
        _print_doubtful_guesses(batch)
    if form != "text":
        emit(REPORTS[form](batch), output if to_file else None)
    if form == "github":
        _add_to_job_summary(batch)
    if form == "text" or to_file:
        text_file = output if form == "text" and to_file else None
        emit(render_batch(batch, wants_colour() and not text_file, verbose), text_file)
    return batch.exit_status()


@click.command()
@output_options("json", "junit", "github", "csv")
@click.option(
    "--verbose",
    "-v",
    is_flag=True,
    help="Show each capture's timing table and other details, even when there are several captures.",
)
@click.option(
    "--update-expected",
    is_flag=True,
    help="Record the current findings in ledlint.toml as expected, so that they no longer fail.",
)
@click.option(
    "--scheduler",
    metavar="ADDRESS",
    help="Run on this Dask cluster. Its workers must be able to read the files.",
)
@verdict_options
def check(form: str | None, output: str | None, verbose: bool, **options: Any) -> int:
    """Check captures, and give a verdict.

    PATHS are files, folders, pipes, or - for standard input. If a pipe carries raw samples or a buslog, its
    findings are printed as they occur. If --output gets a format other than text, the text report still goes
    to standard output.

    The exit status is 0 if every capture passes, 1 if one fails, and 2 if one cannot be checked.
    """
    plan = _plan(options)
    form = choose_format(form, output, [job.path for job in plan.jobs])
    if options["update_expected"] and options["no_config"]:
        raise click.UsageError("--update-expected writes ledlint.toml; leave out --no-config")
    if form == "text" and not goes_to_file(output) and len(plan.jobs) == 1 and _has_pipe([plan.jobs[0].path]):
        batch = _run_live(plan)
    else:
        batch = _run(plan, options["jobs"], options["scheduler"])
    if options["update_expected"]:
        from ..batch.adoption import update_expected

        for line in update_expected(batch):
            print_notice(line)
        batch = batch.judged_again(_plan(options))
    return print_verdict(batch, form, output, verbose)


@click.command()
@click.option("--output", "-o", required=True, metavar="FILE.html", help="The HTML file to write.")
@verdict_options
def report(output: str, **options: Any) -> int:
    """Write one HTML page that explains the findings and replays the LEDs.

    The page works offline. The exit status is the same as that of `ledlint check`.
    """
    from ..html.page import render_page
    from ..output.text import batch_verdict

    if _has_pipe(options["paths"]):
        raise click.UsageError(
            "a report reads each capture twice; save standard input or a pipe to a file first"
        )
    plan = _plan(options)
    check_target(output, [job.path for job in plan.jobs])
    batch = _run(plan, options["jobs"])
    _print_problems(batch)
    with progress_bar("Drawing") as progress:
        page = render_page(batch, progress)
    emit([page], output)
    print_notice(f"{batch_verdict(batch)}; wrote {output}")
    return batch.exit_status()
