"""What the LEDs of the IS31FL3731 do: it shows one of eight frames, plays several, or follows a sound."""

from ..common.ledlint.matrix.memory import flags_of, unknown_plane
from ..common.ledlint.matrix.picture import Display, Follower, Picture, dots_in
from . import registers as reg
from .player import Player

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..common.ledlint.matrix.device import MatrixDevice, SettingWrite
    from ..common.ledlint.matrix.layout import Block
    from ..common.ledlint.matrix.memory import Plane
    from ..common.ledlint.matrix.picture import Frame, Response
    from ..common.ledlint.timebase import Timebase

BLINKING_KIND = 1

_UNKNOWN = unknown_plane(reg.GRID.size)


class Is31fl3731Display(Display):
    """The `player` says which frame is shown, and that frame's registers say what its LEDs do."""

    def __init__(self, device: "MatrixDevice", r_ext: "float", timebase: "Timebase | None") -> "None":
        # Formula 2: an LED's average current for each step of its PWM value.
        self.step_ma = reg.LED_VOLTS * 1000 / r_ext / 256
        self._device, self._memory, self._timebase = device, device.memory, timebase
        self._start_over(False)
        device.registers_replaced.connect(self._start_over)
        device.setting_written.connect(self._setting_written)

    def picture(self, sample: "int") -> "Picture":
        return self._picture_of(self.player.shown(sample))

    def coming_pictures(self, sample: "int") -> "list[Picture]":
        return [self._picture_of(page) for page in self.player.pages(sample)]

    def frame(self, sample: "int") -> "Frame":
        frame = self.picture(sample).frame()
        dots = zip(frame.pwm, frame.kinds, self.blinking(sample))
        kinds = bytes(BLINKING_KIND if pwm and blinks else kind for pwm, kind, blinks in dots)
        return frame._replace(kinds=kinds, courses=[self.player.blink])

    def response(self, sample: "int") -> "Response":
        response = self.picture(sample).response()
        blinking = response.steady & dots_in(bytes(map(bool, self.blinking(sample))))
        followers = [Follower(self.player.blink, blinking, True)]
        return response._replace(steady=response.steady & ~blinking, followers=followers)

    def hidden_pwm_pages(self, sample: "int") -> "list[int]":
        shown = self.player.shown(sample)
        if shown is not None and self._memory.flag(reg.DISPLAY, reg.COMMON_PWM):
            shown = 0
        return [page for page in reg.FRAMES if page != shown]

    def next_change(self, sample: "int") -> "int | None":
        return self.player.next_change(sample)

    def switched_on(self, sample: "int") -> "list[bool | None]":
        return flags_of(self._bits(self.player.shown(sample), reg.ON_OFF))

    def blinking(self, sample: "int") -> "list[bool | None]":
        is_enabled = self._memory.flag(reg.DISPLAY, reg.BLINKS)
        if not is_enabled:
            return [is_enabled] * reg.GRID.size
        return flags_of(self._bits(self.player.shown(sample), reg.BLINK))

    def pwm_of(self, page: "int") -> "Plane":
        """A frame's PWM values. One setting makes all frames use those of the first."""
        return self._memory.plane(
            0 if self._memory.flag(reg.DISPLAY, reg.COMMON_PWM) else page, reg.PWM_VALUES
        )

    def _picture_of(self, page: "int | None") -> "Picture":
        switches = (
            ("SDB low", not self._device.in_hardware_shutdown()),
            ("software shutdown (SSD 0)", self._memory.flag(reg.SHUTDOWN, reg.RUNNING)),
        )
        gates = [("on/off bits 0", self._bits(page, reg.ON_OFF))]
        return Picture(
            reg.GRID, _UNKNOWN if page is None else self.pwm_of(page), switches, gates, self.step_ma
        )

    def _bits(self, page: "int | None", block: "Block") -> "Plane":
        return _UNKNOWN if page is None else self._memory.bit_plane(page, block)

    def _start_over(self, from_reset: "bool") -> "None":
        self.player = Player(self._memory, self._timebase)

    def _setting_written(self, write: "SettingWrite") -> "None":
        self.player.written(write.register, write.before, write.value, write.span[1])
