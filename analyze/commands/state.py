"""Gives the chips' registers and outputs at one moment of a capture."""

import math
import re
from typing import Any

from ..buses.analysis import Analysis
from ..buses.rerun import chips_at
from ..errors import LedlintError
from ..models import Chip, units
from ..readers import Log
from .check import missing_chips
from .guessed import guessed_for_traffic

_UNITS = {"": 1.0, "s": 1.0, "ms": 1e-3, "us": 1e-6, "\N{MICRO SIGN}s": 1e-6, "ns": 1e-9}


def parse_time(value: object) -> float:
    """Parses a time such as 0.5, 12.5ms or 300us into seconds."""
    match = re.fullmatch(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,2})?) ?(\D*)", str(value).strip().lower())
    if not match or match[2] not in _UNITS:
        raise LedlintError(f"'{value}' is not a time; write it like 0.5, 12.5ms or 300us")
    return float(match[1]) * _UNITS[match[2]]


def _require_chips(analysis: Analysis) -> None:
    """Raises if a named chip is missing or none was found. An empty state could be mistaken for a result."""
    for finding in missing_chips(analysis):
        raise LedlintError(" ".join([finding.message, *guessed_for_traffic(analysis).sentences()]))


def snapshot(analysis: Analysis, at_s: float | None) -> dict[str, Any]:
    """Returns the state at the time `at_s`, or at the end, as `time_s` and `devices` of the JSON output."""
    _require_chips(analysis)
    sample, chips = analysis.end, analysis.chips()
    if at_s is not None:
        sample = _sample_at(analysis, at_s)
        chips = chips_at(analysis, sample)
    return {
        "time_s": analysis.seconds(sample) if at_s is None else at_s,
        "devices": [_device(each, sample) for each in chips],
    }


def _sample_at(analysis: Analysis, at_s: float) -> int:
    clock, origin = analysis.clock, analysis.capture.origin_s
    if clock is None and isinstance(analysis.capture, Log):
        raise LedlintError("the log has no times, or sample numbers with no --samplerate; leave out --at")
    if clock is None:
        raise LedlintError("the capture has no sample rate, so it has no times; give --samplerate")
    sample = math.floor((at_s - origin) * clock.rate + 1e-3)
    if not 0 <= sample <= analysis.end:
        start, end = units.duration(origin), units.duration(origin + clock.seconds(analysis.end))
        raise LedlintError(
            f"{units.duration(at_s)} is outside the capture; give a time from {start} to {end}"
        )
    return sample


def _device(chip: Chip, sample: int) -> dict[str, Any]:
    registers = [
        dict(zip(("page", "register", "value"), row, strict=True)) for row in chip.device.registers()
    ]
    return {
        "chip": chip.name,
        "address": chip.address,
        **({} if chip.port is None else {"port": chip.port}),
        "summary": chip.view.summary(sample)[0],
        "settings": chip.view.settings(sample),
        "registers": registers,
        "outputs": chip.view.outputs(sample),
    }
