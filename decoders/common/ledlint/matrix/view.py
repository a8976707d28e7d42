"""The text and tables that the views of all matrix drivers have in common."""

from operator import mul

from ..units import milliamps
from ..view import View
from .layout import Bits, Bytes
from .memory import values_of
from .paging import Lock
from .picture import FINISHED, UNKNOWN_KIND

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence
    from typing import Any  # novermin

    from .device import MatrixDevice
    from .picture import Picture


class MatrixView(View):
    """The base of a matrix driver's view."""

    def __init__(self, device: "MatrixDevice") -> "None":
        self._device = device

    def outputs_in(self, page: "int | None", register: "int", value: "int | None") -> "list[str]":
        block = self._device.map.blocks_on(page)[register]
        if isinstance(block, Bits):
            dots = block.leds(register, 0xFF if value is None else value)
        else:
            dots = [block.index(register)] if isinstance(block, Bytes) else []
        return list(filter(None, map(self._device.grid.name, dots)))


def describe_register(
    device: "MatrixDevice",
    page: "int | None",
    register: "int | None",
    value: "int",
    step_ma: "Callable[[int], float | None]",
) -> "tuple[str, str]":
    """A register's name and meaning. `step_ma` gives a dot's current for each step of its PWM value."""
    if register is None:
        return "Unknown register", ""
    name, meaning = device.map.describe(page, register, value)
    dot = device.map.pwm_index(page, register)
    step = step_ma(dot) if dot is not None and dot in device.grid.places else None
    return name, meaning if step is None else "{}, {}".format(meaning, milliamps(value * step))


def led_rows(
    device: "MatrixDevice", sample: "int", on: "Sequence[Any]", others: "Sequence[tuple[str, Sequence[Any]]]"
) -> "list[dict[str, Any]]":
    """A row for each LED. `on` and each of the `others` have a value for each dot."""
    picture = device.display.picture(sample)
    columns = [("current_ma", picture.currents_ma()), ("on", on), ("pwm", values_of(picture.pwm))]  # type: list[tuple[str, Sequence[Any]]]
    columns += others
    return [
        dict([("name", name)] + [(key, values[dot]) for key, values in columns])
        for dot, name in device.grid.leds()
    ]


def with_common_settings(device: "MatrixDevice", own: "dict[str, Any]", has_intb: "bool") -> "dict[str, Any]":
    """Adds the page, the lock and the side pins to a chip's `own` settings, which include `shutdown`."""
    settings = dict(own, page=device.paging.page)
    settings["shutdown"] = device.in_hardware_shutdown() or own["shutdown"]
    if device.map.has_lock:
        settings["locked"] = {Lock.LOCKED: True, Lock.UNLOCKED: False}.get(device.paging.lock)
    if has_intb:
        settings["interrupt_pending"] = not device.pins["intb"] if "intb" in device.pins else None
    return settings


def summarise(device: "MatrixDevice", sample: "int", remarks: "Sequence[str]" = ()) -> "list[str]":
    """What the LEDs do: the long form, with the remarks, and the short form."""
    long_form, short_form = _count_leds(device.display.picture(sample), sample)
    interrupt = ["INTB low"] if device.pins.get("intb") is False else []
    return ["; ".join([long_form] + list(remarks) + interrupt), short_form]


def _count_leds(picture: "Picture", sample: "int") -> "tuple[str, str]":
    if not picture.possible:
        reasons = picture.reasons(picture.wanted)
        return "dark: " + ", ".join(reasons) if reasons else "dark", "dark"
    frame = picture.frame()
    counts = [(len(frame.pwm) - frame.pwm.count(0), "lit")]
    if picture.following:
        breathing = {"breathing": 0, "finished and on": 0, "finished and dark": 0}
        for kind, course in enumerate(frame.courses, 1):
            state = course.at(sample)
            ending = "finished and on" if state["level"] else "finished and dark"
            breathing[ending if state["phase"] == FINISHED else "breathing"] += frame.kinds.count(kind)
        counts += [(breathing[each], each) for each in ("breathing", "finished and on", "finished and dark")]
    counts.append((frame.kinds.count(UNKNOWN_KIND), "unknown"))
    short_form = ", ".join("{} {}".format(count, what) for count, what in counts if count)
    if not picture.steady:
        return short_form, short_form
    steps = sum(map(mul, frame.pwm, frame.gains)) / 256 if frame.gains else sum(frame.pwm)
    return "{}; {} in all".format(short_form, milliamps(steps * frame.step_ma)), short_form
