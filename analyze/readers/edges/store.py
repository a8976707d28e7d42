"""Keeps blocks of parsed rows for later passes, so that no file is parsed twice and memory stays flat."""

import struct
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...errors import LedlintError
from ..sources.limits import MIB
from .capture import Samples

# Most captures fit in this, and never touch the disk.
_MAX_BYTES_IN_MEMORY = 8 * MIB
_BLOCK_HEADER = struct.Struct("<qqqB")  # rows, first time, end, bytes in a step


class StoredBlock(NamedTuple):
    """A block as it was given to `RowStore.add`, and the share of the store that has been read with it."""

    times: Samples
    columns: list[NDArray[Any]]
    end: int
    progress: float


class RowStore:
    """Blocks of rows, in memory at first and then in a temporary file that goes when the store does.

    A row has a time, which never falls, and a value in each further column. Times are stored as their steps,
    in the narrowest type that holds a block's longest step.
    """

    def __init__(self) -> None:
        import tempfile

        self.size = 0  # in bytes
        self._column_types: list[np.dtype[Any]] = []  # the type of one row of each column
        self._file = tempfile.SpooledTemporaryFile(_MAX_BYTES_IN_MEMORY, prefix="ledlint-")  # noqa: SIM115
        self.close = weakref.finalize(self, _discard, self._file)

    def add(self, times: Samples, *columns: NDArray[Any], end: int = 0) -> None:
        """Append a block. Every block has the same kinds of columns. `end` is kept for the caller."""
        self._column_types = [np.dtype((column.dtype, column.shape[1:])) for column in columns]
        steps = times[1:] - times[:-1]
        steps = steps.astype(np.min_scalar_type(int(steps.max(initial=0))))
        header = _BLOCK_HEADER.pack(len(times), times[0] if len(times) else 0, end, steps.itemsize)
        with _temporary_file_errors():
            self._file.seek(self.size)
            self._file.write(b"".join((header, steps.tobytes(), *(column.tobytes() for column in columns))))
            self.size = self._file.tell()

    def blocks(self) -> Iterator[StoredBlock]:
        """Yield the blocks in order. Several passes may run at once."""
        position = 0
        while position < self.size:
            with _temporary_file_errors():
                self._file.seek(position)
                rows, first, end, step_bytes = _BLOCK_HEADER.unpack(self._file.read(_BLOCK_HEADER.size))
                times = np.full(rows, first, np.int64)
                times[1:] = self._read(np.dtype(f"u{step_bytes}"), max(rows - 1, 0))
                columns = [self._read(column_type, rows) for column_type in self._column_types]
                position = self._file.tell()
            yield StoredBlock(np.cumsum(times, out=times), columns, end, position / self.size)

    def _read(self, row_type: np.dtype[Any], rows: int) -> NDArray[Any]:
        return np.frombuffer(self._file.read(rows * row_type.itemsize), row_type)


def _discard(file: IO[bytes]) -> None:
    # Closing writes what is still buffered, which fails again if the disk was full.
    with suppress(OSError):
        file.close()


@contextmanager
def _temporary_file_errors() -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise LedlintError(
            f"cannot keep its edges in a temporary file: {error.strerror or error}; "
            "free some space or set TMPDIR"
        ) from error
