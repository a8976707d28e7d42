"""Choosing the buses to check, from the trial's tallies, the options and the channels' names.

I2C is chosen first, and SemPulse then among the other lines. If an option names a line, only that bus is
chosen. Otherwise every bus is, and lines that only repeat one of them are noted as copies.
"""

from dataclasses import dataclass, field
from typing import NamedTuple

from ...models import wire
from ...settings import BUS_LINES, Settings
from ..wiring import BY_NAME, BY_OPTION, BY_SIGNAL, Wiring
from .result import BusLine
from .trial import Pair, TrialDecoder


@dataclass
class Choice:
    """The chosen buses. The numbers are channels."""

    wirings: list[Wiring] = field(default_factory=list)
    copies: dict[int, BusLine] = field(default_factory=dict)
    candidates: set[int] = field(default_factory=set)  # every channel that reads as a line of a bus

    def taken(self) -> set[int]:
        """The channels that are a line of a chosen bus, or a copy of one."""
        return {channel for wiring in self.wirings for channel in wiring.lines.values()} | self.copies.keys()


class _Rank(NamedTuple):
    """How likely a pair is to be the wires themselves, and not a copy. Earlier fields count first."""

    addresses_devices: bool
    has_acks: bool
    named_lines: int
    names_match: bool
    shallowness: int  # in a simulated design, the wires lie in the outermost scope
    whole_minus_broken: int
    acks: int
    # Buses that run in step fit each other's clocks. A free clock, and then a neighbour, is the likelier one.
    clock_is_free: bool
    closeness: int
    earliness: int


def choose(trial: TrialDecoder, settings: Settings) -> Choice:
    """The buses that the trial has shown so far."""
    return _Chooser(trial, settings).choose()


class _Chooser:
    """Builds one `Choice`."""

    def __init__(self, trial: TrialDecoder, settings: Settings) -> None:
        self._trial = trial
        self._names = trial.names
        self._settings = settings
        self._choice = Choice()

    def choose(self) -> Choice:
        choice = self._choice
        pairs = [pair for pair in self._trial.i2c if self._trial.is_i2c(pair) or self._is_named_i2c(pair)]
        self._choose_i2c(pairs)
        # The clock or the data of I2C, by itself, can look much like SemPulse.
        in_i2c = {channel for pair in pairs for channel in pair}
        lines = [line for line in self._trial.buffers if line not in in_i2c and self._is_sempulse(line)]
        self._choose_sempulse(lines)
        self._add_side_pins()
        choice.wirings.sort(key=lambda wiring: (wiring.bus, list(wiring.lines.values())))
        choice.candidates = in_i2c | set(lines)
        return choice

    def _is_named_i2c(self, pair: Pair) -> bool:
        """Whether the lines are named SCL and SDA, belong together, and pass the laxer test."""
        clock, data = pair
        named_as, tally = self._names.named_as, self._trial.i2c[pair]
        if clock not in named_as["scl"] or data not in named_as["sda"]:
            return False
        # Clock pulses in the messages of another data line do not count against this one.
        sharing = [self._trial.i2c.get(Pair(clock, other)) for other in named_as["sda"] - {data}]
        others = sum(each.whole_clocks for each in sharing if each)
        belong_together = self._names_match(pair) or len(named_as["scl"]) == 1
        is_hidden = pair in self._trial.hidden_by_faults
        return belong_together and (is_hidden or tally.may_be_bus(self._trial.clock_pulses[clock] - others))

    def _names_match(self, pair: Pair) -> bool:
        """Whether the names differ only in SCL and SDA, as those of SCL1 and SDA1 do."""
        named_after = self._names.named_after
        return pair.clock in named_after["scl"] and named_after["scl"][pair.clock] == named_after["sda"].get(
            pair.data
        )

    def _choose_i2c(self, pairs: list[Pair]) -> None:
        by_option, tallies = self._names.by_option, self._trial.i2c
        is_wanted = bool(self._settings.chips_on("i2c")) or "i2c" in self._names.buses_by_option()
        buses: list[Pair] = []
        if "scl" in by_option and "sda" in by_option:
            buses = [Pair(by_option["scl"], by_option["sda"])]
        elif not self._names.buses_by_option():
            buses = self._distinct_buses(pairs)
        if is_wanted and not buses and self._names.buses_by_option() != ["sempulse"]:
            buses = self._best_guess(pairs)
        for pair in buses:
            self._add("i2c", pair)
        own = {channel for pair in buses for channel in pair}
        for pair in pairs:
            for bus, wiring in zip(buses, self._choice.wirings, strict=True):
                if bus in tallies and self._is_copy(pair, bus):
                    for line, channel in zip(BUS_LINES["i2c"], pair, strict=True):
                        if channel not in own:
                            self._choice.copies.setdefault(channel, BusLine(wiring, line))

    def _distinct_buses(self, pairs: list[Pair]) -> list[Pair]:
        """The best pair for each bus. A data line has one clock, but a clock may have several data lines."""
        buses: list[Pair] = []
        while pairs:
            best = max(pairs, key=lambda pair: self._rank(pair, buses))
            buses.append(best)
            pairs = [
                pair
                for pair in pairs
                if pair.data not in best and pair.clock != best.data and not self._repeats(pair, best)
            ]
        return buses

    def _best_guess(self, pairs: list[Pair]) -> list[Pair]:
        """The user has given one line, or named a chip, so there is a bus however broken it is."""
        by_option, trial = self._names.by_option, self._trial
        fitting = [
            pair
            for pair, tally in trial.i2c.items()
            if pair == (by_option.get("scl", pair.clock), by_option.get("sda", pair.data))
            if pair in pairs or tally.may_be_bus(trial.clock_pulses[pair.clock])
        ]
        return [max(fitting, key=lambda pair: (pair in pairs, self._rank(pair, [])))] if fitting else []

    def _repeats(self, pair: Pair, bus: Pair) -> bool:
        """Whether the pair is a copy of the bus, or has no name of its own and only moves with the bus."""
        is_named = pair.data in self._names.named_as["sda"]
        tallies = self._trial.i2c
        return self._is_copy(pair, bus) or (not is_named and tallies[pair].is_shadow_of(tallies[bus]))

    def _is_copy(self, pair: Pair, bus: Pair) -> bool:
        return self._trial.i2c[pair].is_copy_of(self._trial.i2c[bus])

    def _rank(self, pair: Pair, buses: list[Pair]) -> _Rank:
        (clock, data), names, tally = pair, self._names, self._trial.i2c[pair]
        return _Rank(
            addresses_devices=tally.to_devices > 0,
            has_acks=tally.acks > 0,
            named_lines=(clock in names.named_as["scl"]) + (data in names.named_as["sda"]),
            names_match=self._names_match(pair),
            shallowness=-names.depth(clock) - names.depth(data),
            whole_minus_broken=tally.whole - tally.broken,
            acks=tally.acks,
            clock_is_free=all(clock != bus.clock for bus in buses),
            closeness=-abs(clock - data),
            earliness=-clock,
        )

    def _is_sempulse(self, line: int) -> bool:
        if line not in self._names.named_as["spif"]:
            return self._trial.sempulse[line].is_bus()
        return self._may_be_sempulse(line)

    def _may_be_sempulse(self, line: int) -> bool:
        if not self._trial.time_base:
            # Taking it leads to the error that asks for a sample rate.
            return self._trial.buffers[line].total > 1
        return self._trial.sempulse[line].may_be_bus()

    def _choose_sempulse(self, lines: list[int]) -> None:
        names, trial = self._names, self._trial
        free = [line for line in trial.buffers if line not in self._choice.taken()]
        if "spif" in names.by_option:
            lines = [names.by_option["spif"], *(line for line in lines if line != names.by_option["spif"])]
        elif names.buses_by_option():
            return
        elif not lines and self._settings.chips_on("sempulse"):
            busy = [line for line in free if trial.buffers[line].total > 1]
            lines = busy if len(busy) == 1 and self._may_be_sempulse(busy[0]) else []
        else:
            lines = sorted(lines, key=lambda line: (line not in names.named_as["spif"], names.depth(line)))
        hold = trial.time_base.floor(wire.HOLD_NS) if trial.time_base else 0
        buses: dict[int, Wiring] = {}
        for line in lines:
            tally = trial.sempulse[line]
            original = next((bus for bus in buses if tally.is_copy_of(trial.sempulse[bus], hold)), None)
            if original is not None:
                self._choice.copies[line] = BusLine(buses[original], "spif")
            elif not (buses and names.buses_by_option()):
                buses[line] = self._add("sempulse", (line,))

    def _add(self, bus: str, channels: tuple[int, ...]) -> Wiring:
        lines = dict(zip(BUS_LINES[bus], channels, strict=True))
        found_by = BY_SIGNAL
        if all(line in self._names.by_option for line in lines):
            found_by = BY_OPTION
        elif all(channel in self._names.named_after[line] for line, channel in lines.items()):
            found_by = BY_NAME
        self._choice.wirings.append(Wiring(bus, lines, found_by))
        return self._choice.wirings[-1]

    def _add_side_pins(self) -> None:
        taken = self._choice.taken()
        pins = {pin: channel for pin, channel in self._names.side_pins().items() if channel not in taken}
        for wiring in self._choice.wirings:
            if wiring.bus == "i2c":
                wiring.lines.update(pins)
