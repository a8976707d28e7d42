"""The command-line options that several commands share."""

import os
from collections.abc import Callable, Container, Iterable
from typing import Any, NamedTuple, TypeVar

import click

from ..errors import LedlintError
from ..policy.config import ConfigFinder
from ..settings import OPTIONS, Budgets, Settings, parse_options
from ..writing import check_target

Command = TypeVar("Command", bound=Callable[..., Any])

_REPEATABLE = ("chip", "other")
_FORMAT_OF_EXTENSION = {
    ".json": "json",
    ".jsonl": "jsonl",
    ".csv": "csv",
    ".xml": "junit",
    ".html": "html",
    ".htm": "html",
}
# The other commands write text to such a file.
_FORMAT_OF_ONE_COMMAND = {".md": "markdown", ".toml": "toml"}


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def reading_options(command: Command, names: Container[str] = OPTIONS) -> Command:
    """Adds the options that say how to read a capture, or those of them that are in `names`."""
    click.option("--no-config", is_flag=True, help="Do not read any ledlint.toml.")(command)
    click.option("--config", metavar="FILE", help="Use this ledlint.toml instead of the nearest one.")(
        command
    )
    for name, option in reversed(OPTIONS.items()):
        if name in Budgets._fields or name not in names:
            continue
        if option.metavar:
            click.option(_flag(name), metavar=option.metavar, help=option.help, multiple=name in _REPEATABLE)(
                command
            )
        else:
            click.option(f"{_flag(name)}/--no-{_flag(name)[2:]}", default=None, help=option.help)(command)
    return command


def budget_options(command: Command) -> Command:
    """Adds the budgets, which only a command that gives a verdict can judge."""
    for name in reversed(Budgets._fields):
        click.option(_flag(name), metavar=OPTIONS[name].metavar, help=OPTIONS[name].help)(command)
    return command


def output_options(*formats: str) -> Callable[[Command], Command]:
    """Returns a decorator that adds --output, and --format with text and these formats."""

    def add(command: Command) -> Command:
        click.option("--output", "-o", metavar="FILE", help="Write the result to this file.")(command)
        hint = "The output format.  [default: from the extension of --output, or else text]"
        return click.option("--format", "form", type=click.Choice(("text", *formats)), help=hint)(command)

    return add


def choose_format(form: str | None, output: str | None, inputs: Iterable[str]) -> str:
    """Returns the output format, from --format or else from the extension of --output.

    It also refuses an output file that must not be written.
    """
    if output is not None and output != "-":
        board = click.get_current_context().params.get("board")
        if board and os.path.exists(output) and os.path.exists(board) and os.path.samefile(output, board):
            raise LedlintError(f"{output}: it is the board that is being read; choose another output")
        check_target(output, inputs)
    command = click.get_current_context().command
    offered = next(
        p.type.choices for p in command.params if p.name == "form" and isinstance(p.type, click.Choice)
    )
    extension = os.path.splitext(output or "")[1].lower()
    if form or extension not in _FORMAT_OF_EXTENSION:
        own_format = _FORMAT_OF_ONE_COMMAND.get(extension, "text")
        return form or (own_format if own_format in offered else "text")
    if _FORMAT_OF_EXTENSION[extension] not in offered:
        cure = (
            "`ledlint report` does"
            if _FORMAT_OF_EXTENSION[extension] == "html"
            else f"give --format ({', '.join(offered)})"
        )
        raise LedlintError(f"{output}: {command.name} writes no {extension} file; {cure}")
    return _FORMAT_OF_EXTENSION[extension]


class ReadingOptions(NamedTuple):
    """The parsed reading options of a command line, and the ledlint.toml files that they override."""

    given: dict[str, Any]
    configs: ConfigFinder

    @classmethod
    def of(cls, options: dict[str, Any]) -> "ReadingOptions":
        if options["no_config"] and options["config"]:
            raise click.UsageError("give --config or --no-config, not both")
        given = {name: None if options.get(name) == () else options.get(name) for name in OPTIONS}
        choice = not options["no_config"] if options["config"] is None else options["config"]
        return cls(parse_options(given, _flag), ConfigFinder(choice))

    def settings(self, path: str) -> Settings:
        return Settings.of(self.configs.options_for(path, self.given))
