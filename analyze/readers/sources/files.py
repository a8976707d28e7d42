"""Opens files, and quotes their content in error messages."""

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO

from ...errors import LedlintError

SAVE_AGAIN = "copy or save the capture again"


@contextmanager
def opened(path: str) -> Iterator[BinaryIO]:
    try:
        with open(path, "rb") as file:
            yield file
    except OSError as error:
        raise unreadable(error) from error


def unreadable(error: OSError) -> LedlintError:
    # Windows calls a name invalid if it has a wildcard, which is left in it when nothing matches.
    is_pattern = error.errno == errno.EINVAL and any(mark in str(error.filename) for mark in "*?")
    if isinstance(error, FileNotFoundError) or is_pattern:
        return LedlintError("no such file or folder; check the path")
    return LedlintError(f"cannot be read: {error.strerror or error}; check the path and its permissions")


def decoded(text: bytes) -> str:
    """Decode text as UTF-8, or else as the Windows-1252 that older Windows programs write."""
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("cp1252", "replace")


def quoted(text: str | bytes) -> str:
    """Quote a piece of a file for a message, shortened and with control characters escaped."""
    start = decoded(text[:40]) if isinstance(text, bytes) else text[:40]
    return repr(start + "..." if len(text) > 40 else start)
