"""The registers, LEDs and settings of the IS31FL3733 family as text and tables."""

from ..common.ledlint.fields import set_bits
from ..common.ledlint.matrix.memory import flags_of, values_of
from ..common.ledlint.matrix.view import (
    MatrixView,
    describe_register,
    led_rows,
    summarise,
    with_common_settings,
)
from ..common.ledlint.units import milliamps
from . import breath
from . import registers as reg

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # novermin

    from ..common.ledlint.device import Access
    from ..common.ledlint.matrix.device import MatrixDevice
    from .display import Is31fl3733Display

_NO_UPDATE = "no time update yet"


class Is31fl3733View(MatrixView):
    """What a register means depends on the configuration, which scales breath times, and on GCC."""

    def __init__(self, device: "MatrixDevice", display: "Is31fl3733Display") -> "None":
        super().__init__(device)
        self._memory, self._display = device.memory, display

    def context(self, access: "Access") -> "tuple[int | None, int | None]":
        return self._memory.function(reg.CONFIGURATION), self._memory.function(reg.GCC)

    def describe(
        self, page: "int | None", register: "int | None", value: "int", context: "Any"
    ) -> "tuple[str, str]":
        configuration, gcc = context or (self._memory.function(reg.CONFIGURATION), None)
        layout = self._display.part.breath_layout(page, register, configuration)
        if layout:
            return layout.name, layout.describe(value)
        step_ma = None if gcc is None else reg.step_ma(gcc, self._display.r_ext)
        name, meaning = describe_register(self._device, page, register, value, lambda dot: step_ma)
        if page == reg.MODE_PAGE and register in self._device.grid.places:
            meaning = reg.MODE.describe(value)
        elif (page, register) == (reg.FUNCTION_PAGE, reg.GCC):
            meaning = "{} a CS pin".format(milliamps(reg.output_current_ma(value, self._display.r_ext)))
        return name, meaning

    def pending(self, page: "int | None", register: "int") -> "str":
        is_pending = page == reg.FUNCTION_PAGE and self._display.breathing.is_pending(register)
        return _NO_UPDATE if is_pending else ""

    def outputs(self, sample: "int") -> "list[dict[str, Any]]":
        display, frame = self._display, self._display.frame(sample)
        blocks = (display.on_off, display.open, display.short)
        on, broken, shorted = (flags_of(self._memory.bit_plane(reg.CONTROL_PAGE, each)) for each in blocks)
        modes = [None if mode is None else reg.MODE.meaning(mode) for mode in values_of(display.modes())]
        rows = led_rows(self._device, sample, on, [("mode", modes), ("open", broken), ("short", shorted)])
        phases = {mode: course.at(sample) for mode, course in zip(breath.MODES, frame.courses)}
        for row, (dot, _) in zip(rows, self._device.grid.leds()):
            row.update(phases.get(frame.kinds[dot], ()))
        return rows

    def settings(self, sample: "int") -> "dict[str, Any]":
        memory, part, mask = self._memory, self._display.part, self._memory.get(None, reg.INTERRUPT_MASK)
        settings = {
            "shutdown": memory.field(reg.CONFIGURATION, reg.SSD, (True, False)),
            "gcc": memory.function(reg.GCC),
            "sync": self._device.sync_role(),
            "pull_up_ohm": memory.field(reg.PULL_UP, reg.PULL, part.pull_ups),
            "pull_down_ohm": memory.field(reg.PULL_DOWN, reg.PULL, part.pull_downs),
            "interrupts": None if mask is None else set_bits(mask, reg.MASK_BITS),
            "breathing": memory.flag(reg.CONFIGURATION, reg.B_EN),
        }  # type: dict[str, Any]
        if part.has_pfs:
            settings["pwm_khz"] = memory.field(reg.CONFIGURATION, reg.PFS, reg.PWM_KHZ)
        settings.update(
            ("abm{}".format(mode), self._display.breathing.settings(mode)) for mode in breath.MODES
        )
        return with_common_settings(self._device, settings, has_intb=True)

    def summary(self, sample: "int") -> "list[str]":
        return summarise(
            self._device, sample, [_NO_UPDATE] if self._display.breathing.awaits_update() else []
        )
