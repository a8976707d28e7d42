"""The rules of the LTC3209."""

from ..common.ledlint.rules import ERROR, NOTE, WARNING, Rule, rules_in

_WRITE = "LTC3209, Bus Write Operation"
_RATINGS = "LTC3209, Absolute Maximum Ratings and Note 4"

READ_BIT = Rule(
    "ltc3209.read-bit",
    ERROR,
    "Its address with R/W = 1",
    reason="The chip can only be written. It does not acknowledge a read.",
    source="LTC3209, Slave Address",
    cause="A read-back or read-modify-write, or the 8-bit address 37h where 36h is meant.",
    cure="Only write to the chip, and keep a copy of its three bytes in the driver.",
)
NACK = Rule(
    "ltc3209.nack",
    ERROR,
    "A write is not acknowledged",
    reason="The chip acknowledges its address and each of its three bytes. Without that it changes nothing.",
    source="LTC3209, Acknowledge",
    cause="DVCC is off, or the bus timing is beyond the chip.",
    cure="Check DVCC and the bus timing, and have the driver retry.",
)
SHORT_WRITE = Rule(
    "ltc3209.short-write",
    ERROR,
    "A write of fewer than three bytes",
    reason="The chip takes only a whole set of REGA, REGB and REGC, and ignores anything less.",
    source=_WRITE,
    cause="A driver that sends a register number and a value, or a transfer that was cut off.",
    cure="Send all three bytes every time, with no register number.",
)
EXTRA_BYTE = Rule(
    "ltc3209.extra-byte",
    WARNING,
    "A write of more than three bytes",
    reason="The datasheet does not cover a fourth byte. ledlint takes the first three.",
    source=_WRITE,
    cause="A register number or an SMBus count in front of the data, which shifts every byte into the wrong "
    "register.",
    cure="Send exactly three bytes.",
)
LOST_SET = Rule(
    "ltc3209.lost-set",
    WARNING,
    "A whole set is lost before its STOP",
    reason="Three bytes wait for a STOP. Once the chip is addressed again, they never take effect.",
    source=_WRITE,
    cause="A driver that joins its writes with repeated STARTs, or probes the chip before the STOP.",
    cure="End each write of three bytes with a STOP.",
)
TEST_MODE = Rule(
    "ltc3209.test-mode",
    ERROR,
    "Dth1 or Dth2 is set",
    reason="These bits are for the maker's tests, and must always be 0.",
    source="LTC3209, REGC",
    cause="The bytes are in the wrong order or shifted by an extra byte, or a mask is wrong.",
    cure="Clear bits 5 and 4 of REGC.",
)
OVERLOAD = Rule(
    "ltc3209.overload",
    WARNING,
    "More current than the charge pump is rated for",
    reason="The chip is rated for 600 mA at most, and for more than 300 mA for under 10 s only.",
    source="LTC3209, Features: 600 mA; Absolute Maximum Ratings: 700 mA; Note 4: 300 mA",
    cause="The flash current is left on, R_REF is small, or not all outputs are fitted and ledlint "
    "was not told.",
    cure="Lower the currents or end the flash sooner. If outputs are not fitted, list the fitted ones.",
)
DUTY_CYCLE = Rule(
    "ltc3209.duty-cycle",
    NOTE,
    "More than 300 mA for over 10% of the time",
    reason="The ratings above 300 mA assume a duty cycle of 10% at most. ledlint looks at any 100 s.",
    source=_RATINGS,
    cause="Flashes that follow each other closely.",
    cure="Leave nine times as long between flashes as they last.",
)
PIN_CURRENT = Rule(
    "ltc3209.pin-current",
    WARNING,
    "More current than a pin is rated for",
    reason="A MAIN pin is rated for 31 mA, AUX for 30 mA, and CAM for 500 mA (250 mA each on the LTC3209-2).",
    source=_RATINGS,
    cause="A code near full scale with a small R_REF.",
    cure="Lower the code, or use a larger R_REF.",
)
R_REF = Rule(
    "ltc3209.r-ref",
    WARNING,
    "R_REF is outside 20k to 30k",
    reason="The currents are specified only for that range. Below 10k the outputs are disabled.",
    source="LTC3209, Electrical Characteristics (Reference Resistor Range), and RREF Current Set Resistor",
    cause="The wrong value was given to ledlint, or is on the board.",
    cure="Check the value that was given, and the resistor.",
)
FORCE_CONFLICT = Rule(
    "ltc3209.force-conflict",
    NOTE,
    "Both force bits are set",
    reason="Force2x wins over Force1p5.",
    source="LTC3209, REGC",
    cause="One bit is set without clearing the other.",
    cure="Set only the mode that is wanted.",
)

RULES = rules_in(globals())
