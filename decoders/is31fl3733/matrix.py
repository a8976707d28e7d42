"""What the LEDs do, given what is known of the registers."""

from collections import namedtuple

from ..common.ledlint.units import milliamps
from . import registers as reg

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # novermin

    from .breath import Course
    from .memory import Memory

# A set of dots is an integer with a byte for each dot: FFh if it is in the set.
_SPREAD = [bytes(0xFF * (value >> bit & 1) for bit in range(8)) for value in range(256)]
_NOT_ZERO = b"\x00" + b"\xff" * 255
_MODE_NUMBERS = bytes(map(reg.MODE.code, range(256)))
_BREATHES = bytes(0xFF if mode else 0 for mode in _MODE_NUMBERS)

# The matrix at one moment, with a byte for each dot. A kind is 0 for a dot that draws its `pwm` times
# `step_ma`, the mode's number for one that breathes, and FFh for one that is not known.
Frame = namedtuple("Frame", "pwm kinds step_ma courses")


def _dots(page: "bytes | bytearray") -> "int":
    return int.from_bytes(page, "little")


def _spread(bits: "bytearray") -> "int":
    return _dots(b"".join([_SPREAD[value] for value in bits[: reg.BLOCK_LENGTH]]))


def _bytes(dots: "int") -> "bytes":
    return dots.to_bytes(reg.DOTS, "little")


def _count(dots: "int") -> "int":
    return reg.DOTS - _bytes(dots).count(0)


_FITTED = {part: _dots(bytes(0xFF * (dot in part.leds) for dot in range(reg.DOTS))) for part in reg.PARTS}


class Matrix:
    def __init__(self, part: "reg.Part", memory: "Memory", r_ext: "float") -> "None":
        self.sdb = None  # type: bool | None
        self._part = part
        self._memory = memory
        self._r_ext = r_ext
        self._fitted = _FITTED[part]

    def blanked(self) -> "list[str]":
        """Why every LED is dark whatever its own registers hold."""
        configuration = self._memory.function(reg.CONFIGURATION)
        reasons = (
            (self.sdb is False, "SDB low"),
            (configuration is not None and not reg.SSD.code(configuration), "software shutdown (SSD 0)"),
            (self._memory.function(reg.GCC) == 0, "GCC 0"),
        )
        return [reason for applies, reason in reasons if applies]

    def any_dot_may_shine(self) -> "bool":
        return any(self._sort(powered=True))

    def dots_are_switched_off(self) -> "bool":
        """Whether PWM values are set, but only for LEDs whose on/off bits are 0."""
        return bool(_dots(self._memory.values[reg.PWM_PAGE]) & self._fitted) and not self.any_dot_may_shine()

    def modes_in_use(self) -> "set[int]":
        modes = _bytes(_dots(self._memory.values[reg.MODE_PAGE]) & self._fitted)
        return {reg.MODE.code(value) for value in set(modes)} - {0}

    def frame(self, courses: "list[Course]") -> "Frame":
        pwm, breathing, unknown = self._census()
        kinds = unknown
        if breathing:
            kinds |= breathing & _dots(self._memory.values[reg.MODE_PAGE].translate(_MODE_NUMBERS))
        step_ma = reg.led_current_ma(1, self._memory.function(reg.GCC) or 0, self._r_ext)
        return Frame(_bytes(pwm), _bytes(kinds), step_ma, courses)

    def outputs(self, breath: "list[dict[str, Any]]") -> "list[dict[str, Any]]":
        """`breath` has, for each mode, what to say of an LED that breathes in it."""
        frame, found = self.frame([]), []
        for dot, name in sorted(self._part.leds.items()):
            kind, mode = frame.kinds[dot], self._memory.get(reg.MODE_PAGE, dot)
            output = {
                "name": name,
                "current_ma": None if kind else frame.pwm[dot] * frame.step_ma,
                "on": self._bit(reg.ON_OFF, dot),
                "pwm": self._memory.get(reg.PWM_PAGE, dot),
                "mode": None if mode is None else reg.MODE.meaning(mode),
                "open": self._bit(reg.OPEN, dot),
                "short": self._bit(reg.SHORT, dot),
            }  # type: dict[str, Any]
            if 0 < kind <= len(breath):
                output.update(breath[kind - 1])
            found.append(output)
        return found

    def summary(self) -> "list[str]":
        blanked = self.blanked()
        if blanked:
            return ["dark: " + ", ".join(blanked), "dark"]
        pwm, breathing, unknown = self._census()
        counts = ((pwm, "lit"), (breathing, "breathing"), (unknown, "unknown"))
        short = ", ".join("{} {}".format(_count(dots), what) for dots, what in counts if dots)
        if not pwm:
            off = "dark: on/off bits 0" if not short and self.dots_are_switched_off() else "dark"
            return [short or off, short or "dark"]
        total = reg.led_current_ma(sum(_bytes(pwm)), self._memory.function(reg.GCC) or 0, self._r_ext)
        return ["{}; {} in all".format(short, milliamps(total)), short]

    def _bit(self, block: "int", dot: "int") -> "bool | None":
        value = self._memory.get(reg.CONTROL_PAGE, block + dot // 8)
        return None if value is None else bool(value >> dot % 8 & 1)

    def _census(self) -> "tuple[int, int, int]":
        if self.blanked():
            return 0, 0, 0
        return self._sort(
            None not in (self._memory.function(reg.CONFIGURATION), self._memory.function(reg.GCC))
        )

    def _sort(self, powered: "bool") -> "tuple[int, int, int]":
        """The PWM values of the LEDs that shine steadily, the LEDs that breathe, and those not known."""
        values, known = self._memory.values, self._memory.known
        on = _spread(values[reg.CONTROL_PAGE]) & self._fitted
        maybe_on = on | self._fitted & ~_spread(known[reg.CONTROL_PAGE])
        configuration = self._memory.function(reg.CONFIGURATION)
        steady, breathing = self._fitted, 0
        if configuration is None or reg.B_EN.code(configuration):
            breathing = _dots(values[reg.MODE_PAGE].translate(_BREATHES))
            steady = _dots(known[reg.MODE_PAGE]) & ~breathing
        steady &= _dots(known[reg.PWM_PAGE])
        pwm = _dots(values[reg.PWM_PAGE]) & steady
        certain = on if powered else 0
        wanted = _dots(_bytes(pwm).translate(_NOT_ZERO)) | breathing
        unknown = maybe_on & (~(steady | breathing) | ~certain & wanted)
        return pwm & certain, breathing & certain, unknown
