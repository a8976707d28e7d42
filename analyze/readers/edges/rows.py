"""Turns rows of levels into edges. Unlike edges, rows may repeat a sample or change nothing."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .capture import Edges, Levels, Samples
from .samples import BitPicker


class Rows(NamedTuple):
    """A block of sample numbers in order, and the levels of the chosen channels at each."""

    samples: Samples
    levels: Levels


class Selection:
    """Extracts some channels from successive blocks of edges, and drops the rows where they do not change.

    `channels` are bit positions in the blocks. `last` gives their levels before the first block, if known.
    """

    def __init__(self, channels: Sequence[int], last: int | None = None) -> None:
        self._picker = BitPicker(channels)
        self._last = last

    def of(self, block: Edges) -> Edges:
        size = block.levels.itemsize
        samples = np.ascontiguousarray(block.levels, f"<u{size}").view(np.uint8).reshape(-1, size)
        levels = self._picker.pick(samples)
        changed = _changes(levels, self._last)
        if len(levels):
            self._last = int(levels[-1])
        return Edges(*_where(changed, block.samples, levels), block.end)


def edges_of_rows(blocks: Iterable[Rows], length: int = 0) -> Iterator[Edges]:
    """Turn blocks of rows into blocks of edges. Where rows share a sample, the last one counts.

    The capture is `length` samples long, or longer if that is needed to include its last change.
    """
    held: Rows | None = None  # The last row is held back, as the next block may repeat its sample.
    last: int | None = None
    for samples, levels in blocks:
        if not len(samples):
            continue
        if held is not None:
            samples, levels = np.concatenate((held.samples, samples)), np.concatenate((held.levels, levels))
        held = Rows(samples[-1:], levels[-1:])
        is_final = samples[1:] != samples[:-1]
        samples, levels = _where(is_final, samples[:-1], levels[:-1])
        if len(samples):
            changed, last = _changes(levels, last), int(levels[-1])
            yield Edges(*_where(changed, samples, levels), int(held.samples[0]))
    if held is not None:
        changed = _changes(held.levels, last)
        yield Edges(
            held.samples[changed],
            held.levels[changed],
            max(length, int(held.samples[0]) + int(changed.sum())),
        )


def _where(kept: NDArray[np.bool_], samples: Samples, levels: Levels) -> Rows:
    if kept.all():
        return Rows(samples, levels)
    rows = kept.nonzero()[0]
    return Rows(samples.take(rows), levels.take(rows))


def _changes(levels: Levels, before: int | None) -> NDArray[np.bool_]:
    changed = np.empty(len(levels), np.bool_)
    changed[1:] = levels[1:] != levels[:-1]
    if len(levels):
        changed[0] = int(levels[0]) != before
    return changed
