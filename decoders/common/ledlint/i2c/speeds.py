"""The timing table of each I2C speed, and the form in which a chip gives its own."""

from .. import rules
from ..limits import Limit

# The intervals that both framers measure, in their order. The data hold time follows, and has no limit.
MEASURES = (
    (rules.F_SCL, "SCL period"),
    (rules.T_LOW, "SCL low time"),
    (rules.T_HIGH, "SCL high time"),
    (rules.T_BUF, "bus free time"),
    (rules.T_HD_STA, "START hold time"),
    (rules.T_SU_STA, "repeated START set-up time"),
    (rules.T_SU_STO, "STOP set-up time"),
    (rules.T_SU_DAT, "data set-up time"),
)
LOW_TIME, HIGH_TIME = 1, 2
_DATA_HOLD = Limit("i2c.t-hd-dat", "data hold time")


class TimingTable:
    """The timing limits of a chip or of an I2C speed, in nanoseconds.

    All are minima but `rise` and `fall`, which are maxima that only an analog capture can show. A table
    that is not from the chip's datasheet is not `is_proven`, and breaking it is only a warning.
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
        is_proven: "bool" = True,
    ) -> "None":
        self.is_proven = is_proven
        self.rise = rise
        self.fall = fall
        self.name = name
        self.period = period
        self.shortest_phase = min(high, hd_sta)
        minima = (period, low, high, buf, hd_sta, su_sta, su_sto, su_dat)
        self.limits = [Limit(rule.id, what, minimum) for (rule, what), minimum in zip(MEASURES, minima)]
        self.limits.append(_DATA_HOLD)


# The I2C-bus specification (NXP UM10204), slowest first.
STANDARD_MODE = TimingTable("I2C Standard-mode", 10000, 4700, 4000, 4700, 4000, 4700, 4000, 250, 1000, 300)
FAST_MODE = TimingTable("I2C Fast-mode", 2500, 1300, 600, 1300, 600, 600, 600, 100, 300, 300)
FAST_MODE_PLUS = TimingTable("I2C Fast-mode Plus", 1000, 500, 260, 500, 260, 260, 260, 50, 120, 120)
# A "speed" is an index into this tuple.
SPEEDS = (STANDARD_MODE, FAST_MODE, FAST_MODE_PLUS)
