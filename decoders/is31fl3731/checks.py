"""The checks of when the IS31FL3731 may be accessed, and of effects that do not go together."""

from ..common.ledlint.findings import Finding
from . import registers as reg
from . import rules

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..common.ledlint.device import Access
    from ..common.ledlint.i2c.message import Message
    from ..common.ledlint.matrix.checks.reporter import Reporter
    from ..common.ledlint.matrix.device import SettingWrite
    from ..common.ledlint.matrix.layout import Block
    from ..common.ledlint.timebase import Span  # noqa: F401
    from .display import Is31fl3731Display


def clears_frame_state(access: "Access") -> "bool":
    """Drivers clear the whole function page in one burst, which passes over this read-only register."""
    return (access.page, access.register, access.data) == (reg.FUNCTION_PAGE, reg.FRAME_STATE, b"\x00")


class AccessCheck:
    """The chip takes nothing in hardware shutdown, and its frames can be read only in software shutdown."""

    def __init__(self, reporter: "Reporter") -> "None":
        self._reporter, self._device = reporter, reporter.device
        self._device.message_blocked.connect(self._blocked)
        self._device.fetched.connect(self._fetched)

    def _blocked(self, message: "Message", since: "int") -> "None":
        if since < message.span(len(message.data) - 1)[1]:
            template = (
                "the chip is addressed while SDB is low; ledlint does not apply what was sent to it from "
                "then on."
            )
            self._reporter.chip.report(Finding(rules.HARDWARE_SHUTDOWN, message.span(-1), template))

    def _fetched(self, access: "Access", block: "Block") -> "None":
        if reg.garbles_read(self._device.memory, access.page):
            template = "{} was read outside software shutdown; the value may be wrong."
            place = reg.MAP.place_text(access.page, access.register or 0)
            self._reporter.on_page(Finding(rules.FRAME_READ, access.whole_span(), template, place))


class ResistorCheck:
    """Reports an R_EXT that is too small once, at the first write."""

    def __init__(self, reporter: "Reporter") -> "None":
        self._chip, self._device = reporter.chip, reporter.device
        if self._chip.r_ext() < reg.LEAST_R_EXT:
            self._device.paged_write.connect(self._report)

    def _report(self, access: "Access") -> "None":
        self._device.paged_write.disconnect(self._report)
        template = "R_EXT is given as {:g}k; the datasheet recommends at least {:g}k."
        ohms = (self._chip.r_ext(), reg.LEAST_R_EXT)
        self._chip.report(
            Finding(rules.R_EXT, access.whole_span(), template, *[each / 1000 for each in ohms])
        )


class EffectsCheck:
    """No picture may be chosen during a fade-in, and audio modulation goes with no other effect."""

    def __init__(self, reporter: "Reporter", display: "Is31fl3731Display") -> "None":
        self._reporter, self._memory, self._display = reporter, reporter.device.memory, display
        self._start_over(False)
        reporter.device.registers_replaced.connect(self._start_over)
        reporter.device.setting_written.connect(self._check_choice)
        reporter.device.setting_written.connect(self._follow_conflict)
        reporter.device.concluding.connect(self._end_conflict)

    def _start_over(self, from_reset: "bool") -> "None":
        # The write with which audio modulation began to conflict with another effect, if it still does.
        self._conflict = None  # type: Span | None

    def _check_choice(self, write: "SettingWrite") -> "None":
        if write.register == reg.PICTURE and self._display.player.choice_ignored:
            template = (
                "frame {} was selected while another frame was fading in, so the chip ignores the selection."
            )
            frame = reg.SHOWN.code(write.value) + 1
            self._reporter.on_page(Finding(rules.SWITCH_IN_FADE, write.span, template, frame))

    def _follow_conflict(self, write: "SettingWrite") -> "None":
        is_playing = self._display.player.mode() not in (None, "picture")
        has_other_effect = is_playing or self._memory.flag(reg.BREATH, reg.BREATHES)
        if has_other_effect and self._memory.flag(reg.AUDIO, reg.AUDIO_SYNC):
            self._conflict = self._conflict or write.span
        else:
            # On the way from one effect to another, both may be set for a moment.
            self._end_conflict(write.span[0], cut_short=True)

    def _end_conflict(self, end: "int", cut_short: "bool") -> "None":
        reporter, began, self._conflict = self._reporter, self._conflict, None
        if began and reporter.is_set_up_over(began, end, cut_short) and reporter.trusts_settings():
            template = "audio modulation is on together with breathing or frame play."
            reporter.on_page(Finding(rules.AUDIO_CONFLICT, began, template))
