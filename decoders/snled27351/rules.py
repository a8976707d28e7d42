"""The rules of the SNLED27351. With no datasheet to prove a breach, none is an error."""

from ..common.ledlint.matrix.rules import shared

_DRIVERS = "Sonix's sample code and QMK's driver"

SHARED = shared(
    "snled27351",
    {
        "reserved-page": _DRIVERS + ": pages 0, 1, 3 and 4",
        "no-such-register": _DRIVERS
        + ": page 0 ends at 47h, page 1 at BFh and page 4 at 0Bh; page 3 has 00h, "
        "and 11h to 1Ah",
        "read-only": _DRIVERS + ": the open and short results, the ID and the temperature",
        "undefined-read": _DRIVERS,
        "reserved-code": _DRIVERS + ": 14h ends at code 11",
        "nack": _DRIVERS,
        "left-dark": _DRIVERS + ": on/off bits, currents, scan lines, shutdown and SDB",
        "wrong-id": _DRIVERS + ": 11h on page 3 holds 8Ah",
    },
    proven=False,
)
