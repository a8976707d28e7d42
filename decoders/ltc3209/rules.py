"""The rules of the LTC3209."""

from ..common.ledlint.rules import ERROR, NOTE, WARNING, Rule, rules_in

_WRITE = "LTC3209, Bus Write Operation"
_RATINGS = "LTC3209, Absolute Maximum Ratings and Note 4"

READ_BIT = Rule(
    "ltc3209.read-bit",
    ERROR,
    "The chip is addressed for a read (R/W = 1)",
    reason="The chip can only be written. It does not acknowledge a read.",
    source="LTC3209, Slave Address",
    cause="The driver does a read-back or a read-modify-write, or uses the 8-bit address 37h in place of "
    "36h.",
    cure="Only write to the chip, and keep a copy of its three bytes in the driver.",
)
NACK = Rule(
    "ltc3209.nack",
    ERROR,
    "A write is not acknowledged",
    reason="The chip acknowledges its address and each of its three bytes. A write that is not acknowledged "
    "changes nothing.",
    source="LTC3209, Acknowledge",
    cause="DVCC is off, or the chip cannot follow the bus timing.",
    cure="Check DVCC and the bus timing, and have the driver retry.",
)
SHORT_WRITE = Rule(
    "ltc3209.short-write",
    ERROR,
    "A write has fewer than three bytes",
    reason="The chip accepts only REGA, REGB and REGC together, and ignores a shorter write.",
    source=_WRITE,
    cause="The driver sends a register number and a value, or the transfer was cut off.",
    cure="Send all three bytes every time, with no register number.",
)
EXTRA_BYTE = Rule(
    "ltc3209.extra-byte",
    WARNING,
    "A write has more than three bytes",
    reason="The datasheet does not say what a fourth byte does. ledlint uses the first three.",
    source=_WRITE,
    cause="The driver puts a register number or an SMBus count in front of the data, which shifts every "
    "byte into the wrong register.",
    cure="Send exactly three bytes.",
)
LOST_SET = Rule(
    "ltc3209.lost-set",
    WARNING,
    "A complete write is lost, because the chip is addressed again before a STOP",
    reason="The three bytes take effect only at a STOP. If the chip is addressed again first, they never "
    "take effect.",
    source=_WRITE,
    cause="The driver joins its writes with repeated STARTs, or probes the chip before the STOP.",
    cure="End each write of three bytes with a STOP.",
)
TEST_MODE = Rule(
    "ltc3209.test-mode",
    ERROR,
    "A test bit, Dth1 or Dth2, is set",
    reason="These bits are for the manufacturer's tests, and must always be 0.",
    source="LTC3209, REGC",
    cause="The bytes are in the wrong order or shifted by an extra byte, or a mask is wrong.",
    cure="Clear bits 5 and 4 of REGC.",
)
OVERLOAD = Rule(
    "ltc3209.overload",
    WARNING,
    "The total current is above the charge pump's rating",
    reason="The chip is rated for 600 mA at most, and may supply more than 300 mA only for less than 10 s.",
    source="LTC3209, Features: 600 mA; Absolute Maximum Ratings: 700 mA; Note 4: 300 mA",
    cause="The flash current is left on, R_REF is small, or ledlint counts outputs that have no LED on this "
    "board.",
    cure="Lower the currents or end the flash sooner. If some outputs have no LED, list those that do with "
    "--fitted.",
)
DUTY_CYCLE = Rule(
    "ltc3209.duty-cycle",
    NOTE,
    "The total current is above 300 mA for more than 10% of the time",
    reason="The ratings above 300 mA assume a duty cycle of 10% at most. ledlint checks this over every "
    "window of 100 s.",
    source=_RATINGS,
    cause="Camera flashes follow each other closely.",
    cure="Make the pause after each flash at least nine times as long as the flash.",
)
PIN_CURRENT = Rule(
    "ltc3209.pin-current",
    WARNING,
    "The current of a pin is above its rating",
    reason="A MAIN pin is rated for 31 mA, AUX for 30 mA, and CAM for 500 mA (250 mA each on the LTC3209-2).",
    source=_RATINGS,
    cause="The current code is near full scale, and R_REF is small.",
    cure="Lower the code, or use a larger R_REF.",
)
R_REF = Rule(
    "ltc3209.r-ref",
    WARNING,
    "R_REF is outside 20k to 30k",
    reason="The currents are specified only for that range. Below 10k the outputs are disabled.",
    source="LTC3209, Electrical Characteristics (Reference Resistor Range), and RREF Current Set Resistor",
    cause="The wrong value was given with --r-ref, or the wrong resistor is on the board.",
    cure="Check the value that was given, and the resistor.",
)
FORCE_CONFLICT = Rule(
    "ltc3209.force-conflict",
    NOTE,
    "Both force bits are set",
    reason="Force2x overrides Force1p5, so the charge pump runs in 2x mode.",
    source="LTC3209, REGC",
    cause="One bit is set without clearing the other.",
    cure="Set only the bit of the mode that you want.",
)

RULES = rules_in(globals())
