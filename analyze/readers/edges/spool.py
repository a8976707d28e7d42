"""Keeping the edges of a stream, so that they can be read more than once."""

import struct
import weakref
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np

from ...errors import LedlintError
from .capture import Capture, Edges, level_type
from .rows import Selection

_BLOCK_HEADER = struct.Struct("<qq")  # rows, end


def spooled(capture: Capture) -> Capture:
    """A rereadable capture. A stream is read to its end, into a temporary file that `close` removes."""
    return capture if capture.rereadable else _Spool(capture)


class _Spool(Capture):
    def __init__(self, source: Capture) -> None:
        import tempfile

        self.format = source.format
        self.channels = source.channels
        self.samplerate = source.samplerate
        self.origin_s = source.origin_s
        self._dtype = level_type(len(self.channels))
        with _temporary_file_errors():
            self._file = tempfile.TemporaryFile(prefix="ledlint-")  # noqa: SIM115
            self._close = weakref.finalize(self, self._file.close)
            try:
                for samples, levels, end in source.edges(range(len(self.channels))):
                    self._file.writelines(
                        (_BLOCK_HEADER.pack(len(samples), end), samples.tobytes(), levels.tobytes())
                    )
                self._file.flush()
            except BaseException:
                self.close()
                raise
            self._bytes = self._file.tell()

    def edges(self, channels: Sequence[int]) -> Iterator[Edges]:
        selection = Selection(channels)
        position = 0
        while position < self._bytes:
            with _temporary_file_errors():
                self._file.seek(position)
                rows, end = _BLOCK_HEADER.unpack(self._file.read(_BLOCK_HEADER.size))
                samples = np.frombuffer(self._file.read(rows * 8), np.int64)
                levels = np.frombuffer(self._file.read(rows * self._dtype.itemsize), self._dtype)
                position = self._file.tell()
            self.progress = position / self._bytes
            yield selection.of(Edges(samples, levels, end))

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
