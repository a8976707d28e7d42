"""The rules of ledlint.toml."""

from cases.table import ltc
from synth import MHZ

# These come of ledlint.toml, which the decoders do not read. Each is what the file says of one capture.
CONFIGURED = {
    "capture.expected-missing": lambda bad: (
        'expect = ["ltc3209.test-mode"]',
        ltc(1, 0, 0 if bad else 0x10),
        12 * MHZ,
    ),
    "capture.unresolved": lambda bad: ('require-resolved = ["i2c.t-low"]', ltc(), (2 if bad else 12) * MHZ),
}
