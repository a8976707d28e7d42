"""Running an I2C bus that has analog traces: each message is also measured in volts.

Rise times, fall times and levels always come from the traces. The other intervals are measured twice: on the
logic edges, as on any bus, and on the traces, between the levels that the specification names. The end of the
capture decides which of the two is reported. It is the traces if they showed every message on both lines, and
have at least the sample rate of the logic edges.
"""

from collections.abc import Iterator
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...models import (
    Chip,
    Guess,
    findings,
    i2c_chip,
    i2c_message,
    i2c_speeds,
    i2c_timing,
    limits,
    rules,
    timebase,
)
from ...readers.analog.levels import Floats
from ...readers.analog.line import Line
from ...settings import Settings
from ..i2c.run import I2cRun
from ..recorder import Recorder
from ..wiring import Wiring
from . import rules as analog_rules
from .crossings import HIGH_SHARE, LOW_SHARE
from .findings import (
    BoundedGauge,
    BoundedIntervals,
    SampleMap,
    ShownLine,
    TraceExcerpt,
    input_levels,
    level_breach,
    level_guesses,
    threshold_guess,
    time_breach,
    violates_level,
)
from .intervals import MessageEdges, edge_times
from .meter import EdgeMeter, MeasuredEdges

_BYTE = i2c_message.CLOCKS_PER_BYTE
_RULES = {rule.id: rule for rule in (*rules.RULES, *analog_rules.RULES)}
_FAST_PLUS = len(i2c_speeds.SPEEDS) - 1


class _LevelGroup(NamedTuple):
    """The phases of a message that are held to the same input level, such as its acknowledges."""

    line_name: str
    what: str  # how a finding calls them
    is_high: bool
    to_master: bool  # whether the master is the one that reads them
    phases: MeasuredEdges  # the edges of SCL that begin them
    volts: Floats


class _PendingResults:
    """Gauges and findings that are kept aside until the end of the capture shows which chips are there."""

    def __init__(self, sample_map: SampleMap) -> None:
        self.recorder = Recorder()
        self._sample_map = sample_map
        self._gauges: dict[tuple[i2c_timing.Judge, str, str], BoundedGauge] = {}

    def gauge(self, judge: i2c_timing.Judge, table: str, limit: limits.Limit) -> BoundedGauge:
        key = judge, table, limit.key
        if key not in self._gauges:
            self._gauges[key] = BoundedGauge(limit, self._sample_map.clock, table, judge.chip)
        return self._gauges[key]

    def report(self, finding: findings.Finding, judge: i2c_timing.Judge, address: int) -> None:
        self.recorder.finding(judge.attribute(finding, address))

    def gauges(self) -> list[limits.Gauge]:
        """The gauges of the chips that are there, and one of each kind for all other devices."""
        joined: dict[tuple[Chip | None, str, str], BoundedGauge] = {}
        for (judge, table, key), gauge in self._gauges.items():
            if judge.chip.present if judge.chip else not any(each.present for each in judge.unless_present):
                fresh = BoundedGauge(gauge.limit, gauge.timebase, table, judge.chip)
                joined.setdefault((judge.chip, table, key), fresh).join(gauge)
        return [gauge for gauge in joined.values() if gauge.used()]


class AnalogI2cRun(I2cRun):
    """An `I2cRun` that also measures the traces of SCL, SDA or both. `lines` holds them by those names."""

    def __init__(
        self,
        wiring: Wiring,
        recorder: Recorder,
        settings: Settings,
        clock: timebase.Timebase,
        levels: int,
        lines: dict[str, Line],
        sample_map: SampleMap,
    ) -> None:
        super().__init__(wiring, recorder, settings, clock, levels)
        self._lines = lines
        self._sample_map = sample_map
        # For each line's own edges, and under None for the intervals between the lines.
        self._threshold_guesses: dict[str | None, Guess | None] = {
            name: threshold_guess(line) for name, line in lines.items()
        }
        self._threshold_guesses[None] = next(filter(None, self._threshold_guesses.values()), None)
        self._meters = {
            name: EdgeMeter(line, lines.get("SDA") if name == "SCL" else None) for name, line in lines.items()
        }
        self._spike_samples = sample_map.clock.floor(settings.setup.glitch_ns) + 1
        self._logic_timing = Recorder()
        self._timing = self.bus.timing = i2c_timing.BusTiming(self.bus.registry, clock, self._logic_timing)
        self._trace_timing, self._slopes_and_levels = _PendingResults(sample_map), _PendingResults(sample_map)
        self._traces_cover_all = round(sample_map.ratio, 3) >= 1
        self._ending_before: int | None = None

    def deliver(self, message: i2c_message.Message) -> None:
        super().deliver(message)
        if self.recorder.wants_timing and message.address is not None and not message.high_speed:
            self._measure(message, message.address)
        self._ending_before = message.ending

    def finish(self, end: int) -> None:
        super().finish(end)
        for kept in (
            self._trace_timing.recorder if self._traces_cover_all else self._logic_timing,
            self._slopes_and_levels.recorder,
        ):
            for finding in kept.findings():
                self.recorder.finding(finding)

    def gauges(self) -> list[limits.Gauge]:
        found = (
            self._trace_timing.gauges() if self._traces_cover_all else super().gauges()
        ) + self._slopes_and_levels.gauges()
        tables = [(gauge.chip, gauge.table) for gauge in found]
        keys = [limit.key for limit in i2c_speeds.SPEEDS[0].limits] + [
            analog_rules.T_R.id,
            analog_rules.T_F.id,
        ]
        return sorted(
            found,
            key=lambda gauge: (
                not gauge.chip,
                gauge.chip.sort_key() if gauge.chip else (),
                tables.index((gauge.chip, gauge.table)),
                keys.index(gauge.limit.key),
            ),
        )

    def guesses(self) -> list[Guess]:
        rules_at_stake = analog_rules.I2C_V_IH, analog_rules.T_R
        own = [guess for line in self._lines.values() for guess in level_guesses(line, *rules_at_stake)]
        return own + [guess for guess in super().guesses() if guess.taken not in {each.taken for each in own}]

    def _measure(self, message: i2c_message.Message, address: int) -> None:
        edges = MessageEdges(message, self._meters, self._sample_map)
        self._traces_cover_all = self._traces_cover_all and edges.is_complete()
        intervals = (
            edges.intervals(self._ending_before, self._spike_samples) if self._traces_cover_all else []
        )
        own = {name: edges.within(name) for name in self._lines}
        slopes = {
            (name, rising): edge_times(each[each["rises"] == rising])
            for name, each in own.items()
            for rising in (True, False)
        }
        level_groups = list(self._level_groups(message, edges, own))
        speed = self._speed(message)
        for judge in self._timing.judges(address, message.ports, speed):
            for limit, times in zip(judge.table.limits, intervals, strict=False):
                self._judge_times(self._trace_timing, judge, address, judge.table.name, limit, times, None)
            table = _table_for_slopes(judge, speed)
            for (name, rising), times in slopes.items():
                self._judge_times(
                    self._slopes_and_levels,
                    judge,
                    address,
                    table.name,
                    _slope_limit(table, rising),
                    times,
                    name,
                )
            for group in level_groups:
                self._judge_levels(judge, address, group)

    def _speed(self, message: i2c_message.Message) -> int:
        """An index into `SPEEDS`. One short period, or a quick address byte, rules a speed out."""
        clocks = np.array(message.clocks[: len(message.octets) * _BYTE])
        period, address_byte = np.diff(clocks).min(), clocks[_BYTE - 1] - clocks[0]
        return sum(
            bool(period < floors[0] or address_byte < floors[1]) for floors in self._timing.speed_floors
        )

    def _judge_times(
        self,
        results: _PendingResults,
        judge: i2c_timing.Judge,
        address: int,
        table: str,
        limit: limits.Limit,
        times: BoundedIntervals,
        name: str | None,
    ) -> None:
        """Hold the times to a limit. For rise and fall times, `name` is their line; otherwise it is None."""
        if not len(times.lengths):
            return
        gauge = results.gauge(judge, table, limit)
        guess = self._threshold_guesses[name]
        if name and guess:
            gauge.blind_spot = guess
        failing = np.flatnonzero(gauge.take(times))
        if not len(failing):
            return
        start, lengths = float(times.starts[failing[0]]), times.lengths[failing]
        shown = {
            each: ShownLine(line, {f"{share:.0%}": line.at_share(share) for share in (LOW_SHARE, HIGH_SHARE)})
            for each, line in self._lines.items()
            if name in (None, each)
        }
        excerpt = TraceExcerpt(shown, (start, start + float(lengths[0])), self._sample_map)
        what = f"{name} {limit.what}" if name else limit.what
        finding = time_breach(_RULES[limit.key], gauge, excerpt, what, lengths)
        # Clipping only makes an edge look quicker, so one that is too slow even then is too slow.
        is_proven = name is not None and guess != self._lines[name].probe_guess
        results.report(finding.assuming(None if is_proven else guess), judge, address)

    def _level_groups(
        self, message: i2c_message.Message, edges: MessageEdges, own: dict[str, MeasuredEdges]
    ) -> Iterator[_LevelGroup]:
        """The highs and lows of SCL, and the levels of SDA while SCL is high."""
        if "SCL" not in own:
            return
        scl = own["SCL"][own["SCL"]["phase"] > self._spike_samples]
        for is_high, what in ((True, "a high on SCL"), (False, "a low on SCL")):
            chosen = scl[scl["rises"] == is_high]
            yield _LevelGroup("SCL", what, is_high, False, chosen, chosen["level"])
        if "SDA" not in own:
            return
        numbers, rises = edges.clocks()
        is_whole = (numbers < len(message.octets) * _BYTE) & (rises["phase"] > self._spike_samples)
        numbers, rises = numbers[is_whole], rises[is_whole]
        bits, is_ninth = _bits(message)[numbers], numbers % _BYTE == _BYTE - 1
        # The master reads acknowledges and the data of a read, which it acknowledges itself.
        to_master = is_ninth != (message.read & (numbers >= _BYTE))
        for is_high, levels in ((True, rises["companion_high"]), (False, rises["companion_low"])):
            data = "a high on SDA" if is_high else "a low on SDA"
            answer = "SDA, where an acknowledge is due," if is_high else "an acknowledge"
            for what, master_reads, chosen in (
                (data, False, ~to_master),
                (data, True, to_master & ~is_ninth),
                (answer, True, to_master & is_ninth),
            ):
                chosen = chosen & (bits == is_high)
                yield _LevelGroup("SDA", what, is_high, master_reads, rises[chosen], levels[chosen])

    def _judge_levels(self, judge: i2c_timing.Judge, address: int, group: _LevelGroup) -> None:
        name, what, is_high, to_master, phases, levels = group
        line = self._lines[name]
        # Nothing is known of the master, so either the chip's level or the specification's will do for it.
        allowed = [
            input_levels(chip, line)[is_high] for chip in {judge.chip, None if to_master else judge.chip}
        ]
        limit = min(allowed) if is_high else max(allowed)
        failing = np.flatnonzero(violates_level(levels, limit, is_high, line))
        if not len(failing):
            return
        first = phases[failing[0]]
        shown = {each: ShownLine(other, {}) for each, other in self._lines.items()}
        shown[name].thresholds["V_IH" if is_high else "V_IL"] = limit
        excerpt = TraceExcerpt(
            shown, (float(first["sample"]), float(first["sample"] + first["phase"])), self._sample_map
        )
        rule = analog_rules.I2C_V_IH if is_high else analog_rules.I2C_V_IL
        self._slopes_and_levels.report(
            level_breach(rule, excerpt, name, what, levels[failing], limit), judge, address
        )


def _bits(message: i2c_message.Message) -> NDArray[np.bool_]:
    """The level of SDA at each clock of the whole bytes."""
    octets = np.unpackbits(np.frombuffer(message.octets, np.uint8)).reshape(-1, 8)
    return np.column_stack((octets, np.frombuffer(message.nacks, np.uint8))).ravel().astype(np.bool_)


def _table_for_slopes(judge: i2c_timing.Judge, speed: int) -> i2c_speeds.TimingTable:
    """A slower mode allows slower edges, so a message that is slow enough for it is held to that."""
    if not isinstance(judge.chip, i2c_chip.I2cChip) or speed == _FAST_PLUS:
        return judge.table
    return judge.chip.model.timing.get("fast", judge.table)


@cache
def _slope_limit(table: i2c_speeds.TimingTable, rising: bool) -> limits.Limit:
    if rising:
        return limits.Limit(analog_rules.T_R.id, "rise time", max_ns=table.rise)
    return limits.Limit(analog_rules.T_F.id, "fall time", max_ns=table.fall)
