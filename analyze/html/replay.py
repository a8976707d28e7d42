"""Records what the report shows of a capture besides its findings: outputs over time, and transactions."""

import base64
from collections.abc import Iterator
from typing import Any, NamedTuple

from ..buses.analysis import Analysis
from ..figures.measure import measure
from ..figures.recorder import FigureRecorder
from ..models import Chip, ChipAccess, MatrixDevice, i2c_message, picture, units
from ..output.traffic import event_lines

_COURSE_POINTS = 600
_FINISHED_DARK, _FINISHED_ON = -1, -2
_ROW_OVERHEAD_BYTES = 30
_MOST_ROW_CHARACTERS = 2000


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


class TransactionRow(NamedTuple):
    """One line in the page's list of transactions. The page's script gets it as an array."""

    sample: int
    device: str
    text: str
    data_hex: str
    ignored: bool


class ReplayRecorder(FigureRecorder):
    """Collects one bus's transactions and the timeline of each chip, besides their figures.

    `chips` has the name and address of each chip that the check recognised. Transactions are listed until
    their text exceeds `text_budget` bytes, and after that only counted.
    """

    def __init__(self, chips: set[tuple[str, int | None]], most_points: int, text_budget: int) -> None:
        super().__init__()
        self.timelines: dict[Chip, Timeline] = {}
        self.rows: list[TransactionRow] = []
        self.transactions = 0
        self.listed = 0
        self._chips = chips
        self._addresses = {address for _, address in chips}
        self._most_points = most_points
        self._text_budget = text_budget

    def chip_made(self, chip: Chip) -> None:
        super().chip_made(chip)
        if (chip.name, chip.address) in self._chips:
            self.timelines[chip] = Timeline(self._most_points)
            self.timelines[chip].add(0, _output_state(chip, 0))

    def message(self, message: i2c_message.Message) -> None:
        super().message(message)
        if message.address is not None and message.address not in self._addresses:
            self._add_transaction(message.start, "I2C", message, b"", False)

    def access(self, access: ChipAccess) -> None:
        chip = access.chip
        if (chip.name, chip.address) not in self._chips:
            return
        self._add_transaction(access.span(0)[0], chip.label(), access, access.data, bool(access.ignored))

    def outputs(self, chip: Chip, span: tuple[int, int]) -> None:
        if chip in self.timelines:
            self.timelines[chip].add(span[1], _output_state(chip, span[1]))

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
    figures = measure(analysis)
    devices = iter(figures.devices)
    for run, bus in zip(analysis.runs, figures.buses, strict=True):
        assert isinstance(run.recorder, ReplayRecorder)
        for chip in run.chips():
            timeline, device = run.recorder.timelines[chip], next(devices)
            yield {
                "label": chip.label(),
                "writes": device.bytes_written,
                "redundant": device.redundant,
                "busLoad": bus.load,
                "frameRate": device.frame_rate_hz,
                "frameTime": device.frame_time_s and units.duration(device.frame_time_s),
                "peakMa": device.peak_ma,
                "meanMa": device.mean_ma,
                "unknownOutputs": device.unknown_outputs,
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
