"""The command that runs a driver's test program against simulated chips."""

import math
import os
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import Any

import click

from ..errors import LedlintError
from ..policy.verdict import parse_policy
from ..settings import HARDWARE_OPTIONS
from ..writing import check_target
from .check import goes_to_file, policy_options, print_verdict
from .console import print_notice
from .options import ReadingOptions, budget_options, choose_format, output_options, reading_options

# This is ample for a test, whose delays take no real time, and leaves `cargo test` time to compile.
_DEFAULT_TIMEOUT_S = 60


@click.command(context_settings={"allow_interspersed_args": False})
@click.argument("command", nargs=-1, required=True, metavar="-- PROGRAM [ARGUMENT]...")
@output_options("json", "junit", "github", "csv")
@click.option(
    "--save", metavar="FILE", help="Write the traffic, with the chips' answers, to this buslog file."
)
@click.option(
    "--timeout",
    type=float,
    default=_DEFAULT_TIMEOUT_S,
    show_default=True,
    metavar="SECONDS",
    help="Stop the program, and fail, if it runs for longer than this.",
)
@click.option(
    "--fault", multiple=True, help='Inject a fault such as "open SW1/CS2" or "nack after=3"; repeatable.'
)
@policy_options
@budget_options
@partial(reading_options, names=HARDWARE_OPTIONS)
def simulate(
    command: tuple[str, ...], form: str | None, output: str | None, save: str | None, **options: Any
) -> int:
    """Run a driver's test program against simulated chips, and check its traffic.

    PROGRAM prints each transfer as a buslog line, such as `W 50 FE C5`. To get the chip's answer, it prints a
    line with a question mark, such as `W 30 FC ; R 30 ??`, flushes its output, and reads one line from
    standard input, such as `OK 60` or `NACK 0`. Its other output is passed through. The run fails if the
    check fails or the program fails.
    """
    from ..programs.dialogue import Dialogue
    from ..programs.faults import inject
    from ..programs.verdict import judge, prepare

    if not 0 < options["timeout"] < math.inf:
        raise click.UsageError("--timeout takes a number of seconds above 0")
    form = choose_format(form, output, [])
    _check_targets(output, save, command)
    reading = ReadingOptions.of(options)
    policy = parse_policy(options["ignore"], options["fail_on"], options["require_resolved"] or None)
    job, bench = prepare(command[0], reading.given | policy, options, reading.configs)
    for fault in options["fault"]:
        try:
            inject(bench, fault)
        except LedlintError as error:
            raise LedlintError(f"--fault: {error}") from None
    # A report that another program will parse has standard output to itself.
    show = partial(_pass_through, to_stderr=form != "text" and not goes_to_file(output))
    dialogue = Dialogue(bench, show, print_notice)
    dialogue.run(command, options["timeout"])
    status = print_verdict(judge(job, dialogue), form, output)
    if save is not None and dialogue.player.has_traffic:
        bench.journal.save(save)
    return status


def _check_targets(output: str | None, save: str | None, command: Sequence[str]) -> None:
    """Refuses, before the program runs, to write over it, over a file that it is given, or over a capture."""
    from ..simulator.journal import is_journal

    if save == "-":
        raise click.UsageError("--save needs a file, because standard output has the report")
    taken = {os.path.realpath(word) for word in command if os.path.isfile(word)}
    for path in filter(None, (output, save)):
        if os.path.realpath(path) in taken:
            raise LedlintError(
                f"{path}: the command line also uses it for something else; choose another file"
            )
        taken.add(os.path.realpath(path))
    if save is not None and not is_journal(save):
        check_target(save)


def _pass_through(text: bytes, to_stderr: bool) -> None:
    if text:
        with suppress(OSError):
            click.echo(text, nl=False, err=to_stderr)
