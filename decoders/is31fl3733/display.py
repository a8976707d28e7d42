"""What the LEDs of the IS31FL3733 family do: each follows its PWM value or one of three breath modes."""

from ..common.ledlint.matrix.detection import Detection
from ..common.ledlint.matrix.memory import Plane
from ..common.ledlint.matrix.picture import Display, Picture
from . import registers as reg
from .breath import Breathing

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..common.ledlint.matrix.device import MatrixDevice, SettingWrite
    from ..common.ledlint.timebase import Timebase

_MODE_NUMBERS = bytes(map(reg.MODE.code, range(256)))


class Is31fl3733Display(Display):
    """It also runs the two things that the function registers start: `breathing` and `detection`."""

    def __init__(
        self,
        device: "MatrixDevice",
        part: "reg.Part",
        r_ext: "float",
        timebase: "Timebase | None",
        from_reset: "bool",
    ) -> "None":
        self.part = part
        self.r_ext = r_ext
        self.on_off, self.open, self.short = device.map.pages[reg.CONTROL_PAGE].blocks
        self.detection = Detection("OSD", timebase)
        self.breathing = Breathing(device, part, timebase, from_reset)
        (self._byte_per_dot,) = device.map.pages[reg.PWM_PAGE].blocks
        self._device, self._memory = device, device.memory
        device.registers_replaced.connect(lambda from_reset: self.detection.forget())
        device.setting_written.connect(self._start_detection)

    def picture(self, sample: "int") -> "Picture":
        memory, gcc = self._memory, self._memory.function(reg.GCC)
        switches = (
            ("SDB low", not self._device.in_hardware_shutdown()),
            ("software shutdown (SSD 0)", memory.flag(reg.CONFIGURATION, reg.SSD)),
            ("GCC 0", None if gcc is None else gcc > 0),
        )
        gates = [("on/off bits 0", memory.bit_plane(reg.CONTROL_PAGE, self.on_off))]
        pwm, step_ma = memory.plane(reg.PWM_PAGE, self._byte_per_dot), reg.step_ma(gcc or 0, self.r_ext)
        modes = None if memory.flag(reg.CONFIGURATION, reg.B_EN) is False else self.modes()
        return Picture(
            self._device.grid, pwm, switches, gates, step_ma, None, modes, self.breathing.courses()
        )

    def next_change(self, sample: "int") -> "int | None":
        ends = [each.ends for each in self.breathing.courses() if each.ends and each.ends > sample]
        return min(ends, default=None)

    def modes(self) -> "Plane":
        """Each dot's breath mode, or 0 if it follows its PWM value."""
        values, known = self._memory.plane(reg.MODE_PAGE, self._byte_per_dot)
        return Plane(values.translate(_MODE_NUMBERS), known)

    def _start_detection(self, write: "SettingWrite") -> "None":
        if write.register == reg.CONFIGURATION and reg.OSD.code(write.value) > reg.OSD.code(
            write.before or 0
        ):
            self._memory.forget(reg.CONTROL_PAGE, self.open.first, self.short.beyond)
            takes_ns = reg.DETECTION_NS[self.part.pfs(write.value)]
            self.detection.start(write.span[1], takes_ns, was_off=write.before is not None)
