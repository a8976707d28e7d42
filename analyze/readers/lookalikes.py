"""Detects files that are named like captures but are not: ledlint's own output, and Git LFS pointers."""

import os
import re

from ..errors import LedlintError

_START_BYTES = 256
# These are the first CSV columns of check, decode and decode --bus. Later releases may add more.
_OWN_TITLES = (
    "path,status,rule,severity,chip,address,",
    "time_s,chip,address,op,page,register,",
    "time_s,bus,address,read,acked,data,",
)
_OWN_DOCUMENT = re.compile(
    r'\{\s*"schema": \d+,|\{"time_s": [^,]+, "(?:chip|bus)": |<\?xml [^>]*>\s*<testsuites name="ledlint"'
)
_LFS_POINTER = re.compile(r"version https://git-lfs\.github\.com/spec/v\d+\r?\n")


def is_own_output(path: str) -> bool:
    start = _start(path)
    # A spreadsheet may have saved it again, with quotes or another separator.
    titles = re.sub(r"[;\t]", ",", start.replace('"', ""))
    return titles.startswith(_OWN_TITLES) or bool(_OWN_DOCUMENT.match(start))


def is_lfs_pointer(path: str) -> bool:
    return bool(_LFS_POINTER.match(_start(path)))


def refuse_lookalike(path: str) -> None:
    """Raise `LedlintError` for a broken link, a Git LFS pointer or ledlint's own output."""
    if os.path.islink(path) and not os.path.exists(path):
        raise LedlintError(
            f"it is a link to {os.readlink(path)}, which leads nowhere; mend the link or remove it"
        )
    if is_lfs_pointer(path):
        raise LedlintError("it is a Git LFS pointer, not the capture itself; run `git lfs pull`")
    if is_own_output(path):
        raise LedlintError("it is ledlint's own output; give the capture that it was made from")


def _start(path: str) -> str:
    """Return the start of a file as text, or "" if it is unreadable. Opening it reports that problem."""
    if not os.path.isfile(path):
        return ""
    try:
        with open(path, "rb") as file:
            start = file.read(_START_BYTES)
    except OSError:
        return ""
    # Windows PowerShell redirects output as UTF-16.
    return start.decode("utf-16" if start.startswith((b"\xff\xfe", b"\xfe\xff")) else "utf-8-sig", "replace")
