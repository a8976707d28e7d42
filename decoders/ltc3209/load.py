"""The charge pump's load over time, against the ratings of Note 4."""

from collections import deque

from ..common.ledlint.findings import Finding
from ..common.ledlint.timebase import SECOND
from ..common.ledlint.units import milliamps
from . import registers as reg
from . import rules

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..common.ledlint.whole_chip import WholeChip


class Load:
    def __init__(self, chip: "WholeChip") -> "None":
        self._chip = chip
        self._total_ma = 0.0
        self._heavy_since = None  # type: int | None
        self._cause = (0, 0)
        self._too_long = None  # type: Finding | None
        self._bursts = deque()  # type: deque[tuple[int, int]]
        self._burst_samples = 0

    def change(self, total_ma: "float", span: "tuple[int, int]") -> "None":
        if total_ma > reg.MAX_TOTAL_MA and total_ma != self._total_ma:
            template = "{} is asked for in all; the chip is rated for {} mA."
            finding = Finding(rules.OVERLOAD, span, template, milliamps(total_ma), reg.MAX_TOTAL_MA)
            self._chip.report(finding, subject="peak")
        self._total_ma = total_ma
        if total_ma <= reg.MAX_CONTINUOUS_MA:
            self.end_burst(span[1])
        elif self._heavy_since is None:
            self._heavy_since, self._cause = span[1], span

    def deadline(self) -> "int | None":
        timebase = self._chip.timebase
        if timebase is None or self._heavy_since is None or self._too_long:
            return None
        return self._heavy_since + timebase.most_legal(reg.MAX_BURST_S * SECOND) + 1

    def advance(self, sample: "int") -> "None":
        deadline = self.deadline()
        if deadline is not None and sample >= deadline:
            template = "{} is asked for in all, and it stays above {} mA for more than {} s."
            facts = (milliamps(self._total_ma), reg.MAX_CONTINUOUS_MA, reg.MAX_BURST_S)
            self._too_long = Finding(rules.OVERLOAD, self._cause, template, *facts)
            self._too_long.limit_s = float(reg.MAX_BURST_S)
            self._chip.report(self._too_long, subject="duration")

    def end_burst(self, sample: "int") -> "None":
        since, too_long, timebase = self._heavy_since, self._too_long, self._chip.timebase
        self._heavy_since = self._too_long = None
        if since is None or timebase is None:
            return
        if too_long:
            too_long.measure((since, sample), timebase)
            return
        window_s = reg.MAX_BURST_S * 100 // reg.MAX_DUTY_PERCENT
        self._bursts.append((since, sample))
        self._burst_samples += sample - since - 1
        while self._bursts[0][0] < sample - timebase.floor(window_s * SECOND):
            start, end = self._bursts.popleft()
            self._burst_samples -= end - start - 1
        if self._burst_samples > timebase.ceil(reg.MAX_BURST_S * SECOND):
            template = "the load was above {} mA for {} within {} s."
            facts = (reg.MAX_CONTINUOUS_MA, timebase.text(self._burst_samples), window_s)
            self._chip.report(Finding(rules.DUTY_CYCLE, self._cause, template, *facts))
