"""Registers and outputs at one moment."""

import math
import re
from typing import Any

from ..buses.analysis import Analysis
from ..buses.rerun import chips_at
from ..errors import LedlintError
from ..models import Chip, units
from ..readers import Log
from .check import missing_chips

_UNITS = {"": 1.0, "s": 1.0, "ms": 1e-3, "us": 1e-6, "\N{MICRO SIGN}s": 1e-6, "ns": 1e-9}


def parse_time(value: object) -> float:
    match = re.fullmatch(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,2})?) ?(\D*)", str(value).strip().lower())
    if not match or match[2] not in _UNITS:
        raise LedlintError(f"'{value}' is not a time; write it like 0.5, 12.5ms or 300us")
    return float(match[1]) * _UNITS[match[2]]


def _require_chips(analysis: Analysis) -> None:
    """With no chip there is no state, and an empty answer would look like agreement."""
    for finding in missing_chips(analysis):
        raise LedlintError(finding.message)


def snapshot(first: Analysis, at_s: float | None) -> dict[str, Any]:
    _require_chips(first)
    sample, chips = first.end, first.chips()
    if at_s is not None:
        sample = _sample_at(first, at_s)
        chips = chips_at(first, sample)
    return {
        "time_s": first.seconds(sample) if at_s is None else at_s,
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


def _device(model: Chip, sample: int) -> dict[str, Any]:
    registers = [
        dict(zip(("page", "register", "value"), row, strict=True)) for row in model.device.registers()
    ]
    return {
        "chip": model.name,
        "address": model.address,
        **({} if model.port is None else {"port": model.port}),
        "summary": model.view.summary(sample)[0],
        "settings": model.view.settings(sample),
        "registers": registers,
        "outputs": model.view.outputs(sample),
    }
