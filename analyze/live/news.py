"""Compares a stream's findings with those that were printed, and words the difference.

A fault is printed in full once. After that it gets one short line at a time, ever more rarely while it keeps
changing. If it is lowered or turns out to be none, that is said at once.
"""

import re
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

from ..buses.analysis import Analysis
from ..buses.run import Run
from ..models import chip_label, findings, rules
from ..output.style import paint, printable, time_text
from ..output.text import render_capture
from ..policy.verdict import IGNORE, Policy
from ..readers import Log
from ..results.records import Checked, Finding
from ..settings import BUS_LINES

# Collecting the findings costs time, and nobody reads faster.
_LOOK_EVERY_S = 0.1
# The pause between two lines on one fault doubles from the first of these to the second.
_SHORTEST_PAUSE_S, _LONGEST_PAUSE_S = 1.0, 60.0
# A fault that returns after this long is told at once: someone may just have touched the cable.
_QUIET_S = 5.0
_BUS_TITLES = {"i2c": "I2C", "sempulse": "SemPulse"}


class _Key(NamedTuple):
    """What tells one fault from another, also in a second run of its bus."""

    bus: str
    chip: str | None
    rule: str
    subject: object
    severity: str


class _Fault(NamedTuple):
    """A fault as it stands. `record` has the severity that the user gives it."""

    record: Finding
    fact: str  # the first sentence of its message, without the bus
    consequence: str


@dataclass
class _Printed:
    """What was last printed of a fault, and what was last seen of it. The times are the wall clock's."""

    told: _Fault
    told_at: float
    seen: _Fault
    changed_at: float
    pause_s: float = _SHORTEST_PAUSE_S


class News:
    """Gives the lines to print for each step of a stream."""

    def __init__(self, policy: Policy, colour: bool, clock: Callable[[], float] = time.monotonic) -> None:
        self._policy = policy
        self._colour = colour
        self._clock = clock
        self._next_look = clock()
        self._printed: dict[_Key, _Printed] = {}
        self._buses: list[str] = []
        self._has_spoken = False

    def latest(self, so_far: Analysis) -> list[str]:
        now = self._clock()
        if now < self._next_look:
            return []
        self._next_look = now + _LOOK_EVERY_S
        faults = self._faults(so_far, with_open=True)
        lines = [*self._bus_lines(so_far), *self._corrections(so_far, faults)]
        for key, fault in sorted(faults.items(), key=lambda item: item[1].record.start_sample or 0):
            if key in self._printed:
                lines += self._follow_up(so_far, self._printed[key], fault, now)
            else:
                self._printed[key] = _Printed(fault, now, fault, now)
                lines += list(render_capture(Checked("", findings=[fault.record]), self._colour, False))[:-1]
        self._has_spoken |= bool(lines)
        return lines

    def closing(self, whole: Analysis) -> list[str]:
        """The last corrections. What is new at the end is left to the summary, which follows."""
        lines = list(self._corrections(whole, self._faults(whole, with_open=False)))
        return [*lines, "", "The stream has ended. In all:"] if self._has_spoken else []

    def _faults(self, analysis: Analysis, with_open: bool) -> dict[_Key, _Fault]:
        faults = {}
        for run in analysis.runs:
            tally, bus = findings.Tally(), _bus_title(analysis, run)
            for each in [*run.recorder.findings(), *(run.open_findings() if with_open else ())]:
                tally.add(each.assuming(run.recorder.bus_doubt))
            on_bus = f"[{bus}] " if len(_busy_runs(analysis)) > 1 else ""
            # Where the stream is cut is no news, and another bus may yet explain it.
            for each in (total for total in tally.totals() if total.rule is not rules.TRUNCATED):
                record = self._record(analysis, each, on_bus)
                chip = chip_label(each.chip.name, each.address, each.chip.port) if each.chip else None
                if record.severity != IGNORE:
                    key = _Key(bus, chip, record.rule, each.subject, record.severity)
                    faults[key] = _Fault(record, _first_sentence(each.message()), each.consequence)
        return faults

    def _record(self, analysis: Analysis, finding: findings.Finding, on_bus: str) -> Finding:
        record = Finding(
            finding.rule.id,
            finding.severity,
            address=finding.address,
            time_s=analysis.seconds(finding.start),
            start_sample=finding.start,
            count=finding.count,
            message=on_bus + finding.message(),
        )
        record.expected = any(each.covers(record) for each in self._policy.expect)
        return self._policy.with_override(record)

    def _bus_lines(self, analysis: Analysis) -> list[str]:
        """Says what is being checked, so that silence is not taken for a pass."""
        known, self._buses = self._buses, []
        for run in _busy_runs(analysis):
            chips = ", ".join(chip.label() for chip in run.chips()) or "no supported chip so far"
            self._buses.append(printable(f"Checking {_bus_title(analysis, run)}: {chips}"))
        return [line for line in self._buses if line not in known]

    def _corrections(self, analysis: Analysis, faults: dict[_Key, _Fault]) -> Iterator[str]:
        for key in [key for key in self._printed if key not in faults]:
            printed = self._printed.pop(key)
            old = printed.told.record
            subject = f"the {old.severity} at {time_text(old.time_s, old.start_sample)}"
            regraded = (each for each in faults if each._replace(severity=key.severity) == key)
            if new_key := next(regraded, None):
                printed.told = printed.seen = faults[new_key]
                self._printed.setdefault(new_key, printed)
                new = printed.told.record
                grade = paint(new.severity, new.severity, self._colour)
                text = printable(f"{subject} is now rated as {new.severity}. {new.message}")
                yield self._line(analysis, f"now {grade}", key.rule, text)
            else:
                text = printable(f"{subject} does not stand: {_why_withdrawn(analysis, key)}.")
                yield self._line(analysis, paint("withdrawn", "pass", self._colour), key.rule, text)

    def _follow_up(self, analysis: Analysis, printed: _Printed, fault: _Fault, now: float) -> Iterator[str]:
        was_quiet = now - printed.changed_at >= _QUIET_S
        if fault != printed.seen:
            printed.seen, printed.changed_at = fault, now
        if fault == printed.told or not (was_quiet or now - printed.told_at >= printed.pause_s):
            return
        told, record = printed.told, fault.record
        printed.told, printed.told_at = fault, now
        printed.pause_s = _SHORTEST_PAUSE_S if was_quiet else min(2 * printed.pause_s, _LONGEST_PAUSE_S)
        fact = printable(_first_sentence(record.message))
        has_new_consequence = fault.consequence not in ("", told.consequence)
        if has_new_consequence:
            yield self._line(analysis, "update", record.rule, printable(fault.consequence))
        if record.count != told.record.count:
            yield self._line(analysis, "again", record.rule, f"{record.count} times so far: {fact}")
        elif not has_new_consequence and fault.fact != told.fact:
            yield self._line(analysis, "update", record.rule, fact)

    def _line(self, analysis: Analysis, word: str, rule: str, text: str) -> str:
        return f"  {time_text(analysis.seconds(analysis.end), analysis.end):>11}  {word}  {rule}  {text}"


def _first_sentence(message: str) -> str:
    return re.split(r"(?<=\.) (?=[A-Z(])", message)[0]


def _busy_runs(analysis: Analysis) -> list[Run]:
    return [run for run in analysis.runs if run.has_traffic()]


def _bus_title(analysis: Analysis, run: Run) -> str:
    names, title = analysis.channel_names(run.wiring), _BUS_TITLES[run.wiring.bus]
    if isinstance(analysis.capture, Log):
        return title
    return f"{title} on " + ", ".join(f"{line.upper()}={names[line]}" for line in BUS_LINES[run.wiring.bus])


def _why_withdrawn(analysis: Analysis, key: _Key) -> str:
    run = next((run for run in analysis.runs if _bus_title(analysis, run) == key.bus), None)
    if run is None:
        return f"{key.bus} is no longer taken for a bus of its own"
    if key.chip and all(chip.label() != key.chip for chip in run.chips()):
        return f"the traffic no longer looks like that of the {key.chip}"
    return "later traffic explains it in another way"
