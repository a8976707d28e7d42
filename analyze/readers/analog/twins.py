"""Finds the logic channel, if any, that recorded the same signal as an analog trace."""

import numpy as np

from ..edges.capture import MAX_CHANNELS_AT_ONCE, Capture
from .levels import Floats
from .line import Line

# Up to `_COMPARED_EDGES` edges are compared. With fewer than `_MIN_EDGES`, they could agree by chance.
_COMPARED_EDGES, _MIN_EDGES = 1000, 6
# The two inputs have different thresholds, so one may see a brief pulse that the other misses.
_MIN_AGREEMENT = 0.8


def matching_logic_channel(line: Line, logic: Capture) -> int | None:
    """Return the channel that has the line's level midway between its edges, and about as many edges."""
    edges = _first_edges(line)
    if len(edges) <= _MIN_EDGES:
        return None
    samples, levels = edges[1:].T
    trace = line.trace
    if trace.samplerate and logic.samplerate:
        seconds = samples / float(trace.samplerate) + trace.origin_s - logic.origin_s
        samples = seconds * float(logic.samplerate)
    middles, levels = (samples[1:] + samples[:-1]) / 2, levels[:-1]
    bits = np.arange(min(len(logic.channels), MAX_CHANNELS_AT_ONCE), dtype=np.uint64)
    agreeing, changes = np.zeros((2, len(bits)))
    start, last = 0, np.zeros(1, np.uint64)
    for block in logic.edges(range(len(bits))):
        rows = np.append(last, block.levels.astype(np.uint64))
        here = (middles >= start) & (middles < block.end)
        shown = rows[block.samples.searchsorted(middles[here], "right")]
        agreeing += ((shown[:, None] >> bits & 1) == levels[here, None]).sum(axis=0)
        flips = (rows[1:] ^ rows[:-1])[(block.samples > middles[0]) & (block.samples <= middles[-1])]
        changes += [np.count_nonzero(flips >> bit & 1) for bit in bits]
        start, last = block.end, rows[-1:]
        if start > middles[-1]:
            break
    shares = agreeing / np.maximum(changes, len(middles))
    return int(shares.argmax()) if shares.max() >= _MIN_AGREEMENT else None


def _first_edges(line: Line) -> Floats:
    """Return the line's first edges, as rows of a sample number and the new level."""
    found = np.empty((0, 2))
    for block in line.edges():
        found = np.concatenate((found, np.column_stack((block.samples, block.levels))))
        if len(found) >= _COMPARED_EDGES:
            break
    return found[:_COMPARED_EDGES]
