"""Reads a capture again, for its drawings, timing, replay and transactions."""

from dataclasses import dataclass, field
from typing import Any

from ..batch.running import Job
from ..buses.analysis import Analysis, analyse
from ..buses.blocks import Progress
from ..buses.files import open_with_progress
from ..buses.wiring import LOG
from ..figures.measure import measure
from ..output import scope, text
from ..results.records import Checked, Finding
from .drawing_traces import TraceDrawing
from .drawings import LogicDrawing, fill_drawings
from .recorder import ReplayRecorder
from .replay import board_data, figures_data, replay_data
from .tables import Table, size_of
from .transactions import RowWriter

# The replay may take this share of a capture's room. The transactions get what it leaves.
_REPLAY_SHARE = 0.55


@dataclass
class Card:
    """One finding on the page."""

    number: int
    entry: "Entry"
    finding: Finding
    drawing: LogicDrawing | TraceDrawing | None = None


@dataclass
class Entry:
    """One capture on the page. `details` is the data for the page's scripts."""

    number: int
    job: Job
    checked: Checked
    cards: list[Card] = field(default_factory=list)
    details: dict[str, Any] | None = None

    def faults(self, bus: int | None = None, address: int | None = None) -> list[tuple[int, int]]:
        """The sample and the number of each finding that has a place.

        With a bus or an address, of its own.
        """
        return [
            (card.finding.start_sample, card.number)
            for card in self.cards
            if card.finding.start_sample is not None
            and (bus is None or card.finding.bus in (None, bus))
            and (address is None or card.finding.address in (None, address))
        ]


def add_details(entry: Entry, room: int, shared: Table, progress: Progress) -> None:
    """Gives the entry its details, which with what they add to `shared` take about `room` bytes at most."""
    checked, settings, shared_before = entry.checked, entry.job.settings, shared.size
    chips = {(device.chip, device.address) for device in checked.devices}
    samples = [sample for sample, _ in entry.faults()]
    capture, analysis_progress = open_with_progress(checked.path, settings, progress)
    analysis = analyse(capture, settings, analysis_progress, lambda: ReplayRecorder(chips, samples, room))
    _draw(entry, analysis)
    join = analysis.board_join
    details = {
        "rate": checked.samplerate_hz,
        "origin": capture.origin_s,
        "end": analysis.end,
        "faults": {number: sample for sample, number in entry.faults()},
        "timing": [
            [
                shared.index([text.timing_title(checked, row), row.rule, row.limit_min_s, row.limit_max_s]),
                shared.index([row.min_s, row.max_s, row.verdict]),
            ]
            for row in checked.timing
        ],
        "board": shared.index(board_data(analysis, join)) if join else None,
        "devices": _devices(entry, analysis, int(room * _REPLAY_SHARE), shared),
    }
    room -= size_of(details) + shared.size - shared_before
    entry.details = details | _transactions(entry, analysis, room, shared)


def _recorder(analysis: Analysis, bus: int) -> ReplayRecorder:
    recorder = analysis.runs[bus].recorder
    assert isinstance(recorder, ReplayRecorder)
    return recorder


def _on_bus(checked: Checked, bus: int) -> str:
    """What follows a chip's name, to tell it from one at the same address on another bus."""
    name = scope.bus_name(checked, bus)
    return name and f" on {name}"


def _devices(entry: Entry, analysis: Analysis, room: int, shared: Table) -> list[dict[str, Any]]:
    figures, chips = measure(analysis), analysis.chips()
    return [
        {
            "label": chip.label() + _on_bus(entry.checked, device.bus),
            "faults": [number for _, number in entry.faults(device.bus, chip.address)],
            "figures": figures_data(device, figures.buses[device.bus]),
            **replay_data(
                chip,
                _recorder(analysis, device.bus).timelines[chip],
                analysis.end,
                room // len(chips),
                shared,
            ),
        }
        for chip, device in zip(chips, figures.devices, strict=True)
    ]


def _transactions(entry: Entry, analysis: Analysis, room: int, shared: Table) -> dict[str, Any]:
    rows, is_whole = [], True
    logs = {bus: _recorder(analysis, bus).transactions for bus in range(len(analysis.runs))}
    # A quiet bus goes first, and leaves the room that it does not need to the busier ones.
    for done, bus in enumerate(sorted(logs, key=lambda bus: logs[bus].count)):
        shared_before = shared.size
        writer = RowWriter(_on_bus(entry.checked, bus), entry.faults(bus), analysis.board_join, shared)
        own_rows, has_all = writer.rows(logs[bus], analysis.runs[bus].chips(), room // (len(logs) - done))
        rows += own_rows
        is_whole = is_whole and has_all
        room -= size_of(own_rows) + shared.size - shared_before
    return {"rows": sorted(rows, key=lambda row: row[0]), "hasAllRows": is_whole}


def _draw(entry: Entry, analysis: Analysis) -> None:
    """Adds a drawing to each of the entry's findings that has a waveform."""
    events = {
        (bus, event.rule.id, event.start): event
        for bus, run in enumerate(analysis.runs)
        for event in run.recorder.findings()
        if event.end > event.start and LOG not in run.wiring.lines
    }
    for card in entry.cards:
        bus = card.finding.bus
        if bus is not None and (
            event := events.get((bus, card.finding.rule, card.finding.start_sample or 0))
        ):
            labels = _recorder(analysis, bus).labels.around(event.start)
            if event.drawing:
                card.drawing = TraceDrawing(analysis, event, labels)
            else:
                card.drawing = LogicDrawing(analysis, bus, event, labels)
    fill_drawings(analysis, [card.drawing for card in entry.cards if isinstance(card.drawing, LogicDrawing)])
