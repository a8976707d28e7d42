"""Results to standard output or a file; progress and trouble to standard error."""

import io
import os
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

import click

from ..errors import LedlintError
from ..output.style import printable
from ..writing import replacing

_QUIET_S = 0.5
_STEPS = 1000


def prepare_streams() -> None:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")


def wants_colour() -> bool:
    return (
        bool(sys.stdout)
        and sys.stdout.isatty()
        and not os.environ.get("NO_COLOR")
        and os.environ.get("TERM") != "dumb"
    )


def one_console() -> bool:
    """Whether results and trouble go to the same place, where a message on both would stand twice."""
    try:
        return os.path.sameopenfile(sys.stdout.fileno(), sys.stderr.fileno())
    except (OSError, AttributeError):
        return False


def complain(message: str) -> None:
    with suppress(OSError):
        click.echo(f"ledlint: {printable(message)}", err=True)


def emit(lines: Iterable[str], output: str | None = None) -> None:
    """A reader that closes the pipe has seen enough; the exit status stays that of the result."""
    if output and output != "-":
        with replacing(output) as file:
            file.writelines(line + "\n" for line in lines)
        return
    if sys.stdout is None:
        return
    try:
        sys.stdout.writelines(line + "\n" for line in lines)
        sys.stdout.flush()
    except OSError as error:
        # Python would flush it again on exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if not isinstance(error, BrokenPipeError):
            raise LedlintError(f"cannot write to standard output: {error.strerror}") from None


@contextmanager
def progress_bar(label: str, wanted: bool = True) -> Iterator[Callable[[float], None]]:
    """It appears on a terminal only, and only once a run has lasted a moment."""
    begun = time.monotonic()
    wanted = wanted and bool(sys.stderr) and sys.stderr.isatty()
    bar: Any = None

    def show(share: float) -> None:
        nonlocal bar
        if not wanted or time.monotonic() - begun < _QUIET_S:
            return
        if bar is None:
            bar = stack.enter_context(
                click.progressbar(length=_STEPS, label=label, file=sys.stderr, show_eta=False)
            )
        if int(share * _STEPS) != bar.pos:
            bar.pos, bar.finished = int(share * _STEPS), False
            bar.render_progress()

    with ExitStack() as stack:
        yield show
