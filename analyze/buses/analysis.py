"""One pass over a capture: its blocks go to the bus finder, and to each bus that is known."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager

import numpy as np

from ..errors import LedlintError
from ..models import chip, timebase
from ..readers import Capture, Edges, find_captures, open_capture, spooled
from ..readers.edges.rows import Selection
from ..settings import BUS_LINES, Settings
from .i2c.run import I2cRun
from .recorder import Recorder
from .run import Run
from .search.finder import Finder
from .sempulse import SemPulseRun
from .wiring import BY_OPTION, Hints, Wiring, list_channels

Progress = Callable[[float], None]

# Enough rows to outweigh numpy's cost for each call, and few enough to stay in the cache.
_BLOCK_ROWS = 2**16
_RUNS: dict[str, type[I2cRun | SemPulseRun]] = {"i2c": I2cRun, "sempulse": SemPulseRun}


class Analysis:
    """With `wirings` it checks those buses; without, it finds them."""

    def __init__(
        self,
        capture: Capture,
        settings: Settings,
        wirings: list[Wiring] | None = None,
        recorder: Callable[[], Recorder] = Recorder,
        progress: Progress | None = None,
    ) -> None:
        self.capture = capture
        self.settings = settings
        self.clock = timebase.Timebase(capture.samplerate, capture.exact) if capture.samplerate else None
        self.wirings = list(wirings or ())
        self.runs: list[Run] = []
        self.end = 0
        self.finder = None
        if wirings is None:
            self.finder = Finder(
                Hints(capture.channels, settings.channels, capture.aliases), settings, self.clock
            )
            self._channels = self.finder.channels
        else:
            self._channels = sorted({channel for wiring in wirings for channel in wiring.lines.values()})
        self._selections: list[Selection] = []
        self._recorder = recorder
        self._progress = progress

    def seconds(self, sample: int) -> float | None:
        """The time that the analyzer shows."""
        return round(self.capture.origin_s + self.clock.seconds(sample), 12) if self.clock else None

    def chips(self) -> list[chip.Chip]:
        return [each for run in self.runs for each in run.chips()]

    def channel_names(self, wiring: Wiring) -> dict[str, str]:
        return {line: self.capture.channels[channel] for line, channel in wiring.lines.items()}

    def run(self, until: int | None = None) -> "Analysis":
        for _ in self.steps(until):
            pass
        return self

    def steps(self, until: int | None = None) -> Iterator[None]:
        """Pauses after each block, and after the end. `until` is the last sample to take."""
        waiting = list(self.wirings)
        for block, final in self._blocks(until):
            self.end = block.end
            for run, selection in zip(self.runs, self._selections, strict=True):
                run.feed(selection.of(block))
            while waiting:
                wiring = waiting.pop(0)
                self._start(wiring, Selection(self._bits(wiring)).of(block))
            if self.finder:
                for wiring in self.finder.feed(block, final):
                    self.wirings.append(wiring)
                    if history := self.finder.history(wiring):
                        self._start(wiring, history)
            yield
        for run in self.runs:
            run.finish(self.end)
        yield

    def again(self, recorder: Callable[[], Recorder] = Recorder) -> "Analysis":
        """A fresh pass over the buses that this one found."""
        return Analysis(self.capture, self.settings, self.wirings, recorder, self._progress)

    def twins(self, second: "Analysis") -> list[chip.Chip]:
        """The models in a second pass of the chips that this pass recognised."""
        return [
            twin
            for run, again in zip(self.runs, second.runs, strict=False)
            for model, twin in zip(run.models(), again.models(), strict=True)
            if model.present
        ]

    def _bits(self, wiring: Wiring) -> list[int]:
        return [self._channels.index(channel) for channel in wiring.lines.values()]

    def _start(self, wiring: Wiring, rows: Edges) -> None:
        """`rows` are all of the bus's rows so far."""
        run = _RUNS[wiring.bus](wiring, self._recorder(), self.settings, self.clock, int(rows.levels[0]))
        self.runs.append(run)
        self._selections.append(Selection(self._bits(wiring), last=int(rows.levels[-1])))
        run.feed(Edges(rows.samples[1:], rows.levels[1:], rows.end))

    def _blocks(self, until: int | None) -> Iterator[tuple[Edges, bool]]:
        parts: list[Edges] = []
        rows = 0
        for part in self.capture.edges(self._channels):
            if self._progress:
                self._progress(self.capture.progress)
            if rows >= _BLOCK_ROWS:
                yield _joined(parts), False
                parts, rows = [], 0
            if parts and not len(parts[-1].samples):
                parts.pop()
            if until is not None and part.end > until:
                kept = int(part.samples.searchsorted(until, "right"))
                parts.append(Edges(part.samples[:kept], part.levels[:kept], until + 1))
                break
            parts.append(part)
            rows += len(part.samples)
        yield _joined(parts), True


def _joined(parts: list[Edges]) -> Edges:
    if len(parts) == 1:
        return parts[0]
    samples, levels = zip(*((part.samples, part.levels) for part in parts), strict=True)
    return Edges(np.concatenate(samples), np.concatenate(levels), parts[-1].end)


def opened(path: str, settings: Settings) -> Capture:
    return open_capture(path, settings.samplerate, settings.unitsize, settings.vdd, settings.address_bits)


def analyse(
    capture: Capture,
    settings: Settings,
    progress: Progress | None = None,
    recorder: Callable[[], Recorder] = Recorder,
) -> Analysis:
    """Find the buses and run their models to the end. A capture with no traffic to check is an error."""
    first = analysis = Analysis(capture, settings, None, recorder, progress).run()
    if len(first.runs) < len(first.wirings):
        if not capture.rereadable:
            raise LedlintError(
                "a bus was found too late in the stream; name it with --scl and --sda, or --spif"
            )
        analysis = first.again(recorder).run()
    for run in analysis.runs:
        if not run.has_traffic() and (run.wiring.found_by == BY_OPTION or len(analysis.runs) == 1):
            raise _no_traffic(analysis, run)
    if not analysis.runs:
        raise _no_bus(first)
    return analysis


def _no_traffic(analysis: Analysis, run: Run) -> LedlintError:
    names = analysis.channel_names(run.wiring)
    lines = " and ".join(f"{names[line]} ({line.upper()})" for line in BUS_LINES[run.wiring.bus])
    clues = "".join(f"{finding.fact()[:-1]}; " for finding in run.recorder.findings() if finding.measured_s)
    return LedlintError(
        f"no traffic on {lines}; {clues}check the probes, and which channel is which: "
        f"{list_channels(analysis.capture.channels)}"
    )


def _no_bus(analysis: Analysis) -> LedlintError:
    assert analysis.finder
    names = analysis.capture.channels
    channels = [
        f"{names[channel]} ({f'{edges} edges, ends ' if edges else 'always '}{'high' if level else 'low'})"
        for channel, (edges, level) in sorted(analysis.finder.activity().items())
    ]
    unread = f", and {len(names) - len(channels)} were not searched" if len(channels) < len(names) else ""
    rate = "" if analysis.clock else " (SemPulse also needs --samplerate)"
    return LedlintError(
        f"no I2C or SemPulse bus found; the channels are {list_channels(channels)}{unread}. "
        f"If one is there, name it with --scl and --sda, or --spif{rate}"
    )


@contextmanager
def surveyed(path: str, settings: Settings, progress: Progress | None = None) -> Iterator[Analysis]:
    """A finished first pass, over a capture that can be read again. Errors within name the file."""
    try:
        # A Saleae binary export is a folder that holds one capture.
        only, *more = find_captures([path])
        if more:
            raise LedlintError(f"this folder holds {len(more) + 1} captures; name one of them")
        with closing(spooled(opened(only, settings))) as capture:
            yield analyse(capture, settings, progress)
    except LedlintError as error:
        raise LedlintError(f"{path}: {error}") from None
