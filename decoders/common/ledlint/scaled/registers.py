"""The registers that these chips have in common, and the table of what differs between them."""

from collections import namedtuple

from ..fields import Field, Register
from ..matrix.layout import READ, WRITE, Bits, Named, Role
from ..matrix.spec import IdRegister, InterfacePin, MatrixSpec, PinAction, SetUpSteps, SoftwareReset

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..matrix.grid import Grid
    from ..matrix.layout import RegisterMap
    from ..matrix.memory import Memory
    from ..matrix.spec import FunctionField

CONFIGURATION, GCC, PULLS, RESULTS = range(4)
_ID = 0xFC
_RESET_KEY = 0xAE

SSD = Field("", 0, 0, ("shutdown", "running"))
OSDE = Field("detection", 2, 1)
LGC = Field("logic levels", 3, 3, ("1.4/0.4 V", "2.4/0.6 V"))
SWS = Field("scan", 7, 4)
PULL_DOWN = Field("SW pull-down", 6, 4)
PULL_UP = Field("CS pull-up", 2, 0)
# V_IL and V_IH by LGC. While it is unknown, only a level that suits neither setting is a fault.
INPUT_VOLTS = {0: (0.4, 1.4), 1: (0.6, 2.4), None: (0.6, 1.4)}

GLOBAL_CURRENT = Register("Global current", Field("GCC", 7, 0))
_ADDRESS = Field("address", 7, 1, ["{:02X}h".format(each) for each in range(128)])
ID_BLOCK = Named(_ID, [Register("ID", _ADDRESS)], READ, role=Role.STATUS)

# A part that is not modelled, and uses only the first scan `lines` and `dots` of this one's registers.
Relative = namedtuple("Relative", "name lines dots")


class ScaledPart:
    """The figures of one chip's datasheet.

    `scan_lines`, `detections` and `pull_ohms` are indexed by the codes of SWS, OSDE and either pull resistor.
    `peak_volts` is the constant of Formula 3. `on_share` is the share of its turn for which a scan line
    drives its LEDs. `detection_ns` is how long a detection takes for each scan line, or 0 if the datasheet is
    silent.
    """

    def __init__(
        self,
        pwm_pages: "Sequence[int]",
        scaling_pages: "Sequence[int]",
        scan_lines: "Sequence[int]",
        detections: "Sequence[str]",
        pull_ohms: "Sequence[int]",
        peak_volts: "float",
        on_share: "float",
        detection_ns: "int",
        relative: "Relative",
    ) -> "None":
        self.pwm_pages = pwm_pages
        self.scaling_pages = scaling_pages
        self.scan_lines = scan_lines
        self.detections = detections
        self.pull_ohms = pull_ohms
        self.peak_volts = peak_volts
        self.on_share = on_share
        self.detection_ns = detection_ns
        self.relative = relative


def configuration(scan_lines: "Sequence[int]", detections: "Sequence[str]") -> "Register":
    scans = ["SW1-{}".format(lines) if lines > 1 else "none" for lines in scan_lines]
    return Register("Configuration", SSD, OSDE.named(detections), LGC, SWS.named(scans))


def results(grid: "Grid", width: "int") -> "Bits":
    """The open/short results. Each scan line begins a new register, which has `width` bits in use."""
    groups = [line[first : first + width] for line in grid.dots for first in range(0, len(line), width)]
    return Bits(Role.RESULT, ("Open/short", "faulty"), RESULTS, grid, READ, groups=groups)


def reset_at(register: "int") -> "Named":
    meanings = ["no reset"] * 256
    meanings[_RESET_KEY] = "all registers to their defaults"
    return Named(register, [Register("Reset", Field("", 7, 0, meanings))], WRITE, role=Role.STATUS)


def spec(
    grid: "Grid", register_map: "RegisterMap", reset_register: "int", sync: "FunctionField | None" = None
) -> "MatrixSpec":
    blocks = [(number, page.blocks[-1]) for number, page in sorted(register_map.pages.items())]
    pwm_pages = [number for number, block in blocks if block.role is Role.PWM]
    scalings = [(number, block) for number, block in blocks if block.role is Role.PER_LED]
    return MatrixSpec(
        grid,
        register_map,
        SetUpSteps(CONFIGURATION, GCC, "scaling", dict(zip(pwm_pages, scalings))),
        power_up_page=0,
        reset=SoftwareReset(reset_register, _RESET_KEY, keeps_page=False),
        interface_pin=InterfacePin("sdb", PinAction.ON_RISE),
        id_register=IdRegister(None, _ID),
        sync=sync,
        input_volts=_input_volts,
    )


def _input_volts(memory: "Memory") -> "tuple[float, float]":
    return INPUT_VOLTS[memory.field(CONFIGURATION, LGC)]
