"""Telling formats apart by content. Each reader is imported only when its format turns up."""

import os
import stat
from fractions import Fraction

from ..errors import LedlintError
from .discovery import EXTENSIONS
from .edges.capture import Capture
from .edges.rates import MAX_SAMPLERATE
from .sources.files import opened, unreadable
from .sources.refusals import LOGICDATA, UNKNOWN

_COMPRESSED = (b"\x1f\x8b\x08", b"\xfd7zXZ\0", b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf", b"BZh9", b"Rar!")


def open_capture(
    path: str,
    samplerate: Fraction | None = None,
    unitsize: int = 1,
    vdd: float | None = None,
    address_bits: int | None = None,
) -> Capture:
    """Open a capture file, or with `-` raw samples of `unitsize` bytes on standard input.

    `samplerate` replaces the stored rate. Where a format stores times, it sets their resolution instead.
    """
    if samplerate is not None and not 1 <= samplerate <= MAX_SAMPLERATE:
        raise LedlintError("the sample rate must be between 1 Hz and 1 THz")
    if path == "-":
        from .sigrok.stdin import StandardInput

        return StandardInput(samplerate, unitsize)
    start = _first_bytes(path)
    if start.startswith((b"PK\3\4", b"PK\5\6")):
        return _open_archive(path, samplerate)
    if start.startswith(b"<SALEAE>"):
        from .saleae.binary import SaleaeBinary

        return SaleaeBinary(path, samplerate)
    if start.startswith(b"\x7f") and start[5:14] == b"Data save":
        raise LedlintError(LOGICDATA)
    if start.startswith(_COMPRESSED):
        raise LedlintError("it is a compressed file; unpack it and give the capture inside")
    return _open_text(path, samplerate)


def _first_bytes(path: str) -> bytes:
    try:
        mode = os.stat(path).st_mode
        if stat.S_ISDIR(mode):
            os.listdir(path)
            raise LedlintError(
                f"no captures in this folder (looked for {', '.join(EXTENSIONS)} and digital_N.bin); "
                "name a capture file"
            )
    except OSError as error:
        raise unreadable(error) from error
    except ValueError as error:
        raise LedlintError("not a valid path; check its spelling") from error
    if not stat.S_ISREG(mode):
        raise LedlintError("it is a pipe or a device; save it to a file, or pipe raw samples to -")
    with opened(path) as file:
        start = file.read(16)
    if not start:
        raise LedlintError("the file is empty; save the capture again")
    return start


def _open_archive(path: str, samplerate: Fraction | None) -> Capture:
    from .sources.archive import Archive

    archive = Archive(path)
    if "metadata" in archive.sizes or "version" in archive.sizes:
        from .sigrok.session import SigrokSession

        return SigrokSession(archive, samplerate)
    if "header" in archive.sizes:
        from .sigrok.dsview import DsviewSession

        return DsviewSession(archive, samplerate)
    if "meta.json" in archive.sizes:
        from .saleae.session import SaleaeSession

        return SaleaeSession(archive, samplerate)
    if "xl/workbook.xml" in archive.sizes or "content.xml" in archive.sizes:
        raise LedlintError("it is a spreadsheet document; give the analyzer's own export, or save it as CSV")
    raise LedlintError("it is a zip file but no sigrok, DSView or Saleae session; unpack the captures in it")


def _open_text(path: str, samplerate: Fraction | None) -> Capture:
    from .sources.text import TextFile

    text = TextFile(path)
    start = text.start()
    if b"\0" in start[:1024]:
        raise LedlintError(UNKNOWN)
    # sigrok-cli can print a `META` line ahead of a converted file.
    if start.lstrip().startswith(b"$") or b"\n$timescale" in start[:4096]:
        from .vcd.reader import Vcd

        return Vcd(text, samplerate)
    from .csv.reader import CsvCapture

    return CsvCapture(text, samplerate)
