"""Reading a capture's edges in blocks of a size that suits numpy."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import islice
from typing import NamedTuple

import numpy as np

from ..readers import Capture, Edges

# Is called with the share of the work that is done, from 0 to 1.
Progress = Callable[[float], None]

# Enough rows to outweigh numpy's cost for each call, and few enough to stay in the cache.
_BLOCK_ROWS = 2**16
_BLOCKS_JOINED = 2
_KEPT_BYTES = 2**25


class EdgeBlock(NamedTuple):
    """The next edges of a capture, and whether it ends with them."""

    edges: Edges
    is_last: bool


def read_blocks(
    capture: Capture, channels: Sequence[int], progress: Progress | None, until: int | None = None
) -> Iterator[EdgeBlock]:
    """Read from the start, up to and including the sample `until`. Bit i of the levels is `channels[i]`."""
    keep_freed_memory()
    parts: list[Edges] = []
    rows = 0
    for part in capture.edges(channels):
        if progress:
            progress(capture.progress)
        if rows >= _BLOCK_ROWS:
            yield EdgeBlock(_joined(parts), is_last=False)
            parts, rows = [], 0
        if parts and not len(parts[-1].samples):
            parts.pop()
        if until is not None and part.end > until:
            kept = int(part.samples.searchsorted(until, "right"))
            parts.append(Edges(part.samples[:kept], part.levels[:kept], until + 1))
            break
        parts.append(part)
        rows += len(part.samples)
    yield EdgeBlock(_joined(parts), is_last=True)


def in_long_blocks(blocks: Iterator[Edges]) -> Iterator[Edges]:
    """Join successive blocks. Running a bus takes some hundred calls of numpy for each, however short."""
    while parts := list(islice(blocks, _BLOCKS_JOINED)):
        yield _joined(parts)


@cache
def keep_freed_memory() -> None:
    """Stop glibc from returning each block's arrays to the system, which costs a page fault every 4 KiB.

    Once glibc has seen a large allocation freed, it keeps twice that much. This one is never touched.
    """
    np.empty(_KEPT_BYTES // 2, np.uint8)


def _joined(parts: list[Edges]) -> Edges:
    if len(parts) == 1:
        return parts[0]
    samples, levels = zip(*((part.samples, part.levels) for part in parts), strict=True)
    return Edges(np.concatenate(samples), np.concatenate(levels), parts[-1].end)
