"""The rules of the IS31FL3743A."""

from ..common.ledlint.matrix.rules import shared
from ..common.ledlint.rules import WARNING, Rule

_LOCK = "IS31FL3743A, Table 4 (Command Register Write Lock)"
_MAP = "IS31FL3743A, Tables 2 and 5"
_DETECT = "IS31FL3743A, Open/Short Detect Function"
_RESET = "IS31FL3743A, Reset Register"
_SYNC = "IS31FL3743A, Table 14 and Note 4"

SHARED = shared(
    "is31fl3743a",
    {
        "locked-write": _LOCK,
        "unlock-not-seen": _LOCK,
        "bad-key": _LOCK,
        "reserved-page": "IS31FL3743A, Table 3 (Command Register): pages 0 to 2",
        "no-such-register": _MAP + ": pages 0 and 1 end at C6h",
        "read-only": _MAP + ": the open/short results and FCh",
        "write-only": _MAP + ": FDh and the reset register",
        "undefined-read": _MAP,
        "reserved-bits": "IS31FL3743A, Tables 11, 13 and 14",
        "reserved-code": "IS31FL3743A, Table 9: SWS ends at code 10",
        "data-to-fdh": "IS31FL3743A, Table 3 (Command Register)",
        "stray-byte": "IS31FL3743A, I2C Interface",
        "count-byte": "IS31FL3743A, I2C Interface",
        "read-back": "IS31FL3743A, I2C Interface",
        "address-clash": "IS31FL3743A, I2C Interface",
        "nack": "IS31FL3743A, I2C Interface",
        "osd-current": _DETECT + ": GCC 0Fh to 40h with 02h at 00h, or GCC 01h to 40h with 02h at 30h",
        "osd-wait": _DETECT + ": 751 us with all 11 lines",
        "osd-stale": _DETECT,
        "not-set-up": "IS31FL3743A, Tables 7, 9 and 10: scaling, SSD and GCC are 0 at power-up",
        "short-frame": _MAP + ": PWM values are 01h to C6h on page 0",
        "no-scaling": "IS31FL3743A, Table 7: scaling is 0 at power-up",
        "left-dark": "IS31FL3743A, Tables 7, 9 and 10, and Shutdown Mode: scaling, GCC, SWS, SSD and SDB",
        "sync-conflict": _SYNC,
        "sync-no-master": _SYNC,
        "wrong-id": "IS31FL3743A, Table 2: FCh holds the 8-bit address",
        "reset-key": _RESET,
        "page-after-reset": _RESET,
        "sdb-in-transfer": "IS31FL3743A, Features",
        "look-alike": "QMK's driver for the IS31FL3745",
    },
)

FROM_ZERO = Rule(
    "is31fl3743a.counted-from-zero",
    WARNING,
    "A PWM or scaling value is written to 00h, where there is no LED",
    reason="The first LED, SW1/CS1, is at 01h. A driver that counts from 00h loses its first value, and "
    "each later value lands one LED early.",
    source=_MAP,
    cause="The driver was adapted from one for the IS31FL3741A, or the configuration was sent to the wrong "
    "page.",
    cure="Add 1 to each LED's register address.",
)

RULES = list(SHARED.values()) + [FROM_ZERO]
