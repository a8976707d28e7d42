"""The rules of the capture as a whole."""

from cases.table import LTC, case, ltc, matrix
from synth import MHZ, MS, US, I2c, Matrix


@case("capture.no-chip", "warning", options={"address": "auto"})
def _(bad):
    wave = I2c()
    wave.write(0x1A if bad else LTC, 0x40, 0, 0)
    return wave


@case("capture.chip-missing", "error", options={"chip": "is31fl3733@53"})
def _(bad):
    wave = Matrix()
    wave.address = 0x50 if bad else 0x53
    wave.page(1)
    return wave


case("capture.no-samplerate", "warning", rate=lambda bad: None if bad else 12 * MHZ)(lambda bad: ltc())
case("capture.undersampled", "note", rate=lambda bad: (2 if bad else 12) * MHZ)(lambda bad: ltc())


@case("capture.truncated", "note")
def _(bad):
    wave = ltc()
    wave.write(LTC, 0x80, 0, 0, stop=not bad)
    return wave


@case("capture.unrecognised", "note")
def _(bad):
    wave = matrix()
    wave.write(0x53 if bad else 0x48, 0x10, 0x10)
    return wave


@case("capture.multiplexer", "note", options=lambda bad: {} if bad else {"mux": "70"})
def _(bad):
    wave = Matrix()
    for port in (0, 1):
        wave.write(0x70, 1 << port)
        wave.power_up()
    return wave


@case("capture.power-loss", "note")
def _(bad):
    wave = ltc()
    wave.set("SDA", 0, 5 * US)
    wave.set("SCL", 0, (101 if bad else 99) * MS)
    wave.set("SCL", 1, 5 * US)
    wave.set("SDA", 1)
    return wave
