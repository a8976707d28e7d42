"""Writes edges as a sigrok session file (.sr)."""

import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from ..readers.edges.capture import Edges, level_type

_CHUNK_SAMPLES = 2**22
_MHZ = 10**6


def write_session(path: Path, names: list[str], rate: int | None, blocks: Iterable[Edges]) -> None:
    """Writes the blocks of edges to `path`. If several edges have the same sample number, the last counts."""
    sample_type = level_type(len(names)).newbyteorder("<")
    metadata = [
        "[global]",
        "sigrok version=0.5.2",
        "",
        "[device 1]",
        "capturefile=logic-1",
        f"total probes={len(names)}",
    ]
    if rate:
        metadata.append(f"samplerate={rate // _MHZ} MHz" if rate % _MHZ == 0 else f"samplerate={rate} Hz")
    metadata += ["total analog=0", *(f"probe{number}={name}" for number, name in enumerate(names, 1))]
    with zipfile.ZipFile(path, "w") as archive:

        def add(name: str, data: bytes | str) -> None:
            # A fixed date makes the file the same each time.
            archive.writestr(zipfile.ZipInfo(name, (2020, 1, 1, 0, 0, 0)), data, zipfile.ZIP_DEFLATED)

        add("version", "2")
        add("metadata", "\n".join([*metadata, f"unitsize={sample_type.itemsize}", ""]))
        for number, chunk in enumerate(_chunks(blocks, sample_type), 1):
            add(f"logic-1-{number}", chunk)


def _chunks(blocks: Iterable[Edges], sample_type: np.dtype[np.generic]) -> Iterator[bytes]:
    """Expands edges into raw samples, and yields them _CHUNK_SAMPLES at a time."""
    level, position = np.zeros(1, sample_type), 0
    parts: list[bytes] = []
    for samples, levels, end in blocks:
        starts, values = np.append(position, samples), np.append(level, levels.astype(sample_type))
        while position < end:
            until = min(end, position - position % _CHUNK_SAMPLES + _CHUNK_SAMPLES)
            first, stop = starts.searchsorted(position, "right") - 1, starts.searchsorted(until)
            lengths = np.diff(np.maximum(starts[first:stop], position), append=until)
            parts.append(values[first:stop].repeat(lengths).tobytes())
            position = until
            if position % _CHUNK_SAMPLES == 0:
                yield b"".join(parts)
                parts = []
        level = values[-1:]
    if parts:
        yield b"".join(parts)
