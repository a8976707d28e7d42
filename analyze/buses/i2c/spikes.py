"""Dropping noise from SCL and SDA with numpy.

Whether a pulse is noise can depend on the edges after it, so rows pass through two queues:

    in -> raw --(drop glitches)--> deglitched --(drop spikes)--> out

A glitch is a pulse no wider than the glitch width, and is always dropped. A row leaves the first queue once
no glitch can begin with it any more. A spike is wider, and is noise only if the phases around it are far
longer. The decoders' `NoiseFilter` decides that, but it is slow, so it is asked only about blocks with a
suspect pulse. A row that has left the second queue is *settled*.
"""

import numpy as np

from ...models import i2c_bus, i2c_noise
from ...readers.edges.capture import Samples
from .segments import SCL, SDA, LineBits, previous_levels, set_rows

_HISTORY = i2c_noise.HISTORY


class _RowQueue:
    """Rows that are not settled yet, each with its levels and the mask of the lines that change in it."""

    def __init__(self) -> None:
        self.samples: Samples = np.empty(0, np.int64)
        self.levels: LineBits = np.empty(0, np.uint8)
        self.changed = self.levels

    def add(self, *columns: LineBits) -> None:
        if len(self.samples):
            columns = tuple(map(np.concatenate, zip(self._rows(slice(None)), columns, strict=True)))
        self.samples, self.levels, self.changed = columns

    def rows_of(self, line: int) -> Samples:
        return set_rows(self.changed & SCL if line == SCL else self.changed >> 1)

    def drop(self, line: int, rows: Samples) -> None:
        """Remove the edges that this line has in these rows."""
        first = self.levels[0] ^ self.changed[0]
        self.changed[rows] ^= line
        self.levels = np.bitwise_xor.accumulate(self.changed) ^ first
        self.samples, self.levels, self.changed = self._rows(self.changed.nonzero()[0])

    def take(self, count: int) -> tuple[Samples, LineBits, LineBits]:
        taken = self._rows(slice(count))
        self.samples, self.levels, self.changed = self._rows(slice(count, None))
        return taken

    def _rows(self, chosen: slice | Samples) -> tuple[Samples, LineBits, LineBits]:
        return self.samples[chosen], self.levels[chosen], self.changed[chosen]


class BlockSpikeFilter:
    """Takes blocks of rows and gives them back without noise, a little later. It reports what it drops."""

    def __init__(self, bus: i2c_bus.I2cBus, levels: int) -> None:
        # Every row before this has been given out.
        self.settled = 0
        self._noise = bus.noise
        self._line_faults = bus.line_faults
        self._levels_in = levels
        self._levels_out = levels
        self._raw, self._deglitched = _RowQueue(), _RowQueue()
        # The last edges that were given out, which `NoiseFilter` compares a pulse with.
        self._history = dict.fromkeys((SCL, SDA), np.array(i2c_noise.INITIAL_HISTORY, np.int64))

    def filter(self, samples: Samples, levels: LineBits, known: int) -> tuple[Samples, LineBits]:
        """Take the next rows, up to the sample `known`. Returns those that are settled now."""
        noise, raw, deglitched = self._noise, self._raw, self._deglitched
        raw.add(samples, levels, levels ^ previous_levels(levels, self._levels_in))
        if len(levels):
            self._levels_in = int(levels[-1])
            self._drop_glitches(samples, levels)
        known -= noise.certain_glitch
        deglitched.add(*raw.take(int(raw.samples.searchsorted(known))))
        settled = self._drop_spikes(known)
        count = int(deglitched.samples.searchsorted(settled))
        # Whether an SDA edge is early data shows only with the fall of SCL after it.
        if (
            count
            and deglitched.changed[count - 1] == SDA
            and settled - deglitched.samples[count - 1] <= noise.possible_glitch
        ):
            count -= 1
            settled = int(deglitched.samples[count])
        self.settled = max(self.settled, settled)
        return self._release(*deglitched.take(count))

    def _drop_glitches(self, new_samples: Samples, new_levels: LineBits) -> None:
        raw, width = self._raw, self._noise.certain_glitch
        if not width:
            return
        close = raw.samples[1:] - raw.samples[:-1] <= width
        if not ((close[1:] & close[:-1]).any() or (close & (raw.changed[1:] & raw.changed[:-1] != 0)).any()):
            return
        for line in (SCL, SDA):
            rows = raw.rows_of(line)
            times = raw.samples[rows]
            short = (times[1:] - times[:-1] <= width).nonzero()[0]
            # Where short pulses adjoin, each edge pairs off with the next, from the first on.
            chain_starts = np.maximum.accumulate(np.where(np.diff(short, prepend=-2) > 1, short, 0))
            reported = pulses = short[(short - chain_starts) % 2 == 0]
            if line == SDA:
                # While SCL is low, a glitch on SDA does no harm.
                reported = pulses[new_levels[new_samples.searchsorted(times[pulses + 1])] & SCL != 0]
            if len(reported):
                self._line_faults.glitch(
                    line, (int(times[reported[0]]), int(times[reported[0] + 1])), len(reported)
                )
            if len(pulses):
                raw.drop(line, np.concatenate((rows[pulses], rows[pulses + 1])))

    def _drop_spikes(self, known: int) -> int:
        """Returns the sample before which all rows are settled."""
        deglitched = self._deglitched
        clock, data = (
            np.concatenate((self._history[line], deglitched.samples.take(deglitched.rows_of(line))))
            for line in (SCL, SDA)
        )
        levels = self._levels_out ^ (len(clock) - _HISTORY) % 2 * SCL ^ (len(data) - _HISTORY) % 2 * SDA
        suspects = self._clock_suspects(clock)
        if not (suspects or self._has_data_suspects(clock, data, levels)):
            return known - self._noise.delay
        dropped, settled = self._noise.remove_spikes(clock.tolist(), data.tolist(), levels, known, suspects)
        for line in (SCL, SDA):
            if edges := [edge for each, *pulse in dropped if each == line for edge in pulse]:
                deglitched.drop(line, deglitched.samples.searchsorted(edges))
        return settled

    # These two are the first tests of `NoiseFilter`, vectorised.

    def _clock_suspects(self, clock: Samples) -> list[int]:
        """The start of each narrow phase of SCL that is far shorter than the last two at its level."""
        phases = clock[1:] - clock[:-1]
        short = _HISTORY + (i2c_noise.FAR_RATIO * phases[_HISTORY:] <= phases[_HISTORY - 2 : -2]).nonzero()[0]
        widths = phases[short]
        is_suspect = (widths <= self._noise.widest_spike) & (
            i2c_noise.FAR_RATIO * widths <= phases[short - 4]
        )
        starts: list[int] = clock[short[is_suspect]].tolist()
        return starts

    def _has_data_suspects(self, clock: Samples, data: Samples, levels: int) -> bool:
        """Whether SDA has a narrow pulse in or just before a high phase, far shorter than the one before."""
        noise = self._noise
        pulses = _HISTORY + (data[_HISTORY + 1 :] - data[_HISTORY:-1] <= noise.widest_spike).nonzero()[0]
        if not len(pulses):
            return False
        starts, ends = data[pulses], data[pulses + 1]
        passed = clock.searchsorted(starts, "right")
        rises = passed - ((len(clock) - passed) % 2 != levels & SCL)
        near = (rises < len(clock)) & (clock.take(rises, mode="clip") <= ends + noise.shortest_phase)
        highs_before = clock[rises - 1] - clock[rises - 2]
        return bool((near & (i2c_noise.FAR_RATIO * (ends - starts) <= highs_before)).any())

    def _release(self, samples: Samples, levels: LineBits, changed: LineBits) -> tuple[Samples, LineBits]:
        for line in (SCL, SDA):
            self._history[line] = np.append(self._history[line], _last_edges(samples, changed, line))[
                -_HISTORY:
            ]
        if len(levels):
            self._levels_out = int(levels[-1])
        return samples, levels


def _last_edges(samples: Samples, changed: LineBits, line: int) -> Samples:
    """Enough of a line's last edges to fill the history. They nearly always lie in the last few rows."""
    few = slice(-8 * _HISTORY, None)
    edges: Samples = samples[few][changed[few] & line != 0]
    return edges if len(edges) >= _HISTORY else samples[changed & line != 0]
