"""What the report shows of a capture beyond its findings: the outputs in time, and the transactions."""

import base64
from collections.abc import Iterator
from dataclasses import dataclass, field
from operator import eq
from typing import Any

from ..buses.analysis import Analysis
from ..buses.recorder import Recorder
from ..models import Is31fl3733, chip, events, i2c_message, trains
from ..output.traffic import event_lines

_BREATH_POINTS = 600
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

    def learn(self, model: chip.Chip) -> None:
        self.shadow = {}
        for page, register, value in model.registers():
            self._page(page)[register] = value

    def write(self, access: events.Access, register: int) -> None:
        beyond = register + len(access.data)
        self.writes += len(access.data)
        if access.ignored:
            self.idle_writes += len(access.data)
        elif access.page is not None or not isinstance(access.chip, Is31fl3733):
            page = self._page(access.page)
            self.idle_writes += sum(map(eq, page[register:beyond], access.data))
            page[register:beyond] = access.data
        # A frame is one pass up through the PWM registers.
        if isinstance(access.chip, Is31fl3733) and access.page == access.chip.FRAME_PAGE:
            if register < self.frame_position:
                self.frames, self.last_frame = self.frames + 1, access.span(0)[0]
                self.first_frame = self.first_frame or self.last_frame
            self.frame_position = beyond

    def _page(self, page: int | None) -> list[int]:
        if page not in self.shadow:
            self.shadow[page] = [_UNKNOWN] * 256
        return self.shadow[page]


class Replay(Recorder):
    """`addresses` are those of the chips that the check recognised; None stands for SemPulse."""

    def __init__(self, addresses: set[int | None], most_points: int, text_budget: int) -> None:
        super().__init__()
        self.usage: dict[chip.Chip, Usage] = {}
        self.rows: list[tuple[int, str, str, str, bool]] = []
        self.transactions = 0
        self.listed = 0
        self.busy_samples = 0
        self._addresses = addresses
        self._most_points = most_points
        self._text_budget = text_budget

    def message(self, message: i2c_message.Message) -> None:
        self.busy_samples += message.end - message.start
        if message.address is not None and message.address not in self._addresses:
            self._list(message.start, "I2C", message, b"", False)

    def write(self, write: trains.Write) -> None:
        self.busy_samples += write.end - write.start

    def access(self, access: events.Access) -> None:
        model, register = access.chip, access.register
        if model.address not in self._addresses:
            return
        self._list(access.span(0)[0], model.label(), access, access.data, bool(access.ignored))
        if access.op == "write" and register is not None and not model.is_plumbing(register):
            self.usage_of(model).write(access, register)

    def reset(self, chip: chip.Chip, sample: int) -> None:
        self.usage_of(chip).learn(chip)

    def outputs(self, chip: chip.Chip, span: tuple[int, int]) -> None:
        if chip.address in self._addresses:
            self.usage_of(chip).timeline.add(span[1], _state(chip, span[1]))

    def usage_of(self, model: chip.Chip) -> Usage:
        if model not in self.usage:
            # By now the model may have moved on, so a fresh one gives the state at the start.
            fresh = type(model)(model.name, model.address, model.board, model.timebase, events.Sink())
            usage = self.usage[model] = Usage(Timeline(self._most_points))
            usage.learn(fresh)
            usage.timeline.add(0, _state(fresh, 0))
        return self.usage[model]

    def _list(
        self, sample: int, who: str, event: events.Access | i2c_message.Message, data: bytes, ignored: bool
    ) -> None:
        self.transactions += 1
        if self._text_budget > 0:
            self.listed += 1
            lines = event_lines(event)
            for line in lines:
                detail = data.hex(" ").upper() if len(lines) < len(data) else ""
                self.rows.append((sample, who, line[:2000], detail[:2000], ignored))
                self._text_budget -= len(who) + len(line[:2000]) + len(detail[:2000]) + _ROW_OVERHEAD


def _state(model: chip.Chip, sample: int) -> object:
    if isinstance(model, Is31fl3733):
        return model.frame()
    return [output.get("current_ma", output.get("voltage_v")) for output in model.outputs(sample)]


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
                "busLoad": run.recorder.busy_samples / analysis.end,
                "frameRate": (usage.frames - 1) / analysis.clock.seconds(duration)
                if duration and analysis.clock
                else None,
                "changes": timeline.changes,
                "stretch": timeline.stretch,
                "times": [sample for sample, _ in timeline.points],
                **(
                    _matrix(model, timeline, analysis.end)
                    if isinstance(model, Is31fl3733)
                    else _series(model, timeline)
                ),
            }


def _series(model: chip.Chip, timeline: Timeline) -> dict[str, Any]:
    series = []
    for index, output in enumerate(model.outputs(0)):
        values = [None if state[index] is None else round(state[index], 3) for _, state in timeline.points]
        series.append(
            {"name": output["name"], "unit": "V" if "voltage_v" in output else "mA", "values": values}
        )
    return {"series": series}


def _matrix(model: Is31fl3733, timeline: Timeline, end: int) -> dict[str, Any]:
    kinds: dict[bytes, int] = {}
    frames = [
        [
            base64.b64encode(frame.pwm).decode(),
            kinds.setdefault(frame.kinds, len(kinds)),
            round(frame.step_ma, 9),
        ]
        for _, frame in timeline.points
    ]
    breath = []
    if any(0 < kind < 0xFF for each in kinds for kind in each):
        points = list(timeline.points)
        count = min(_BREATH_POINTS, 4 * timeline.most)
        for sample in (end * step // count for step in range(count, -1, -1)):
            while points[-1][0] > sample:
                points.pop()
            levels = (course.at(sample)["level"] for course in points[-1][1].courses)
            breath.append([None if level is None else round(level, 2) for level in levels])
    return {
        "leds": sorted(model.part.leds.items()),
        "frames": frames,
        "kinds": [base64.b64encode(each).decode() for each in kinds],
        "breath": breath[::-1],
    }
