"""The rules that LED matrix drivers share. Each has one text, and an ID and a source for each chip."""

from ..rules import ERROR, NOTE, OWN, WARNING, Rule

TYPE_CHECKING = False
if TYPE_CHECKING:
    RuleSet = dict[str, Rule]

PAGE_UNKNOWN = Rule(
    "capture.page-unknown",
    WARNING,
    "Writes to an unknown page",
    reason="What a register address means depends on the page, so these writes were not checked. "
    "It is a note if other writes were.",
    source=OWN,
    cause="The capture starts after the page select, or the device is another chip, which has no pages.",
    cure="Capture from power-up, or give the page at the start with --page.",
)

# Severity, summary, reason, usual cause and cure.
_SHARED = {
    "locked-write": (
        ERROR,
        "A page select while the command register is locked",
        "FDh takes one write after each unlock. A locked write leaves the page as it was.",
        "The driver unlocks once at start-up, or skips the unlock on one path.",
        "Write C5h to FEh before every page select; the lock closes after each one.",
    ),
    "unlock-not-seen": (
        WARNING,
        "A page select with no unlock in the capture",
        "If FEh was not unlocked before the capture began, the chip ignored the page select.",
        "The capture starts between the unlock and the page select, or the unlock is missing.",
        "Start the capture earlier, and write C5h to FEh before every page select.",
    ),
    "bad-key": (
        WARNING,
        "FEh written with neither C5h nor 00h",
        "Only C5h unlocks the command register.",
        "A mistyped constant, or FDh and FEh mixed up.",
        "Write C5h to FEh.",
    ),
    "data-to-fdh": (
        ERROR,
        "A burst of data is sent to FDh",
        "FDh takes one byte, the page. The values after it reach no LED.",
        "The driver gives FDh where the first LED's register belongs, or joins a page select and its data.",
        "Select the page in a transfer of its own, and start each burst with its first LED's register.",
    ),
    "stray-byte": (
        WARNING,
        "Writes have a stray byte beside the register address",
        "The chip takes the first byte as the register and all others as values, so none lands where it is "
        "meant to. It is an error if that breaks another rule.",
        "The I2C call is set to 16-bit register addresses, or the buffer holds an address that the call adds "
        "again.",
        "Send one byte of register address, and then the values.",
    ),
    "count-byte": (
        WARNING,
        "Writes have an SMBus count byte",
        "The chip takes the count as the first value, so each real value lands one register late. It is a "
        "note if the byte may be an LED's value.",
        "An SMBus block write, such as write_block_data or i2c_smbus_write_block_data.",
        "Use a plain I2C write, such as write_i2c_block_data or i2c_smbus_write_i2c_block_data.",
    ),
    "data-in-gaps": (
        WARNING,
        "PWM values go into the gaps between the LEDs' registers",
        "Each row has 16 registers, and the smaller parts have no LED at some. Values that are packed side "
        "by side are lost or light the wrong LED. It is a note if they may be a fill of all registers.",
        "The driver counts the columns as on the IS31FL3733, or the board has another part than was named.",
        "On an IS31FL3737, add 2 to the register from CS7 on. On an IS31FL3736, use every second register. "
        "Start each row at a multiple of 16.",
    ),
    "read-back": (
        WARNING,
        "A register reads back another value than was written",
        "The register holds what was last written to it, so the write or the read went wrong.",
        "The chip was reset by a dip of its supply, the bus is noisy, or another device answers too.",
        "Check the supply and the pull-ups, and that no other device has this address.",
    ),
    "address-clash": (
        WARNING,
        "Another device seems to have the chip's address",
        "Both devices take every write, so each spoils the other's data, and both answer every read.",
        "An EEPROM, a port expander or a sensor is strapped to the same address.",
        "Strap the chip or the other device to a free address, and change it in the driver.",
    ),
    "reserved-page": (
        ERROR,
        "A page that the chip does not have is selected",
        "Where later writes go is not defined.",
        "A driver for another chip of the family, or pages counted from 1.",
        "Write the number of one of this chip's pages to FDh.",
    ),
    "no-such-register": (
        ERROR,
        "A write where no register is",
        "The value is lost. A burst does not go on into the next page.",
        "The wrong page is selected, or a burst is too long.",
        "Select the right page, and stop each burst at the end of its page.",
    ),
    "read-only": (
        ERROR,
        "A write to a read-only register",
        "The value is lost.",
        "Data sent while another page is selected, or a burst that is too long.",
        "Select the right page first, and leave out the registers that can only be read.",
    ),
    "write-only": (
        WARNING,
        "A read of a write-only register",
        "The read returns nothing of use.",
        "A read-modify-write, a read on the wrong page, or a read of another device that has the same "
        "address.",
        "Keep a copy of the register in the driver, and select the right page before a read.",
    ),
    "undefined-read": (
        NOTE,
        "A read that has no defined value",
        "The value means nothing. Some drivers read like this to see whether the chip answers.",
        "A presence test, a burst that is too long, or a read before a page and a register were chosen.",
        "Do not use the value.",
    ),
    "unwritten-read": (
        WARNING,
        "A register with no default is read before it is written",
        "Its value after power-up is random, or is not documented. The rule needs a capture from reset.",
        "A read-modify-write that counts on 00h after power-up.",
        "Write the whole register first, or keep a copy of it in the driver.",
    ),
    "reserved-bits": (
        WARNING,
        "A 1 in an unused bit",
        "Unused bits default to 0, and a 1 there often means that the value was meant for another register.",
        "PWM values sent to the wrong page, or a field shifted wrongly.",
        "Write 0 to unused bits.",
    ),
    "reserved-code": (
        ERROR,
        "A code that the register's table leaves out",
        "What the chip does with it is not defined.",
        "A field shifted wrongly, or a quantity given as such and not as its code.",
        "Use a code from the register's table.",
    ),
    "nack": (
        ERROR,
        "An address or a written byte is not acknowledged",
        "The chip acknowledges its address and each byte that it takes.",
        "No power, other address straps, a chip held in reset, or bus timing that it cannot follow.",
        "Check the supply, the address pins and any reset pin, and have the driver retry.",
    ),
    "left-dark": (
        WARNING,
        "PWM values are set, but nothing ever lights",
        "An LED needs more than its PWM value: it must be switched on, get a current, and the chip must "
        "be out of software and hardware shutdown.",
        "One step of the set-up is missing: all of these are off after a reset.",
        "Add the step that the finding names, and drive SDB high.",
    ),
    "not-set-up": (
        WARNING,
        "A chip gets frames, but no set-up",
        "The chip starts in shutdown, and takes frames without showing them. A capture of a running board "
        "has no set-up either, so this is a note unless the capture shows a power loss, another chip's "
        "set-up, or writes to a wrong address.",
        "Only one of several chips is set up, the set-up runs before its address is known, or the chip's "
        "supply was cut while the controller ran on.",
        "Set up every chip at its own address, and again each time that its supply returns.",
    ),
    "short-frame": (
        WARNING,
        "Frames always stop short of LEDs that are switched on",
        "Those LEDs never change. It is a note if the board may just have fewer LEDs, or if the capture has "
        "fewer than three frames or lacks the set-up.",
        "A length that does not count the register address, a loop that ends one early, or an I2C library "
        "that drops what its buffer cannot hold, such as the 32 bytes of Arduino's Wire.",
        "Send the register address and all values, in pieces that fit the buffer. Switch off LEDs that are "
        "not fitted.",
    ),
    "no-scaling": (
        WARNING,
        "PWM values are set for LEDs whose scaling never was",
        "Scaling is 0 after a reset, so those LEDs get no current. It is a note if the capture may have "
        "missed a part of the set-up.",
        "The set-up leaves out a scaling page, or its burst or loop is too short.",
        "Write the scaling of every LED that is used, and 0 for the others.",
    ),
    "unwritten-pwm": (
        NOTE,
        "LEDs are switched on before their PWM values are written",
        "The PWM values at power-up are not documented, so those LEDs may flash until the first frame.",
        "The set-up clears only some PWM registers. QMK's driver clears the first 12.",
        "Write all PWM values before switching LEDs on or ending the shutdown.",
    ),
    "osd-current": (
        WARNING,
        "Open/short results were taken at the wrong current",
        "The results are right only with the set-up that the datasheet gives.",
        "Detection runs at the display's brightness, or GCC is restored too early.",
        "Write the datasheet's GCC before starting a detection, and keep it until that is over.",
    ),
    "osd-wait": (
        WARNING,
        "Open/short results are read too soon",
        "Detection takes two scans of the matrix.",
        "No delay between starting a detection and reading.",
        "Wait for two scans after starting a detection.",
    ),
    "osd-stale": (
        WARNING,
        "Open/short results are read without a new detection",
        "Detection runs once each time that its field in the configuration is set.",
        "The field is never set, or is left set between detections.",
        "Clear the field and set it again before each read.",
    ),
    "sync-conflict": (
        WARNING,
        "Two chips are SYNC masters",
        "A master drives its SYNC pin. Where the pins are joined, two masters fight.",
        "Every chip gets the same configuration.",
        "Make one chip the master and the others slaves.",
    ),
    "sync-no-master": (
        NOTE,
        "SYNC slaves, and no master on this bus",
        "A slave scans by the clock on its SYNC pin, and shows nothing without one.",
        "Every chip gets the same configuration, or the master is on another bus.",
        "Make one chip the master.",
    ),
    "wrong-id": (
        WARNING,
        "The ID register reads another value",
        "This chip would not give that answer.",
        "Another chip at this address, or a bus fault.",
        "Check the part number, and the pull-ups.",
    ),
    "reset-key": (
        WARNING,
        "The reset register is written with another value than AEh",
        "Only AEh resets the chip.",
        "A mistyped constant, or a value that was meant for another page.",
        "Write AEh to the reset register.",
    ),
    "page-after-reset": (
        NOTE,
        "A write relies on the page from before a reset",
        "The datasheet does not say whether a reset keeps the function page or returns to page 0.",
        "The driver remembers the page, and skips the page select.",
        "Select the page again after a reset.",
    ),
    "sdb-in-transfer": (
        ERROR,
        "SDB rises during a transfer",
        "The rising edge of SDB resets the I2C interface, so the rest of the transfer is lost.",
        "SDB is raised by another task, or by a slow RC network.",
        "Raise SDB while the bus is idle, and start the next transfer after it.",
    ),
    "look-alike": (
        NOTE,
        "The traffic also fits a smaller relative",
        "That part has the same addresses, lock and pages, and is not modelled.",
        "The board has the smaller part, or uses only some of the scan lines.",
        "Check the part number. Naming the chip with --chip drops this note.",
    ),
}


def shared(prefix: "str", sources: "dict[str, str]", proven: "bool" = True) -> "RuleSet":
    """By name, those that have a source. Without a datasheet nothing is `proven`, so none is an error."""
    found = {"page-unknown": PAGE_UNKNOWN}
    for name, source in sources.items():
        severity, summary, reason, cause, cure = _SHARED[name]
        if severity == ERROR and not proven:
            severity = WARNING
        found[name] = Rule("{}.{}".format(prefix, name), severity, summary, reason, source, cause, cure)
    return found
