"""Gives the chips' registers and outputs at one moment of a capture."""

from typing import Any

from ..buses.analysis import Analysis
from ..buses.rerun import chips_at, uncalled_chips
from ..errors import LedlintError
from ..models import Chip
from .check import missing_chips
from .guessed import guessed_for_traffic
from .moments import Moment, sample_at


def _require_chips(analysis: Analysis, uncalled: list[Chip]) -> None:
    """Raises if a named chip is missing or none was found. An empty state could be mistaken for a result."""
    for finding in missing_chips(analysis):
        if any((chip.name, chip.address) == (finding.chip, finding.address) for chip in uncalled):
            continue
        raise LedlintError(" ".join([finding.message, *guessed_for_traffic(analysis).sentences()]))


def snapshot(analysis: Analysis, at: Moment | None) -> dict[str, Any]:
    """Returns the state at a time or a mark, or at the end, as `time_s` and `devices` of the JSON output."""
    _require_chips(analysis, uncalled := uncalled_chips(analysis, analysis.end))
    sample, chips = analysis.end, analysis.chips() + uncalled
    if at is not None:
        sample = sample_at(analysis, at)
        chips = chips_at(analysis, sample) + uncalled_chips(analysis, sample)
    return {
        "time_s": analysis.seconds(sample) if at is None or isinstance(at, str) else at,
        "devices": [_device(each, sample) for each in chips],
    }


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
