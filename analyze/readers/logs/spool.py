"""Keeps what was parsed from a log, so that its text is read only once and memory stays flat."""

import pickle
import weakref
from collections.abc import Iterator
from typing import IO, Generic, TypeVar

from ...errors import LedlintError

_Item = TypeVar("_Item")

# An item of size 1 takes about 200 bytes of memory.
_MOST_HELD = 32768


class Spool(Generic[_Item]):
    """A list that can only be added to and walked through. Its older items wait in a temporary file."""

    def __init__(self) -> None:
        self._held: list[_Item] = []
        self._held_size = 0
        self._file: IO[bytes] | None = None
        self._file_size = 0

    def append(self, item: _Item, size: int = 1) -> None:
        self._held.append(item)
        self._grow(size)

    def extend(self, items: list[_Item]) -> None:
        self._held += items
        self._grow(len(items))

    def __iter__(self) -> Iterator[_Item]:
        position = 0
        while self._file and position < self._file_size:
            self._file.seek(position)
            # The file has no name, and holds only what `_grow` wrote.
            items = pickle.load(self._file)
            position = self._file.tell()
            yield from items
        yield from self._held

    def _grow(self, size: int) -> None:
        self._held_size += size
        if self._held_size <= _MOST_HELD:
            return
        import tempfile

        try:
            if not self._file:
                self._file = tempfile.TemporaryFile(prefix="ledlint-", buffering=0)  # noqa: SIM115
                weakref.finalize(self, self._file.close)
            self._file.seek(self._file_size)
            data = memoryview(pickle.dumps(self._held, pickle.HIGHEST_PROTOCOL))
            while data:
                data = data[self._file.write(data) :]
            self._file_size = self._file.tell()
        except OSError as error:
            raise LedlintError(
                f"cannot keep the log in a temporary file: {error.strerror or error}; "
                "free some space or set TMPDIR"
            ) from error
        self._held, self._held_size = [], 0
