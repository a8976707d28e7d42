"""What the report shows of a capture beyond its findings: the outputs in time, and the transactions."""

import base64
from collections.abc import Iterator
from dataclasses import dataclass, field
from operator import eq
from typing import Any

from ..buses.analysis import Analysis
from ..buses.recorder import Recorder
from ..models import Chip, ChipAccess, MatrixChip, Sink, i2c_message, make_chip, picture, trains
from ..output.traffic import event_lines
from ..readers import Log

_COURSE_POINTS = 600
_FINISHED_DARK, _FINISHED_ON = -1, -2
_ROW_OVERHEAD = 30
_UNKNOWN = -1


class Timeline:
    """Every change while they are few; after that, the last one in each stretch of time."""

    def __init__(self, most: int) -> None:
        self.points: list[tuple[int, Any]] = []
        self.changes = 0
        self.stretch = 1
        self.most = most

    def add(self, sample: int, state: object) -> None:
        if self.points and self.points[-1][1] == state:
            return
        self.changes += 1
        if len(self.points) > 1 and self.points[-1][0] // self.stretch == sample // self.stretch:
            self.points.pop()
        self.points.append((sample, state))
        while len(self.points) > self.most:
            self.stretch *= 2
            self.points[1:] = {point[0] // self.stretch: point for point in self.points[1:]}.values()


@dataclass
class Usage:
    """How a chip's registers are written."""

    timeline: Timeline
    shadow: dict[int | None, list[int]] = field(default_factory=dict)
    writes: int = 0
    idle_writes: int = 0
    frames: int = 0
    first_frame: int = 0
    last_frame: int = 0
    frame_position: int = 2**31

    def learn(self, model: Chip) -> None:
        self.shadow = {}
        for page, register, value in model.device.registers():
            self._page(page)[register] = value

    def write(self, access: ChipAccess, register: int) -> None:
        model, beyond = access.chip, register + len(access.data)
        self.writes += len(access.data)
        if access.ignored:
            self.idle_writes += len(access.data)
        elif access.page is not None or not isinstance(model, MatrixChip):
            page = self._page(access.page)
            self.idle_writes += sum(map(eq, page[register:beyond], access.data))
            page[register:beyond] = access.data
        # A frame is one pass up through the PWM registers.
        position = model.pwm_index(access.page, register) if isinstance(model, MatrixChip) else None
        if position is not None:
            if position < self.frame_position:
                self.frames, self.last_frame = self.frames + 1, access.span(0)[0]
                self.first_frame = self.first_frame or self.last_frame
            self.frame_position = position + len(access.data)

    def _page(self, page: int | None) -> list[int]:
        if page not in self.shadow:
            self.shadow[page] = [_UNKNOWN] * 256
        return self.shadow[page]


class Replay(Recorder):
    """`chips` are the names and addresses of those that the check recognised."""

    def __init__(self, chips: set[tuple[str, int | None]], most_points: int, text_budget: int) -> None:
        super().__init__()
        self.usage: dict[Chip, Usage] = {}
        self.rows: list[tuple[int, str, str, str, bool]] = []
        self.transactions = 0
        self.listed = 0
        self.busy_samples = 0
        self._chips = chips
        self._addresses = {address for _, address in chips}
        self._most_points = most_points
        self._text_budget = text_budget

    def message(self, message: i2c_message.Message) -> None:
        self.busy_samples += message.end - message.start
        if message.address is not None and message.address not in self._addresses:
            self._list(message.start, "I2C", message, b"", False)

    def write(self, write: trains.Write) -> None:
        self.busy_samples += write.end - write.start

    def access(self, access: ChipAccess) -> None:
        model, register = access.chip, access.register
        if (model.name, model.address) not in self._chips:
            return
        self._list(access.span(0)[0], model.label(), access, access.data, bool(access.ignored))
        if access.op == "write" and register is not None and not model.device.selects_page(register):
            self.usage_of(model).write(access, register)

    def reset(self, chip: Chip, sample: int) -> None:
        self.usage_of(chip).learn(chip)

    def outputs(self, chip: Chip, span: tuple[int, int]) -> None:
        if (chip.name, chip.address) in self._chips:
            self.usage_of(chip).timeline.add(span[1], _state(chip, span[1]))

    def usage_of(self, model: Chip) -> Usage:
        if model not in self.usage:
            # By now the model may have moved on, so a fresh one gives the state at the start.
            fresh = make_chip(model.model, model.name, model.address, model.board, model.timebase, Sink())
            usage = self.usage[model] = Usage(Timeline(self._most_points))
            usage.learn(fresh)
            usage.timeline.add(0, _state(fresh, 0))
        return self.usage[model]

    def _list(
        self, sample: int, who: str, event: ChipAccess | i2c_message.Message, data: bytes, ignored: bool
    ) -> None:
        self.transactions += 1
        if self._text_budget > 0:
            self.listed += 1
            lines = event_lines(event)
            for line in lines:
                detail = data.hex(" ").upper() if len(lines) < len(data) else ""
                self.rows.append((sample, who, line[:2000], detail[:2000], ignored))
                self._text_budget -= len(who) + len(line[:2000]) + len(detail[:2000]) + _ROW_OVERHEAD


def _state(model: Chip, sample: int) -> object:
    if isinstance(model, MatrixChip):
        return model.frame(sample)
    return [output.get("current_ma", output.get("voltage_v")) for output in model.view.outputs(sample)]


def devices(analysis: Analysis) -> Iterator[dict[str, Any]]:
    """Times are in samples."""
    for run in analysis.runs:
        assert isinstance(run.recorder, Replay)
        for model in run.chips():
            usage = run.recorder.usage_of(model)
            timeline, duration = usage.timeline, usage.last_frame - usage.first_frame
            yield {
                "label": model.label(),
                "writes": usage.writes,
                "idleWrites": usage.idle_writes,
                "busLoad": None
                if isinstance(analysis.capture, Log)
                else run.recorder.busy_samples / analysis.end,
                "frameRate": (usage.frames - 1) / analysis.clock.seconds(duration)
                if duration and analysis.clock
                else None,
                "changes": timeline.changes,
                "stretch": timeline.stretch,
                "times": [sample for sample, _ in timeline.points],
                **(
                    _matrix(model, timeline, analysis.end)
                    if isinstance(model, MatrixChip)
                    else _series(model, timeline)
                ),
            }


def _series(model: Chip, timeline: Timeline) -> dict[str, Any]:
    series = []
    for index, output in enumerate(model.view.outputs(0)):
        values = [None if state[index] is None else round(state[index], 3) for _, state in timeline.points]
        series.append(
            {"name": output["name"], "unit": "V" if "voltage_v" in output else "mA", "values": values}
        )
    return {"series": series}


def _matrix(model: MatrixChip, timeline: Timeline, end: int) -> dict[str, Any]:
    """A frame's kinds and gains seldom change, so each such plane is sent once."""
    planes: dict[bytes, int] = {}
    frames = [
        [
            base64.b64encode(frame.pwm).decode(),
            planes.setdefault(frame.kinds, len(planes)),
            round(frame.step_ma, 9),
            planes.setdefault(frame.gains, len(planes)) if frame.gains else None,
        ]
        for _, frame in timeline.points
    ]
    courses = max((frame.courses for _, frame in timeline.points), key=len)
    return {
        "rows": model.GRID.rows,
        "columns": model.GRID.columns,
        "leds": model.GRID.leds(),
        "frames": frames,
        "planes": [base64.b64encode(each).decode() for each in planes],
        "courses": [[course.mark, course.title] for course in courses],
        "levels": _levels(timeline, end),
    }


def _levels(timeline: Timeline, end: int) -> list[list[float | None]]:
    """Of the LEDs that change by themselves, at even steps in time; negative once they have finished."""
    points = list(timeline.points)
    kinds = {kind for plane in {frame.kinds for _, frame in points} for kind in plane}
    if kinds <= {0, picture.UNKNOWN_KIND}:
        return []
    levels = []
    count = min(_COURSE_POINTS, 4 * timeline.most)
    for sample in (end * step // count for step in range(count, -1, -1)):
        while points[-1][0] > sample:
            points.pop()
        levels.append([_level(course.at(sample)) for course in points[-1][1].courses])
    return levels[::-1]


def _level(state: dict[str, Any]) -> float | None:
    if state["phase"] == picture.FINISHED:
        return _FINISHED_ON if state["level"] else _FINISHED_DARK
    return None if state["level"] is None else round(float(state["level"]), 2)
