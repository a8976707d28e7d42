"""Opening files, and quoting from them in messages."""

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
    if isinstance(error, FileNotFoundError):
        return LedlintError("no such file or folder; check the path")
    return LedlintError(f"cannot be read: {error.strerror or error}; check the path and its permissions")


def decoded(text: bytes) -> str:
    """Names are UTF-8, unless an older Windows program wrote them."""
    try:
        return text.decode()
    except UnicodeDecodeError:
        return text.decode("cp1252", "replace")


def quoted(text: str | bytes) -> str:
    """A piece of a file, short and safe to print."""
    start = decoded(text[:40]) if isinstance(text, bytes) else text[:40]
    return repr(start + "..." if len(text) > 40 else start)
