"""Turns the chips' timelines and the board into data for the page's scripts. Times are in samples."""

from typing import Any

from ..buses.analysis import Analysis
from ..buses.board.join import BoardJoin
from ..figures.measure import BusFigures, DeviceFigures
from ..models import Chip, MatrixDevice, units
from ..output.style import printable
from .matrix import grid_data, matrix_data
from .tables import Table, size_of
from .timeline import Timeline


def figures_data(device: DeviceFigures, bus: BusFigures) -> dict[str, Any]:
    return {
        "writes": device.bytes_written,
        "redundant": device.redundant,
        "busLoad": bus.load,
        "frameRate": device.frame_rate_hz,
        "frameTime": device.frame_time_s and units.duration(device.frame_time_s),
        "peakMa": device.peak_ma,
        "meanMa": device.mean_ma,
        "unknownOutputs": device.unknown_outputs,
    }


def replay_data(chip: Chip, timeline: Timeline, end: int, room: int, shared: Table) -> dict[str, Any]:
    """Returns a chip's outputs over time, thinned until they fit in `room` bytes."""
    while True:
        if isinstance(chip.device, MatrixDevice):
            data = matrix_data(chip, chip.device, timeline, end, room)
            data["grid"] = shared.index(grid_data(chip.device))
        else:
            data = _series_data(chip, timeline)
        data |= {
            "times": [point.sample for point in timeline.points],
            "changes": timeline.changes,
            "stretch": timeline.stretch,
            "coarseSteps": timeline.coarse_steps,
        }
        size, count = size_of(data), len(timeline.points)
        if size <= room or count <= 2:
            return data
        timeline.thin_to(count * room // size)


def _series_data(chip: Chip, timeline: Timeline) -> dict[str, Any]:
    """Returns the replay of a chip that is not a matrix: a series of values for each output."""
    series = []
    for index, output in enumerate(chip.view.outputs(0)):
        values = [point.state[index] and round(point.state[index], 4) for point in timeline.points]
        unit = "V" if "voltage_v" in output else "mA"
        series.append({"name": output["name"], "unit": unit, "values": values})
    return {"series": series}


def board_data(analysis: Analysis, join: BoardJoin) -> dict[str, Any]:
    """Returns each LED's name, place and size, and for each channel its chip's number and its output.

    A channel that the capture does not have is None.
    """
    numbers = {chip: number for number, chip in enumerate(analysis.chips())}
    leds = []
    for led in join.board.leds:
        place = [each and round(each, 3) for each in (led.x, led.y, led.width, led.height)]
        channels = [output and [numbers[output.chip], output.name] for output in join.outputs_of(led)]
        leds.append([printable(led.name), *place, channels])
    return {"name": printable(join.board.name), "leds": leds}
