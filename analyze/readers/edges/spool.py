"""Stores the edges of a stream in a temporary file, so that they can be read more than once."""

import math
from collections.abc import Iterator, Sequence

from .capture import Capture, Edges
from .rows import Selection
from .store import RowStore


def spooled(capture: Capture, most_bytes: float = math.inf) -> Capture:
    """Return a capture that can be read again. A stream is copied to a temporary file as it is first read.

    If the copy grows past `most_bytes`, it is deleted and `rereadable` becomes false.
    """
    return capture if capture.rereadable else _Spool(capture, most_bytes)


class _Spool(Capture):
    """Wraps a stream. The first call of `edges` records all its channels, and later calls replay them."""

    def __init__(self, source: Capture, most_bytes: float) -> None:
        self.format = source.format
        self.channels = source.channels
        self.samplerate = source.samplerate
        self.origin_s = source.origin_s
        self._unread: Capture | None = source
        self._most_bytes = most_bytes
        self._store = RowStore()

    def edges(self, channels: Sequence[int]) -> Iterator[Edges]:
        source, self._unread = self._unread, None
        return map(Selection(channels).of, self._record(source) if source else self._replay())

    def _record(self, source: Capture) -> Iterator[Edges]:
        for block in source.edges(range(len(self.channels))):
            if self.rereadable:
                self._store.add(block.samples, block.levels, end=block.end)
            if self._store.size > self._most_bytes:
                self.rereadable = False
                self.close()
            yield block

    def _replay(self) -> Iterator[Edges]:
        for samples, (levels,), end, progress in self._store.blocks():
            self.progress = progress
            yield Edges(samples, levels, end)

    def close(self) -> None:
        self._store.close()
