"""The options that the reading commands share."""

import os
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple, TypeVar

import click

from ..policy.config import Configs
from ..settings import OPTIONS, Settings, parse_options
from ..writing import check_target

Command = TypeVar("Command", bound=Callable[..., Any])

_EXTENSIONS = {".json": "json", ".jsonl": "jsonl", ".csv": "csv", ".xml": "junit"}


def _flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def reading(command: Command) -> Command:
    click.option("--no-config", is_flag=True, help="Use no ledlint.toml.")(command)
    click.option("--config", metavar="FILE", help="Use this ledlint.toml, not the nearest one.")(command)
    for name, option in reversed(OPTIONS.items()):
        if option.metavar:
            click.option(_flag(name), metavar=option.metavar, help=option.help, multiple=name == "chip")(
                command
            )
        else:
            click.option(f"{_flag(name)}/--no-{_flag(name)[2:]}", default=None, help=option.help)(command)
    return command


def writing(*formats: str) -> Callable[[Command], Command]:
    def add(command: Command) -> Command:
        click.option("--output", "-o", metavar="FILE", help="Write the result to this file.")(command)
        hint = "[default: by the extension of --output, else text]"
        return click.option("--format", "form", type=click.Choice(("text", *formats)), help=hint)(command)

    return add


def choose_format(form: str | None, output: str | None, inputs: Iterable[str]) -> str:
    """Also refuses an output that must not be written."""
    if output and output != "-":
        check_target(output, inputs)
    offered = next(p.type for p in click.get_current_context().command.params if p.name == "form")
    implied = _EXTENSIONS.get(os.path.splitext(output or "")[1].lower())
    return (
        form
        or (implied if isinstance(offered, click.Choice) and implied in offered.choices else None)
        or "text"
    )


class Reading(NamedTuple):
    given: dict[str, Any]
    configs: Configs

    @classmethod
    def of(cls, options: dict[str, Any]) -> "Reading":
        if options["no_config"] and options["config"]:
            raise click.UsageError("give --config or --no-config, not both")
        given = {name: None if options[name] == () else options[name] for name in OPTIONS}
        return cls(parse_options(given, _flag), Configs(options["config"] or not options["no_config"]))

    def settings(self, path: str) -> Settings:
        return Settings.of(self.configs.options_for(path, self.given))
