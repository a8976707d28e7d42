"""Reads the `.bin` files of Keysight's oscilloscopes, and those of Rigol, which adopted the format.

After the file's header come the waveforms. Each has a header and some buffers, and each buffer has a header
and samples. Every such header starts with its own size.
"""

import math
import re
import struct
from collections.abc import Iterator
from fractions import Fraction
from functools import partial
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...errors import LedlintError
from ...models import units
from ..edges.capture import Capture
from ..edges.rates import MAX_SAMPLERATE
from ..sources.compressed import unpacking
from ..sources.files import SAVE_AGAIN, decoded, opened
from ..sources.limits import MAX_SAMPLES, check_channel_count
from .pods import Pod, capture_of
from .trace import BLOCK_SAMPLES, FLOAT_ROUNDING, AnalogTrace, roundest


class _Maker(NamedTuple):
    """A maker's form of the format."""

    format: str
    origin_sign: int  # Rigol stores the time from the first sample to the trigger.


_MAKERS = {b"AG": _Maker("Keysight binary", 1), b"RG": _Maker("Rigol binary", -1)}
# Version 03 has sizes of 64 bits, and the others of 32.
_WIDE_VERSION = b"03"
_WAVEFORM = struct.Struct("<I4xII16xddII56x16s")
_LONGEST_HEADER = 4096
_LATEST_S = 1e9
_MOST_NAMES_LISTED = 8

# The kinds of buffer. Rigol gives its 16 digital inputs as one float, and Keysight 8 of them as a byte.
_VOLTS, _MAXIMA, _MINIMA, _RIGOL_LOGIC, _KEYSIGHT_LOGIC = 1, 2, 3, 5, 6
_SAMPLE_TYPES = {_VOLTS: "<f4", _MAXIMA: "<f4", _MINIMA: "<f4", _RIGOL_LOGIC: "<f4", _KEYSIGHT_LOGIC: "u1"}
# The codes of units. Code 0 is an unknown unit.
_TIME_UNITS = (0, 2)
_OTHER_UNITS = {2: "a time", 3: "a constant", 4: "a current", 5: "a spectrum", 6: "a frequency"}
_SAVE_AS_CSV = "save the waveforms again, or as CSV"


class _Buffer(NamedTuple):
    """Where a buffer's samples lie in the file."""

    kind: int
    offset: int
    points: int


class _Waveform(NamedTuple):
    """A waveform's header, and its buffers of known kinds."""

    label: str
    step_s: float
    origin_s: float
    other_content: str | None  # what it holds, unless that is volts or levels over time
    buffers: list[_Buffer]


def open_binary(path: str, samplerate: Fraction | None, vdd: float | None) -> Capture:
    with opened(path) as file, unpacking(file) as content:
        magic = _read_exactly(content, 4)
        size = "Q" if magic[2:] == _WIDE_VERSION else "I"
        # The file's own size, which comes first, is often wrong.
        _, count = struct.unpack(f"<{size}I", _read_exactly(content, struct.calcsize(f"<{size}I")))
        check_channel_count(count)
        waveforms = [_read_waveform(content, number, size) for number in range(1, count + 1)]
        if content.read(1):
            raise LedlintError(f"its headers do not account for all of its data; {_SAVE_AS_CSV}")
    maker = _MAKERS[magic[:2]]
    left_out = [f"{each.label} ({each.other_content})" for each in waveforms if each.other_content]
    waveforms = [each for each in waveforms if not each.other_content]
    listed = units.listed(left_out, _MOST_NAMES_LISTED) if left_out else ""
    if left_out and not waveforms:
        raise LedlintError(f"it holds no voltages, only {listed}; save the channels' waveforms")
    if len({each.label for each in waveforms}) < len(waveforms):
        raise LedlintError("it holds several segments of a channel; save one segment in a file")
    traces: list[AnalogTrace] = []
    pods: list[Pod] = []
    notes = [f"Waveforms that were not read: {listed}."] if left_out else []
    for waveform in waveforms:
        _check_time_base(waveform, waveforms[0], samplerate)
        rate = samplerate or roundest(1 / waveforms[0].step_s, FLOAT_ROUNDING)
        trace = partial(_trace, path, waveform.label, rate, maker.origin_sign * waveform.origin_s)
        kinds = {each.kind for each in waveform.buffers}
        if kinds <= {_RIGOL_LOGIC, _KEYSIGHT_LOGIC}:
            for buffer in waveform.buffers:
                pods.append(Pod(_inputs(waveform, buffer, pods), trace([buffer])))
        else:
            traces.append(trace(waveform.buffers))
            if _MAXIMA in kinds:
                notes.append(
                    f"{waveform.label} is read as the mean of its peak-detect envelopes, which hides spikes."
                )
    capture = capture_of(maker.format, traces, pods, vdd)
    capture.assumptions = [*capture.assumptions, *notes]
    return capture


def _read_waveform(content: BinaryIO, number: int, size: str) -> _Waveform:
    _, buffer_count, points, step_s, origin_s, x_unit, y_unit, name = _read_header(content, _WAVEFORM)
    label = decoded(name.partition(b"\0")[0]).strip()
    label = label if label and label.isprintable() else f"CH{number}"
    check_channel_count(buffer_count)
    buffers = []
    for _ in range(buffer_count):
        _, kind, point_bytes, length = _read_header(content, struct.Struct(f"<IHH{size}"))
        is_known = kind in _SAMPLE_TYPES and np.dtype(_SAMPLE_TYPES[kind]).itemsize == point_bytes
        if length > MAX_SAMPLES or (is_known and length != points * point_bytes):
            raise LedlintError(f"the length of waveform {label} is corrupt; {_SAVE_AS_CSV}")
        if is_known:
            buffers.append(_Buffer(kind, content.tell(), points))
        if length:
            content.seek(length - 1, 1)
            if not content.read(1):
                raise LedlintError(f"it ends inside waveform {label}; {_SAVE_AS_CSV}")
    content_name = _OTHER_UNITS.get(y_unit) if x_unit in _TIME_UNITS else "a spectrum"
    if any(each.kind in (_RIGOL_LOGIC, _KEYSIGHT_LOGIC) for each in buffers):
        content_name = None
    return _Waveform(label, step_s, origin_s, content_name if buffers else "data of an unknown kind", buffers)


def _read_header(content: BinaryIO, layout: struct.Struct) -> tuple[Any, ...]:
    fields = layout.unpack(_read_exactly(content, layout.size))
    if not layout.size <= fields[0] <= _LONGEST_HEADER:
        raise LedlintError(f"a waveform's header is corrupt; {SAVE_AGAIN}")
    _read_exactly(content, fields[0] - layout.size)
    return fields


def _read_exactly(content: BinaryIO, size: int) -> bytes:
    data = content.read(size)
    if len(data) < size:
        raise LedlintError(f"it is truncated; {SAVE_AGAIN}")
    return data


def _check_time_base(waveform: _Waveform, first: _Waveform, samplerate: Fraction | None) -> None:
    if not (
        abs(waveform.origin_s) < _LATEST_S and (samplerate or 1 / MAX_SAMPLERATE <= waveform.step_s <= 1)
    ):
        raise LedlintError(
            f"the start time or the sample rate of waveform {waveform.label} is corrupt; {_SAVE_AS_CSV}"
        )
    is_aligned = abs(waveform.origin_s - first.origin_s) <= first.step_s
    if waveform is not first and not (
        is_aligned and math.isclose(waveform.step_s, first.step_s, rel_tol=FLOAT_ROUNDING)
    ):
        raise LedlintError(
            f"waveforms {first.label} and {waveform.label} were not sampled at the same times; "
            "save only the bus's channels, or save them as CSV"
        )


def _inputs(waveform: _Waveform, buffer: _Buffer, earlier: list[Pod]) -> list[str]:
    """Name the digital inputs in a buffer. Keysight saves its external trigger input in the same way."""
    if waveform.label == "EXT":
        return [waveform.label]
    titled = re.fullmatch(r"D(0|8)-D(?:7|15)", waveform.label) if len(waveform.buffers) == 1 else None
    first = int(titled[1]) if titled else sum(len(pod.names) for pod in earlier if len(pod.names) > 1)
    return [f"D{first + bit}" for bit in range(16 if buffer.kind == _RIGOL_LOGIC else 8)]


def _trace(path: str, name: str, rate: Fraction, origin_s: float, buffers: list[_Buffer]) -> AnalogTrace:
    def read() -> Iterator[bytes]:
        # Several buffers are the upper and the lower envelope of peak-detect mode.
        for blocks in zip(*(_samples(path, each) for each in buffers), strict=True):
            with np.errstate(over="ignore", invalid="ignore"):
                mean = np.mean(blocks, axis=0, dtype="<f4")
            yield mean.tobytes()

    return AnalogTrace(name, rate, origin_s, buffers[0].points, read)


def _samples(path: str, buffer: _Buffer) -> Iterator[NDArray[Any]]:
    dtype = np.dtype(_SAMPLE_TYPES[buffer.kind])
    with opened(path) as file, unpacking(file) as content:
        content.seek(buffer.offset)
        for first in range(0, buffer.points, BLOCK_SAMPLES):
            size = dtype.itemsize * min(BLOCK_SAMPLES, buffer.points - first)
            yield np.frombuffer(_read_exactly(content, size), dtype)
