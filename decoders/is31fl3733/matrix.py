"""What the LEDs do, given what is known of the registers."""

from ..common.ledlint.units import milliamps
from . import registers as reg

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .memory import Memory

# A set of dots is an integer with a byte for each dot: FFh if it is in the set.
_SPREAD = [bytes(0xFF * (value >> bit & 1) for bit in range(8)) for value in range(256)]
_BREATHES = bytes(0xFF if reg.MODE.code(value) else 0 for value in range(256))


def _dots(page: "bytes | bytearray") -> "int":
    return int.from_bytes(page, "little")


def _spread(bits: "bytearray") -> "int":
    return _dots(b"".join([_SPREAD[value] for value in bits[: reg.BLOCK_LENGTH]]))


def _bytes(dots: "int") -> "bytes":
    return dots.to_bytes(reg.DOTS, "little")


def _count(dots: "int") -> "int":
    return reg.DOTS - _bytes(dots).count(0)


class Matrix:
    def __init__(self, part: "reg.Part", memory: "Memory", r_ext: "float") -> "None":
        self.sdb = None  # type: bool | None
        self._part = part
        self._memory = memory
        self._r_ext = r_ext
        self._fitted = _dots(bytes(0xFF * (dot in part.leds) for dot in range(reg.DOTS)))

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

    def outputs(self, breath: "dict[int, dict[str, Any]]") -> "list[dict[str, Any]]":
        """`breath` has, by mode number, what to say of a breathing LED."""
        memory = self._memory
        pwm, breathing, unknown = (_bytes(dots) for dots in self._census())
        gcc = memory.function(reg.GCC) or 0
        found = []
        for dot, name in sorted(self._part.leds.items()):
            on, is_open, shorted = (self._bit(block, dot) for block in (reg.ON_OFF, reg.OPEN, reg.SHORT))
            current = (
                None if breathing[dot] or unknown[dot] else reg.led_current_ma(pwm[dot], gcc, self._r_ext)
            )
            mode = memory.get(reg.MODE_PAGE, dot)
            output = {
                "name": name,
                "current_ma": current,
                "on": on,
                "pwm": memory.get(reg.PWM_PAGE, dot),
                "mode": None if mode is None else reg.MODE.meaning(mode),
                "open": is_open,
                "short": shorted,
            }  # type: dict[str, Any]
            if breathing[dot]:
                output.update(breath[reg.MODE.code(mode or 0)])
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
        unknown = maybe_on & ~(steady | breathing) | maybe_on & ~certain & (pwm | breathing)
        return pwm & certain, breathing & certain, unknown
