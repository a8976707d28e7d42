"""Formats times, frequencies, currents, addresses and lists for messages, and reads resistances."""

import re

_PREFIXES = {"": 1.0, "k": 1e3, "K": 1e3, "M": 1e6}


def _scaled(value: "float", units: "tuple[tuple[float, str], ...]") -> "str":
    """Writes four significant digits, in the largest unit in which the rounded value is at least 1."""
    factor, unit = next((pair for pair in units if abs(value) >= pair[0] * 0.99995), units[-1])
    return "{:g} {}".format(float("{:.4g}".format(value / factor)), unit)


def duration(seconds: "float") -> "str":
    return _scaled(seconds, ((1, "s"), (1e-3, "ms"), (1e-6, "us"), (1e-9, "ns")))


def frequency(hertz: "float") -> "str":
    return _scaled(hertz, ((1e9, "GHz"), (1e6, "MHz"), (1e3, "kHz"), (1, "Hz")))


def milliamps(current_ma: "float") -> "str":
    return "{:g} mA".format(float("{:.3g}".format(current_ma)))


def percent(share: "float") -> "str":
    return "{:g}%".format(float("{:.3g}".format(100 * share)))


def address_text(address: "int", port: "int | None" = None) -> "str":
    """An I2C address, and the port of the multiplexer that it is behind."""
    return "{:02X}h".format(address) if port is None else "{:02X}h on port {}".format(address, port)


def counted(number: "int", noun: "str") -> "str":
    """Returns "1 byte" or "2 bytes"."""
    return "{} {}{}".format(number, noun, "" if number == 1 else "s")


def listed(items: "list[str]", most: "int" = 8) -> "str":
    """Joins the items with commas. Those after the first `most` are only counted."""
    more = " and {} more".format(len(items) - most) if len(items) > most else ""
    return ", ".join(items[:most]) + more


def parse_ohms(text: "str") -> "float":
    """Reads a resistance that is written like 24300, 24.3k or 24k3."""
    match = re.match(r"(\d+(?:\.\d+)?) ?([kKM]?)(\d*) ?(?:[oO]hms?)?$", text.strip())
    if match and not (match.group(3) and ("." in match.group(1) or not match.group(2))):
        whole, prefix, decimals = match.groups()
        ohms = float(whole + "." + decimals if decimals else whole) * _PREFIXES[prefix]
        if 1e3 <= ohms <= 1e6:
            return ohms
    raise ValueError("'{}' is not a resistance from 1k to 1M; write it like 24.3k or 24300".format(text))
