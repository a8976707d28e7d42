"""Which logic channel, if any, shows the same line as a trace."""

import numpy as np

from ..edges.capture import MAX_CHANNELS_AT_ONCE, Capture
from .levels import Floats
from .line import Line

# So many of a trace's first edges are compared. Fewer than the least could agree by chance.
_COMPARED_EDGES, _LEAST_EDGES = 1000, 6
# The two differ in their thresholds, so that one may see a brief pulse that the other does not.
_AGREEMENT = 0.8


def twin_of(line: Line, logic: Capture) -> int | None:
    """The channel that has the same level in the middle of each phase, and about as many edges."""
    edges = _first_edges(line)
    if len(edges) <= _LEAST_EDGES:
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
    return int(shares.argmax()) if shares.max() >= _AGREEMENT else None


def _first_edges(line: Line) -> Floats:
    """Rows of a sample and the level from there on."""
    found = np.empty((0, 2))
    for block in line.edges():
        found = np.concatenate((found, np.column_stack((block.samples, block.levels))))
        if len(found) >= _COMPARED_EDGES:
            break
    return found[:_COMPARED_EDGES]
