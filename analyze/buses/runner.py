"""Stage 2: running known buses. Wirings and blocks of traffic go in, and a `Run` for each bus comes out."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterator, Sequence

from ..models import timebase
from ..readers import Capture, Edges
from ..readers.edges.rows import Selection
from ..settings import Settings
from .analog.runs import analog_run
from .blocks import Progress, read_blocks
from .gaps import GapSkipper, recorded_until
from .i2c.run import I2cRun
from .recorder import Recorder
from .run import Run
from .sempulse import SemPulseRun
from .wiring import Wiring

# Is called once for each bus. The recorder that it makes gets all the events of that bus.
MakeRecorder = Callable[[], Recorder]

_RUN_TYPES: dict[str, type[I2cRun | SemPulseRun]] = {"i2c": I2cRun, "sempulse": SemPulseRun}


def timebase_of(capture: Capture) -> timebase.Timebase | None:
    """None if the capture has no sample rate."""
    if not capture.samplerate:
        return None
    if rate := capture.rate_guess:
        return timebase.Timebase(capture.samplerate, capture.exact, rate.guess, rate.other_doubt)
    return timebase.Timebase(capture.samplerate, capture.exact)


class BusRunner(ABC):
    """Runs the buses of one capture side by side. It can be asked for its runs between any two blocks."""

    def __init__(self, capture: Capture) -> None:
        self.capture = capture
        self.runs: list[Run] = []  # in the order of the wirings
        self.end = 0  # all traffic before this sample has been fed
        self._prepare: Callable[[Run], None] = lambda run: None

    def before_traffic(self, prepare: Callable[[Run], None]) -> None:
        """Have `prepare` called with each run before that run gets any traffic. Call this before `read`."""
        self._prepare = prepare
        for run in self.runs:
            prepare(run)

    @abstractmethod
    def read(self, progress: Progress | None, until: int | None = None) -> Iterator[None]:
        """Feed the capture up to and including the sample `until`. Yields after each block."""

    def finish(self) -> None:
        """The capture has ended: settle whatever is still open."""
        for run in self.runs:
            run.finish(self._end_for(run))

    def stop(self, whole_runs: Sequence[Run]) -> None:
        """Bring the models up to date in mid-capture. `whole_runs` ran the same buses to the end."""
        for run, whole in zip(self.runs, whole_runs, strict=True):
            run.stop(self._end_for(run), whole)

    def settled_until(self) -> int:
        """The recorders have all the events of the traffic before this sample."""
        unsettled = (run.unsettled_since() for run in self.runs)
        return min([self.end, *(sample for sample in unsettled if sample is not None)])

    def _end_for(self, run: Run) -> int:
        return recorded_until(self.capture, run.wiring, self.end)


class WaveformRunner(BusRunner):
    """Runs buses on blocks of edges. Bit i of a block is `channels[i]`, by default the buses' own lines."""

    def __init__(
        self,
        capture: Capture,
        wirings: Sequence[Wiring],
        settings: Settings,
        make_recorder: MakeRecorder,
        channels: Sequence[int] | None = None,
    ) -> None:
        super().__init__(capture)
        self._wirings = wirings
        self._settings = settings
        self._make_recorder = make_recorder
        self._clock = timebase_of(capture)
        self._channels = channels or sorted({each for wiring in wirings for each in wiring.lines.values()})
        self._inputs: list[tuple[Selection, GapSkipper]] = []

    def read(self, progress: Progress | None, until: int | None = None) -> Iterator[None]:
        for block in read_blocks(self.capture, self._channels, progress, until):
            self.feed(block.edges)
            yield

    def feed(self, block: Edges) -> None:
        """Take the next block. The runs start with the first, whose first row gives the starting levels."""
        self.end = block.end
        if not self.runs:
            for wiring in self._wirings:
                self._start(wiring, block, self._settings)
            return
        for own_lines, skipper in self._inputs:
            skipper.feed(own_lines.of(block))

    def _start(self, wiring: Wiring, first_block: Edges, settings: Settings) -> None:
        own_lines = Selection([self._channels.index(channel) for channel in wiring.lines.values()])
        samples, levels, end = own_lines.of(first_block)
        setup = wiring, self._make_recorder(), settings, self._clock, int(levels[0])
        run = analog_run(self.capture, *setup) or _RUN_TYPES[wiring.bus](*setup)
        skipper = GapSkipper(self.capture, run, int(levels[0]))
        self._prepare(run)
        self.runs.append(run)
        self._inputs.append((own_lines, skipper))
        skipper.feed(Edges(samples[1:], levels[1:], end))
