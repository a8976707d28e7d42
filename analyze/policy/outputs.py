"""Parses an entry of `outputs` in ledlint.toml, which asserts what some outputs or LEDs do."""

import re
from typing import Any, NamedTuple

from ..commands.assertions import Assertion, Bounds, Colour
from ..commands.levels import FULL_PWM, MILLIAMPS, VOLTS
from ..commands.moments import parse_moment
from ..errors import LedlintError
from ..models import i2c_multiplexer

EXAMPLE = '{ name = "BL*", at = "120ms", min = "7mA", max = "9mA" }'
KEYS = ("name", "address", "port", "at", "min", "max", "rgb")

_HIGHEST_ADDRESS = 0x7F
_QUANTITY = re.compile(r"([0-9]{1,9}(?:\.[0-9]*)?|\.[0-9]+)\s?(\w+)")


class _Quantity(NamedTuple):
    """A current in mA, or a voltage in V."""

    value: float
    unit: str


# Case folding turns the micro sign into the Greek letter.
_UNITS = {
    "a": _Quantity(1e3, MILLIAMPS),
    "ma": _Quantity(1, MILLIAMPS),
    "ua": _Quantity(1e-3, MILLIAMPS),
    "\N{GREEK SMALL LETTER MU}a": _Quantity(1e-3, MILLIAMPS),
    "v": _Quantity(1, VOLTS),
    "mv": _Quantity(1e-3, VOLTS),
}


def parse_assertion(entry: dict[str, Any]) -> Assertion:
    name = entry.get("name")
    if not isinstance(name, str) or not name.strip():
        raise LedlintError(f"an entry needs the name of an output or an LED; write it like {EXAMPLE}")
    try:
        return Assertion(
            name.strip(),
            _parse_colour(entry) if "rgb" in entry else _parse_bounds(entry),
            parse_moment(entry["at"]) if "at" in entry else None,
            _parse_number(entry, "address", _HIGHEST_ADDRESS, "0x50"),
            _parse_number(entry, "port", max(i2c_multiplexer.PORTS), "2"),
        )
    except LedlintError as error:
        raise LedlintError(f"{name}: {error}") from None


def _parse_number(entry: dict[str, Any], key: str, most: int, example: str) -> int | None:
    value: int | None = entry.get(key)
    if value is not None and (type(value) is not int or not 0 <= value <= most):
        raise LedlintError(f"{key} must be a whole number from 0 to {most}; write it like {key} = {example}")
    return value


def _parse_colour(entry: dict[str, Any]) -> Colour:
    if "min" in entry or "max" in entry:
        raise LedlintError("it has both a colour and a current; give each an entry of its own")
    rgb = entry["rgb"]
    is_triple = isinstance(rgb, list) and len(rgb) == 3
    if not is_triple or not all(type(value) is int and 0 <= value <= FULL_PWM for value in rgb):
        raise LedlintError(f"rgb must be three whole numbers from 0 to {FULL_PWM}, as in rgb = [255, 0, 0]")
    return Colour(tuple(rgb))


def _parse_bounds(entry: dict[str, Any]) -> Bounds:
    least, most = _parse_quantity(entry, "min"), _parse_quantity(entry, "max")
    if most is None:
        if least is None or not least.value:
            raise LedlintError(f"any value would pass; give a max, or a min above zero, as in {EXAMPLE}")
        return Bounds(least.unit, least.value, None)
    if least and least.unit != most.unit:
        raise LedlintError("one bound is a current and the other a voltage; give both in mA, or both in V")
    if least and least.value > most.value:
        raise LedlintError("min is above max; swap them")
    return Bounds(most.unit, least.value if least else None, most.value)


def _parse_quantity(entry: dict[str, Any], key: str) -> _Quantity | None:
    if key not in entry:
        return None
    match = _QUANTITY.fullmatch(str(entry[key]).strip().casefold())
    if not match or match[2] not in _UNITS:
        raise LedlintError(f'{key} must be a current or a voltage with its unit, such as "7mA" or "2.7V"')
    factor, unit = _UNITS[match[2]]
    return _Quantity(round(float(match[1]) * factor, 12), unit)
