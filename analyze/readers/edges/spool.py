"""Stores the edges of a stream in a temporary file, so that they can be read more than once."""

import math
import struct
import weakref
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from ...errors import LedlintError
from .capture import Capture, Edges, level_type
from .rows import Selection

_BLOCK_HEADER = struct.Struct("<qq")  # rows, end


def spooled(capture: Capture, most_bytes: float = math.inf) -> Capture:
    """Return a capture that can be read again. A stream is copied to a temporary file as it is first read.

    If the copy grows past `most_bytes`, it is deleted and `rereadable` becomes false.
    """
    return capture if capture.rereadable else _Spool(capture, most_bytes)


class _Spool(Capture):
    """Wraps a stream. The first call of `edges` records all its channels, and later calls replay them."""

    def __init__(self, source: Capture, most_bytes: float) -> None:
        import tempfile

        self.format = source.format
        self.channels = source.channels
        self.samplerate = source.samplerate
        self.origin_s = source.origin_s
        self._unread: Capture | None = source
        self._most_bytes = most_bytes
        self._bytes = 0
        self._dtype = level_type(len(self.channels))
        with _temporary_file_errors():
            self._file = tempfile.TemporaryFile(prefix="ledlint-")  # noqa: SIM115
        self._close = weakref.finalize(self, self._file.close)

    def edges(self, channels: Sequence[int]) -> Iterator[Edges]:
        source, self._unread = self._unread, None
        return map(Selection(channels).of, self._record(source) if source else self._replay())

    def _record(self, source: Capture) -> Iterator[Edges]:
        for block in source.edges(range(len(self.channels))):
            parts = (
                _BLOCK_HEADER.pack(len(block.samples), block.end),
                block.samples.tobytes(),
                block.levels.tobytes(),
            )
            if self.rereadable:
                with _temporary_file_errors():
                    self._file.writelines(parts)
                    self._bytes = self._file.tell()
            if self._bytes > self._most_bytes:
                self.rereadable = False
                self.close()
            yield block

    def _replay(self) -> Iterator[Edges]:
        position = 0
        while position < self._bytes:
            with _temporary_file_errors():
                self._file.seek(position)
                rows, end = _BLOCK_HEADER.unpack(self._file.read(_BLOCK_HEADER.size))
                samples = np.frombuffer(self._file.read(rows * 8), np.int64)
                levels = np.frombuffer(self._file.read(rows * self._dtype.itemsize), self._dtype)
                position = self._file.tell()
            self.progress = position / self._bytes
            yield Edges(samples, levels, end)

    def close(self) -> None:
        self._close()


@contextmanager
def _temporary_file_errors() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise LedlintError(
            f"cannot keep the stream in a temporary file: {error.strerror or error}; "
            "free some space or set TMPDIR"
        ) from error
