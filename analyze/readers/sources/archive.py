"""Streams and verifies zip members. `zipfile` reads the directory; zlib-ng inflates many times faster."""

import struct
import zipfile
from collections.abc import Iterator
from typing import BinaryIO

from zlib_ng import zlib_ng

from ...errors import LedlintError
from .files import SAVE_AGAIN, opened, quoted
from .limits import MAX_HEADER_BYTES, MIB

BLOCK_BYTES = 256 * 1024  # A block of this size stays in the processor's cache through every step.
_COMPRESSED_BYTES = 16 * 1024  # This is small because the inflater copies its unused input after each block.
_LOCAL_HEADER = struct.Struct("<4s22xHH")
_ENCRYPTED, _UTF8_NAME = 0x1, 0x800


class Archive:
    """The directory of a zip file. It keeps no file open."""

    def __init__(self, path: str) -> None:
        self.path = path
        with opened(path) as file:
            try:
                with zipfile.ZipFile(file) as archive:
                    listed = archive.infolist()
            except (
                zipfile.BadZipFile,
                NotImplementedError,
                ValueError,
                OverflowError,
                struct.error,
            ) as error:
                raise LedlintError(
                    f"the zip directory at its end is damaged, or the file is truncated; {SAVE_AGAIN}"
                ) from error
            size = file.seek(0, 2)
            # Every member is verified, because a flipped bit in the directory could hide the last chunk.
            self._spans = {member.filename: _span(file, size, member) for member in listed}
        self._members = {member.filename: member for member in listed}
        self.sizes = {member.filename: member.file_size for member in listed}
        if len(self._members) < len(listed):
            twice = next(member for member in listed if self._members[member.filename] is not member)
            raise damaged(twice.filename, "occurs twice")

    def numbered(self, prefix: str, first: int, at_least: int = 0) -> list[str]:
        """Return the names that consist of `prefix` and a number, in order. A missing number is an error."""
        count = sum(name.startswith(prefix) for name in self._members)
        names = [f"{prefix}{first + index}" for index in range(count + (count < at_least))]
        for name in names:
            if name not in self._members:
                raise damaged(name, "is missing")
        return names

    def header(self, name: str, limit: int = MAX_HEADER_BYTES) -> bytes:
        """Return the whole content of a small member."""
        if self.sizes.get(name, 0) > limit:
            raise damaged(name, f"is larger than the limit of {limit // MIB} MiB for a header")
        with opened(self.path) as file:
            return b"".join(self.blocks(file, name))

    def blocks(self, file: BinaryIO, name: str) -> Iterator[bytes]:
        """Yield a member's content in non-empty blocks. Several members can share one `file`."""
        member = self._members.get(name)
        if member is None:
            raise damaged(name, "is missing")
        if member.flag_bits & _ENCRYPTED:
            raise damaged(name, "is encrypted")
        if member.compress_type == zipfile.ZIP_DEFLATED:
            blocks = _inflated(self._compressed(file, name, _COMPRESSED_BYTES), name)
        elif member.compress_type == zipfile.ZIP_STORED:
            blocks = self._compressed(file, name, BLOCK_BYTES)
        else:
            raise damaged(name, f"uses zip method {member.compress_type}, which no analyzer writes")
        size = crc = 0
        for block in blocks:
            size += len(block)
            if size > member.file_size:
                raise damaged(name, f"is corrupt: it holds more than the stated {member.file_size} bytes")
            crc = zlib_ng.crc32(block, crc)
            # The CRC is checked before the last block is yielded, as a reader may stop at the stated size.
            if size == member.file_size and crc != member.CRC:
                raise damaged(name, "is corrupt: its CRC is wrong")
            yield block
        if size < member.file_size:
            raise damaged(name, f"is truncated: it ends after {size} of {member.file_size} bytes")

    def _compressed(self, file: BinaryIO, name: str, step: int) -> Iterator[bytes]:
        start, end = self._spans[name]
        for position in range(start, end, step):
            file.seek(position)
            if piece := file.read(min(step, end - position)):
                yield piece


def _span(file: BinaryIO, size: int, member: zipfile.ZipInfo) -> tuple[int, int]:
    """Return where a member's compressed bytes lie, after checking its header against the directory."""
    if not 0 <= member.header_offset <= size - _LOCAL_HEADER.size:
        raise damaged(member.filename, "lies outside the file")
    file.seek(member.header_offset)
    magic, name_bytes, extra_bytes = _LOCAL_HEADER.unpack(file.read(_LOCAL_HEADER.size))
    name = file.read(name_bytes).decode("utf-8" if member.flag_bits & _UTF8_NAME else "cp437", "replace")
    swallows_an_entry = b"PK\1\2" in member.extra + member.comment
    if magic != b"PK\3\4" or name != member.orig_filename or swallows_an_entry:
        raise damaged(member.filename, "is corrupt: it differs from its entry in the zip directory")
    start = file.tell() + extra_bytes
    return start, min(start + member.compress_size, size)


def _inflated(pieces: Iterator[bytes], name: str) -> Iterator[bytes]:
    inflater = zlib_ng.decompressobj(-zlib_ng.MAX_WBITS)
    try:
        for piece in pieces:
            while not inflater.eof and (block := inflater.decompress(piece, BLOCK_BYTES)):
                yield block
                piece = inflater.unconsumed_tail
    except zlib_ng.error as error:  # type: ignore[misc]  # its stubs declare an instance
        raise damaged(name, "is corrupt: it cannot be inflated") from error


def damaged(member: str, trouble: str) -> LedlintError:
    return LedlintError(f"zip member {quoted(member)} {trouble}; {SAVE_AGAIN}")
