"""Saleae Logic 2 `.sal` sessions: a zip with run lengths for each channel.

Saleae does not document the layout and may change it. So every sum is verified, and whatever does not add up
is refused. Versions 3 and 4 have the layout of version 2, and that is tried on any later one.
"""

import json
import re
import struct
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, BinaryIO, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...errors import LedlintError
from ..edges.capture import Capture, Edges, Samples
from ..edges.rates import MAX_SAMPLERATE, nonsense_samplerate
from ..edges.rows import Selection, edges_of_rows
from ..edges.toggles import Toggles, merged
from ..sources.archive import Archive, damaged
from ..sources.files import opened, quoted
from ..sources.limits import MAX_SAL_CHUNK_BYTES, MAX_SAL_HEADER_BYTES, MAX_SAMPLES, check_channel_count
from ..sources.refusals import ANALOG_ONLY, NO_SAMPLES

_CURE = "open it in Logic 2 and export the digital channels as CSV (File > Export Raw Data)"
_NOTHING_KEPT = f"the range that was kept holds none of its samples; {_CURE}"
_RUN_BYTES_AT_A_TIME = 65536
_LONGEST_RUN_BYTES = 8
_INDEX_ENTRY = struct.Struct("<QQI")


class _ChannelHeader(NamedTuple):
    """A channel's sample rate, and the samples that the user kept: from `first` up to `beyond`."""

    rate: float
    # Whole chunks are stored, but the user may have trimmed the capture to less.
    first: int
    beyond: int


class _RunChunk(NamedTuple):
    """The samples of one channel from `first` up to `end`, as encoded run lengths."""

    first: int
    end: int
    starting_level: int
    runs: bytes


class SaleaeSession(Capture):
    """The digital channels of a `.sal` session as a capture."""

    format = "Saleae session"

    def __init__(self, archive: Archive, samplerate: Fraction | None) -> None:
        self._archive = archive
        names, trigger_s = _read_meta(archive)
        self._members, self.channels = list(names), list(names.values())
        with opened(archive.path) as file:
            headers = [_ChannelReader(archive, file, name).header() for name in self._members]
        rate = headers[0].rate
        if not samplerate and not 1 <= rate <= MAX_SAMPLERATE:
            raise nonsense_samplerate(str(rate), f"zip member {quoted(self._members[0])}")
        if len({str(header.rate) for header in headers}) > 1:
            raise LedlintError(f"its channels differ in their sample rates; {_CURE}")
        self.samplerate = samplerate or Fraction(rate)
        self._first_sample, self._beyond = (
            max(header.first for header in headers),
            min(header.beyond for header in headers),
        )
        if self._beyond <= self._first_sample:
            raise LedlintError(_NOTHING_KEPT)
        trigger = trigger_s * rate if 1 <= rate <= MAX_SAMPLERATE else 0
        self.origin_s = (self._first_sample - trigger) / float(self.samplerate)

    def edges(self, channels: Sequence[int]) -> Iterator[Edges]:
        if not channels:  # Only a channel's data tells the length of the capture.
            yield from map(Selection(()).of, self.edges([0]))
            return
        with opened(self._archive.path) as file:
            members = [_ChannelReader(self._archive, file, self._members[channel]) for channel in channels]
            rows = merged([member.toggles(self._first_sample, self._beyond) for member in members], start=0)
            end = 0
            for samples, levels, end in edges_of_rows(rows):
                self.progress = members[0].progress
                yield Edges(samples, levels, end)
        length = min(max(member.end for member in members), self._beyond) - self._first_sample
        if length <= 0:
            raise LedlintError(_NOTHING_KEPT)
        self.progress = 1.0
        yield Edges(samples[:0], levels[:0], max(end, length))


def _read_meta(archive: Archive) -> tuple[dict[str, str], float]:
    """Return the channel name of each zip member, and the time in the recording that Logic 2 shows as 0."""
    numbers = {
        name: int(match[1])
        for name in archive.sizes
        if (match := re.fullmatch(r"digital-([0-9]{1,4})\.bin", name))
    }
    try:
        meta = json.loads(archive.header("meta.json", MAX_SAL_HEADER_BYTES))
        for entry in meta.get("binData", ()):
            if entry.get("type") == "Digital":
                member = entry["file"].removeprefix("./")
                numbers[member] = int(entry.get("deviceChannel", entry.get("index", numbers.get(member))))
        names = {
            row["channel"]["deviceChannel"]: row["name"].encode(errors="replace").decode()
            for row in meta["data"].get("rowsSettings", ())
            if row.get("channel", {}).get("type") == "Digital" and "deviceChannel" in row["channel"]
        }
        trigger_s = _trigger_s(meta["data"])
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, OverflowError) as error:
        raise LedlintError(f"zip member 'meta.json' is damaged or of an unknown version; {_CURE}") from error
    if not numbers:
        raise LedlintError(ANALOG_ONLY if any("analog" in name for name in archive.sizes) else NO_SAMPLES)
    check_channel_count(len(numbers))
    ordered = sorted(numbers.items(), key=lambda item: item[1])
    return {member: names.get(number) or f"Channel {number}" for member, number in ordered}, trigger_s


def _trigger_s(data: dict[str, Any]) -> float:
    """Return the time of the trigger, or 0. Logic 2 stores -1 if the capture stopped before the trigger."""
    if ((data.get("timeManager") or {}).get("t0") or {}).get("type") != "trigger":
        return 0.0
    seconds = float(data.get("digitalTriggerTime") or 0)
    return seconds if 0 < seconds < MAX_SAMPLES else 0.0


class _ChannelReader:
    """Reads the zip member of one channel, once and from front to back."""

    def __init__(self, archive: Archive, file: BinaryIO, name: str) -> None:
        self.end = 0
        self.progress = 0.0
        self._name = name
        self._version = 0
        self._blocks = archive.blocks(file, name)
        self._block = memoryview(b"")
        magic, self._version, kind, _, self._rate = self._unpack("<8siiBd16x")
        if magic != b"<SALEAE>" or kind != 100 or self._version < 1:
            raise self._layout_error(f"has type {kind} or a version that is not known")
        self._first_kept, self._last_kept = self._optional(0), self._optional(MAX_SAMPLES)
        (self._chunks,) = self._unpack("<Q")
        if not self._chunks:
            raise LedlintError(NO_SAMPLES)

    def header(self) -> _ChannelHeader:
        return _ChannelHeader(self._rate, max(self._unpack("<Q")[0], self._first_kept), self._last_kept + 1)

    def toggles(self, origin: int, beyond: int) -> Iterator[Toggles]:
        """Yield the flips from `origin` up to `beyond`. Trimmed parts are read too, to verify every sum."""
        level = 0
        for number in range(self._chunks):
            first, end, starting_level, data = self._chunk()
            if number and first != self.end:
                raise self._layout_error(
                    f"lacks a chunk: one ends at sample {self.end} and the next starts at {first}"
                )
            self.end, self.progress = end, number / self._chunks
            if starting_level != level and first < beyond:
                level = starting_level
                yield Toggles(np.array([max(first - origin, 0)]), max(first - origin, 0))
            position = first
            for runs in _runs(data):
                if runs is None or position + runs.sum(dtype=np.float64) > end:
                    position = -1
                    break
                times = position + np.cumsum(runs)
                position = int(times[-1])
                times = times[times < end]
                level ^= len(times) & 1
                yield Toggles(np.maximum(times[times < beyond] - origin, 0), max(position - origin, 0))
            if position != end:
                raise self._layout_error(f"has runs that do not add up in the chunk at sample {first}")
        if len(self._block) or any(self._blocks):
            raise self._layout_error(f"has data after its last chunk, which ends at sample {self.end}")

    def _chunk(self) -> _RunChunk:
        if self._version == 1:
            first, end, length, _, _, size = self._unpack("<6Q")
            data = self._read(size)
            index = self._read(self._unpack("<Q")[0] * _INDEX_ENTRY.size)
            level = _INDEX_ENTRY.unpack_from(index)[2] if index and length == end - first else None
        else:
            first, end, level, size = self._unpack("<QQHQ")
            data = self._read(size)
        if level not in (0, 1) or not first <= end <= MAX_SAMPLES:
            raise self._layout_error(f"has a chunk that makes no sense after sample {self.end}")
        return _RunChunk(first, end, level, data)

    def _optional(self, default: int) -> int:
        (present,) = self._unpack("<B")
        return min(int(self._unpack("<Q")[0]), MAX_SAMPLES) if present else default

    def _unpack(self, layout: str) -> tuple[Any, ...]:
        return struct.unpack(layout, self._read(struct.calcsize(layout)))

    def _read(self, count: int) -> bytes:
        if count > MAX_SAL_CHUNK_BYTES:
            raise self._layout_error(
                f"has a chunk of {count} bytes after sample {self.end}, beyond the limit"
            )
        pieces = []
        while count > len(self._block):
            pieces.append(self._block)
            count -= len(self._block)
            self._block = memoryview(next(self._blocks, b""))
            if not self._block:
                raise damaged(self._name, f"is truncated after sample {self.end}")
        pieces.append(self._block[:count])
        self._block = self._block[count:]
        return b"".join(pieces)

    def _layout_error(self, problem: str) -> LedlintError:
        return LedlintError(
            f"zip member {quoted(self._name)}, of version {self._version}, {problem}. "
            f"Saleae does not document .sal files; {_CURE}"
        )


def _runs(data: bytes) -> Iterator[Samples | None]:
    """Run lengths in slices, and None where they cannot be decoded.

    A number's first byte has six bits and 0x40 for "more"; later bytes have seven and 0x80 for "more".
    """
    start = 0
    while start < len(data):
        codes = np.frombuffer(data[start : start + _RUN_BYTES_AT_A_TIME], np.uint8)
        ends = _last_bytes(codes)
        sizes = np.diff(ends, prepend=-1)
        firsts = ends - sizes + 1
        if not len(ends) or sizes.max() > _LONGEST_RUN_BYTES or codes[firsts].max() >= 0x80:
            yield None
            return
        numbers = (codes[firsts] & 0x3F).astype(np.int64)
        for place in range(1, int(sizes.max())):
            longer = sizes > place
            numbers[longer] = numbers[longer] << 7 | codes[firsts[longer] + place] & 0x7F
        yield numbers + 1
        start += int(ends[-1]) + 1


def _last_bytes(codes: NDArray[np.uint8]) -> Samples:
    """Return the index of the last byte of each number.

    A byte below 0x40 always ends a number, and one from 0x80 up never does. A byte between the two ends a
    number unless it is the number's first byte, so in a row of them every second one does.
    """
    places = np.arange(len(codes))
    settled = np.maximum.accumulate(np.where((codes < 0x40) | (codes >= 0x80), places, -1))
    unfinished = (settled >= 0) & (codes[settled] >= 0x80)
    return np.flatnonzero(unfinished == ((places - settled) & 1))
