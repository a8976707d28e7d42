"""What a rule is, and the rules that belong to no one chip."""

ERROR = "error"
WARNING = "warning"
NOTE = "note"


class Rule:
    def __init__(
        self,
        id: "str",
        severity: "str",
        summary: "str",
        reason: "str",
        source: "str",
        cause: "str",
        cure: "str",
    ) -> "None":
        self.id = id
        self.severity = severity
        self.summary = summary
        self.reason = reason
        self.source = source
        self.cause = cause
        self.cure = cure


def rules_in(namespace: "dict[str, object]") -> "list[Rule]":
    return sorted(
        (value for value in namespace.values() if isinstance(value, Rule)), key=lambda rule: rule.id
    )


OWN = "ledlint itself"
_TABLES = (
    "LTC3209, Electrical Characteristics (Serial Port Timing); IS31FL3733, Digital Input Switching "
    "Characteristics; the I2C-bus specification for other devices, where a breach is a warning"
)

NO_CHIP = Rule(
    "capture.no-chip",
    WARNING,
    "No supported chip is recognised on the bus",
    reason="Only the bus itself was checked, so a pass says nothing about an LED driver.",
    source=OWN,
    cause="The wrong bus was probed, or the capture holds none of the traffic by which a chip is recognised.",
    cure="Capture from power-up, or name the chip with --chip.",
)
CHIP_MISSING = Rule(
    "capture.chip-missing",
    ERROR,
    "A named chip is not in the capture",
    reason="A capture without the chip must not pass as a check of that chip.",
    source=OWN,
    cause="The address is wrong (an 8-bit form, or other ADDR straps), the wrong bus was probed, or the "
    "firmware never ran.",
    cure="Check the address and the probes, and capture while the firmware talks to the chip.",
)
NO_SAMPLERATE = Rule(
    "capture.no-samplerate",
    WARNING,
    "The capture has no sample rate, so timing is not checked",
    reason="I2C can be decoded without a sample rate, but no interval can be measured.",
    source=OWN,
    cause="The file or the stream does not store its rate.",
    cure="Give the rate with --samplerate.",
)
UNDERSAMPLED = Rule(
    "capture.undersampled",
    NOTE,
    "The sample rate is too low to judge some timing limits",
    reason="A measured interval may be off by one sample either way. If it is within one sample of its "
    "limit, ledlint cannot tell whether it meets the limit, and calls the limit unresolved.",
    source=OWN,
    cause="The sample rate is low, or the firmware's timing is right on a limit.",
    cure="Sample faster, or give the firmware some margin.",
)
TRUNCATED = Rule(
    "capture.truncated",
    NOTE,
    "The capture starts or ends inside a transfer",
    reason="The part that was not recorded cannot be checked.",
    source=OWN,
    cause="The analyzer triggered on the first edge, or its sample buffer filled up.",
    cure="Record some idle time before and after the traffic.",
)
UNRECOGNISED = Rule(
    "capture.unrecognised",
    NOTE,
    "The traffic to an address was not checked, though a supported chip may be there",
    reason="A pass says nothing about a chip that was not recognised, or that was left out when the other "
    "chips were named.",
    source=OWN,
    cause="Another kind of device has that address, or the capture lacks the traffic by which the chip is "
    "recognised.",
    cure="If it is a supported chip, name it and its address with --chip.",
)
MULTIPLEXER = Rule(
    "capture.multiplexer",
    NOTE,
    "An I2C multiplexer seems to switch between chips at one address",
    reason="If several chips are taken for one, their combined traffic breaks rules that none of them "
    "breaks. So a finding between a change of port and the next page select is at most a warning.",
    source=OWN,
    cause="The board has a TCA9548A, or another I2C switch whose control byte has one bit for each port.",
    cure="Give the multiplexer's address with --mux, so that the chips on each port are checked separately.",
)
NO_ANSWER = Rule(
    "i2c.no-answer",
    ERROR,
    "An address is never acknowledged",
    reason="Nothing that was sent to this address arrived. The rule needs three attempts or more, and "
    "address scans do not count. The finding is an error if nothing on the bus answers, or if a part that "
    "was named or recognised can have this address. It is a warning if another supported chip can have the "
    "address. If no chip is recognised at all, a single attempt at a supported chip's address is enough for "
    "a warning.",
    source="LTC3209, Acknowledge; IS31FL3733, I2C Interface",
    cause="The chip has no supply, is strapped to another address or is held in reset, or the driver mixes "
    "up 7-bit and 8-bit addresses.",
    cure="Check the supply, the ADDR straps and the reset pins, and whether the I2C library takes a 7-bit "
    "or an 8-bit address.",
)
F_SCL = Rule(
    "i2c.f-scl",
    ERROR,
    "The clock is too fast",
    reason="Above its maximum clock frequency a chip may miss bits or acknowledge late.",
    source=_TABLES,
    cause="The bus is set up for a faster device, or the divider assumes a slower peripheral clock.",
    cure="Lower the I2C clock.",
)
T_LOW = Rule(
    "i2c.t-low",
    ERROR,
    "SCL is low too briefly",
    reason="The chip needs the low time to put its acknowledge or data on SDA.",
    source=_TABLES,
    cause="The clock has a 50% duty cycle at 400 kHz, which leaves 1.25 us where 1.3 us is needed.",
    cure="Lengthen the low phase, or lower the clock.",
)
T_HIGH = Rule(
    "i2c.t-high",
    ERROR,
    "SCL is high too briefly",
    reason="The chip may miss the bit.",
    source=_TABLES,
    cause="Weak pull-ups make SCL rise slowly, which shortens the high phase, or the master ignores clock "
    "stretching.",
    cure="Lengthen the high phase, or use stronger pull-ups. If a device stretches the clock, have the "
    "master "
    "wait until SCL is really high.",
)
T_BUF = Rule(
    "i2c.t-buf",
    ERROR,
    "START follows STOP too soon",
    reason="A chip that is still handling the STOP may miss the START.",
    source=_TABLES,
    cause="A bit-banged or DMA driver sends transfers back to back.",
    cure="Wait for the bus free time after each STOP.",
)
T_HD_STA = Rule(
    "i2c.t-hd-sta",
    ERROR,
    "SCL falls too soon after START",
    reason="The chip may miss the START, and with it the whole transfer.",
    source=_TABLES,
    cause="The driver has no delay between pulling SDA low and pulling SCL low.",
    cure="Wait after pulling SDA low for a START.",
)
T_SU_STA = Rule(
    "i2c.t-su-sta",
    ERROR,
    "A repeated START comes too soon after SCL rises",
    reason="The chip may take the START for a data bit.",
    source=_TABLES,
    cause="The START routine assumes that SCL has long been high.",
    cure="Wait after releasing SCL before a repeated START.",
)
T_SU_STO = Rule(
    "i2c.t-su-sto",
    ERROR,
    "STOP comes too soon after SCL rises",
    reason="The chip may miss the STOP. The LTC3209 applies its data only on a STOP.",
    source=_TABLES,
    cause="The driver has no delay between releasing SCL and releasing SDA.",
    cure="Wait after releasing SCL before a STOP.",
)
T_SU_DAT = Rule(
    "i2c.t-su-dat",
    ERROR,
    "SDA changes too shortly before SCL rises",
    reason="The chip may take the old bit, or see a START or STOP.",
    source=_TABLES,
    cause="SDA is set just before SCL is released, or rises slowly.",
    cure="Change SDA early in the low phase, or use stronger pull-ups.",
)
GLITCH = Rule(
    "i2c.glitch",
    WARNING,
    "SCL or SDA has a short spike",
    reason="The chips' input filters ignore pulses of 50 ns or less, and so does ledlint. It also ignores a "
    "pulse that measures up to one sample more, if that pulse is far shorter than the bus's normal high and "
    "low phases. A spike on SDA while SCL is low is not reported.",
    source="LTC3209, Electrical Characteristics (Spike Suppression Time); the I2C-bus specification",
    cause="The line has crosstalk or ringing, a slow edge lingers at the analyzer's threshold, or the "
    "probe's ground lead is long.",
    cure="Look at the line with an oscilloscope, and shorten the probe's ground lead.",
)
SPIKE = Rule(
    "i2c.spike",
    ERROR,
    "A spike is too wide for the chip's input filter",
    reason="A chip takes such a spike for a clock, a START or a STOP. A lone pulse counts as a spike if it "
    "is shorter than 600 ns and at most a third as long as the bus's normal phases. Between transfers, the "
    "finding is a warning.",
    source="LTC3209, Electrical Characteristics (Spike Suppression Time); the I2C-bus specification",
    cause="The LED lines or a switching supply couple into the bus, or a long bus rings.",
    cure="Keep the bus away from switched lines, use stronger pull-ups, or add series resistors.",
)
EARLY_DATA = Rule(
    "i2c.early-data",
    WARNING,
    "SDA changes just before SCL falls",
    reason="If SDA changes no more than the glitch width (--glitch-ns) before SCL falls, ledlint reads the "
    "change as data. A chip whose threshold is lower than the analyzer's may see a START or STOP instead.",
    source="The I2C-bus specification (data hold time)",
    cause="The master gives no hold time and SCL falls more slowly than SDA, or the probes have skew.",
    cure="Give the master some SDA hold time, or make SCL fall faster.",
)
PARTIAL_BYTE = Rule(
    "i2c.partial-byte",
    WARNING,
    "A START or STOP comes inside a byte",
    reason="Every byte is eight bits and an acknowledge. The unfinished byte is lost.",
    source="LTC3209, Byte Format; IS31FL3733, I2C Interface",
    cause="The master was reset or timed out, SDA is noisy, or a low sample rate missed some clocks.",
    cure="Change SDA only while SCL is low, and finish each byte.",
)
FAST_BUS_CLEAR = Rule(
    "i2c.fast-bus-clear",
    WARNING,
    "The bus is cleared with clocks that are too fast",
    reason="Clocks without a START free a device that holds SDA low, but only if the device can follow them.",
    source="The I2C-bus specification (bus clear); the chips' timing tables",
    cause="The recovery routine toggles SCL as a GPIO pin, and has no delay or now runs on a faster "
    "processor.",
    cure="Wait 5 us after each edge of SCL in the recovery routine.",
)
STUCK_LOW = Rule(
    "i2c.stuck-low",
    WARNING,
    "The bus hangs",
    reason="Both lines must be high when the bus is idle. The bus counts as hung if one line stays low for "
    "100 ms or more, or if both do and that began inside a transfer.",
    source="LTC3209, I2C Interface; IS31FL3733, I2C Interface",
    cause="A device was left in the middle of a read, the master hung, or a pull-up is missing.",
    cure="Give the driver a time-out, and check the pull-ups.",
)
POWER_LOSS = Rule(
    "capture.power-loss",
    NOTE,
    "Both I2C lines are low for 100 ms or more, outside a transfer",
    reason="The pull-ups have lost their supply, and the chips may have lost theirs too. Afterwards the "
    "chips' state is unknown.",
    source=OWN,
    cause="The board was power-cycled or went to sleep, or the capture begins before power-up.",
    cure="Set the chips up again when the supply returns.",
)

RULES = rules_in(globals())
