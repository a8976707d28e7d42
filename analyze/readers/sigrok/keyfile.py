"""The `key = value` headers of sigrok and DSView sessions."""

import re

from ..sources.archive import Archive, damaged
from ..sources.files import decoded, quoted
from ..sources.limits import check_channel_count

_ESCAPES = {"s": " ", "t": "\t", "n": "\n", "r": "\r", "\\": "\\"}


class Section(dict[str, str]):
    """The keys and values of one `[section]`. `member` names the zip member in error messages."""

    def __init__(self, member: str) -> None:
        self._member = member

    def number(self, key: str, default: int | None = None) -> int:
        if key not in self:
            if default is None:
                raise damaged(self._member, f"lacks the key {quoted(key)}")
            return default
        if not re.fullmatch(r"[0-9]{1,18}", self[key]):
            raise damaged(self._member, f"gives {quoted(self[key])} for {quoted(key)}, which is not a count")
        return int(self[key])

    def probes(self) -> dict[int, str]:
        """Channel names by probe number, in order."""
        names = {int(key[5:]): name for key, name in self.items() if re.fullmatch(r"probe[0-9]{1,9}", key)}
        check_channel_count(len(names))
        return dict(sorted(names.items()))


def read_keyfile(archive: Archive, member: str) -> dict[str, Section]:
    """Return the sections by name. `configparser` would take an indented key for a continuation line."""
    sections: dict[str, Section] = {}
    section = Section(member)
    for raw_line in archive.header(member).removeprefix(b"\xef\xbb\xbf").splitlines():
        line = decoded(raw_line).strip()
        if line.startswith("[") and line.endswith("]"):
            section = sections.setdefault(line[1:-1], Section(member))
        elif "=" in line and not line.startswith("#"):
            key, _, value = line.partition("=")
            section[key.strip()] = re.sub(r"\\([stnr\\])", lambda match: _ESCAPES[match[1]], value.strip())
    return sections
