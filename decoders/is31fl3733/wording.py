"""A register's name, and what a value there means."""

from functools import lru_cache

from ..common.ledlint.fields import numbered
from ..common.ledlint.units import milliamps
from . import registers as reg

TYPE_CHECKING = False
if TYPE_CHECKING:
    # The configuration and the global current at the time of the access.
    Context = tuple[int | None, int | None]

_BLOCKS = (("On/off", "on"), ("Open", "open"), ("Short", "shorted"))


def describe(
    part: "reg.Part",
    r_ext: "float",
    page: "int | None",
    register: "int | None",
    value: "int",
    context: "Context",
) -> "tuple[str, str]":
    if register is None:
        return "Unknown register", ""
    if page is None or register >= reg.PAGE_SIZES[page]:
        return _unpaged(page, register, value)
    configuration, gcc = context
    if page == reg.PWM_PAGE:
        meaning = _brightness(value, gcc, r_ext)
        name = part.leds.get(register)
        return ("PWM " + name, meaning) if name else ("PWM {:02X}h".format(register), "no LED here")
    if page == reg.MODE_PAGE:
        name = part.leds.get(register)
        return (
            ("Mode " + name, reg.MODE.describe(value))
            if name
            else ("Mode {:02X}h".format(register), "no LED here")
        )
    if page == reg.CONTROL_PAGE:
        return _dot_bits(part, register, value)
    layout = part.function_page(configuration)[register]
    if register == reg.GCC:
        return layout.name, "{} a CS pin".format(milliamps(reg.output_current_ma(value, r_ext)))
    return layout.name, "all registers to their defaults" if register == reg.RESET else layout.describe(value)


@lru_cache(maxsize=1024)
def _brightness(pwm: "int", gcc: "int | None", r_ext: "float") -> "str":
    share = "{:.0f}%".format(pwm / 2.56)
    return share if gcc is None else "{}, {}".format(share, milliamps(reg.led_current_ma(pwm, gcc, r_ext)))


def _unpaged(page: "int | None", register: "int", value: "int") -> "tuple[str, str]":
    if register == reg.LOCK:
        return "Write lock", "unlocked" if value == reg.KEY else "locked"
    if register == reg.COMMAND:
        known = value < len(reg.PAGE_NAMES)
        return "Page select", "page {}, {}".format(value, reg.PAGE_NAMES[value] if known else "reserved")
    if register == reg.INTERRUPT_MASK:
        return reg.MASK_REGISTER.name, reg.MASK_REGISTER.describe(value)
    if register == reg.INTERRUPT_STATUS:
        flags = [name for bit, name in enumerate(reg.STATUS_BITS) if value >> bit & 1]
        return "Interrupt status", ", ".join(flags) or "nothing pending"
    page_matters = page is None and register < reg.DOTS
    return "Register {:02X}h".format(register), "page unknown" if page_matters else "no such register"


def _dot_bits(part: "reg.Part", register: "int", value: "int") -> "tuple[str, str]":
    block, index = divmod(register, reg.BLOCK_LENGTH)
    title, state = _BLOCKS[block]
    row, half = divmod(index, 2)
    columns = [(bit, part.column_numbers.get(half * 8 + bit)) for bit in range(8)]
    numbers = [number for _, number in columns if number]
    chosen = [number for bit, number in columns if number and value >> bit & 1]
    name = "{} SW{}/{}".format(title, row + 1, numbered("CS", numbers))
    return name, "{} {}".format(
        "SW{}/{}".format(row + 1, numbered("CS", chosen)) if chosen else "none", state
    )
