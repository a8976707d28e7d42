"""The IS31FL3731's registers, LEDs and settings as text and tables."""

from ..common.ledlint.matrix.view import (
    MatrixView,
    describe_register,
    led_rows,
    summarise,
    with_common_settings,
)
from . import registers as reg
from .display import BLINKING_KIND

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # novermin

    from ..common.ledlint.device import Access
    from ..common.ledlint.matrix.device import MatrixDevice
    from .display import Is31fl3731Display


class Is31fl3731View(MatrixView):
    """Its LEDs are those of the frame that is shown."""

    def __init__(self, device: "MatrixDevice", display: "Is31fl3731Display") -> "None":
        super().__init__(device)
        self._display = display

    def context(self, access: "Access") -> "float":
        return self._display.step_ma

    def describe(
        self, page: "int | None", register: "int | None", value: "int", context: "Any"
    ) -> "tuple[str, str]":
        name, meaning = describe_register(self._device, page, register, value, lambda dot: context)
        if page is not None and page in reg.FRAMES:
            name += " (frame {})".format(page + 1)
        return name, meaning

    def outputs(self, sample: "int") -> "list[dict[str, Any]]":
        display = self._display
        return led_rows(
            self._device, sample, display.switched_on(sample), [("blink", display.blinking(sample))]
        )

    def settings(self, sample: "int") -> "dict[str, Any]":
        memory, player = self._device.memory, self._display.player
        settings = {
            "shutdown": memory.field(reg.SHUTDOWN, reg.RUNNING, (True, False)),
            "mode": player.mode(),
            "shown_page": player.shown(sample),
            "auto_play": player.movie(),
            "common_pwm": memory.flag(reg.DISPLAY, reg.COMMON_PWM),
            "blinking": memory.flag(reg.DISPLAY, reg.BLINKS),
            "blink_period_ms": memory.field(reg.DISPLAY, reg.BLINK_PERIOD, reg.BLINK_MS),
            "breathing": memory.flag(reg.BREATH, reg.BREATHES),
            "breath": player.breath(),
            "audio_modulation": memory.flag(reg.AUDIO, reg.AUDIO_SYNC),
            "agc": memory.flag(reg.AGC, reg.AGC_ON),
            "audio_gain_db": memory.field(reg.AGC, reg.GAIN, reg.GAIN_DB),
            "audio_sample_us": memory.field(reg.ADC_RATE, reg.ADC_PERIOD, reg.ADC_US),
            "deghost": memory.flag(reg.DEGHOST, reg.DEGHOSTS),
        }
        return with_common_settings(self._device, settings, has_intb=True)

    def summary(self, sample: "int") -> "list[str]":
        page, mode = self._display.player.shown(sample), self._display.player.mode()
        blinking = self._display.frame(sample).kinds.count(BLINKING_KIND)
        remarks = []
        if page is not None:
            remarks.append("frame {}".format(page + 1))
        if mode is not None and mode != "picture":
            remarks.append(mode)
        if blinking:
            remarks.append("{} blinking".format(blinking))
        if self._device.memory.flag(reg.AUDIO, reg.AUDIO_SYNC):
            remarks.append("dimmed by the audio signal")
        return summarise(self._device, sample, remarks)
