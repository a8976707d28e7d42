"""What each LED of a board does at one moment, from the levels of its outputs."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from ...boards import COLOURS, Led
from ...boards.channels import channels_of
from ...buses.board.join import BoardJoin
from ...models import Chip, units
from ..levels import FULL_PWM, MILLIAMPS, Level, output_levels
from .colours import DARK, colour_name, colour_text, values_text

LED_FIELDS = ("index", "name", "pwm", "current_ma", "colour", "why_dark")
UNKNOWN = "unknown"


class LedState(NamedTuple):
    """An LED, with a level for each of its channels.

    That is None if no chip of the capture has the channel.
    """

    led: Led
    levels: tuple[Level | None, ...]

    def is_captured(self) -> bool:
        return None not in self.levels

    def pwm(self) -> list[int | None]:
        """The values of its PWM registers, whether or not it shines."""
        return [level.pwm if level else None for level in self.levels]

    def asked(self) -> list[int] | None:
        """Its PWM values, if all are known and they ask for light."""
        known = [value for value in self.pwm() if value is not None]
        return known if len(known) == len(self.levels) and any(known) else None

    def shown(self) -> list[int] | None:
        """How brightly each channel shines, as a PWM value, or None if that is unknown for any."""
        known = [(level.duty, level.value) for level in self.levels if level and level.value is not None]
        if len(known) < len(self.levels):
            return None
        # A chip without PWM mixes a colour by its currents.
        highest = max(current for _, current in known) or 1
        return [round(FULL_PWM * current / highest) if duty is None else duty for duty, current in known]

    def is_lit(self) -> bool:
        """Whether any of its channels is known to shine."""
        return any(level and level.value for level in self.levels)

    def total(self) -> Level:
        """The current of all its channels together. A map may give one channel for several colours."""
        distinct = dict(zip(self.led.channels, self.levels, strict=True)).values()
        currents = [level.value for level in distinct if level and level.value is not None]
        swing = next((level.swing for level in self.levels if level and level.swing), "")
        return Level(self.led.name, MILLIAMPS, sum(currents) if self.shown() else None, swing)

    def colour(self) -> str | None:
        shown = self.shown()
        return colour_name(shown) if shown else None

    def why_dark(self) -> str | None:
        """What keeps a channel dark that has a PWM value."""
        return (
            ", ".join(dict.fromkeys(each.why_dark for each in self.levels if each and each.why_dark)) or None
        )

    def text(self) -> str:
        """What follows the LED's name and "is" in a sentence."""
        shown, asked, swing = self.shown(), self.asked(), self.total().swing
        if not self.is_captured():
            return f"{UNKNOWN}: no chip of the capture has all of its channels"
        if shown is None and self.is_lit():
            return f"lit {values_text(self.pwm())}, in an {UNKNOWN} colour"
        if shown is None:
            return f"set to {_setting(asked)}, but whether it shines is {UNKNOWN}" if asked else UNKNOWN
        if not any(shown):
            return f"{DARK}, though set to {_setting(asked)}: {self.why_dark()}" if asked else DARK
        has_pwm = any(value is not None for value in self.pwm())
        text = (colour_text(shown) if has_pwm else colour_name(shown)) + (f" and {swing}" if swing else "")
        if why := self.why_dark():
            stopped = [
                name for name, each in zip(COLOURS, self.levels, strict=True) if each and each.why_dark
            ]
            text += f", without its {' and '.join(stopped)}: {why}"
        return text

    def row(self) -> dict[str, Any]:
        """The LED_FIELDS. An LED that goes up and down by itself has no one current."""
        pwm, total = self.pwm(), self.total()
        return {
            "index": self.led.index,
            "name": self.led.name,
            "pwm": pwm if len(pwm) > 1 else pwm[0],
            "current_ma": None if total.swing else total.value,
            "colour": self.colour(),
            "why_dark": self.why_dark(),
        }


def _setting(values: list[int]) -> str:
    return colour_text(values) if len(values) > 1 else str(values[0])


def led_states(join: BoardJoin, levels: Mapping[Chip, Sequence[Level]]) -> list[LedState]:
    """The LEDs in the board's order. `levels` has the outputs of the join's chips."""
    by_output = {(chip, level.name): level for chip, of_chip in levels.items() for level in of_chip}
    states = []
    for led in join.board.leds:
        of_led: list[Level | None] = []
        for channel, output in zip(led.channels, join.outputs_of(led), strict=True):
            level = by_output.get(output) if output else None
            if output and level and level.value:
                # A level is that of one pin, and an LED may be on a whole group of them.
                pins = channels_of(output.chip.name)[channel.output].pins
                level = level._replace(value=level.value * len(pins))
            of_led.append(level)
        states.append(LedState(led, tuple(of_led)))
    return states


class BoardState(NamedTuple):
    """A board at one moment: its LEDs, and a sentence for each chip that lights channels without one."""

    name: str
    leds: list[LedState]
    remarks: list[str]

    @classmethod
    def at(cls, join: BoardJoin, sample: int) -> "BoardState":
        """The join's chips must be in their state at this sample."""
        levels = {chip: output_levels(chip, sample) for chip in join.indices}
        remarks = []
        for chip, of_chip in levels.items():
            lit = [each.name for each in of_chip if each.value and each.unit == MILLIAMPS]
            stray = [name for name in lit if not join.leds_on(chip, name)]
            if stray and join.indices[chip] is not None:
                remarks.append(f"Lit on {chip.label()}, but with no LED: {units.listed(stray)}")
        return cls(join.board.name, led_states(join, levels), remarks)
