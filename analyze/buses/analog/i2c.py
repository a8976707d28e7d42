"""An I2C bus with traces: each message is also measured in volts."""

from collections.abc import Iterator
from functools import cache

import numpy as np
from numpy.typing import NDArray

from ...models import (
    PARTS,
    Chip,
    Sink,
    board,
    findings,
    i2c_chip,
    i2c_message,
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
from .findings import BoundedGauge, Scale, Sight, Times, beyond, input_levels, level_breach, time_breach
from .intervals import MessageEdges, edge_times
from .probe import Measured, Probe

_BYTE = i2c_message.CLOCKS_PER_BYTE
_RULES = {rule.id: rule for rule in (*rules.RULES, *analog_rules.RULES)}
_FAST_PLUS = len(i2c_timing.SPEEDS) - 1


class _Account:
    """Gauges and findings, kept aside until the capture's end shows whose they are."""

    def __init__(self, scale: Scale) -> None:
        self.recorder = Recorder()
        self._scale = scale
        self._gauges: dict[tuple[i2c_timing.Judge, str, str], BoundedGauge] = {}

    def gauge(self, judge: i2c_timing.Judge, table: str, limit: limits.Limit) -> BoundedGauge:
        key = judge, table, limit.key
        if key not in self._gauges:
            self._gauges[key] = BoundedGauge(limit, self._scale.clock, table, judge.chip)
        return self._gauges[key]

    def report(self, finding: findings.Finding, judge: i2c_timing.Judge, address: int) -> None:
        self.recorder.finding(judge.attribute(finding, address))

    def gauges(self) -> list[limits.Gauge]:
        """Those of the chips that are there, and one of each kind for all other devices."""
        joined: dict[tuple[Chip | None, str, str], BoundedGauge] = {}
        for (judge, table, key), gauge in self._gauges.items():
            if judge.chip.present if judge.chip else not any(each.present for each in judge.unless_present):
                fresh = BoundedGauge(gauge.limit, gauge.timebase, table, judge.chip)
                joined.setdefault((judge.chip, table, key), fresh).join(gauge)
        return [gauge for gauge in joined.values() if gauge.used()]


class AnalogI2cRun(I2cRun):
    """The traces time every interval if they show all of both lines, as finely as the edges do."""

    def __init__(
        self,
        wiring: Wiring,
        recorder: Recorder,
        settings: Settings,
        clock: timebase.Timebase,
        levels: int,
        lines: dict[str, Line],
        scale: Scale,
    ) -> None:
        super().__init__(wiring, recorder, settings, clock, levels)
        self._lines = lines
        self._scale = scale
        self._probes = {
            name: Probe(line, lines.get("SDA") if name == "SCL" else None) for name, line in lines.items()
        }
        self._spike = scale.clock.floor(settings.board.glitch_ns) + 1
        self._by_edges = Recorder()
        self._timing = self.bus.timing = i2c_timing.BusTiming(self.bus.roster, clock, self._by_edges)
        self._by_traces, self._volts = _Account(scale), _Account(scale)
        self._traces_time_all = round(scale.ratio, 3) >= 1
        self._ending_before: int | None = None

    def deliver(self, message: i2c_message.Message, missed: int = 0, doubt: str | None = None) -> None:
        super().deliver(message, missed, doubt)
        if self.recorder.wants_timing and message.address is not None and not message.high_speed:
            self._measure(message, message.address)
        self._ending_before = message.ending

    def finish(self, end: int) -> None:
        super().finish(end)
        for kept in (
            self._by_traces.recorder if self._traces_time_all else self._by_edges,
            self._volts.recorder,
        ):
            for finding in kept.findings():
                self.recorder.finding(finding)

    def gauges(self) -> list[limits.Gauge]:
        found = (
            self._by_traces.gauges() if self._traces_time_all else super().gauges()
        ) + self._volts.gauges()
        tables = [(gauge.chip, gauge.table) for gauge in found]
        keys = [limit.key for limit in i2c_timing.SPEEDS[0].limits] + [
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

    def _measure(self, message: i2c_message.Message, address: int) -> None:
        edges = MessageEdges(message, self._probes, self._scale)
        self._traces_time_all = self._traces_time_all and edges.is_complete()
        intervals = edges.intervals(self._ending_before, self._spike) if self._traces_time_all else []
        own = {name: edges.within(name) for name in self._lines}
        slopes = {
            (name, rising): edge_times(each[each["rises"] == rising])
            for name, each in own.items()
            for rising in (True, False)
        }
        phases = list(self._phases(message, edges, own))
        speed = self._speed(message)
        for judge in self._timing.judges(address, message.ports, speed):
            for limit, times in zip(judge.table.limits, intervals, strict=False):
                self._judge(self._by_traces, judge, address, judge.table.name, limit, times, None)
            table = _table_for_edges(judge, speed)
            for (name, rising), times in slopes.items():
                self._judge(self._volts, judge, address, table.name, _slope_limit(table, rising), times, name)
            for phase in phases:
                self._judge_levels(judge, address, *phase)

    def _speed(self, message: i2c_message.Message) -> int:
        """As the edges are judged: too fast for a speed if one period, or the address byte's, proves it."""
        clocks = np.array(message.clocks[: len(message.octets) * _BYTE])
        one, eight = np.diff(clocks).min(), clocks[_BYTE - 1] - clocks[0]
        return sum(bool(one < floors[0] or eight < floors[1]) for floors in self._timing.speed_floors)

    def _judge(
        self,
        account: _Account,
        judge: i2c_timing.Judge,
        address: int,
        table: str,
        limit: limits.Limit,
        times: Times,
        name: str | None,
    ) -> None:
        """`name` is the line that the times are of, if they are of one."""
        if not len(times.lengths):
            return
        gauge = account.gauge(judge, table, limit)
        failing = np.flatnonzero(gauge.take(times))
        if not len(failing):
            return
        start, lengths = float(times.starts[failing[0]]), times.lengths[failing]
        shown = {
            each: (line, {f"{share:.0%}": line.at_share(share) for share in (LOW_SHARE, HIGH_SHARE)})
            for each, line in self._lines.items()
            if name in (None, each)
        }
        sight = Sight(shown, (start, start + float(lengths[0])), self._scale)
        what = f"{name} {limit.what}" if name else limit.what
        account.report(time_breach(_RULES[limit.key], gauge, sight, what, lengths), judge, address)

    def _phases(
        self, message: i2c_message.Message, edges: MessageEdges, own: dict[str, Measured]
    ) -> Iterator[tuple[str, str, bool, bool, Measured, Floats]]:
        """Each kind: its line and name, whether it is high, whether the master reads it, and its levels."""
        if "SCL" not in own:
            return
        scl = own["SCL"][own["SCL"]["phase"] > self._spike]
        for is_high, what in ((True, "a high on SCL"), (False, "a low on SCL")):
            chosen = scl[scl["rises"] == is_high]
            yield "SCL", what, is_high, False, chosen, chosen["level"]
        if "SDA" not in own:
            return
        numbers, rises = edges.clocks()
        is_whole = (numbers < len(message.octets) * _BYTE) & (rises["phase"] > self._spike)
        numbers, rises = numbers[is_whole], rises[is_whole]
        bits, is_ninth = _bits(message)[numbers], numbers % _BYTE == _BYTE - 1
        # The master reads acknowledges and the data of a read, which it acknowledges itself.
        to_master = is_ninth != (message.read & (numbers >= _BYTE))
        for is_high, levels in ((True, rises["companion_high"]), (False, rises["companion_low"])):
            data = "a high on SDA" if is_high else "a low on SDA"
            answer = "SDA, where an acknowledge is due," if is_high else "an acknowledge"
            for what, reader, chosen in (
                (data, False, ~to_master),
                (data, True, to_master & ~is_ninth),
                (answer, True, to_master & is_ninth),
            ):
                chosen = chosen & (bits == is_high)
                yield "SDA", what, is_high, reader, rises[chosen], levels[chosen]

    def _judge_levels(
        self,
        judge: i2c_timing.Judge,
        address: int,
        name: str,
        what: str,
        is_high: bool,
        to_master: bool,
        phases: Measured,
        levels: Floats,
    ) -> None:
        line = self._lines[name]
        # Nothing is known of the master, so either the chip's level or the specification's will do for it.
        allowed = [
            input_levels(model, line)[is_high] for model in {judge.chip, None if to_master else judge.chip}
        ]
        limit = min(allowed) if is_high else max(allowed)
        failing = np.flatnonzero(beyond(levels, limit, is_high, line))
        if not len(failing):
            return
        first = phases[failing[0]]
        shown = {each: (other, dict[str, float]()) for each, other in self._lines.items()}
        shown[name][1]["V_IH" if is_high else "V_IL"] = limit
        sight = Sight(shown, (float(first["sample"]), float(first["sample"] + first["phase"])), self._scale)
        rule = analog_rules.I2C_V_IH if is_high else analog_rules.I2C_V_IL
        self._volts.report(level_breach(rule, sight, name, what, levels[failing], limit), judge, address)


def _bits(message: i2c_message.Message) -> NDArray[np.bool_]:
    """The level of SDA at each clock of the whole bytes."""
    octets = np.unpackbits(np.frombuffer(message.octets, np.uint8)).reshape(-1, 8)
    return np.column_stack((octets, np.frombuffer(message.nacks, np.uint8))).ravel().astype(np.bool_)


def _table_for_edges(judge: i2c_timing.Judge, speed: int) -> i2c_timing.Table:
    """A slower mode allows slower edges, so a message that is slow enough for it is held to that."""
    if judge.chip is None or speed == _FAST_PLUS:
        return judge.table
    return _fast_mode_table(judge.chip.name, judge.chip.address) or judge.table


@cache
def _fast_mode_table(name: str, address: int | None) -> i2c_timing.Table | None:
    model = PARTS[name].assemble
    assert isinstance(model, type) and issubclass(model, i2c_chip.I2cChip)
    return model(name, address, board.Board(i2c_mode="fast"), None, Sink()).timing_table()


@cache
def _slope_limit(table: i2c_timing.Table, rising: bool) -> limits.Limit:
    if rising:
        return limits.Limit(analog_rules.T_R.id, "rise time", max_ns=table.rise)
    return limits.Limit(analog_rules.T_F.id, "fall time", max_ns=table.fall)
