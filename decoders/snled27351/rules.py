"""The rules of the SNLED27351. With no datasheet to prove a breach, none is an error."""

from ..common.ledlint.matrix.rules import shared
from ..common.ledlint.rules import NOTE, Rule

_DRIVERS = "Sonix's sample code and QMK's driver"

SHARED = shared(
    "snled27351",
    {
        "reserved-page": _DRIVERS + ": pages 0, 1, 3 and 4",
        "no-such-register": _DRIVERS
        + ": page 0 ends at 47h, page 1 at BFh and page 4 at 0Bh; page 3 has 00h, "
        "and 11h to 1Ah",
        "read-only": _DRIVERS
        + (
            ": the open and short results, the ID and the temperature; ledlint accepts writes of 00h to the "
            "results"
        ),
        "undefined-read": _DRIVERS,
        "unwritten-read": _DRIVERS + ", which give a default only for the currents",
        "reserved-code": _DRIVERS + ": 14h ends at code 11",
        "data-to-fdh": _DRIVERS,
        "stray-byte": _DRIVERS,
        "count-byte": _DRIVERS,
        "read-back": _DRIVERS,
        "address-clash": _DRIVERS,
        "nack": _DRIVERS,
        "not-set-up": _DRIVERS + ": both write the on/off bits and end the shutdown",
        "short-frame": _DRIVERS + ": PWM values are 00h to BFh on page 1",
        "unwritten-pwm": _DRIVERS + ": neither gives the PWM values at power-up",
        "left-dark": _DRIVERS + ": on/off bits, currents, scan lines, shutdown and SDB",
        "wrong-id": _DRIVERS + ": 11h on page 3 holds 8Ah",
    },
    proven=False,
)

FAST_CLOCK = Rule(
    "snled27351.fast-clock",
    NOTE,
    "The clock is faster than 400 kHz",
    reason="The chip is advertised for 400 kHz. Some boards run it faster, but nothing guarantees that this "
    "works.",
    source="The rate for which the part is advertised; no datasheet is public",
    cause="The bus is set up as for an IS31FL3733, which takes 1 MHz.",
    cure="If LEDs flicker or freeze, try 400 kHz. Give --i2c-mode fast to check the bus against the "
    "Fast-mode limits.",
)
