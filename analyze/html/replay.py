"""Records what the report shows of a capture besides its findings: outputs over time, and transactions."""

import base64
from collections.abc import Iterator
from dataclasses import dataclass, field
from operator import eq
from typing import Any, NamedTuple

from ..buses.analysis import Analysis
from ..buses.recorder import Recorder
from ..models import Chip, ChipAccess, MatrixDevice, i2c_message, picture, trains
from ..output.traffic import event_lines
from ..readers import Log

_COURSE_POINTS = 600
_FINISHED_DARK, _FINISHED_ON = -1, -2
_ROW_OVERHEAD_BYTES = 30
_MOST_ROW_CHARACTERS = 2000
_UNKNOWN = -1


class Timeline:
    """The states of a chip's outputs over time, as at most `most_points` pairs of a sample and a state.

    It keeps every change while there is room. After that it keeps only the last change in each `stretch` of
    samples, and doubles the stretch whenever it is full again.
    """

    def __init__(self, most_points: int) -> None:
        self.points: list[tuple[int, Any]] = []
        self.changes = 0
        self.stretch = 1
        self.most_points = most_points

    def add(self, sample: int, state: object) -> None:
        if self.points and self.points[-1][1] == state:
            return
        self.changes += 1
        if len(self.points) > 1 and self.points[-1][0] // self.stretch == sample // self.stretch:
            self.points.pop()
        self.points.append((sample, state))
        while len(self.points) > self.most_points:
            self.stretch *= 2
            self.points[1:] = {point[0] // self.stretch: point for point in self.points[1:]}.values()


@dataclass
class WriteStats:
    """How one chip was written to: its writes, its frames, and the timeline of its outputs.

    A write is redundant if the chip ignored it, or if `shadow`, a copy of the registers by page, already had
    its value.
    """

    timeline: Timeline
    shadow: dict[int | None, list[int]] = field(default_factory=dict)
    writes: int = 0
    redundant_writes: int = 0
    frames: int = 0
    first_frame: int = 0  # the sample at which it starts
    last_frame: int = 0
    frame_position: int = 2**31  # the PWM index after the last write; at first, above any index

    def copy_registers(self, chip: Chip) -> None:
        self.shadow = {}
        for page, register, value in chip.device.registers():
            self._page(page)[register] = value

    def write(self, access: ChipAccess, register: int) -> None:
        chip, end = access.chip, register + len(access.data)
        self.writes += len(access.data)
        if access.ignored:
            self.redundant_writes += len(access.data)
        elif access.page is not None or not isinstance(chip.device, MatrixDevice):
            page = self._page(access.page)
            self.redundant_writes += sum(map(eq, page[register:end], access.data))
            page[register:end] = access.data
        # A frame is one pass up through the PWM registers, so a write to a lower one starts a new frame.
        device = chip.device
        position = device.map.pwm_index(access.page, register) if isinstance(device, MatrixDevice) else None
        if position is not None:
            if position < self.frame_position:
                self.frames, self.last_frame = self.frames + 1, access.span(0)[0]
                self.first_frame = self.first_frame or self.last_frame
            self.frame_position = position + len(access.data)

    def _page(self, page: int | None) -> list[int]:
        if page not in self.shadow:
            self.shadow[page] = [_UNKNOWN] * 256
        return self.shadow[page]


class TransactionRow(NamedTuple):
    """One line in the page's list of transactions. The page's script gets it as an array."""

    sample: int
    device: str
    text: str
    data_hex: str
    ignored: bool


class ReplayRecorder(Recorder):
    """A recorder that collects one bus's transactions, and the WriteStats of each chip.

    `chips` has the name and address of each chip that the check recognised. Transactions are listed until
    their text exceeds `text_budget` bytes, and after that only counted.
    """

    def __init__(self, chips: set[tuple[str, int | None]], most_points: int, text_budget: int) -> None:
        super().__init__()
        self.stats: dict[Chip, WriteStats] = {}
        self.rows: list[TransactionRow] = []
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
            self._add_transaction(message.start, "I2C", message, b"", False)

    def write(self, write: trains.Write) -> None:
        self.busy_samples += write.end - write.start

    def access(self, access: ChipAccess) -> None:
        chip, register = access.chip, access.register
        if (chip.name, chip.address) not in self._chips:
            return
        self._add_transaction(access.span(0)[0], chip.label(), access, access.data, bool(access.ignored))
        if access.op == "write" and register is not None and not chip.device.selects_page(register):
            self.stats_of(chip).write(access, register)

    def reset(self, chip: Chip, sample: int) -> None:
        self.stats_of(chip).copy_registers(chip)

    def outputs(self, chip: Chip, span: tuple[int, int]) -> None:
        if (chip.name, chip.address) in self._chips:
            self.stats_of(chip).timeline.add(span[1], _output_state(chip, span[1]))

    def stats_of(self, chip: Chip) -> WriteStats:
        if chip not in self.stats:
            # By now the model may have moved on, so a fresh one gives the state at the start.
            fresh = chip.at_start()
            stats = self.stats[chip] = WriteStats(Timeline(self._most_points))
            stats.copy_registers(fresh)
            stats.timeline.add(0, _output_state(fresh, 0))
        return self.stats[chip]

    def _add_transaction(
        self, sample: int, who: str, event: ChipAccess | i2c_message.Message, data: bytes, ignored: bool
    ) -> None:
        self.transactions += 1
        if self._text_budget > 0:
            self.listed += 1
            lines = event_lines(event)
            for line in lines:
                detail = data.hex(" ").upper() if len(lines) < len(data) else ""
                self.rows.append(
                    TransactionRow(
                        sample, who, line[:_MOST_ROW_CHARACTERS], detail[:_MOST_ROW_CHARACTERS], ignored
                    )
                )
                self._text_budget -= (
                    len(who)
                    + len(line[:_MOST_ROW_CHARACTERS])
                    + len(detail[:_MOST_ROW_CHARACTERS])
                    + _ROW_OVERHEAD_BYTES
                )


def _output_state(chip: Chip, sample: int) -> object:
    if isinstance(chip.device, MatrixDevice):
        return chip.device.display.frame(sample)
    return [output.get("current_ma", output.get("voltage_v")) for output in chip.view.outputs(sample)]


def replay_data(analysis: Analysis) -> Iterator[dict[str, Any]]:
    """Yields each chip's data for the page's scripts. Times are in samples."""
    for run in analysis.runs:
        assert isinstance(run.recorder, ReplayRecorder)
        for chip in run.chips():
            stats = run.recorder.stats_of(chip)
            timeline, duration = stats.timeline, stats.last_frame - stats.first_frame
            yield {
                "label": chip.label(),
                "writes": stats.writes,
                "idleWrites": stats.redundant_writes,
                "busLoad": None
                if isinstance(analysis.capture, Log)
                else run.recorder.busy_samples / analysis.end,
                "frameRate": (stats.frames - 1) / analysis.clock.seconds(duration)
                if duration and analysis.clock
                else None,
                "changes": timeline.changes,
                "stretch": timeline.stretch,
                "times": [sample for sample, _ in timeline.points],
                **(
                    _matrix(chip.device, timeline, analysis.end)
                    if isinstance(chip.device, MatrixDevice)
                    else _series(chip, timeline)
                ),
            }


def _series(chip: Chip, timeline: Timeline) -> dict[str, Any]:
    """Returns the replay of a chip that is not a matrix: a series of values for each output."""
    series = []
    for index, output in enumerate(chip.view.outputs(0)):
        values = [None if state[index] is None else round(state[index], 3) for _, state in timeline.points]
        series.append(
            {"name": output["name"], "unit": "V" if "voltage_v" in output else "mA", "values": values}
        )
    return {"series": series}


def _matrix(device: MatrixDevice, timeline: Timeline, end: int) -> dict[str, Any]:
    """Returns the replay of a matrix chip.

    A frame's kinds and gains seldom change, so each distinct plane of them is stored once, and the frames
    refer to it by its index.
    """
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
        "rows": device.grid.rows,
        "columns": device.grid.columns,
        "leds": device.grid.leds(),
        "frames": frames,
        "planes": [base64.b64encode(each).decode() for each in planes],
        "courses": [[course.mark, course.title] for course in courses],
        "levels": _levels(timeline, end),
    }


def _levels(timeline: Timeline, end: int) -> list[list[float | None]]:
    """Returns the levels of the LEDs that blink or breathe, at even steps in time.

    One that has finished has the level _FINISHED_ON or _FINISHED_DARK.
    """
    points = list(timeline.points)
    kinds = {kind for plane in {frame.kinds for _, frame in points} for kind in plane}
    if kinds <= {0, picture.UNKNOWN_KIND}:
        return []
    levels = []
    count = min(_COURSE_POINTS, 4 * timeline.most_points)
    for sample in (end * step // count for step in range(count, -1, -1)):
        while points[-1][0] > sample:
            points.pop()
        levels.append([_level(course.at(sample)) for course in points[-1][1].courses])
    return levels[::-1]


def _level(state: dict[str, Any]) -> float | None:
    if state["phase"] == picture.FINISHED:
        return _FINISHED_ON if state["level"] else _FINISHED_DARK
    return None if state["level"] is None else round(float(state["level"]), 2)
