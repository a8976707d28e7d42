"""The register map of the SNLED27351. No datasheet is public: this is from Sonix's sample code and QMK."""

from ..common.ledlint.fields import OFF_ON, Field, Register
from ..common.ledlint.i2c.speeds import TimingTable
from ..common.ledlint.matrix.grid import Grid, regular
from ..common.ledlint.matrix.layout import READ, Bits, Bytes, Named, Page, RegisterMap, Role
from ..common.ledlint.matrix.spec import (
    IdRegister,
    MatrixSpec,
    SetUpSteps,
)
from ..common.ledlint.units import milliamps

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..common.ledlint.matrix.memory import Memory

ADDRESSES = tuple(range(0x74, 0x78))
# The chip is advertised for 400 kHz and has no public timing table, so these are the I2C standard's limits.
FAST_MODE = TimingTable(
    "SNLED27351 Fast-mode", 2500, 1300, 600, 1300, 600, 600, 600, 100, 300, 300, is_proven=False
)
ROWS = 12
DOTS = ROWS * 16
GRID = Grid(regular(ROWS, 16), DOTS, row="CB", column="CA")

CONTROL_PAGE, PWM_PAGE, FUNCTION_PAGE, CURRENT_PAGE = 0, 1, 3, 4

CONFIGURATION = 0x00
ID = 0x11
PULLS = 0x13
SCAN = 0x14
PHASE = 0x15
SLEW = 0x16
DETECTION = 0x17
DETECTION_FLAGS = 0x19
SLEEP = 0x1A

CHIP_ID = 0x8A
CURRENT_STEP_MA = 0.157
_DEFAULT_CURRENT = b"\xcc"

RUNNING = Field("", 0, 0, ("shutdown", "running"))
SCAN_LINES = tuple(range(ROWS, 0, -1))
LINES = Field("", 7, 0, ["CB1-{}".format(lines) for lines in SCAN_LINES])
PHASE_DELAY = Field("phase delay", 2, 2, OFF_ON)
ASLEEP = Field("", 1, 1, ("awake", "asleep"))

_SETTINGS = (
    Register("Pull resistors", Field("code", 7, 0)),
    Register("Scan lines", LINES),
    Register("PWM phase", PHASE_DELAY),
    Register("Slew control", Field("driving", 7, 7, OFF_ON), Field("sinking", 6, 6, OFF_ON)),
    Register("Detection", Field("open", 7, 7, OFF_ON), Field("short", 6, 6, OFF_ON)),
    Register("Detection duty", Field("code", 7, 0)),
    Register("Detection flags", Field("open", 7, 7, OFF_ON), Field("short", 6, 6, OFF_ON)),
    Register("Sleep", ASLEEP),
)
_STATUS = (
    Register(
        "ID", Field("", 7, 0, ["SNLED27351" if code == CHIP_ID else "another chip" for code in range(256)])
    ),
    Register("Temperature", Field("", 0, 0, ("normal", "hot"))),
)
_CURRENT = Field("", 7, 0, [milliamps(code * CURRENT_STEP_MA) for code in range(256)])

ON_OFF = Bits(Role.PER_LED, ("On/off", "on"), 0x00, GRID, cleared=False)
OPEN = Bits(Role.RESULT, ("Open", "open"), 0x18, GRID, READ, cleared=False)
SHORT = Bits(Role.RESULT, ("Short", "shorted"), 0x30, GRID, READ, cleared=False)
PWM_VALUES = Bytes(Role.PWM, "PWM", 0x00, GRID, range(DOTS), cleared=False)
CURRENTS = Named(
    0x00, [Register("Current " + row, _CURRENT) for row in GRID.rows], defaults=_DEFAULT_CURRENT * ROWS
)

MAP = RegisterMap(
    {
        CONTROL_PAGE: Page("LED control", ON_OFF, OPEN, SHORT),
        PWM_PAGE: Page("PWM", PWM_VALUES),
        FUNCTION_PAGE: Page(
            "function",
            Named(CONFIGURATION, [Register("Configuration", RUNNING)]),
            Named(ID, _STATUS, READ, role=Role.STATUS),
            Named(PULLS, _SETTINGS),
        ),
        CURRENT_PAGE: Page("current", CURRENTS),
    },
    FUNCTION_PAGE,
)


def is_asleep(memory: "Memory") -> "bool | None":
    """Drivers wake the chip by ending the shutdown, and leave the sleep bit set."""
    return False if memory.flag(CONFIGURATION, RUNNING) else memory.flag(SLEEP, ASLEEP)


SPEC = MatrixSpec(
    GRID,
    MAP,
    SetUpSteps(CONFIGURATION, None, "on/off bits", {PWM_PAGE: (CONTROL_PAGE, ON_OFF)}),
    id_register=IdRegister(FUNCTION_PAGE, ID, CHIP_ID),
    is_asleep=is_asleep,
    wake_register=CONFIGURATION,
    changing_settings=(DETECTION, DETECTION_FLAGS, SLEEP),
)
