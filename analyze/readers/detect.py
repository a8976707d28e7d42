"""Detects a file's format from its content, and opens it. A reader is imported only when it is needed."""

import os
import re
import stat
import weakref
from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from ..errors import LedlintError
from .discovery import EXTENSIONS, SCOPE_BINARY
from .edges.capture import Capture
from .edges.rates import MAX_SAMPLERATE
from .logs.log import Log
from .lookalikes import refuse_lookalike
from .piped import Content, content_of, head_of_buslog, take_stated_rate
from .saleae import files_of_export
from .sources.compressed import compression, no_room, unpack, unpacking
from .sources.files import opened, unreadable
from .sources.pipe import Pipe, claim_pipe, is_pipe, pipe_to_peek
from .sources.refusals import LOGICDATA, UNKNOWN
from .sources.text import TextFile

_ZIP = (b"PK\3\4", b"PK\5\6")
_SALEAE = b"<SALEAE>"
_UNSUPPORTED_SIGNATURES = (b"\x28\xb5\x2f\xfd", b"7z\xbc\xaf", b"Rar!")
_VCD_START = re.compile(rb"\s*\$(?! )")  # A "$ " is a shell prompt that was copied with a log.
_TAR_SIGNATURE_PLACE = slice(257, 262)


class _Options(NamedTuple):
    """The arguments of `open_capture` that are passed on to the readers."""

    samplerate: Fraction | None
    vdd: float | None
    address_bits: int | None
    progress: Callable[[float], None] | None
    time_unit: int | None


def open_capture(
    path: str,
    samplerate: Fraction | None = None,
    unitsize: int = 1,
    vdd: float | None = None,
    address_bits: int | None = None,
    progress: Callable[[float], None] | None = None,
    time_unit: int | None = None,
    live: bool = False,
) -> Capture:
    """Open a capture file, or a pipe. The path `-` means standard input.

    A pipe may hold raw samples of `unitsize` bytes. Any other format is first read to its end, except for a
    buslog if the caller can take it `live`.

    `samplerate` replaces the stored rate. In a format that stores times, it sets their resolution instead. A
    text file is read to its end on opening, and `progress` is called with the fraction read so far.
    `time_unit` is that of a CSV file's times, as a power of ten of a second.
    """
    if samplerate is not None and not 1 <= samplerate <= MAX_SAMPLERATE:
        raise LedlintError("the sample rate must be between 1 Hz and 1 THz")
    options = _Options(samplerate, vdd, address_bits, progress, time_unit)
    if is_pipe(path):
        return _open_pipe(claim_pipe(path), unitsize, options, live)
    refuse_lookalike(path)
    return _open_file(path, options)


def text_at_start(path: str) -> bytes:
    """The first lines of a file, or the head of a buslog in a pipe, without opening it as a capture."""
    try:
        if is_pipe(path):
            return head_of_buslog(pipe_to_peek(path))
        return TextFile(path).start() if not is_pipe(path) and os.path.isfile(path) else b""
    except LedlintError:
        # Opening the capture will say what is wrong with it.
        return b""


def _open_pipe(pipe: Pipe, unitsize: int, options: _Options, live: bool) -> Capture:
    from .logs.arriving import ArrivingBuslog
    from .sigrok.stdin import RawSamples
    from .sources.copies import PipeCopy

    content = content_of(pipe)
    if content is Content.SAMPLES:
        stated_rate = take_stated_rate(pipe)
        return RawSamples(pipe, options.samplerate or stated_rate, unitsize)
    if content is Content.BUSLOG and live:
        return ArrivingBuslog(pipe)
    copy = PipeCopy()
    copy.fill(pipe)
    refuse_lookalike(copy.path)
    capture = _open_file(copy.path, options)
    # This keeps the copy for as long as the capture lives.
    weakref.finalize(capture, PipeCopy.delete, copy)
    return capture


def _open_file(path: str, options: _Options) -> Capture:
    start, is_compressed = _first_bytes(path)
    if start.startswith(_SALEAE):
        return _open_saleae(path, start, is_compressed, options)
    if start.startswith(_ZIP):
        return _open_unpacked(path, start, options) if is_compressed else _open_binary(path, start, options)
    if start.startswith(SCOPE_BINARY):
        from .analog.keysight import open_binary

        return open_binary(path, options.samplerate, options.vdd)
    if start.startswith(b"\x7f") and start[5:14] == b"Data save":
        raise LedlintError(LOGICDATA)
    if (
        start.startswith(_UNSUPPORTED_SIGNATURES)
        or start[_TAR_SIGNATURE_PLACE] == b"ustar"
        or compression(start)
    ):
        raise LedlintError(
            "it is an archive, or is compressed more than once or by a tool other than gzip, xz or bzip2; "
            "unpack it and give the capture inside"
        )
    return _open_text(path, options)


def _first_bytes(path: str) -> tuple[bytes, bool]:
    """Return the first bytes of the decompressed content, and whether the file is compressed."""
    try:
        mode = os.stat(path).st_mode
        if stat.S_ISDIR(mode):
            os.listdir(path)
            raise LedlintError(
                f"no captures in this folder (looked for {', '.join(EXTENSIONS)}, and the .bin of "
                "Saleae, Keysight and Rigol, also as .gz or .xz); name a capture file"
            )
    except OSError as error:
        raise unreadable(error) from error
    except ValueError as error:
        raise LedlintError("not a valid path; check its spelling") from error
    if not stat.S_ISREG(mode):
        raise LedlintError("it is a device or a socket; save it to a file, or pipe it to -")
    with opened(path) as file, unpacking(file) as content:
        start = content.read(_TAR_SIGNATURE_PLACE.stop)
    if not start:
        raise LedlintError("the file is empty; save the capture again")
    return start, content is not file


def _open_saleae(path: str, start: bytes, is_compressed: bool, options: _Options) -> Capture:
    from .analog import saleae

    if saleae.is_analog(start):
        return saleae.open_export(path, options.vdd)
    logic = _open_unpacked(path, start, options) if is_compressed else _open_binary(path, start, options)
    return saleae.with_analog_files(logic, path, options.vdd)


def _open_unpacked(path: str, start: bytes, options: _Options) -> Capture:
    """Open a compressed binary capture.

    Its reader must seek, so it gets a decompressed temporary copy, which is deleted together with the capture
    object.
    """
    import shutil
    import tempfile

    try:
        folder = tempfile.mkdtemp(prefix="ledlint-")
    except OSError as error:
        raise no_room(error) from error
    try:
        copies = [
            unpack(each, folder) for each in (files_of_export(path) if start.startswith(_SALEAE) else [path])
        ]
        capture = _open_binary(copies[0], start, options)
    except BaseException:
        shutil.rmtree(folder, ignore_errors=True)
        raise
    weakref.finalize(capture, shutil.rmtree, folder, ignore_errors=True)
    return capture


def _open_binary(path: str, start: bytes, options: _Options) -> Capture:
    if start.startswith(_ZIP):
        return _open_archive(path, options)
    from .saleae.binary import SaleaeBinary

    return SaleaeBinary(path, options.samplerate)


def _open_archive(path: str, options: _Options) -> Capture:
    from .sources.archive import Archive

    archive = Archive(path)
    if any(name.startswith("analog-1-") for name in archive.sizes) and "metadata" in archive.sizes:
        from .analog.sigrok import open_session

        return open_session(archive, options.samplerate, options.vdd)
    if "metadata" in archive.sizes or "version" in archive.sizes:
        from .sigrok.session import SigrokSession

        return SigrokSession(archive, options.samplerate)
    if "header" in archive.sizes:
        from .sigrok.dsview import DsviewSession

        return DsviewSession(archive, options.samplerate)
    if "meta.json" in archive.sizes:
        from .saleae.session import SaleaeSession

        return SaleaeSession(archive, options.samplerate)
    if "xl/workbook.xml" in archive.sizes or "content.xml" in archive.sizes:
        raise LedlintError("it is a spreadsheet document; give the analyzer's own export, or save it as CSV")
    raise LedlintError("it is a zip file but no sigrok, DSView or Saleae session; unpack the captures in it")


def _open_text(path: str, options: _Options) -> Capture:
    text = TextFile(path, options.progress)
    capture = _text_reader(text, path, options)
    text.on_progress = None  # Later passes report through `Capture.progress`.
    return capture


def _text_reader(text: TextFile, path: str, options: _Options) -> Capture:
    start = text.start()
    if b"\0" in start[:1024]:
        raise LedlintError(UNKNOWN)
    # sigrok-cli can print a `META` line ahead of a converted file.
    if _VCD_START.match(start) or b"\n$timescale" in start[:4096]:
        from .vcd.reader import Vcd

        return Vcd(text, options.samplerate)
    from .logs.kinds import parser_for

    if parser := parser_for(text, start, path):
        return Log(parser, options.samplerate, options.address_bits)
    from .analog.csv.reader import open_csv
    from .csv.reader import CsvCapture

    rate, unit = options.samplerate, options.time_unit
    return open_csv(text, path, lambda: CsvCapture(text, rate, unit), rate, options.vdd, unit)
