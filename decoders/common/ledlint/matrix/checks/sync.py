"""The check that the chips which share a SYNC line have exactly one master."""

from ...findings import Finding
from ..device import MatrixDevice

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...i2c.chip import I2cChip
    from ..device import SettingWrite
    from .reporter import Reporter


class SyncCheck:
    """Takes the recognised chips of one family on one bus to share their SYNC line."""

    def __init__(self, reporter: "Reporter") -> "None":
        self._reporter, self._chip, self._device = reporter, reporter.chip, reporter.device
        self._last_write = (0, 0)
        self._device.setting_written.connect(self._check_for_second_master)
        self._device.concluded.connect(self._check_for_any_master)

    def _check_for_second_master(self, write: "SettingWrite") -> "None":
        sync = self._device.spec.sync
        if not sync or (write.page, write.register) != (self._device.map.function_page, sync.register):
            return
        self._last_write = write.span
        masters = [chip for chip in self._chip.siblings() if _role(chip) == "master"]
        if masters and _role(self._chip) == "master":
            template = (
                "this chip is made a SYNC master, but the chip at {:02X}h is one already; both drive their "
                "SYNC pins."
            )
            rule = self._reporter.rules["sync-conflict"]
            self._reporter.on_page(Finding(rule, write.span, template, masters[0].address))

    def _check_for_any_master(self) -> "None":
        chips = self._chip.siblings() + [self._chip]
        slaves = sorted((chip for chip in chips if _role(chip) == "slave"), key=lambda chip: chip.sort_key())
        if slaves[:1] == [self._chip] and all(_role(chip) in ("slave", "off") for chip in chips):
            who = "it is" if len(slaves) == 1 else "each of {} chips is".format(len(slaves))
            template = "{} a SYNC slave, and no chip on this bus is the master."
            rule = self._reporter.rules["sync-no-master"]
            self._reporter.on_settings(Finding(rule, self._last_write, template, who))


def _role(chip: "I2cChip") -> "str | None":
    return chip.device.sync_role() if isinstance(chip.device, MatrixDevice) else None
