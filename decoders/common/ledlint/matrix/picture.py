"""What the LEDs do at one moment, given what is known of the registers.

A dot is an LED's index (see grid.py). A set of dots is kept as one large integer, in which byte n is FFh if
dot n is in the set. So `&`, `|` and `~` work on a whole matrix at once.
"""

from collections import namedtuple
from functools import lru_cache

from .memory import Plane, flags_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any  # novermin

    from .grid import Grid

# What a host needs in order to draw the matrix. `pwm`, `kinds` and `gains` have one byte for each dot.
# - A dot of kind 0 is steady. It draws `pwm` * `step_ma`, times `gains` / 256 if the chip has gains.
# - A dot of kind 1, 2, ... follows the first, second, ... of `courses`.
# - For a dot of UNKNOWN_KIND, the capture does not show whether or how it shines.
Frame = namedtuple("Frame", "pwm kinds step_ma gains courses")
UNKNOWN_KIND = 0xFF
# How the LEDs would answer to any PWM values, for a host that follows those without a new picture for each.
# - `pwm` is the plane of the present values, and `step_ma` and `gains` are as in a frame.
# - The `steady` dots shine at their PWM value, and each of the `followers` has dots that follow a course.
# - The current is unknown for the dots `never_known`, for those of `needs_pwm` whose PWM value is unknown,
#   and for the `doubtful` ones whose PWM value is not 0.
Response = namedtuple("Response", "pwm step_ma gains steady followers never_known needs_pwm doubtful")
# The level of the course scales the PWM value of these dots if it `keeps_pwm`, and the highest one if not.
Follower = namedtuple("Follower", "course dots keeps_pwm")
# The phase of a course that has come to its end.
FINISHED = "finished"

_NOT_ZERO = b"\x00" + b"\xff" * 255


class Course:
    """A change of brightness that the chip runs by itself, such as breathing or blinking.

    `mark` is the symbol for its LEDs in a printed grid, and `title` is its name.
    """

    mark = ""
    title = ""

    def at(self, sample: "int") -> "dict[str, Any]":
        """Returns the name of the `phase` at this sample, and the `level` of brightness from 0 to 1."""
        raise NotImplementedError

    def next_turn(self, sample: "int") -> "int | None":
        """Returns the first later sample in another phase, if any. Within a phase, the level is linear."""
        raise NotImplementedError


def _number(values: "bytes") -> "int":
    return int.from_bytes(values, "little")


def dots_in(values: "bytes") -> "int":
    """Returns the set of the dots whose byte in `values` is not 0."""
    return _number(values.translate(_NOT_ZERO))


@lru_cache(maxsize=None)
def _all_leds(grid: "Grid") -> "int":
    return dots_in(grid.by_row([1] * len(grid.rows)))


@lru_cache(maxsize=None)
def scanned(grid: "Grid", lines: "int | None") -> "Plane":
    """Returns a plane that is 1 on the first `lines` rows, or is all unknown if `lines` is None."""
    return Plane(grid.by_row([1] * (lines or 0)), grid.by_row([lines is not None] * len(grid.rows)))


class Picture:
    """Which LEDs shine, and why the others are dark.

    An LED shines if its PWM value or its mode is not 0, and no switch and no gate stops it.

    - A switch, such as shutdown, acts on all LEDs. It is a pair: the text that explains the darkness, and
      whether the switch lets the LEDs shine (None if that is unknown).
    - A gate, such as the on/off bits, acts on each LED. It is a pair of such a text and a plane, which is 0
      for the dots that the gate stops.
    - A dot with mode 1, 2, ... follows the first, second, ... of `courses` instead of its PWM value.

    `step_ma` is the average current for one step of a PWM value, and `gains` scale it for each dot.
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
        # The texts of the switches that are known to keep all LEDs dark.
        self.blanked = [reason for reason, passed in switches if passed is False]

        # The dots that are known to pass every gate, and those that no gate is known to stop.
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

        # The LEDs that the firmware has given a PWM value or a mode.
        self.wanted = (dots_in(pwm.values) | following) & _all_leds(grid)
        # The LEDs that are not known to be dark.
        self.possible = 0 if self.blanked else may_be_open & (asked | ~steady)
        # The LEDs that are known to shine.
        self.shining = certain & asked
        self._is_open, self._may_be_open, self._certain = is_open, may_be_open, certain
        # A shining LED either follows a course or stays at its PWM value.
        self.following = self.shining & following
        self.steady = self.shining & ~following

    def reasons(self, dots: "int") -> "list[str]":
        """Returns the texts of the switches and gates that keep all of these dots dark.

        If there is none, it returns those of the gates that stop some of the dots.
        """
        stopped = [(why, dots & dots_in(gate.known) & ~dots_in(gate.values)) for why, gate in self._gates]
        whole = self.blanked + [why for why, part in stopped if dots and part == dots]
        return whole or [why for why, part in stopped if part]

    def obstacles(self) -> "list[tuple[str, bytes]]":
        """Returns the text of each switch and gate that is known to stop dots, with a plane of those dots."""
        stopped = [(why, _all_leds(self._grid)) for why in self.blanked]
        stopped += [(why, dots_in(gate.known) & ~dots_in(gate.values)) for why, gate in self._gates]
        return [(why, self._bytes(dots)) for why, dots in stopped if dots]

    def switched_on(self) -> "list[bool | None]":
        """Says for each dot whether it passes every gate, or None if that is unknown."""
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

    def response(self) -> "Response":
        not_dark = 0 if self.blanked else self._may_be_open
        by_pwm, followers = not_dark, []
        if self._modes:
            modes = self._modes.values
            by_pwm &= dots_in(self._modes.known) & ~dots_in(modes)
            for kind, course in enumerate(self._courses if self.following else (), 1):
                dots = self.following & dots_in(bytes(mode == kind for mode in modes))
                followers.append(Follower(course, dots, False))
        steady, never_known = by_pwm & self._certain, not_dark & ~by_pwm & ~self.following
        return Response(
            self.pwm, self._step_ma, self._gains, steady, followers, never_known, by_pwm, by_pwm & ~steady
        )

    def currents_ma(self) -> "list[float | None]":
        """Returns each dot's average current, or None if that is unknown or the dot follows a course."""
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

    def response(self, sample: "int") -> "Response":
        return self.picture(sample).response()

    def hidden_pwm_pages(self, sample: "int") -> "Sequence[int]":
        """Returns the pages whose PWM values are not those of the picture at this sample."""
        return ()

    def lines(self) -> "int | None":
        """Returns how many lines are scanned, if a register sets that and its value is known."""
        return None

    def coming_pictures(self, sample: "int") -> "list[Picture]":
        """Returns every picture that the chip will show from this sample on, if it gets no more writes."""
        return [self.picture(sample)]

    def next_change(self, sample: "int") -> "int | None":
        """Returns the next sample at which the picture changes without a write, or None if it never does."""
        return None
