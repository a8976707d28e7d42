"""Writing edges as a sigrok session (.sr)."""

import zipfile
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from ..readers.edges.capture import Edges, level_type

_CHUNK_SAMPLES = 2**22
_MHZ = 10**6


def write_session(path: Path, names: list[str], rate: int | None, blocks: Iterable[Edges]) -> None:
    """Of several rows at one sample, the last counts."""
    kind = level_type(len(names)).newbyteorder("<")
    keys = [
        "[global]",
        "sigrok version=0.5.2",
        "",
        "[device 1]",
        "capturefile=logic-1",
        f"total probes={len(names)}",
    ]
    if rate:
        keys.append(f"samplerate={rate // _MHZ} MHz" if rate % _MHZ == 0 else f"samplerate={rate} Hz")
    keys += ["total analog=0", *(f"probe{number}={name}" for number, name in enumerate(names, 1))]
    with zipfile.ZipFile(path, "w") as archive:

        def add(name: str, data: bytes | str) -> None:
            # A fixed date makes the file the same each time.
            archive.writestr(zipfile.ZipInfo(name, (2020, 1, 1, 0, 0, 0)), data, zipfile.ZIP_DEFLATED)

        add("version", "2")
        add("metadata", "\n".join([*keys, f"unitsize={kind.itemsize}", ""]))
        for number, chunk in enumerate(_chunks(blocks, kind), 1):
            add(f"logic-1-{number}", chunk)


def _chunks(blocks: Iterable[Edges], kind: np.dtype[np.generic]) -> Iterator[bytes]:
    level, done = np.zeros(1, kind), 0
    parts: list[bytes] = []
    for samples, levels, end in blocks:
        starts, values = np.append(done, samples), np.append(level, levels.astype(kind))
        while done < end:
            until = min(end, done - done % _CHUNK_SAMPLES + _CHUNK_SAMPLES)
            first, beyond = starts.searchsorted(done, "right") - 1, starts.searchsorted(until)
            lengths = np.diff(np.maximum(starts[first:beyond], done), append=until)
            parts.append(values[first:beyond].repeat(lengths).tobytes())
            done = until
            if done % _CHUNK_SAMPLES == 0:
                yield b"".join(parts)
                parts = []
        level = values[-1:]
    if parts:
        yield b"".join(parts)
