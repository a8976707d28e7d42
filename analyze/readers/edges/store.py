"""Keeps blocks of parsed rows for later passes, so that no file is parsed twice and memory stays flat."""

import pickle
import weakref
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import IO, Any

import numpy as np
from numpy.typing import NDArray

from ...errors import LedlintError
from ..sources.limits import MIB
from .capture import Samples

# Most captures fit in this, and never touch the disk.
_MAX_BYTES_IN_MEMORY = 8 * MIB


class RowStore:
    """Blocks of rows, in memory at first and then in a temporary file that goes when the store does.

    A row has a time, which never falls, and a value in each further column. Times are stored as their steps,
    in the narrowest type that holds a block's longest step. An edge then takes 2 to 6 bytes.
    """

    def __init__(self) -> None:
        import tempfile

        self.size = 0  # in bytes
        self._file = tempfile.SpooledTemporaryFile(_MAX_BYTES_IN_MEMORY, prefix="ledlint-")  # noqa: SIM115
        self.close = weakref.finalize(self, _discard, self._file)

    def add(self, times: Samples, *columns: NDArray[Any]) -> None:
        """Append a block. No block may be added once reading has begun."""
        steps = times[1:] - times[:-1]
        steps = steps.astype(np.min_scalar_type(int(steps.max(initial=0))))
        with _temporary_file_errors():
            # Pickle is safe here: the file has no name, and only this object writes to it.
            self._file.write(pickle.dumps((times[:1], steps, columns), pickle.HIGHEST_PROTOCOL))
            self.size = self._file.tell()

    def blocks(self) -> Iterator[tuple[float, Samples, tuple[NDArray[Any], ...]]]:
        """Yield the share read so far, and each block's times and columns. Passes may be interleaved."""
        position = 0
        while position < self.size:
            with _temporary_file_errors():
                self._file.seek(position)
                first, steps, columns = pickle.load(self._file)
                position = self._file.tell()
            times = np.concatenate((first, steps), dtype=np.int64, casting="unsafe")
            yield position / self.size, np.cumsum(times, out=times), columns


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
