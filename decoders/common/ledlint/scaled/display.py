"""What the LEDs of a chip with scaling bytes do, and what its open/short detections have found."""

from ..matrix.detection import Detection
from ..matrix.layout import Bits
from ..matrix.memory import Plane
from ..matrix.picture import Display, Picture, scanned
from . import registers as reg

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from ..device import Access
    from ..matrix.device import MatrixDevice, SettingWrite
    from ..matrix.layout import Block
    from ..timebase import Timebase


class ScaledDisplay(Display):
    """An LED's current is its PWM value, times its scaling byte, times the global current."""

    def __init__(
        self, device: "MatrixDevice", part: "reg.ScaledPart", r_ext: "float", timebase: "Timebase | None"
    ) -> "None":
        self.part = part
        self.detection = Detection("OSDE", timebase)
        self._device, self._memory, self._r_ext = device, device.memory, r_ext
        self._start_over(False)
        device.registers_replaced.connect(self._start_over)
        device.setting_written.connect(self._setting_written)
        device.fetched.connect(self._results_read)

    def picture(self, sample: "int") -> "Picture":
        device, gcc, scaling = self._device, self._memory.function(reg.GCC), self.scaling()
        switches = (
            ("SDB low", not device.in_hardware_shutdown()),
            ("software shutdown (SSD 0)", self._memory.flag(reg.CONFIGURATION, reg.SSD)),
            ("GCC 0", None if gcc is None else gcc > 0),
        )
        gates = (
            ("scaling 0", scaling),
            ("on lines that SWS does not scan", scanned(device.grid, self.lines())),
        )
        return Picture(device.grid, self.pwm(), switches, gates, self.full_step_ma() or 0.0, scaling.values)

    def pwm(self) -> "Plane":
        return self._plane(self.part.pwm_pages)

    def scaling(self) -> "Plane":
        return self._plane(self.part.scaling_pages)

    def lines(self) -> "int | None":
        """How many lines are scanned."""
        code = self._memory.field(reg.CONFIGURATION, reg.SWS)
        return self.part.scan_lines[code] if code is not None and code < len(self.part.scan_lines) else None

    def peak_ma(self, gcc: "int") -> "float":
        """Formula 3: a CS pin's current, before the scaling."""
        return self.part.peak_volts * 1000 / self._r_ext * gcc / 256

    def full_step_ma(self) -> "float | None":
        """Formulas 1 and 2: an LED's average current for each step of its PWM value, before the scaling."""
        gcc, lines = self._memory.function(reg.GCC), self.lines()
        return None if gcc is None or lines is None else self.peak_ma(gcc) * self.part.on_share / lines / 256

    def _plane(self, pages: "Sequence[int]") -> "Plane":
        planes = [self._memory.plane(page, self._device.map.pages[page].blocks[-1]) for page in pages]
        return Plane(b"".join(each.values for each in planes), b"".join(each.known for each in planes))

    def _start_over(self, from_reset: "bool") -> "None":
        self.detection.forget()
        # Whether the latest detection looked for "open" or for "short" LEDs.
        self.sought = None  # type: str | None
        # For each of the two kinds, whether a dot was read as faulty.
        self.faults = {"open": {}, "short": {}}  # type: dict[str, dict[int, bool]]

    def _setting_written(self, write: "SettingWrite") -> "None":
        function_page = self._device.map.function_page
        if (write.page, write.register) != (function_page, reg.CONFIGURATION):
            return
        kind, kind_before = (
            self.part.detections[reg.OSDE.code(each or 0)] for each in (write.value, write.before)
        )
        if kind in self.faults and kind_before in self.faults:
            if kind != kind_before:
                self.detection.not_restarted.emit()
        elif kind in self.faults:
            self.sought, self.faults[kind] = kind, {}
            results = self._device.map.blocks_on(function_page)[reg.RESULTS]
            self._memory.forget(function_page, results.first, results.beyond)
            takes_ns = self.part.detection_ns * (self.lines() or 1)
            self.detection.start(write.span[1], takes_ns, was_off=write.before is not None)

    def _results_read(self, access: "Access", block: "Block") -> "None":
        if isinstance(block, Bits) and self.sought:
            for register, value in enumerate(access.data, access.register or 0):
                faulty = block.leds(register, value)
                self.faults[self.sought].update((dot, dot in faulty) for dot in block.leds(register))
