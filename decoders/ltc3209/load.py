"""The check of the charge pump's load over time, against the ratings of Note 4.

A burst is a time in which the load is above the continuous rating. One burst may last for 10 s, and all of
them together for 10% of the time.
"""

from collections import deque

from ..common.ledlint.findings import Finding
from ..common.ledlint.timebase import SECOND
from ..common.ledlint.units import milliamps
from . import registers as reg
from . import rules

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..common.ledlint.chip import Chip
    from ..common.ledlint.timebase import Span
    from .device import Ltc3209Device


class LoadCheck:
    """It is a timer of its chip, because a burst becomes too long with no traffic at all."""

    def __init__(self, chip: "Chip", device: "Ltc3209Device") -> "None":
        self._chip, self._device = chip, device
        self._total_ma = 0.0
        # The transfer that began the present burst, and the finding if that has become too long.
        self._burst_cause = None  # type: Span | None
        self._too_long = None  # type: Finding | None
        self._recent_bursts = deque()  # type: deque[Span]
        self._recent_samples = 0
        device.outputs_changed.connect(self._load_changed)
        device.concluding.connect(lambda end, cut_short: self._end_burst(end))

    def deadline(self) -> "int | None":
        timebase = self._chip.timebase
        if timebase is None or self._burst_cause is None or self._too_long:
            return None
        return self._burst_cause[1] + timebase.most_legal(reg.MAX_BURST_S * SECOND) + 1

    def advance(self, sample: "int") -> "None":
        deadline = self.deadline()
        if self._burst_cause and deadline is not None and sample >= deadline:
            template = "the outputs are set to {} in total, and stay above {} mA for more than {} s."
            facts = (milliamps(self._total_ma), reg.MAX_CONTINUOUS_MA, reg.MAX_BURST_S)
            finding = Finding(rules.OVERLOAD, self._burst_cause, template, *facts)
            self._too_long = self._chip.report(
                finding.replace(subject="duration", limit_s=float(reg.MAX_BURST_S))
            )

    def _load_changed(self, span: "Span") -> "None":
        before, self._total_ma = self._total_ma, self._device.total_ma()
        if self._total_ma > reg.MAX_TOTAL_MA and self._total_ma != before:
            template = (
                "the outputs are set to {} in total; the chip is rated for {} mA, and its absolute maximum "
                "is {} mA."
            )
            facts = (milliamps(self._total_ma), reg.MAX_TOTAL_MA, reg.ABSOLUTE_MAX_TOTAL_MA)
            self._chip.report(Finding(rules.OVERLOAD, span, template, *facts, subject="peak"))
        if self._total_ma <= reg.MAX_CONTINUOUS_MA:
            self._end_burst(span[1])
        elif self._burst_cause is None:
            self._burst_cause = span

    def _end_burst(self, sample: "int") -> "None":
        cause, too_long, timebase = self._burst_cause, self._too_long, self._chip.timebase
        self._burst_cause = self._too_long = None
        if cause is None or timebase is None:
            return
        if too_long:
            self._chip.update(
                too_long, interval=(cause[1], sample), measured_s=timebase.seconds(sample - cause[1])
            )
            return
        window_s = reg.MAX_BURST_S * 100 // reg.MAX_DUTY_PERCENT
        self._recent_bursts.append((cause[1], sample))
        self._recent_samples += sample - cause[1] - 1
        while self._recent_bursts[0][0] < sample - timebase.floor(window_s * SECOND):
            start, end = self._recent_bursts.popleft()
            self._recent_samples -= end - start - 1
        if self._recent_samples > timebase.ceil(reg.MAX_BURST_S * SECOND):
            template = "the load was above {} mA for {} within {} s."
            facts = (reg.MAX_CONTINUOUS_MA, timebase.text(self._recent_samples), window_s)
            self._chip.report(Finding(rules.DUTY_CYCLE, cause, template, *facts))
