"""The check of reads whose value the chip's power-up has left undefined."""

from ...findings import Finding
from ..layout import Role

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...device import Access
    from ..layout import Block
    from .reporter import Reporter


class UndefinedValueCheck:
    """It speaks only while the capture has shown all since a reset.

    At other times, an unknown value is just one that the capture has missed.
    """

    def __init__(self, reporter: "Reporter") -> "None":
        self._reporter, self._device = reporter, reporter.device
        self._shows_all = reporter.chip.setup.from_reset
        self._device.registers_replaced.connect(self._registers_replaced)
        self._device.power_lost.connect(lambda sample: self._lose_track())
        self._device.bytes_unrecorded.connect(self._lose_track)
        self._device.fetched.connect(self._fetched)
        self._device.read_blindly.connect(self._read_blindly)

    def _registers_replaced(self, from_reset: "bool") -> "None":
        self._shows_all = self._shows_all or from_reset

    def _lose_track(self) -> "None":
        self._shows_all = False

    def _fetched(self, access: "Access", block: "Block") -> "None":
        device, garbles_read = self._device, self._device.spec.garbles_read
        is_set_by_chip = block.role is Role.STATUS or (block.role is Role.RESULT and block.defaults)
        if (
            not self._shows_all
            or is_set_by_chip
            or (garbles_read and garbles_read(device.memory, access.page))
        ):
            return
        for index, register in enumerate(range(access.register or 0, block.beyond)[: len(access.data)]):
            if device.memory.get(access.page, register) is None:
                rules = self._reporter.rules
                finding = Finding(
                    rules.get("unwritten-read") or rules["undefined-read"],
                    access.span(index),
                    "the master reads {}, which has no documented default and was not written; the value is "
                    "arbitrary.",
                    device.map.place_text(access.page, register),
                    subject=access.page,
                )
                self._reporter.on_page(finding)
                return

    def _read_blindly(self, access: "Access") -> "None":
        if self._shows_all:
            missing = "register address was sent" if access.register is None else "valid page was selected"
            template = "the master reads before any {}; the value means nothing."
            rule = self._reporter.rules["undefined-read"]
            self._reporter.chip.report(Finding(rule, access.whole_span(), template, missing, subject=missing))
