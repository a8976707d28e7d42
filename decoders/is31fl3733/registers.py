"""The register map of the IS31FL3733 datasheet (Tables 2 to 20), and how its relatives differ."""

from ..common.ledlint.fields import OFF_ON, Field, Register

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

ROWS = 12
ROW_LENGTH = 16
DOTS = ROWS * ROW_LENGTH

# Registers that are there whatever the page.
INTERRUPT_MASK = 0xF0
INTERRUPT_STATUS = 0xF1
COMMAND = 0xFD
LOCK = 0xFE
KEY = 0xC5

CONTROL_PAGE, PWM_PAGE, MODE_PAGE, FUNCTION_PAGE = range(4)
PAGE_NAMES = ("LED control", "PWM", "breath mode", "function")
PAGE_SIZES = (0x48, DOTS, DOTS, 0x12)

# The control page: a bit for each dot in each of three blocks.
ON_OFF, OPEN, SHORT = 0x00, 0x18, 0x30
BLOCK_LENGTH = 0x18

# The function page. Each of three breath modes has four registers from BREATH on.
CONFIGURATION = 0x00
GCC = 0x01
BREATH = 0x02
TIME_UPDATE = 0x0E
PULL_UP = 0x0F
PULL_DOWN = 0x10
RESET = 0x11

DETECTION_NS = 3264000
DETECTION_GCC = 0x01

# What an address is. The page is not known for UNKNOWN, and only UNLOCK and STORAGE can be both ways.
STORAGE, WRITE_ONLY, RESULT, STATUS, MASK, SELECT, UNLOCK, RESETTER, UNKNOWN, NOTHING = range(10)
_COMMON = (
    (INTERRUPT_MASK, INTERRUPT_MASK + 1, MASK),
    (INTERRUPT_STATUS, INTERRUPT_STATUS + 1, STATUS),
    (COMMAND, COMMAND + 1, SELECT),
    (LOCK, LOCK + 1, UNLOCK),
)
_PAGED = {
    CONTROL_PAGE: ((ON_OFF, OPEN, STORAGE), (OPEN, SHORT, RESULT), (SHORT, SHORT + BLOCK_LENGTH, RESULT)),
    PWM_PAGE: ((0, DOTS, WRITE_ONLY),),
    MODE_PAGE: ((0, DOTS, WRITE_ONLY),),
    FUNCTION_PAGE: ((0, RESET, WRITE_ONLY), (RESET, RESET + 1, RESETTER)),
    None: ((0, DOTS, UNKNOWN),),
}


def _by_address(regions: "tuple[tuple[int, int, int], ...]") -> "list[tuple[int, int]]":
    # The datasheet does not say where a burst goes once it has left the map, so it never comes back.
    found = [(NOTHING, 2**31)] * 0x101
    for first, beyond, kind in regions + _COMMON:
        found[first:beyond] = [(kind, beyond)] * (beyond - first)
    return found


# For each page and address: what it is, and the first address beyond its region.
REGIONS = {page: _by_address(regions) for page, regions in _PAGED.items()}

SYNC = Field("SYNC", 7, 6, ("off", "master", "slave", "off"))
PWM_KHZ = (8.4, 4.2, 26.7, 2.1, 1.05)
BREATH_SCALES = (1.0, 2.0, 1 / 3, 4.0, 8.0)
PFS = Field("PWM", 5, 3, ["{:g} kHz".format(rate) for rate in PWM_KHZ])
PFS_NEEDING_T4 = 2
OSD = Field("open/short detection", 2, 2, OFF_ON)
B_EN = Field("breathing", 1, 1, OFF_ON)
SSD = Field("", 0, 0, ("shutdown", "running"))

RAMP_S = tuple(0.21 * 2**code for code in range(8))
HOLD_ON_S = (0.0,) + RAMP_S
HOLD_OFF_S = HOLD_ON_S + (53.76, 107.52)
LOOP_END = Field("end", 7, 6, ("off", "on"))
LOOP_BEGIN = Field("begin at", 5, 4, ("T1", "T2", "T3", "T4"))
LOOPS_HIGH = Field("loops", 3, 0, ["{} x 256".format(code) for code in range(16)])

MODE = Field("", 1, 0, ("PWM", "ABM-1", "ABM-2", "ABM-3"))
MASK_BITS = ("IO", "IS", "IAB", "IAC")
MASK_REGISTER = Register(
    "Interrupt mask",
    Field("auto clear", 3, 3, OFF_ON),
    Field("breath", 2, 2, OFF_ON),
    Field("short", 1, 1, OFF_ON),
    Field("open", 0, 0, OFF_ON),
)
STATUS_BITS = ("open LED", "shorted LED", "ABM-1 finished", "ABM-2 finished", "ABM-3 finished")


def output_current_ma(gcc: "int", r_ext: "float") -> "float":
    """Formula 3: a CS pin's current."""
    return 840e3 / r_ext * gcc / 256


def led_current_ma(pwm: "int", gcc: "int", r_ext: "float") -> "float":
    """Formulas 1 and 2: an LED's average current."""
    return pwm / 256 * output_current_ma(gcc, r_ext) / 12.75


def _times(names: "tuple[str, str]", holds: "Sequence[float]", scale: "float") -> "tuple[Field, Field]":
    ramps, held = (["{:.5g} s".format(round(s * scale, 3)) for s in times] for times in (RAMP_S, holds))
    return Field(names[0], 7, 5, ramps), Field(names[1], 4, 1, held)


def _pull(name: "str", ohms: "Sequence[int]") -> "Register":
    return Register(name, Field("", 2, 0, ["{:g} kOhm".format(r / 1000) if r else "none" for r in ohms]))


_ALL_ADDRESSES = tuple(range(0x50, 0x60))
_PULLS = (0, 500, 1000, 2000, 4000, 8000, 16000, 32000)


class Part:
    """`columns` are the offsets of CS1, CS2 and so on within a row of dots."""

    def __init__(
        self,
        name: "str",
        columns: "Sequence[int]",
        addresses: "tuple[int, ...]" = _ALL_ADDRESSES,
        has_pfs: "bool" = False,
        pull_ups: "Sequence[int]" = _PULLS,
        pull_downs: "Sequence[int]" = _PULLS,
    ) -> "None":
        self.name = name
        self.addresses = addresses
        self.has_pfs = has_pfs
        self.pull_ups = pull_ups
        self.pull_downs = pull_downs
        self.column_numbers = {offset: number for number, offset in enumerate(columns, 1)}
        self.leds = {
            row * ROW_LENGTH + offset: "SW{}/CS{}".format(row + 1, number)
            for row in range(ROWS)
            for offset, number in self.column_numbers.items()
        }
        self._function_pages = {}  # type: dict[float, list[Register]]

    def breath_scale(self, configuration: "int | None") -> "float":
        code = PFS.code(configuration or 0) if self.has_pfs else 0
        return BREATH_SCALES[code] if code < len(BREATH_SCALES) else 1.0

    def function_page(self, configuration: "int | None") -> "list[Register]":
        scale = self.breath_scale(configuration)
        if scale not in self._function_pages:
            self._function_pages[scale] = self._build_function_page(scale)
        return self._function_pages[scale]

    def _build_function_page(self, scale: "float") -> "list[Register]":
        configuration = (SSD, B_EN, OSD, SYNC) + ((PFS,) if self.has_pfs else ())
        page = [Register("Configuration", *configuration), Register("Global current", Field("GCC", 7, 0))]
        for mode in ("ABM-1", "ABM-2", "ABM-3"):
            page += [
                Register(mode + " T1/T2", *_times(("fade in", "hold"), HOLD_ON_S, scale)),
                Register(mode + " T3/T4", *_times(("fade out", "off"), HOLD_OFF_S, scale)),
                Register(mode + " loop", LOOP_BEGIN, LOOP_END, LOOPS_HIGH),
                Register(mode + " count", Field("loops +", 7, 0)),
            ]
        return page + [
            Register("Time update", Field("", 7, 0, ("load the breath times",))),
            _pull("SW pull-up", self.pull_ups),
            _pull("CS pull-down", self.pull_downs),
            Register("Reset"),
        ]


PARTS = (
    Part("is31fl3733", range(16)),
    # IS31FL3733B datasheet, Rev. E. The 68k is as printed there.
    Part(
        "is31fl3733b",
        range(16),
        has_pfs=True,
        pull_ups=(0, 500, 500, 3000, 4000, 8000, 16000, 32000),
        pull_downs=(0, 500, 500, 3000, 68000, 8000, 16000, 32000),
    ),
    # IS31FL3736 datasheet, Rev. B.
    Part("is31fl3736", range(0, 16, 2)),
    # The layout that QMK's driver uses.
    Part("is31fl3737", (0, 1, 2, 3, 4, 5, 8, 9, 10, 11, 12, 13), addresses=(0x50, 0x55, 0x5A, 0x5F)),
)
