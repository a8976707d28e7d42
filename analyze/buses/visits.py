"""Looking at the chips at many moments of a capture, in one more reading of it.

A bus lets time pass for a chip before it does anything to that chip. So a timer that comes first among the
chip's timers sees the chip just before each change, and that is the chip's state at every moment since the
change before.
"""

from bisect import bisect_left
from collections.abc import Callable, Iterable
from typing import Generic, TypeVar

from ..errors import LedlintError
from ..models import Chip, MatrixDevice, i2c_message
from .analysis import Analysis, runner_for
from .logged import cut_message
from .recorder import Untimed
from .run import Run

Seen = TypeVar("Seen")


def visit_chips(
    analysis: Analysis, samples: Iterable[int], look: Callable[[Chip, int], Seen]
) -> dict[int, dict[Chip, Seen]]:
    """Returns, by sample and recognised chip, what `look` gives for the chip just after that sample."""
    seen: dict[int, dict[Chip, Seen]] = {sample: {} for sample in samples}
    earlier = sorted(sample for sample in seen if sample < analysis.end)
    if analysis.end in seen:
        seen[analysis.end] = {chip: look(chip, analysis.end) for chip in analysis.chips()}
    if earlier and analysis.chips():
        for chip, visitor in _rerun_with_visitors(analysis, earlier, look).items():
            for sample, result in zip(earlier, visitor.seen, strict=True):
                seen[sample][chip] = result
    return seen


def _rerun_with_visitors(
    analysis: Analysis, samples: list[int], look: Callable[[Chip, int], Seen]
) -> "dict[Chip, _Visitor[Seen]]":
    if not analysis.capture.rereadable:
        raise LedlintError("the stream is too long to be read again for `at`; save it to a file first")
    visitors: dict[Chip, _Visitor[Seen]] = {}

    def add_visitors(fresh_run: Run) -> None:
        finished_run = analysis.runs[analysis.wirings.index(fresh_run.wiring)]
        recognised = finished_run.chips()
        for fresh, finished in zip(fresh_run.candidates(), finished_run.candidates(), strict=True):
            if finished in recognised:
                visitors[finished] = _Visitor(fresh, samples, look)

    runner = runner_for(analysis.capture, analysis.wirings, analysis.settings, Untimed)
    runner.before_traffic(add_visitors)
    for _ in runner.read(analysis.progress):
        if visitors and all(len(visitor.seen) == len(samples) for visitor in visitors.values()):
            return visitors
    runner.finish()
    for visitor in visitors.values():
        visitor.advance(analysis.end)
    return visitors


class _Visitor(Generic[Seen]):
    """The timer that looks at one chip. `seen` has a result for each of the `samples` that has passed."""

    def __init__(self, chip: Chip, samples: list[int], look: Callable[[Chip, int], Seen]) -> None:
        self.seen: list[Seen] = []
        self._chip, self._samples, self._look = chip, samples, look
        # The first of the moments that have passed since the chip last changed.
        self._first_unchanged = 0
        self._is_inside_burst = False
        chip.timers.insert(0, self)
        if isinstance(chip.device, MatrixDevice):
            chip.device.addressed.connect(self._look_inside_burst)
            chip.device.outputs_changed.connect(self._note_change)

    def deadline(self) -> None:
        return None

    def advance(self, sample: int) -> None:
        for moment in self._samples[len(self.seen) : bisect_left(self._samples, sample)]:
            for timer in self._chip.timers[1:]:
                timer.advance(moment)
            self.seen.append(self._look(self._chip, moment))

    def _note_change(self, span: tuple[int, int]) -> None:
        self._first_unchanged = len(self.seen)

    def _look_inside_burst(self, message: i2c_message.Message) -> None:
        """A matrix driver takes each byte as it comes, so the moments inside a write are looked at again.

        The chip gets the part of the write up to each moment. That does no harm, since a write begins by
        setting the register pointer, and the whole write then stores the same values again.
        """
        if message.read or self._is_inside_burst:
            return
        assert isinstance(self._chip.device, MatrixDevice)
        self._is_inside_burst = True
        first = max(self._first_unchanged, bisect_left(self._samples, message.start))
        for index in range(first, len(self.seen)):
            part = cut_message(message, self._samples[index] + 1)
            if len(part.data) > 1:
                self._chip.device.receive(part)
                self.seen[index] = self._look(self._chip, self._samples[index])
        self._is_inside_burst = False
