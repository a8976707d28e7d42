"""What the LEDs of the SNLED27351 do. Each scan line has a current of its own, and there is no global one."""

from ..common.ledlint.matrix.memory import Plane
from ..common.ledlint.matrix.picture import Display, Picture, scanned
from . import registers as reg

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..common.ledlint.matrix.device import MatrixDevice


class Snled27351Display(Display):
    """While the number of scan lines is unknown, all are taken as scanned."""

    def __init__(self, device: "MatrixDevice") -> "None":
        self._device, self._memory = device, device.memory

    def picture(self, sample: "int") -> "Picture":
        memory = self._memory
        currents = Plane(*map(reg.GRID.by_row, self.line_currents()))
        switches = (
            ("SDB low", not self._device.in_hardware_shutdown()),
            ("software shutdown", memory.flag(reg.CONFIGURATION, reg.RUNNING)),
        )
        gates = (
            ("on/off bits 0", memory.bit_plane(reg.CONTROL_PAGE, reg.ON_OFF)),
            ("current 0", currents),
            ("on lines that 14h does not scan", scanned(reg.GRID, self.lines() or reg.ROWS)),
        )
        pwm = memory.plane(reg.PWM_PAGE, reg.PWM_VALUES)
        return Picture(reg.GRID, pwm, switches, gates, self.full_step_ma(), currents.values)

    def line_currents(self) -> "Plane":
        """The current code of each scan line."""
        return self._memory.plane(reg.CURRENT_PAGE, reg.CURRENTS)

    def lines(self) -> "int | None":
        code = self._memory.field(reg.SCAN, reg.LINES)
        return None if code is None else reg.SCAN_LINES[int(code)]

    def full_step_ma(self) -> "float":
        """An LED's average current for each step of its PWM value, if its line's current code were 256."""
        return reg.CURRENT_STEP_MA / (self.lines() or reg.ROWS)
