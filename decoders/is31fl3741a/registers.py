"""The register map of the IS31FL3741A datasheet (Rev. C, Tables 2 to 15 and Figures 8 to 10)."""

from ..common.ledlint.fields import OFF_ON, Field, Flags, Register, resistors
from ..common.ledlint.matrix.grid import Grid
from ..common.ledlint.matrix.layout import READ, Bytes, Named, Page, RegisterMap, Role
from ..common.ledlint.scaled import registers as scaled

ADDRESSES = tuple(range(0x30, 0x34))

# CS1 to CS30 of every line come first, and CS31 to CS39 of every line after them.
_ROWS, _WIDE, _NARROW = 9, 30, 9
_DOTS = _ROWS * (_WIDE + _NARROW)
_FIRST_PAGE, _SECOND_PAGE = range(0xB4), range(0xB4, _DOTS)


def _line(row: "int") -> "list[int]":
    wide, narrow = row * _WIDE, _ROWS * _WIDE + row * _NARROW
    return list(range(wide, wide + _WIDE)) + list(range(narrow, narrow + _NARROW))


GRID = Grid([_line(row) for row in range(_ROWS)], _DOTS)

FUNCTION_PAGE = 4
PWM_FREQUENCY = 0x36
RESET = 0x3F
INTERRUPT_MASK = 0xF0

# Code 8 stops the scan, and the codes above it are like 0.
SCAN_LINES = (9, 8, 7, 6, 5, 4, 3, 2, 1) + (9,) * 7
DETECTIONS = ("off", "open", "short", "open")
DETECTION_GCC = 0x01
PULL_OHMS = (0, 500, 1000, 2000, 4000, 8000, 16000, 32000)
PWM_KHZ = [{0b0000: 29.0, 0b0011: 3.6, 0b0111: 1.8, 0b1011: 0.9}.get(code) for code in range(16)]
PFS = Field("", 3, 0, ["{:g} kHz".format(rate) if rate else None for rate in PWM_KHZ])
AUTO_CLEAR = Field("auto clear", 4, 4, OFF_ON)
MASK_BITS = ("IO", "IS", "", "", "IAC")

_SETTINGS = (
    scaled.configuration(SCAN_LINES, DETECTIONS),
    scaled.GLOBAL_CURRENT,
    Register(
        "Pull resistors",
        scaled.PULL_DOWN.named(resistors(PULL_OHMS)),
        scaled.PULL_UP.named(resistors(PULL_OHMS)),
    ),
)
_MASK = Register(
    "Interrupt mask",
    AUTO_CLEAR,
    Field("short", 1, 1, OFF_ON),
    Field("open", 0, 0, OFF_ON),
)

MAP = RegisterMap(
    {
        0: Page("PWM 1", Bytes(Role.PWM, "PWM", 0, GRID, _FIRST_PAGE)),
        1: Page("PWM 2", Bytes(Role.PWM, "PWM", 0, GRID, _SECOND_PAGE)),
        2: Page("scaling 1", Bytes(Role.PER_LED, "Scaling", 0, GRID, _FIRST_PAGE)),
        3: Page("scaling 2", Bytes(Role.PER_LED, "Scaling", 0, GRID, _SECOND_PAGE)),
        FUNCTION_PAGE: Page(
            "function",
            Named(scaled.CONFIGURATION, _SETTINGS, defaults=b"\x00\x00\x55"),
            scaled.results(GRID, 8),
            Named(PWM_FREQUENCY, [Register("PWM frequency", PFS)], defaults=b"\x00"),
            scaled.reset_at(RESET),
        ),
    },
    FUNCTION_PAGE,
    (
        # Table 2 has it write-only, but Reading Operation tells how to read it.
        Named(INTERRUPT_MASK, [_MASK], defaults=b"\x00"),
        Named(0xF1, [Flags("Interrupt status", "open LED", "shorted LED")], READ, role=Role.STATUS),
        scaled.ID_BLOCK,
    ),
    lock=True,
)
SPEC = scaled.spec(GRID, MAP, RESET)
PART = scaled.ScaledPart(
    pwm_pages=(0, 1),
    scaling_pages=(2, 3),
    scan_lines=SCAN_LINES,
    detections=DETECTIONS,
    pull_ohms=PULL_OHMS,
    peak_volts=383.0,
    # tSCAN, and the two non-overlap times after it, in microseconds.
    on_share=32 / (32 + 2 + 2),
    detection_ns=0,
    relative=scaled.Relative("IS31FL3742A", lines=6, dots=6 * 30),
)
