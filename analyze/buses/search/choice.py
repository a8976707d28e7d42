"""Which of the candidates are checked as buses, and which are copies of those."""

from dataclasses import dataclass, field

from ...models import wire
from ...settings import BUS_LINES, Settings
from ..wiring import BY_NAME, BY_OPTION, BY_SIGNAL, Wiring
from .result import BusLine
from .survey import Pair, Survey


@dataclass
class Choice:
    wirings: list[Wiring] = field(default_factory=list)
    copies: dict[int, BusLine] = field(default_factory=dict)
    candidates: set[int] = field(default_factory=set)  # every channel that reads as a line of a bus

    def taken(self) -> set[int]:
        return {channel for wiring in self.wirings for channel in wiring.lines.values()} | self.copies.keys()


class Chooser:
    def __init__(self, survey: Survey, settings: Settings) -> None:
        self._survey = survey
        self._names = survey.names
        self._settings = settings
        self._choice = Choice()

    def choose(self) -> Choice:
        choice = self._choice
        pairs = [pair for pair in self._survey.i2c if self._survey.is_i2c(pair) or self._is_named_i2c(pair)]
        self._choose_i2c(pairs)
        # The clock or the data of I2C, by itself, can look much like SemPulse.
        in_i2c = {channel for pair in pairs for channel in pair}
        lines = [line for line in self._survey.traces if line not in in_i2c and self._is_sempulse(line)]
        self._choose_sempulse(lines)
        self._add_side_pins()
        choice.wirings.sort(key=lambda wiring: (wiring.bus, list(wiring.lines.values())))
        choice.candidates = in_i2c | set(lines)
        return choice

    def _is_named_i2c(self, pair: Pair) -> bool:
        clock, data = pair
        plain, tally = self._names.plain, self._survey.i2c[pair]
        if clock not in plain["scl"] or data not in plain["sda"]:
            return False
        # Data lines that share a clock share its clocks.
        sharing = [self._survey.i2c.get((clock, other)) for other in plain["sda"] - {data}]
        others = sum(each.whole_clocks for each in sharing if each)
        belong = self._same_suffix(pair) or len(plain["scl"]) == 1
        is_hidden = pair in self._survey.hidden_by_faults
        return belong and (is_hidden or tally.may_be_bus(self._survey.clocks[clock] - others))

    def _same_suffix(self, pair: Pair) -> bool:
        hinted = self._names.hinted
        return pair[0] in hinted["scl"] and hinted["scl"][pair[0]] == hinted["sda"].get(pair[1])

    def _choose_i2c(self, pairs: list[Pair]) -> None:
        chosen, tallies = self._names.chosen, self._survey.i2c
        is_wanted = bool(self._settings.chips_on("i2c")) or "i2c" in self._names.chosen_buses()
        buses: list[Pair] = []
        if "scl" in chosen and "sda" in chosen:
            buses = [(chosen["scl"], chosen["sda"])]
        elif not self._names.chosen_buses():
            buses = self._distinct(pairs)
        if is_wanted and not buses and self._names.chosen_buses() != ["sempulse"]:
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

    def _distinct(self, pairs: list[Pair]) -> list[Pair]:
        """The best pair for each wire. A data line has one clock, but a clock may have several data lines."""
        buses: list[Pair] = []
        while pairs:
            best = max(pairs, key=lambda pair: self._merit(pair, buses))
            buses.append(best)
            pairs = [
                pair
                for pair in pairs
                if pair[1] not in best and pair[0] != best[1] and not self._follows(pair, best)
            ]
        return buses

    def _best_guess(self, pairs: list[Pair]) -> list[Pair]:
        """The user has given one line, or named a chip, so there is a bus however broken it is."""
        chosen, survey = self._names.chosen, self._survey
        fitting = [
            (clock, data)
            for (clock, data), tally in survey.i2c.items()
            if (clock, data) == (chosen.get("scl", clock), chosen.get("sda", data))
            if (clock, data) in pairs or tally.may_be_bus(survey.clocks[clock])
        ]
        return [max(fitting, key=lambda pair: (pair in pairs, self._merit(pair, [])))] if fitting else []

    def _follows(self, pair: Pair, bus: Pair) -> bool:
        is_named = pair[1] in self._names.plain["sda"]
        tallies = self._survey.i2c
        return self._is_copy(pair, bus) or (not is_named and tallies[pair].is_shadow_of(tallies[bus]))

    def _is_copy(self, pair: Pair, bus: Pair) -> bool:
        return self._survey.i2c[pair].is_copy_of(self._survey.i2c[bus])

    def _merit(self, pair: Pair, buses: list[Pair]) -> tuple[int, ...]:
        """Of copies, the wire itself has the acknowledges and the plainest name."""
        (clock, data), names, tally = pair, self._names, self._survey.i2c[pair]
        return (
            tally.to_devices > 0,
            tally.answers > 0,
            (clock in names.plain["scl"]) + (data in names.plain["sda"]),
            self._same_suffix(pair),
            -names.depth(clock) - names.depth(data),
            tally.whole - tally.broken,
            tally.answers,
            # Buses that run in step fit each other's clocks, and neighbours are the likelier pair.
            all(clock != taken for taken, _ in buses),
            -abs(clock - data),
            -clock,
        )

    def _is_sempulse(self, line: int) -> bool:
        if line not in self._names.plain["spif"]:
            return self._survey.sempulse[line].is_bus()
        return self._may_be_sempulse(line)

    def _may_be_sempulse(self, line: int) -> bool:
        if not self._survey.times:
            # Taking it leads to the error that asks for a sample rate.
            return self._survey.traces[line].total > 1
        return self._survey.sempulse[line].may_be_bus()

    def _choose_sempulse(self, lines: list[int]) -> None:
        names, survey = self._names, self._survey
        free = [line for line in survey.traces if line not in self._choice.taken()]
        if "spif" in names.chosen:
            lines = [names.chosen["spif"], *(line for line in lines if line != names.chosen["spif"])]
        elif names.chosen_buses():
            return
        elif not lines and self._settings.chips_on("sempulse"):
            busy = [line for line in free if survey.traces[line].total > 1]
            lines = busy if len(busy) == 1 and self._may_be_sempulse(busy[0]) else []
        else:
            lines = sorted(lines, key=lambda line: (line not in names.plain["spif"], names.depth(line)))
        hold = survey.times.floor(wire.HOLD_NS) if survey.times else 0
        buses: dict[int, Wiring] = {}
        for line in lines:
            tally = survey.sempulse[line]
            original = next((bus for bus in buses if tally.is_copy_of(survey.sempulse[bus], hold)), None)
            if original is not None:
                self._choice.copies[line] = BusLine(buses[original], "spif")
            elif not (buses and names.chosen_buses()):
                buses[line] = self._add("sempulse", (line,))

    def _add(self, bus: str, channels: tuple[int, ...]) -> Wiring:
        lines = dict(zip(BUS_LINES[bus], channels, strict=True))
        found_by = BY_SIGNAL
        if all(line in self._names.chosen for line in lines):
            found_by = BY_OPTION
        elif all(channel in self._names.hinted[line] for line, channel in lines.items()):
            found_by = BY_NAME
        self._choice.wirings.append(Wiring(bus, lines, found_by))
        return self._choice.wirings[-1]

    def _add_side_pins(self) -> None:
        taken = self._choice.taken()
        pins = {pin: channel for pin, channel in self._names.side_pins().items() if channel not in taken}
        for wiring in self._choice.wirings:
            if wiring.bus == "i2c":
                wiring.lines.update(pins)
