"""Works out which program wrote a VCD file, and from that how precise its times are.

An analyzer's times are good to one sample, and a simulator's are exact. If the header does not show which it
is, an analyzer is assumed. That can leave a timing check undecided, but it raises no false alarm.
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
# This is far below the narrowest pulse that any rule checks, yet coarse enough for a copy in PulseView.
_COARSEST_EXACT_PERIOD = Fraction(1, 10**8)
# This is longer than a SemPulse hold time, so the last write counts, and far shorter than any time-out.
_SIMAVR_IDLE_TAIL = Fraction(1, 1000)


class TimeBase(NamedTuple):
    """The sample rate to use for a file, whether its times are exact, and the sentence that says so."""

    samplerate: Fraction | None  # None means that the rate is inferred from the edges' times.
    exact: bool
    assumption: str | None


def is_simavr(header: VcdHeader) -> bool:
    """Whether simavr wrote the file. It writes no version and no date, and has the one scope `logic`."""
    return header.scopes == {b"logic."} and not header.is_dated and not header.version


def idle_tail(header: VcdHeader, tick: Fraction) -> int:
    """Return for how many ticks the lines are assumed to stay idle after the file ends."""
    return int(_SIMAVR_IDLE_TAIL / tick) if is_simavr(header) else 0


def idle_tail_assumption() -> str:
    return (
        "simavr ends its file at the last change, so the lines are taken to rest for "
        f"{units.duration(float(_SIMAVR_IDLE_TAIL))} after it."
    )


def time_base(header: VcdHeader, tick: Fraction, divisor: int) -> TimeBase:
    """Decide how to read the file's times. `divisor` is the greatest common divisor of all of them."""
    if header.stated_samplerate:
        return TimeBase(samplerate=None, exact=False, assumption=None)
    if is_simavr(header):
        # simavr truncates CPU cycles to ticks, which is exact only if a cycle is a whole number of ticks.
        if divisor == 1:
            step = units.duration(float(tick))
            return TimeBase(1 / tick, False, f"Times are taken as a simulator's (simavr), rounded to {step}.")
        return _exact("simavr", tick, divisor)
    if _SIMULATORS.search(header.version) and not _ANALYZERS.search(header.version):
        return _exact(header.version[:40].strip(), tick, divisor)
    if header.has_design and not _ANALYZERS.search(f"{header.version} {header.remarks}"):
        return _exact("it declares a design's variables", tick, divisor)
    return TimeBase(
        None,
        False,
        "Times are taken as an analyzer's, accurate to one sample. If a simulator wrote the file, give "
        "--samplerate 1G.",
    )


def _exact(clue: str, tick: Fraction, divisor: int) -> TimeBase:
    period = math.gcd(divisor, max(int(_COARSEST_EXACT_PERIOD / tick), 1)) * tick
    return TimeBase(
        1 / max(period, PICOSECOND),
        True,
        f"Times are taken as a simulator's ({clue}), so exact. If they were sampled, give --samplerate.",
    )
