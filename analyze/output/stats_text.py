"""Words the figures of a capture, and says what they mean."""

from collections.abc import Iterator

from ..figures.measure import BusFigures, DeviceFigures, Figures
from ..models import chip_label, units
from .style import printable, time_text

_USUAL_CLOCKS_HZ = (400e3, 1e6)
# A clock that is nearly one of the usual ones has nothing to gain from it.
_WORTHWHILE_GAIN = 1.3
# Below these shares, waiting between pieces and redundant writes are not what makes a display slow.
_TELLING_WAIT = 0.25
_TELLING_REDUNDANCY = 0.25


def render_stats(figures: Figures) -> Iterator[str]:
    """Yields the totals, and then each bus with its chips."""
    yield from _totals(figures)
    for index, bus in enumerate(figures.buses):
        devices = [device for device in figures.devices if device.bus == index]
        yield ""
        yield from _bus(bus)
        for device in devices:
            yield f"  {chip_label(device.chip, device.address, device.port)}"
            yield from (f"    {line}" for line in _device(device, bus))


def _totals(figures: Figures) -> Iterator[str]:
    if figures.duration_s is None:
        yield "The capture has no times, so rates and averages cannot be computed."
    else:
        yield f"The capture lasts {units.duration(figures.duration_s)}."
    if figures.peak_ma is None:
        yield "It has no chip whose currents are known."
        return
    when = f", at {time_text(figures.peak_time_s, figures.peak_sample)}" if figures.peak_ma else ""
    which = "The known LEDs" if figures.unknown_outputs else "All LEDs together"
    yield f"{which} draw {_milliamps(figures.peak_ma)} at the peak{when}{_mean(figures.mean_ma)}."
    if figures.unknown_outputs:
        yield (
            f"The current of {units.counted(figures.unknown_outputs, 'output')} is unknown and counts as "
            "0 mA, so the true figures may be higher."
        )
        yield "Capture the chips' set-up too, and give --from-reset if the capture starts at power-up."
    elif figures.known_from_sample:
        until = time_text(figures.known_from_s, figures.known_from_sample)
        yield f"Until their set-up is complete at {until}, some outputs are unknown and count as 0 mA."


def _bus(bus: BusFigures) -> Iterator[str]:
    clock = f", at about {units.frequency(float(f'{bus.clock_hz:.2g}'))}" if bus.clock_hz else ""
    name = "I2C" if bus.bus == "i2c" else "SemPulse"
    yield printable(f"{name} bus ({', '.join(bus.channels.values())}){clock}")
    if bus.load is None:
        yield "  Its load is unknown, since the log does not show how long its messages take."
        return
    yield f"  It is busy {units.percent(bus.load)} of the time."
    if bus.longest_busy_s:
        yield (
            f"  From {time_text(bus.longest_busy_time_s)}, traffic blocks it for "
            f"{units.duration(bus.longest_busy_s)} without a pause{_if_faster(bus.longest_busy_s, bus)}."
        )


def _device(device: DeviceFigures, bus: BusFigures) -> Iterator[str]:
    rate = f", {device.frame_rate_hz:.4g} a second" if device.frame_rate_hz else ""
    yield f"It gets {units.counted(device.frames, 'frame')}{rate}."
    if device.frame_time_s and bus.load is not None:
        time, wait_s = units.duration(device.frame_time_s), device.frame_wait_s or 0
        if wait_s > _TELLING_WAIT * device.frame_time_s:
            yield (
                f"A frame takes up to {time}, and waits between its pieces for {units.duration(wait_s)} "
                "of that. The LEDs show parts of two frames meanwhile."
            )
        else:
            yield f"A frame blocks the bus for up to {time}{_if_faster(device.frame_time_s, bus)}."
    if device.redundant is not None:
        advice = "; send only what changes" if device.redundant > _TELLING_REDUNDANCY else ""
        written = units.counted(device.bytes_written, "byte")
        yield f"Of {written} written, {units.percent(device.redundant)} changed nothing{advice}."
    if device.peak_ma is None:
        yield "The exact part is not known, so its currents are left out of the totals. Name it with --chip."
    else:
        unknown = units.counted(device.unknown_outputs, "unknown output")
        without = f", without {unknown}" if device.unknown_outputs else ""
        yield f"Its LEDs draw {_milliamps(device.peak_ma)} at the peak{_mean(device.mean_ma)}{without}."


def _if_faster(time_s: float, bus: BusFigures) -> str:
    for clock_hz in _USUAL_CLOCKS_HZ:
        if bus.clock_hz and bus.clock_hz * _WORTHWHILE_GAIN < clock_hz <= (bus.max_clock_hz or 0):
            faster_s = float(f"{time_s * bus.clock_hz / clock_hz:.2g}")
            return f"; at {units.frequency(clock_hz)} it would take {units.duration(faster_s)}"
    return ""


def _mean(mean_ma: float | None) -> str:
    return "" if mean_ma is None else f", and {_milliamps(mean_ma)} on average"


def _milliamps(current_ma: float) -> str:
    return f"{float(f'{current_ma:.4g}'):g} mA"
