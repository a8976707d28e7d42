"""Keeps what comes through a pipe in a temporary file, for the readers that must seek or read twice."""

import codecs
import os
import shutil
import tempfile
import weakref
from collections.abc import Iterator

from ...errors import LedlintError
from .limits import MAX_UNPACKED_BYTES, MIB
from .pipe import Pipe
from .text import TextFile, unix_line_ends, whole_lines


class PipeCopy:
    """A temporary file at `path`, which is deleted together with this object."""

    def __init__(self) -> None:
        self.size = 0
        try:
            folder = tempfile.mkdtemp(prefix="ledlint-")
        except OSError as error:
            raise _no_room(error) from error
        self._delete = weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        self.path = os.path.join(folder, "stream")

    def delete(self) -> None:
        self._delete()

    def append(self, data: bytes) -> None:
        try:
            with open(self.path, "ab") as file:
                self.size += file.write(data)
        except OSError as error:
            raise _no_room(error) from error

    def fill(self, pipe: Pipe) -> None:
        """Copy the whole stream. Text that Ctrl-C cuts short loses its unfinished last line."""
        is_text, last_line_end = b"\0" not in pipe.start, 0
        for data in filter(None, pipe.pieces()):
            if b"\n" in data:
                last_line_end = self.size + data.rindex(b"\n") + 1
            self.append(data)
            if self.size > MAX_UNPACKED_BYTES:
                raise LedlintError(
                    f"the stream is longer than the limit of {MAX_UNPACKED_BYTES // MIB} MiB "
                    "for a temporary copy; save it to a file"
                )
        if pipe.was_interrupted and is_text and last_line_end:
            os.truncate(self.path, last_line_end)


class ArrivingText(TextFile):
    """Text that `arriving` reads from a pipe. After that it reads as a file, if it `is_kept`."""

    def __init__(self, pipe: Pipe, most_kept_bytes: int) -> None:
        self._pipe = pipe
        self._most_kept_bytes = most_kept_bytes
        self._copy = PipeCopy()
        self.is_kept = True
        super().__init__(self._copy.path)

    def arriving(self) -> Iterator[tuple[int, bytes]]:
        """Like `blocks`, but with empty blocks while the pipe is quiet."""
        pipe = self._pipe
        pipe.start = pipe.start.removeprefix(codecs.BOM_UTF8)
        for line, data in whole_lines(unix_line_ends(pipe.pieces()), lambda: pipe.was_interrupted):
            if data and self.is_kept:
                self._copy.append(data)
                if self._copy.size > self._most_kept_bytes:
                    self.is_kept = False
                    self._copy.delete()
            yield line, data


def _no_room(error: OSError) -> LedlintError:
    return LedlintError(
        f"cannot keep the stream in a temporary file: {error.strerror or error}; "
        "free some space or set TMPDIR"
    )
