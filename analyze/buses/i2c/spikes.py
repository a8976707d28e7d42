"""The I2C spike filter with numpy. It drops glitches itself, and gives suspect pulses to `NoiseFilter`."""

import numpy as np

from ...models import i2c_bus, i2c_noise
from ...readers.edges.capture import Samples
from .segments import SCL, SDA, Lines, before, where

_HISTORY = i2c_noise.HISTORY


class _Queue:
    """Rows that are not settled yet, each with its levels and the mask of the lines that change in it."""

    def __init__(self) -> None:
        self.samples: Samples = np.empty(0, np.int64)
        self.levels: Lines = np.empty(0, np.uint8)
        self.changed = self.levels

    def add(self, *columns: Lines) -> None:
        if len(self.samples):
            columns = tuple(map(np.concatenate, zip(self._rows(slice(None)), columns, strict=True)))
        self.samples, self.levels, self.changed = columns

    def rows_of(self, line: int) -> Samples:
        return where(self.changed & SCL if line == SCL else self.changed >> 1)

    def drop(self, line: int, rows: Samples) -> None:
        first = self.levels[0] ^ self.changed[0]
        self.changed[rows] ^= line
        self.levels = np.bitwise_xor.accumulate(self.changed) ^ first
        self.samples, self.levels, self.changed = self._rows(self.changed.nonzero()[0])

    def take(self, count: int) -> tuple[Samples, Lines, Lines]:
        taken = self._rows(slice(count))
        self.samples, self.levels, self.changed = self._rows(slice(count, None))
        return taken

    def _rows(self, chosen: slice | Samples) -> tuple[Samples, Lines, Lines]:
        return self.samples[chosen], self.levels[chosen], self.changed[chosen]


class SpikeFilter:
    def __init__(self, bus: i2c_bus.I2cBus, levels: int) -> None:
        # Every row before this has been given out.
        self.settled = 0
        self._noise = bus.noise
        self._line_faults = bus.line_faults
        self._recorded = levels
        self._given = levels
        # Before and after the glitches are dropped.
        self._fresh, self._sifting = _Queue(), _Queue()
        self._history = dict.fromkeys((SCL, SDA), np.array(i2c_noise.INITIAL_HISTORY, np.int64))

    def filter(self, samples: Samples, levels: Lines, known: int) -> tuple[Samples, Lines]:
        """Every row before `known` is in. Returns those that are settled now."""
        noise, fresh, sifting = self._noise, self._fresh, self._sifting
        fresh.add(samples, levels, levels ^ before(levels, self._recorded))
        if len(levels):
            self._recorded = int(levels[-1])
            self._drop_glitches(samples, levels)
        known -= noise.certain_glitch
        sifting.add(*fresh.take(int(fresh.samples.searchsorted(known))))
        settled = self._sift(known)
        count = int(sifting.samples.searchsorted(settled))
        # Whether an SDA edge is early data shows only with the fall of SCL after it.
        if (
            count
            and sifting.changed[count - 1] == SDA
            and settled - sifting.samples[count - 1] <= noise.possible_glitch
        ):
            count -= 1
            settled = int(sifting.samples[count])
        self.settled = max(self.settled, settled)
        return self._give_out(*sifting.take(count))

    def _drop_glitches(self, new_samples: Samples, new_levels: Lines) -> None:
        fresh, width = self._fresh, self._noise.certain_glitch
        if not width:
            return
        close = fresh.samples[1:] - fresh.samples[:-1] <= width
        if not (
            (close[1:] & close[:-1]).any() or (close & (fresh.changed[1:] & fresh.changed[:-1] != 0)).any()
        ):
            return
        for line in (SCL, SDA):
            rows = fresh.rows_of(line)
            times = fresh.samples[rows]
            short = (times[1:] - times[:-1] <= width).nonzero()[0]
            # Where short pulses adjoin, each edge pairs off with the next, from the first on.
            run_starts = np.maximum.accumulate(np.where(np.diff(short, prepend=-2) > 1, short, 0))
            told = pulses = short[(short - run_starts) % 2 == 0]
            if line == SDA:
                told = pulses[new_levels[new_samples.searchsorted(times[pulses + 1])] & SCL != 0]
            if len(told):
                self._line_faults.glitch(line, (int(times[told[0]]), int(times[told[0] + 1])), len(told))
            if len(pulses):
                fresh.drop(line, np.concatenate((rows[pulses], rows[pulses + 1])))

    def _sift(self, known: int) -> int:
        sifting = self._sifting
        clock, data = (
            np.concatenate((self._history[line], sifting.samples.take(sifting.rows_of(line))))
            for line in (SCL, SDA)
        )
        levels = self._given ^ (len(clock) - _HISTORY) % 2 * SCL ^ (len(data) - _HISTORY) % 2 * SDA
        if not self._has_suspects(clock, data, levels):
            return known - self._noise.delay
        dropped, settled = self._noise.remove_spikes(clock.tolist(), data.tolist(), levels, known)
        for line in (SCL, SDA):
            if edges := [edge for each, *pulse in dropped if each == line for edge in pulse]:
                sifting.drop(line, sifting.samples.searchsorted(edges))
        return settled

    def _has_suspects(self, clock: Samples, data: Samples, levels: int) -> bool:
        """The first tests that `NoiseFilter` makes of a pulse, for all pulses at once."""
        noise, phases = self._noise, clock[1:] - clock[:-1]
        few = _HISTORY + (i2c_noise.FAR_RATIO * phases[_HISTORY:] <= phases[_HISTORY - 2 : -2]).nonzero()[0]
        if (
            (phases[few] <= noise.widest_spike) & (i2c_noise.FAR_RATIO * phases[few] <= phases[few - 4])
        ).any():
            return True
        pulses = _HISTORY + (data[_HISTORY + 1 :] - data[_HISTORY:-1] <= noise.widest_spike).nonzero()[0]
        starts, ends = data[pulses], data[pulses + 1]
        passed = clock.searchsorted(starts, "right")
        rises = passed - ((len(clock) - passed) % 2 != levels & SCL)
        near = (rises < len(clock)) & (clock.take(rises, mode="clip") <= ends + noise.shortest_phase)
        return bool((near & (i2c_noise.FAR_RATIO * (ends - starts) <= phases[rises - 2])).any())

    def _give_out(self, samples: Samples, levels: Lines, changed: Lines) -> tuple[Samples, Lines]:
        for line in (SCL, SDA):
            self._history[line] = np.append(self._history[line], _last_edges(samples, changed, line))[
                -_HISTORY:
            ]
        if len(levels):
            self._given = int(levels[-1])
        return samples, levels


def _last_edges(samples: Samples, changed: Lines, line: int) -> Samples:
    """At least a history's worth, if there are so many. They nearly always lie in the last few rows."""
    few = slice(-8 * _HISTORY, None)
    edges: Samples = samples[few][changed[few] & line != 0]
    return edges if len(edges) >= _HISTORY else samples[changed & line != 0]
