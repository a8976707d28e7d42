"""Everyday names for the colour of an RGB LED."""

from collections.abc import Sequence
from colorsys import rgb_to_hsv

from ..levels import FULL_PWM

DARK, LIT = "dark", "lit"

# Each name holds up to this hue, in degrees.
_HUES = (
    (12, "red"),
    (45, "orange"),
    (75, "yellow"),
    (160, "green"),
    (200, "cyan"),
    (260, "blue"),
    (290, "purple"),
    (320, "magenta"),
    (348, "pink"),
    (360, "red"),
)
# Below these saturations, the eye sees no hue, and a washed-out one.
_WHITE_BELOW, _PALE_BELOW = 0.15, 0.5
# A quarter of full duty looks about half as bright.
_DIM_BELOW = 0.25


def colour_name(values: Sequence[int]) -> str:
    """Names the red, green and blue PWM values of an LED. One with a single value is just lit or dark."""
    if not any(values):
        return DARK
    if len(values) == 1:
        return LIT
    hue, saturation, brightness = rgb_to_hsv(*(value / FULL_PWM for value in values))
    name = next(name for limit, name in _HUES if hue * 360 <= limit)
    if saturation < _PALE_BELOW:
        name = "white" if saturation < _WHITE_BELOW else f"pale {name}"
    return f"dim {name}" if brightness < _DIM_BELOW else name


def values_text(values: Sequence[int | None]) -> str:
    return f"({', '.join('?' if value is None else str(value) for value in values)})"


def colour_text(values: Sequence[int]) -> str:
    """Such as "red (255, 0, 0)", or "dark"."""
    return f"{colour_name(values)} {values_text(values)}" if any(values) else DARK
