"""The text for a SemPulse part whose registers have no known meaning."""

from ..common.ledlint.view import View
from .device import Power

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # novermin

    from ..common.ledlint.device import Access
    from .device import SemPulseDevice


class SemPulseView(View):
    """Shows registers by number, and the power state. A known part's view overrides `meaning`."""

    def __init__(self, device: "SemPulseDevice") -> "None":
        self._device = device

    def meaning(self, register: "int", value: "int") -> "tuple[str, str]":
        """A register's name, and what `value` means there."""
        return "Register {:02X}h".format(register), ""

    def context(self, access: "Access") -> "bool":
        return access.uncertain

    def describe(
        self, page: "int | None", register: "int | None", value: "int", context: "Any"
    ) -> "tuple[str, str]":
        if register is None:
            return "No register", ""
        name, meaning = self.meaning(register, value)
        if context:
            meaning = "{} (uncertain)".format(meaning or "{:02X}h".format(value))
        return name, meaning

    def outputs(self, sample: "int") -> "list[dict[str, Any]]":
        return []

    def settings(self, sample: "int") -> "dict[str, Any]":
        power = self._device.power
        return {"shutdown": power is Power.SHUTDOWN, "standby": power is Power.STANDBY}

    def summary(self, sample: "int") -> "list[str]":
        return ["shutdown", "off"] if self._device.power is Power.SHUTDOWN else ["enabled", "on"]
