"""Finds the channels that were lit, though the board has no LED on them."""

from collections.abc import Iterator

from ...boards.lighting import Span
from ...buses.analysis import Analysis
from ...buses.run import Run
from ...models import findings, rules, units
from ...results.catalogue import NO_LED

_MOST_CHANNELS_NAMED = 6


def stray_channels(analysis: Analysis, run: Run) -> Iterator[findings.Finding]:
    """Yields a warning for each chip of the bus that lit such channels, and a note if it may have."""
    join = analysis.board_join
    for chip in run.chips():
        watcher = run.recorder.first_lights.get(chip)
        if not join or not watcher or join.indices[chip] is None:
            continue
        # A fade may have lit an output since the last write.
        watcher.look((analysis.end, analysis.end))
        lit = {name: span for name, span in watcher.lit.items() if not join.leds_on(chip, name)}
        perhaps = {
            name: span
            for name, span in watcher.perhaps_lit.items()
            if name not in lit and not join.leds_on(chip, name)
        }
        found = []
        if lit:
            found.append(_finding(lit, "the board has no LED on {}, which the firmware lit."))
        if perhaps:
            template = "the board has no LED on {}, which got a PWM value and may have been lit."
            found.append(_finding(perhaps, template).replace(severity=rules.NOTE))
        for finding in found:
            finding = finding.replace(chip=chip, address=chip.address)
            yield finding.assuming(join.doubt or chip.doubt or run.recorder.bus_doubt).as_recognised()


def _finding(places: dict[str, Span], template: str) -> findings.Finding:
    names = units.listed(list(places), _MOST_CHANNELS_NAMED)
    return findings.Finding(NO_LED, min(places.values()), template, names, count=len(places))
