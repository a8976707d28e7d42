"""Judges the figures of a capture by the user's budgets, and notes a bus that is nearly always busy."""

from collections.abc import Iterator

from ..buses.analysis import Analysis
from ..buses.run import Run
from ..models import MatrixDevice, rules, units
from ..readers import Log
from ..results.catalogue import BUSY_BUS, OVER_BUDGET, UNJUDGED
from ..results.records import Finding
from .measure import DeviceFigures, Figures, bus_load, measure, meters_of, recorder_of
from .meter import Meter

# Above this load, a blocking driver leaves the firmware next to no time, and frames cannot come faster.
_NEARLY_ALWAYS = 0.85
# A shorter capture may hold only a set-up or a frame or two, which always go out in one piece.
_SHORTEST_TELLING_S = 0.1
# The real clock may be ten times as fast as the one that is assumed for a log.
_SHORTEST_TELLING_AT_ASSUMED_CLOCK_S = 1.0
# A figure that is this close to its limit, as a share of it, differs only by rounding.
_ROUNDING = 1e-9


def _has_stalled(run: Run) -> bool:
    """A message that hangs fills the bus too, and has a finding of its own."""
    return any(each.rule in (rules.STUCK_LOW, rules.POWER_LOSS) for each in run.recorder.findings())


def busy_bus_notes(analysis: Analysis) -> Iterator[Finding]:
    """Yields a note for each bus with a chip that is nearly always busy. Any recorder will do for this."""
    if analysis.capture.states_its_chips:
        # In a simulation the firmware itself takes no time, so a driver that never sleeps fills the bus.
        return
    is_assumed = isinstance(analysis.capture, Log) and analysis.capture.clock_is_assumed
    shortest_s = _SHORTEST_TELLING_AT_ASSUMED_CLOCK_S if is_assumed else _SHORTEST_TELLING_S
    if not analysis.clock or analysis.clock.seconds(analysis.end) < shortest_s:
        return
    for index, run in enumerate(analysis.runs):
        if (load := bus_load(analysis, run)) >= _NEARLY_ALWAYS and run.chips() and not _has_stalled(run):
            text = (
                f"the bus is busy {units.percent(load)} of the time. Run `ledlint stats` to see which "
                "traffic takes that time."
            )
            yield _finding(analysis, BUSY_BUS, text, analysis.end, bus=index)


def budget_findings(analysis: Analysis) -> Iterator[Finding]:
    """Yields a finding for each budget that is exceeded, or that the capture cannot show to be kept."""
    budgets = analysis.settings.budgets
    if not budgets.are_set():
        return
    figures = measure(analysis)
    if budgets.max_current is not None:
        yield from _judge_current(analysis, figures, budgets.max_current)
    if budgets.min_frame_rate is not None:
        yield from _judge_frame_rates(analysis, figures, budgets.min_frame_rate)
    if budgets.max_bus_load is not None:
        yield from _judge_bus_loads(analysis, figures, budgets.max_bus_load)


def _judge_current(analysis: Analysis, figures: Figures, limit_ma: float) -> Iterator[Finding]:
    unknown = units.counted(figures.unknown_outputs, "output")
    if figures.peak_ma is not None and figures.peak_ma > limit_ma * (1 + _ROUNDING):
        peak, limit = _told_apart(figures.peak_ma, limit_ma, " mA")
        sample = figures.peak_sample or 0
        more = f", not counting {unknown} whose current is unknown" if figures.unknown_outputs else ""
        text = f"the LEDs draw {peak} in all at {_moment(analysis, sample)}{more}; max-current is {limit}."
        yield _finding(analysis, OVER_BUDGET, text, sample)
    elif figures.peak_ma is None or any(device.peak_ma is None for device in figures.devices):
        yield _unjudged(
            analysis,
            "max-current",
            "the capture has no chip whose currents are known. Name the chip with --chip.",
        )
    elif figures.unknown_outputs:
        reason = (
            f"the current of {unknown} is unknown, and the others draw up to {figures.peak_ma:.4g} mA. "
            "Capture the chips' set-up too, and give --from-reset if the capture starts at power-up."
        )
        yield _unjudged(analysis, "max-current", reason)
    elif figures.known_from_sample:
        text = (
            f"until {_moment(analysis, figures.known_from_sample)}, max-current is judged without the "
            "outputs whose set-up the capture has not shown yet."
        )
        yield _finding(analysis, UNJUDGED, text, figures.known_from_sample, severity=rules.NOTE)


def _judge_frame_rates(analysis: Analysis, figures: Figures, limit_hz: float) -> Iterator[Finding]:
    chips = list(zip(figures.devices, meters_of(analysis), strict=True))
    # A backlight driver beside a matrix is not expected to get frames.
    matrices = [(device, meter) for device, meter in chips if isinstance(meter.chip.device, MatrixDevice)]
    if not analysis.clock:
        yield _unjudged(analysis, "min-frame-rate", "the capture has no times.")
    elif not chips:
        yield _unjudged(analysis, "min-frame-rate", "the capture has no supported chip.")
    else:
        for device, meter in matrices or chips:
            yield from _judge_frame_rate(analysis, device, meter, limit_hz)


def _judge_frame_rate(
    analysis: Analysis, device: DeviceFigures, meter: Meter, limit_hz: float
) -> Iterator[Finding]:
    assert analysis.clock
    frames, label = meter.frames, meter.chip.label()
    silence = analysis.end - frames.last_start
    if device.frame_rate_hz is None:
        reason = (
            f"{label} gets {units.counted(device.frames, 'frame')}, but a frame rate needs two frames with "
            "times."
        )
        finding = _unjudged(analysis, "min-frame-rate", reason)
    elif device.frame_rate_hz < limit_hz * (1 - _ROUNDING):
        rate, limit = _told_apart(device.frame_rate_hz, limit_hz, " Hz")
        start, end = frames.longest_interval
        text = (
            f"frames come at {rate}; min-frame-rate is {limit}. The longest time from one to the next is "
            f"{analysis.clock.text(end - start)}, from {_moment(analysis, start)}."
        )
        finding = _finding(analysis, OVER_BUDGET, text, start)
    elif silence > frames.last_start - frames.first_start and analysis.clock.seconds(silence) * limit_hz > 1:
        text = (
            f"min-frame-rate is judged only up to the last frame, at {_moment(analysis, frames.last_start)}. "
            f"None follows in the last {analysis.clock.text(silence)}."
        )
        finding = _finding(analysis, UNJUDGED, text, frames.last_start, severity=rules.NOTE)
    else:
        return
    finding.chip, finding.address, finding.bus = device.chip, device.address, device.bus
    yield finding


def _judge_bus_loads(analysis: Analysis, figures: Figures, limit: float) -> Iterator[Finding]:
    for index, (bus, run) in enumerate(zip(figures.buses, analysis.runs, strict=True)):
        if bus.load is None:
            reason = "the log does not show how long its messages take."
            yield _unjudged(analysis, "max-bus-load", reason, index)
        elif bus.load > limit * (1 + _ROUNDING):
            load, most = _told_apart(100 * bus.load, 100 * limit, "%")
            start, end = recorder_of(run).longest_busy
            length = analysis.clock.text(end - start) if analysis.clock else f"{end - start} samples"
            text = (
                f"the bus is busy {load} of the time; max-bus-load is {most}. Its longest time without a "
                f"pause is {length}, from {_moment(analysis, start)}."
            )
            yield _finding(analysis, OVER_BUDGET, text, start, bus=index)


def _told_apart(figure: float, limit: float, unit: str) -> tuple[str, str]:
    """Writes a figure and its limit, with enough digits to show that they differ."""
    digits = next((n for n in range(4, 12) if f"{figure:.{n}g}" != f"{limit:.{n}g}"), 12)
    return f"{float(f'{figure:.{digits}g}'):.12g}{unit}", f"{limit:.12g}{unit}"


def _moment(analysis: Analysis, sample: int) -> str:
    time_s = analysis.seconds(sample)
    return f"#{sample}" if time_s is None else units.duration(time_s) if time_s else "0 s"


def _unjudged(analysis: Analysis, budget: str, reason: str, bus: int | None = None) -> Finding:
    return _finding(analysis, UNJUDGED, f"{budget} cannot be judged: {reason}", analysis.end, bus)


def _finding(
    analysis: Analysis, rule: rules.Rule, text: str, sample: int, bus: int | None = None, severity: str = ""
) -> Finding:
    time_s = analysis.seconds(sample)
    return Finding(
        rule.id, severity or rule.severity, None, None, time_s, sample, sample, message=text, bus=bus
    )
