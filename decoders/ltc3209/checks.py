"""The checks of what the LTC3209 is sent: the shape of each transfer, and the values of each set."""

from ..common.ledlint.findings import Finding
from ..common.ledlint.units import counted, milliamps
from . import registers as reg
from . import rules

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..common.ledlint.device import Access
    from ..common.ledlint.i2c.chip import I2cChip
    from ..common.ledlint.i2c.message import Message
    from ..common.ledlint.timebase import Span
    from .device import Ltc3209Device


class TransferCheck:
    """A transfer must be an acknowledged write of three bytes, with a STOP after it."""

    def __init__(self, chip: "I2cChip", device: "Ltc3209Device") -> "None":
        self._chip = chip
        device.read_attempted.connect(self._read_attempted)
        device.refused.connect(lambda message: chip.nacks.report(rules.NACK, message))
        device.write_too_short.connect(self._write_too_short)
        device.extra_bytes.connect(self._extra_bytes)
        device.set_lost.connect(self._set_lost)

    def _read_attempted(self, message: "Message") -> "None":
        answer = "Some other device answered." if message.acked() else "The chip did not answer."
        template = "the master addresses the chip with R/W = 1, but the LTC3209 cannot be read. {}"
        self._chip.report(Finding(rules.READ_BIT, message.span(-1), template, answer))

    def _write_too_short(self, message: "Message") -> "None":
        span, broken = (
            (message.span(-1)[0], message.end),
            " and an incomplete one" if message.broken_bits() else "",
        )
        template = "a write has {}{}, but the chip needs three. The chip ignored the write."
        self._chip.report(
            Finding(rules.SHORT_WRITE, span, template, counted(len(message.data), "byte"), broken)
        )

    def _extra_bytes(self, extra: "Access", message: "Message") -> "None":
        template = "a write has {} bytes; the first three are taken as REGA, REGB and REGC.{}"
        sent, hint = message.data, ""
        if reg.stray_byte(sent):
            hint = " The first, {:02X}h, looks like {}, which shifts each value into the next register."
            hint = hint.format(sent[0], reg.stray_byte(sent))
        self._chip.report(Finding(rules.EXTRA_BYTE, extra.whole_span(), template, len(sent), hint))

    def _set_lost(self, access: "Access") -> "None":
        shown = " ".join("{:02X}h".format(value) for value in access.data)
        template = "the write of {} is lost: the chip was addressed again before any STOP."
        self._chip.report(Finding(rules.LOST_SET, access.whole_span(), template, shown))


class ValueCheck:
    """A set must leave the test bits alone, and keep each pin within its rating."""

    def __init__(self, chip: "I2cChip", device: "Ltc3209Device") -> "None":
        self._chip, self._device = chip, device
        device.set_applied.connect(self._check_control_bits)
        device.set_applied.connect(self._check_r_ref)
        device.outputs_changed.connect(self._check_pin_currents)

    def _check_control_bits(self, access: "Access") -> "None":
        control, span = access.data[reg.REGC], access.span(reg.REGC)
        if reg.TEST.code(control):
            template = "REGC <- {:02X}h sets {}, which puts the chip in a test mode."
            self._chip.report(Finding(rules.TEST_MODE, span, template, control, reg.TEST.meaning(control)))
        if reg.FORCE.code(control) == reg.BOTH_FORCE_BITS:
            template = "REGC <- {:02X}h sets Force2x and Force1p5; the charge pump runs at 2x."
            self._chip.report(Finding(rules.FORCE_CONFLICT, span, template, control))

    def _check_r_ref(self, access: "Access") -> "None":
        """Once is enough, since the resistor does not change."""
        self._device.set_applied.disconnect(self._check_r_ref)
        least, most = reg.R_REF_RANGE
        if not least <= self._device.r_ref <= most:
            template = "R_REF is given as {:g}k, so the currents may not be those shown."
            if self._device.r_ref < reg.LEAST_WORKING_R_REF:
                template = (
                    "R_REF is given as {:g}k. Below 10k the chip disables its outputs, so all LEDs are dark."
                )
            self._chip.report(Finding(rules.R_REF, access.whole_span(), template, self._device.r_ref / 1000))

    def _check_pin_currents(self, span: "Span") -> "None":
        for group, current in zip(self._device.groups, self._device.currents_ma()):
            if current > group.max_ma:
                template = "{} is set to {} per pin; each pin is rated for {} mA."
                facts = (group.name, milliamps(current), group.max_ma)
                self._chip.report(Finding(rules.PIN_CURRENT, span, template, *facts, subject=group.name))
