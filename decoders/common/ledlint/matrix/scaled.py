"""The matrix drivers that have a scaling byte for each LED in place of an on/off bit.

They share the first registers of the function page, the ID, the reset, and open/short detection.
"""

from collections import namedtuple

from ..fields import Field, Register
from ..findings import Finding
from ..i2c.chip import UNNAMED
from ..units import milliamps
from .chip import MatrixChip
from .detection import Detection
from .layout import READ, RESULT, STATUS, WRITE, Bits, Named
from .memory import Plane, values_of
from .picture import Picture, scanned
from .transfers import selected_page

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence
    from typing import Any  # novermin

    from ..i2c.message import Message
    from ..whole_chip import Access
    from .grid import Grid
    from .layout import Block

CONFIGURATION, GCC, PULLS, RESULTS = range(4)
ID = 0xFC
_RESET_KEY = 0xAE

_SSD = Field("", 0, 0, ("shutdown", "running"))
_OSDE = Field("detection", 2, 1)
_LGC = Field("logic levels", 3, 3, ("1.4/0.4 V", "2.4/0.6 V"))
# V_IL and V_IH by LGC. While it is unknown, only a level that suits neither setting is a fault.
_INPUT_VOLTS = {0: (0.4, 1.4), 1: (0.6, 2.4), None: (0.6, 1.4)}
_SWS = Field("scan", 7, 4)
PULL_DOWN = Field("SW pull-down", 6, 4)
PULL_UP = Field("CS pull-up", 2, 0)

GLOBAL_CURRENT = Register("Global current", Field("GCC", 7, 0))
ID_BLOCK = Named(
    ID,
    [Register("ID", Field("address", 7, 1, ["{:02X}h".format(each) for each in range(128)]))],
    READ,
    role=STATUS,
)

# A part that is not modelled, and uses only the first scan `lines` and `dots` of this one's registers.
Relative = namedtuple("Relative", "name lines dots")


def configuration(scan_lines: "Sequence[int]", detections: "Sequence[str]") -> "Register":
    """Both are by the code of their field."""
    scans = ["SW1-{}".format(lines) if lines > 1 else "none" for lines in scan_lines]
    return Register("Configuration", _SSD, _OSDE.named(detections), _LGC, _SWS.named(scans))


def results(grid: "Grid", width: "int") -> "Bits":
    """Each scan line begins a new register, with `width` bits in use."""
    groups = [line[first : first + width] for line in grid.dots for first in range(0, len(line), width)]
    return Bits(RESULT, ("Open/short", "faulty"), RESULTS, grid, READ, groups=groups)


def reset_at(register: "int") -> "Named":
    meanings = ["no reset"] * 256
    meanings[_RESET_KEY] = "all registers to their defaults"
    return Named(register, [Register("Reset", Field("", 7, 0, meanings))], WRITE, role=STATUS)


class ScaledChip(MatrixChip):
    INPUT_VOLTS = _INPUT_VOLTS[None]
    BOARD_FACTS = ("r_ext", "i2c_mode", "page")
    R_EXT = 10000.0

    PWM_PAGES = ()  # type: tuple[int, ...]
    SCALING_PAGES = ()  # type: tuple[int, ...]
    RESET = 0
    # By the codes of SWS, of OSDE, and of either pull resistor.
    SCAN_LINES = ()  # type: Sequence[int]
    DETECTIONS = ()  # type: Sequence[str]
    PULL_OHMS = ()  # type: Sequence[int]
    # The constant of Formula 3, and the share of its turn for which a scan line drives its LEDs.
    PEAK_VOLTS = 0.0
    ON_SHARE = 0.0
    # How long a detection takes for each scan line, if the datasheet says.
    DETECTION_NS = 0
    RELATIVE = Relative("", 0, 0)

    def is_signature(self, message: "Message") -> "bool":
        """Cameras and sensors at these addresses also write to FDh or FEh, so it takes both."""
        return bool(self.paging.unlocked) and selected_page(message) in self.MAP.pages

    def pin(self, name: "str", sample: "int", high: "bool") -> "None":
        if name == "sdb" and high and self.sdb is False:
            for deaf in (True, False):
                self._deafen(sample, deaf, "SDB rose")
        super().pin(name, sample, high)

    def finish(self, end: "int", cut_short: "bool") -> "None":
        super().finish(end, cut_short)
        relative, lines = self.RELATIVE, self._lines()
        beyond = [
            self._plane(pages).values[relative.dots :] for pages in (self.PWM_PAGES, self.SCALING_PAGES)
        ]
        if self.naming == UNNAMED and lines and lines <= relative.lines and not any(map(any, beyond)):
            template = "this may also be an {}, which is not modelled: no more than its LEDs are in use."
            self.report(Finding(self.SHARED["look-alike"], self._configured, template, relative.name))

    def context(self) -> "tuple[float | None, Plane]":
        return self._full_step_ma(), self._plane(self.SCALING_PAGES)

    def describe(
        self, page: "int | None", register: "int | None", value: "int", context: "Any"
    ) -> "tuple[str, str]":
        name, meaning = super().describe(page, register, value, context)
        if (page, register) == (self.MAP.function_page, GCC):
            meaning = "{} a CS pin at full scaling".format(milliamps(self._peak_ma(value) * 255 / 256))
        return name, meaning

    def picture(self, sample: "int") -> "Picture":
        gcc, scaling = self.memory.function(GCC), self._plane(self.SCALING_PAGES)
        switches = (
            ("SDB low", self.sdb is not False),
            ("software shutdown (SSD 0)", self.memory.flag(CONFIGURATION, _SSD)),
            ("GCC 0", None if gcc is None else gcc > 0),
        )
        gates = (
            ("scaling 0", scaling),
            ("on lines that SWS does not scan", scanned(self.GRID, self._lines())),
        )
        pwm = self._plane(self.PWM_PAGES)
        return Picture(self.GRID, pwm, switches, gates, self._full_step_ma() or 0.0, scaling.values)

    def _detection_flaw(self) -> "str | None":
        """What is wrong with the registers for a detection, as far as they are known."""
        raise NotImplementedError

    def _led_facts(self, sample: "int") -> "list[tuple[str, list[Any]]]":
        found = [("on", self.picture(sample).switched_on())]  # type: list[tuple[str, list[Any]]]
        found.append(("scaling", values_of(self._plane(self.SCALING_PAGES))))
        for kind, faults in sorted(self._faults.items()):
            found.append((kind, [faults.get(dot) for dot in range(self.GRID.size)]))
        return found

    def _settings(self, sample: "int") -> "dict[str, Any]":
        memory = self.memory
        return {
            "shutdown": memory.field(CONFIGURATION, _SSD, (True, False)),
            "gcc": memory.function(GCC),
            "scan_lines": self._lines(),
            "detection": memory.field(CONFIGURATION, _OSDE, self.DETECTIONS),
            "logic_high_v": memory.field(CONFIGURATION, _LGC, (1.4, 2.4)),
            "pull_up_ohm": memory.field(PULLS, PULL_UP, self.PULL_OHMS),
            "pull_down_ohm": memory.field(PULLS, PULL_DOWN, self.PULL_OHMS),
        }

    def _step_ma(self, dot: "int", context: "Any") -> "float | None":
        full_step_ma, scaling = context
        return (
            full_step_ma * scaling.values[dot] / 256
            if full_step_ma is not None and scaling.known[dot]
            else None
        )

    def _start_over(self, fresh: "bool") -> "None":
        self._detection = Detection("OSDE", self.SHARED, self._flag_set_up, self.timebase, fresh)
        # What the latest detection looked for, and for each kind what has been read of each dot.
        self._sought = None  # type: str | None
        self._faults = {"open": {}, "short": {}}  # type: dict[str, dict[int, bool]]
        self._configured = (0, 0)
        self.INPUT_VOLTS = _INPUT_VOLTS[self.memory.field(CONFIGURATION, _LGC)]
        self._page_in_doubt = False

    def _take(self, message: "Message") -> "None":
        if self._page_in_doubt and not message.read and message.accepted():
            self._settle_page(message)
        super()._take(message)

    def _settle_page(self, message: "Message") -> "None":
        """A reset keeps the function page, or returns to page 0. The driver is trusted to know which."""
        first, count = message.data[0], len(message.data) - 1
        if not self.MAP.page_matters(first):
            self._page_in_doubt = not self.is_signature(message)
            return
        self._page_in_doubt = False
        block = self.MAP.blocks_on(self.MAP.function_page)[first]
        fits = first + count <= block.beyond and block.access & (WRITE if count else READ)
        page = self.MAP.function_page if fits else 0
        self.paging.turn_to(page)
        self.paging.assumption = "page {} is selected after a reset".format(page)
        template = "{:02X}h is used after a reset with no page select; it is taken to be on page {}."
        self.report(Finding(self.SHARED["page-after-reset"], message.span(0), template, first, page))

    def _unheard(self, message: "Message", since: "int") -> "None":
        if since < message.span(len(message.data) - 1)[1]:
            template = "SDB rose during this transfer, which reset the interface; the rest of it was lost."
            self.report(Finding(self.SHARED["sdb-in-transfer"], (since, message.end), template))

    def _store(self, access: "Access", block: "Block", register: "int") -> "None":
        if (access.page, register) != (self.MAP.function_page, self.RESET):
            super()._store(access, block, register)
        elif access.data[0] == _RESET_KEY:
            self._reset(access.span(0), "a reset by {:02X}h".format(register))
            self.paging.turn_to(None)
            self._page_in_doubt = True
        else:
            access.ignored = "only AEh resets the chip"
            template = "Reset <- {:02X}h does nothing."
            self.paging.flag(Finding(self.SHARED["reset-key"], access.span(0), template, access.data[0]))

    def _set(self, register: "int", before: "int | None", value: "int", span: "tuple[int, int]") -> "None":
        if register in (GCC, PULLS):
            self._detection.set_up_changed(span[1], self._detection_flaw())
        if register != CONFIGURATION:
            return
        self.INPUT_VOLTS = _INPUT_VOLTS[_LGC.code(value)]
        self._configured, kind = span, self.DETECTIONS[_OSDE.code(value)]
        if kind in self._faults and kind != self.DETECTIONS[_OSDE.code(before or 0)]:
            takes_ns = self.DETECTION_NS * (self._lines() or 1)
            self._detection.start(span[1], takes_ns, self._detection_flaw(), was_off=before is not None)
            self._sought, self._faults[kind] = kind, {}
            self.memory.forget(
                self.MAP.function_page, RESULTS, self.MAP.blocks_on(self.MAP.function_page)[RESULTS].beyond
            )

    def _fetch(self, access: "Access", block: "Block", register: "int") -> "None":
        if block is ID_BLOCK:
            self._check_id(access, (self.address or 0) << 1)
        elif isinstance(block, Bits):
            self._detection.results_read(range(register, register + len(access.data)), access.whole_span())
            if self._sought:
                for place, value in enumerate(access.data, register):
                    faulty = block.leds(place, value)
                    self._faults[self._sought].update((dot, dot in faulty) for dot in block.leds(place))
        super()._fetch(access, block, register)

    def _lines(self) -> "int | None":
        code = self.memory.field(CONFIGURATION, _SWS)
        return self.SCAN_LINES[code] if code is not None and code < len(self.SCAN_LINES) else None

    def _peak_ma(self, gcc: "int") -> "float":
        """Formula 3, before the scaling."""
        return self.PEAK_VOLTS * 1000 / self.r_ext * gcc / 256

    def _full_step_ma(self) -> "float | None":
        """Formulas 1 and 2: the average current for each step of a PWM value, before the scaling."""
        gcc, lines = self.memory.function(GCC), self._lines()
        return None if gcc is None or lines is None else self._peak_ma(gcc) * self.ON_SHARE / lines / 256

    def _plane(self, pages: "Sequence[int]") -> "Plane":
        planes = [self.memory.plane(page, self.MAP.pages[page].blocks[-1]) for page in pages]
        return Plane(b"".join(each.values for each in planes), b"".join(each.known for each in planes))
