"""Parses sample rates, as users type them and as files state them."""

import re
from fractions import Fraction

from ...errors import LedlintError
from ..sources.files import quoted

MAX_SAMPLERATE = 10**12

_RATE = re.compile(
    r"((?:\d{1,20}(?:\.\d{0,20})?|\.\d{1,20})(?:e[-+]?\d{1,3})?)\s*([kmgt]?)(?:hz|sa?/s|sps)?",
    re.IGNORECASE | re.ASCII,
)
# As in sigrok, a small m is mega.
_PREFIXES = {"": 1, "k": 10**3, "m": 10**6, "g": 10**9, "t": 10**12}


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


def nonsense_samplerate(text: str, place: str) -> LedlintError:
    return LedlintError(
        f"{place}: {quoted(text)} is not a sample rate between 1 Hz and 1 THz; "
        "give the true one with --samplerate"
    )


def _hertz(text: str) -> Fraction | None:
    match = _RATE.fullmatch(text.strip())
    return Fraction(match[1]) * _PREFIXES[match[2].lower()] if match else None
