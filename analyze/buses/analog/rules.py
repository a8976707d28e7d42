"""The rules that only an analog capture can raise. The sigrok decoders see no volts."""

from ...models import rules

_TABLES = "each chip's table of I2C timing; for other devices, as a warning, the I2C-bus specification"
_INPUTS = "each chip's Electrical Characteristics; for other devices, as a warning, the I2C-bus specification"
_SPIF = "SC644, Electrical Characteristics (Input Thresholds)"
_UNDEFINED = "Between V_IL and V_IH, an input may read either level."

T_R = rules.Rule(
    "i2c.t-r",
    rules.ERROR,
    "SCL or SDA rises too slowly",
    reason="From 30% to 70% of the supply an input may read either level, and noise may make a second edge.",
    source=_TABLES,
    cause="A pull-up that is too weak for the capacitance of the bus, such as a microcontroller's own.",
    cure="Use a smaller pull-up resistor, or shorten the bus. A 1:1 probe slows it too: use a 10:1 probe.",
)
T_F = rules.Rule(
    "i2c.t-f",
    rules.ERROR,
    "SCL or SDA falls too slowly",
    reason="While SCL falls, one chip may see it low and another high, and take data for a START or STOP.",
    source=_TABLES,
    cause="A large series resistor, a filter capacitor, a level shifter, or a pin set to a weak drive.",
    cure="Make series resistors and capacitors smaller, or raise the pin's drive strength.",
)
I2C_V_IL = rules.Rule(
    "i2c.v-il",
    rules.ERROR,
    "A low on SCL or SDA stays above V_IL",
    reason=_UNDEFINED + " The master may take a weak acknowledge for none.",
    source=_INPUTS,
    cause="Pull-ups that are too strong together, a series resistor, a shifted ground, or a master that "
    "drives SDA high against the acknowledge.",
    cure="Drive the lines as open drain, and use a larger pull-up or a smaller series resistor.",
)
I2C_V_IH = rules.Rule(
    "i2c.v-ih",
    rules.ERROR,
    "A high on SCL or SDA never reaches V_IH",
    reason=_UNDEFINED,
    source=_INPUTS,
    cause="A pull-up that is too weak for the clock or goes to a lower supply, or an unpowered device that "
    "clamps the line.",
    cure="Use a smaller pull-up to the chip's own supply, or a level shifter.",
)
SPIF_V_IL = rules.Rule(
    "sempulse.v-il",
    rules.ERROR,
    "A low on SPIF stays above V_IL",
    reason=_UNDEFINED + " The chip may miss the pulse.",
    source=_SPIF,
    cause="A series resistor against a pull-up, a filter capacitor, or a shifted ground.",
    cure="Drive SPIF from a push-pull pin, with a smaller series resistor.",
)
SPIF_V_IH = rules.Rule(
    "sempulse.v-ih",
    rules.ERROR,
    "A high on SPIF never reaches V_IH",
    reason=_UNDEFINED + " The chip may miss the pulse, or shut down.",
    source=_SPIF,
    cause="A pin on too low a supply, or an open-drain pin with a weak pull-up.",
    cure="Drive SPIF from a push-pull pin on a supply of 1.8 V or more.",
)

RULES = rules.rules_in(globals())
