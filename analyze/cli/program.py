"""The group of all commands, and how a run ends. Each command imports what it needs only when it runs."""

import gc
import signal
import sys
from contextlib import suppress
from typing import NoReturn

import click

from ..errors import LedlintError, own_failure
from . import wildcards
from .board import board
from .check import check, report
from .console import finish_streams, is_closed_pipe, prepare_streams, print_notice
from .inspect import decode, diff, rules, state, stats
from .pulseview import install, view
from .simulate import simulate

_INTERRUPTED_STATUS = 130
# The arguments of the other commands are a rule's ID, or another program's command line.
_COMMANDS_OF_PATHS = (check, decode, state, stats, diff, report, board, view)

_was_interrupted = False


class _Stopped(BaseException):
    """Raised on SIGTERM or SIGHUP, so that temporary files and workers are cleaned up as after Ctrl-C."""


def _raise_stopped(number: int, frame: object) -> NoReturn:
    signal.signal(number, signal.SIG_DFL)
    raise _Stopped(number)


def _raise_interrupt(number: int, frame: object) -> NoReturn:
    """Handles Ctrl-C, and remembers it, because a library that is loading may turn it into another error."""
    global _was_interrupted
    _was_interrupted = True
    raise KeyboardInterrupt


class _Commands(click.Group):
    """A group of commands that expands the wildcards in paths where the shell does not."""

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        name, command, words = super().resolve_command(ctx, args)
        if command and not wildcards.SHELL_EXPANDS:
            words = wildcards.expand_words(command, words, takes_paths=command in _COMMANDS_OF_PATHS)
        return name, command, words


@click.group(
    cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110}
)
@click.version_option(package_name="ledlint")
def ledlint() -> None:
    """Check waveforms, scope traces and logs of LED driver buses against the chips' datasheets.

    Exit status: 0 passed; 1 findings at error level, or a difference; 2 a capture could not be checked, or
    the call was wrong.
    """


for _command in (check, simulate, decode, state, stats, diff, report, board, view, install, rules):
    ledlint.add_command(_command)


def run(arguments: list[str] | None = None) -> int:
    """Runs a command line, and returns its exit status. An error becomes a message, never a traceback."""
    try:
        # On Windows click would expand every word, also the pattern after --exclude.
        return int(ledlint.main(arguments, "ledlint", standalone_mode=False, windows_expand_args=False) or 0)
    except click.ClickException as error:
        with suppress(OSError):
            error.show()
        return 2
    except LedlintError as error:
        print_notice(str(error))
        return 2
    except (Exception, KeyboardInterrupt) as error:
        if _was_interrupted or isinstance(error, click.Abort | KeyboardInterrupt):
            print_notice("interrupted")
            return _INTERRUPTED_STATUS
        if is_closed_pipe(error) and not {"-h", "--help", "--version"}.isdisjoint(arguments or sys.argv):
            # click prints these texts itself, so `emit` cannot handle the error.
            return 0
        # Python's own status would be 1, which here means a finding.
        print_notice(own_failure(error))
        return 2


def run_and_exit() -> NoReturn:
    """Sets up the process, runs its command line, and exits."""
    prepare_streams()
    stopped_by = None
    try:
        _handle_signals()
        status = run()
        if signal.getsignal(signal.SIGINT) is _raise_interrupt:
            signal.signal(signal.SIGINT, signal.SIG_DFL)
    except KeyboardInterrupt:
        status = _INTERRUPTED_STATUS
    except _Stopped as stop:
        stopped_by = stop.args[0]
    if stopped_by:
        # The signal is raised outside the `except` block, because the traceback keeps generators from
        # closing.
        signal.raise_signal(stopped_by)
    finish_streams()
    # This skips the final garbage collection, which is slow with pandas loaded.
    gc.freeze()
    sys.exit(status)


def _handle_signals() -> None:
    """A signal that is already ignored, as SIGHUP is under nohup, stays ignored."""
    for number in (signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM)):
        if signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, _raise_stopped)
    if signal.getsignal(signal.SIGINT) != signal.SIG_IGN:
        signal.signal(signal.SIGINT, _raise_interrupt)
