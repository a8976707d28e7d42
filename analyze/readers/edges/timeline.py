"""Converts stored times to sample numbers, for the formats that store times.

Times are whole numbers of ticks, and the reader says how long a tick is.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ...errors import LedlintError
from ..sources.limits import check_length
from ..sources.refusals import NO_SAMPLES
from .capture import Samples
from .grid import Distances, fitted_period, inferred_period
from .regularity import RateGuess, judge_grid

PICOSECOND = Fraction(1, 10**12)
MAX_TICKS = 4 * 10**18  # the difference of two such times still fits 64 bits

_NANOSECOND = Fraction(1, 10**9)
_KEPT_STEPS = 1 << 16
_KEPT_SPANS = 1 << 11


@dataclass(frozen=True)
class Grid:
    """The sample grid on which a capture's times lie. It converts ticks to sample numbers."""

    samplerate: Fraction
    origin_s: float  # the time of sample 0, counted like the ticks
    period: float  # in ticks
    first: int  # the time of the starting levels
    anchor: int  # a time that lies on the grid
    anchor_sample: int
    guess: RateGuess | None  # None if the file or the user gave the rate

    def samples(self, ticks: Samples) -> Samples:
        """`ticks` must be in order."""
        exact = (ticks - self.anchor) / self.period
        exact += 0.5
        samples = np.floor(exact, out=exact).astype(np.int64)
        samples += self.anchor_sample
        samples[: ticks.searchsorted(self.first, "right")] = 0
        return samples

    def sample(self, tick: int) -> int:
        return int(self.samples(np.array([tick]))[0])


class _Spacing:
    """Collects the distances between a series of times, in bounded memory."""

    def __init__(self, first: int) -> None:
        self.first = self.last = first
        self.count = 0
        self.divisor = 0  # the greatest common divisor of all the distances
        self.steps = np.empty(0, np.int64)  # the shortest distances between neighbours
        self._spans = np.empty(0, np.int64)  # some distances from the first time, which reveal drift

    def add(self, ticks: Samples) -> None:
        steps = ticks[1:] - ticks[:-1]
        if len(steps) and steps.max() < 2**31:
            steps = steps.astype(np.int32)  # numpy sorts these twice as fast
        self.steps = _distinct(np.concatenate((self.steps, [ticks[0] - self.last], _distinct(steps))))
        self.last, self.count = int(ticks[-1]), self.count + len(ticks)
        self.divisor = math.gcd(self.divisor, int(np.gcd.reduce(self.steps)))
        self.steps = self.steps[:_KEPT_STEPS]
        self._spans = np.concatenate((self._spans, ticks - self.first))
        if len(self._spans) > 2 * _KEPT_SPANS:
            self._spans = self._spans[
                _distinct(np.geomspace(1, len(self._spans), _KEPT_SPANS).astype(int)) - 1
            ]

    def distances(self) -> Samples:
        return _distinct(np.concatenate((self.steps, self._spans, [self.last - self.first])))


def _distinct(values: Samples) -> Samples:
    ordered = np.sort(values)
    return np.concatenate((ordered[:1], ordered[1:][ordered[1:] != ordered[:-1]]))


class Timeline:
    """Collects the time of every row, in order, and then finds the sample grid that they lie on.

    The first row marks the start of the capture, and a last row that changes nothing marks its end. These two
    may be off the grid. Each time has a `kind`, a number shared by the times that were rounded in the same
    way.
    """

    def __init__(self, tick: Fraction) -> None:
        self._tick = tick
        self.first: int | None = None
        self.last = 0
        self._last_kind = 0
        self._spacings: dict[int, _Spacing] = {}

    def add(self, ticks: Samples, kinds: NDArray[np.int64] | None = None) -> None:
        if not len(ticks):
            return
        if kinds is None:
            kinds = np.zeros(len(ticks), np.int64)
        if self.first is None:
            self.first = self.last = int(ticks[0])
        ticks, kinds = np.append(self.last, ticks), np.append(self._last_kind, kinds)
        self.last, self._last_kind = int(ticks[-1]), int(kinds[-1])
        inner = slice(np.searchsorted(ticks, self.first, "right"), np.searchsorted(ticks, self.last, "left"))
        self._add_to_spacings(ticks[inner], kinds[inner])

    def grid(
        self,
        *,
        ends_with_edge: bool,
        roundings: Mapping[int, int],
        stated: Fraction | None = None,
        forced: Fraction | None = None,
    ) -> Grid:
        """Find the grid.

        `roundings` gives the step, in ticks, to which each kind of time may have been rounded.

        `stated` is the file's sample rate, which is used if the times agree with it. `forced` is the user's,
        which is always used.
        """
        if self.first is None:
            raise LedlintError(NO_SAMPLES)
        if ends_with_edge and self.last > self.first:
            self._add_to_spacings(np.array([self.last]), np.array([self._last_kind]))
        guess = None
        if forced:
            period = nominal = 1 / (forced * self._tick)
        else:
            period, nominal = self._period(roundings, stated)
            if self._spacings and not stated:
                steps = np.concatenate([spacing.steps for spacing in self._spacings.values()])
                rows = sum(spacing.count for spacing in self._spacings.values())
                guess = judge_grid(1 / (period * self._tick), steps / float(period), rows)
                period = nominal = period / guess.subdivision
        check_length(float((self.last - self.first) / period))

        anchor, anchor_sample = self.first, 0
        if self._spacings:
            # The best anchor is a time that was rounded to this very grid. Failing that, it is the most
            # precise time.
            kind = min(self._spacings, key=lambda kind: (roundings[kind] != period, roundings[kind]))
            anchor = self._spacings[kind].first
            second = min(spacing.first for spacing in self._spacings.values())
            # Sample 0 is the starting levels, so the first edge must come after it.
            anchor_sample = -min(
                math.floor((self.first - anchor) / float(period) + 0.5),
                math.floor((second - anchor) / float(period) + 0.5) - 1,
            )
        origin = anchor - anchor_sample * period
        if abs(origin - self.first) <= min(roundings.values()):
            origin = Fraction(self.first)
        return Grid(
            1 / (nominal * self._tick),
            float(origin * self._tick),
            float(period),
            self.first,
            anchor,
            anchor_sample,
            guess,
        )

    def _add_to_spacings(self, ticks: Samples, kinds: NDArray[np.int64]) -> None:
        is_one_kind = bool((kinds == kinds[:1]).all())
        for kind in (kinds[:1] if is_one_kind else np.flatnonzero(np.bincount(kinds))).tolist():
            alike = ticks if is_one_kind else ticks[kinds == kind]
            self._spacings.setdefault(kind, _Spacing(int(alike[0]))).add(alike)

    def _period(self, roundings: Mapping[int, int], stated: Fraction | None) -> tuple[Fraction, Fraction]:
        """Return the fitted period and the one to report. They differ if a stated rate was rounded."""
        distances = self._distances(roundings)
        coarsest = max((roundings[kind] for kind in self._spacings), default=min(roundings.values()))
        # No analyzer for these buses resolves less than 1 ns, but a simulator's shorter pulses must survive.
        finest = min(_NANOSECOND / self._tick, Fraction(distances.lengths.min(initial=MAX_TICKS)))
        period = None
        if stated:
            nominal = finest = 1 / (stated * self._tick)
            period = fitted_period(distances, nominal)
        if period is None:
            period = nominal = max(inferred_period(distances, self._tick) or Fraction(coarsest), finest)
        # If times were rounded more coarsely than they were sampled, the rounding step is the period.
        return (period, nominal) if nominal >= coarsest else (Fraction(coarsest), Fraction(coarsest))

    def _distances(self, roundings: Mapping[int, int]) -> Distances:
        kinds = sorted(self._spacings, key=roundings.__getitem__)
        lengths, divisor = [np.empty(0, np.int64)], 0
        errors = [np.empty(0)]
        for kind in kinds:
            spacing = self._spacings[kind]
            offset = abs(spacing.first - self._spacings[kinds[0]].first)
            own = np.append(spacing.distances(), offset)
            float_noise = roundings[kind] if roundings[kind] * self._tick <= 10 * PICOSECOND else 0
            lengths.append(own[own > float_noise])
            errors.append(np.full(len(lengths[-1]), float(roundings[kind])))
            divisor = math.gcd(divisor, spacing.divisor, offset)
        # Times rounded to a nanosecond can be written with more digits than they have.
        padding = 1
        while divisor and divisor % (10 * padding) == 0 and 10 * padding * self._tick <= _NANOSECOND:
            padding *= 10
        return Distances(
            np.concatenate(lengths).astype(np.float64), np.maximum(np.concatenate(errors), padding), divisor
        )
