"""The rules that LED matrix drivers share. Each has one text, and an ID and a source for each chip."""

from ..rules import ERROR, NOTE, OWN, WARNING, Rule

TYPE_CHECKING = False
if TYPE_CHECKING:
    RuleSet = dict[str, Rule]

PAGE_UNKNOWN = Rule(
    "capture.page-unknown",
    WARNING,
    "The capture does not show which page some writes went to",
    reason="What a register address means depends on the page, so these writes were not checked. The "
    "finding is a note if other writes could be checked.",
    source=OWN,
    cause="The capture starts after the page select, or the device is another chip, which has no pages.",
    cure="Capture from power-up, or give the page at the start with --page.",
)

# Severity, summary, reason, usual cause and cure.
_SHARED = {
    "locked-write": (
        ERROR,
        "A page select is sent while the command register is locked",
        "The command register, FDh, selects the page, and accepts one write after each unlock. While it is "
        "locked, the chip ignores a page select and stays on the old page.",
        "The driver unlocks once at start-up, or skips the unlock on one path.",
        "Write C5h to FEh before every page select; the lock closes after each one.",
    ),
    "unlock-not-seen": (
        WARNING,
        "A page select has no unlock before it in the capture",
        "If FEh was not unlocked before the capture began, the chip ignored the page select.",
        "The capture starts between the unlock and the page select, or the unlock is missing.",
        "Start the capture earlier, and write C5h to FEh before every page select.",
    ),
    "bad-key": (
        WARNING,
        "FEh is written with a value other than C5h or 00h",
        "Only C5h unlocks the command register.",
        "A constant is mistyped, or the driver mixes up FDh and FEh.",
        "Write C5h to FEh.",
    ),
    "data-to-fdh": (
        ERROR,
        "A burst of data is sent to FDh",
        "FDh takes only one byte, the page number. The values after that byte reach no LED.",
        "The driver sends FDh in place of the first LED's register address, or joins a page select and its "
        "data in one transfer.",
        "Select the page in a transfer of its own, and start each burst with its first LED's register "
        "address.",
    ),
    "stray-byte": (
        WARNING,
        "Writes have a stray byte beside the register address",
        "The chip takes the first byte as the register address and all others as values, so no value lands "
        "in the register that it is meant for. The finding is an error if the shifted writes break another "
        "rule.",
        "The I2C call is set to 16-bit register addresses, or the buffer begins with a register address and "
        "the call adds it again.",
        "Send one byte of register address, and then the values.",
    ),
    "count-byte": (
        WARNING,
        "Writes have an SMBus count byte",
        "The chip takes the count as the first value, so each real value lands one register late. The "
        "finding is a note if the supposed count may be an LED's value.",
        "The driver uses an SMBus block write, such as write_block_data or i2c_smbus_write_block_data.",
        "Use a plain I2C write, such as write_i2c_block_data or i2c_smbus_write_i2c_block_data.",
    ),
    "data-in-gaps": (
        WARNING,
        "PWM values go into the gaps between the LEDs' registers",
        "Each row has 16 registers, and on the smaller parts some of them have no LED. If a driver writes "
        "its values to consecutive registers, they are lost or light the wrong LED. The finding is a note "
        "if the driver may just be filling all registers.",
        "The driver counts the columns as on the IS31FL3733, or the board has a different part from the one "
        "that was named.",
        "On an IS31FL3737, add 2 to the register address from CS7 on. On an IS31FL3736, use every second "
        "register. Start each row at a multiple of 16.",
    ),
    "read-back": (
        WARNING,
        "A register does not read back the value that was written",
        "The register holds what was last written to it, so the write or the read went wrong.",
        "The chip was reset by a dip of its supply, the bus is noisy, or another device answers too.",
        "Check the supply and the pull-ups, and that no other device has this address.",
    ),
    "address-clash": (
        WARNING,
        "Another device seems to have the chip's address",
        "Both devices take every write, so each corrupts the other's data, and both answer every read.",
        "An EEPROM, a port expander or a sensor is strapped to the same address.",
        "Strap the chip or the other device to a free address, and change it in the driver.",
    ),
    "reserved-page": (
        ERROR,
        "A page that the chip does not have is selected",
        "It is not defined where the writes after such a page select go.",
        "The driver was written for another chip of the family, or counts pages from 1.",
        "Write the number of one of this chip's pages to FDh.",
    ),
    "no-such-register": (
        ERROR,
        "A write goes to a register that does not exist",
        "The value is lost. A burst does not continue on the next page.",
        "The wrong page is selected, or a burst is too long.",
        "Check that the right page is selected, and that no burst runs past the end of its page.",
    ),
    "read-only": (
        ERROR,
        "A write goes to a read-only register",
        "The value is lost.",
        "The wrong page is selected, or a burst is too long.",
        "Select the right page first, and leave out the registers that can only be read.",
    ),
    "write-only": (
        WARNING,
        "A write-only register is read",
        "The read returns nothing of use.",
        "The driver does a read-modify-write, reads on the wrong page, or means to read another device that "
        "has the same address.",
        "Keep a copy of the register in the driver, and select the right page before a read.",
    ),
    "undefined-read": (
        NOTE,
        "A read has no defined value",
        "The value means nothing. Some drivers read like this to see whether the chip answers.",
        "The driver tests whether the chip is present, reads too long a burst, or reads before it has "
        "selected a page and a register.",
        "Do not use the value.",
    ),
    "unwritten-read": (
        WARNING,
        "A register with no default is read before it is written",
        "Its value after power-up is random, or is not documented. The rule applies only if the capture "
        "shows the chip from its reset on.",
        "A read-modify-write assumes that the register holds 00h after power-up.",
        "Write the whole register first, or keep a copy of it in the driver.",
    ),
    "reserved-bits": (
        WARNING,
        "An unused bit is set to 1",
        "Unused bits default to 0, and a 1 there often means that the value was meant for another register.",
        "PWM values are sent to the wrong page, or a field is shifted wrongly.",
        "Write 0 to unused bits.",
    ),
    "reserved-code": (
        ERROR,
        "A field is set to a reserved code",
        "The register's table does not list this code, so the chip's behaviour is not defined.",
        "A field is shifted wrongly, or the driver writes a quantity, such as a time, in place of its code.",
        "Use a code from the register's table.",
    ),
    "nack": (
        ERROR,
        "An address or a written byte is not acknowledged",
        "The chip acknowledges its address and each byte that it accepts, so a byte without an acknowledge "
        "is lost.",
        "The chip has no supply, is strapped to another address or is held in reset, or it cannot follow "
        "the bus timing.",
        "Check the supply, the ADDR straps and any reset pin, and have the driver retry.",
    ),
    "left-dark": (
        WARNING,
        "PWM values are set, but nothing ever lights",
        "An LED needs more than its PWM value. It must be switched on and have a current, and the chip must "
        "be out of both software shutdown and hardware shutdown (SDB low).",
        "One step of the set-up is missing, so its setting is still off, as it is after a reset.",
        "Correct that setting in the chip's set-up, and make sure that SDB is high.",
    ),
    "not-set-up": (
        WARNING,
        "A chip gets frames of PWM values, but is never set up",
        "The chip starts in shutdown, where it accepts frames but does not show them. A capture of a board "
        "that is already running lacks the set-up too. So the finding is a note, unless the capture shows a "
        "power loss, another chip's set-up, or writes to a wrong address.",
        "Only one of several chips is set up, the set-up runs before the driver has the chip's address, or "
        "the chip's supply was cut while the microcontroller kept running.",
        "Set up every chip at its own address, and again each time that its supply returns.",
    ),
    "short-frame": (
        WARNING,
        "Every frame ends before it reaches some LEDs that are switched on",
        "Those LEDs never change. The finding is a note if the board may just have fewer LEDs, or if the "
        "capture has fewer than three frames or lacks the set-up.",
        "The length of the transfer does not count the register address, a loop ends one step early, or the "
        "I2C library drops what its buffer cannot hold (32 bytes in Arduino's Wire).",
        "Send the register address and all values, in pieces that fit the buffer. Switch off LEDs that are "
        "not fitted.",
    ),
    "no-scaling": (
        WARNING,
        "PWM values are set for LEDs whose scaling was never written",
        "Scaling is 0 after a reset, so those LEDs get no current. The finding is a note if the capture may "
        "have missed a part of the set-up.",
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
        "Open/short results were measured at the wrong current",
        "The results are right only with the set-up that the datasheet gives.",
        "Detection runs at the display's brightness, or the global current (GCC) is restored too early.",
        "Set GCC to the datasheet's value before starting a detection, and keep it there until the "
        "detection ends.",
    ),
    "osd-wait": (
        WARNING,
        "Open/short results are read too soon",
        "Detection takes two scans of the matrix.",
        "The driver does not wait between starting a detection and reading its results.",
        "Wait for two scans after starting a detection.",
    ),
    "osd-stale": (
        WARNING,
        "Open/short results are read without a new detection",
        "Detection runs once each time that its enable field in the configuration register (OSD or OSDE) "
        "goes from 0 to another value.",
        "The field is never set, or is left set between detections.",
        "Clear the detection's enable field and set it again before each read.",
    ),
    "sync-conflict": (
        WARNING,
        "Two chips are SYNC masters",
        "A SYNC master drives its SYNC pin. If the pins of two masters are joined, they drive against each "
        "other.",
        "Every chip gets the same configuration.",
        "Make one chip the master and the others slaves.",
    ),
    "sync-no-master": (
        NOTE,
        "The bus has SYNC slaves, but no SYNC master",
        "A SYNC slave takes its scan clock from its SYNC pin, and shows nothing without that clock.",
        "Every chip gets the same configuration, or the master is on another bus.",
        "Make one chip the master.",
    ),
    "wrong-id": (
        WARNING,
        "The ID register reads an unexpected value",
        "This chip's ID is fixed, so the answer came from another device or was corrupted.",
        "Another chip is at this address, or the bus has a fault.",
        "Check the part number, and the pull-ups.",
    ),
    "reset-key": (
        WARNING,
        "The reset register is written with a value other than AEh",
        "Only AEh resets the chip.",
        "A constant is mistyped, or the value was meant for another page.",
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
        "The traffic also fits a smaller chip of the same family",
        "The smaller chip has the same addresses, lock and pages, so the traffic does not tell the two "
        "apart. ledlint has no model of it.",
        "The board has the smaller part, or uses only some of the scan lines.",
        "Check the part number. Naming the chip with --chip removes this note.",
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
