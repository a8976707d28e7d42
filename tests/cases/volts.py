"""The rules that need volts. A case gives the traces of an oscilloscope. Limits are from the datasheets."""

from fractions import Fraction

from cases.table import ltc, sc644
from ledlint.readers.analog.capture import AnalogCapture
from ledlint.readers.analog.trace import AnalogTrace
from scope import Scope
from synth import MHZ, STANDARD, US


def in_memory(traces, rate, vdd=None, logic=None):
    found = [
        AnalogTrace(name, Fraction(rate), 0.0, len(volts), lambda volts=volts: [volts.tobytes()])
        for name, volts in traces.items()
    ]
    return AnalogCapture("memory", found, vdd, logic)


def scoped(wave, rate, vdd=None, **how):
    return in_memory(Scope(rate, **how).traces(wave), rate, vdd)


def slow_ltc():
    return ltc(timing=STANDARD)


def spif():
    return sc644((1, 5), (0, 7), low=10 * US, high=10 * US)


IN_VOLTS = {
    "i2c.t-r": lambda bad: scoped(slow_ltc(), 250 * MHZ, rise=350 if bad else 300),
    "i2c.t-f": lambda bad: scoped(slow_ltc(), 250 * MHZ, fall=350 if bad else 300),
    "i2c.v-il": lambda bad: scoped(slow_ltc(), 50 * MHZ, low=1.15 if bad else 0.9),
    "i2c.v-ih": lambda bad: scoped(slow_ltc(), 50 * MHZ, vdd=4.5, high=2.95 if bad else 3.3, rise=30),
    "sempulse.v-il": lambda bad: scoped(spif(), 4 * MHZ, low=0.55 if bad else 0.4),
    "sempulse.v-ih": lambda bad: scoped(spif(), 4 * MHZ, high=1.5 if bad else 1.6),
}
