"""Choosing the I2C buses among the pairs of lines that decode.

The likeliest pair is judged first, and each further one against the buses so far:

    It has the bytes of a bus.         It is a copy or a twin; see `copies`.
    It moves with a bus's messages.    It is a *rider*: any interrupt, chip select or counter bit spells
                                       something on a true clock, so it must show that it carries data.
    It has messages of its own.        It is a bus, on its own clock or taking turns on a shared one.
"""

from typing import NamedTuple

from ....models import units
from ....settings import Settings
from ..names import Place
from ..readings import CHECKED, Reading, Standing
from ..trial import Pair, TrialDecoder
from .copies import judge_repeat


class _Rank(NamedTuple):
    """How likely a pair is to be the wires themselves, and not a copy. Earlier fields count first."""

    is_named_or_has_data: bool
    addresses_devices: bool
    has_acks: bool
    named_lines: int
    names_match: bool
    shallowness: int  # in a simulated design, the wires lie in the outermost scope
    lines_not_named_as_inner: int
    whole_minus_broken: int
    acks: int


class I2cChooser:
    """Makes the decisions on I2C. `pairs` are all that read as a bus."""

    def __init__(self, trial: TrialDecoder, settings: Settings) -> None:
        self._trial = trial
        self._tallies = trial.i2c
        self._names = trial.names
        self._is_wanted = bool(settings.chips_on("i2c")) or "i2c" in trial.names.buses_by_option()
        self.pairs = [pair for pair in trial.i2c if trial.is_i2c(pair) or self._is_named_i2c(pair)]
        self._readings: list[Reading] = []
        self._buses: dict[Pair, Reading] = {}  # all that are checked, twins too
        self._copies: set[int] = set()

    def choose(self) -> list[Reading]:
        by_option, given = self._names.by_option, self._names.buses_by_option()
        if "scl" in by_option and "sda" in by_option:
            pair = Pair(by_option["scl"], by_option["sda"])
            self._note(pair, self._reading(pair, Standing.BUS, "the options say so"))
        elif not given:
            self._judge_data_lines()
        if self._is_wanted and not self._buses and given != ["sempulse"]:
            self._take_best_fit()
        self._judge_remaining_repeats()
        if not given:
            self._note_candidates()
        return self._readings

    def buses(self) -> list[Pair]:
        return list(self._buses)

    def _judge_data_lines(self) -> None:
        """A data line has one clock, but a clock may have several data lines."""
        ranks = {pair: self._rank(pair) for pair in self.pairs}
        same_side = {pair: self._is_on_one_side(pair) for pair in self.pairs}
        while ranks:
            best = max(ranks, key=lambda pair: self._likeliness(pair, ranks[pair], same_side[pair]))
            self._note(best, self._judge(best))
            data_lines = {bus.data for bus in self._buses}
            taken = self._bus_lines() | self._copies
            ranks = {
                pair: rank
                for pair, rank in ranks.items()
                if pair != best and pair.data not in taken and pair.clock not in data_lines
            }

    def _likeliness(self, pair: Pair, rank: _Rank, is_on_one_side: bool) -> tuple[int, ...]:
        """Buses that run in step fit each other's clocks. A free clock, and then a neighbour, is likelier."""
        has_free_clock = pair.clock not in self._bus_lines()
        if self._buses:
            # The named clock of the first bus must not win every further data line.
            rank = rank._replace(named_lines=0)
        return *rank, is_on_one_side, has_free_clock, -abs(pair.clock - pair.data), -pair.clock

    def _judge_remaining_repeats(self) -> None:
        """These are further clocks of a known data line, or any repeats of a bus that the options give."""
        for pair in sorted(self.pairs, key=lambda pair: pair.data not in self._bus_lines()):
            reading = None if {*pair} <= self._bus_lines() | self._copies else self._as_repeat(pair)
            if reading and (reading.standing is Standing.COPY or not self._names.buses_by_option()):
                self._note(pair, reading)

    def _take_best_fit(self) -> None:
        """The user has given one line, or named a chip, so there is a bus however broken it is."""
        by_option = self._names.by_option
        fitting = [
            pair
            for pair, tally in self._tallies.items()
            if pair == (by_option.get("scl", pair.clock), by_option.get("sda", pair.data))
            if pair in self.pairs or tally.may_be_bus(self._trial.clock_pulses[pair.clock])
        ]
        if fitting:
            pair = max(
                fitting, key=lambda pair: (pair in self.pairs, self._rank(pair), -abs(pair[0] - pair[1]))
            )
            is_sure = pair in self.pairs or len(fitting) == 1
            evidence = "the options ask for I2C, and these lines fit best"
            self._note(
                pair, self._reading(pair, Standing.BUS if is_sure else Standing.DOUBTFUL_BUS, evidence)
            )

    def _note_candidates(self) -> None:
        """Pairs with some true messages among too many faults."""
        for pair, tally in sorted(self._tallies.items(), key=lambda item: -item[1].acks):
            if pair in self.pairs or not tally.is_candidate() or pair.data in self._bus_lines():
                continue
            is_inner = any(self._place(pair, bus) is Place.INSIDE for bus in self._buses)
            if not is_inner and all(pair.clock != bus.data for bus in self._buses):
                self._note(pair, self._reading(pair, Standing.CANDIDATE, self._counts(pair)))

    def _judge(self, pair: Pair) -> Reading:
        tally = self._tallies[pair]
        if repeat := self._as_repeat(pair):
            return repeat
        if self._is_named_data(pair):
            return self._reading(
                pair, Standing.BUS, f"the name of the data line says so; {self._counts(pair)}"
            )
        for bus in self._buses:
            if self._rides(pair, bus):
                return self._reading(pair, *self._judge_rider(pair, bus))
        is_weak = not tally.has_data() and not (tally.to_devices and (tally.is_tidy() or tally.acks))
        return self._reading(pair, Standing.DOUBTFUL_BUS if is_weak else Standing.BUS, self._counts(pair))

    def _rides(self, pair: Pair, bus: Pair) -> bool:
        """Whether the pair's messages are made of the bus's clock pulses, or of a signal like them."""
        tally = self._tallies[pair]
        if tally.overlaps_with(bus.data):
            return True
        if not tally.to_devices and pair.clock == bus.clock and not tally.acks:
            return True
        may_follow = self._names.is_simulated or not (tally.to_devices and tally.is_tidy())
        return may_follow and tally.in_step_with(self._tallies[bus])

    def _judge_rider(self, pair: Pair, bus: Pair) -> tuple[Standing, str]:
        tally, place = self._tallies[pair], self._place(pair, bus)
        if not tally.has_data():
            if tally.to_devices and tally.is_tidy() and tally.has_varied_bytes() and place is Place.WIRE:
                return (
                    Standing.CANDIDATE,
                    "it toggles along with another bus, and decodes only to bytes that a status signal "
                    "could produce",
                )
            return (
                Standing.NO_BUS,
                "it toggles along with another bus, and decodes only to bytes that a status signal or a "
                "counter would produce",
            )
        if place is Place.INSIDE and not (tally.acks and tally.is_tidy()):
            return Standing.NO_BUS, "it toggles along with another bus, and is a signal inside a device"
        evidence = f"it toggles along with another bus; {self._counts(pair)}"
        if not tally.to_devices or not tally.in_step_with(self._tallies[bus]):
            return Standing.CANDIDATE, evidence
        if place is Place.WIRE and (tally.is_tidy() or tally.shares_bytes_with(self._tallies[bus])):
            return Standing.BUS, evidence
        return Standing.DOUBTFUL_BUS if tally.is_tidy() else Standing.CANDIDATE, evidence

    def _as_repeat(self, pair: Pair) -> Reading | None:
        tally = self._tallies[pair]
        for bus, reading in self._buses.items():
            if bus in self._tallies and not reading.repeats and tally.is_copy_of(self._tallies[bus]):
                lacks_acks = bool(self._tallies[bus].acks) and not tally.acks
                wiring = self._names.wiring("i2c", pair)
                return judge_repeat(self._trial, wiring, reading.wiring, self._bus_lines(), lacks_acks)
        return None

    def _note(self, pair: Pair, reading: Reading) -> None:
        if reading.standing in CHECKED:
            self._buses[pair] = reading
        elif reading.standing is Standing.COPY:
            if self._copies.issuperset(reading.own):
                return
            self._copies.update(reading.own)
        elif any(each.wiring.lines["sda"] == pair.data for each in self._readings):
            return
        self._readings.append(reading)

    def _reading(self, pair: Pair, standing: Standing, evidence: str) -> Reading:
        wiring = self._names.wiring("i2c", pair)
        is_shared = standing not in CHECKED and pair.clock in self._bus_lines() | self._copies
        return Reading(wiring, standing, evidence, own=(pair.data,) if is_shared else ())

    def _bus_lines(self) -> set[int]:
        return {channel for bus in self._buses for channel in bus}

    def _place(self, pair: Pair, bus: Pair) -> Place:
        return self._names.place(pair.data, bus.data, lacks_acks=False)

    def _counts(self, pair: Pair) -> str:
        tally = self._tallies[pair]
        whole, acks = units.counted(tally.whole, "whole message"), units.counted(tally.acks, "ACK")
        return f"decoding gives {whole} with {acks}, and {tally.broken} broken"

    def _is_named_data(self, pair: Pair) -> bool:
        return pair.data in self._names.named_as["sda"] and not self._names.is_named_as_inner(pair.data)

    def _is_named_i2c(self, pair: Pair) -> bool:
        """Whether the lines are named SCL and SDA, belong together, and pass the laxer test."""
        clock, data = pair
        named_as, tally = self._names.named_as, self._tallies[pair]
        if clock not in named_as["scl"] or data not in named_as["sda"]:
            return False
        # Clock pulses in the messages of another data line do not count against this one.
        sharing = [self._tallies.get(Pair(clock, other)) for other in named_as["sda"] - {data}]
        others = sum(each.whole_clocks for each in sharing if each)
        belong_together = self._names_match(pair) or len(named_as["scl"]) == 1
        is_hidden = pair in self._trial.hidden_by_faults
        return belong_together and (is_hidden or tally.may_be_bus(self._trial.clock_pulses[clock] - others))

    def _names_match(self, pair: Pair) -> bool:
        """Whether the names differ only in SCL and SDA, as those of SCL1 and SDA1 do."""
        clocks, data_lines = self._names.named_after["scl"], self._names.named_after["sda"]
        return pair.clock in clocks and clocks[pair.clock] == data_lines.get(pair.data)

    def _is_on_one_side(self, pair: Pair) -> bool:
        """Where a bus is probed on both sides of a delay, the earlier clock goes with the earlier data."""
        timed = {each: self._tallies[each] for each in self.pairs if self._tallies[each].starts}
        if pair not in timed:
            return True
        own = timed[pair]
        has_earlier_clock = any(
            each.data == pair.data and tally.first_clock < own.first_clock for each, tally in timed.items()
        )
        has_earlier_data = any(
            each.clock == pair.clock
            and tally.starts[0] < own.starts[0]
            and tally.sent.keys() == own.sent.keys()
            for each, tally in timed.items()
        )
        return has_earlier_clock == has_earlier_data

    def _rank(self, pair: Pair) -> _Rank:
        (clock, data), names, tally = pair, self._names, self._tallies[pair]
        return _Rank(
            is_named_or_has_data=data in names.named_after["sda"] or tally.has_data(),
            addresses_devices=tally.to_devices > 0,
            has_acks=tally.acks > 0,
            named_lines=(clock in names.named_as["scl"]) + (data in names.named_as["sda"]),
            names_match=self._names_match(pair),
            shallowness=-names.depth(clock) - names.depth(data),
            lines_not_named_as_inner=sum(not names.is_named_as_inner(channel) for channel in pair),
            whole_minus_broken=tally.whole - tally.broken,
            acks=tally.acks,
        )
