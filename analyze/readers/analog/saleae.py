"""Saleae Logic 2 binary exports: an `analog_N.bin` of 32-bit floats for each channel."""

import os
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from fractions import Fraction
from functools import partial
from typing import Any, BinaryIO, NamedTuple

from ...errors import LedlintError
from ..edges.capture import Capture
from ..edges.rates import MAX_SAMPLERATE
from ..saleae import files_of_export
from ..sources.compressed import unpacking
from ..sources.files import SAVE_AGAIN, opened
from ..sources.limits import MAX_SAMPLES
from .capture import AnalogCapture, with_traces
from .trace import BLOCK_SAMPLES, AnalogTrace

_FORMAT = "Saleae binary export"
_ANALOG = 1
# The channels of one export begin within a few samples of each other.
_MAX_SKEW_S = 1e-3
_LATEST_S = 1e9


class _Header(NamedTuple):
    """The header of an `analog_N.bin` file. `begin` is in seconds, and `length` in samples."""

    begin: float
    samplerate: Fraction
    length: int


def is_analog(start: bytes) -> bool:
    return int.from_bytes(start[12:16], "little") == _ANALOG


def open_export(path: str, vdd: float | None) -> Capture:
    return AnalogCapture(_FORMAT, _traces(files_of_export(path)), vdd, None)


def with_analog_files(logic: Capture, path: str, vdd: float | None) -> Capture:
    """Add the analog files of the same export. A problem with them becomes a note, not an error."""
    files = files_of_export(path, "analog")
    try:
        return with_traces(logic, _traces(files), vdd) if files else logic
    except LedlintError as error:
        logic.assumptions = [*logic.assumptions, f"No volts were checked: {error}."]
        return logic


def _traces(files: dict[str, str]) -> list[AnalogTrace]:
    headers = {}
    for path in files:
        with _content(path) as content:
            headers[path] = _header(content)
    latest = max(headers.values())
    traces = []
    for path, header in headers.items():
        skew = latest.begin - header.begin
        if header.samplerate != latest.samplerate or skew > _MAX_SKEW_S:
            raise LedlintError(
                f"channel file {os.path.basename(path)} differs in rate or time from the files beside it; "
                "give each export a folder of its own"
            )
        skipped = min(round(skew * header.samplerate), header.length)
        read = partial(_read, path, skipped)
        traces.append(
            AnalogTrace(files[path], header.samplerate, latest.begin, header.length - skipped, read)
        )
    return traces


@contextmanager
def _content(path: str) -> Iterator[BinaryIO]:
    try:
        if not os.path.isfile(path):
            raise LedlintError(f"it is not a file; {SAVE_AGAIN}")
        with opened(path) as file, unpacking(file) as content:
            yield content
    except LedlintError as error:
        raise LedlintError(f"channel file {os.path.basename(path)}: {error}") from None


def _header(content: BinaryIO) -> _Header:
    magic, version, kind = _unpack(content, "<8sii")
    if (magic, kind) != (b"<SALEAE>", _ANALOG):
        raise LedlintError(f"it is not a Saleae analog export; {SAVE_AGAIN}")
    if version == 0:
        begin, rate, downsampling, length = _unpack(content, "<dQQQ")
    elif version == 1:
        waveforms, begin, _, rate, downsampling, length = _unpack(content, "<QdddqQ")
        if waveforms != 1:
            raise LedlintError(f"it holds {waveforms} waveforms; export one, without gaps")
    else:
        raise LedlintError(f"Saleae binary version {version} is not known; export it as CSV")
    if not (abs(begin) < _LATEST_S and 1 <= downsampling <= rate <= MAX_SAMPLERATE and length < MAX_SAMPLES):
        raise LedlintError(f"its start time, sample rate or length is corrupt; {SAVE_AGAIN}")
    return _Header(begin, Fraction(rate) / downsampling, length)


def _unpack(content: BinaryIO, layout: str) -> tuple[Any, ...]:
    data = content.read(struct.calcsize(layout))
    if len(data) < struct.calcsize(layout):
        raise LedlintError(f"it is truncated inside its header; {SAVE_AGAIN}")
    return struct.unpack(layout, data)


def _read(path: str, skipped: int) -> Iterator[bytes]:
    with _content(path) as content:
        length = _header(content).length
        for first in range(0, length, BLOCK_SAMPLES):
            size = 4 * min(BLOCK_SAMPLES, length - first)
            data = content.read(size)
            if len(data) < size:
                raise LedlintError(
                    f"it is truncated after {first + len(data) // 4} of {length} samples; {SAVE_AGAIN}"
                )
            yield data[4 * max(skipped - first, 0) :]
        if content.read(1):
            raise LedlintError(f"it is corrupt: data follows the last sample; {SAVE_AGAIN}")
