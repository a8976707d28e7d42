"""The I2C input filter with numpy: drops pulses on SCL and SDA that are no longer than the glitch width."""

import numpy as np

from ...models import i2c_bus
from ...readers.edges.capture import Samples
from .segments import SCL, SDA, Lines, before


class SpikeFilter:
    def __init__(self, bus: i2c_bus.I2cBus, levels: int) -> None:
        self._bus = bus
        self._width = bus.glitch_samples
        self._levels = levels
        self._held: tuple[Samples, Lines] | None = None

    def filter(self, samples: Samples, levels: Lines, end: int | None) -> tuple[Samples, Lines]:
        """Rows that an edge at or after `end` could still cancel are held back. None is the end of it all."""
        if not self._width:
            return samples, levels
        if self._held:
            samples, levels = (
                np.concatenate((self._held[0], samples)),
                np.concatenate((self._held[1], levels)),
            )
        changed = levels ^ before(levels, self._levels)
        close = samples[1:] - samples[:-1] <= self._width
        if (close[1:] & close[:-1]).any() or (close & (changed[1:] & changed[:-1] != 0)).any():
            for line in (SCL, SDA):
                self._drop_pulses(samples, changed, line)
            kept = changed.nonzero()[0]
            samples, levels = samples[kept], np.bitwise_xor.accumulate(changed[kept]) ^ np.uint8(self._levels)
        safe = len(samples) if end is None else int(samples.searchsorted(end - self._width))
        self._held = (samples[safe:], levels[safe:]) if safe < len(samples) else None
        if safe:
            self._levels = int(levels[safe - 1])
        return samples[:safe], levels[:safe]

    def _drop_pulses(self, samples: Samples, changed: Lines, line: int) -> None:
        rows = (changed & line != 0).nonzero()[0]
        times = samples[rows]
        short = (times[1:] - times[:-1] <= self._width).nonzero()[0]
        if not len(short):
            return
        # Where short pulses adjoin, each edge pairs off with the next, from the first on.
        run_starts = np.maximum.accumulate(np.where(np.diff(short, prepend=-2) > 1, short, 0))
        pulses = short[(short - run_starts) % 2 == 0]
        changed[rows[pulses]] ^= line
        changed[rows[pulses + 1]] ^= line
        self._bus.glitch(line, (int(times[pulses[0]]), int(times[pulses[0] + 1])), len(pulses))
