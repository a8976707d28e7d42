"""Runs the SemPulse decoder and its chip over one line of a capture."""

from ..errors import LedlintError
from ..models import CHIPS, PARTS, Chip, limits, timebase, wire
from ..readers import Edges
from ..settings import Settings
from .recorder import Recorder
from .run import Run
from .wiring import Wiring

# Below this a legal pulse and a hold are no longer apart by two samples.
SLOWEST_SEMPULSE_HZ = 20_000


class SemPulseRun(Run):
    """Gives the edges of SPIF to the `Wire` that the sigrok decoder uses too."""

    def __init__(
        self,
        wiring: Wiring,
        recorder: Recorder,
        settings: Settings,
        clock: timebase.Timebase | None,
        levels: int,
    ) -> None:
        super().__init__(wiring, recorder)
        recorder.begin(clock)
        settings = wiring.own_settings(settings)
        if clock is None:
            raise LedlintError("SemPulse cannot be decoded without a sample rate; give it with --samplerate")
        if clock.rate < SLOWEST_SEMPULSE_HZ:
            raise LedlintError(f"SemPulse cannot be decoded at {clock.rate:g} Hz; sample at 4 MHz or more")
        names = [each.name for each in settings.chips_on("sempulse")]
        # Where the user has named only other chips, nothing is assumed of this one.
        name = names[0] if names else "sempulse" if settings.chips else CHIPS[0].names[0]
        self._chip = Chip(PARTS[name], name, None, settings.setup, clock, recorder)
        self._wire = wire.Wire(self._chip, bool(levels), recorder)

    def feed(self, block: Edges) -> None:
        # The wire would find these itself, but numpy does so many times faster.
        (brief, longest), lengths = self._wire.solid_lengths(), block.samples[1:] - block.samples[:-1]
        stops = ((lengths <= brief) | (lengths > longest)).nonzero()[0] + 1
        self._wire.edges(block.samples.tolist(), stops.tolist())
        self._wire.advance(block.end - 1)

    def finish(self, end: int) -> None:
        self._wire.finish(end)

    def pause(self, sample: int) -> None:
        self._wire.pause(sample)

    def resume(self, sample: int, levels: int) -> None:
        self._wire.resume(sample, bool(levels))

    def power_cycle(self, sample: int, high: bool) -> None:
        self._wire.power_cycle(sample, high)

    def stop(self, end: int, whole: Run) -> None:
        assert isinstance(whole, SemPulseRun)
        # The sample `end` itself is not wanted: a write that takes effect there has not yet done so.
        self._wire.stop(end - 1, whole._wire)

    def candidates(self) -> list[Chip]:
        return [self._chip]

    def gauges(self) -> list[limits.Gauge]:
        return self._wire.gauges()

    def has_traffic(self) -> bool:
        return self._wire.has_result()

    def unsettled_since(self) -> int | None:
        return self._wire.unsettled_since()
