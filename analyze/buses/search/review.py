"""The last decisions of the search, which need the findings of the lines in question.

A twin is a copy if it gave no finding that its bus lacks. A candidate that is left out may hide an error if
it gave one.
"""

from collections.abc import Sequence
from dataclasses import replace

from ...models import rules
from ..run import Run
from .readings import CHECKED, Reading, Standing
from .result import SearchResult


def checked_runs(
    found: SearchResult, runs: Sequence[Run], names: Sequence[str]
) -> tuple[SearchResult, list[Run]]:
    """The reviewed result, and the runs of its buses. The findings of a doubtful bus now rest on that doubt.

    `names` are those of the capture's channels.
    """
    for run in runs:
        run.recorder.bus_doubt = None
    found = reviewed(found, runs)
    for reading in found.with_standing(Standing.DOUBTFUL_BUS):
        for run in runs:
            if run.wiring == reading.wiring:
                run.recorder.bus_doubt = reading.guess(names)
    return found, [run for wiring in found.wirings for run in runs if run.wiring == wiring]


def reviewed(found: SearchResult, runs: Sequence[Run]) -> SearchResult:
    """No doubt may have weakened the findings of `runs` yet."""
    readings: list[Reading] = []
    # For each bus, the kinds of finding that it or one of its checked twins gave.
    reported: dict[int, set[tuple[object, ...]]] = {}
    for reading in found.readings:
        run = next((run for run in runs if run.wiring == reading.wiring), None)
        if reading.standing is Standing.CANDIDATE:
            reading = replace(reading, may_hide=_first_error(run) if run else "an error on those lines")
        elif reading.standing in CHECKED and run:
            known = reported.setdefault(id(reading.repeats or reading.wiring), set())
            kinds = _kinds_of_finding(run)
            if reading.repeats and kinds <= known:
                evidence = "the traffic is the same, and checking it gave no other finding"
                reading = replace(reading, standing=Standing.COPY, evidence=evidence)
            known |= kinds
        readings.append(reading)
    return replace(found, readings=readings)


def _first_error(run: Run) -> str | None:
    return next((each.rule.id for each in run.recorder.findings() if each.severity == rules.ERROR), None)


def _kinds_of_finding(run: Run) -> set[tuple[object, ...]]:
    """A delay changes the times and the measured values of findings, and where the capture cuts a message."""
    return {
        (each.rule, each.severity, each.address, each.chip and each.chip.name)
        for each in run.recorder.findings()
        if each.rule is not rules.TRUNCATED
    }
