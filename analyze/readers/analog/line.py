"""Slices an analog trace into edges."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ...models import Guess, guesses
from ..edges.capture import Edges
from .clipping import is_clipped
from .levels import VoltageLevels
from .trace import AnalogTrace

# No bus goes this share of its swing below 0 V. If a trace does, the probe was offset or AC-coupled.
_BELOW_GROUND = 0.15
# Edges are timed in bands around 30% and 70% of the supply, so clipping beyond these shares does not touch
# them.
_HARMLESS_CLIPPING = (0.2, 0.8)
# No supported chip asks for a lower low.
_LOWEST_V_IL = 0.4
_CLIPPING_CURE = "a capture with the whole trace on the screen"


class Line:
    """An analog trace with its measured levels, its ground and its supply voltage."""

    def __init__(self, trace: AnalogTrace, levels: VoltageLevels, vdd: float | None) -> None:
        self.trace = trace
        self.levels = levels
        self.ground = levels.low if levels.low < -_BELOW_GROUND * levels.swing() else 0.0
        self.supply = vdd * levels.gain if vdd else levels.high - self.ground
        self._has_vdd = bool(vdd)

    def at_volts(self, volts: float) -> float:
        """Return what the trace shows when the line is so many volts above ground."""
        return self.ground + volts * self.levels.gain

    @cached_property
    def probe_guess(self) -> Guess | None:
        """The guess that the instrument had a wrong probe factor, if the high level is not that of a bus."""
        gain = self.levels.gain
        if gain == 1:
            return None
        size = f"{gain:g} times too large" if gain > 1 else f"{1 / gain:g} times too small"
        return guesses.doubtful(
            guesses.LEVELS,
            f"a wrong probe attenuation made {self.trace.name} {size}",
            f"no bus has a high level of {self.levels.high - self.ground:.3g} V",
            "the instrument's probe setting",
        )

    @cached_property
    def top_guess(self) -> Guess | None:
        """The guess that the high level is the line's, if the trace looks clipped there and that matters."""
        high = self.levels.high
        if self._has_vdd and high > self.at_share(_HARMLESS_CLIPPING[1]):
            return None
        cure = _CLIPPING_CURE if self._has_vdd else f"--vdd, or {_CLIPPING_CURE}"
        return (
            self._clipping("rises no higher", high, cure)
            if is_clipped(self.trace, self.levels, True)
            else None
        )

    @cached_property
    def bottom_guess(self) -> Guess | None:
        """Like `top_guess`, for the low level. Many instruments end at 0 V, and so does the line."""
        low = self.levels.low
        if not self.ground and low < min(self.at_share(_HARMLESS_CLIPPING[0]), self.at_volts(_LOWEST_V_IL)):
            return None
        return (
            self._clipping("falls no lower", low, _CLIPPING_CURE)
            if is_clipped(self.trace, self.levels, False)
            else None
        )

    def _clipping(self, verb: str, volts: float, cure: str) -> Guess:
        taken = f"{self.trace.name} {verb} than {volts:.2f} V"
        return guesses.doubtful(guesses.LEVELS, taken, "the trace looks clipped there", cure)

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
