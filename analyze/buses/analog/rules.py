"""The rules that only an analog capture can raise. The sigrok decoders see no volts."""

from ...models import rules

_TABLES = (
    "each chip's table of I2C timing; the I2C-bus specification for other devices, where a breach is a "
    "warning"
)
_INPUTS = (
    "each chip's Electrical Characteristics; the I2C-bus specification for other devices, where a breach is "
    "a warning"
)
_SPIF = "SC644, Electrical Characteristics (Input Thresholds)"
_UNDEFINED = "Between V_IL and V_IH, an input may read either level."

T_R = rules.Rule(
    "i2c.t-r",
    rules.ERROR,
    "SCL or SDA rises too slowly",
    reason="While the line is between 30% and 70% of the supply, an input may read either level, and noise "
    "may add a second edge.",
    source=_TABLES,
    cause="The pull-up is too weak for the capacitance of the bus, as a microcontroller's internal pull-up "
    "often is.",
    cure="Use a smaller pull-up resistor, or shorten the bus. A 1:1 probe slows the edge too: use a 10:1 "
    "probe.",
)
T_F = rules.Rule(
    "i2c.t-f",
    rules.ERROR,
    "SCL or SDA falls too slowly",
    reason="While SCL falls, one chip may see it low and another high, and take data for a START or STOP.",
    source=_TABLES,
    cause="The line has a large series resistor, a filter capacitor or a level shifter, or the pin's drive "
    "strength is low.",
    cure="Make series resistors and capacitors smaller, or raise the pin's drive strength.",
)
I2C_V_IL = rules.Rule(
    "i2c.v-il",
    rules.ERROR,
    "A low level on SCL or SDA stays above V_IL",
    reason=_UNDEFINED + " The master may read a weak acknowledge as a NACK.",
    source=_INPUTS,
    cause="The pull-ups in parallel are too strong, the line has a series resistor, the grounds differ, or "
    "the master drives SDA high against the acknowledge.",
    cure="Drive the lines as open drain, and use a larger pull-up or a smaller series resistor.",
)
I2C_V_IH = rules.Rule(
    "i2c.v-ih",
    rules.ERROR,
    "A high level on SCL or SDA never reaches V_IH",
    reason=_UNDEFINED,
    source=_INPUTS,
    cause="The pull-up is too weak for the clock rate or goes to a lower supply, or an unpowered device "
    "clamps the line.",
    cure="Use a smaller pull-up to the chip's own supply, or a level shifter.",
)
SPIF_V_IL = rules.Rule(
    "sempulse.v-il",
    rules.ERROR,
    "A low level on SPIF stays above V_IL",
    reason=_UNDEFINED + " The chip may miss the pulse.",
    source=_SPIF,
    cause="A series resistor forms a divider with a pull-up, the line has a filter capacitor, or the "
    "grounds differ.",
    cure="Drive SPIF from a push-pull pin, with a smaller series resistor.",
)
SPIF_V_IH = rules.Rule(
    "sempulse.v-ih",
    rules.ERROR,
    "A high level on SPIF never reaches V_IH",
    reason=_UNDEFINED + " The chip may miss the pulse, or shut down.",
    source=_SPIF,
    cause="The driving pin's supply is too low, or the pin is open drain with a weak pull-up.",
    cure="Drive SPIF from a push-pull pin on a supply of 1.8 V or more.",
)

RULES = rules.rules_in(globals())
