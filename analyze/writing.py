"""Writes output files safely: none is left half written, and no capture is overwritten."""

import os
import re
import stat
import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

from .errors import LedlintError

# A file with one of these extensions is never overwritten, even if it is damaged. A plain CSV file may be
# anything, so it is judged by its content.
_CAPTURE_EXTENSION = re.compile(
    r"\.(?:(?:sr|dsl|sal|vcd|bin|logicdata|buslog)(?:\.gz|\.xz)?|csv\.gz|csv\.xz)\Z", re.IGNORECASE
)
_DESCRIPTOR = re.compile(r"/(?:dev|proc/self)/fd/([0-9]+)")
STANDARD_OUTPUT, STANDARD_ERROR = 1, 2


def check_target(path: str, inputs: Iterable[str] = ()) -> None:
    """Refuse, before any work is done, an output that cannot be written or that would replace a capture."""
    if not path:
        raise LedlintError("the name of the output is empty; name a file")
    if os.path.isdir(path) or not os.path.isdir(os.path.dirname(path) or "."):
        cause = (
            "it is a folder; name a file"
            if os.path.isdir(path)
            else "its folder does not exist; create it first"
        )
        raise LedlintError(f"{path}: cannot write it: {cause}")
    if os.path.isfile(path):
        from .readers import is_pipe

        files = (each for each in inputs if not is_pipe(each) and os.path.exists(each))
        is_input = any(os.path.samefile(path, each) for each in files)
        if is_input or _is_capture(path):
            raise LedlintError(f"{path}: ledlint never overwrites a capture; choose another output")
        if os.path.basename(path).lower() == "ledlint.toml":
            raise LedlintError(f"{path}: it holds your settings; choose another output")


def descriptor_of(path: str) -> int | None:
    """Returns the file descriptor that a path such as /dev/stdout stands for, if any.

    Such a path is written through its descriptor, because replacing the file would cut off a log.
    """
    if match := _DESCRIPTOR.fullmatch(os.path.abspath(path)):
        return int(match[1])
    for descriptor in (STANDARD_OUTPUT, STANDARD_ERROR):
        with suppress(OSError, ValueError):
            status = os.stat(path)
            # On Windows NUL, consoles and pipes all have the file number 0, though they are not the same.
            if status.st_ino and os.path.samestat(status, os.fstat(descriptor)):
                return descriptor
    return None


def _is_capture(path: str) -> bool:
    from .readers import open_capture
    from .readers.lookalikes import is_lfs_pointer, is_own_output

    if is_own_output(path):
        return False
    try:
        open_capture(path)
    except LedlintError:
        return is_lfs_pointer(path) or (os.path.getsize(path) > 0 and bool(_CAPTURE_EXTENSION.search(path)))
    return True


@contextmanager
def replacing(path: str, binary: bool = False) -> Iterator[IO[Any]]:
    """Opens a file for writing, which appears or is replaced only when the `with` block succeeds.

    A device, a pipe or an open descriptor is written directly.
    """
    text = {} if binary else {"encoding": "utf-8", "errors": "backslashreplace", "newline": ""}
    open_arguments: dict[str, Any] = {"mode": "wb" if binary else "w", **text}
    target = os.path.realpath(path)
    temporary = os.path.join(os.path.dirname(target), f".ledlint-{os.getpid()}.part")
    try:
        descriptor = descriptor_of(path)
        if descriptor is not None or (os.path.exists(path) and not os.path.isfile(path)):
            with open(path if descriptor is None else os.dup(descriptor), **open_arguments) as file:
                yield file
            return
        try:
            with open(temporary, **open_arguments) as file:
                yield file
            if os.path.exists(target):
                os.chmod(temporary, stat.S_IMODE(os.stat(target).st_mode))
            os.replace(temporary, target)
        finally:
            with suppress(OSError):
                os.remove(temporary)
    except OSError as error:
        # Windows does not replace a file that a program such as Excel has open.
        may_be_open = sys.platform == "win32" and isinstance(error, PermissionError) and os.path.isfile(path)
        cure = "close any program that has it open, or " * may_be_open + "choose another place"
        raise LedlintError(f"{path}: cannot write it: {error.strerror}; {cure}") from None
