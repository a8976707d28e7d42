"""Which frame is shown when, by the datasheet's typical times."""

from ..common.ledlint.matrix.picture import Course
from ..common.ledlint.timebase import MS
from . import registers as reg

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # novermin

    from ..common.ledlint.matrix.memory import Memory
    from ..common.ledlint.timebase import Timebase

_RESTART_THE_MOVIE = (reg.CONFIGURATION, reg.PLAY_COUNTS, reg.PLAY_DELAY, reg.FADES, reg.BREATH)
# The times have no stated tolerance, so a write counts as inside a fade only by this share of them.
_MARGIN = 0.1


class Blink(Course):
    """Blinking LEDs are on for the first half of each period."""

    mark, title = "*", "blinking"

    def __init__(self, started: "int", period: "int") -> "None":
        self._started = started
        self._period = period

    def at(self, sample: "int") -> "dict[str, Any]":
        is_dark = self._period and 2 * ((sample - self._started) % self._period) >= self._period
        return {"phase": "off", "level": 0.0} if is_dark else {"phase": "on", "level": 1.0}

    def next_turn(self, sample: "int") -> "int | None":
        if not self._period:
            return None
        elapsed, lit = (sample - self._started) % self._period, (self._period + 1) // 2
        return sample - elapsed + (lit if elapsed < lit else self._period)


class Player:
    """In picture mode the chip shows the chosen frame. In auto play it steps through frames, one turn for
    each, from the last write that restarts the movie. In audio play the frame depends on a signal that is not
    captured.
    """

    def __init__(self, memory: "Memory", timebase: "Timebase | None") -> "None":
        self.blink = Blink(0, 0)
        self._memory = memory
        self._timebase = timebase
        self._started = None  # type: int | None
        # The samples in which the latest picture fades in, and whether the chip has ignored a choice there.
        self._fade_in = range(0)
        self.choice_ignored = False

    def mode(self) -> "Any":
        return self._memory.field(reg.CONFIGURATION, reg.MODE, reg.MODES)

    def written(self, register: "int", before: "int | None", value: "int", sample: "int") -> "None":
        wakes = register == reg.SHUTDOWN and reg.RUNNING.code(value) and not reg.RUNNING.code(before or 0)
        if wakes or register in _RESTART_THE_MOVIE:
            self._started, self._fade_in = sample, range(0)
        elif register == reg.DISPLAY and value != before:
            self.blink = Blink(sample, self._samples(reg.BLINK_MS[reg.BLINK_PERIOD.code(value)]))
        elif register == reg.PICTURE and (value != before or self.choice_ignored):
            self._choose(sample)

    def movie(self) -> "dict[str, Any] | None":
        """Its settings, if all are known."""
        memory = self._memory
        found = {
            "start_page": memory.field(reg.CONFIGURATION, reg.START),
            "frames": memory.field(reg.PLAY_COUNTS, reg.FRAME_COUNT, reg.FRAME_COUNTS),
            "loops": memory.field(reg.PLAY_COUNTS, reg.LOOP_COUNT, reg.LOOPS),
            "delay_ms": memory.field(reg.PLAY_DELAY, reg.DELAY, reg.DELAY_MS),
        }
        return None if None in found.values() else found

    def breath(self) -> "dict[str, Any] | None":
        memory = self._memory
        found = {
            "fade_in_ms": memory.field(reg.FADES, reg.FADE_IN, reg.FADE_MS),
            "fade_out_ms": memory.field(reg.FADES, reg.FADE_OUT, reg.FADE_MS),
            "dark_ms": memory.field(reg.BREATH, reg.DARK, reg.DARK_MS),
        }
        return None if None in found.values() else found

    def shown(self, sample: "int") -> "int | None":
        pages = self.pages(sample, sample)
        return pages[0] if len(pages) == 1 else None

    def pages(self, first: "int | None" = None, last: "int | None" = None) -> "list[int]":
        """The frames that may be shown from one sample to another; with None, from the start or for ever."""
        mode, movie = self.mode(), self.movie()
        picture = self._memory.field(reg.PICTURE, reg.SHOWN)
        if mode == "picture" and picture is not None and not self.choice_ignored:
            return [picture]
        if mode != "auto play" or movie is None or self._started is None:
            return list(reg.FRAMES)
        count, begin = movie["frames"], 0 if first is None else self._step(first, movie)
        end = float("inf") if last is None else self._step(last, movie)
        length = float("inf") if movie["loops"] == "endless" else count * movie["loops"]
        offsets = [step % count for step in range(begin, begin + count) if step <= end and step < length]
        if movie["loops"] != "endless" and end >= length:
            # It stops on the frame after the last of its loop.
            offsets.append(count)
        return [(movie["start_page"] + offset) % len(reg.FRAMES) for offset in offsets]

    def next_change(self, sample: "int") -> "int | None":
        movie = self.movie() if self.mode() == "auto play" else None
        if movie is None or self._started is None or not self._turn(movie):
            return None
        step = self._step(sample, movie)
        is_over = movie["loops"] != "endless" and step >= movie["frames"] * movie["loops"]
        return None if is_over else self._started + (step + 1) * self._turn(movie)

    def ends(self) -> "int | None":
        """The sample at which a movie that is playing comes to its end, if it has one."""
        movie = self.movie() if self.mode() == "auto play" else None
        if not movie or movie["loops"] == "endless" or self._started is None:
            return None
        length = int(movie["frames"] * movie["loops"]) * self._turn(movie)
        return self._started + length if self._memory.flag(reg.SHUTDOWN, reg.RUNNING) else None

    def _choose(self, sample: "int") -> "None":
        self.choice_ignored = sample in self._fade_in
        breath = self._breath_in_force()
        if breath and not self.choice_ignored and sample >= self._fade_in.stop and self.mode() == "picture":
            begins = breath["fade_out_ms"] + breath["dark_ms"]
            ends = begins + breath["fade_in_ms"]
            self._fade_in = range(
                sample + self._samples(begins * (1 + _MARGIN)), sample + self._samples(ends * (1 - _MARGIN))
            )

    def _breath_in_force(self) -> "dict[str, Any] | None":
        is_on = (
            self._memory.flag(reg.BREATH, reg.BREATHES)
            and self._memory.flag(reg.SHUTDOWN, reg.RUNNING) is not False
        )
        return self.breath() if is_on else None

    def _turn(self, movie: "dict[str, Any]") -> "int":
        """The samples from one frame to the next."""
        return self._samples(movie["delay_ms"] + sum((self._breath_in_force() or {}).values()))

    def _step(self, sample: "int", movie: "dict[str, Any]") -> "int":
        """How many turns are over. In shutdown, or with no time base, it stays at its start."""
        turn = self._turn(movie)
        if not turn or self._started is None or self._memory.flag(reg.SHUTDOWN, reg.RUNNING) is False:
            return 0
        return max(sample - self._started, 0) // turn

    def _samples(self, milliseconds: "float") -> "int":
        return self._timebase.ceil(round(milliseconds * MS)) if self._timebase else 0
