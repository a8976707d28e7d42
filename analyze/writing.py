"""Writing results: never half a file, and never over a capture."""

import os
import stat
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

from .errors import LedlintError

_CAPTURE_ONLY = (".sr", ".dsl", ".sal", ".vcd", ".bin", ".logicdata")


def check_target(path: str, inputs: Iterable[str] = ()) -> None:
    """Refuse, before any work is done, an output that cannot be written or that would replace a capture."""
    if os.path.isdir(path) or not os.path.isdir(os.path.dirname(path) or "."):
        cause = (
            "it is a folder; name a file"
            if os.path.isdir(path)
            else "its folder does not exist; create it first"
        )
        raise LedlintError(f"{path}: cannot write it: {cause}")
    if os.path.isfile(path):
        is_input = any(os.path.exists(each) and os.path.samefile(path, each) for each in inputs)
        if is_input or _is_capture(path):
            raise LedlintError(f"{path}: ledlint never overwrites a capture; choose another output")


def _is_capture(path: str) -> bool:
    from .readers import open_capture

    try:
        open_capture(path)
    except LedlintError:
        return os.path.getsize(path) > 0 and path.lower().endswith(_CAPTURE_ONLY)
    return True


@contextmanager
def replacing(path: str, binary: bool = False) -> Iterator[IO[Any]]:
    """The file appears, or is replaced, only once it is whole."""
    text = {} if binary else {"encoding": "utf-8", "errors": "backslashreplace", "newline": ""}
    how: dict[str, Any] = {"mode": "wb" if binary else "w", **text}
    target = os.path.realpath(path)
    draft = os.path.join(os.path.dirname(target), f".ledlint-{os.getpid()}.part")
    try:
        if os.path.exists(path) and not os.path.isfile(path):
            with open(path, **how) as file:
                yield file
            return
        try:
            with open(draft, **how) as file:
                yield file
            if os.path.exists(target):
                os.chmod(draft, stat.S_IMODE(os.stat(target).st_mode))
            os.replace(draft, target)
        finally:
            with suppress(OSError):
                os.remove(draft)
    except OSError as error:
        raise LedlintError(f"{path}: cannot write it: {error.strerror}; choose another place") from None
