"""The checks of the SC644's registers and fades. Each observes the device's signals."""

from ...common.ledlint.fields import numbered
from ...common.ledlint.findings import Finding
from ...common.ledlint.register_checks import reserved_use
from ...common.ledlint.rules import WARNING
from .. import rules
from . import registers as reg

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...common.ledlint.guesses import Guess  # noqa: F401
    from ...common.ledlint.timebase import Timebase
    from ..trains import Write
    from .device import Sc644
    from .fade import Fade


def connect_checks(device: "Sc644", timebase: "Timebase | None") -> "None":
    """Makes all the checks. They live on as handlers of the device's signals."""
    findings = WriteFindings(device)
    RegisterMapCheck(device, findings)
    UnusedOutputCheck(device, findings)
    FadeInCheck(device, findings)
    if timebase:
        WriteDuringFadeCheck(device, findings, timebase)


class WriteFindings:
    """Attaches a check's finding to its write, with the assumption on which it rests.

    A check does not report at once, since a write may be wrong only because an earlier fault has put the chip
    out of step with the driver. The `Review` of the write's run decides that.
    """

    def __init__(self, device: "Sc644") -> "None":
        # For each register, the assumption of the write that gave it its value.
        self._assumptions = {}  # type: dict[int, Guess | None]
        device.stored.connect(self._remember)
        device.reloaded.connect(self._assumptions.clear)

    def add(self, write: "Write", finding: "Finding", *registers: "int") -> "None":
        """`registers` are those on whose earlier values the finding depends."""
        finding = finding.replace(subject=write.register).assuming(write.assumption)
        for register in registers:
            finding = finding.assuming(self._assumptions.get(register))
        write.findings.append(finding)

    def _remember(self, write: "Write") -> "None":
        self._assumptions[write.register] = write.assumption


class RegisterMapCheck:
    """Finds writes to registers that do not exist, to bits that must be 0, and of reserved codes."""

    def __init__(self, device: "Sc644", findings: "WriteFindings") -> "None":
        self._findings = findings
        device.write_arrived.connect(self._check)

    def _check(self, write: "Write") -> "None":
        register, value = write.register, write.value
        if (register, value) in reg.LEGAL_WRITES:
            return
        span = write.span(0)
        if register in reg.REGISTERS:
            found = reserved_use(
                reg.REGISTERS[register], value, span, rules.RESERVED_BITS, rules.RESERVED_CODE
            )
        else:
            template = "{:02X}h <- {:02X}h: the SC644 has no such register, and nothing changes."
            found = [Finding(rules.NO_SUCH_REGISTER, span, template, register, value)]
        for finding in found:
            self._findings.add(write, finding)


class UnusedOutputCheck:
    """Finds backlights that are enabled though the board has no LED on them."""

    def __init__(self, device: "Sc644", findings: "WriteFindings") -> "None":
        self._fitted = device.fitted
        self._findings = findings
        device.stored.connect(self._check)

    def _check(self, write: "Write") -> "None":
        if write.register != reg.ENABLE:
            return
        unused = [pin for pin in reg.enabled_pins(write.value) if pin not in self._fitted]
        if unused:
            template = "Backlight enable <- {:02X}h enables {}, where no LED is fitted."
            finding = Finding(
                rules.UNUSED_OUTPUT, write.span(0), template, write.value, numbered("BL", unused)
            )
            self._findings.add(write, finding)


class FadeInCheck:
    """Finds a fade up that skips a step of the datasheet's Table 1."""

    def __init__(self, device: "Sc644", findings: "WriteFindings") -> "None":
        self._device = device
        self._findings = findings
        device.fade_started.connect(self._check)

    def _check(self, write: "Write", fade: "Fade") -> "None":
        bank = write.register
        if fade.origin is None or fade.target < fade.origin:
            return
        if fade.origin == 0:
            fault = "starts from 0 mA and not from 0.5 mA (04h), so it may stall at first"
        elif self._is_disabled(bank):
            fault = "starts before its outputs are enabled, so its beginning is not seen"
        else:
            return
        template = "the {} bank's fade-in {}."
        finding = Finding(rules.FADE_IN_SEQUENCE, write.span(0), template, reg.BANKS[bank].name, fault)
        self._findings.add(write, finding, bank)

    def _is_disabled(self, bank: "int") -> "bool":
        """Whether the bank is known to have pins, and none of those is enabled."""
        enable = self._device.values.get(reg.ENABLE)
        pins = {pin for pin in reg.PINS if self._device.possible_banks(pin) == [bank]}
        return enable is not None and bool(pins) and pins.isdisjoint(reg.enabled_pins(enable))


class WriteDuringFadeCheck:
    """Finds a new current for a bank that is still fading."""

    def __init__(self, device: "Sc644", findings: "WriteFindings", timebase: "Timebase") -> "None":
        self._findings = findings
        self._timebase = timebase
        device.fade_interrupted.connect(self._check)

    def _check(self, write: "Write", fade: "Fade") -> "None":
        timebase, fade_length = self._timebase, fade.end() - fade.start
        severity = rules.WRITE_DURING_FADE.severity
        if not fade.surely_running(write.end):
            severity, effect = WARNING, ". The fade may just have ended, so the current is unknown."
        elif fade.follows_unknown:
            effect = (
                ", so the chip ignored it. If the previous write came during an earlier fade, the chip "
                "ignored that write instead."
            )
        else:
            effect = ", so ledlint takes it that the chip ignored the write."
        finding = Finding(
            rules.WRITE_DURING_FADE,
            write.span(0),
            "{} <- {:02X}h came {} into a fade of {} ({} steps){}",
            reg.REGISTERS[write.register].name,
            write.value,
            timebase.text(write.end - fade.start),
            timebase.text(fade_length),
            fade.steps,
            effect,
            severity=severity,
            limit_s=timebase.seconds(fade_length),
        )
        self._findings.add(
            write, finding.measuring((fade.start, write.end), timebase), write.register, reg.FADE
        )
