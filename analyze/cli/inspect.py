"""The commands that give no verdict on a capture: decode, state, stats, diff and rules."""

import shutil
import sys
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from itertools import chain
from typing import Any

import click

from ..output import rule_text
from ..output.records import json_document, json_rows
from ..output.style import printable
from ..results.catalogue import RULES, find_rule
from .console import emit, flush, has_true_colour, print_notice, progress_bar, wants_colour
from .options import ReadingOptions, choose_format, output_options, reading_options


@click.command()
@click.argument("file")
@click.option(
    "--bus", is_flag=True, help="List the raw I2C messages or SemPulse writes of every device instead."
)
@click.option(
    "--from", "start", metavar="TIME", help="Start at this time, such as 12.5ms, or at this mark of a buslog."
)
@click.option("--to", "end", metavar="TIME", help="End at this time or mark.")
@click.option(
    "--register", metavar="ADDRESS", multiple=True, help="List only this register, such as FEh; repeatable."
)
@click.option(
    "--name",
    metavar="PATTERN",
    multiple=True,
    help='List only this register or LED, such as "PWM SW2/*" or Esc; repeatable.',
)
@click.option("--changes", is_flag=True, help="Leave out the writes that change nothing.")
@output_options("jsonl", "json", "csv")
@reading_options
def decode(file: str, bus: bool, form: str | None, output: str | None, **options: Any) -> int:
    """List a capture's register accesses."""
    from ..buses.analysis import Analysis
    from ..buses.files import analyse_file
    from ..buses.live.following import SoFar
    from ..buses.recorder import Untimed
    from ..commands.check import missing_chips
    from ..commands.decode import Traffic
    from ..commands.filters import parse_filter
    from ..commands.guessed import guessed_for_traffic
    from ..live.traffic import LiveTraffic, can_be_live
    from ..output.traffic import render_traffic, traffic_as_csv, traffic_as_json
    from ..readers import is_pipe

    form = choose_format(form, output, [file])
    conditions = (options.pop(name) for name in ("start", "end", "register", "name", "changes"))
    wanted = parse_filter(*conditions, bus_level=bus)
    settings = ReadingOptions.of(options).settings(file)
    wants_bar = not is_pipe(file) and bool(output or not sys.stdout.isatty())
    live = form != "json" and output in (None, "-") and can_be_live(settings, wanted)
    with (
        progress_bar("Reading", wants_bar) as progress,
        analyse_file(file, settings, progress, Untimed, live) as analysis,
    ):

        def tell(notice: str) -> None:
            print_notice(f"{file}: {notice}")

        def caveats(whole: Analysis) -> Iterator[str]:
            """Tells what the listing lacks and rests on. Yields the lines that belong in the listing."""
            for finding in () if bus else missing_chips(whole):
                tell(f"{finding.message} --bus lists all the traffic.")
            for sentence in guessed_for_traffic(whole, bus).sentences():
                if form == "text":
                    yield printable(sentence)
                elif form != "json":
                    tell(sentence)

        is_live = isinstance(analysis, SoFar)
        traffic = (
            LiveTraffic(analysis, bus, wanted, tell, flush) if is_live else Traffic(analysis, bus, wanted)
        )
        lines: Iterable[str]
        if form == "text":
            lines = render_traffic(traffic)
        elif form == "csv":
            lines = traffic_as_csv(traffic)
        elif form == "json":
            lines = json_rows(traffic_as_json(traffic, ",\n"), asdict(guessed_for_traffic(analysis, bus)))
        else:
            lines = traffic_as_json(traffic, "\n")
        if isinstance(traffic, LiveTraffic):
            emit(lines)
            emit(caveats(traffic.whole) if traffic.whole else ())
        else:
            emit(chain(list(caveats(analysis)), lines), output)
        if notice := traffic.why_empty():
            tell(notice)
    return 0


@click.command()
@click.argument("file")
@click.option(
    "--at",
    metavar="TIME",
    help="The moment to show: a time such as 0.5 (seconds), 12.5ms or 300us, or a mark of a buslog.  "
    "[default: the end]",
)
@output_options("json")
@reading_options
def state(file: str, at: str | None, form: str | None, output: str | None, **options: Any) -> int:
    """Show the chips' registers and outputs at one moment."""
    from ..buses.files import analyse_file
    from ..commands.check import missing_chips
    from ..commands.guessed import guessed_for_traffic
    from ..commands.moments import parse_moment
    from ..commands.state import state_at
    from ..output.leds.drawing import Terminal
    from ..output.state_text import render_state

    form = choose_format(form, output, [file])
    moment = None if at is None else parse_moment(at)
    with (
        progress_bar("Reading", file != "-") as progress,
        analyse_file(file, ReadingOptions.of(options).settings(file), progress) as analysis,
    ):
        found = state_at(analysis, moment)
        for finding in () if analysis.capture.states_its_chips else missing_chips(analysis):
            print_notice(f"{file}: {finding.message}")
        guessed = guessed_for_traffic(analysis)
    if form == "json":
        emit(json_document(found.document() | asdict(guessed)), output)
    else:
        terminal = None
        if output in (None, "-") and wants_colour():
            terminal = Terminal(shutil.get_terminal_size().columns, has_true_colour())
        emit(chain(render_state(found, terminal), map(printable, guessed.sentences())), output)
    return 0


@click.command()
@click.argument("file")
@output_options("json")
@reading_options
def stats(file: str, form: str | None, output: str | None, **options: Any) -> int:
    """Show the LEDs' current, the frame rate and the bus load."""
    from ..buses.files import analyse_file
    from ..commands.check import missing_chips
    from ..commands.guessed import guessed_for_traffic
    from ..commands.stats import figures_of
    from ..figures.recorder import UntimedFigureRecorder
    from ..output.stats_text import render_stats

    form = choose_format(form, output, [file])
    settings = ReadingOptions.of(options).settings(file)
    with (
        progress_bar("Reading", file != "-") as progress,
        analyse_file(file, settings, progress, UntimedFigureRecorder) as analysis,
    ):
        figures = figures_of(analysis)
        guessed = guessed_for_traffic(analysis)
        for finding in missing_chips(analysis):
            print_notice(f"{file}: {finding.message}")
    if form == "json":
        emit(json_document(asdict(figures) | asdict(guessed)), output)
    else:
        emit(chain(render_stats(figures), map(printable, guessed.sentences())), output)
    return 0


@click.command()
@click.argument("a")
@click.argument("b")
@click.option("--final", is_flag=True, help="Compare only the final state.")
@output_options("json")
@reading_options
def diff(a: str, b: str, final: bool, form: str | None, output: str | None, **options: Any) -> int:
    """Compare what was written to the chips in two captures."""
    from ..commands.diff import compare_files
    from ..output.diff_text import render_diff

    form = choose_format(form, output, [a, b])
    call = ReadingOptions.of(options)
    with progress_bar("Reading") as progress:
        comparison = compare_files([(path, call.settings(path)) for path in (a, b)], final, progress)
    if form == "json":
        emit(json_document({"a": a, "b": b, **comparison.document()}), output)
    else:
        emit(render_diff(comparison, a, b, final), output)
    return int(not comparison.found["same"])


@click.command()
@click.argument("rule", required=False)
@output_options("json", "markdown")
def rules(rule: str | None, form: str | None, output: str | None) -> int:
    """List the rules, or explain one."""
    form = choose_format(form, output, [])
    chosen = [find_rule(rule)] if rule else list(RULES.values())
    if form == "json":
        lines = json_document({"rules": [vars(each) for each in chosen]})
    elif form == "markdown":
        lines = rule_text.render_markdown(chosen)
    else:
        lines = rule_text.render_rule(chosen[0]) if rule else rule_text.render_list(chosen)
    emit(lines, output)
    return 0
