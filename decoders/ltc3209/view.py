"""The LTC3209's registers, currents and modes as text."""

from ..common.ledlint.units import milliamps
from ..common.ledlint.view import View
from . import registers as reg

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any  # novermin

    from .device import Ltc3209Device

_CAMHL = {None: "not captured, taken as low", True: "high", False: "low"}


class Ltc3209View(View):
    """Its outputs are the three groups of pins: MAIN, CAM and AUX."""

    def __init__(self, device: "Ltc3209Device") -> "None":
        self._device = device

    def describe(
        self, page: "int | None", register: "int | None", value: "int", context: "Any"
    ) -> "tuple[str, str]":
        if register is None or register >= reg.SET_LENGTH:
            return "Extra byte", ""
        group = self._device.groups[register]
        parts = [
            "{} {}".format(field.name, milliamps(group.current_ma(field.code(value), self._device.r_ref)))
            for field in reg.CURRENT_FIELDS[register]
        ]
        if register == reg.REGC:
            fields = [reg.SCAMHILO, reg.DROP2MS, reg.FORCE] + [reg.TEST] * bool(reg.TEST.code(value))
            parts += [field.describe(value) for field in fields]
        return reg.NAMES[register], ", ".join(parts)

    def outputs_in(self, page: "int | None", register: "int", value: "int | None") -> "list[str]":
        return [self._device.groups[register].name] if register < reg.SET_LENGTH else []

    def outputs(self, sample: "int") -> "list[dict[str, Any]]":
        device = self._device
        currents = device.currents_ma() or [None] * len(device.groups)  # type: list[Any]
        return [
            {"name": group.name, "current_ma": current, "pins": len(device.fitted[group.name])}
            for group, current in zip(device.groups, currents)
        ]

    def driven(self, sample: "int") -> "list[str]":
        return [group.name for group, ma in zip(self._device.groups, self._device.set_currents_ma()) if ma]

    def settings(self, sample: "int") -> "dict[str, Any]":
        device = self._device
        settings = dict.fromkeys(("shutdown", "charge_pump", "dropout_ms", "camera", "total_ma"))  # type: dict[str, Any]
        if device.values:
            control = device.values[reg.REGC]
            is_high_by_pin = device.camhl and not reg.SCAMHILO.code(control)
            settings.update(
                shutdown=device.is_shut_down(),
                charge_pump=reg.FORCE.meaning(control),
                dropout_ms=reg.DROPOUT_MS[1 if is_high_by_pin else reg.DROP2MS.code(control)],
                camera="high" if device.camera_is_high() else "low",
                total_ma=device.total_ma(),
            )
        settings["camhl"] = _CAMHL[device.camhl]
        return settings

    def summary(self, sample: "int") -> "list[str]":
        device = self._device
        if not device.values:
            return ["unknown"]
        if device.is_shut_down():
            return ["shutdown", "off"]
        groups = zip(device.groups, device.currents_ma())
        each = ", ".join("{} {}".format(group.name, milliamps(current)) for group, current in groups)
        total = milliamps(device.total_ma())
        return ["{}; {} in all".format(each, total), each, total]
