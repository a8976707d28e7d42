"""Parses sample rates, as users type them and as files state them."""

import re
from fractions import Fraction

from ...errors import LedlintError
from ..sources.files import quoted
from ..sources.time_units import bare_unit

MAX_SAMPLERATE = 10**12
_SLOWEST_BARE_RATE = 100_000

_RATE = re.compile(
    r"((?:\d{1,20}(?:\.\d{0,20})?|\.\d{1,20})(?:e[-+]?\d{1,3})?)\s*([kmgt]?)(?:hz|sa?/s|sps)?",
    re.IGNORECASE | re.ASCII,
)
# As in sigrok, a small m is mega.
_PREFIXES = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12}

# What title rows call the sample rate, and the time between samples.
_RATE_NAMES = r"sampl(?:e|ing)[ _]?(?:rate|frequency|freq)"
_PERIOD_NAMES = r"(?:sampl(?:e|ing)[ _]?(?:interval|period)|time[ _]interval)"
# A setting may have its unit after its name or after its value: `Sample rate (MHz),24` or `Sample rate: 24
# MHz`.
_SETTING = re.compile(
    rf"^\W{{0,3}}(?:(?P<rate>{_RATE_NAMES})|{_PERIOD_NAMES}) ?(?:[\[(](?P<unit>[^\])\n]{{1,8}})[\])])?"
    r'[ \t:=,;|"]{1,20}(?P<number>\d{1,20}(?:[.,] ?\d{1,20})?(?:e[-+]?\d{1,2})?)'
    r'[ \t,;|"]{0,4}(?P<own_unit>[^\s\d,;|"]{0,8})[ \t,;|"]*$',
    re.IGNORECASE | re.MULTILINE,
)


def parse_samplerate(text: str) -> Fraction:
    """Read a rate such as `24M`, `24MHz`, `2.4 MHz` or `24e6`, or raise `ValueError`."""
    rate = _hertz(text)
    if rate is None:
        raise ValueError(f"{quoted(text)} is not a sample rate; write it like 24M, 2.4 MHz or 24e6")
    if not 1 <= rate <= MAX_SAMPLERATE:
        raise ValueError(f"the sample rate {quoted(text)} is not between 1 Hz and 1 THz")
    return rate


def stored_samplerate(text: str | None, place: str) -> Fraction | None:
    """The rate that a file states. Writers put 0 for a rate that they do not know."""
    if not text or _hertz(text) == 0:
        return None
    try:
        return parse_samplerate(text)
    except ValueError:
        raise nonsense_samplerate(text, place) from None


def rate_in_header(header: str) -> Fraction | None:
    """The rate that a table's title rows give, as a rate or as a period. Nonsense there is passed over."""
    for setting in _SETTING.finditer(header):
        number, unit = re.sub(r"[.,] ?", ".", setting["number"]), setting["own_unit"] or setting["unit"] or ""
        if setting["rate"]:
            rate = _hertz(number + unit)
        else:
            power = bare_unit(unit) if unit else 0
            rate = (
                1 / (Fraction(number) * Fraction(10) ** power)
                if power is not None and float(number)
                else None
            )
        # Without a unit, a number that gives so slow a rate is probably not in hertz or seconds.
        if rate and (1 if unit else _SLOWEST_BARE_RATE) <= rate <= MAX_SAMPLERATE:
            return rate
    return None


def nonsense_samplerate(text: str, place: str) -> LedlintError:
    return LedlintError(
        f"{place}: {quoted(text)} is not a sample rate between 1 Hz and 1 THz; "
        "give the true one with --samplerate"
    )


def _hertz(text: str) -> Fraction | None:
    match = _RATE.fullmatch(text.strip())
    return Fraction(match[1]) * _PREFIXES[match[2].lower()] if match else None
