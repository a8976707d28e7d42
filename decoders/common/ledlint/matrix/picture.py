"""What the LEDs do at one moment, given what is known of the registers.

A set of dots is an integer with a byte for each dot, FFh if it is in the set, so that a whole matrix is
judged in a few operations.
"""

from collections import namedtuple
from functools import lru_cache

from .memory import Plane, flags_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any  # novermin

    from .grid import Grid

# The matrix with a byte for each dot. A dot of kind 0 draws its `pwm` times `step_ma`, times its gain in
# 256ths if there are `gains`. Kind n follows the nth of `courses`, and UNKNOWN_KIND is not known.
Frame = namedtuple("Frame", "pwm kinds step_ma gains courses")
UNKNOWN_KIND = 0xFF
FINISHED = "finished"

_NOT_ZERO = b"\x00" + b"\xff" * 255


class Course:
    """How some LEDs change by themselves. `mark` stands for them in a grid."""

    mark = ""
    title = ""

    def at(self, sample: "int") -> "dict[str, Any]":
        """Its `phase`, and its `level` from 0 to 1."""
        raise NotImplementedError


def _number(values: "bytes") -> "int":
    return int.from_bytes(values, "little")


def dots_in(values: "bytes") -> "int":
    """The dots whose byte is not 0."""
    return _number(values.translate(_NOT_ZERO))


@lru_cache(maxsize=None)
def _all_leds(grid: "Grid") -> "int":
    return dots_in(grid.by_row([1] * len(grid.rows)))


@lru_cache(maxsize=None)
def scanned(grid: "Grid", lines: "int | None") -> "Plane":
    """Which dots lie on the first `lines` rows."""
    return Plane(grid.by_row([1] * (lines or 0)), grid.by_row([lines is not None] * len(grid.rows)))


class Picture:
    """An LED shines if it has a PWM value or a mode, and passes every switch and every gate.

    A switch acts on the whole chip: it is a reason for darkness, and whether the chip is past it (None if
    unknown). A gate is such a reason, and a plane that is 0 for the dots that it stops. A dot's number in
    `modes` is that of the course which it follows in place of its PWM value.
    """

    def __init__(
        self,
        grid: "Grid",
        pwm: "Plane",
        switches: "Sequence[tuple[str, bool | None]]",
        gates: "Sequence[tuple[str, Plane]]",
        step_ma: "float",
        gains: "bytes | None" = None,
        modes: "Plane | None" = None,
        courses: "Sequence[Course]" = (),
    ) -> "None":
        self.pwm = pwm
        self._grid = grid
        self._gates = gates
        self._step_ma = step_ma
        self._gains = gains
        self._modes = modes
        self._courses = courses
        self.blanked = [reason for reason, passed in switches if passed is False]

        is_open = may_be_open = _all_leds(grid)
        for _, plane in gates:
            passing = dots_in(plane.values)
            is_open &= passing
            may_be_open &= passing | ~dots_in(plane.known)
        following = dots_in(modes.values) if modes else 0
        steady = dots_in(pwm.known) & ~following
        if modes:
            steady &= dots_in(modes.known)
        asked = dots_in(pwm.values) & steady | following
        certain = is_open if all(passed for _, passed in switches) else 0

        # The LEDs that the firmware wants to shine, and of all LEDs those that may, and surely do.
        self.wanted = (dots_in(pwm.values) | following) & _all_leds(grid)
        self.possible = 0 if self.blanked else may_be_open & (asked | ~steady)
        self.shining = certain & asked
        self._is_open, self._may_be_open = is_open, may_be_open
        # Of the shining LEDs, those that follow a course, and those that keep to their PWM value.
        self.following = self.shining & following
        self.steady = self.shining & ~following

    def reasons(self, dots: "int") -> "list[str]":
        """What keeps these dots dark. Gates that stop only some of them count if nothing else explains it."""
        stopped = [(why, dots & dots_in(gate.known) & ~dots_in(gate.values)) for why, gate in self._gates]
        whole = self.blanked + [why for why, part in stopped if dots and part == dots]
        return whole or [why for why, part in stopped if part]

    def switched_on(self) -> "list[bool | None]":
        """Whether each dot passes every gate."""
        return flags_of(
            Plane(
                self._bytes(self._is_open),
                self._bytes(self._is_open | _all_leds(self._grid) & ~self._may_be_open),
            )
        )

    def frame(self) -> "Frame":
        kinds = self.possible & ~self.shining
        if self._modes:
            kinds |= self.following & _number(self._modes.values)
        pwm = self._bytes(_number(self.pwm.values) & self.steady)
        return Frame(pwm, self._bytes(kinds), self._step_ma, self._gains, self._courses)

    def currents_ma(self) -> "list[float | None]":
        """Each dot's average current; None if it is unknown or follows a course."""
        frame = self.frame()
        gains = frame.gains or [256] * self._grid.size
        return [
            None if kind else pwm * self._step_ma * gain / 256
            for pwm, kind, gain in zip(frame.pwm, frame.kinds, gains)
        ]

    def _bytes(self, dots: "int") -> "bytes":
        return dots.to_bytes(self._grid.size, "little")


class Display:
    """The part of a device that turns its registers into light. Each kind of chip has its own."""

    def picture(self, sample: "int") -> "Picture":
        raise NotImplementedError

    def frame(self, sample: "int") -> "Frame":
        return self.picture(sample).frame()

    def coming_pictures(self, sample: "int") -> "list[Picture]":
        """All that the chip will show from now on, if it is told nothing more."""
        return [self.picture(sample)]

    def next_change(self, sample: "int") -> "int | None":
        """The sample at which the LEDs next change by themselves."""
        return None
