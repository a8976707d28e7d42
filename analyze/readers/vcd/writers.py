"""Who wrote a VCD file, and so how well its times are known.

An analyzer's times are good to one sample, and a simulator's are exact. Where the header does not tell, an
analyzer is assumed: that can leave a limit unresolved, but it raises no false alarm.
"""

import math
import re
from fractions import Fraction
from typing import NamedTuple

from ...models import units
from ..edges.timeline import PICOSECOND
from .header import VcdHeader

_ANALYZERS = re.compile(
    r"sigrok|pulseview|dsview|dslogic|chronovu|saleae|kingst|digilent|zeroplus|glasgow|litescope|chipscope"
    r"|quartus_vcd_export|signal ?tap",
    re.IGNORECASE,
)
_SIMULATORS = re.compile(
    r"icarus|verilat|ghdl|\bnvc\b|modelsim|questa|\bvcs\b|xcelium|\b(?:nc|xm|[ix])sim\b|aldec|riviera"
    r"|active-hdl|systemc|myhdl|amaranth|migen|cxxrtl|yosys|cocotb|wokwi|renode|simavr|simulavr|simulat",
    re.IGNORECASE,
)
# Far below the narrowest pulse that any rule knows, and coarse enough for PulseView to hold a copy.
_COARSEST_EXACT_PERIOD = Fraction(1, 10**8)
# Longer than a SemPulse hold, so the last write counts, and far shorter than any time-out.
_SIMAVR_REST = Fraction(1, 1000)


class Reading(NamedTuple):
    """How to take the times of a file."""

    samplerate: Fraction | None  # None: that of the grid on which the edges lie
    exact: bool
    assumption: str | None


def is_simavr(header: VcdHeader) -> bool:
    """It writes no version and no date, only its one scope."""
    return header.scopes == {b"logic."} and not header.is_dated and not header.version


def rest(header: VcdHeader, tick: Fraction) -> int:
    """The ticks by which the capture outlasts the file."""
    return int(_SIMAVR_REST / tick) if is_simavr(header) else 0


def rest_assumption() -> str:
    return (
        "simavr ends its file at the last change, so the lines are taken to rest for "
        f"{units.duration(float(_SIMAVR_REST))} after it."
    )


def reading(header: VcdHeader, tick: Fraction, divisor: int) -> Reading:
    """`divisor` is the greatest common one of all the times."""
    if header.stated_samplerate:
        return Reading(None, False, None)
    if is_simavr(header):
        # Its times are CPU cycles cut down to ticks, which loses nothing if a cycle is whole ticks.
        if divisor == 1:
            step = units.duration(float(tick))
            return Reading(1 / tick, False, f"Times are taken as a simulator's (simavr), rounded to {step}.")
        return _exact("simavr", tick, divisor)
    if _SIMULATORS.search(header.version) and not _ANALYZERS.search(header.version):
        return _exact(header.version[:40].strip(), tick, divisor)
    if header.has_design and not _ANALYZERS.search(f"{header.version} {header.remarks}"):
        return _exact("it declares a design's variables", tick, divisor)
    return Reading(
        None,
        False,
        "Times are taken as an analyzer's, good to one sample. For a simulator's, give --samplerate 1G.",
    )


def _exact(clue: str, tick: Fraction, divisor: int) -> Reading:
    period = math.gcd(divisor, max(int(_COARSEST_EXACT_PERIOD / tick), 1)) * tick
    return Reading(
        1 / max(period, PICOSECOND),
        True,
        f"Times are taken as a simulator's ({clue}), so exact. If they were sampled, give --samplerate.",
    )
