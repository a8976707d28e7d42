"""Settles the width of a log's addresses, where the addresses themselves fit both 7 and 8 bits.

The log is run under each reading. The one that shows a chip is taken, and the other tells what is at stake.
"""

from typing import NamedTuple

from ..models import i2c_chip, rules
from ..readers import Log
from ..settings import Settings
from .logged import LogRunner, wirings_of
from .recorder import Recorder
from .wiring import LOG


class _Reading(NamedTuple):
    """What a log shows if its addresses have one width."""

    chips: list[str]
    errors: set[str]  # the IDs of their rules
    has_certain_chip: bool


def settle_address_bits(log: Log, settings: Settings) -> None:
    if not log.has_open_address_bits:
        return
    usual = log.usual_address_bits
    readings = {7: _read(log, settings, 7)}
    # A supported chip at its 7-bit address, in a format that mostly has those, is no accident. But the 8-bit
    # address of one chip may be the 7-bit address of another, so errors are first tried under both widths.
    fits_usual = usual == 7 and any(readings[7])
    if not fits_usual or (readings[7].errors and not (log.seldom_has_other_address_bits or settings.chips)):
        readings[8] = _read(log, settings, 8)
    if fits_usual and not (8 in readings and readings[8].chips and not readings[8].errors):
        evidence = "that is this format's usual width, and it puts the traffic at a supported chip's address"
        log.take_address_bits(7, evidence, is_sure=True)
        return
    fitting = [bits for bits, reading in readings.items() if any(reading)]
    # An LTC3209 is never certain, since any device may get three bytes. So it cannot vouch for a width.
    if len(fitting) == 1 and (settings.chips or (fitting == [usual] and readings[usual].has_certain_chip)):
        log.take_address_bits(
            fitting[0], "only with that width is the traffic at the chip's address", is_sure=True
        )
        return
    if fitting and not log.seldom_has_other_address_bits:
        bits, evidence = (
            fitting[0],
            "with that width the traffic fits a supported chip, but the log does not say",
        )
    else:
        bits, evidence = usual, "that is this format's usual width, but the log does not say"
    taken, other = readings.pop(bits), readings.popitem()[1]
    if other.chips:
        evidence += f", and with the other width it looks like the traffic of {other.chips[0].upper()}"
    log.take_address_bits(
        bits,
        evidence,
        is_sure=False,
        may_hide=min(other.errors - taken.errors, default=None),
        weakens=not taken.errors or not taken.errors <= other.errors,
    )


def _read(log: Log, settings: Settings, bits: int) -> _Reading:
    log.take_address_bits(bits, "it is on trial", is_sure=True)
    runner = LogRunner(log, [each for each in wirings_of(log) if LOG in each.lines], settings, Recorder)
    for _ in runner.read(None):
        pass
    runner.finish()
    found = (finding for run in runner.runs for finding in run.recorder.findings())
    chips = [chip for run in runner.runs for chip in run.chips()]
    return _Reading(
        [chip.name for chip in chips],
        {finding.rule.id for finding in found if finding.severity == rules.ERROR},
        any(chip.is_certain() for chip in chips if isinstance(chip, i2c_chip.I2cChip)),
    )
