"""The IS31FL3731: eight frames, of which it shows one, plays several, or follows an audio signal."""

from ..common.ledlint.findings import Finding
from ..common.ledlint.matrix.chip import MatrixChip
from ..common.ledlint.matrix.memory import flags_of, unknown_plane
from ..common.ledlint.matrix.picture import Picture
from ..common.ledlint.matrix.transfers import selected_page
from . import registers as reg
from . import rules
from .player import Player
from .ram import Ram, pwm_page

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # novermin

    from ..common.ledlint.i2c.message import Message
    from ..common.ledlint.i2c.timing import Table
    from ..common.ledlint.matrix.layout import Block
    from ..common.ledlint.matrix.memory import Plane
    from ..common.ledlint.matrix.picture import Frame
    from ..common.ledlint.whole_chip import Access

_UNKNOWN = unknown_plane(reg.GRID.size)


class Is31fl3731(MatrixChip):
    VARIANTS = (("is31fl3731", reg.ADDRESSES),)
    PINS = ("sdb", "intb")
    BOARD_FACTS = ("r_ext", "page")
    RULES = rules.RULES
    SHARED = rules.SHARED
    INPUT_VOLTS = (0.4, 1.4)
    GRID = reg.GRID
    MAP = reg.MAP
    R_EXT = 20000.0
    POWER_UP_PAGE = None

    def is_signature(self, message: "Message") -> "bool":
        return selected_page(message) == reg.FUNCTION_PAGE

    def timing_table(self) -> "Table":
        return reg.TIMING

    def pin(self, name: "str", sample: "int", high: "bool") -> "None":
        if name == "sdb":
            self._deafen(sample, not high, "SDB is low")
        super().pin(name, sample, high)

    def missed(self, count: "int") -> "None":
        super().missed(count)
        self._ram.settled = True

    def context(self) -> "tuple[()]":
        return ()

    def describe(
        self, page: "int | None", register: "int | None", value: "int", context: "Any"
    ) -> "tuple[str, str]":
        name, meaning = super().describe(page, register, value, context)
        return name if page is None or page not in reg.FRAMES else "{} (frame {})".format(
            name, page + 1
        ), meaning

    def picture(self, sample: "int") -> "Picture":
        return self._picture(self._player.shown(sample))

    def frame(self, sample: "int") -> "Frame":
        frame, blinking = super().frame(sample), self._blinking(sample)
        kinds = bytes(
            1 if pwm and blinks else kind for pwm, kind, blinks in zip(frame.pwm, frame.kinds, blinking)
        )
        return frame._replace(kinds=kinds, courses=[self._player.blink])

    def _picture(self, page: "int | None") -> "Picture":
        running = self.memory.flag(reg.SHUTDOWN, reg.RUNNING)
        switches = (("SDB low", self.sdb is not False), ("software shutdown (SSD 0)", running))
        pwm = _UNKNOWN if page is None else self.memory.plane(pwm_page(self.memory, page), reg.PWM_VALUES)
        gates = [("on/off bits 0", self._bits(page, reg.ON_OFF))]
        return Picture(reg.GRID, pwm, switches, gates, self._step_ma(0, ()))

    def _pictures(self, sample: "int") -> "list[Picture]":
        return [self._picture(page) for page in self._player.pages(sample)]

    def _led_facts(self, sample: "int") -> "list[tuple[str, list[Any]]]":
        on = flags_of(self._bits(self._player.shown(sample), reg.ON_OFF))
        return [("on", on), ("blink", self._blinking(sample))]

    def _settings(self, sample: "int") -> "dict[str, Any]":
        memory, player = self.memory, self._player
        return {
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

    def _remarks(self, sample: "int") -> "list[str]":
        page, mode, blinking = (
            self._player.shown(sample),
            self._player.mode(),
            self.frame(sample).kinds.count(1),
        )
        remarks = (
            (page is not None, "frame {}".format((page or 0) + 1)),
            (mode not in (None, "picture"), mode),
            (blinking, "{} blinking".format(blinking)),
            (self.memory.flag(reg.AUDIO, reg.AUDIO_SYNC), "dimmed by the audio signal"),
        )
        return [text for applies, text in remarks if applies]

    def _step_ma(self, dot: "int", context: "Any") -> "float":
        return reg.LED_VOLTS * 1000 / self.r_ext / 256

    def _start_over(self, fresh: "bool") -> "None":
        self._player = Player(self.memory, self.timebase)
        self._ram = Ram(self.memory, fresh)
        self._last_setting = (0, 0)
        # Where audio modulation began to conflict with another setting, if it still does.
        self._conflict = None  # type: tuple[int, int] | None

    def _next_change(self, sample: "int") -> "int | None":
        return self._player.next_change(sample)

    def _unheard(self, message: "Message", since: "int") -> "None":
        if since < message.span(len(message.data) - 1)[1]:
            template = "addressed while SDB is low; what it was sent from then on does not count."
            self.report(Finding(rules.HARDWARE_SHUTDOWN, message.span(-1), template))

    def _store(self, access: "Access", block: "Block", register: "int") -> "None":
        span = access.whole_span()
        if self._player.mode() == "auto play":
            self._check_ram(span[0], self._last_setting)
        super()._store(access, block, register)
        self._ram.has_switched_leds = self._ram.has_switched_leds or block is reg.ON_OFF
        if block is not reg.PWM_VALUES:
            self._check_ram(span[1], span)

    def _set(self, register: "int", before: "int | None", value: "int", span: "tuple[int, int]") -> "None":
        memory, player = self.memory, self._player
        self._last_setting = span
        player.written(register, before, value, span[1])
        if register == reg.SHUTDOWN and reg.RUNNING.code(value):
            self._ram.has_woken = True
        elif register == reg.PICTURE and player.choice_ignored:
            template = "frame {} was chosen while another faded in, so the chip ignores that."
            self.paging.flag(Finding(rules.SWITCH_IN_FADE, span, template, reg.SHOWN.code(value) + 1))
        has_rival = memory.flag(reg.BREATH, reg.BREATHES) or player.mode() not in (None, "picture")
        if has_rival and memory.flag(reg.AUDIO, reg.AUDIO_SYNC):
            self._conflict = self._conflict or span
        elif self._conflict:
            # On the way from one effect to another, both may be set for a moment.
            if self._is_final(self._conflict, span[0], cut_short=True):
                self._report_conflict(self._conflict)
            self._conflict = None

    def _fetch(self, access: "Access", block: "Block", register: "int") -> "None":
        if access.page in reg.FRAMES and self.memory.flag(reg.SHUTDOWN, reg.RUNNING):
            template = "{} was read outside software shutdown; the value may be wrong."
            place = self._place(access.page, register)
            self.paging.flag(Finding(rules.FRAME_READ, access.whole_span(), template, place))
        else:
            super()._fetch(access, block, register)

    def _refuse_write(self, access: "Access", block: "Block", register: "int", sent: "bytes") -> "None":
        # Drivers clear the whole function page in one go.
        if (access.page, register, access.data) == (reg.FUNCTION_PAGE, reg.FRAME_STATE, b"\x00"):
            access.ignored = "read-only"
        else:
            super()._refuse_write(access, block, register, sent)

    def _conclude(self, end: "int", cut_short: "bool") -> "None":
        super()._conclude(end, cut_short)
        is_final = self._is_final(self._last_setting, end, cut_short)
        self._check_ram(None if is_final else end, self._last_setting)
        if self._conflict and self._is_final(self._conflict, end, cut_short):
            self._report_conflict(self._conflict)

    def _check_ram(self, until: "int | None", span: "tuple[int, int]") -> "None":
        """Of the frames that are shown up to that sample, or at any time."""
        memory, ram, mode = self.memory, self._ram, self._player.mode()
        if ram.settled or self._unplaced or self.paging.ever_astray:
            return
        if memory.flag(reg.SHUTDOWN, reg.RUNNING) and self.sdb is not False:
            if mode in (None, "picture"):
                # At a start-up, what has not been written has its default.
                ram.show([memory.field(reg.PICTURE, reg.SHOWN) or 0], span)
            elif (mode == "auto play" and self._player.movie()) or (mode == "audio play" and until is None):
                ram.show(self._player.pages(None, until), span)
        finding = ram.verdict()
        if finding:
            self.report(finding)

    def _report_conflict(self, span: "tuple[int, int]") -> "None":
        template = "audio modulation is on together with breathing or frame play."
        self._flag_set_up(Finding(rules.AUDIO_CONFLICT, span, template))

    def _bits(self, page: "int | None", block: "Block") -> "Plane":
        return _UNKNOWN if page is None else self.memory.bit_plane(page, block)

    def _blinking(self, sample: "int") -> "list[bool | None]":
        enabled = self.memory.flag(reg.DISPLAY, reg.BLINKS)
        if not enabled:
            return [enabled] * reg.GRID.size
        return flags_of(self._bits(self._player.shown(sample), reg.BLINK))
