"""The register map of the IS31FL3731 datasheet (Rev. F, Tables 2 to 19), and C2h of its application note."""

from ..common.ledlint.fields import OFF_ON, Field, Register
from ..common.ledlint.i2c.speeds import TimingTable
from ..common.ledlint.matrix.grid import Grid, regular
from ..common.ledlint.matrix.layout import READ, Bits, Bytes, Named, Page, RegisterMap, Role
from ..common.ledlint.matrix.spec import (
    InterfacePin,
    MatrixSpec,
    PinAction,
    SetUpSteps,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..common.ledlint.matrix.memory import Memory

ADDRESSES = tuple(range(0x74, 0x78))
TIMING = TimingTable("IS31FL3731", 2500, 1300, 700, 1300, 600, 600, 600, 100, 300, 300)
# Formula 2: over R_EXT, an LED's average current at a PWM value of 256.
LED_VOLTS = 64.7
# Note 6.
LEAST_R_EXT = 18000
GRID = Grid(regular(9, 16), 144, row="C", joint="-", column="")

# Frame 1 is page 0. Their RAM is random at power-up.
FRAMES = range(8)
ON_OFF = Bits(Role.PER_LED, ("On/off", "on"), 0x00, GRID, cleared=False)
BLINK = Bits(Role.PER_LED, ("Blink", "blinking"), 0x12, GRID, cleared=False)
PWM_VALUES = Bytes(Role.PWM, "PWM", 0x24, GRID, range(GRID.size), cleared=False)

FUNCTION_PAGE = 0x0B
CONFIGURATION, PICTURE, PLAY_COUNTS, PLAY_DELAY, _, DISPLAY, AUDIO, FRAME_STATE = range(8)
FADES, BREATH, SHUTDOWN, AGC, ADC_RATE = range(8, 13)
DEGHOST = 0xC2

MODES = ("picture", "auto play", "audio play", "audio play")
LOOPS = ["endless"] + list(range(1, 8))  # type: Sequence[object]
FRAME_COUNTS = (8, 1, 2, 3, 4, 5, 6, 7)
DELAY_MS = [11 * (code or 64) for code in range(64)]
BLINK_MS = [270 * code for code in range(8)]
FADE_MS = [26 * 2**code for code in range(8)]
DARK_MS = [3.5 * 2**code for code in range(8)]
GAIN_DB = [3 * code for code in range(8)]
ADC_US = [46 * (code or 256) for code in range(256)]


def _each(template: "str", values: "Sequence[object]") -> "list[str]":
    return [template.format(value) for value in values]


_FRAME_NAMES = ["frame {}".format(page + 1) for page in FRAMES]
MODE = Field("", 4, 3, MODES)
START = Field("start at", 2, 0, _FRAME_NAMES)
SHOWN = Field("", 2, 0, _FRAME_NAMES)
LOOP_COUNT = Field("loops", 6, 4, _each("{}", LOOPS))
FRAME_COUNT = Field("frames", 2, 0, _each("{}", FRAME_COUNTS))
DELAY = Field("", 5, 0, _each("{} ms a frame", DELAY_MS))
COMMON_PWM = Field("PWM of", 5, 5, ("each frame", "frame 1"))
BLINKS = Field("blink", 3, 3, OFF_ON)
BLINK_PERIOD = Field("period", 2, 0, _each("{} ms", BLINK_MS))
AUDIO_SYNC = Field("", 0, 0, OFF_ON)
FADE_OUT = Field("fade out", 6, 4, _each("{} ms", FADE_MS))
FADE_IN = Field("fade in", 2, 0, _each("{} ms", FADE_MS))
BREATHES = Field("breathing", 4, 4, OFF_ON)
DARK = Field("dark for", 2, 0, _each("{:g} ms", DARK_MS))
RUNNING = Field("", 0, 0, ("shutdown", "running"))
AGC_ON = Field("AGC", 3, 3, OFF_ON)
GAIN = Field("gain", 2, 0, _each("{} dB", GAIN_DB))
ADC_PERIOD = Field("", 7, 0, _each("{} us", ADC_US))
DEGHOSTS = Field("", 4, 4, OFF_ON)

_BEFORE_THE_STATE = (
    Register("Configuration", MODE, START),
    Register("Picture", SHOWN),
    Register("Auto play counts", LOOP_COUNT, FRAME_COUNT),
    Register("Auto play delay", DELAY),
    Register("Reserved", Field("", 7, 0, ["no function"] * 256)),
    Register("Display option", COMMON_PWM, BLINKS, BLINK_PERIOD),
    Register("Audio modulation", AUDIO_SYNC),
)
_STATE = Register("Frame state", SHOWN, Field("movie", 4, 4, ("not finished", "finished")))
_AFTER_THE_STATE = (
    Register("Breath fades", FADE_IN, FADE_OUT),
    Register("Breath", BREATHES, DARK),
    Register("Shutdown", RUNNING),
    Register("Audio gain", AGC_ON, Field("", 4, 4, ("slow", "fast")), GAIN),
    Register("Audio sample period", ADC_PERIOD),
)

_PAGES = {page: Page(_FRAME_NAMES[page], ON_OFF, BLINK, PWM_VALUES) for page in FRAMES}
_PAGES[FUNCTION_PAGE] = Page(
    "function",
    Named(CONFIGURATION, _BEFORE_THE_STATE, defaults=bytes(7)),
    Named(FRAME_STATE, [_STATE], READ, role=Role.STATUS),
    Named(FADES, _AFTER_THE_STATE, defaults=bytes(5)),
    Named(DEGHOST, [Register("Ghost prevention", DEGHOSTS)], defaults=bytes(1)),
)
MAP = RegisterMap(_PAGES, FUNCTION_PAGE)


def garbles_read(memory: "Memory", page: "int | None") -> "bool":
    """The frames can be read only in software shutdown."""
    return page in FRAMES and bool(memory.flag(SHUTDOWN, RUNNING))


SPEC = MatrixSpec(
    GRID,
    MAP,
    SetUpSteps(SHUTDOWN, None, "on/off bits", {page: (page, ON_OFF) for page in FRAMES}),
    interface_pin=InterfacePin("sdb", PinAction.WHILE_LOW),
    garbles_read=garbles_read,
)
