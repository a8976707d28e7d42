"""Puts the figures of all buses and chips together, in seconds and milliamperes."""

from dataclasses import dataclass

from ..buses.analysis import Analysis
from ..buses.run import Run
from ..models import Chip, i2c_chip, i2c_message, i2c_speeds, timebase
from ..readers import Log
from .meter import Meter
from .recorder import FigureRecorder
from .series import add_up


@dataclass
class BusFigures:
    """How busy one bus is. The fields of these records are those of the JSON output."""

    bus: str
    channels: dict[str, str]
    load: float | None = None
    longest_busy_s: float | None = None
    longest_busy_time_s: float | None = None
    clock_hz: float | None = None
    max_clock_hz: float | None = None  # the fastest that all of its chips allow


@dataclass
class DeviceFigures:
    """How one chip is driven, and what its LEDs draw."""

    chip: str
    address: int | None
    port: int | None
    bus: int  # an index into the buses
    frames: int
    frame_rate_hz: float | None
    frame_time_s: float | None
    frame_wait_s: float | None  # the part of the longest frame that lies between its pieces
    bytes_written: int
    redundant: float | None
    peak_ma: float | None
    mean_ma: float | None
    unknown_outputs: int


@dataclass
class Figures:
    """The figures of a capture. The currents are those of all chips together, without unknown outputs."""

    duration_s: float | None
    peak_ma: float | None
    peak_time_s: float | None
    peak_sample: int | None
    mean_ma: float | None
    unknown_outputs: int
    known_from_s: float | None
    known_from_sample: int  # before it, set-up had not yet shown all of the outputs
    buses: list[BusFigures]
    devices: list[DeviceFigures]


def measure(analysis: Analysis) -> Figures:
    """Returns the figures of an analysis whose buses ran into `FigureRecorder`s."""
    meters = meters_of(analysis)
    currents = [meter.series for meter in meters if meter.has_currents]
    total = add_up(currents, analysis.end) if currents else None
    known_from = max((meter.known_from for meter in meters), default=0)
    return Figures(
        _duration(analysis, analysis.end),
        total.peak_ma if total else None,
        analysis.seconds(total.peak_sample) if total else None,
        total.peak_sample if total else None,
        total.mean_ma if total and analysis.clock else None,
        sum(meter.unknown_outputs() for meter in meters),
        analysis.seconds(known_from),
        known_from,
        [_bus_figures(analysis, run) for run in analysis.runs],
        [
            _device_figures(analysis, index, chip)
            for index, run in enumerate(analysis.runs)
            for chip in run.chips()
        ],
    )


def meters_of(analysis: Analysis) -> list[Meter]:
    """Returns the meters of the recognised chips, in the order of `Figures.devices`."""
    return [recorder_of(run).meters[chip] for run in analysis.runs for chip in run.chips()]


def bus_load(analysis: Analysis, run: Run) -> float:
    """Returns the share of the capture in which the bus carried traffic. Any recorder knows that."""
    return min(run.recorder.busy_samples / max(analysis.end, 1), 1.0)


def recorder_of(run: Run) -> FigureRecorder:
    assert isinstance(run.recorder, FigureRecorder)
    return run.recorder


def _duration(analysis: Analysis, samples: int) -> float | None:
    return analysis.clock.seconds(samples) if analysis.clock else None


def _bus_figures(analysis: Analysis, run: Run) -> BusFigures:
    recorder = recorder_of(run)
    figures = BusFigures(run.wiring.bus, analysis.channel_names(run.wiring))
    figures.max_clock_hz = min(filter(None, map(_max_clock_hz, run.chips())), default=None)
    # Samples pass evenly even if their rate is unknown. The lines of a log with no times do not.
    has_times = analysis.clock or not isinstance(analysis.capture, Log)
    if has_times and 2 * recorder.messages_without_length <= recorder.messages:
        start, end = recorder.longest_busy
        figures.load = bus_load(analysis, run)
        figures.longest_busy_s = _duration(analysis, end - start)
        figures.longest_busy_time_s = analysis.seconds(start)
        figures.clock_hz = _clock_hz(analysis, recorder.longest_message)
    return figures


def _max_clock_hz(chip: Chip) -> float | None:
    table = chip.timing_table() if isinstance(chip, i2c_chip.I2cChip) else None
    if table is None:
        return None
    return timebase.SECOND / (table if table.is_proven else i2c_speeds.FAST_MODE).period


def _clock_hz(analysis: Analysis, message: i2c_message.Message | None) -> float | None:
    """Returns the mean rate of the clock from the first byte of a message to its last."""
    if not (analysis.clock and message and message.data):
        return None
    samples = message.span(len(message.data) - 1)[0] - message.span(-1)[0]
    clocks = len(message.data) * i2c_message.CLOCKS_PER_BYTE
    return clocks / analysis.clock.seconds(samples) if samples > 0 else None


def _device_figures(analysis: Analysis, bus: int, chip: Chip) -> DeviceFigures:
    meter = recorder_of(analysis.runs[bus]).meters[chip]
    frames = meter.frames
    total = add_up([meter.series], analysis.end) if meter.has_currents else None
    first_to_last_s = _duration(analysis, frames.last_start - frames.first_start)
    return DeviceFigures(
        chip.name,
        chip.address,
        chip.port,
        bus,
        frames.count,
        (frames.count - 1) / first_to_last_s if first_to_last_s else None,
        _duration(analysis, frames.longest) if frames.longest else None,
        _duration(analysis, max(frames.idle_in_longest, 0)) if frames.longest else None,
        meter.bytes_written,
        meter.redundant_bytes / meter.bytes_written if meter.bytes_written else None,
        total.peak_ma if total else None,
        total.mean_ma if total and analysis.clock else None,
        meter.unknown_outputs(),
    )
