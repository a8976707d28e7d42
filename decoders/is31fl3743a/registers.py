"""The register map of the IS31FL3743A datasheet (Rev. A, Tables 2 to 14 and Figures 9 to 11)."""

from ..common.ledlint.fields import OFF_ON, Field, Register, resistors
from ..common.ledlint.matrix.grid import Grid, regular
from ..common.ledlint.matrix.layout import Block, Bytes, Named, Page, RegisterMap, Role
from ..common.ledlint.matrix.spec import (
    FunctionField,
)
from ..common.ledlint.scaled import registers as scaled

ADDRESSES = tuple(range(0x20, 0x30))
DOTS = 11 * 18
GRID = Grid(regular(11, 18), DOTS)

PWM_PAGE, SCALING_PAGE, FUNCTION_PAGE = range(3)
FIRST_LED = 0x01
TEMPERATURE = 0x24
SPREAD_SPECTRUM = 0x25
RESET = 0x2F

# Code 10 stops the scan.
SCAN_LINES = (11, 10, 9, 8, 7, 6, 5, 4, 3, 2, 1)
DETECTIONS = ("off", "open", "short", "off")
# For each value of the pull resistors that a detection allows, the GCC that goes with it.
DETECTION_GCC = {0x00: range(0x0F, 0x41), 0x30: range(0x01, 0x41)}
# tSCAN, tNOL1 and tNOL2.
DRIVE_NS, LINE_NS = 33000, 33000 + 830 + 300

PULL_OHMS = (0, 500, 1000, 2000, 1000, 2000, 4000, 8000)
_PULLS = resistors(PULL_OHMS, always=(4, 5, 6, 7))
PHC = Field("phase delay", 7, 7, ("0 degrees", "180 degrees"))

ROLL_OFF_C = (140, 120, 100, 90)
ROLL_OFF_PERCENT = (100, 75, 55, 30)
TS = Field("above", 3, 2, ["{} C".format(each) for each in ROLL_OFF_C])
TROF = Field("current", 1, 0, ["{}%".format(each) for each in ROLL_OFF_PERCENT])

SYNC_ROLES = ("off", "off", "slave", "master")
SPREAD_PERCENT = (5, 15, 24, 34)
SPREAD_CYCLE_US = (1980, 1200, 820, 660)
SYNC = Field("SYNC", 7, 6, SYNC_ROLES)
SSP = Field("spread", 4, 4, OFF_ON)
RNG = Field("range", 3, 2, ["+-{}%".format(each) for each in SPREAD_PERCENT])
CLT = Field("cycle", 1, 0, ["{} us".format(each) for each in SPREAD_CYCLE_US])

_SETTINGS = (
    scaled.configuration(SCAN_LINES, DETECTIONS),
    scaled.GLOBAL_CURRENT,
    Register("Pull resistors", scaled.PULL_DOWN.named(_PULLS), scaled.PULL_UP.named(_PULLS), PHC),
)
_LATER_SETTINGS = (Register("Thermal roll-off", TS, TROF), Register("Spread spectrum", SYNC, SSP, RNG, CLT))
# A burst that begins here goes on into the LEDs.
_BEFORE_THE_LEDS = Block(Role.NO_REGISTER, 0x00, FIRST_LED, 0)

MAP = RegisterMap(
    {
        PWM_PAGE: Page("PWM", _BEFORE_THE_LEDS, Bytes(Role.PWM, "PWM", FIRST_LED, GRID, range(DOTS))),
        SCALING_PAGE: Page(
            "scaling", _BEFORE_THE_LEDS, Bytes(Role.PER_LED, "Scaling", FIRST_LED, GRID, range(DOTS))
        ),
        FUNCTION_PAGE: Page(
            "function",
            Named(scaled.CONFIGURATION, _SETTINGS, defaults=b"\x00\x00\x33"),
            scaled.results(GRID, 6),
            Named(TEMPERATURE, _LATER_SETTINGS, defaults=b"\x00\x00"),
            scaled.reset_at(RESET),
            # These two are not in the datasheet. Framework's driver sets the PWM frequency with them.
            Named(0xE0, [Register("Test mode", Field("", 0, 0, OFF_ON), spare=0xFF)]),
            Named(0xE2, [Register("PWM frequency", Field("undocumented code", 7, 0))]),
        ),
    },
    FUNCTION_PAGE,
    (scaled.ID_BLOCK,),
    lock=True,
)
SPEC = scaled.spec(GRID, MAP, RESET, sync=FunctionField(SPREAD_SPECTRUM, SYNC))
PART = scaled.ScaledPart(
    pwm_pages=(PWM_PAGE,),
    scaling_pages=(SCALING_PAGE,),
    scan_lines=SCAN_LINES,
    detections=DETECTIONS,
    pull_ohms=PULL_OHMS,
    peak_volts=343.0,
    on_share=DRIVE_NS / LINE_NS,
    detection_ns=2 * LINE_NS,
    relative=scaled.Relative("IS31FL3745", lines=8, dots=8 * 18),
)
