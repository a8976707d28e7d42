"""Follows an LED matrix byte by byte, and turns its timeline into data for the page's scripts."""

from array import array
from collections.abc import Iterator, Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from ..models import Access, Chip, MatrixDevice, layout, picture
from .tables import Table, packed, runs, spacing
from .timeline import Burst, Point, Timeline

_SEGMENT_BYTES = 50


class Conditions(NamedTuple):
    """All that decides an LED's light besides its PWM value. It changes far less often than that."""

    pwm_known: bytes
    kinds: bytes
    step_ma: float
    gains: bytes | None
    obstacles: list[tuple[str, bytes]]
    courses: Sequence[picture.Course]


class MatrixWatcher:
    """Adds a matrix's PWM values and `Conditions` to a timeline whenever they may have changed."""

    def __init__(self, device: MatrixDevice, timeline: Timeline) -> None:
        self._device, self._timeline = device, timeline
        self._conditions: Conditions | None = None
        self._is_storing = False
        self._now = 0
        self._next_change: int | None = None
        self._look(0)
        device.storing.connect(self._begin_storing)
        device.setting_written.connect(lambda write: self._look(write.span[1]))
        device.accessed.connect(self._accessed)
        device.bytes_unrecorded.connect(lambda: self._look(self._now))

    def outputs_changed(self, sample: int) -> None:
        # A write is taken when its access is announced, because that has the times of its bytes.
        if not self._is_storing:
            self._look(sample)

    def _begin_storing(self, access: Access, block: layout.Block) -> None:
        self._is_storing = True

    def _accessed(self, access: Access) -> None:
        device, page, register, count = self._device, access.page, access.register, len(access.data)
        self._is_storing = False
        self._now = access.span(count - 1)[1]
        if page is None or register is None:
            if register is None or not device.selects_page(register):
                # An access to an unknown page leaves the registers unknown from its first byte on.
                self._look(access.span(0)[1])
            return
        state, burst = self._state(self._now), None
        if count > 1 and not self._timeline.is_thinned() and self._timeline.is_news(state):
            if page == device.map.function_page:
                # Settings that are written announce themselves one by one. Those that are read do not.
                self._timeline.coarse_steps += 1
            else:
                burst = Burst(page, register, array("q", [access.span(each)[1] for each in range(count)]))
        self._timeline.add(self._now, state, burst)

    def _look(self, sample: int) -> None:
        self._timeline.add(sample, self._state(sample))

    def _state(self, sample: int) -> tuple[bytes, Conditions]:
        display = self._device.display
        if self._next_change is not None and sample > self._next_change:
            # In a very long wait, the model stops announcing each frame of a movie.
            self._timeline.coarse_steps += 1
        self._next_change = display.next_change(sample)
        shown, frame = display.picture(sample), display.frame(sample)
        conditions = Conditions(
            shown.pwm.known, frame.kinds, frame.step_ma, frame.gains, shown.obstacles(), frame.courses
        )
        if self._conditions is None or conditions != self._conditions:
            self._conditions = conditions
        return shown.pwm.values, self._conditions


def grid_data(device: MatrixDevice) -> dict[str, Any]:
    return {"rows": device.grid.rows, "columns": device.grid.columns, "leds": device.grid.leds()}


def matrix_data(chip: Chip, device: MatrixDevice, timeline: Timeline, end: int, room: int) -> dict[str, Any]:
    """Returns the frames of a matrix. They refer to `table`, and hold only the PWM values that changed."""
    table, frames = Table(), []
    dots = {name: dot for dot, name in device.grid.leds()}

    @cache
    def dots_of_bytes(page: int, first: int, count: int) -> int:
        names = (chip.view.outputs_in(page, register, None) for register in range(first, first + count))
        return table.index([[dots[name] for name in each] for each in names])

    pwm, conditions, conditions_index = bytes(device.grid.size), None, 0
    for _, (new_pwm, new_conditions), burst in timeline.points:
        if new_conditions is not conditions:
            conditions, conditions_index = (
                new_conditions,
                table.index(_conditions_data(new_conditions, table)),
            )
        frame: list[int | str] = [conditions_index, *_changed_part(pwm, new_pwm)]
        if burst:
            frame += (
                dots_of_bytes(burst.page, burst.register, len(burst.ends)),
                table.index(spacing(burst.ends)),
            )
        frames.append(frame)
        pwm = new_pwm
    courses = _courses_data(timeline.points, end, room // 2)
    return {"frames": frames, "table": table.values, "courses": courses}


def _changed_part(before: bytes, after: bytes) -> tuple[int, str]:
    changed = np.flatnonzero(np.frombuffer(before, np.uint8) != np.frombuffer(after, np.uint8)).tolist()
    return (changed[0], packed(after[changed[0] : changed[-1] + 1])) if changed else (0, "")


def _conditions_data(conditions: Conditions, table: Table) -> dict[str, Any]:
    def plane(values: bytes) -> int:
        return table.index(runs(values))

    return {
        "known": plane(conditions.pwm_known),
        "kinds": plane(conditions.kinds),
        "stepMa": conditions.step_ma,
        "gains": plane(conditions.gains) if conditions.gains else None,
        "obstacles": [[reason, plane(dots)] for reason, dots in conditions.obstacles],
    }


def _courses_data(points: list[Point], end: int, room: int) -> dict[int, dict[str, Any]]:
    """Returns the brightness over time of each kind of LED that blinks or breathes.

    If its segments do not fit in `room`, `until` is the sample at which they stop.
    """
    kinds = {kind for plane in {point.state[1].kinds for point in points} for kind in plane}
    kinds -= {0, picture.UNKNOWN_KIND}
    courses = {}
    for kind in kinds:
        segments: list[tuple[int, float | None, float, str | None]] = []
        until = None
        for course, start, stop in _spells(points, kind, end):
            for segment in _segments(course, start, stop):
                if len(segments) > room // len(kinds) // _SEGMENT_BYTES:
                    until = segment[0]
                    break
                segments.append(segment)
            courses[kind] = {"mark": course.mark, "title": course.title, "segments": segments, "until": until}
            if until is not None:
                break
    return courses


def _spells(points: list[Point], kind: int, end: int) -> Iterator[tuple[picture.Course, int, int]]:
    """Yields each course that this kind of LED follows, with the samples at which it starts and stops."""
    course, start = None, 0
    for point in points:
        courses = point.state[1].courses
        following = courses[kind - 1] if kind <= len(courses) else None
        if following is not course:
            if course:
                yield course, start, point.sample
            course, start = following, point.sample
    if course:
        yield course, start, end + 1


def _segments(
    course: picture.Course, sample: int, stop: int
) -> Iterator[tuple[int, float | None, float, str | None]]:
    """Yields straight pieces: the first sample, the level there, its change per sample, and the phase."""
    while sample < stop:
        state, turn = course.at(sample), min(course.next_turn(sample) or stop, stop)
        # Halfway is safe from the rounding of a turn to a sample.
        halfway, level = (sample + turn) // 2, state["level"]
        is_sloping = level is not None and halfway > sample
        slope = (course.at(halfway)["level"] - level) / (halfway - sample) if is_sloping else 0
        yield sample, level and round(level, 4), float(f"{slope:.4g}"), state["phase"]
        sample = turn
