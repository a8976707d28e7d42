"""Reads captures that were compressed with gzip, xz or bzip2, as text captures in a repository often are."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import BinaryIO, cast

from ...errors import LedlintError
from .files import SAVE_AGAIN, opened
from .limits import MAX_UNPACKED_BYTES, MIB

SUFFIX = re.compile(r"\.(?:gz|xz|bz2)\Z", re.IGNORECASE)

_SIGNATURE = re.compile(rb"(?P<gzip>\x1f\x8b\x08)|(?P<xz>\xfd7zXZ\0)|(?P<bzip2>BZh[1-9](?:1AY&SY|\x17rE8P))")
_SIGNATURE_BYTES = 10


def compression(start: bytes) -> str | None:
    """Return the name of the compression method that a file's first bytes show, if any."""
    signature = _SIGNATURE.match(start)
    return signature.lastgroup if signature else None


@contextmanager
def unpacking(file: BinaryIO) -> Iterator[BinaryIO]:
    """The content of a file as a stream, whether or not it is compressed."""
    method = compression(file.read(_SIGNATURE_BYTES))
    file.seek(0)
    if method is None:
        yield file
        return
    import bz2
    import gzip
    import lzma
    import zlib

    stream = gzip.open(file) if method == "gzip" else lzma.open(file) if method == "xz" else bz2.open(file)  # noqa: SIM115
    try:
        with stream:
            yield cast(BinaryIO, stream)
    except EOFError as error:
        raise LedlintError(f"its {method} data is truncated; {SAVE_AGAIN}") from error
    except (OSError, zlib.error, lzma.LZMAError, MemoryError) as error:
        if isinstance(error, OSError) and error.errno:
            raise
        raise LedlintError(f"its {method} data is corrupt; {SAVE_AGAIN}") from error


def unpack(path: str, folder: str) -> str:
    """Decompress a file into `folder`, for a reader that must seek. Return the path of the copy."""
    target = os.path.join(folder, SUFFIX.sub("", os.path.basename(path)) or "capture")
    with opened(path) as file, unpacking(file) as content:
        size = 0
        while data := content.read(MIB):
            size += len(data)
            if size > MAX_UNPACKED_BYTES:
                raise LedlintError(
                    f"it unpacks to more than the limit of {MAX_UNPACKED_BYTES // MIB} MiB "
                    "for a temporary copy; unpack it and give the capture inside"
                )
            try:
                with open(target, "ab") as copy:
                    copy.write(data)
            except OSError as error:
                raise no_room(error) from error
    return target


def no_room(error: OSError) -> LedlintError:
    return LedlintError(
        f"cannot unpack it into a temporary file: {error.strerror or error}; free some space or set TMPDIR"
    )
