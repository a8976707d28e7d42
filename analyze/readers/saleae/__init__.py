"""Saleae's sessions and binary exports."""

import os
import re

from ..sources.compressed import SUFFIX
from ..sources.files import unreadable

SALEAE_CHANNEL_FILE = re.compile(r"(.*digital_)([0-9]{1,4})\.bin", re.IGNORECASE | re.DOTALL)


def files_of_export(path: str) -> dict[str, str]:
    """Each file's channel name, by its path. The files of one export are all compressed alike, or none is."""
    folder, name = os.path.split(path)
    stem = SUFFIX.sub("", name)
    suffix = name.removeprefix(stem)
    given = SALEAE_CHANNEL_FILE.fullmatch(stem)
    if not given:
        return {path: os.path.splitext(stem)[0]}
    try:
        stems = {
            each.removesuffix(suffix) for each in (name, *os.listdir(folder or ".")) if each.endswith(suffix)
        }
    except OSError as error:
        raise unreadable(error) from error
    matches = map(SALEAE_CHANNEL_FILE.fullmatch, stems)
    numbered = sorted((int(match[2]), match[0]) for match in matches if match and match[1] == given[1])
    return {os.path.join(folder, stem + suffix): f"Channel {number}" for number, stem in numbered}
