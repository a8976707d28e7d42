"""A bank's current as it steps from one code to another."""

import math

from .registers import CURRENTS_MA, LOWEST_CURRENT_CODE

# The datasheet gives the fade rate no tolerance, so only this share of a fade's time is taken as certain.
_CERTAIN_SHARE = 0.9
# Keeps rounding from leaving a step just short of done at its own sample.
_ROUNDING = 1e-9


class Fade:
    """One fade, from the current code `origin` to the code `target`, which begins at the sample `start`.

    `origin` is None if the current before the fade is not known; the fade then lasts as long as it could.
    `follows_unknown` says that such a fade may still have been running when this one began.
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
        # The rate may change on the way: when it last did, and how many steps were done by then.
        self._rate_since = start
        self._steps_before = 0.0
        self._step_samples = step_samples

    def set_rate(self, sample: "int", step_samples: "float") -> "None":
        self._steps_before, self._rate_since = self._steps_done(sample), sample
        self._step_samples = step_samples

    def end(self) -> "int":
        """The sample of the last step, at the present rate."""
        return self._sample_of(self.steps)

    def is_over(self, sample: "int") -> "bool":
        return self._steps_done(sample) >= self.steps

    def next_step(self, after: "int") -> "int":
        """The sample of the first step after this sample."""
        return max(self._sample_of(int(self._steps_done(after)) + 1), after + 1)

    def surely_running(self, sample: "int") -> "bool":
        """Whether the fade is still running, however the datasheet is read."""
        # One passage of the datasheet counts the reserved codes as steps, and another does not.
        skipped = LOWEST_CURRENT_CODE - 1 if 0 in (self.origin, self.target) else 0
        return self._steps_done(sample + 1) < min(self.steps * _CERTAIN_SHARE, self.steps - skipped)

    def current_ma(self, sample: "int") -> "float | None":
        if self.origin is None:
            return None
        done = min(max(int(self._steps_done(sample)), 0), self.steps)
        return CURRENTS_MA[self.origin + (done if self.target > self.origin else -done)] or 0

    def _steps_done(self, sample: "int") -> "float":
        return self._steps_before + (sample - self._rate_since) / self._step_samples + _ROUNDING

    def _sample_of(self, steps: "int") -> "int":
        return self._rate_since + math.ceil((steps - self._steps_before) * self._step_samples)
