"""The `ledlint` command. Each subcommand imports what it needs when it runs, to keep start-up short."""

import gc
import os
import signal
import sys
from typing import NoReturn

import click

from ..errors import LedlintError, own_failure
from .board import board
from .check import check, report
from .console import prepare_streams, print_notice
from .inspect import decode, diff, rules, state, stats
from .pulseview import install, view
from .simulate import simulate

_INTERRUPTED_STATUS = 130


class _Stopped(BaseException):
    """Raised on SIGTERM or SIGHUP, so that temporary files and workers are cleaned up as after Ctrl-C."""


def _raise_stopped(number: int, frame: object) -> NoReturn:
    signal.signal(number, signal.SIG_DFL)
    raise _Stopped(number)


@click.group(context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110})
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
        return int(ledlint.main(arguments, "ledlint", standalone_mode=False) or 0)
    except click.ClickException as error:
        error.show()
        return 2
    except LedlintError as error:
        print_notice(str(error))
        return 2
    except (click.Abort, KeyboardInterrupt):
        print_notice("interrupted")
        return _INTERRUPTED_STATUS
    except Exception as error:
        # Python's own status would be 1, which here means a finding.
        print_notice(own_failure(error))
        return 2


def main() -> NoReturn:
    """The entry point of the program: sets up the process, and runs the command line."""
    # ledlint does no linear algebra, and starting those threads costs more than checking a small capture.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)
    prepare_streams()
    for number in (signal.SIGTERM, getattr(signal, "SIGHUP", signal.SIGTERM)):
        # A signal that is already ignored, as SIGHUP is under nohup, stays ignored.
        if signal.getsignal(number) == signal.SIG_DFL:
            signal.signal(number, _raise_stopped)
    stopped_by = None
    try:
        status = run()
    except _Stopped as stop:
        stopped_by = stop.args[0]
    if stopped_by:
        # The signal is raised outside the `except` block, because the traceback keeps generators from
        # closing.
        signal.raise_signal(stopped_by)
    # This skips the final garbage collection, which is slow with pandas loaded.
    gc.freeze()
    sys.exit(status)
