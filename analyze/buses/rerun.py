"""Running the buses of a finished analysis once more. Nothing is searched for again.

Only the end of a capture shows which chips are there. So a command that wants their accesses in time order,
or their state at an earlier moment, runs fresh models and keeps those of the chips that were recognised.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from ..models import Chip
from ..readers import Log
from .analysis import Analysis, runner_for
from .logged import wirings_of
from .recorder import Recorder
from .runner import BusRunner, MakeRecorder


class Settled(NamedTuple):
    """How far a rerun has come."""

    until: float  # the recorders have all the events of the traffic before this sample
    chips: list[Chip]  # the recognised chips of this rerun; the events of other candidates do not count


def rerun(analysis: Analysis, make_recorder: MakeRecorder) -> Iterator[Settled]:
    """Run the buses into new recorders. Yields after each block, and at the end, when all is settled."""
    runner = runner_for(analysis.capture, analysis.wirings, analysis.settings, make_recorder)
    for _ in runner.read(analysis.progress):
        yield Settled(runner.settled_until(), _recognised_chips(runner, analysis))
    runner.finish()
    yield Settled(math.inf, _recognised_chips(runner, analysis))


def chips_at(analysis: Analysis, sample: int) -> list[Chip]:
    """The recognised chips, as they were just after this sample."""
    runner = runner_for(analysis.capture, analysis.wirings, analysis.settings, Recorder)
    for _ in runner.read(analysis.progress, until=sample):
        pass
    runner.stop(analysis.runs)
    return _recognised_chips(runner, analysis)


def uncalled_chips(analysis: Analysis, sample: int) -> list[Chip]:
    """The chips that a log states and never talks to, as they were just after this sample."""
    log, called = analysis.capture, {(chip.name, chip.address) for chip in analysis.chips()}
    wanted = set(analysis.settings.chips) - called
    if not (wanted and isinstance(log, Log) and log.states_its_chips):
        return []
    runner = runner_for(log, wirings_of(log), analysis.settings, Recorder)
    for _ in runner.read(None, until=sample):
        pass
    runner.finish()
    return [chip for run in runner.runs for chip in run.candidates() if (chip.name, chip.address) in wanted]


def _recognised_chips(runner: BusRunner, analysis: Analysis) -> list[Chip]:
    """Two runs of one bus list their chips in the same order."""
    return [
        fresh_chip
        for fresh_run, finished_run in zip(runner.runs, analysis.runs, strict=True)
        for fresh_chip, finished_chip in zip(fresh_run.candidates(), finished_run.candidates(), strict=True)
        if finished_chip.present
    ]
