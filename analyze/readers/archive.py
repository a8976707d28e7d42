"""Zip members as checked streams. `zipfile` reads the directory; zlib-ng inflates many times faster."""

import struct
import zipfile
from collections.abc import Iterator
from typing import BinaryIO

from zlib_ng import zlib_ng

from ..errors import LedlintError
from .files import SAVE_AGAIN, opened, quoted
from .limits import MAX_HEADER_BYTES, MIB

BLOCK_BYTES = 256 * 1024  # stays in the processor's cache through every step
_PACKED_BYTES = 16 * 1024  # small, as the inflater copies its unused input after each block
_LOCAL_HEADER = struct.Struct("<4s22xHH")
_ENCRYPTED = 1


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
            self._bytes = file.seek(0, 2)
        self._members = {member.filename: member for member in listed}
        self.sizes = {member.filename: member.file_size for member in listed}
        if len(self._members) < len(listed):
            twice = next(member for member in listed if self._members[member.filename] is not member)
            raise damaged(twice.filename, "occurs twice")

    def numbered(self, prefix: str, first: int, at_least: int = 0) -> list[str]:
        """The members named `prefix` and a number, in order and with none missing."""
        count = sum(name.startswith(prefix) for name in self._members)
        names = [f"{prefix}{first + index}" for index in range(count + (count < at_least))]
        for name in names:
            if name not in self._members:
                raise damaged(name, "is missing")
        return names

    def header(self, name: str, limit: int = MAX_HEADER_BYTES) -> bytes:
        """A small member, whole."""
        if self.sizes.get(name, 0) > limit:
            raise damaged(name, f"is larger than the limit of {limit // MIB} MiB for a header")
        with opened(self.path) as file:
            return b"".join(self.blocks(file, name))

    def blocks(self, file: BinaryIO, name: str) -> Iterator[bytes]:
        """A member's content, never in empty blocks. Several members can be read in turns from one `file`."""
        member = self._members.get(name)
        if member is None:
            raise damaged(name, "is missing")
        if member.flag_bits & _ENCRYPTED:
            raise damaged(name, "is encrypted")
        if member.compress_type == zipfile.ZIP_DEFLATED:
            blocks = _inflated(self._packed(file, member, _PACKED_BYTES), name)
        elif member.compress_type == zipfile.ZIP_STORED:
            blocks = self._packed(file, member, BLOCK_BYTES)
        else:
            raise damaged(name, f"uses zip method {member.compress_type}, which no analyzer writes")
        size = crc = 0
        for block in blocks:
            size += len(block)
            if size > member.file_size:
                raise damaged(name, f"is corrupt: it holds more than the stated {member.file_size} bytes")
            crc = zlib_ng.crc32(block, crc)
            # Before the last block is given, so that a reader that stops at the stated size is told too.
            if size == member.file_size and crc != member.CRC:
                raise damaged(name, "is corrupt: its CRC is wrong")
            yield block
        if size < member.file_size:
            raise damaged(name, f"is truncated: it ends after {size} of {member.file_size} bytes")

    def _packed(self, file: BinaryIO, member: zipfile.ZipInfo, step: int) -> Iterator[bytes]:
        if not 0 <= member.header_offset <= self._bytes - _LOCAL_HEADER.size:
            raise damaged(member.filename, "lies outside the file")
        file.seek(member.header_offset)
        header = file.read(_LOCAL_HEADER.size).ljust(_LOCAL_HEADER.size)
        magic, name_bytes, extra_bytes = _LOCAL_HEADER.unpack(header)
        if magic != b"PK\3\4":
            raise damaged(member.filename, "is corrupt: it is not where the zip directory says")
        start = member.header_offset + _LOCAL_HEADER.size + name_bytes + extra_bytes
        end = min(start + member.compress_size, self._bytes)
        for position in range(start, end, step):
            file.seek(position)
            if piece := file.read(min(step, end - position)):
                yield piece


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
