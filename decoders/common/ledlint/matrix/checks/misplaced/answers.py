"""The check of what the chip answers: a value other than the one written, or another device's answer."""

from ....findings import Finding
from ....i2c.message import REPEATED_START
from ....rules import NOTE
from ...layout import COMMAND, KEY, LOCK, READ, Named, Role
from ...paging import Lock

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ....device import Access
    from ...device import SettingWrite
    from ...layout import Block
    from ..reporter import Reporter

# What a read gives if the chip sends zeros, or leaves the bus alone.
_NO_ANSWER = frozenset((0x00, 0xFF))
# So many different values are some device's data.
_VALUES_OF_DATA = 3
_MEANT_FOR_THE_OTHER = "This write may be meant for the other device at this address."


class AnswerCheck:
    """Compares each read with what the chip holds. Another device at the address explains all differences."""

    def __init__(self, reporter: "Reporter") -> "None":
        self._reporter, self._device = reporter, reporter.device
        self._written_settings = set()  # type: set[tuple[int | None, int]]
        self._foreign_values = set()  # type: set[int]
        # A sign of another device waits here until the capture shows that the chip is there too.
        self._clash = None  # type: Finding | None
        self._has_clash = False
        self._device.reading.connect(self._reading)
        self._device.setting_written.connect(self._setting_written)
        self._device.registers_replaced.connect(lambda from_reset: self._written_settings.clear())

    def _setting_written(self, write: "SettingWrite") -> "None":
        self._written_settings.add((write.page, write.register))

    def _reading(self, access: "Access", block: "Block") -> "None":
        if self._has_clash or self._reporter.misdirection.detour or self._reporter.causes.covers_paging:
            return
        garbles = self._device.spec.garbles_read
        is_garbled = garbles and garbles(self._device.memory, access.page)
        wrong = None if is_garbled else self._first_wrong_value(access, block)
        if wrong or is_garbled or not block.access & READ or block.role is Role.UNKNOWN_PAGE:
            self._clash = self._clash or self._two_byte_address(access) or self._foreign_data(access, block)
        if self._clash:
            self._device.page_written.connect(self._page_written)
            self._report_clash()
        elif wrong:
            index, held = wrong
            register = (access.register or 0) + index
            place = self._device.map.place_text(access.page, register)
            template = "{} reads back {:02X}h, but {:02X}h was written to it."
            finding = Finding(
                self._reporter.rules["read-back"],
                access.span(index),
                template,
                place,
                access.data[index],
                held,
            )
            self._reporter.at_register(register, finding)

    def _first_wrong_value(self, access: "Access", block: "Block") -> "tuple[int, int] | None":
        """The index of the first byte that differs from what was written, and what was written."""
        device = self._device
        if block.role is Role.LOCK:
            return (0, KEY) if device.paging.lock is Lock.UNLOCKED and access.data[0] != KEY else None
        if not block.access & READ or not (block.is_per_led or block.role is Role.SETTING):
            return None
        for index, value in enumerate(access.data):
            register, bits = (access.register or 0) + index, 0xFF
            if isinstance(block, Named):
                is_written = (access.page, register) in self._written_settings
                is_steady = is_written and register not in device.spec.changing_settings
                bits = block.layout(register).used_bits if is_steady else 0
            held = device.memory.get(access.page, register)
            if held is not None and (held ^ value) & bits:
                return index, held
        return None

    def _two_byte_address(self, access: "Access") -> "Finding | None":
        write = self._device.pointed_by
        if not write or write.ending != REPEATED_START or len(write.data) != 2 or access.offset:
            return None
        if write.data[0] in (COMMAND, LOCK) or access.register != write.data[0] + 1:
            return None
        template = (
            "the master reads after writing the two bytes {:02X}h {:02X}h, as it would read an EEPROM. "
            "Another device seems to share this address, so each of the two receives the other's writes."
        )
        span = (write.span(0)[0], access.whole_span()[1])
        return Finding(self._reporter.rules["address-clash"], span, template, *write.data)

    def _foreign_data(self, access: "Access", block: "Block") -> "Finding | None":
        """Registers that the chip cannot read give varied values, which it was never sent."""
        if block.access & READ:
            return None
        first, memory = access.register or 0, self._device.memory
        held = [
            memory.get(access.page, each) for each in range(first, min(first + len(access.data), COMMAND))
        ]
        self._foreign_values |= {value for value, own in zip(access.data, held) if value != own} - _NO_ANSWER
        if len(self._foreign_values) < _VALUES_OF_DATA:
            return None
        template = (
            "a read of {} gives data, though the chip has nothing to read there. Another device seems to "
            "share this address, so each of the two receives the other's writes."
        )
        place = self._device.map.place_text(access.page, first)
        finding = Finding(self._reporter.rules["address-clash"], access.whole_span(), template, place)
        # The chip may have registers that its datasheet leaves out.
        return finding.replace(severity=NOTE) if block.role is Role.NO_REGISTER else finding

    def _page_written(self, access: "Access", lock: "Lock") -> "None":
        self._report_clash()

    def _report_clash(self) -> "None":
        reporter = self._reporter
        if self._clash and reporter.chip.is_certain() and self._device.paging.page is not None:
            self._has_clash = True
            self._device.page_written.disconnect(self._page_written)
            if self._clash.severity == NOTE:
                reporter.chip.report(self._clash)
            else:
                since = max(self._clash.start, reporter.page_selected_at)
                reporter.causes.begin(self._clash, since, beside_errors=_MEANT_FOR_THE_OTHER)
