"""The rules of the IS31FL3733 family."""

from ..common.ledlint.matrix.rules import shared
from ..common.ledlint.rules import ERROR, NOTE, WARNING, Rule, rules_in

_LOCK = "IS31FL3733, Table 3 (Command Register Write Lock)"
_MAP = "IS31FL3733, Register Definition-1 and -2: "
_DETECT = "IS31FL3733, Open/Short Detect Function"
_SYNC = "IS31FL3733, Synchronize Function"

SHARED = shared(
    "is31fl3733",
    {
        "locked-write": _LOCK,
        "unlock-not-seen": _LOCK,
        "bad-key": _LOCK,
        "reserved-page": "IS31FL3733, Table 2 (Command Register): pages 0 to 3",
        "no-such-register": _MAP + "page 0 ends at 47h, pages 1 and 2 at BFh, and page 3 at 11h",
        "read-only": _MAP
        + "the open and short results, F1h, and 11h on page 3, where a read resets the chip",
        "write-only": _MAP + "only the open and short results, FEh, F1h and 11h on page 3 can be read",
        "undefined-read": "IS31FL3733, Register Definition-1 and -2",
        "reserved-bits": "IS31FL3733, Tables 4, 11, 15, 16, 19 and 20",
        "reserved-code": "IS31FL3733, Tables 15 to 17 and Time Update Register: T2 ends at code 8, T4 at 10 "
        "and LE at 1, and 0Eh takes only 00h; IS31FL3733B, Tables 13 and 16: PFS ends at code 4, and T4 may "
        "not be 0 at 26.7 kHz",
        "data-to-fdh": "IS31FL3733, Table 2 (Command Register)",
        "stray-byte": "IS31FL3733, I2C Interface",
        "count-byte": "IS31FL3733, I2C Interface",
        "read-back": "IS31FL3733, I2C Interface",
        "address-clash": "IS31FL3733, I2C Interface",
        "data-in-gaps": "IS31FL3736, PWM Register; QMK's driver for the IS31FL3737",
        "nack": "IS31FL3733, I2C Interface",
        "osd-current": _DETECT + ": GCC 01h",
        "osd-wait": _DETECT + ": 3.264 ms",
        "osd-stale": _DETECT,
        "not-set-up": "IS31FL3733, Tables 7, 13 and 14: on/off bits, SSD and GCC are 0 at power-up",
        "short-frame": _MAP + "PWM values are 00h to BFh on page 1",
        "left-dark": "IS31FL3733, Tables 7, 13 and 14, and Shutdown Mode: on/off bits, GCC, SSD and SDB",
        "sync-conflict": _SYNC,
        "sync-no-master": _SYNC,
    },
)

TIME_UPDATE = Rule(
    "is31fl3733.time-update",
    WARNING,
    "Breathing runs without a time update",
    reason="New breath times stay in temporary registers until 00h is written to the time update register, "
    "0Eh.",
    source="IS31FL3733, Time Update Register and Figure 16",
    cause="The write to 0Eh is missing, or comes before B_EN is set.",
    cure="Write 02h-0Dh, clear B_EN, set B_EN, then write 00h to 0Eh.",
)
BREATH_ORDER = Rule(
    "is31fl3733.breath-order",
    NOTE,
    "New breath times are loaded without restarting B_EN",
    reason="If the driver does not follow the order in the datasheet's Figure 16, the first breathing loop "
    "may start at the wrong point.",
    source="IS31FL3733, Auto Breath Mode and Figure 16",
    cause="Times are changed while the LEDs are breathing.",
    cure="Write 02h-0Dh, clear B_EN, set B_EN, then write 00h to 0Eh.",
)
BUS_RESET = Rule(
    "is31fl3733.bus-reset",
    ERROR,
    "The chip is addressed while IICRST is high",
    reason="IICRST holds the I2C interface in reset, and must be low while the bus is in use.",
    source="IS31FL3733, I2C Reset",
    cause="The firmware treats IICRST as active low, or the pin is left floating.",
    cure="Keep IICRST low, except for a pulse that frees a hung bus.",
)
B_ONLY = Rule(
    "is31fl3733.b-only",
    NOTE,
    "The driver sets configuration bits that only the B parts have",
    reason="D5:D3 of the configuration register set the PWM frequency on the IS31FL3733B, IS31FL3736B and "
    "IS31FL3737B, and are unused on the other parts.",
    source="IS31FL3733, Table 13; IS31FL3733B, Configuration Register",
    cause="The board has a B part, or the driver was written for one.",
    cure="If the board has a B part, name it with --chip: is31fl3733b, is31fl3736b or is31fl3737b.",
)
OSD_OFF = Rule(
    "is31fl3733.osd-off",
    WARNING,
    "Open/short results are read for LEDs that were switched off",
    reason="Detection skips each LED whose on/off bit is 0, so such an LED reads as good even if it is open "
    "or shorted.",
    source=_DETECT,
    cause="Detection runs straight after a reset, before the on/off bits are set.",
    cure="Set the on/off bits on page 0 before setting OSD.",
)
TEST_MODE = Rule(
    "is31fl3733.test-mode",
    WARNING,
    "A test register is not set back to 00h",
    reason="E1h stops the scan at one row, and E2h and E3h trim the current and the oscillator.",
    source="IS31FL3733 Rev. F, Test Mode",
    cause="The values were meant for another page, or a routine that refreshes the test registers has a "
    "mistake.",
    cure="On page 3, write 01h to E0h, 00h to E1h, E2h and E3h, and 00h to E0h.",
)

RULES = list(SHARED.values()) + rules_in(globals())
