"""Injects a fault into a simulation, from the words of an X line or of --fault."""

import re

from ..errors import LedlintError, unknown
from ..readers.sources.files import quoted
from ..simulator.bench import Bench

_LED_STATES = {"open": "open", "short": "short", "repair": None}
KINDS = (*_LED_STATES, "nack")
_ADDRESS = re.compile(r"(?:0x)?([0-9a-f]{1,2})h?")
_NUMBER = re.compile(r"([0-9]{1,9})")


def inject(bench: Bench, text: str) -> None:
    """`text` is such as "open SW1/CS2 address=50" or "nack after=3"."""
    kind, *words = text.lower().split() or [""]
    if kind not in KINDS:
        raise unknown("fault", kind, KINDS)
    if kind == "nack":
        given = _parse_details(words, ("address", "byte", "after", "count"))
        bench.refuse(given.get("address"), given.get("byte", 0), given.get("after", 0), given.get("count", 1))
    elif words:
        address = _parse_details(words[1:], ("address",)).get("address")
        bench.set_fault(words[0].upper(), _LED_STATES[kind], address)
    else:
        raise LedlintError(f"the fault names no LED; write it like {kind} SW1/CS2")


def _parse_details(words: list[str], names: tuple[str, ...]) -> dict[str, int]:
    details = {}
    for word in words:
        name, _, value = word.partition("=")
        pattern, base = (_ADDRESS, 16) if name == "address" else (_NUMBER, 10)
        if name not in names or not (match := pattern.fullmatch(value)):
            forms = ", ".join("address=HEX" if each == "address" else f"{each}=N" for each in names)
            raise LedlintError(f"{quoted(word)} is no detail of this fault; it takes {forms}")
        details[name] = int(match[1], base)
    return details
