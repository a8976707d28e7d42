"""The rules of the SemPulse wire, and of the SC644."""

from ..common.ledlint.rules import ERROR, NOTE, WARNING, Rule, rules_in

_TIMING = "SC644, Electrical Characteristics (SemPulse timing)"
_MAP = "SC644, Register Map"
_NO_INTERRUPTS = "Send each write with interrupts off, or from a timer."

T_SU = Rule(
    "sempulse.t-su",
    ERROR,
    "Pulses less than 1 ms after waking",
    reason="The chip is enabled only after SPIF has been high for 1 ms. What it does with earlier pulses is "
    "not defined.",
    source=_TIMING + "; Chip Enable/Disable",
    cause="A write is sent while the chip is shut down, or straight after raising SPIF.",
    cure="Raise SPIF and wait 1 ms before the first write.",
)
T_HI = Rule(
    "sempulse.t-hi",
    ERROR,
    "A high between pulses is outside 0.75 to 250 us",
    reason="A shorter high may be missed. One of 250 to 500 us is neither part of a train nor a hold.",
    source=_TIMING,
    cause="No delay between GPIO writes, an interrupt inside a train, or a hold that is too short.",
    cure="Keep highs within a train at 0.75 to 250 us, and holds at 500 us or more.",
)
T_LO = Rule(
    "sempulse.t-lo",
    ERROR,
    "A low pulse is outside 0.75 to 250 us",
    reason="A shorter pulse may be missed. A longer one is neither a pulse nor, under 10 ms, a shutdown.",
    source=_TIMING,
    cause="No delay between GPIO writes, an interrupt inside a pulse, or a shutdown that is too short.",
    cure="Keep pulses at 0.75 to 250 us, and hold SPIF low for 10 ms to shut down.",
)
T_HOLDA = Rule(
    "sempulse.t-holda",
    ERROR,
    "An address gets no data within 5 ms",
    reason="The chip drops the address, and takes the next train for a new one.",
    source=_TIMING + "; Address Writes; Timing Example 2",
    cause="An interrupt split a train in two, or the driver sleeps between address and data.",
    cure=_NO_INTERRUPTS,
)
SPLIT_TRAIN = Rule(
    "sempulse.split-train",
    ERROR,
    "A pause splits a train, and the writes after it go wrong",
    reason="A high of 500 us ends a train, so the chip takes one as two. It then takes data for addresses "
    "and addresses for data, until the line rests for 5 ms. Where an address is left over then, this is told "
    "as sempulse.t-holda.",
    source="SC644, Multiple Writes; Timing Example 2",
    cause="An interrupt inside a train, among writes that follow each other closely.",
    cure=_NO_INTERRUPTS,
)
GLITCH = Rule(
    "sempulse.glitch",
    WARNING,
    "A spike or ringing on SPIF",
    reason="ledlint drops a lone pulse that is within the glitch width and far shorter than the line's own. "
    "The datasheet names no input filter, so the chip may have counted it.",
    source=_TIMING,
    cause="A long wire, crosstalk, a slow edge at the analyzer's threshold, or a long ground lead.",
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
    "An address above 31",
    reason="The chip ignores the write.",
    source="SC644, Address Writes",
    cause="The hold after the address is missing, so the data is counted too; or address and data "
    "are swapped.",
    cure="Send at most 32 pulses, then hold SPIF high for 500 us.",
)
DATA_OVERFLOW = Rule(
    "sempulse.data-overflow",
    ERROR,
    "Data above 63",
    reason="Registers have six bits. The chip ignores the write.",
    source="SC644, Data Writes",
    cause="An 8-bit value is not masked, or the hold after the data is missing.",
    cure="Send at most 64 pulses, then hold SPIF high for 500 us.",
)
NO_SUCH_REGISTER = Rule(
    "sc644.no-such-register",
    ERROR,
    "A write to 03h, 04h, or above 0Ah",
    reason="The SC644 has no register there.",
    source=_MAP,
    cause="A driver for another SemPulse part, or one pulse too many or too few: N is sent as N + 1 pulses.",
    cure="Check the address. If the chip is another SemPulse part, name the chip as sempulse.",
)
RESERVED_BITS = Rule(
    "sc644.reserved-bits",
    ERROR,
    "A 1 in a bit that must be 0",
    reason="The register map says always to write 0 to these bits.",
    source=_MAP + ", note 3",
    cause="A value that is too large for its register, or that was meant for another.",
    cure="Mask the value to the register's fields.",
)
RESERVED_CODE = Rule(
    "sc644.reserved-code",
    ERROR,
    "Current code 1, 2 or 3",
    reason="These codes are reserved. The lowest current, 0.5 mA, is code 4.",
    source="SC644, Tables 4 and 5",
    cause="A brightness scale that counts up from 0 without a gap.",
    cure="Go from code 0 straight to code 4.",
)
WRITE_DURING_FADE = Rule(
    "sc644.write-during-fade",
    ERROR,
    "A new current for a bank that is still fading",
    reason="A new setting cannot be written during a fade. The fade rate has no stated tolerance, so near "
    "the end of the fade this is a warning.",
    source="SC644, Fade Control Register",
    cause="The driver does not wait for the number of steps times the rate.",
    cure="Wait for the fade to end, or cancel it first by clearing the bank's fade bit in 09h.",
)
FADE_IN_SEQUENCE = Rule(
    "sc644.fade-in-sequence",
    WARNING,
    "A fade up from off that skips the steps of Table 1",
    reason="Only that sequence ensures a fade that runs evenly at the chosen rate.",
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
    "An output that is not fitted is enabled",
    reason="An unused output must stay disabled. Enabled, it is an open-circuit fault.",
    source="SC644, LED Backlight Current Sinks",
    cause="The driver writes 3Fh whatever the board.",
    cure="Write 0 to the enable bits of unused outputs.",
)

RULES = rules_in(globals())
