"""The current or voltage of each output at one moment, in the form that an assertion compares."""

from typing import Any, NamedTuple

from ..models import Chip, MatrixDevice, picture

MILLIAMPS, VOLTS = "mA", "V"
# A breath peaks at the current of the highest PWM value.
_FULL_PWM = 255


class Level(NamedTuple):
    """One output. `value` is None if the capture does not show it.

    If the chip itself takes the output up and down, `swing` says how, and `value` is the peak. The datasheets
    give only typical times for that, so the output may be anywhere from 0 to its peak.
    """

    name: str
    unit: str
    value: float | None
    swing: str = ""


def output_levels(chip: Chip, sample: int) -> list[Level]:
    rows = chip.view.outputs(sample)
    if isinstance(chip.device, MatrixDevice):
        breath_peak_ma = _FULL_PWM * chip.device.display.frame(sample).step_ma
        swing_of_all = _swing_of_all(chip.view.settings(sample))
        return [_led_level(row, breath_peak_ma, swing_of_all) for row in rows]
    return [
        Level(row["name"], VOLTS, row["voltage_v"])
        if "voltage_v" in row
        else Level(row["name"], MILLIAMPS, row["current_ma"])
        for row in rows
    ]


def _swing_of_all(settings: dict[str, Any]) -> str:
    if settings.get("audio_modulation"):
        return "following the audio signal"
    return "breathing" if settings.get("breathing") and settings.get("mode") == "auto play" else ""


def _led_level(row: dict[str, Any], breath_peak_ma: float, swing_of_all: str) -> Level:
    if row.get("phase") == picture.FINISHED:
        return Level(row["name"], MILLIAMPS, row["level"] * breath_peak_ma)
    if "phase" in row:
        return Level(row["name"], MILLIAMPS, breath_peak_ma, "breathing")
    swing = "blinking" if row.get("blink") else swing_of_all
    return Level(row["name"], MILLIAMPS, row["current_ma"], swing if row["current_ma"] else "")
