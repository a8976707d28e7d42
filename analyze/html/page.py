"""Puts the HTML report together, and leaves out the least important parts to keep it under 5 MB."""

from dataclasses import dataclass, field
from importlib.metadata import version
from itertools import accumulate
from typing import Any

import jinja2

from ..batch.running import Batch, Job
from ..buses.analysis import Analysis, analyse
from ..buses.blocks import Progress
from ..buses.files import open_with_progress
from ..buses.wiring import LOG
from ..errors import LedlintError
from ..models import units
from ..output import scope, text
from ..output.style import printable, time_text
from ..results.catalogue import RULES, SEVERITIES
from ..results.records import PASS, Checked, Finding
from .drawing_traces import TRACE_HEIGHT, TraceDrawing
from .drawings import LINE_HEIGHT, WIDTH, LogicDrawing, fill_drawings
from .replay import ReplayRecorder, replay_data

# These limits hold for the whole page, and together keep it under 5 MB.
_MOST_CAPTURES = 1000
_MOST_DEVICES = 100
_MOST_FINDINGS = 600
_MOST_GUESSES = 200
_DRAWING_BYTES = 700_000
_TEXT_BYTES = 700_000
_TIMELINE_POINTS = 3000
_CHANNEL_AND_ADDRESS_ROWS = 1500


@dataclass
class Entry:
    """One capture on the page."""

    number: int
    job: Job
    checked: Checked
    findings: list[Finding] = field(default_factory=list)
    drawings: dict[int, LogicDrawing | TraceDrawing] = field(default_factory=dict)  # by id() of the finding
    details: dict[str, Any] | None = None  # the data for the page's scripts


def render_page(batch: Batch, progress: Progress) -> str:
    """Returns the page. Failed captures and severe findings come first, and it says what it leaves out."""
    entries = [
        Entry(number, *pair) for number, pair in enumerate(zip(batch.jobs, batch.captures, strict=True))
    ]
    entries.sort(key=lambda entry: (entry.checked.status == PASS, not entry.checked.findings))
    omissions = []
    if len(entries) > _MOST_CAPTURES:
        omissions.append(f"Only the first {_MOST_CAPTURES} captures are listed.")
    entries = entries[:_MOST_CAPTURES]
    findings = [(entry, finding) for entry in entries for finding in entry.checked.findings]
    findings.sort(key=lambda pair: (pair[1].expected, SEVERITIES.index(pair[1].severity)))
    if len(findings) > _MOST_FINDINGS:
        omissions.append(f"Only the {_MOST_FINDINGS} gravest of {len(findings)} findings are listed.")
    findings = findings[:_MOST_FINDINGS]
    for entry, finding in findings:
        entry.findings.append(finding)
    guesses = [(entry, guess) for entry in entries for guess in entry.checked.guesses]
    guesses.sort(key=lambda pair: pair[1].sure)
    if len(guesses) > _MOST_GUESSES:
        omissions.append(
            f"Only {_MOST_GUESSES} of {len(guesses)} guesses are listed, the doubtful ones first."
        )

    readable = [entry for entry in entries if not entry.checked.error]
    sizes = accumulate(max(len(entry.checked.devices), 1) for entry in readable)
    detailed = readable[: max(sum(size <= _MOST_DEVICES for size in sizes), 1)]
    if len(detailed) < len(readable):
        omissions.append(
            f"Only the first {len(detailed)} captures have drawings, timing, replay and transactions."
        )
    chips = sum(len(entry.checked.devices) for entry in detailed)
    buses = sum(len(entry.checked.buses) for entry in detailed)
    for done, entry in enumerate(detailed):

        def advance(share: float, done: int = done) -> None:
            progress((done + share) / len(detailed))

        try:
            _add_details(entry, max(_TIMELINE_POINTS // max(chips, 1), 3), _TEXT_BYTES // buses, advance)
        except LedlintError as error:
            omissions.append(f"{entry.checked.path} could not be read again: {error}.")
    omissions += _drop_drawings(findings)
    return _template().render(
        batch=batch,
        entries=entries,
        findings=findings,
        guesses=guesses[:_MOST_GUESSES],
        omissions=[*batch.warnings, *omissions],
        most_rows=_CHANNEL_AND_ADDRESS_ROWS // max(len(detailed), 1),
        data={entry.number: entry.details for entry in entries if entry.details},
    )


def _add_details(entry: Entry, most_points: int, text_budget: int, progress: Progress) -> None:
    """Reads the capture again, to add its drawings, timing, replay and transactions to the entry."""
    checked, settings = entry.checked, entry.job.settings
    chips = {(device.chip, device.address) for device in checked.devices}
    capture, analysis_progress = open_with_progress(checked.path, settings, progress)
    analysis = analyse(
        capture, settings, analysis_progress, lambda: ReplayRecorder(chips, most_points, text_budget)
    )
    replays = [run.recorder for run in analysis.runs if isinstance(run.recorder, ReplayRecorder)]
    _draw(entry, analysis)
    entry.details = {
        "rate": checked.samplerate_hz,
        "origin": capture.origin_s,
        "end": analysis.end,
        "faults": [
            [each.start_sample, each.severity, each.rule]
            for each in entry.findings
            if id(each) in entry.drawings
        ],
        "timing": [
            [
                text.timing_title(checked, row),
                row.rule,
                row.min_s,
                row.max_s,
                row.limit_min_s,
                row.limit_max_s,
                row.verdict,
            ]
            for row in checked.timing
        ],
        "devices": list(replay_data(analysis)),
        "transactions": sum(replay.transactions for replay in replays),
        "listed": sum(replay.listed for replay in replays),
        "rows": sorted((row for replay in replays for row in replay.rows), key=lambda row: row.sample),
    }


def _draw(entry: Entry, analysis: Analysis) -> None:
    """Adds a drawing for each of the entry's findings that has a waveform."""
    events = {
        (bus, event.rule.id, event.start): event
        for bus, run in enumerate(analysis.runs)
        for event in run.recorder.findings()
        if event.end > event.start and LOG not in run.wiring.lines
    }
    for finding in entry.findings:
        if finding.bus is not None and (
            event := events.get((finding.bus, finding.rule, finding.start_sample or 0))
        ):
            if event.drawing:
                entry.drawings[id(finding)] = TraceDrawing(analysis, event)
            else:
                entry.drawings[id(finding)] = LogicDrawing(analysis, finding.bus, event)
    fill_drawings(
        analysis, [drawing for drawing in entry.drawings.values() if isinstance(drawing, LogicDrawing)]
    )


def _drop_drawings(findings: list[tuple[Entry, Finding]]) -> list[str]:
    """Removes the drawings that exceed _DRAWING_BYTES, and returns a notice if there were any."""
    size = dropped = 0
    for entry, finding in findings:
        if drawing := entry.drawings.get(id(finding)):
            size += 1000 + drawing.size()
            if size > _DRAWING_BYTES:
                del entry.drawings[id(finding)]
                dropped += 1
    return [f"The last {dropped} findings have no drawing."] if dropped else []


def _template() -> jinja2.Template:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader(__package__, "."),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters["printable"] = printable
    environment.globals |= {
        "id": id,
        "time_text": time_text,
        "text": text,
        "scope": scope,
        "units": units,
        "RULES": RULES,
    }
    environment.globals |= {
        "WIDTH": WIDTH,
        "LINE_HEIGHT": LINE_HEIGHT,
        "TRACE_HEIGHT": TRACE_HEIGHT,
        "version": version("ledlint"),
    }
    return environment.get_template("page.html")
