"""The current or voltage of each output at one moment, in one form for every kind of chip."""

from typing import Any, NamedTuple

from ..models import Chip, MatrixDevice, picture

MILLIAMPS, VOLTS = "mA", "V"
FULL_PWM = 255


class Level(NamedTuple):
    """One output. `value` is None if the capture does not show it.

    If the chip itself takes the output up and down, `swing` says how, and `value` is the peak. The datasheets
    give only typical times for that, so the output may be anywhere from 0 to its peak.

    A matrix driver's output also has the value of its `pwm` register, and the `duty` that it shines with, on
    the same scale. If it is dark in spite of its PWM value, `why_dark` says what stops it.
    """

    name: str
    unit: str
    value: float | None
    swing: str = ""
    pwm: int | None = None
    duty: int | None = None
    why_dark: str = ""


def output_levels(chip: Chip, sample: int) -> list[Level]:
    rows = chip.view.outputs(sample)
    if isinstance(chip.device, MatrixDevice):
        now, dots = chip.device.display.picture(sample), (dot for dot, _ in chip.device.grid.leds())
        # A breath peaks at the current of the highest PWM value.
        breath_peak_ma = FULL_PWM * now.frame().step_ma
        swing_of_all = _swing_of_all(chip.view.settings(sample))
        levels = (_led_level(row, breath_peak_ma, swing_of_all) for row in rows)
        return [_explained(level, now, dot) for level, dot in zip(levels, dots, strict=True)]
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
    name, pwm, current = row["name"], row["pwm"], row["current_ma"]
    if row.get("phase") == picture.FINISHED:
        return Level(name, MILLIAMPS, row["level"] * breath_peak_ma, "", pwm, round(row["level"] * FULL_PWM))
    if "phase" in row:
        return Level(name, MILLIAMPS, breath_peak_ma, "breathing", pwm, FULL_PWM)
    if not current:
        return Level(name, MILLIAMPS, current, "", pwm, None if current is None else 0)
    return Level(name, MILLIAMPS, current, "blinking" if row.get("blink") else swing_of_all, pwm, pwm)


def _explained(level: Level, now: picture.Picture, dot: int) -> Level:
    if not level.pwm or level.value != 0:
        return level
    reasons = now.reasons(0xFF << 8 * dot)
    return level._replace(why_dark=", ".join(reasons) or "the chip has faded it out")
