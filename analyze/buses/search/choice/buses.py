"""Choosing the buses to check, from the trial's tallies, the options and the channels' names.

I2C is chosen first, and SemPulse then among the other lines. If an option names a line, only that bus is
chosen. Otherwise every bus is.
"""

from dataclasses import dataclass

from ....settings import Settings
from ..readings import CHECKED, Reading, Standing
from ..trial import TrialDecoder
from .i2c import I2cChooser
from .sempulse import SemPulseChooser


@dataclass
class Choice:
    """The decisions, with each bus before its twins and copies. The numbers are channels."""

    readings: list[Reading]
    like_a_bus: set[int]  # every channel that reads as a line of a bus


def choose(trial: TrialDecoder, settings: Settings) -> Choice:
    """The buses that the trial has shown so far."""
    i2c = I2cChooser(trial, settings)
    readings = i2c.choose()
    # The clock or the data of I2C, by itself, can look much like SemPulse.
    in_i2c = {channel for pair in i2c.pairs for channel in pair} - trial.names.named_as["spif"]
    in_i2c |= _taken(readings)
    sempulse = SemPulseChooser(trial, settings, [line for line in trial.buffers if line not in in_i2c])
    readings += sempulse.choose(i2c.buses())
    taken = _taken(readings)
    pins = {pin: channel for pin, channel in trial.names.side_pins().items() if channel not in taken}
    for reading in readings:
        if reading.wiring.bus == "i2c":
            reading.wiring.lines.update(pins)
    left_out = (Standing.CANDIDATE, Standing.NO_BUS)
    readings = [
        each
        for each in readings
        if each.standing not in left_out or taken.isdisjoint(each.own_lines().values())
    ]
    return Choice(readings, in_i2c | set(sempulse.lines))


def _taken(readings: list[Reading]) -> set[int]:
    """The channels that are a line of a chosen bus, or a copy of one."""
    chosen = (each for each in readings if each.standing in (*CHECKED, Standing.COPY))
    return {channel for each in chosen for channel in each.own_lines().values()}
