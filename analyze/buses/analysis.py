"""Finding a capture's buses and running them, in one reading of the capture.

The first blocks wait in memory while the search looks at them. Then the buses that it has found so far start
to run, and each further block goes to both stages. Only if the search finds another bus after that is the
capture read a second time.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from ..errors import LedlintError
from ..models import Chip, Guess, i2c_message, timebase
from ..readers import Capture, Edges, Log, spooled
from ..settings import BUS_LINES, Settings
from .address_bits import settle_address_bits
from .blocks import Progress, in_long_blocks, read_blocks
from .board.join import BoardJoin
from .board.pairing import Pairing
from .logged import LogRunner, wirings_of
from .recorder import Recorder
from .run import Run
from .runner import BusRunner, MakeRecorder, WaveformRunner, timebase_of
from .search import still
from .search.finder import BusFinder
from .search.readings import Standing
from .search.result import SearchResult
from .search.review import checked_runs
from .wiring import BY_OPTION, Channel, Wiring, list_channels

# So many rows wait for the search to choose the buses. Most captures have fewer.
_WAITING_ROWS = 2**19
# A longer stream is not kept for a second reading, so that a live one can run for hours.
MOST_SPOOLED_BYTES = 2**28
# Picoseconds: finer than any capture, and coarser than the error of a float.
_TIME_DIGITS = 12


@dataclass(frozen=True, eq=False)
class Analysis:
    """A capture whose buses have been found and run to the end."""

    capture: Capture
    settings: Settings
    runs: list[Run]  # one for each bus that has traffic
    end: int  # the capture's length in samples
    progress: Progress | None  # for a command that reads the capture again
    channels: list[Channel] = field(default_factory=list)  # what became of each channel that has edges
    channels_not_searched: int = 0
    search_guesses: Sequence[Guess] = ()  # which lines were taken for buses and copies, and which were not
    board_join: BoardJoin | None = None  # which LED each output drives, if a board was given

    @cached_property
    def clock(self) -> timebase.Timebase | None:
        return timebase_of(self.capture)

    @property
    def wirings(self) -> list[Wiring]:
        return [run.wiring for run in self.runs]

    def seconds(self, sample: int) -> float | None:
        """The time that the analyzer shows for this sample, or None if the capture has no sample rate."""
        if not self.clock:
            return None
        return round(self.capture.origin_s + self.clock.seconds(sample), _TIME_DIGITS)

    def many_seconds(self, samples: list[int]) -> list[float | None]:
        """Like `seconds`, for many samples at once."""
        if not self.clock:
            return [None] * len(samples)
        times = self.capture.origin_s + np.array(samples, np.int64) / self.clock.rate
        rounded: list[float | None] = times.round(_TIME_DIGITS).tolist()
        return rounded

    def chips(self) -> list[Chip]:
        """The recognised chips of all buses, as they are at the end of the capture."""
        return [each for run in self.runs for each in run.chips()]

    def guesses(self) -> list[Guess]:
        """The distinct guesses, sure and doubtful, of the reader, of the search and of each bus."""
        of_runs = (guess for run in self.runs for guess in run.guesses())
        of_board = self.board_join.guesses if self.board_join else ()
        return list(dict.fromkeys([*self.capture.guesses, *self.search_guesses, *of_runs, *of_board]))

    def channel_names(self, wiring: Wiring) -> dict[str, str]:
        """The name of the channel that carries each line of a bus."""
        return _channel_names(self.capture, wiring)


def analyse(
    capture: Capture,
    settings: Settings,
    progress: Progress | None = None,
    make_recorder: MakeRecorder = Recorder,
) -> Analysis:
    """Find the buses and run their models to the end. A capture with no traffic to check is an error."""
    if isinstance(capture, Log):
        analysis = _analyse_log(capture, settings, progress, make_recorder)
    else:
        analysis = _analyse_waveform(capture, settings, progress, make_recorder)
    return joined_to_board(analysis, make_recorder)


def joined_to_board(analysis: Analysis, make_recorder: MakeRecorder) -> Analysis:
    """The analysis with its outputs joined to LEDs, if a board was given."""
    if not analysis.settings.board:
        return analysis
    capture, runs = analysis.capture, analysis.runs
    pairing = Pairing(analysis.settings, runs, capture.channels, analysis.end)
    settings = pairing.settings()
    if pairing.needs_second_run():
        if not capture.rereadable:
            raise LedlintError(
                "the board's buses have different chips or resistors, and the stream is too long to read "
                "twice; save it to a file, or name its only bus with --board-bus"
            )
        runs = run_to_end(
            runner_for(capture, pairing.wirings(), settings, make_recorder), analysis.progress
        ).runs
        for run, first in zip(runs, analysis.runs, strict=True):
            run.recorder.bus_doubt = first.recorder.bus_doubt
    return replace(analysis, settings=settings, runs=runs, board_join=pairing.join(runs))


def _analyse_waveform(
    capture: Capture, settings: Settings, progress: Progress | None, make_recorder: MakeRecorder
) -> Analysis:
    capture = spooled(capture, MOST_SPOOLED_BYTES)
    found, runner = _find_while_running(capture, settings, progress, make_recorder)
    running = [run.wiring for run in runner.runs]
    if capture.rereadable and any(wiring not in running for wiring in found.wirings_to_run):
        runner = run_to_end(runner_for(capture, found.wirings_to_run, settings, make_recorder), progress)
    elif any(wiring not in running for wiring in found.wirings):
        raise LedlintError("a bus was found too late in the stream; name it with --scl and --sda, or --spif")
    return conclude(capture, settings, found, runner, progress)


def conclude(
    capture: Capture, settings: Settings, found: SearchResult, runner: BusRunner, progress: Progress | None
) -> Analysis:
    """The analysis of a waveform, once its search and its runner have finished."""
    found, runs = checked_runs(found, runner.runs, capture.channels)
    runs = _runs_with_traffic(capture, found, runs)
    channels = found.channel_roles([run.wiring for run in runs])
    guesses = found.guesses(capture.channels)
    return Analysis(
        capture, settings, runs, runner.end, progress, channels, found.channels_not_searched, guesses
    )


def runner_for(
    capture: Capture, wirings: Sequence[Wiring], settings: Settings, make_recorder: MakeRecorder
) -> BusRunner:
    """A fresh runner for these buses of a log or a waveform."""
    if isinstance(capture, Log):
        return LogRunner(capture, wirings, settings, make_recorder)
    return WaveformRunner(capture, wirings, settings, make_recorder)


def _analyse_log(
    log: Log, settings: Settings, progress: Progress | None, make_recorder: MakeRecorder
) -> Analysis:
    settle_address_bits(log, settings)
    runner = run_to_end(LogRunner(log, wirings_of(log), settings, make_recorder), progress)
    return conclude_log(log, settings, runner, progress)


def conclude_log(log: Log, settings: Settings, runner: BusRunner, progress: Progress | None) -> Analysis:
    """The analysis of a log, once its runner has finished."""
    runs = [run for run in runner.runs if run.has_traffic()]
    if not runs and not log.states_its_chips:
        raise LedlintError("the log holds no SemPulse pulse; check that the mock pin prints each level")
    return Analysis(log, settings, runs, runner.end, progress)


def run_to_end(runner: BusRunner, progress: Progress | None) -> BusRunner:
    for _ in runner.read(progress):
        pass
    runner.finish()
    return runner


def _find_while_running(
    capture: Capture, settings: Settings, progress: Progress | None, make_recorder: MakeRecorder
) -> tuple[SearchResult, BusRunner]:
    """The buses of the whole capture, and the finished runner of those that its first blocks showed."""
    finder = BusFinder(capture, settings, timebase_of(capture))
    blocks = read_blocks(capture, finder.channels, progress)
    waiting: list[Edges] = []
    for block in blocks:
        finder.feed(block)
        waiting.append(block.edges)
        if sum(len(edges.samples) for edges in waiting) >= _WAITING_ROWS:
            break
    found = finder.result()
    runner = WaveformRunner(capture, found.wirings_to_run, settings, make_recorder, finder.channels)

    def searched_blocks() -> Iterator[Edges]:
        nonlocal found
        while waiting:
            yield waiting.pop(0)
        for block in blocks:
            finder.feed(block)
            if block.is_last:
                found = finder.result()
            yield block.edges

    for edges in in_long_blocks(searched_blocks()) if found.wirings_to_run else searched_blocks():
        runner.feed(edges)
    runner.finish()
    return found, runner


def _runs_with_traffic(capture: Capture, found: SearchResult, runs: list[Run]) -> list[Run]:
    """Leave out the silent buses. It is an error if the user named one of those, or if none is left."""
    if not runs:
        raise _no_bus(capture, found)
    with_traffic = [run for run in runs if run.has_traffic()]
    for run in runs:
        if run not in with_traffic and (run.wiring.found_by == BY_OPTION or not with_traffic):
            raise _no_traffic(capture, found, run)
    return with_traffic


def _channel_names(capture: Capture, wiring: Wiring) -> dict[str, str]:
    return {line: capture.channels[channel] for line, channel in wiring.lines.items()}


def _no_traffic(capture: Capture, found: SearchResult, run: Run) -> LedlintError:
    names = _channel_names(capture, run.wiring)
    lines = " and ".join(f"{names[line]} ({line.upper()})" for line in BUS_LINES[run.wiring.bus])
    clues = "".join(f"{finding.fact()[:-1]}; " for finding in run.recorder.findings() if finding.measured_s)
    edges = {line: found.channels[channel].edges or 0 for line, channel in run.wiring.lines.items()}
    if (
        not clues
        and edges.get("scl", 0) >= max(2 * i2c_message.CLOCKS_PER_BYTE, edges.get("sda", 0))
        and edges["sda"]
    ):
        return LedlintError(
            f"no whole message is in view on {lines}, though SCL has {edges['scl'] // 2} clock pulses; "
            "record from before a START, for longer, or check which channel is which"
        )
    facts = {line: found.channels[run.wiring.lines[line]] for line in BUS_LINES[run.wiring.bus]}
    if meaning := still.explain(facts):
        return LedlintError(
            f"no traffic on {lines}; {clues}{meaning}. The channels are {list_channels(capture.channels)}"
        )
    return LedlintError(
        f"no traffic on {lines}; {clues}check the probes, and which channel is which: "
        f"{list_channels(capture.channels)}"
    )


def _no_bus(capture: Capture, found: SearchResult) -> LedlintError:
    searched = [f"{each.name} ({each.activity()})" for each in found.channels.values() if each.was_searched]
    unsearched = len(found.channels) - len(searched)
    unread = f", and {unsearched} were not searched" if unsearched else ""
    rate = "" if capture.samplerate else " (SemPulse also needs --samplerate)"
    doubts = "".join(
        f"A doubtful candidate is {each.option(capture.channels)}: {each.evidence}. "
        for each in found.with_standing(Standing.CANDIDATE)
    )
    meanings = filter(None, map(still.explain, still.named_lines(list(found.channels.values()))))
    advice = ". ".join(meanings) or f"If one is there, name it with --scl and --sda, or --spif{rate}"
    return LedlintError(
        f"no I2C or SemPulse bus found; the channels are {list_channels(searched)}{unread}. {doubts}{advice}"
    )
