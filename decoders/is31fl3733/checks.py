"""The checks that are peculiar to the IS31FL3733 family, apart from those of breathing."""

from ..common.ledlint.findings import Finding
from ..common.ledlint.matrix.memory import flags_of
from . import registers as reg
from . import rules

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..common.ledlint.device import Access
    from ..common.ledlint.i2c.message import Message
    from ..common.ledlint.matrix.checks.detection import DetectionCheck
    from ..common.ledlint.matrix.checks.reporter import Reporter
    from ..common.ledlint.matrix.device import SettingWrite
    from ..common.ledlint.matrix.layout import Bits, Block
    from ..common.ledlint.matrix.memory import Memory
    from ..common.ledlint.timebase import Span  # noqa: F401
    from .display import Is31fl3733Display


def find_detection_flaw(memory: "Memory") -> "str | None":
    gcc = memory.function(reg.GCC)
    return None if gcc is None or gcc == reg.DETECTION_GCC else "GCC {:02X}h".format(gcc)


class WriteCheck:
    """No write may come while IICRST is high, or set bits that this part does not have."""

    def __init__(self, reporter: "Reporter", part: "reg.Part") -> "None":
        self._reporter = reporter
        reporter.device.message_blocked.connect(self._blocked)
        reporter.device.stored.connect(self._check_modes)
        if not part.has_pfs:
            reporter.device.setting_written.connect(self._check_for_pfs)

    def _blocked(self, message: "Message", since: "int") -> "None":
        if since < message.span(-1)[1]:
            template = "the chip is addressed while IICRST is high, so it ignores this transfer."
            self._reporter.chip.report(Finding(rules.BUS_RESET, message.span(-1), template))

    def _check_modes(self, access: "Access", block: "Block") -> "None":
        if access.page != reg.MODE_PAGE or max(access.data) <= reg.MODE.mask:
            return
        for index, value in enumerate(access.data):
            name = self._reporter.device.grid.name((access.register or 0) + index)
            if value > reg.MODE.mask and name:
                template = "Mode {} <- {:02X}h sets unused bits; only D1:D0 count, which select {}."
                facts = (name, value, reg.MODE.meaning(value))
                rule = rules.SHARED["reserved-bits"]
                self._reporter.on_page(Finding(rule, access.span(index), template, *facts, subject="mode"))
                return

    def _check_for_pfs(self, write: "SettingWrite") -> "None":
        if write.register == reg.CONFIGURATION and reg.PFS.code(write.value):
            template = "Configuration <- {:02X}h sets D5:D3, which only the {}B has (its PWM frequency)."
            part = self._reporter.chip.name.upper()
            self._reporter.on_page(Finding(rules.B_ONLY, write.span, template, write.value, part))


class TestModeCheck:
    """A test register that gets a value must be set back to 00h."""

    def __init__(self, reporter: "Reporter") -> "None":
        self._reporter = reporter
        # For each such register, the write that first changed it.
        self._changed = {}  # type: dict[int, Span]
        reporter.device.registers_replaced.connect(lambda from_reset: self._changed.clear())
        reporter.device.setting_written.connect(self._setting_written)
        reporter.report_at_end(self._unrestored)

    def _setting_written(self, write: "SettingWrite") -> "None":
        if write.register in reg.TEST_DATA and write.value:
            self._changed.setdefault(write.register, write.span)
        else:
            self._changed.pop(write.register, None)

    def _unrestored(self) -> "Finding | None":
        if not self._changed:
            return None
        register = min(self._changed)
        template = "the test register {:02X}h was written with {:02X}h, and not set back to 00h."
        value = self._reporter.device.memory.function(register)
        return Finding(rules.TEST_MODE, self._changed[register], template, register, value)


class DetectionCoverageCheck:
    """A detection leaves out the LEDs that are switched off, so some LED that is read must have been on.

    A driver may read the results register by register, so all reads of one detection are judged together.
    """

    def __init__(
        self, reporter: "Reporter", display: "Is31fl3733Display", results: "DetectionCheck"
    ) -> "None":
        self._reporter, self._device, self._display = reporter, reporter.device, display
        self._begin(set(self._device.grid.places))
        self._device.registers_replaced.connect(lambda from_reset: self._begin(set(self._device.grid.places)))
        display.detection.started.connect(self._detection_started)
        results.new_results_read.connect(self._results_read)
        reporter.report_at_end(self._conclude)

    def _begin(self, dots_maybe_on: "set[int]") -> "None":
        self._dots_covered = dots_maybe_on
        self._first_read = None  # type: Span | None
        self._is_judged = False

    def _dots_maybe_on(self) -> "set[int]":
        on = flags_of(self._device.memory.bit_plane(reg.CONTROL_PAGE, self._display.on_off))
        return {dot for dot in self._device.grid.places if on[dot] is not False}

    def _detection_started(self, was_off: "bool") -> "None":
        self._reporter.on_settings(self._conclude())
        self._begin(self._dots_maybe_on())
        self._device.stored.connect(self._stored_during_detection)

    def _stored_during_detection(self, access: "Access", block: "Block") -> "None":
        if not self._display.detection.is_running(access.span(0)[1]):
            self._device.stored.disconnect(self._stored_during_detection)
        elif block is self._display.on_off:
            self._dots_covered |= self._dots_maybe_on()

    def _results_read(self, access: "Access", block: "Bits") -> "None":
        first = access.register or 0
        dots = [dot for register in range(first, first + len(access.data)) for dot in block.leds(register)]
        self._first_read = self._first_read or access.whole_span()
        self._is_judged = self._is_judged or not self._dots_covered.isdisjoint(dots)
        if not self._dots_covered:
            self._reporter.on_settings(self._conclude())

    def _conclude(self) -> "Finding | None":
        """For when no later read can change the verdict."""
        if self._is_judged or not self._first_read:
            return None
        self._is_judged = True
        template = "open/short results were read for LEDs that were all switched off during detection."
        return Finding(rules.OSD_OFF, self._first_read, template)
