"""The `ledlint` command.

This module imports almost nothing, so that `main` takes charge of Ctrl-C before the slow imports begin.
"""

import gc
import os
import signal


def main() -> None:
    """The entry point of the program. It ends the process with the command's exit status."""
    # A shell's background job ignores Ctrl-C, and goes on doing so.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, _exit_at_once)
    # ledlint does no linear algebra, and starting those threads costs more than checking a small capture.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(100_000)
    from .program import run_and_exit

    run_and_exit()


def _exit_at_once(number: int, frame: object) -> None:
    """Handles Ctrl-C during start-up.

    Nothing needs cleaning up yet, and an import could hide an exception.
    """
    try:
        os.write(2, b"ledlint: interrupted\n")
    finally:
        os._exit(128 + number)


def __getattr__(name: str) -> object:
    """Loads the click group `ledlint` and the function `run` on first use."""
    if name not in ("ledlint", "run"):
        raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
    from . import program

    return getattr(program, name)
