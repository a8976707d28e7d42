"""Slices an analog trace into edges."""

from collections.abc import Iterator

import numpy as np

from ..edges.capture import Edges
from .levels import VoltageLevels
from .trace import AnalogTrace

# No bus goes this share of its swing below 0 V. If a trace does, the probe was offset or AC-coupled.
_BELOW_GROUND = 0.15


class Line:
    """An analog trace with its measured levels, its ground and its supply voltage."""

    def __init__(self, trace: AnalogTrace, levels: VoltageLevels, vdd: float | None) -> None:
        self.trace = trace
        self.levels = levels
        self.ground = levels.low if levels.low < -_BELOW_GROUND * levels.swing() else 0.0
        self.supply = vdd or levels.high - self.ground

    def at_share(self, share: float) -> float:
        """Return the voltage at a share of the supply, such as 0.3 for I2C's low threshold."""
        return self.ground + share * self.supply

    def edges(self) -> Iterator[Edges]:
        end, high = 0, False
        for volts in self.trace.blocks():
            if not end:
                high = self.levels.starts_high(volts)
                yield Edges(np.zeros(1, np.int64), np.array([high], np.uint8), 1)
            places = self.levels.edges(volts, high)
            levels = ((np.arange(len(places)) + high + 1) % 2).astype(np.uint8)
            yield Edges(places + end, levels, end + len(volts))
            end += len(volts)
            high ^= len(places) % 2 == 1
