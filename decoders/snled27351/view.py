"""The SNLED27351's registers, LEDs and settings as text and tables."""

from ..common.ledlint.matrix.memory import flags_of, values_of
from ..common.ledlint.matrix.view import (
    MatrixView,
    describe_register,
    led_rows,
    summarise,
    with_common_settings,
)
from . import registers as reg

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # novermin

    from ..common.ledlint.device import Access
    from ..common.ledlint.matrix.device import MatrixDevice
    from ..common.ledlint.matrix.memory import Plane
    from .display import Snled27351Display


class Snled27351View(MatrixView):
    """Its currents are estimates, since no datasheet is public."""

    def __init__(self, device: "MatrixDevice", display: "Snled27351Display") -> "None":
        super().__init__(device)
        self._display = display

    def context(self, access: "Access") -> "tuple[float, Plane]":
        return self._display.full_step_ma(), self._display.line_currents()

    def describe(
        self, page: "int | None", register: "int | None", value: "int", context: "Any"
    ) -> "tuple[str, str]":
        def step_ma(dot: "int") -> "float | None":
            if context is None:
                return None
            full_step_ma, currents = context
            row, _ = reg.GRID.places[dot]
            return full_step_ma * currents.values[row] / 256 if currents.known[row] else None

        return describe_register(self._device, page, register, value, step_ma)

    def outputs(self, sample: "int") -> "list[dict[str, Any]]":
        on, broken, shorted = (
            flags_of(self._device.memory.bit_plane(reg.CONTROL_PAGE, block))
            for block in (reg.ON_OFF, reg.OPEN, reg.SHORT)
        )
        return led_rows(self._device, sample, on, [("open", broken), ("short", shorted)])

    def settings(self, sample: "int") -> "dict[str, Any]":
        memory, codes = self._device.memory, values_of(self._display.line_currents())
        settings = {
            "shutdown": memory.field(reg.CONFIGURATION, reg.RUNNING, (True, False)),
            "asleep": reg.is_asleep(memory),
            "scan_lines": self._display.lines(),
            "phase_delay": memory.flag(reg.PHASE, reg.PHASE_DELAY),
            "peak_ma": [None if code is None else round(code * reg.CURRENT_STEP_MA, 3) for code in codes],
        }
        return with_common_settings(self._device, settings, has_intb=False)

    def summary(self, sample: "int") -> "list[str]":
        return summarise(self._device, sample)
