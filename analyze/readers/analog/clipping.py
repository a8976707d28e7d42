"""Recognises a trace that ran off the instrument's screen, so that its high or low level is not the line's.

A clipped level is one value with nothing beyond it. So is a simulated one, which is why a second sign is
needed: the other level has noise, or the edges are still on their way when they meet this one.
"""

from itertools import islice

import numpy as np

from .levels import VoltageLevels
from .trace import AnalogTrace, Volts

# Only the first blocks that hold both levels are looked at.
_BLOCKS = 4
# Of the samples within `_NEAR` of the swing from a clipped level, at least this share has the one value.
_NEAR, _SHARE_ON_RAIL = 0.04, 0.8
# A level has noise if this share of its samples lies on each side of its median, and this share of its steps
# goes each way.
_SHARE_BESIDE_MEDIAN, _SHARE_OF_STEPS = 0.003, 0.1
# An edge is followed from this share of the swing. It was cut off if it heads for `_OVERSHOOT` beyond it.
_EDGE_FROM, _OVERSHOOT = 0.15, 0.06
# An RC edge's steps shrink. Those of a simulator's straight ramp do not, and it ends where it was told to.
_MOST_STEP_RATIO = 0.93


def is_clipped(trace: AnalogTrace, levels: VoltageLevels, at_top: bool) -> bool:
    near, far = (levels.high, levels.low) if at_top else (levels.low, levels.high)
    middle = (near + far) / 2
    blocks = list(islice((each for each in trace.blocks() if each.min() < middle < each.max()), _BLOCKS))
    if not blocks:
        return False
    # As shares of the swing, with the level in question at 1.
    shares = (np.concatenate(blocks) - np.float32(far)) / np.float32(near - far)
    on_rail = shares == shares.max()
    if on_rail.sum() < _SHARE_ON_RAIL * (shares > 1 - _NEAR).sum() or abs(shares.max() - 1) > _NEAR:
        return False
    return _has_noise(shares[np.abs(shares) < 2 * _NEAR]) or _heads_beyond(shares) or _are_both_cut(shares)


def _are_both_cut(shares: Volts) -> bool:
    """Whether the other level is clipped too, so that no noise is left to show. Its edges may show it."""
    is_flat = (shares == shares.min()).sum() >= _SHARE_ON_RAIL * (shares < _NEAR).sum()
    return bool(is_flat) and _heads_beyond(1 - shares)


def _has_noise(level: Volts) -> bool:
    """Noise goes up and down from sample to sample. The tail of an edge goes one way."""
    if not len(level):
        return False
    median, steps = np.median(level), np.diff(level)
    beside = min((level < median).sum(), (level > median).sum())
    turns = min((steps < 0).sum(), (steps > 0).sum())
    return bool(beside > _SHARE_BESIDE_MEDIAN * len(level) and turns > _SHARE_OF_STEPS * len(level))


def _heads_beyond(shares: Volts) -> bool:
    """Whether the edges, continued as RC curves from three evenly spaced samples, end beyond the level."""
    marked = np.flatnonzero((shares < _EDGE_FROM) | (shares == shares.max()))
    is_edge = (shares[marked[:-1]] < _EDGE_FROM) & (shares[marked[1:]] >= _EDGE_FROM)
    lasts, spacings = marked[1:][is_edge] - 1, (np.diff(marked)[is_edge] - 2) // 2
    lasts, spacings = lasts[spacings > 0], spacings[spacings > 0]
    if not len(lasts):
        return False
    first, second, third = (shares[lasts - back * spacings].astype(np.float64) for back in (2, 1, 0))
    ratios = np.clip((third - second) / np.maximum(second - first, 1e-6), 0, 0.999)
    ends = third + (third - second) * ratios / (1 - ratios)
    return bool(np.median(ratios) < _MOST_STEP_RATIO and np.median(ends) > 1 + _OVERSHOOT)
