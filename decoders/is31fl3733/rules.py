"""The rules of the IS31FL3733 family."""

from ..common.ledlint.rules import ERROR, NOTE, WARNING, Rule, rules_in

_LOCK = "IS31FL3733, Table 3 (Command Register Write Lock)"
_MAP = "IS31FL3733, Register Definition-1 and -2"
_DETECT = "IS31FL3733, Open/Short Detect Function"

LOCKED_WRITE = Rule(
    "is31fl3733.locked-write",
    ERROR,
    "A page select while the command register is locked",
    reason="FDh takes one write after each unlock. A locked write leaves the page as it was.",
    source=_LOCK,
    cause="The driver unlocks once at start-up, or skips the unlock on one path.",
    cure="Write C5h to FEh before every page select; the lock closes after each one.",
)
UNLOCK_NOT_SEEN = Rule(
    "is31fl3733.unlock-not-seen",
    WARNING,
    "A page select with no unlock in the capture",
    reason="If FEh was not unlocked before the capture began, the chip ignored the page select.",
    source=_LOCK,
    cause="The capture starts between the unlock and the page select, or the unlock is missing.",
    cure="Start the capture earlier, and write C5h to FEh before every page select.",
)
BAD_KEY = Rule(
    "is31fl3733.bad-key",
    WARNING,
    "FEh written with neither C5h nor 00h",
    reason="Only C5h unlocks the command register.",
    source=_LOCK,
    cause="A mistyped constant, or FDh and FEh mixed up.",
    cure="Write C5h to FEh.",
)
RESERVED_PAGE = Rule(
    "is31fl3733.reserved-page",
    ERROR,
    "A page above 3 is selected",
    reason="Only pages 0 to 3 exist. Where later writes go is not defined.",
    source="IS31FL3733, Table 2 (Command Register)",
    cause="A driver for another chip of the family, or pages counted from 1.",
    cure="Write 00h to 03h to FDh.",
)
NO_SUCH_REGISTER = Rule(
    "is31fl3733.no-such-register",
    ERROR,
    "A write where no register is",
    reason="Page 0 ends at 47h, pages 1 and 2 at BFh, and page 3 at 11h.",
    source=_MAP,
    cause="The wrong page is selected, or a burst is too long.",
    cure="Select the right page, and stop each burst at the end of its page.",
)
READ_ONLY = Rule(
    "is31fl3733.read-only",
    ERROR,
    "A write to a read-only register",
    reason="The open and short results, the interrupt status and the reset register can only be read.",
    source=_MAP,
    cause="PWM data sent while page 0 is selected, or a reset tried by writing 11h.",
    cure="Select the right page first. To reset the chip, read 11h on page 3.",
)
WRITE_ONLY = Rule(
    "is31fl3733.write-only",
    WARNING,
    "A read of a write-only register",
    reason="Only page 0, FEh, F1h and the reset register can be read. Other reads return nothing of use.",
    source=_MAP,
    cause="A read-modify-write, or a reset that reads the wrong register.",
    cure="Keep a copy of the register in the driver. To reset the chip, read 11h on page 3.",
)
UNDEFINED_READ = Rule(
    "is31fl3733.undefined-read",
    NOTE,
    "A read where no register is",
    reason="The value means nothing. Some drivers read like this to see whether the chip answers.",
    source=_MAP,
    cause="A presence test, or a burst that is too long.",
    cure="Do not use the value.",
)
RESERVED_BITS = Rule(
    "is31fl3733.reserved-bits",
    WARNING,
    "A 1 in an unused bit",
    reason="Unused bits default to 0, and a 1 there often means that the value was meant for "
    "another register.",
    source="IS31FL3733, Tables 4, 11, 15, 16, 19 and 20",
    cause="PWM values sent to page 2, or a field shifted wrongly.",
    cure="Write 0 to unused bits.",
)
RESERVED_CODE = Rule(
    "is31fl3733.reserved-code",
    ERROR,
    "A code that the datasheet leaves out",
    reason="T2 ends at code 8, T4 at code 10 and LE at code 1, and the time update takes only 00h. "
    "On the IS31FL3733B, PFS ends at code 4, and T4 may not be 0 at 26.7 kHz.",
    source="IS31FL3733, Tables 15 to 17 and Time Update Register; IS31FL3733B, Configuration Register",
    cause="A field shifted wrongly, or a time given in seconds and not as a code.",
    cure="Use a code from the register's table.",
)
NACK = Rule(
    "is31fl3733.nack",
    ERROR,
    "An address or a written byte is not acknowledged",
    reason="The chip acknowledges its address and each byte that it takes.",
    source="IS31FL3733, I2C Interface",
    cause="No power, other ADDR straps, IICRST high, or bus timing that the chip cannot follow.",
    cure="Check the supply, the ADDR pins and IICRST, and have the driver retry.",
)
TIME_UPDATE = Rule(
    "is31fl3733.time-update",
    WARNING,
    "Breathing runs without a time update",
    reason="Breath times wait in temporary registers until 00h is written to 0Eh.",
    source="IS31FL3733, Time Update Register and Figure 16",
    cause="The write to 0Eh is missing, or comes before B_EN is set.",
    cure="Write 02h-0Dh, clear B_EN, set B_EN, then write 00h to 0Eh.",
)
BREATH_ORDER = Rule(
    "is31fl3733.breath-order",
    NOTE,
    "New breath times are loaded without restarting B_EN",
    reason="Outside the order of Figure 16, the first loop may start at the wrong point.",
    source="IS31FL3733, Auto Breath Mode and Figure 16",
    cause="Times are changed while the LEDs are breathing.",
    cure="Write 02h-0Dh, clear B_EN, set B_EN, then write 00h to 0Eh.",
)
OSD_CURRENT = Rule(
    "is31fl3733.osd-current",
    WARNING,
    "Open/short results were taken at the wrong current",
    reason="The results are right only with the global current at 01h.",
    source=_DETECT,
    cause="Detection runs at the display's brightness, or GCC is restored too early.",
    cure="Write 01h to GCC before setting OSD, and keep it for 3.264 ms.",
)
OSD_WAIT = Rule(
    "is31fl3733.osd-wait",
    WARNING,
    "Open/short results are read too soon",
    reason="Detection takes two scans of the matrix, 3.264 ms.",
    source=_DETECT,
    cause="No delay between setting OSD and reading.",
    cure="Wait 3.264 ms after setting OSD.",
)
OSD_STALE = Rule(
    "is31fl3733.osd-stale",
    WARNING,
    "Open/short results are read without a new detection",
    reason="Detection runs once each time OSD goes from 0 to 1.",
    source=_DETECT,
    cause="OSD is never set, or is left at 1 between detections.",
    cure="Clear OSD and set it again before each read.",
)
LEFT_DARK = Rule(
    "is31fl3733.left-dark",
    WARNING,
    "PWM values are set, but nothing ever lights",
    reason="An LED needs its PWM value, its on/off bit, a global current, SSD set and SDB high.",
    source="IS31FL3733, Tables 7, 13 and 14, and Shutdown Mode",
    cause="One step of the set-up is missing: all of these are off after a reset.",
    cure="Set the on/off bits on page 0 and GCC and SSD on page 3, and drive SDB high.",
)
SYNC_CONFLICT = Rule(
    "is31fl3733.sync-conflict",
    WARNING,
    "Two chips are SYNC masters",
    reason="A master drives its SYNC pin. Where the pins are joined, two masters fight.",
    source="IS31FL3733, Synchronize Function",
    cause="Every chip gets the same configuration.",
    cure="Make one chip the master and the others slaves.",
)
BUS_RESET = Rule(
    "is31fl3733.bus-reset",
    ERROR,
    "The chip is addressed while IICRST is high",
    reason="IICRST holds the I2C interface in reset, and must be low while the bus is in use.",
    source="IS31FL3733, I2C Reset",
    cause="The pin is taken for active low, or is left floating.",
    cure="Keep IICRST low, except for a pulse that frees a hung bus.",
)
B_ONLY = Rule(
    "is31fl3733.b-only",
    NOTE,
    "Configuration bits that only the IS31FL3733B has",
    reason="D5:D3 of the configuration set the PWM frequency on the B part, and are unused on the others.",
    source="IS31FL3733, Table 13; IS31FL3733B, Configuration Register",
    cause="The board has an IS31FL3733B, or the driver was written for one.",
    cure="If it is one, name the chip as is31fl3733b.",
)

RULES = rules_in(globals())
