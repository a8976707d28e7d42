"""Saleae Logic 2 binary exports: a `digital_N.bin` of edge times for each channel."""

import os
import struct
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...errors import LedlintError
from ..edges.capture import MAX_CHANNELS_AT_ONCE, Capture, Edges, Samples
from ..edges.rates import MAX_SAMPLERATE, nonsense_samplerate
from ..edges.rows import Rows, edges_of_rows
from ..edges.timeline import MAX_TICKS, PICOSECOND, Timeline
from ..edges.toggles import Toggles, merged
from ..sources.files import SAVE_AGAIN, opened
from ..sources.limits import check_channel_count
from ..sources.refusals import ANALOG_ONLY, NO_SAMPLES
from . import files_of_export

_EDGES_AT_A_TIME = 32768
_MAX_SKEW_S = 1e-3  # The channels of one export begin and end within a few samples of each other.
_MAX_SECONDS = float(MAX_TICKS * PICOSECOND)


class _Chunk(NamedTuple):
    """The header of a run of edge times in a channel's file. Times are in seconds."""

    level: int
    samplerate: float | None
    begin: float
    end: float
    edges: int
    offset: int  # where its edge times begin in the file


class SaleaeBinary(Capture):
    """The `digital_N.bin` files of one export as a capture."""

    format = "Saleae binary export"

    def __init__(self, path: str, samplerate: Fraction | None) -> None:
        named = files_of_export(path)
        check_channel_count(len(named), MAX_CHANNELS_AT_ONCE)
        self.channels = list(named.values())
        self._files = [_ChannelFile(path, in_set=len(named) > 1) for path in named]
        # All files must cover the same time, because a channel's level outside its own span is unknown.
        begin, end = min(file.begin for file in self._files), max(file.end for file in self._files)
        for file in self._files:
            if file.begin - begin > _MAX_SKEW_S or end - file.end > _MAX_SKEW_S:
                raise file.error(
                    "it covers another time than the files beside it; give each export a folder of its own"
                )
        self._begin, self._end = (int(tick) for tick in _ticks(np.array([begin, end])))

        timeline = Timeline(PICOSECOND)
        timeline.add(np.array([self._begin]))
        for ticks, _ in merged([file.toggles(self._begin) for file in self._files], self._begin):
            timeline.add(ticks)
        ends_with_edge = timeline.last == self._end
        timeline.add(np.array([self._end]))
        float_noise = 1 + int(max(-self._begin, self._end) * 1e-15)
        self._grid = timeline.grid(
            ends_with_edge=ends_with_edge,
            roundings={0: float_noise},
            stated=None if samplerate else self._files[0].stated_samplerate(),
            forced=samplerate,
        )
        self.samplerate, self.origin_s = self._grid.samplerate, self._grid.origin_s
        self.note_inferred_rate(self._grid.guess)

    def edges(self, channels: Sequence[int]) -> Iterator[Edges]:
        length = self._grid.sample(self._end)
        for block in edges_of_rows(self._rows(channels), length):
            self.progress = block.end / max(length, block.end)
            yield block

    def _rows(self, channels: Sequence[int]) -> Iterator[Rows]:
        toggles = [self._files[channel].toggles(self._begin) for channel in channels]
        for ticks, levels in merged(toggles, self._begin):
            yield Rows(self._grid.samples(ticks), levels)


def _ticks(seconds: NDArray[np.float64]) -> Samples:
    ticks: Samples = np.rint(seconds * 1e12).astype(np.int64)
    return ticks


class _ChannelFile:
    """One `digital_N.bin` file. If it is `in_set` with others, error messages name it."""

    def __init__(self, path: str, in_set: bool) -> None:
        self._path = path
        self._place = f"channel file {os.path.basename(path)}: " if in_set else ""
        if not os.path.isfile(path):
            raise self.error(f"it is not a file; {SAVE_AGAIN}")
        with opened(path) as file:
            chunks = self._chunks(file)
            first = next(chunks, None)
            if first is None:
                raise self.error(NO_SAMPLES)
            self._first = first
            self.begin, self.end = first.begin, max((chunk.end for chunk in chunks), default=first.end)

    def error(self, text: str) -> LedlintError:
        return LedlintError(self._place + text)

    def stated_samplerate(self) -> Fraction | None:
        rate = self._first.samplerate
        if rate and not 1 <= rate <= MAX_SAMPLERATE:
            raise nonsense_samplerate(str(rate), f"{self._place}chunk 1")
        return Fraction(rate) if rate else None

    def toggles(self, start: int) -> Iterator[Toggles]:
        level = given = 0
        with opened(self._path) as file:
            for chunk in self._chunks(file):
                if chunk.level != level:
                    time = start if chunk == self._first else int(_ticks(np.array(chunk.begin)))
                    yield Toggles(np.array([time]), time)
                before = chunk.begin
                for first in range(0, chunk.edges, _EDGES_AT_A_TIME):
                    count = min(_EDGES_AT_A_TIME, chunk.edges - first)
                    file.seek(chunk.offset + 8 * first)
                    times = np.frombuffer(self._read(file, 8 * count), "<f8")
                    with np.errstate(invalid="ignore"):
                        valid = (times >= np.append(before, times[:-1])) & (times <= chunk.end)
                    if not valid.all():
                        index = int(valid.argmin())
                        raise self.error(
                            f"edge {given + index + 1}: its time of {times[index]} s runs backwards "
                            f"or lies outside the capture; {SAVE_AGAIN}"
                        )
                    before = times[-1]
                    given += count
                    ticks = _ticks(times)
                    yield Toggles(ticks, int(ticks[-1]))
                level = chunk.level ^ chunk.edges & 1

    def _chunks(self, file: BinaryIO) -> Iterator[_Chunk]:
        size = os.fstat(file.fileno()).st_size
        version = self._version(file)
        (count,) = self._unpack(file, "<Q") if version else (1,)
        position, before = file.tell(), None
        for _ in range(count):
            file.seek(position)
            level, *rate, begin, end, edges = self._unpack(file, "<IdddQ" if version else "<IddQ")
            chunk = _Chunk(level, rate[0] if rate else None, begin, end, edges, file.tell())
            if level > 1 or not -_MAX_SECONDS < begin <= end < _MAX_SECONDS:
                raise self.error(f"byte {position}: the starting level or time span is corrupt; {SAVE_AGAIN}")
            if before and not 0 <= begin - before.end <= 1.5 / max(1, before.samplerate or 0):
                raise self.error(
                    f"data is missing or repeated between {before.end} s and {begin} s; "
                    "export a time range without gaps"
                )
            position = chunk.offset + 8 * edges
            if position > size:
                raise self.error(
                    f"it is truncated after {(size - chunk.offset) // 8} of {edges} edges; {SAVE_AGAIN}"
                )
            before = chunk
            yield chunk
        if position < size:
            raise self.error(f"byte {position}: it is corrupt: data follows the last edge; {SAVE_AGAIN}")

    def _version(self, file: BinaryIO) -> int:
        magic, version, kind = self._unpack(file, "<8sii")
        if magic != b"<SALEAE>":
            raise self.error(f"it is not a Saleae binary export; {SAVE_AGAIN}")
        if kind == 1:
            raise self.error(ANALOG_ONLY)
        if kind == 100:
            raise self.error("it is a part of a .sal session; give the .sal file itself")
        if kind != 0 or version not in (0, 1):
            raise self.error(f"Saleae binary version {version}, type {kind} is not known; export it as CSV")
        return int(version)

    def _unpack(self, file: BinaryIO, layout: str) -> tuple[Any, ...]:
        return struct.unpack(layout, self._read(file, struct.calcsize(layout)))

    def _read(self, file: BinaryIO, count: int) -> bytes:
        data = file.read(count)
        if len(data) < count:
            raise self.error(f"it is truncated at byte {file.tell()}; {SAVE_AGAIN}")
        return data
