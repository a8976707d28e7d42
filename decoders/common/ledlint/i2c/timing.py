"""I2C timing tables, and which of them applies to a message.

A message to one of our chips must meet that chip's table. A message to another device must meet the table of
the slowest I2C speed that its clock fits, and breaking that is only a warning.
"""

from .. import rules
from ..limits import Gauge, Limit, breach
from .multiplexer import ports_in

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..chip import Chip, Sink
    from ..findings import Finding
    from ..timebase import Timebase
    from .roster import Roster

# The intervals that both framers measure, in their order. The data hold time follows, and has no limit.
_MEASURES = (
    (rules.F_SCL, "SCL period"),
    (rules.T_LOW, "SCL low time"),
    (rules.T_HIGH, "SCL high time"),
    (rules.T_BUF, "bus free time"),
    (rules.T_HD_STA, "START hold time"),
    (rules.T_SU_STA, "repeated START set-up time"),
    (rules.T_SU_STO, "STOP set-up time"),
    (rules.T_SU_DAT, "data set-up time"),
)
_DATA_HOLD = Limit("i2c.t-hd-dat", "data hold time")


class Table:
    """The timing limits of a chip or of an I2C speed, in nanoseconds.

    All are minima but `rise` and `fall`, which are maxima that only an analog capture can show.
    """

    def __init__(
        self,
        name: "str",
        period: "int",
        low: "int",
        high: "int",
        buf: "int",
        hd_sta: "int",
        su_sta: "int",
        su_sto: "int",
        su_dat: "int",
        rise: "int",
        fall: "int",
    ) -> "None":
        self.rise = rise
        self.fall = fall
        self.name = name
        self.period = period
        self.shortest_phase = min(high, hd_sta)
        minima = (period, low, high, buf, hd_sta, su_sta, su_sto, su_dat)
        self.limits = [Limit(rule.id, what, minimum) for (rule, what), minimum in zip(_MEASURES, minima)]
        self.limits.append(_DATA_HOLD)


# The I2C-bus specification (NXP UM10204), slowest first.
STANDARD_MODE = Table("I2C Standard-mode", 10000, 4700, 4000, 4700, 4000, 4700, 4000, 250, 1000, 300)
FAST_MODE = Table("I2C Fast-mode", 2500, 1300, 600, 1300, 600, 600, 600, 100, 300, 300)
FAST_MODE_PLUS = Table("I2C Fast-mode Plus", 1000, 500, 260, 500, 260, 260, 260, 50, 120, 120)
# A "speed" is an index into this tuple.
SPEEDS = (STANDARD_MODE, FAST_MODE, FAST_MODE_PLUS)


class Judge:
    """Measures messages against one table, for one chip or else for the other devices on the bus.

    A finding about another device does not apply if a chip in `unless_present` turns out to be there.
    """

    def __init__(
        self,
        table: "Table",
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
        self, measure: "int", address: "int", first: "tuple[int, int]", worst: "int", count: "int"
    ) -> "None":
        """Reports that `count` intervals break the limit whose index in the table is `measure`."""
        finding = breach(_MEASURES[measure][0], self.gauges[measure], first, worst)
        self._sink.finding(self.attribute(finding.replace(count=count), address))

    def attribute(self, finding: "Finding", address: "int") -> "Finding":
        """Says whose finding it is. Another device's is only a warning."""
        severity = finding.severity if self.chip else rules.WARNING
        return finding.replace(
            address=address, chip=self.chip, unless_present=self.unless_present, severity=severity
        )


class BusTiming:
    """Holds the judges of one bus, and chooses those that apply to each message."""

    def __init__(self, roster: "Roster", timebase: "Timebase", sink: "Sink") -> "None":
        self._roster = roster
        self._timebase = timebase
        self._sink = sink
        self._judges = {}  # type: dict[tuple[Table, Chip | None, tuple[Chip, ...]], Judge]
        # For each speed but the fastest, the fewest samples that one period, and the eight periods of the
        # address byte, may take. A message with fewer is too fast for that speed.
        self.speed_floors = [
            (timebase.least_legal(table.period), timebase.least_legal(8 * table.period))
            for table in SPEEDS[:-1]
        ]

    def judges(self, address: "int", ports: "int", speed: "int") -> "list[Judge]":
        """While it is open whose address this is, the message is judged for each who may be there."""
        chips = [chip for port in ports_in(ports) for chip in self._roster.possible(address, port)]
        tables = [(chip, chip.timing_table()) for chip in chips]
        judges = [self._judge(table, chip, ()) for chip, table in tables if table]
        if not any(chip.certain() for chip, table in tables if table):
            judges.append(self._judge(SPEEDS[speed], None, tuple(chip for chip, table in tables if table)))
        return judges

    def gauges(self) -> "list[Gauge]":
        """The timing table: each chip's gauges, then those of all other devices by speed."""
        found = []  # type: list[Gauge]
        for chip in sorted(self._roster.models, key=lambda chip: chip.sort_key()):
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

    def _judge(self, table: "Table", chip: "Chip | None", unless: "tuple[Chip, ...]") -> "Judge":
        key = (table, chip, unless)
        if key not in self._judges:
            self._judges[key] = Judge(table, self._timebase, self._sink, chip, unless)
        return self._judges[key]
