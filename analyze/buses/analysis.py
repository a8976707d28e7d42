"""One pass over a capture: its blocks go to the search, and to each bus."""

from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager
from functools import cache

import numpy as np

from ..errors import LedlintError
from ..models import chip, timebase
from ..readers import Capture, Edges, Log, find_captures, open_capture, spooled
from ..readers.edges.rows import Selection
from ..settings import BUS_LINES, Settings
from .analog.runs import analog_run
from .gaps import Feeder, recorded_until
from .i2c.run import I2cRun
from .logged import LogPass, wirings_of
from .recorder import Recorder
from .run import Run
from .search.account import account
from .search.choice import Chooser
from .search.survey import Survey
from .sempulse import SemPulseRun
from .wiring import BY_OPTION, Channel, Wiring, list_channels

Progress = Callable[[float], None]

# Enough rows to outweigh numpy's cost for each call, and few enough to stay in the cache.
_BLOCK_ROWS = 2**16
# So many rows wait for the search to choose the buses. Most captures have fewer, and are read only once.
_WAITING_ROWS = 2**19
# A longer stream is not kept for a second pass, so that a live one can run for hours.
_MOST_SPOOLED_BYTES = 2**28
_KEPT_BYTES = 2**25
_RUNS: dict[str, type[I2cRun | SemPulseRun]] = {"i2c": I2cRun, "sempulse": SemPulseRun}

# Picoseconds: finer than any capture, and coarser than the error of a float.
_TIME_DIGITS = 12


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
        self.survey: Survey | None = None
        self.channels: list[Channel] = []
        if wirings is None:
            self.survey = Survey(capture, settings, self.clock)
            self._channels = self.survey.channels
        else:
            self._channels = sorted({channel for wiring in wirings for channel in wiring.lines.values()})
        self._feeders: list[tuple[Feeder, Selection]] = []
        self._recorder = recorder
        self._progress = progress

    def seconds(self, sample: int) -> float | None:
        """The time that the analyzer shows."""
        if not self.clock:
            return None
        return round(self.capture.origin_s + self.clock.seconds(sample), _TIME_DIGITS)

    def many_seconds(self, samples: list[int]) -> list[float | None]:
        if not self.clock:
            return [None] * len(samples)
        times = self.capture.origin_s + np.array(samples, np.int64) / self.clock.rate
        rounded: list[float | None] = times.round(_TIME_DIGITS).tolist()
        return rounded

    def chips(self) -> list[chip.Chip]:
        return [each for run in self.runs for each in run.chips()]

    def channel_names(self, wiring: Wiring) -> dict[str, str]:
        return {line: self.capture.channels[channel] for line, channel in wiring.lines.items()}

    def run(self) -> "Analysis":
        for _ in self.steps():
            pass
        return self

    def steps(self) -> Iterator[None]:
        """Pauses after each block, and after the end."""
        yield from self._fed(None)
        for run in self.runs:
            run.finish(recorded_until(self.capture, run.wiring, self.end))
        yield

    def again_until(self, sample: int) -> "Analysis":
        """A second pass, which stops after this sample."""
        second = self.again()
        for _ in second._fed(sample):
            pass
        for run, whole in zip(second.runs, self.runs, strict=True):
            run.stop(recorded_until(self.capture, run.wiring, second.end), whole)
        return second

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

    def _fed(self, until: int | None) -> Iterator[None]:
        if isinstance(self.capture, Log):
            yield from self._log_steps(self.capture, until)
        else:
            for blocks in self._released(until):
                for block in blocks:
                    self.end = block.end
                    self._feed(block)
                yield

    def _log_steps(self, log: Log, until: int | None) -> Iterator[None]:
        logged = LogPass(log, self.wirings, self.settings, self.clock, self._recorder)
        self.runs = logged.runs
        for self.end in logged.ends(until):
            if self._progress:
                self._progress(log.progress)
            yield

    def _released(self, until: int | None) -> Iterator[list[Edges]]:
        """The first blocks wait until the search has seen enough to choose. It goes on to the end."""
        waiting: list[Edges] = []
        chosen = self.survey is None
        for block, final in self._blocks(until):
            waiting.append(block)
            if self.survey:
                self.survey.feed(block, final)
                if not chosen and (final or sum(len(each.samples) for each in waiting) >= _WAITING_ROWS):
                    self.wirings, chosen = Chooser(self.survey, self.settings).choose().wirings, True
            if chosen:
                yield waiting
                waiting = []

    def _feed(self, block: Edges) -> None:
        for feeder, selection in self._feeders:
            feeder.feed(selection.of(block))
        for wiring in self.wirings[len(self.runs) :]:
            self._start(wiring, block)

    def _start(self, wiring: Wiring, first_block: Edges) -> None:
        selection = Selection([self._channels.index(channel) for channel in wiring.lines.values()])
        samples, levels, end = selection.of(first_block)
        setup = wiring, self._recorder(), self.settings, self.clock, int(levels[0])
        run = analog_run(self.capture, *setup) or _RUNS[wiring.bus](*setup)
        self.runs.append(run)
        feeder = Feeder(self.capture, run, int(levels[0]))
        self._feeders.append((feeder, selection))
        feeder.feed(Edges(samples[1:], levels[1:], end))

    def _blocks(self, until: int | None) -> Iterator[tuple[Edges, bool]]:
        _keep_freed_memory()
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


@cache
def _keep_freed_memory() -> None:
    """glibc gives each block's arrays back to the system, at a page fault for every 4 KiB of the next's.

    Once it has seen a larger piece freed, it keeps twice that much. This one is never touched.
    """
    np.empty(_KEPT_BYTES // 2, np.uint8)


def _joined(parts: list[Edges]) -> Edges:
    if len(parts) == 1:
        return parts[0]
    samples, levels = zip(*((part.samples, part.levels) for part in parts), strict=True)
    return Edges(np.concatenate(samples), np.concatenate(levels), parts[-1].end)


def opened(
    path: str, settings: Settings, progress: Progress | None = None
) -> tuple[Capture, Progress | None]:
    """Also gives the progress of what follows: text is read through on opening, which is half the work."""
    spent = 0.0

    def while_opening(share: float) -> None:
        nonlocal spent
        spent = max(spent, share / 2)
        if progress:
            progress(spent)

    capture = open_capture(
        path, settings.samplerate, settings.unitsize, settings.vdd, settings.address_bits, while_opening
    )
    return capture, (lambda share: progress(spent + share * (1 - spent))) if progress else None


def analyse(
    capture: Capture,
    settings: Settings,
    progress: Progress | None = None,
    recorder: Callable[[], Recorder] = Recorder,
) -> Analysis:
    """Find the buses and run their models to the end. A capture with no traffic to check is an error."""
    if isinstance(capture, Log):
        return _analyse_log(Analysis(capture, settings, wirings_of(capture), recorder, progress).run())
    analysis = Analysis(spooled(capture, _MOST_SPOOLED_BYTES), settings, None, recorder, progress).run()
    survey = analysis.survey
    assert survey
    choice = Chooser(survey, settings).choose()
    if any(wiring not in analysis.wirings for wiring in choice.wirings):
        if not analysis.capture.rereadable:
            raise LedlintError(
                "a bus was found too late in the stream; name it with --scl and --sda, or --spif"
            )
        analysis = Analysis(analysis.capture, settings, choice.wirings, recorder, progress).run()
    runs = [run for run in analysis.runs if run.wiring in choice.wirings]
    analysis.runs = [run for run in runs if run.has_traffic()]
    analysis.wirings = [run.wiring for run in analysis.runs]
    for run in runs:
        if not run.has_traffic() and (run.wiring.found_by == BY_OPTION or not analysis.runs):
            raise _no_traffic(analysis, run)
    if not runs:
        raise _no_bus(capture, survey)
    analysis.channels = account(capture, survey, choice, analysis.wirings)
    return analysis


def _analyse_log(analysis: Analysis) -> Analysis:
    analysis.runs = [run for run in analysis.runs if run.has_traffic()]
    analysis.wirings = [run.wiring for run in analysis.runs]
    if not analysis.runs:
        raise LedlintError("the log holds no SemPulse pulse; check that the mock pin prints each level")
    return analysis


def _no_traffic(analysis: Analysis, run: Run) -> LedlintError:
    names = analysis.channel_names(run.wiring)
    lines = " and ".join(f"{names[line]} ({line.upper()})" for line in BUS_LINES[run.wiring.bus])
    clues = "".join(f"{finding.fact()[:-1]}; " for finding in run.recorder.findings() if finding.measured_s)
    return LedlintError(
        f"no traffic on {lines}; {clues}check the probes, and which channel is which: "
        f"{list_channels(analysis.capture.channels)}"
    )


def _no_bus(capture: Capture, survey: Survey) -> LedlintError:
    names = capture.channels
    channels = [f"{names[channel]} ({trace.activity()})" for channel, trace in survey.traces.items()]
    unsearched = len(survey.unsearched())
    unread = f", and {unsearched} were not searched" if unsearched else ""
    rate = "" if survey.times else " (SemPulse also needs --samplerate)"
    return LedlintError(
        f"no I2C or SemPulse bus found; the channels are {list_channels(channels)}{unread}. "
        f"If one is there, name it with --scl and --sda, or --spif{rate}"
    )


@contextmanager
def surveyed(
    path: str,
    settings: Settings,
    progress: Progress | None = None,
    recorder: Callable[[], Recorder] = Recorder,
) -> Iterator[Analysis]:
    """A finished first pass, over a capture that can be read again. Errors within name the file."""
    try:
        # A Saleae binary export is a folder that holds one capture.
        only, *more = find_captures([path])
        if more:
            raise LedlintError(f"this folder holds {len(more) + 1} captures; name one of them")
        source, progress = opened(only, settings, progress)
        with closing(spooled(source)) as capture:
            yield analyse(capture, settings, progress, recorder)
    except LedlintError as error:
        raise LedlintError(f"{path}: {error}") from None
