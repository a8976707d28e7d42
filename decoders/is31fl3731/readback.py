"""What a driven IS31FL3731 reports in its frame state register, and on INTB."""

from ..common.ledlint.matrix.readback import Readback
from ..common.ledlint.timebase import MS
from . import registers as reg
from .display import Is31fl3731Display

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..common.ledlint.device import Access
    from ..common.ledlint.matrix.device import MatrixDevice, SettingWrite
    from ..common.ledlint.matrix.layout import Block
    from ..common.ledlint.matrix.readback import Event

# Table 14, and Interrupt Control.
_MOVIE_FINISHED = 0x10
_INTB_LOW_NS = 7 * MS


class Is31fl3731Readback(Readback):
    """The end of a movie sets a bit until it is read, and pulls INTB low for a while."""

    def __init__(self, device: "MatrixDevice") -> "None":
        super().__init__(device)
        assert isinstance(device.display, Is31fl3731Display)
        self._display = device.display
        self._start_over(True)
        device.registers_replaced.connect(self._start_over)
        device.setting_written.connect(self._setting_written)
        device.fetched.connect(self._fetched)

    def value(self, block: "Block", register: "int") -> "int":
        """With a silent audio input, audio play stays on the first frame."""
        player = self._display.player
        frame = self._picture if player.mode() == "picture" else player.shown(self._now) or 0
        return frame | self._finished

    def pulls_intb(self) -> "bool":
        return self._now < self._intb_rises

    def _events(self) -> "list[Event]":
        ends = self._display.player.ends()
        return [] if ends is None else [(ends, self._finish_movie)]

    def _start_over(self, from_reset: "bool") -> "None":
        self._finished = self._intb_rises = self._picture = 0

    def _setting_written(self, write: "SettingWrite") -> "None":
        if write.register == reg.PICTURE and not self._display.player.choice_ignored:
            self._picture = reg.SHOWN.code(write.value)

    def _finish_movie(self, sample: "int") -> "None":
        self._finished, self._intb_rises = _MOVIE_FINISHED, sample + _INTB_LOW_NS

    def _fetched(self, access: "Access", block: "Block") -> "None":
        if (access.page, access.register) == (reg.FUNCTION_PAGE, reg.FRAME_STATE):
            self._finished &= ~access.data[0]
