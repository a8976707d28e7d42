"""The rules of the IS31FL3741A."""

from ..common.ledlint.matrix.rules import shared

_LOCK = "IS31FL3741A, Table 4 (Command Register Write Lock)"
_MAP = "IS31FL3741A, Tables 2 and 7"
_RESET = "IS31FL3741A, Reset Register"

SHARED = shared(
    "is31fl3741a",
    {
        "locked-write": _LOCK,
        "unlock-not-seen": _LOCK,
        "bad-key": _LOCK,
        "reserved-page": "IS31FL3741A, Table 3 (Command Register): pages 0 to 4",
        "no-such-register": _MAP + ": pages 0 and 2 end at B3h, and pages 1 and 3 at AAh",
        "read-only": _MAP + ": the open/short results, F1h and FCh",
        "write-only": _MAP + ": FDh and the reset register",
        "undefined-read": _MAP,
        "reserved-bits": "IS31FL3741A, Tables 5, 13 and 15",
        "reserved-code": "IS31FL3741A, Table 15: PFS is 0, 3, 7 or 11",
        "data-to-fdh": "IS31FL3741A, Table 3 (Command Register)",
        "stray-byte": "IS31FL3741A, I2C Interface",
        "count-byte": "IS31FL3741A, I2C Interface",
        "read-back": "IS31FL3741A, I2C Interface",
        "address-clash": "IS31FL3741A, I2C Interface",
        "nack": "IS31FL3741A, I2C Interface",
        "osd-current": "IS31FL3741A, Table 14: GCC 01h",
        "osd-stale": "IS31FL3741A, Table 11",
        "not-set-up": "IS31FL3741A, Tables 9, 11 and 12: scaling, SSD and GCC are 0 at power-up",
        "short-frame": _MAP + ": PWM values end at B3h on page 0, and at AAh on page 1",
        "no-scaling": "IS31FL3741A, Table 9: scaling is 0 at power-up",
        "left-dark": "IS31FL3741A, Tables 9, 11 and 12, and Shutdown Mode: scaling, GCC, SWS, SSD and SDB",
        "wrong-id": "IS31FL3741A, ID Register: FCh holds the 8-bit address",
        "reset-key": _RESET,
        "page-after-reset": _RESET,
        "sdb-in-transfer": "IS31FL3741A, Hardware Shutdown",
        "look-alike": "QMK's driver for the IS31FL3742A",
    },
)
