"""Edges from rows of levels, which may repeat a sample or change nothing."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from .capture import Edges, Levels, Samples
from .samples import BitPicker

Rows = tuple[Samples, Levels]


class Selection:
    """Narrows the blocks of a wider choice of channels to some of them. `last` is their levels so far."""

    def __init__(self, channels: Sequence[int], last: int | None = None) -> None:
        self._picker = BitPicker(channels)
        self._last = last

    def of(self, block: Edges) -> Edges:
        size = block.levels.itemsize
        levels = self._picker.pick(block.levels.astype(f"<u{size}").view(np.uint8).reshape(-1, size))
        changed = _changes(levels, self._last)
        if len(levels):
            self._last = int(levels[-1])
        return Edges(block.samples[changed], levels[changed], block.end)


def edges_of_rows(blocks: Iterable[Rows], length: int = 0) -> Iterator[Edges]:
    """Of the rows at one sample the last counts. The capture lasts `length`, and past its last change."""
    held: Rows | None = None  # the next block may have more rows for this sample
    last: int | None = None
    for samples, levels in blocks:
        if not len(samples):
            continue
        if held is not None:
            samples, levels = np.concatenate((held[0], samples)), np.concatenate((held[1], levels))
        held = samples[-1:], levels[-1:]
        final = np.flatnonzero(samples[1:] != samples[:-1])
        if len(final):
            levels = levels[final]
            changed = _changes(levels, last)
            last = int(levels[-1])
            yield Edges(samples[final[changed]], levels[changed], int(held[0][0]))
    if held is not None:
        changed = _changes(held[1], last)
        yield Edges(held[0][changed], held[1][changed], max(length, int(held[0][0]) + len(changed)))


def _changes(levels: Levels, before: int | None) -> Samples:
    changed = np.empty(len(levels), np.bool_)
    changed[1:] = levels[1:] != levels[:-1]
    if len(levels):
        changed[0] = int(levels[0]) != before
    return np.flatnonzero(changed)
