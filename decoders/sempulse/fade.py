"""A bank's current as it steps from one code to another."""

import math

from .registers import CURRENTS_MA, LOWEST_CURRENT_CODE

# The datasheet gives the fade rate no tolerance.
_SURE_SHARE = 0.9


class Fade:
    """`origin` is None where the current before the fade is not known; it then lasts as long as it could.

    One that `follows_unknown` began while such a fade may still have been running.
    """

    def __init__(
        self,
        origin: "int | None",
        target: "int",
        start: "int",
        step_samples: "float",
        follows_unknown: "bool" = False,
    ) -> "None":
        self.follows_unknown = follows_unknown
        self.origin = origin
        self.target = target
        self.steps = max(target, len(CURRENTS_MA) - 1 - target) if origin is None else abs(target - origin)
        self.start = start
        self._since = start
        self._steps_before = 0.0
        self._step_samples = step_samples

    def set_rate(self, sample: "int", step_samples: "float") -> "None":
        self._steps_before, self._since = self.steps_done(sample), sample
        self._step_samples = step_samples

    def steps_done(self, sample: "int") -> "float":
        return self._steps_before + (sample - self._since) / self._step_samples + 1e-9

    def sample_of(self, steps: "int") -> "int":
        return self._since + math.ceil((steps - self._steps_before) * self._step_samples)

    def next_step(self, after: "int") -> "int":
        return max(self.sample_of(int(self.steps_done(after)) + 1), after + 1)

    def surely_running(self, sample: "int") -> "bool":
        # One passage of the datasheet counts the reserved codes as steps, and another does not.
        skipped = LOWEST_CURRENT_CODE - 1 if 0 in (self.origin, self.target) else 0
        return self.steps_done(sample + 1) < min(self.steps * _SURE_SHARE, self.steps - skipped)

    def current_ma(self, sample: "int") -> "float | None":
        if self.origin is None:
            return None
        done = min(max(int(self.steps_done(sample)), 0), self.steps)
        return CURRENTS_MA[self.origin + (done if self.target > self.origin else -done)] or 0
