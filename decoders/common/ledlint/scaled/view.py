"""The registers, LEDs and settings of a chip with scaling bytes, as text and tables."""

from ..matrix.memory import values_of
from ..matrix.view import MatrixView, describe_register, led_rows, summarise, with_common_settings
from ..units import milliamps
from . import registers as reg

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any  # novermin

    from ..device import Access
    from ..matrix.device import MatrixDevice
    from ..matrix.memory import Plane
    from .display import ScaledDisplay


class ScaledView(MatrixView):
    """`own_settings` decodes the registers that only this chip has."""

    def __init__(
        self,
        device: "MatrixDevice",
        display: "ScaledDisplay",
        own_settings: "Callable[[MatrixDevice], dict[str, Any]]",
        has_intb: "bool",
    ) -> "None":
        super().__init__(device)
        self._display = display
        self._own_settings = own_settings
        self._has_intb = has_intb

    def context(self, access: "Access") -> "tuple[float | None, Plane]":
        return self._display.full_step_ma(), self._display.scaling()

    def describe(
        self, page: "int | None", register: "int | None", value: "int", context: "Any"
    ) -> "tuple[str, str]":
        def step_ma(dot: "int") -> "float | None":
            if context is None:
                return None
            full_step_ma, scaling = context
            is_known = full_step_ma is not None and scaling.known[dot]
            return full_step_ma * scaling.values[dot] / 256 if is_known else None

        name, meaning = describe_register(self._device, page, register, value, step_ma)
        if (page, register) == (self._device.map.function_page, reg.GCC):
            meaning = "{} a CS pin at full scaling".format(
                milliamps(self._display.peak_ma(value) * 255 / 256)
            )
        return name, meaning

    def outputs(self, sample: "int") -> "list[dict[str, Any]]":
        display, dots = self._display, range(self._device.grid.size)
        others = [("scaling", values_of(display.scaling()))]  # type: list[tuple[str, Any]]
        others += [
            (kind, [faults.get(dot) for dot in dots]) for kind, faults in sorted(display.faults.items())
        ]
        return led_rows(self._device, sample, display.picture(sample).switched_on(), others)

    def settings(self, sample: "int") -> "dict[str, Any]":
        memory, part = self._device.memory, self._display.part
        settings = {
            "shutdown": memory.field(reg.CONFIGURATION, reg.SSD, (True, False)),
            "gcc": memory.function(reg.GCC),
            "scan_lines": self._display.lines(),
            "detection": memory.field(reg.CONFIGURATION, reg.OSDE, part.detections),
            "logic_high_v": memory.field(reg.CONFIGURATION, reg.LGC, (1.4, 2.4)),
            "pull_up_ohm": memory.field(reg.PULLS, reg.PULL_UP, part.pull_ohms),
            "pull_down_ohm": memory.field(reg.PULLS, reg.PULL_DOWN, part.pull_ohms),
        }
        settings.update(self._own_settings(self._device))
        return with_common_settings(self._device, settings, self._has_intb)

    def summary(self, sample: "int") -> "list[str]":
        return summarise(self._device, sample)
