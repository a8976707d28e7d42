"""The text for the SC644's registers, settings and outputs."""

from ...common.ledlint.fields import numbered
from ...common.ledlint.units import milliamps
from ..device import Power
from ..view import SemPulseView
from . import registers as reg

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # novermin

    from .device import Sc644


class Sc644View(SemPulseView):
    """Shows the SC644 in the datasheet's names and in real units."""

    def __init__(self, device: "Sc644") -> "None":
        super().__init__(device)
        self._sc644 = device

    def meaning(self, register: "int", value: "int") -> "tuple[str, str]":
        layout = reg.REGISTERS.get(register)
        if layout is None:
            return super().meaning(register, value)
        if register == reg.ENABLE:
            return layout.name, numbered("BL", reg.enabled_pins(value)) + " on" if value else "all off"
        return layout.name, layout.describe(value).replace(", at", " at")

    def outputs_in(self, page: "int | None", register: "int", value: "int | None") -> "list[str]":
        if value is None:
            # Any backlight can be in either bank.
            is_shared = register in (reg.ENABLE, reg.FADE, reg.BANK_SELECT) or register in reg.BANKS
            pins = list(reg.PINS) if is_shared else []
        else:
            pins = reg.enabled_pins(value) if register == reg.ENABLE else []
        return ["BL{}".format(pin) for pin in pins]

    def outputs(self, sample: "int") -> "list[dict[str, Any]]":
        outputs = []  # type: list[dict[str, Any]]
        for pin in reg.PINS:
            outputs.append({"name": "BL{}".format(pin), "current_ma": self._sc644.backlight_ma(pin, sample)})
        return outputs + [{"name": name, "voltage_v": volts} for name, volts in self._ldos()]

    def settings(self, sample: "int") -> "dict[str, Any]":
        device, settings = self._sc644, super().settings(sample)
        settings["sleep"] = self._is_in_sleep_mode(sample)
        split, fade = device.values.get(reg.BANK_SELECT), device.values.get(reg.FADE)
        settings["banks"] = None if split is None else reg.BANK_SPLIT.meaning(split)
        for register, bank in sorted(reg.BANKS.items()):
            rate = is_fading = None
            if fade is not None:
                rate = bank.fade_rate.meaning(fade) if bank.fade_enable.code(fade) else "off"
                is_fading = register in device.fades
            settings[bank.name + "_fade"], settings[bank.name + "_fading"] = rate, is_fading
        return settings

    def summary(self, sample: "int") -> "list[str]":
        if self._sc644.power is Power.SHUTDOWN:
            return super().summary(sample)
        pins_by_current = {}  # type: dict[float | None, list[int]]
        for pin in reg.PINS:
            pins_by_current.setdefault(self._sc644.backlight_ma(pin, sample), []).append(pin)
        pins_by_current.pop(0, None)
        currents, lit = [], []
        for current, pins in sorted(pins_by_current.items(), key=lambda item: item[1]):
            currents.append("unknown" if current is None else milliamps(current))
            lit.append("{} {}".format(numbered("BL", pins), currents[-1]))
        lit = lit or ["sleep"]
        ldos = ["{} {:.1f} V".format(name, volts) for name, volts in self._ldos() if volts]
        return [
            ", ".join(lit + ldos) + ("; fading" if self._sc644.fades else ""),
            ", ".join(lit),
            "/".join(currents) or "sleep",
            "/".join(currents).replace(" mA", "").replace("unknown", "?") or "0",
        ]

    def _ldos(self) -> "list[tuple[str, float | None]]":
        """The name and the voltage of each LDO."""
        return [(reg.REGISTERS[each].name, self._sc644.ldo_volts(each)) for each in sorted(reg.LDO_VOLTS)]

    def _is_in_sleep_mode(self, sample: "int") -> "bool | None":
        """The datasheet calls it sleep when the chip is enabled and all backlights are off."""
        currents = [self._sc644.backlight_ma(pin, sample) for pin in reg.PINS]
        if self._sc644.power is Power.SHUTDOWN or any(currents):
            return False
        return None if None in currents else True
