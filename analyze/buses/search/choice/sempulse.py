"""Choosing the SemPulse buses among the lines that I2C has left."""

import numpy as np

from ....models import units, wire
from ....settings import Settings
from ...sempulse import SLOWEST_SEMPULSE_HZ
from ..readings import CHECKED, Reading, Standing
from ..trial import Pair, TrialDecoder
from .copies import judge_repeat

# Beside a bus that has more messages than this for each train of a line, the trains meet them by chance.
_MESSAGES_PER_TRAIN = 16


class SemPulseChooser:
    """Makes the decisions on the `free` channels. `lines` are those of them that read as SemPulse."""

    def __init__(self, trial: TrialDecoder, settings: Settings, free: list[int]) -> None:
        self._trial = trial
        self._names = trial.names
        self._is_wanted = bool(settings.chips_on("sempulse"))
        self._free = free
        self.lines = [line for line in free if self._is_sempulse(line)]

    def choose(self, i2c_buses: list[Pair]) -> list[Reading]:
        names = self._names
        if "spif" in names.by_option:
            given = names.by_option["spif"]
            readings = self._distinct([given, *(line for line in self.lines if line != given)])
            return [readings[0], *(each for each in readings if each.standing is Standing.COPY)]
        if names.buses_by_option():
            return []
        candidates = [line for line in self._free if line not in self.lines and self._is_candidate(line)]
        candidates = [line for line in candidates if not any(self._follows(line, bus) for bus in i2c_buses)]
        if self._is_wanted and not self.lines:
            busy = [line for line in self._free if self._trial.buffers[line].total > 1]
            if len(busy) == 1 and self._may_be_sempulse(busy[0]):
                return [
                    self._reading(busy[0], Standing.BUS, "a SemPulse chip is named, and no other line fits")
                ]
            if len(candidates) == 1:
                evidence = "a SemPulse chip is named, and only this line has a few pulses that fit"
                return [self._reading(candidates[0], Standing.DOUBTFUL_BUS, evidence)]
        lines = sorted(self.lines, key=lambda line: (line not in names.named_as["spif"], names.depth(line)))
        clocked = [line for line in lines if any(self._is_clocked(line, bus) for bus in i2c_buses)]
        lines = [line for line in lines if line not in clocked]
        readings = self._distinct(lines)
        readings += [
            self._reading(line, Standing.NO_BUS, "its edges are synchronous with an I2C bus")
            for line in clocked
        ]
        for line in candidates:
            if not any(names.is_within_design(line, bus) for bus in lines):
                pulses = self._trial.sempulse[line].pulses
                evidence = (
                    f"its {pulses} pulses are timed like SemPulse, but so few pulses could fit by chance"
                )
                readings.append(self._reading(line, Standing.CANDIDATE, evidence))
        return readings

    def _distinct(self, lines: list[int]) -> list[Reading]:
        """Each line is a bus, unless it repeats an earlier one."""
        trial = self._trial
        hold = trial.time_base.floor(wire.HOLD_NS) if trial.time_base else 0
        readings: list[Reading] = []
        for line in lines:
            tally = trial.sempulse[line]
            buses = (each.wiring for each in readings if each.standing in CHECKED and not each.repeats)
            bus = next(
                (bus for bus in buses if tally.is_copy_of(trial.sempulse[bus.lines["spif"]], hold)), None
            )
            if bus:
                readings.append(
                    judge_repeat(trial, self._names.wiring("sempulse", (line,)), bus, set(), False)
                )
            elif line in self._names.named_as["spif"]:
                readings.append(self._reading(line, Standing.BUS, "its name says so"))
            else:
                writes = units.counted(tally.writes.total(), "legal write")
                readings.append(self._reading(line, Standing.BUS, f"its pulses make {writes}"))
        return readings

    def _reading(self, line: int, standing: Standing, evidence: str) -> Reading:
        return Reading(self._names.wiring("sempulse", (line,)), standing, evidence)

    def _is_candidate(self, line: int) -> bool:
        time_base = self._trial.time_base
        if not time_base or time_base.rate < SLOWEST_SEMPULSE_HZ:
            return False
        return line not in self._names.side_pins().values() and self._trial.sempulse[line].is_candidate()

    def _follows(self, line: int, bus: Pair) -> bool:
        """Whether it is an inner signal of that bus's design, or each of its trains comes with a transfer."""
        trial, trains = self._trial, self._trial.sempulse[line].few_trains
        if self._names.is_within_design(line, bus.clock) or self._is_clocked(line, bus):
            return True
        if not trial.time_base or trial.i2c[bus].whole > _MESSAGES_PER_TRAIN * len(trains):
            return False
        clock, near = trial.buffers[bus.clock].since(0).edges, trial.time_base.floor(wire.LONGEST_NS)
        return all(clock.searchsorted(start - near) < clock.searchsorted(end + near) for start, end in trains)

    def _is_clocked(self, line: int, bus: Pair) -> bool:
        if line in self._names.named_as["spif"]:
            return False
        buffers = self._trial.buffers
        edges, starts = buffers[line].since(0), np.array(self._trial.i2c[bus].starts)
        return edges.is_clocked_by(buffers[bus.clock].since(0)) or edges.marks(starts)

    def _is_sempulse(self, line: int) -> bool:
        if line not in self._names.named_as["spif"]:
            return self._trial.sempulse[line].is_bus()
        return self._may_be_sempulse(line)

    def _may_be_sempulse(self, line: int) -> bool:
        if not self._trial.time_base:
            # Taking it leads to the error that asks for a sample rate.
            return self._trial.buffers[line].total > 1
        return self._trial.sempulse[line].may_be_bus()
