"""When an edge passes 30% and 70% of the supply, between samples, and how sure that is.

A single crossing moves with the noise on two samples. So each is the mean over a band of thresholds around
it, which is the time that the trace spends below the band, with the band itself counting in part.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...readers.analog.levels import NOISE_SIGMAS, Floats
from ...readers.analog.line import Line
from ...readers.analog.trace import Volts
from ...readers.edges.capture import Samples

LOW_SHARE, HIGH_SHARE = 0.3, 0.7

# The five levels that cut an edge into quarters, as shares of the supply.
_QUARTERS = np.linspace(LOW_SHARE, HIGH_SHARE, 5)
# Half of a band's width. One that takes more than this part of the room up to the line's level bends an RC
# edge's time by over 1%.
_NARROWEST_BAND, _WIDEST_BAND, _BAND_OF_ROOM = 0.01, 0.08, 0.27
# An edge of fewer samples shows the instrument, not the bus.
FEW_SAMPLES = 5
# An instrument's own filter takes up to this many samples from 30% to 70%. Saleae's takes 2.3.
_FILTER_SAMPLES = 3
# Each quarter of an RC edge takes over a sixth of its time. One with far less rested on a third level.
_LEAST_QUARTER = 1 / 12
# Noise is seldom white, so averaging is trusted to halve it and no more.
_MOST_AVERAGED = 4
# The samples for a third of an edge's length on either side of it are measured with it.
_MARGIN_DIVISOR = 3
# For the error in the supply, and the bend within a band.
_ERROR_SHARE = 0.04


class Crossings(NamedTuple):
    """When each edge crosses 30% and 70% of the supply, in samples.

    An edge that is not `whole` has one time for both crossings, as in a logic capture.
    """

    leaves: Floats  # when it crosses the first of the two levels
    arrives: Floats  # when it crosses the second
    whole: NDArray[np.bool_]  # whether it passes both, without resting between them
    noise: Floats  # by how much noise may have changed the time between the two

    def lengths(self) -> Floats:
        return self.arrives - self.leaves

    def proven(self) -> Floats:
        """The part of each rise or fall time that the instrument's own filter cannot explain."""
        lengths = self.lengths()
        own = np.sqrt(np.maximum(lengths**2 - _FILTER_SAMPLES**2, 0))
        return np.where(lengths >= FEW_SAMPLES, own, 0.0)


def find_crossings(line: Line, volts: Volts, edges: Samples, first_rises: bool) -> Crossings:
    """Measure the edges at these indexes in `volts`. They alternate, and the first rises if `first_rises`."""
    sliced = edges.astype(np.float64) - 0.5
    found = Crossings(sliced, sliced.copy(), np.zeros(len(edges), np.bool_), np.zeros(len(edges)))
    shares = (volts - np.float32(line.ground)) / np.float32(line.supply)
    room = min(
        (line.levels.high - line.at_share(HIGH_SHARE)) / line.supply,
        (line.at_share(LOW_SHARE) - line.levels.low) / line.supply,
    )
    band = min(max(_BAND_OF_ROOM * room, _NARROWEST_BAND), _WIDEST_BAND)
    borders = np.concatenate(([-1], edges, [len(volts)]))
    for rising in (True, False):
        chosen = np.arange(int(rising != first_rises), len(edges), 2)
        # Upside down, a fall is a rise.
        trace = shares if rising else 1 - shares
        whole, times = _time_rises(trace, edges[chosen], borders[chosen], borders[chosen + 2], band)
        quarters, lengths = np.diff(times, axis=0), times[-1] - times[0]
        smooth = (lengths < FEW_SAMPLES) | (quarters.min(axis=0) >= _LEAST_QUARTER * lengths)
        chosen = chosen[whole][smooth]
        found.whole[chosen] = True
        found.leaves[chosen], found.arrives[chosen] = times[0, smooth], times[-1, smooth]
        noise = line.levels.noise / line.supply
        shifts = np.hypot(_noise_shift(quarters[0], noise, band), _noise_shift(quarters[-1], noise, band))
        found.noise[chosen] = (shifts + _ERROR_SHARE * lengths)[smooth]
    return found


def _noise_shift(quarters: Floats, noise: float, band: float) -> Floats:
    """How far noise can move the crossing at the end of these quarters."""
    slowness = quarters / (_QUARTERS[1] - _QUARTERS[0])
    averaged = np.clip(2 * band * slowness, 1, _MOST_AVERAGED)
    return np.asarray(NOISE_SIGMAS * noise * slowness / np.sqrt(averaged))


def _time_rises(
    trace: Volts, edges: Samples, before: Samples, after: Samples, band: float
) -> tuple[NDArray[np.bool_], Floats]:
    """Which rises pass both bands between their neighbours; and a row of their times for each quarter."""

    def passing(share: float) -> Samples:
        """The first sample above it, at the crossing that is nearest to each edge; -1 if there is none."""
        above = trace > share
        crossings = np.concatenate(([-1], np.flatnonzero(above[1:] > above[:-1]) + 1, [-1]))
        nearest = crossings[crossings[1:-1].searchsorted(edges, "right") + 1 - above[edges]]
        return np.where((nearest > before) & (nearest < after), nearest, -1)

    low, high = passing(LOW_SHARE - band), passing(HIGH_SHARE + band)
    whole = (low > 0) & (high >= low)
    if not whole.any():
        return whole, np.empty((len(_QUARTERS), 0))
    low, high, before, after = (each[whole] for each in (low - 1, high, before, after))
    # Noise crosses a band early and comes back, so the samples beyond count too, short of the next edges.
    beyond = (high - low) // _MARGIN_DIVISOR
    firsts = low - np.minimum(beyond, (low - before) // _MARGIN_DIVISOR)
    counts = high + np.minimum(beyond, (after - high) // _MARGIN_DIVISOR) - firsts
    starts = counts.cumsum() - counts
    steps = np.arange(counts.sum()) + (firsts - starts).repeat(counts)
    ends = trace[steps].astype(np.float64), trace[steps + 1].astype(np.float64)
    below = [np.add.reduceat(_time_below(*ends, share, band), starts) for share in _QUARTERS]
    return whole, firsts + np.array(below)


def _time_below(first: Floats, second: Floats, share: float, band: float) -> Floats:
    """For the straight line between two samples, averaged over the thresholds of a band."""
    # How far each end lies below the top of the band, in bands.
    one, other = (share + band - first) / (2 * band), (share + band - second) / (2 * band)

    def area(depth: Floats) -> Floats:
        return np.asarray(np.clip(depth, 0, 1) ** 2 / 2 + np.maximum(depth - 1, 0))

    is_flat = np.abs(other - one) < 1e-6
    mean = (area(other) - area(one)) / np.where(is_flat, 1, other - one)
    return np.where(is_flat, np.clip(one, 0, 1), mean)
