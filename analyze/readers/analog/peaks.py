"""Recognises a trace that was taken in an oscilloscope's peak-detect mode, and makes a plain trace of it.

That mode stores the lowest and the highest voltage of each interval, always in the same order. Read as two
samples, they turn every edge that runs the other way into a zigzag, which looks like a spike.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from .trace import AnalogTrace, Volts

# A pair holds an edge if it spans this share of the step from the pair before it to the pair after it.
_SHARE_OF_EDGE = 0.2
# A smaller step, as a share of the trace's range or in volts, is no edge.
_LEAST_STEP_SHARE, _LEAST_STEP_V = 0.2, 0.1
_FEWEST_ZIGZAGS = 2


def first_pair(trace: AnalogTrace) -> int | None:
    """The index, 0 or 1, at which the pairs of a peak-detect trace begin. None for any other trace."""
    # For each start and order that no pair has contradicted, the number of edges that zigzag.
    zigzags = {(start, order): 0 for start in (0, 1) for order in (1, -1)}
    for volts in trace.blocks():
        for start, order in list(zigzags):
            first, second = _pairs(order * volts[start:])
            if (second < first).any():
                del zigzags[start, order]
                continue
            drops = first[:-2] - second[2:]
            is_edge = drops > max(_LEAST_STEP_SHARE * float(np.ptp(volts)), _LEAST_STEP_V)
            zigzags[start, order] += int((is_edge & ((second - first)[1:-1] > _SHARE_OF_EDGE * drops)).sum())
        if not zigzags:
            return None
    return next((start for (start, _), count in zigzags.items() if count >= _FEWEST_ZIGZAGS), None)


def mean_of_pairs(trace: AnalogTrace, start: int) -> AnalogTrace:
    """The trace at half its rate, with one sample for each pair from the index `start` on."""

    def read() -> Iterator[bytes]:
        rest, skipped = np.empty(0, np.float32), start
        for block in trace.blocks():
            volts = np.concatenate((rest, block[skipped:]))
            first, second = _pairs(volts)
            yield ((first + second) / 2).astype("<f4").tobytes()
            rest, skipped = volts[2 * len(first) :], 0

    rate = trace.samplerate
    return replace(
        trace,
        samplerate=rate / 2 if rate else None,
        origin_s=trace.origin_s + ((start + 0.5) / float(rate) if rate else 0.0),
        length=(trace.length - start) // 2,
        read=read,
    )


def _pairs(volts: Volts) -> tuple[Volts, Volts]:
    return volts[: len(volts) - len(volts) % 2 : 2], volts[1::2]
