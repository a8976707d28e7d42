"""The rules of the SemPulse wire, and of the SC644."""

from ..common.ledlint.rules import ERROR, NOTE, WARNING, Rule, rules_in

_TIMING = "SC644, Electrical Characteristics (SemPulse timing)"
_MAP = "SC644, Register Map"
_NO_INTERRUPTS = "Send each write with interrupts off, or from a timer."

T_SU = Rule(
    "sempulse.t-su",
    ERROR,
    "Pulses come less than 1 ms after SPIF rises to wake the chip",
    reason="The chip is enabled only after SPIF has been high for 1 ms. What it does with earlier pulses is "
    "not defined.",
    source=_TIMING + "; Chip Enable/Disable",
    cause="A write is sent while the chip is shut down, or straight after raising SPIF.",
    cure="Raise SPIF and wait 1 ms before the first write.",
)
T_HI = Rule(
    "sempulse.t-hi",
    ERROR,
    "A high time between pulses is outside 0.75 to 250 us",
    reason="The chip may miss a shorter high time. A high time of 250 to 500 us is too long for a gap "
    "within a pulse train, and too short for the hold that ends the train.",
    source=_TIMING,
    cause="The driver has no delay between GPIO writes, an interrupt falls inside a pulse train, or a hold "
    "is too short.",
    cure="Keep SPIF high for 0.75 to 250 us between the pulses of a train, and for 500 us or more after the "
    "train.",
)
T_LO = Rule(
    "sempulse.t-lo",
    ERROR,
    "A low pulse is outside 0.75 to 250 us",
    reason="The chip may miss a shorter pulse. A low time between 250 us and 10 ms is too long for a pulse, "
    "and too short for a shutdown.",
    source=_TIMING,
    cause="The driver has no delay between GPIO writes, an interrupt falls inside a pulse, or a shutdown is "
    "too short.",
    cure="Keep pulses at 0.75 to 250 us, and hold SPIF low for 10 ms to shut down.",
)
T_HOLDA = Rule(
    "sempulse.t-holda",
    ERROR,
    "An address gets no data within 5 ms",
    reason="The chip drops the address, and takes the next pulse train as a new address.",
    source=_TIMING + "; Address Writes; Timing Example 2",
    cause="An interrupt split a pulse train in two, or the driver sleeps between address and data.",
    cure=_NO_INTERRUPTS,
)
SPLIT_TRAIN = Rule(
    "sempulse.split-train",
    ERROR,
    "A pause splits a pulse train, and the writes after it go wrong",
    reason="A high time of 500 us ends a pulse train, so the chip counts the interrupted train as two. It "
    "then takes data for addresses and addresses for data, until the line has been idle for 5 ms. If the "
    "last train is then an address without data, ledlint reports the fault as sempulse.t-holda instead.",
    source="SC644, Multiple Writes; Timing Example 2",
    cause="An interrupt falls inside a pulse train, and more writes follow closely.",
    cure=_NO_INTERRUPTS,
)
GLITCH = Rule(
    "sempulse.glitch",
    WARNING,
    "SPIF has a spike or ringing",
    reason="ledlint ignores a lone pulse that is no longer than the glitch width (--glitch-ns) and far "
    "shorter than the line's normal pulses. The datasheet mentions no input filter, so the chip may have "
    "counted it.",
    source=_TIMING,
    cause="The wire is long or has crosstalk, a slow edge lingers at the analyzer's threshold, or the "
    "probe's ground lead is long.",
    cure="Look at the line with an oscilloscope; a series resistor at the driver damps ringing.",
)
T_HOLDD = Rule(
    "sempulse.t-holdd",
    WARNING,
    "A shutdown cuts a write off",
    reason="A write takes effect only after SPIF has stayed high for 500 us.",
    source=_TIMING + "; Data Writes",
    cause="SPIF is pulled low straight after the last pulse.",
    cure="Hold SPIF high for 500 us after the data.",
)
ADDRESS_OVERFLOW = Rule(
    "sempulse.address-overflow",
    ERROR,
    "An address is above 31",
    reason="The chip ignores the write.",
    source="SC644, Address Writes",
    cause="The hold after the address is missing, so the data is counted too; or address and data "
    "are swapped.",
    cure="Send at most 32 pulses, then hold SPIF high for 500 us.",
)
DATA_OVERFLOW = Rule(
    "sempulse.data-overflow",
    ERROR,
    "A data value is above 63",
    reason="Registers have six bits. The chip ignores the write.",
    source="SC644, Data Writes",
    cause="An 8-bit value is not masked, or the hold after the data is missing.",
    cure="Send at most 64 pulses, then hold SPIF high for 500 us.",
)
NO_SUCH_REGISTER = Rule(
    "sc644.no-such-register",
    ERROR,
    "A write goes to 03h, 04h or an address above 0Ah",
    reason="The SC644 has no register there.",
    source=_MAP,
    cause="The driver was written for another SemPulse part, or sends one pulse too many or too few: the "
    "number N is sent as N + 1 pulses.",
    cure="Check the register address. If the chip is another SemPulse part, give --chip sempulse.",
)
RESERVED_BITS = Rule(
    "sc644.reserved-bits",
    ERROR,
    "A bit that must be 0 is set to 1",
    reason="The register map says always to write 0 to these bits.",
    source=_MAP + ", note 3",
    cause="The value is too large for its register, or was meant for another register.",
    cure="Mask the value to the register's fields.",
)
RESERVED_CODE = Rule(
    "sc644.reserved-code",
    ERROR,
    "A current is set to the reserved code 1, 2 or 3",
    reason="These codes are reserved. The lowest current, 0.5 mA, is code 4.",
    source="SC644, Tables 4 and 5",
    cause="The driver's brightness scale counts up from 0 without skipping these codes.",
    cure="Go from code 0 straight to code 4.",
)
WRITE_DURING_FADE = Rule(
    "sc644.write-during-fade",
    ERROR,
    "A new current is written to a bank that is still fading",
    reason="A new setting cannot be written during a fade. The datasheet gives no tolerance for the fade "
    "rate, so the finding is a warning if the write comes near the end of the fade.",
    source="SC644, Fade Control Register",
    cause="The driver does not wait for the fade, which lasts the number of steps times the time per step.",
    cure="Wait for the fade to end, or cancel it first by clearing the bank's fade bit in 09h.",
)
FADE_IN_SEQUENCE = Rule(
    "sc644.fade-in-sequence",
    WARNING,
    "A fade-in from off does not follow the datasheet's sequence",
    reason="Only the sequence in Table 1 ensures that the fade runs evenly at the chosen rate.",
    source="SC644, Fade-In from Off State (Table 1)",
    cause="Fading is enabled while the current is 0 mA, or the outputs are enabled last.",
    cure="Disable the fade, write 04h to the bank, enable the fade, enable the outputs, then write "
    "the current.",
)
NOT_ENABLED = Rule(
    "sc644.not-enabled",
    NOTE,
    "A current is set, but no backlight is enabled",
    reason="A shutdown clears the enable register, so the LEDs stay dark whatever their current.",
    source="SC644, Register Map: 00h is 0 after a shutdown",
    cause="After a shutdown, the driver restores only the brightness.",
    cure="Write the enable register, 00h, again after each shutdown.",
)
UNUSED_OUTPUT = Rule(
    "sc644.unused-output",
    ERROR,
    "An output that has no LED is enabled",
    reason="An unused output must stay disabled. If it is enabled, the chip sees an open-circuit fault.",
    source="SC644, LED Backlight Current Sinks",
    cause="The driver writes 3Fh to the enable register, whichever outputs the board uses.",
    cure="Write 0 to the enable bits of unused outputs.",
)

RULES = rules_in(globals())
