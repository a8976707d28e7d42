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
    "Characteristics; for other devices, as a warning, the I2C-bus specification"
)

NO_CHIP = Rule(
    "capture.no-chip",
    WARNING,
    "A bus, but no supported chip on it",
    reason="Only the bus was checked. A pass says nothing about an LED driver.",
    source=OWN,
    cause="The wrong bus was probed, or the capture holds none of the traffic by which a chip is recognised.",
    cure="Capture from power-up, or name the chip.",
)
CHIP_MISSING = Rule(
    "capture.chip-missing",
    ERROR,
    "A named chip is not in the capture",
    reason="A capture without the chip must not pass as a check of that chip.",
    source=OWN,
    cause="The wrong address (an 8-bit form, or other ADDR straps), the wrong bus, or firmware that "
    "never ran.",
    cure="Check the address and the probes, and capture while the firmware talks to the chip.",
)
NO_SAMPLERATE = Rule(
    "capture.no-samplerate",
    WARNING,
    "No sample rate, so no timing checks",
    reason="I2C can be framed without a time base, but no interval can be measured.",
    source=OWN,
    cause="The file or the stream does not store its rate.",
    cure="Give the rate with --samplerate.",
)
UNDERSAMPLED = Rule(
    "capture.undersampled",
    NOTE,
    "Some limits are unresolved at this sample rate",
    reason="An interval is known to one sample either way, so one that close to its limit may pass or fail.",
    source=OWN,
    cause="A low sample rate, or firmware that runs right on a limit.",
    cure="Sample faster, or give the firmware some margin.",
)
TRUNCATED = Rule(
    "capture.truncated",
    NOTE,
    "The capture starts or ends inside a transfer",
    reason="The part that was not recorded cannot be checked.",
    source=OWN,
    cause="A trigger on the first edge, or a full sample buffer.",
    cure="Record some idle time before and after the traffic.",
)
UNRECOGNISED = Rule(
    "capture.unrecognised",
    NOTE,
    "An address that may be a supported chip's was not checked",
    reason="A pass says nothing about a chip that was not recognised, or not named with the others.",
    source=OWN,
    cause="Another kind of device has that address, or the capture lacks the traffic that marks the chip.",
    cure="If it is a supported chip, name it with its address.",
)
MULTIPLEXER = Rule(
    "capture.multiplexer",
    NOTE,
    "An I2C multiplexer seems to switch between chips at one address",
    reason="Several chips that are taken for one break rules that none of them breaks, so what is found "
    "between a switch of ports and the next page select is at most a warning.",
    source=OWN,
    cause="A TCA9548A, or another switch that opens one port for each bit of a byte.",
    cure="Give its address with --mux, so that each port has its own chips.",
)
NO_ANSWER = Rule(
    "i2c.no-answer",
    ERROR,
    "An address is called, and never answers",
    reason="Nothing that was sent there arrived. It is an error if nothing on the bus answers, or if a part "
    "that was named or recognised can have the address; a warning if another supported chip can. That takes "
    "three calls or more, and address scans do not count. If no chip is recognised, a single "
    "call to an address that one can have is a warning.",
    source="LTC3209, Acknowledge; IS31FL3733, I2C Interface",
    cause="No supply, other ADDR straps, a reset pin that is held, or an address in the wrong form.",
    cure="Check the supply, the ADDR straps and the reset pins, and whether the driver takes 7 or 8 bits.",
)
F_SCL = Rule(
    "i2c.f-scl",
    ERROR,
    "The clock is too fast",
    reason="Above its top clock frequency a chip may miss bits or acknowledge late.",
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
    cause="A 50% duty cycle at 400 kHz, which leaves 1.25 us where 1.3 us is needed.",
    cure="Lengthen the low phase, or lower the clock.",
)
T_HIGH = Rule(
    "i2c.t-high",
    ERROR,
    "SCL is high too briefly",
    reason="The chip may not take the bit.",
    source=_TABLES,
    cause="Weak pull-ups, whose slow rise eats into the high phase, or a master that ignores clock "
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
    cause="Back-to-back transfers from a bit-banged or DMA driver.",
    cure="Wait the bus free time after each STOP.",
)
T_HD_STA = Rule(
    "i2c.t-hd-sta",
    ERROR,
    "SCL falls too soon after START",
    reason="The chip may miss the START, and with it the whole transfer.",
    source=_TABLES,
    cause="No delay between pulling SDA low and pulling SCL low.",
    cure="Wait after pulling SDA low for a START.",
)
T_SU_STA = Rule(
    "i2c.t-su-sta",
    ERROR,
    "A repeated START follows the clock too soon",
    reason="The chip may take the START for a data bit.",
    source=_TABLES,
    cause="The START routine assumes that SCL has long been high.",
    cure="Wait after releasing SCL before a repeated START.",
)
T_SU_STO = Rule(
    "i2c.t-su-sto",
    ERROR,
    "STOP follows the clock too soon",
    reason="The chip may miss the STOP. The LTC3209 applies its data only on a STOP.",
    source=_TABLES,
    cause="No delay between releasing SCL and releasing SDA.",
    cure="Wait after releasing SCL before a STOP.",
)
T_SU_DAT = Rule(
    "i2c.t-su-dat",
    ERROR,
    "SDA changes too close before the clock",
    reason="The chip may take the old bit, or see a START or STOP.",
    source=_TABLES,
    cause="SDA is set just before SCL is released, or rises slowly.",
    cure="Change SDA early in the low phase, or use stronger pull-ups.",
)
GLITCH = Rule(
    "i2c.glitch",
    WARNING,
    "A spike on SCL or SDA",
    reason="Input filters drop pulses of 50 ns or less. So does ledlint, also where a pulse may be that "
    "short within one sample and is far shorter than the bus's own phases. One on SDA while SCL is low is no "
    "finding.",
    source="LTC3209, Electrical Characteristics (Spike Suppression Time); the I2C-bus specification",
    cause="Crosstalk, ringing, a slow edge at the analyzer's threshold, or a long ground lead.",
    cure="Look at the line with an oscilloscope, and shorten the probe's ground lead.",
)
SPIKE = Rule(
    "i2c.spike",
    ERROR,
    "A spike that is too wide for the input filter",
    reason="A chip takes it for a clock, a START or a STOP. It is a lone pulse of under 600 ns, at most a "
    "third of the bus's own phases. Between transfers it is a warning.",
    source="LTC3209, Electrical Characteristics (Spike Suppression Time); the I2C-bus specification",
    cause="Crosstalk from the LED lines or a switching supply, or ringing on a long bus.",
    cure="Keep the bus away from switched lines, use stronger pull-ups, or add series resistors.",
)
EARLY_DATA = Rule(
    "i2c.early-data",
    WARNING,
    "SDA changes just before SCL falls",
    reason="Within the glitch width, ledlint reads it as data. A chip whose threshold is lower than the "
    "analyzer's may see a START or STOP.",
    source="The I2C-bus specification (data hold time)",
    cause="No hold time in the master, with an SCL that falls more slowly than SDA; or skew between probes.",
    cure="Give the master some SDA hold time, or make SCL fall faster.",
)
PARTIAL_BYTE = Rule(
    "i2c.partial-byte",
    WARNING,
    "START or STOP inside a byte",
    reason="Every byte is eight bits and an acknowledge. The unfinished one is lost.",
    source="LTC3209, Byte Format; IS31FL3733, I2C Interface",
    cause="A master that was reset or timed out, noise on SDA, or clocks lost to a low sample rate.",
    cure="Change SDA only while SCL is low, and finish each byte.",
)
FAST_BUS_CLEAR = Rule(
    "i2c.fast-bus-clear",
    WARNING,
    "The bus is cleared with clocks that are too fast",
    reason="Clocks without a START free a device that holds SDA low, but only if the device can follow them.",
    source="The I2C-bus specification (bus clear); the chips' timing tables",
    cause="A recovery routine that toggles SCL as a GPIO pin, with no delay or on a faster processor.",
    cure="Wait 5 us after each edge of SCL in the recovery routine.",
)
STUCK_LOW = Rule(
    "i2c.stuck-low",
    WARNING,
    "The bus hangs",
    reason="Both lines must be high when the bus is idle. One low for 100 ms or more is a hung bus, and so "
    "are both if that began inside a transfer.",
    source="LTC3209, I2C Interface; IS31FL3733, I2C Interface",
    cause="A device left in the middle of a read, a master that hung, or a missing pull-up.",
    cure="Give the driver a time-out, and check the pull-ups.",
)
POWER_LOSS = Rule(
    "capture.power-loss",
    NOTE,
    "Both I2C lines are low for 100 ms or more, outside a transfer",
    reason="The pull-ups have lost their supply, and so may the chips. Their state is unknown after it.",
    source=OWN,
    cause="A power cycle, a sleep mode, or a capture that begins before power-up.",
    cure="Set the chips up again after it.",
)

RULES = rules_in(globals())
