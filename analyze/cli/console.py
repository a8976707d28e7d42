"""Writes results to standard output or a file, and progress and notices to standard error."""

import errno
import io
import os
import stat
import sys
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import IO, Any

import click

from ..errors import LedlintError
from ..output.style import printable
from ..writing import replacing
from .terminal import enable_colour, have_same_target

_BAR_DELAY_S = 0.5
_BAR_STEPS = 1000


def prepare_streams() -> None:
    """Makes the standard streams escape a character that they cannot encode, rather than fail.

    On Windows a redirected stream would use the legacy code page, so it gets UTF-8, as a file of --output
    does.
    """
    encoding = "utf-8" if sys.platform == "win32" and not os.environ.get("PYTHONIOENCODING") else None
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding=encoding, errors="backslashreplace")


def finish_streams() -> None:
    """Flushes the standard streams. If that failed only as Python exits, the exit status would become 120."""
    for stream in filter(None, (sys.stdout, sys.stderr)):
        try:
            stream.flush()
        except OSError:
            _discard(stream)


def _discard(stream: IO[str]) -> None:
    """Sends the rest of a failed stream nowhere, so that the next flush does not repeat the error."""
    os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def is_closed_pipe(error: BaseException) -> bool:
    """Whether the error says that the reader of standard output has gone. Windows reports that as EINVAL."""
    if not isinstance(error, OSError) or error.filename or error.errno not in (errno.EPIPE, errno.EINVAL):
        return False
    return error.errno == errno.EPIPE or (sys.platform == "win32" and _is_pipe(sys.stdout))


def _is_pipe(stream: IO[str]) -> bool:
    try:
        return stat.S_ISFIFO(os.fstat(stream.fileno()).st_mode)
    except (OSError, AttributeError):
        return False


def wants_colour() -> bool:
    return (
        bool(sys.stdout)
        and not os.environ.get("NO_COLOR")
        and os.environ.get("TERM") != "dumb"
        and enable_colour(sys.stdout)
    )


def has_true_colour() -> bool:
    return os.environ.get("COLORTERM") in ("truecolor", "24bit")


def streams_are_merged() -> bool:
    """Whether standard output and standard error go to the same terminal, file or pipe."""
    try:
        return have_same_target(sys.stdout, sys.stderr)
    except (OSError, AttributeError):
        return False


def print_notice(message: str) -> None:
    with suppress(OSError):
        click.echo(f"ledlint: {printable(message)}", err=True)


def emit(lines: Iterable[str], output: str | None = None) -> None:
    """Writes lines to the file `output`, or to standard output.

    A closed pipe, as with `| head`, is not an error and does not change the exit status.
    """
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
        reader_has_gone = is_closed_pipe(error)
        _discard(sys.stdout)
        if not reader_has_gone:
            raise LedlintError(f"cannot write to standard output: {error.strerror}") from None


def flush() -> None:
    """Sends on what `emit` has written so far. The lines' source calls it, so `emit` handles its errors."""
    sys.stdout.flush()


@contextmanager
def progress_bar(label: str, wanted: bool = True) -> Iterator[Callable[[float], None]]:
    """Gives a function that takes the progress, from 0 to 1.

    The bar appears only on a terminal, and only once the run has lasted _BAR_DELAY_S.
    """
    started = time.monotonic()
    wanted = wanted and bool(sys.stderr) and sys.stderr.isatty()
    bar: Any = None

    def show(share: float) -> None:
        nonlocal bar
        if not wanted or time.monotonic() - started < _BAR_DELAY_S:
            return
        if bar is None:
            bar = stack.enter_context(
                click.progressbar(length=_BAR_STEPS, label=label, file=sys.stderr, show_eta=False)
            )
        if int(share * _BAR_STEPS) != bar.pos:
            bar.pos, bar.finished = int(share * _BAR_STEPS), False
            bar.render_progress()

    with ExitStack() as stack:
        yield show
