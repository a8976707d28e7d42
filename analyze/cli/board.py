"""The command that shows a board and checks its map."""

import click

from ..policy.verdict import Policy, parse_policy
from ..results.catalogue import SEVERITIES
from ..results.records import FAIL
from ..settings import parse_board
from .console import emit, print_notice, wants_colour
from .options import choose_format, output_options


@click.command()
@click.argument("board", metavar="PATH")
@click.option("--ignore", multiple=True, metavar="RULE", help="Leave out this rule's findings; repeatable.")
@click.option(
    "--fail-on",
    type=click.Choice(SEVERITIES),
    help="Fail on findings of this severity or higher.  [default: error]",
)
@output_options("json", "toml")
def board(
    board: str, ignore: tuple[str, ...], fail_on: str | None, form: str | None, output: str | None
) -> int:
    """Show a board's chips and LEDs, and check its LED map.

    PATH is a board file, or a keyboard's folder in a QMK tree.
    """
    from ..boards.file.writer import board_lines
    from ..output.board.listing import board_document, render_board, render_findings
    from ..output.records import json_document
    from ..policy.board import judge_board

    form = choose_format(form, output, [])
    verdict = judge_board(parse_board(board), Policy.of(parse_policy(ignore, fail_on, None)))
    if form == "json":
        emit(json_document(board_document(verdict)), output)
    elif form == "toml":
        emit(board_lines(verdict.board), output)
        for line in render_findings(verdict, colour=False) if verdict.findings else ():
            print_notice(line)
    else:
        emit(render_board(verdict, not output and wants_colour()), output)
    return int(verdict.status == FAIL)
