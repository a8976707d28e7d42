"""The register map of the IS31FL3733 datasheet (Rev. F, Tables 2 to 24), and how its relatives differ."""

from functools import lru_cache

from ..common.ledlint.fields import OFF_ON, Field, Flags, Register, resistors
from ..common.ledlint.matrix.grid import Grid
from ..common.ledlint.matrix.layout import READ, WRITE, Bits, Bytes, Named, Page, RegisterMap, Role
from ..common.ledlint.matrix.spec import (
    FunctionField,
    InterfacePin,
    MatrixSpec,
    PinAction,
    SetUpSteps,
    SoftwareReset,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..common.ledlint.device import Access
    from ..common.ledlint.matrix.memory import Memory

ROWS = 12
ROW_LENGTH = 16
DOTS = ROWS * ROW_LENGTH

# Registers that are there whatever the page.
INTERRUPT_MASK = 0xF0
INTERRUPT_STATUS = 0xF1

CONTROL_PAGE, PWM_PAGE, MODE_PAGE, FUNCTION_PAGE = range(4)

# The control page: a bit for each dot in each of three blocks.
ON_OFF, OPEN, SHORT = 0x00, 0x18, 0x30

# The function page. Each of three breath modes has four registers from BREATH on.
CONFIGURATION = 0x00
GCC = 0x01
BREATH = 0x02
TIME_UPDATE = 0x0E
PULL_UP = 0x0F
PULL_DOWN = 0x10
RESET = 0x11
TEST_ENABLE = 0xE0
TEST_DATA = (0xE1, 0xE2, 0xE3)

DETECTION_GCC = 0x01

SYNC = Field("SYNC", 7, 6, ("off", "master", "slave", "off"))
# By the PFS code of a B part; the others behave as with code 0.
PWM_KHZ = (8.4, 4.2, 26.7, 2.1, 1.05)
BREATH_SCALES = (1.0, 2.0, 1 / 3, 4.0, 8.0)
# Two scans. The first is as printed; the others are 24 times tSCAN + tNOL, which follow the frequency.
DETECTION_NS = (3264000, 5610000, 898000, 11280000, 22440000)
PFS = Field("PWM", 5, 3, ["{:g} kHz".format(rate) for rate in PWM_KHZ])
PFS_NEEDING_T4 = 2
OSD = Field("open/short detection", 2, 2, OFF_ON)
B_EN = Field("breathing", 1, 1, OFF_ON)
SSD = Field("", 0, 0, ("shutdown", "running"))
PULL = Field("", 2, 0)

RAMP_S = tuple(0.21 * 2**code for code in range(8))
HOLD_ON_S = (0.0,) + RAMP_S
HOLD_OFF_S = HOLD_ON_S + (53.76, 107.52)
LOOP_END = Field("end", 7, 6, ("off", "on"))
LOOP_BEGIN = Field("begin at", 5, 4, ("T1", "T2", "T3", "T4"))
LOOPS_HIGH = Field("loops", 3, 0, ["{} x 256".format(code) for code in range(16)])

MODE = Field("", 1, 0, ("PWM", "ABM-1", "ABM-2", "ABM-3"))
MASK_BITS = ("IO", "IS", "IAB", "IAC")
_MASK = Register(
    "Interrupt mask",
    Field("auto clear", 3, 3, OFF_ON),
    Field("breath", 2, 2, OFF_ON),
    Field("short", 1, 1, OFF_ON),
    Field("open", 0, 0, OFF_ON),
)
_STATUS = Flags(
    "Interrupt status", "open LED", "shorted LED", "ABM-1 finished", "ABM-2 finished", "ABM-3 finished"
)
_RESET = Register("Reset", Field("", 7, 0, ["all registers to their defaults"] * 256))
_STOPPED_SCAN = ["scanning"] + ["only SW{}".format(row + 1) for row in range(ROWS)] + ["undefined"] * 3
_TEST = (
    Register("Test mode", Field("", 0, 0, OFF_ON)),
    Register("Test scan", Field("", 3, 0, _STOPPED_SCAN), spare=0xFF),
    Register("Test current trim", Field("CS", 2, 0), spare=0xFF),
    Register("Test trim", Field("band gap", 7, 4), Field("oscillator", 3, 0)),
)


def output_current_ma(gcc: "int", r_ext: "float") -> "float":
    """Formula 3: a CS pin's current."""
    return 840e3 / r_ext * gcc / 256


def step_ma(gcc: "int", r_ext: "float") -> "float":
    """Formulas 1 and 2: an LED's average current for each step of its PWM value."""
    return output_current_ma(gcc, r_ext) / 256 / 12.75


def _times(names: "tuple[str, str]", holds: "Sequence[float]", scale: "float") -> "tuple[Field, Field]":
    ramps, held = (["{:.5g} s".format(round(s * scale, 3)) for s in times] for times in (RAMP_S, holds))
    return Field(names[0], 7, 5, ramps), Field(names[1], 4, 1, held)


@lru_cache(maxsize=None)
def breath_layouts(scale: "float") -> "list[Register]":
    """The layouts of the registers from BREATH up to TIME_UPDATE, with their times scaled."""
    rising, falling = (
        _times(("fade in", "hold"), HOLD_ON_S, scale),
        _times(("fade out", "off"), HOLD_OFF_S, scale),
    )
    return [
        layout
        for mode in ("ABM-1", "ABM-2", "ABM-3")
        for layout in (
            Register(mode + " T1/T2", *rising),
            Register(mode + " T3/T4", *falling),
            Register(mode + " loop", LOOP_BEGIN, LOOP_END, LOOPS_HIGH),
            Register(mode + " count", Field("loops +", 7, 0)),
        )
    ]


_ALL_ADDRESSES = tuple(range(0x50, 0x60))
_PULLS = (0, 500, 1000, 2000, 4000, 8000, 16000, 32000)


class Part:
    """One member of the family. `columns` are the offsets of CS1, CS2 and so on within a row of dots."""

    def __init__(
        self,
        name: "str",
        columns: "Sequence[int]",
        addresses: "tuple[int, ...]" = _ALL_ADDRESSES,
        pull_ups: "Sequence[int]" = _PULLS,
        pull_downs: "Sequence[int]" = _PULLS,
        steady_pulls: "Sequence[int]" = (),
    ) -> "None":
        self.name = name
        self.addresses = addresses
        self.has_pfs = name.endswith("b")
        self.pull_ups = pull_ups
        self.pull_downs = pull_downs
        self._columns = columns
        self._steady_pulls = steady_pulls

    def pfs(self, configuration: "int | None") -> "int":
        code = PFS.code(configuration or 0) if self.has_pfs else 0
        return code if code < len(PWM_KHZ) else 0

    def breath_scale(self, configuration: "int | None") -> "float":
        return BREATH_SCALES[self.pfs(configuration)]

    def breath_layout(
        self, page: "int | None", register: "int | None", configuration: "int | None"
    ) -> "Register | None":
        """The layout of a breath register, whose times depend on the configuration. None for any other."""
        if page != FUNCTION_PAGE or register is None or not BREATH <= register < TIME_UPDATE:
            return None
        return breath_layouts(self.breath_scale(configuration))[register - BREATH]

    def dots(self) -> "list[list[int]]":
        return [[row * ROW_LENGTH + offset for offset in self._columns] for row in range(ROWS)]

    def function_layouts(self) -> "list[Register]":
        # On the other parts those bits have a rule of their own.
        fields = (SSD, B_EN, OSD, SYNC) + ((PFS,) if self.has_pfs else ())
        layouts = [Register("Configuration", *fields, spare=PFS.mask)]
        layouts += [Register("Global current", Field("GCC", 7, 0))] + breath_layouts(1.0)
        return layouts + [
            Register("Time update", Field("", 7, 0, ("load the breath times",))),
            Register("SW pull-up", Field("", 2, 0, resistors(self.pull_ups, self._steady_pulls))),
            Register("CS pull-down", Field("", 2, 0, resistors(self.pull_downs, self._steady_pulls))),
        ]


def _ignores_write(memory: "Memory", access: "Access") -> "str | None":
    if access.register in TEST_DATA and memory.function(TEST_ENABLE) == 0:
        return "test mode is off"
    if access.register == TIME_UPDATE and len(access.data) == 1 and access.data[0]:
        return "only 00h loads the breath times"
    return None


@lru_cache(maxsize=None)
def spec_of(part: "Part") -> "MatrixSpec":
    grid = Grid(part.dots(), DOTS)
    on_off = Bits(Role.PER_LED, ("On/off", "on"), ON_OFF, grid, WRITE)
    pages = {
        CONTROL_PAGE: Page(
            "LED control",
            on_off,
            Bits(Role.RESULT, ("Open", "open"), OPEN, grid, READ),
            Bits(Role.RESULT, ("Short", "shorted"), SHORT, grid, READ),
        ),
        PWM_PAGE: Page("PWM", Bytes(Role.PWM, "PWM", 0, grid, range(DOTS), WRITE)),
        MODE_PAGE: Page("breath mode", Bytes(Role.PER_LED, "Mode", 0, grid, range(DOTS), WRITE)),
        FUNCTION_PAGE: Page(
            "function",
            Named(CONFIGURATION, part.function_layouts(), WRITE, bytes(RESET)),
            Named(RESET, [_RESET], READ, role=Role.STATUS),
            Named(TEST_ENABLE, _TEST),
        ),
    }
    unpaged = (
        Named(INTERRUPT_MASK, [_MASK], WRITE, bytes(1)),
        Named(INTERRUPT_STATUS, [_STATUS], READ, role=Role.STATUS),
    )
    return MatrixSpec(
        grid,
        RegisterMap(pages, FUNCTION_PAGE, unpaged, lock=True),
        SetUpSteps(CONFIGURATION, GCC, "on/off bits", {PWM_PAGE: (CONTROL_PAGE, on_off)}),
        power_up_page=CONTROL_PAGE,
        reset=SoftwareReset(RESET, key=None, keeps_page=True),
        interface_pin=InterfacePin("iicrst", PinAction.WHILE_HIGH),
        sync=FunctionField(CONFIGURATION, SYNC),
        ignores_write=_ignores_write,
        strobes=(TIME_UPDATE,),
    )


# IS31FL3736 datasheet, Rev. B.
_EIGHT_COLUMNS = range(0, 16, 2)
# The IS31FL3737 as QMK's driver has it, which also sets PFS on the two smaller B parts.
_TWELVE_COLUMNS = (0, 1, 2, 3, 4, 5, 8, 9, 10, 11, 12, 13)
_FOUR_ADDRESSES = (0x50, 0x55, 0x5A, 0x5F)

PARTS = (
    Part("is31fl3733", range(16)),
    # IS31FL3733B datasheet, Rev. E. The 68k is as printed there.
    Part(
        "is31fl3733b",
        range(16),
        pull_ups=(0, 500, 500, 3000, 4000, 8000, 16000, 32000),
        pull_downs=(0, 500, 500, 3000, 68000, 8000, 16000, 32000),
        steady_pulls=(3, 4, 5, 6),
    ),
    Part("is31fl3736", _EIGHT_COLUMNS),
    Part("is31fl3737", _TWELVE_COLUMNS, _FOUR_ADDRESSES),
    Part("is31fl3736b", _EIGHT_COLUMNS),
    Part("is31fl3737b", _TWELVE_COLUMNS, _FOUR_ADDRESSES),
)
