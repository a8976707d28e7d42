"""Decides cheaply whether a long trace may be a logic line, so that any other need not be measured.

Measuring all samples costs several times as much as reading them. So each block is only skimmed for pulses,
and levels are looked for in a few windows. No burst of traffic can fall between those, because a block with
pulses always becomes one.
"""

import heapq
from dataclasses import replace
from typing import NamedTuple

from .levels import MIN_DRIVEN_SWING_V, VoltageLevels, find_levels
from .trace import BLOCK_SAMPLES, AnalogTrace, Volts

# So many evenly spaced blocks are windows, and as many of those that swing furthest.
_WINDOWS = 8
# A block has pulses if it crosses the middle third of its range at least so often.
_FEWEST_EDGES = 4
# Noise on a slope crosses a narrower band too.
_NARROWEST_BAND_V = 0.55
# After so many blocks whose pulses have no two levels, measuring the whole trace is the cheaper way.
_MOST_BLOCKS_WITH_PULSES = 8


class Survey(NamedTuple):
    """What the windows of a trace show."""

    may_be_line: bool
    # The levels of its first burst of pulses. The whole trace may not show them, if it does other things too.
    burst: VoltageLevels | None = None


def survey(trace: AnalogTrace, vdd: float | None) -> Survey:
    blocks = trace.length // BLOCK_SAMPLES
    if blocks <= 2 * _WINDOWS:
        return Survey(may_be_line=True)
    spaced: list[Volts] = []
    widest: list[tuple[float, int, Volts]] = []
    with_pulses = 0
    for number, volts in enumerate(trace.blocks()):
        low, high = float(volts.min()), float(volts.max())
        if high - low >= MIN_DRIVEN_SWING_V and _has_pulses(volts, low, high):
            levels = _levels_of(trace, [volts], vdd)
            if levels.swing() >= MIN_DRIVEN_SWING_V:
                return Survey(may_be_line=True, burst=levels)
            with_pulses += 1
            if with_pulses > _MOST_BLOCKS_WITH_PULSES:
                return Survey(may_be_line=True)
        if number % (blocks // _WINDOWS) == 0:
            spaced.append(volts)
        else:
            keep = heapq.heappush if len(widest) < _WINDOWS else heapq.heappushpop
            keep(widest, (high - low, number, volts))
    return Survey(_levels_of(trace, [*spaced, *(volts for _, _, volts in widest)], vdd).moves())


def _has_pulses(volts: Volts, low: float, high: float) -> bool:
    middle, band = (low + high) / 2, max((high - low) / 3, _NARROWEST_BAND_V)
    rough = VoltageLevels(low, high, 0.0, falls_at=middle - band / 2, rises_at=middle + band / 2)
    # Most blocks of a slope are above the band only after they were last below it, or the other way round.
    above, below = (volts >= rough.rises_at).tobytes(), (volts <= rough.falls_at).tobytes()
    if below.find(1, above.find(1)) < 0 or above.find(1, below.find(1)) < 0:
        return False
    return len(rough.edges(volts, rough.starts_high(volts))) >= _FEWEST_EDGES


def _levels_of(trace: AnalogTrace, windows: list[Volts], vdd: float | None) -> VoltageLevels:
    excerpt = replace(trace, length=sum(map(len, windows)), read=lambda: (each.tobytes() for each in windows))
    return find_levels(excerpt, vdd)
