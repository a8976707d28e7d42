"""The rules of the IS31FL3731."""

from ..common.ledlint.matrix.rules import shared
from ..common.ledlint.rules import ERROR, WARNING, Rule, rules_in

_MAP = "IS31FL3731, Table 3"

SHARED = shared(
    "is31fl3731",
    {
        "reserved-page": "IS31FL3731, Table 2 (Command Register): pages 0 to 7, and 0Bh",
        "no-such-register": _MAP + ": a frame ends at B3h, and the function page at 0Ch",
        "read-only": _MAP + ": 07h of the function page, though ledlint accepts a write of 00h there",
        "undefined-read": _MAP,
        "unwritten-read": "IS31FL3731, Note 10: the frames' RAM is random at power-up",
        "reserved-bits": "IS31FL3731, Tables 8 to 18",
        "data-to-fdh": "IS31FL3731, Table 2 (Command Register)",
        "stray-byte": "IS31FL3731, I2C Interface",
        "count-byte": "IS31FL3731, I2C Interface",
        "read-back": "IS31FL3731, I2C Interface",
        "address-clash": "IS31FL3731, I2C Interface",
        "nack": "IS31FL3731, I2C Interface",
        "not-set-up": "IS31FL3731, Table 17: SSD is 0 at power-up",
        "short-frame": _MAP + ": PWM values are 24h to B3h",
        "left-dark": "IS31FL3731, Tables 4, 9 and 17, and Shutdown Mode: on/off bits, the frame, SSD and SDB",
    },
)

RANDOM_FRAME = Rule(
    "is31fl3731.random-frame",
    WARNING,
    "A frame is shown before it is written",
    reason="The frames' RAM is random at power-up, so LEDs light or blink at random.",
    source="IS31FL3731, Note 10; its application note, Q17",
    cause="Shutdown ends before the frame is cleared, or a movie plays or stops on an unused frame.",
    cure="Write the on/off bits and PWM values of each frame before it is shown, and its blink bits before "
    "blinking is enabled.",
)
PWM_OFFSET = Rule(
    "is31fl3731.pwm-offset",
    WARNING,
    "PWM values are written from 00h instead of 24h",
    reason="A frame has its on/off bits at 00h, its blink bits at 12h and its PWM values at 24h. The "
    "finding is a note if the burst may be meant to fill all three blocks.",
    source=_MAP,
    cause="The driver uses an LED's index as its register address, which is right on the IS31FL3733.",
    cure="Add 24h to each LED's index to get its register address.",
)
R_EXT = Rule(
    "is31fl3731.r-ext",
    WARNING,
    "R_EXT is below 18k",
    reason="The datasheet recommends 20k, and at least 18k, because a smaller resistor may cause a large "
    "current.",
    source="IS31FL3731, Note 6",
    cause="The wrong value was given with --r-ext, or the wrong resistor is on the board.",
    cure="Check the value that was given, and fit 18k or more.",
)
FRAME_READ = Rule(
    "is31fl3731.frame-read",
    WARNING,
    "A frame register is read outside software shutdown",
    reason="The frames can be read only in software shutdown.",
    source="IS31FL3731, Reading Port Registers",
    cause="The driver does a read-modify-write of on/off bits or blink bits.",
    cure="Keep a copy of the frame in the driver, or first enter software shutdown by writing 00h to 0Ah on "
    "the function page.",
)
HARDWARE_SHUTDOWN = Rule(
    "is31fl3731.hardware-shutdown",
    ERROR,
    "The chip is addressed while SDB is low",
    reason="In hardware shutdown no register may be written or read.",
    source="IS31FL3731, Hardware Shutdown",
    cause="SDB is raised after the set-up, as other chips of the family allow.",
    cure="Drive SDB high before the first transfer.",
)
SWITCH_IN_FADE = Rule(
    "is31fl3731.switch-in-fade",
    WARNING,
    "Another frame is selected for display during a fade-in",
    reason="With breathing enabled, the chip ignores a frame that is selected while another fades in.",
    source="IS31FL3731 application note, Q12",
    cause="The driver changes frames before the fade-out, dark and fade-in times have passed.",
    cure="Wait for the fade to end, or shorten its times.",
)
AUDIO_CONFLICT = Rule(
    "is31fl3731.audio-conflict",
    WARNING,
    "Audio modulation is on together with breathing or frame play",
    reason="Audio modulation needs picture mode, with breathing off.",
    source="IS31FL3731 application note, Q10 and Q12",
    cause="A setting is left over from another effect.",
    cure="Clear AE in 06h, or clear MODE in 00h and B_EN in 09h.",
)

RULES = list(SHARED.values()) + rules_in(globals())
