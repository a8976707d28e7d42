"""Measures an LED matrix driver.

Working out which LEDs can shine takes far longer than a burst of PWM values takes to check. So it is done
only when something else than a PWM value changes, and gives each LED a weight for its PWM value.
"""

import numpy as np

from ..buses.recorder import Recorder
from ..models import Access, Chip, MatrixDevice, layout, picture, set_up
from .frames import Frames
from .meter import Meter
from .series import Series, add_up

_FULL_PWM = 255
_KNOWN = b"\xff"
# A log can wait for days in one line, while the chip blinks on. After so many changes with no write, more
# than any breath or movie with an end has, the rest of the wait is taken to repeat them.
_MOST_CHANGES_FOLLOWED = 50_000


class Load:
    """The current of a matrix as a function of its PWM values and of time, while nothing else changes."""

    def __init__(self, device: MatrixDevice, sample: int) -> None:
        self._response = response = device.display.response(sample)
        self._size = device.grid.size
        self._values, self._known = bytearray(response.pwm.values), bytearray(response.pwm.known)
        self._pwm = np.frombuffer(self._values, np.uint8)
        self._gains = int.from_bytes(response.gains or b"\x01" * self._size, "little")
        self._step_ma = response.step_ma / 256 if response.gains else response.step_ma
        self._weights = self._weights_of(response.steady)
        self._courses = [(each, self._weights_of(each.dots)) for each in response.followers if each.dots]
        self._never_known = response.never_known
        for follower, _ in self._courses:
            if follower.course.at(sample)["level"] is None:
                self._never_known |= follower.dots
        self.next_picture = device.display.next_change(sample)
        self.changes_by_itself = bool(self._courses) or self.next_picture is not None
        self._has_unknown_pwm = True
        self.unknown = self._count_unknown()

    def set_pwm(self, dot: int, values: bytes) -> None:
        self._values[dot : dot + len(values)] = values
        if self._has_unknown_pwm or self._response.doubtful:
            self._known[dot : dot + len(values)] = _KNOWN * len(values)
            self.unknown = self._count_unknown()

    def current_ma(self, sample: int) -> float:
        total = self._weights.dot(self._pwm)
        for follower, weights in self._courses:
            full_ma = weights.dot(self._pwm) if follower.keeps_pwm else weights.sum() * _FULL_PWM
            total += full_ma * (follower.course.at(sample)["level"] or 0)
        return float(total * self._step_ma)

    def next_turn(self, sample: int) -> int | None:
        """The current follows a straight line from `sample` up to the one that is returned, or for ever."""
        turns = [self.next_picture, *(follower.course.next_turn(sample) for follower, _ in self._courses)]
        return min((turn for turn in turns if turn is not None), default=None)

    def _count_unknown(self) -> int:
        response = self._response
        without_pwm = response.needs_pwm & ~int.from_bytes(self._known, "little")
        self._has_unknown_pwm = bool(without_pwm)
        in_doubt = response.doubtful and response.doubtful & picture.dots_in(bytes(self._values))
        return int((self._never_known | without_pwm | in_doubt).bit_count()) // 8

    def _weights_of(self, dots: int) -> np.ndarray:
        gains = np.frombuffer((dots & self._gains).to_bytes(self._size, "little"), np.uint8)
        return gains.astype(float)


class MatrixMeter(Meter):
    """The meter of a matrix. As a timer of its chip, it follows blinking, breaths and movies in time."""

    def __init__(self, chip: Chip, device: MatrixDevice, bus: Recorder) -> None:
        gaps = set(range(device.grid.size)) - set(device.grid.places)
        super().__init__(chip, bus, Frames(chip.timebase, gaps))
        self._device = device
        self._next_turn: int | None = None
        # Whether the load already has the write whose change of the outputs is announced next.
        self._is_up_to_date = False
        self._is_stale = False  # registers have become known or unknown, which announces no such change
        self._reload(0)
        device.storing.connect(self._storing)
        device.fetched.connect(self._fetched)
        device.accessed.connect(self._accessed)
        device.outputs_changed.connect(self._outputs_changed)
        device.registers_replaced.connect(self._registers_replaced)
        device.bytes_unrecorded.connect(lambda: self._reload(self._now))

    def deadline(self) -> int | None:
        return self._next_turn

    def advance(self, sample: int) -> None:
        if self._next_turn is None or self._next_turn > sample:
            return
        start, followed = self._next_turn, Series()
        for _ in range(_MOST_CHANGES_FOLLOWED):
            turn = self._next_turn
            if turn is None or turn > sample:
                return
            if turn == self._load.next_picture:
                self._reload(turn)
            else:
                self._measure(turn)
            followed.add(turn - start, *self._level)
        so_far = add_up([followed], self._now - start)
        self._record(self._now, so_far.mean_ma, self._unknown, swing_ma=so_far.peak_ma - so_far.mean_ma)
        self._reload(sample)

    def _has_shown_set_up(self) -> bool:
        return not set_up.unwritten_steps(self._device)

    def _storing(self, access: Access, block: layout.Block) -> None:
        device, page, register, data = self._device, access.page, access.register or 0, access.data
        unchanged = device.memory.count_equal(page, register, data)
        if page == device.map.function_page and register in device.spec.strobes:
            unchanged = 0
        self.redundant_bytes += unchanged
        if block.role is layout.Role.PWM and isinstance(block, layout.Bytes):
            dot = block.index(register)
            self._add_to_frame(access, dot)
            if page not in self._hidden_pages:
                self._load.set_pwm(dot, data)
            self._is_up_to_date = True
        else:
            # Writing a setting again may start something, such as a movie.
            self._is_up_to_date = block.is_per_led and unchanged == len(data)

    def _fetched(self, access: Access, block: layout.Block) -> None:
        if block.access & layout.WRITE and self._unknown:
            known = self._device.memory.count_equal(access.page, access.register or 0, access.data)
            self._is_stale = known < len(access.data)

    def _registers_replaced(self, by_defaults: bool) -> None:
        self._is_stale = True

    def _accessed(self, access: Access) -> None:
        if self._is_stale:
            self._reload(access.whole_span()[1])
        # Only the registers of a page count: the page register and its lock merely steer other writes.
        if access.op == "write" and not (
            access.page is None and self._device.selects_page(access.register or 0)
        ):
            self.bytes_written += len(access.data)
            if access.ignored:
                self.redundant_bytes += len(access.data)

    def _outputs_changed(self, span: tuple[int, int]) -> None:
        if self._is_up_to_date:
            self._is_up_to_date = False
            self._measure(span[1])
        else:
            self._reload(span[1])

    def _reload(self, sample: int) -> None:
        sample = max(sample, self._now)
        self._load, self._is_stale = Load(self._device, sample), False
        self._hidden_pages = self._device.display.hidden_pwm_pages(sample)
        if self._load.changes_by_itself and self not in self.chip.timers:
            self.chip.timers.append(self)
        self._next_turn = None
        self._measure(sample)

    def _measure(self, sample: int) -> None:
        load, slope = self._load, 0.0
        if not load.changes_by_itself:
            self._record(sample, load.current_ma(sample), load.unknown)
            return
        sample = max(sample, self._now)
        current_ma, self._next_turn = load.current_ma(sample), load.next_turn(sample)
        if self._next_turn is not None and self._next_turn > sample + 2:
            # Halfway is safe from the rounding of a turn to a sample.
            halfway = (sample + self._next_turn) // 2
            slope = (load.current_ma(halfway) - current_ma) / (halfway - sample)
        self._record(sample, current_ma, load.unknown, slope)
