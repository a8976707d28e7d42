"""The rules that only the checker has, most of them those of ledlint.toml."""

from dataclasses import replace
from pathlib import Path

from cases.table import ltc
from synth import FAST, MHZ, MS, STANDARD, US, I2c


def beside_spif(moves):
    wave = ltc(SPIF=1)
    wave.set("SPIF", int(not moves), 1000)
    return wave


def refreshed(pause):
    wave = I2c(STANDARD)
    while wave.now < 110 * MS:
        wave.write(0x1B, 1, 0, 0)
        wave.wait(pause)
    return wave


# A decoder reads no ledlint.toml, and sees only its own lines. Each is what the file says of a.sr.
CONFIGURED = {
    "capture.unchecked": lambda bad: ('fail-on = "warning"', beside_spif(bad), 12 * MHZ),
    "capture.expected-missing": lambda bad: (
        'expect = ["ltc3209.test-mode"]',
        ltc(1, 0, 0 if bad else 0x10),
        12 * MHZ,
    ),
    "capture.expected-worse": lambda bad: (
        'expect = [{ rule = "i2c.t-low", shortest = "1.1us" }]',
        ltc(timing=replace(FAST, low=900 if bad else 1100, high=1900, su_dat=600)),
        24 * MHZ,
    ),
    "outputs.mismatch": lambda bad: (
        'outputs = [{ name = "MAIN", min = "1mA" }]',
        ltc(0 if bad else 0x80, 0, 0),
        12 * MHZ,
    ),
    "capture.bus-not-captured": lambda bad: (
        f"board = '{Path(__file__).with_name('phone.toml')}'\n"
        + ('fail-on = "note"' if bad else 'fail-on = "note"\nboard-bus = "keypad"'),
        ltc(),
        24 * MHZ,
    ),
    "board.no-led": lambda bad: (
        f"board = '{Path(__file__).with_name('phone.toml')}'\nfail-on = 'warning'",
        ltc(0x40, 0, int(bad)),
        24 * MHZ,
    ),
    "capture.dead-glob": lambda bad: (
        f'fail-on = "warning"\n[[captures]]\nglob = "{"b" if bad else "a"}.sr"',
        ltc(),
        12 * MHZ,
    ),
    "capture.busy-bus": lambda bad: ('fail-on = "note"', refreshed(0 if bad else 100 * US), 12 * MHZ),
    # MAIN at full scale is 28 mA on each of its six pins.
    "outputs.over-budget": lambda bad: (
        f'max-current = "{160 if bad else 175}mA"',
        ltc(0xFF, 0, 0),
        12 * MHZ,
    ),
    "outputs.unjudged": lambda bad: ("min-frame-rate = 30", ltc() if bad else refreshed(MS), 12 * MHZ),
    "capture.unresolved": lambda bad: ('require-resolved = ["i2c.t-low"]', ltc(), (2 if bad else 12) * MHZ),
}

# The rules about a program that `simulate` runs. Each case is the source of a Python program.
OF_PROGRAMS = {
    "program.failed": lambda bad: f"print('W 1B 40 00 00'); exit({int(bad)})",
    "program.unused-fault": lambda bad: f"print('W 1B 40 00 00'); print('X nack count={int(bad)}')",
    "program.hidden-transfer": lambda bad: (
        f"print('W 1B 40 00 00'); print('testing... ', 'W 1B 00 00 00', sep={'' if bad else chr(10)!r})"
    ),
}
