"""A bus at work: its chip models, fed with blocks of edges."""

from abc import ABC, abstractmethod

from ..models import Chip, limits
from ..readers import Edges
from .recorder import Recorder
from .wiring import Wiring


class Run(ABC):
    def __init__(self, wiring: Wiring, recorder: Recorder) -> None:
        self.wiring = wiring
        self.recorder = recorder

    @abstractmethod
    def feed(self, block: Edges) -> None:
        """Bit i is the wiring's i-th line."""

    @abstractmethod
    def finish(self, end: int) -> None: ...

    def pause(self, sample: int) -> None:  # noqa: B027
        """A gap in the recording begins."""

    def resume(self, sample: int, levels: int) -> None:  # noqa: B027
        """The gap is over. One at the start of the capture had no `pause`."""

    def stop(self, end: int, whole: "Run") -> None:
        """Bring the models up to `end`, though the capture goes on. `whole` has seen all of it."""
        self.finish(end)

    @abstractmethod
    def models(self) -> list[Chip]:
        """Every model that runs, present or not."""

    @abstractmethod
    def gauges(self) -> list[limits.Gauge]: ...

    @abstractmethod
    def has_traffic(self) -> bool: ...

    @abstractmethod
    def unsettled_since(self) -> int | None:
        """The start of the earliest traffic whose events are still to come."""

    def chips(self) -> list[Chip]:
        return [model for model in self.models() if model.present]
