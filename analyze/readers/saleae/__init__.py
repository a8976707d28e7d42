"""Saleae's sessions and binary exports."""

import os
import re

from ..sources.compressed import SUFFIX
from ..sources.files import unreadable

_CHANNEL_FILE = re.compile(r"(.*)(digital|analog)_([0-9]{1,4})\.bin", re.IGNORECASE | re.DOTALL)


def files_of_export(path: str, kind: str | None = None) -> dict[str, str]:
    """Find the files of the binary export that `path` belongs to, and map each path to its channel name.

    `kind` is "digital" or "analog", and defaults to the kind of `path`. The files of one export must all have
    the same compression suffix, or none.
    """
    folder, name = os.path.split(path)
    stem = SUFFIX.sub("", name)
    suffix = name.removeprefix(stem)
    given = _CHANNEL_FILE.fullmatch(stem)
    if not given:
        return {} if kind else {path: os.path.splitext(stem)[0]}
    try:
        stems = {
            each.removesuffix(suffix) for each in (name, *os.listdir(folder or ".")) if each.endswith(suffix)
        }
    except OSError as error:
        raise unreadable(error) from error
    wanted = given[1], kind or given[2].lower()
    matches = filter(None, map(_CHANNEL_FILE.fullmatch, stems))
    numbered = sorted(
        (int(match[3]), match[0]) for match in matches if (match[1], match[2].lower()) == wanted
    )
    return {os.path.join(folder, stem + suffix): f"Channel {number}" for number, stem in numbered}
