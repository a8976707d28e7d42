"""Finds and runs the buses of a stream, and tells after each block what is known so far."""

import time
from collections.abc import Iterator
from dataclasses import dataclass, field

from ...models import units
from ...readers import Capture, Edges, Log
from ...settings import Settings
from ..analysis import Analysis, conclude, conclude_log, joined_to_board, run_to_end, runner_for
from ..blocks import EdgeBlock, keep_freed_memory
from ..logged import LogRunner, wirings_of
from ..run import Run
from ..runner import BusRunner, MakeRecorder, timebase_of
from ..search.finder import BusFinder
from ..search.result import SearchResult
from ..search.review import checked_runs
from .runner import HISTORY_ROWS, ChangingRunner

# The search is asked this often while there are new edges. Each time it decodes their unfinished windows.
_SEARCH_EVERY_S = 0.25


@dataclass(frozen=True, eq=False)
class SoFar(Analysis):
    """A stream as far as it has come. `runs` are the buses that the search believes in at present."""

    all_runs: list[Run] = field(default_factory=list)  # with the copies and candidates that run beside them
    has_ended: bool = False


class Follower:
    """Reads a stream once. After `steps` has ended, `conclude` gives the analysis of the whole."""

    def __init__(self, capture: Capture, settings: Settings, make_recorder: MakeRecorder) -> None:
        self._capture = capture
        self._settings = settings
        self._make_recorder = make_recorder
        self._runner: BusRunner
        self._found = SearchResult([], {}, 0)

    def steps(self) -> Iterator[SoFar]:
        """Yield several times a second, also while the stream stalls, and once more when it has ended."""
        for _ in self._read_log(self._capture) if isinstance(self._capture, Log) else self._read_waveform():
            for run in self._runner.runs:
                run.pass_time(self._runner.end)
            yield self._so_far(has_ended=False)
        self._runner.finish()
        yield self._so_far(has_ended=True)

    def conclude(self) -> Analysis:
        return joined_to_board(self._whole(), self._make_recorder)

    def _whole(self) -> Analysis:
        """A bus whose first traffic was missed is run again from the start, if the stream was kept."""
        capture, runner = self._capture, self._runner
        if isinstance(capture, Log):
            return conclude_log(capture, self._settings, runner, None)
        assert isinstance(runner, ChangingRunner)
        wirings = self._found.wirings_to_run
        late_starts = {run: sample for run, sample in runner.late_starts.items() if run.wiring in wirings}
        if late_starts and capture.rereadable:
            late_starts = {}
            runner = run_to_end(runner_for(capture, wirings, self._settings, self._make_recorder), None)
        analysis = conclude(capture, self._settings, self._found, runner, None)
        capture.assumptions = [
            _late_start_text(analysis, run, sample)
            for run, sample in late_starts.items()
            if run in analysis.runs
        ]
        return analysis

    def _read_log(self, log: Log) -> Iterator[None]:
        self._runner = LogRunner(log, wirings_of(log), self._settings, self._make_recorder)
        return self._runner.read(None)

    def _read_waveform(self) -> Iterator[None]:
        capture = self._capture
        keep_freed_memory()
        finder = BusFinder(capture, self._settings, timebase_of(capture))
        self._runner = runner = ChangingRunner(capture, self._settings, self._make_recorder, finder.channels)
        new_rows, search_due, is_reprieved = 0, 0.0, False
        for block in capture.edges(finder.channels):
            finder.feed(EdgeBlock(block, is_last=False))
            runner.feed(block)
            new_rows += len(block.samples)
            # A stream may come faster than it was recorded, and no bus must leave the history unseen.
            if new_rows >= HISTORY_ROWS // 2 or (
                (new_rows or is_reprieved) and time.monotonic() >= search_due
            ):
                found = finder.preview()
                runner.keep_to(found.wirings_to_run)
                # A young bus may look like none while a message is half done, so it gets a second chance.
                is_reprieved = not is_reprieved and any(
                    each not in found.wirings for each in self._found.wirings
                )
                if not is_reprieved:
                    self._found = found
                new_rows, search_due = 0, time.monotonic() + _SEARCH_EVERY_S
            yield
        finder.feed(EdgeBlock(Edges(block.samples[:0], block.levels[:0], block.end), is_last=True))
        self._found = finder.result()
        runner.keep_to(self._found.wirings_to_run)

    def _so_far(self, has_ended: bool) -> SoFar:
        capture, all_runs = self._capture, self._runner.runs
        runs = (
            all_runs if isinstance(capture, Log) else checked_runs(self._found, all_runs, capture.channels)[1]
        )
        return SoFar(
            capture, self._settings, runs, self._runner.end, None, all_runs=all_runs, has_ended=has_ended
        )


def _late_start_text(analysis: Analysis, run: Run, sample: int) -> str:
    lines = " and ".join(analysis.channel_names(run.wiring).values())
    seconds = analysis.seconds(sample)
    when = f"sample {sample}" if seconds is None else units.duration(seconds)
    return (
        f"The bus on {lines} was found late, and is read only from {when} on. Name its lines to read it all."
    )
