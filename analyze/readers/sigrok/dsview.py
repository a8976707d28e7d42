"""Reads DSView `.dsl` sessions: zip files that store each channel separately, at eight samples a byte."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import BinaryIO

import numpy as np

from ...errors import LedlintError
from ..edges.capture import Capture, Edges
from ..edges.rates import stored_samplerate
from ..edges.rows import edges_of_rows
from ..edges.toggles import Toggles, merged
from ..sources.archive import Archive, damaged
from ..sources.files import opened
from ..sources.refusals import ANALOG_ONLY, NO_SAMPLES
from .keyfile import read_keyfile

_BUSY_BYTES_AT_A_TIME = 4096  # A busy byte is one with edges, and it can hold eight.


class DsviewSession(Capture):
    """A DSView `.dsl` session as a capture."""

    format = "DSView session"

    def __init__(self, archive: Archive, samplerate: Fraction | None) -> None:
        self._archive = archive
        sections = read_keyfile(archive, "header")
        if "header" not in sections:
            raise damaged("header", "has no section [header]")
        header = sections["header"]
        version = sections["version"].number("version", 1) if "version" in sections else 1
        if version not in (2, 3):
            raise LedlintError(
                f"DSView session version {version} is not known, only 2 and 3 are; export it as VCD or CSV"
            )
        if header.number("device mode", 0):
            raise LedlintError(ANALOG_ONLY)
        names = header.probes()
        if not names:
            raise damaged("header", "names no channels")
        self.channels = [name or str(number) for number, name in names.items()]
        self.samplerate = samplerate or stored_samplerate(header.get("samplerate"), "zip member 'header'")

        blocks = header.number("total blocks", 1)
        self._members = [archive.numbered(f"L-{number}/", first=0, at_least=blocks) for number in names]
        sizes = [sum(archive.sizes[name] for name in members) for members in self._members]
        if min(sizes) < max(sizes):
            short = f"L-{list(names)[sizes.index(min(sizes))]}/"
            raise damaged(short, f"is truncated: it ends at sample {8 * min(sizes)} of {8 * max(sizes)}")
        # When only the range between cursors is saved, the header still counts the whole capture.
        self._length = min(8 * sizes[0], header.number("total samples", 0) or 8 * sizes[0])
        if not self._length:
            raise LedlintError(NO_SAMPLES)
        if self.samplerate:
            self.origin_s = float(-header.number("trigger pos", 0) / self.samplerate)

    def edges(self, channels: Sequence[int]) -> Iterator[Edges]:
        with opened(self._archive.path) as file:
            rows = merged([self._toggles(file, channel) for channel in channels], start=0)
            for block in edges_of_rows(rows, self._length):
                self.progress = block.end / self._length
                yield block

    def _toggles(self, file: BinaryIO, channel: int) -> Iterator[Toggles]:
        position = level = 0
        for name in self._members[channel]:
            for block in self._archive.blocks(file, name):
                samples = np.frombuffer(block, np.uint8)
                # The earliest sample is bit 0, so doubling a byte lines each sample up with the one before
                # it.
                flips = samples ^ (samples + samples)
                flips[0] ^= level
                flips[1:] ^= samples[:-1] > 127
                busy = np.flatnonzero(flips != 0)
                for first in range(0, len(busy), _BUSY_BYTES_AT_A_TIME):
                    some = busy[first : first + _BUSY_BYTES_AT_A_TIME]
                    bits = np.flatnonzero(np.unpackbits(flips[some], bitorder="little").view(np.bool_))
                    times = position + 8 * some[bits >> 3] + (bits & 7)
                    yield Toggles(times[times < self._length], int(times[-1]))
                position += 8 * len(block)
                level = block[-1] >> 7
                yield Toggles(np.empty(0, np.int64), position)
