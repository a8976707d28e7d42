"""What every kind of bus offers while its traffic is run through the chip models."""

from abc import ABC, abstractmethod

from ..models import Chip, Guess, findings, limits
from ..readers import Edges
from .recorder import Recorder
from .wiring import Wiring


class Run(ABC):
    """One bus, decoded once: its decoder, the chips that may be on it, and the recorder of their events.

    A run is fed blocks in order, with a `pause` and a `resume` around each gap. It ends with `finish`, or
    with `stop` if only the first part of the capture is wanted.
    """

    def __init__(self, wiring: Wiring, recorder: Recorder) -> None:
        self.wiring = wiring
        self.recorder = recorder

    @abstractmethod
    def feed(self, block: Edges) -> None:
        """Take the next edges. Bit i of their levels is the wiring's i-th line."""

    @abstractmethod
    def finish(self, end: int) -> None:
        """The capture ends at this sample."""

    def pause(self, sample: int) -> None:  # noqa: B027
        """A gap in the recording begins."""

    def resume(self, sample: int, levels: int) -> None:  # noqa: B027
        """The gap is over. A gap at the start of the capture has no `pause` before it."""

    def pass_time(self, end: int) -> None:  # noqa: B027
        """A live stream has been fed up to `end`: run the time-outs that would wait for the next traffic."""

    def open_findings(self) -> list[findings.Finding]:
        """The faults that a live stream shows by now, but that the recorder gets only when they end."""
        return []

    def stop(self, end: int, whole: "Run") -> None:
        """Bring the models up to `end`, though the capture goes on. `whole` has run to the end."""
        self.finish(end)

    @abstractmethod
    def candidates(self) -> list[Chip]:
        """Every chip that may be there, recognised or not, in the same order in each run of a bus."""

    @abstractmethod
    def gauges(self) -> list[limits.Gauge]:
        """The timing that was measured, with a gauge for each limit."""

    @abstractmethod
    def has_traffic(self) -> bool:
        """Whether there was anything to check."""

    @abstractmethod
    def unsettled_since(self) -> int | None:
        """The start of the earliest traffic whose events are still to come."""

    def guesses(self) -> list[Guess]:
        """What the bus and its recognised chips took to be true, once the run has finished."""
        of_findings = [each.assumption for each in self.recorder.findings() if each.assumption]
        hiding = [guess for gauge in self.gauges() if gauge.chip and (guess := gauge.hiding_guess())]
        return [*(guess for chip in self.chips() for guess in chip.guesses), *of_findings, *hiding[:1]]

    def chips(self) -> list[Chip]:
        """The chips that were recognised."""
        return [chip for chip in self.candidates() if chip.present]
