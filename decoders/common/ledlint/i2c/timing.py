"""Which timing table applies to each message of a bus.

A message to one of our chips must meet that chip's table. A message to another device must meet the table of
the slowest I2C speed that its clock fits, and breaking that is only a warning.
"""

from collections import namedtuple

from .. import rules
from ..limits import Gauge, breach
from .multiplexer import ports_in
from .speeds import MEASURES, SPEEDS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..chip import Chip, Sink
    from ..findings import Finding
    from ..timebase import Timebase
    from .registry import ChipRegistry
    from .speeds import TimingTable

# Around a high phase that is too short: the low phase before it, and its message's least low and greatest
# high.
Phases = namedtuple("Phases", "low_before least_low greatest_high")


def _follows_stretching(high: "int", phases: "Phases") -> "bool":
    """A master that keeps its own time loses from the high phase what a device adds to the low phase."""
    lost, added = phases.greatest_high - high, phases.low_before - phases.least_low
    return bool(lost > high and 2 * added > lost)


class Judge:
    """Measures messages against one table, for one chip or else for the other devices on the bus.

    A finding about another device does not apply if a chip in `unless_present` turns out to be there.
    """

    def __init__(
        self,
        table: "TimingTable",
        timebase: "Timebase",
        sink: "Sink",
        chip: "Chip | None" = None,
        unless_present: "tuple[Chip, ...]" = (),
    ) -> "None":
        self.table = table
        self.chip = chip
        self.unless_present = unless_present
        self.gauges = [Gauge(limit, timebase, table.name, chip) for limit in table.limits]
        self._sink = sink

    def breach(
        self,
        measure: "int",
        address: "int",
        first: "tuple[int, int]",
        worst: "int",
        count: "int",
        phases: "Phases | None" = None,
    ) -> "None":
        """Reports that `count` intervals break the limit whose index in the table is `measure`."""
        finding = breach(MEASURES[measure][0], self.gauges[measure], first, worst)
        if phases and _follows_stretching(first[1] - first[0], phases):
            text = self.gauges[measure].timebase.text
            consequence = (
                "The low phase before it lasts {}, where others last {}: a device stretched the clock, and "
                "the master did not wait for SCL to rise."
            )
            finding = finding.replace(
                consequence=consequence.format(text(phases.low_before), text(phases.least_low))
            )
        self._sink.finding(self.attribute(finding.replace(count=count), address))

    def attribute(self, finding: "Finding", address: "int") -> "Finding":
        """Says whose finding it is. Another device's is only a warning."""
        severity = finding.severity if self.chip and self.table.is_proven else rules.WARNING
        return finding.replace(
            address=address, chip=self.chip, unless_present=self.unless_present, severity=severity
        )


class BusTiming:
    """Holds the judges of one bus, and chooses those that apply to each message."""

    def __init__(self, registry: "ChipRegistry", timebase: "Timebase", sink: "Sink") -> "None":
        self._registry = registry
        self._timebase = timebase
        self._sink = sink
        self._judges = {}  # type: dict[tuple[TimingTable, Chip | None, tuple[Chip, ...]], Judge]
        # For each speed but the fastest, the fewest samples that one period, and the eight periods of the
        # address byte, may take. A message with fewer is too fast for that speed.
        self.speed_floors = [
            (timebase.least_legal(table.period), timebase.least_legal(8 * table.period))
            for table in SPEEDS[:-1]
        ]

    def judges(self, address: "int", ports: "int", speed: "int") -> "list[Judge]":
        """While it is open whose address this is, the message is judged for each who may be there."""
        chips = [chip for port in ports_in(ports) for chip in self._registry.possible(address, port)]
        tables = [(chip, chip.timing_table()) for chip in chips]
        judges = [self._judge(table, chip, ()) for chip, table in tables if table]
        if not any(chip.is_certain() for chip, table in tables if table):
            judges.append(self._judge(SPEEDS[speed], None, tuple(chip for chip, table in tables if table)))
        return judges

    def gauges(self) -> "list[Gauge]":
        """The timing table: each chip's gauges, then those of all other devices by speed."""
        found = []  # type: list[Gauge]
        for chip in sorted(self._registry.chips, key=lambda chip: chip.sort_key()):
            own = chip.timing_table()
            if chip.present and own:
                found += self._judge(own, chip, ()).gauges
        for table in SPEEDS:
            merged = Judge(table, self._timebase, self._sink).gauges
            for judge in self._judges.values():
                is_ours = judge.chip or any(chip.present for chip in judge.unless_present)
                if judge.table is table and not is_ours:
                    for total, gauge in zip(merged, judge.gauges):
                        total.note(gauge.least, gauge.greatest)
            found += merged
        return [gauge for gauge in found if gauge.used()]

    def _judge(self, table: "TimingTable", chip: "Chip | None", unless: "tuple[Chip, ...]") -> "Judge":
        key = (table, chip, unless)
        if key not in self._judges:
            self._judges[key] = Judge(table, self._timebase, self._sink, chip, unless)
        return self._judges[key]
