"""The checks of single accesses: missing or one-way registers, reserved bits and codes, and the ID."""

from ...findings import Finding
from ...register_checks import reserved_use
from ...units import counted
from ..layout import LOCK, Named, Role
from .misplaced.shifts import runs_over_by_its_count

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ...device import Access
    from ...fields import Register
    from ...i2c.message import Message
    from ..device import SettingWrite
    from ..layout import Block
    from .reporter import Reporter

_NO_LOCK = " This chip has no lock register, so the driver may have been written for another chip."
_SMBUS = (
    " The burst starts with its length, as an SMBus block write does, so each value lands one register "
    "late. Send it without that count byte."
)


class RegisterCheck:
    """Holds each access to the register map.

    A chip may give `is_excused`, which picks the rejected writes that are harmless or that a check of its own
    reports, and `layout_of`, if what a register's codes mean depends on other registers.
    """

    def __init__(
        self,
        reporter: "Reporter",
        is_excused: "Callable[[Access], bool] | None" = None,
        layout_of: "Callable[[int | None, int], Register | None] | None" = None,
    ) -> "None":
        self._reporter, self._device, self._rules = reporter, reporter.device, reporter.rules
        self._is_excused = is_excused
        self._layout_of = layout_of
        self._device.write_rejected.connect(self._write_rejected)
        self._device.read_rejected.connect(self._read_rejected)
        self._device.setting_written.connect(self._setting_written)
        self._device.write_disregarded.connect(self._write_disregarded)
        self._device.fetched.connect(self._check_id)
        self._device.reset_key_wrong.connect(self._reset_key_wrong)

    def _write_rejected(self, access: "Access", block: "Block", message: "Message") -> "None":
        if self._is_excused and self._is_excused(access):
            return
        register, sent = access.register or 0, message.data
        is_missing = block.role is Role.NO_REGISTER
        page, hint = access.page, _SMBUS if runs_over_by_its_count(access, sent) else ""
        if register == LOCK:
            page, hint = None, _NO_LOCK
        count = len(access.data)
        if access.offset + count == len(sent):
            count = min(count + message.unrecorded, block.beyond - register)
        finding = Finding(
            self._rules["no-such-register" if is_missing else "read-only"],
            access.whole_span(),
            "the chip ignores {} written to {}, {}.{}",
            counted(count, "byte"),
            self._device.map.place_text(page, register),
            "where there is no register" if is_missing else "which can only be read",
            hint,
            subject=page,
        )
        self._reporter.at_register(register, finding)

    def _read_rejected(self, access: "Access", block: "Block") -> "None":
        register, reset, hint = access.register or 0, self._device.spec.reset, ""
        if reset and reset.key is None and register == reset.register:
            where = self._device.map.page_text(self._device.map.function_page)
            hint = " The read of {:02X}h that resets the chip is on {}.".format(register, where)
        is_missing = block.role is Role.NO_REGISTER
        finding = Finding(
            self._rules["undefined-read" if is_missing else "write-only"],
            access.whole_span(),
            "the master reads {}, {}; the value means nothing.{}",
            self._device.map.place_text(access.page, register),
            "where there is no register" if is_missing else "which can only be written",
            hint,
            subject=(access.page, hint),
        )
        self._reporter.at_register(register, finding)

    def _setting_written(self, write: "SettingWrite") -> "None":
        self._check_value(write.page, write.register, write.value, write.span)

    def _write_disregarded(self, access: "Access") -> "None":
        """The chip may have disregarded the write because of its reserved code."""
        self._check_value(access.page, access.register or 0, access.data[0], access.span(0))

    def _check_value(
        self, page: "int | None", register: "int", value: "int", span: "tuple[int, int]"
    ) -> "None":
        block = self._device.map.blocks_on(page)[register]
        assert isinstance(block, Named)
        layout = (self._layout_of and self._layout_of(page, register)) or block.layout(register)
        bits_rule, codes_rule = self._rules.get("reserved-bits"), self._rules.get("reserved-code")
        for finding in reserved_use(layout, value, span, bits_rule, codes_rule):
            self._reporter.at_register(register, finding.replace(subject=layout.name))

    def _check_id(self, access: "Access", block: "Block") -> "None":
        register = access.register or 0
        expected = self._device.id_at(access.page, register)
        if expected is not None and access.data[0] != expected:
            template = "the ID register reads {:02X}h, but this chip's ID is {:02X}h."
            finding = Finding(self._rules["wrong-id"], access.span(0), template, access.data[0], expected)
            self._reporter.at_register(register, finding)

    def _reset_key_wrong(self, access: "Access") -> "None":
        template = "Reset <- {:02X}h does not reset the chip."
        self._reporter.on_page(Finding(self._rules["reset-key"], access.span(0), template, access.data[0]))
