"""The rules of the I2C bus."""

from dataclasses import replace

from cases.table import LTC, case, ltc, matrix
from synth import FAST, MHZ, MS, I2cTiming


def _timing_case(rule, **limits):
    """At 100 MHz, 30 ns short of the LTC3209's limit, against right on it."""

    def build(bad):
        roomy = I2cTiming(low=2000, high=2000, su_dat=1000)
        wave = ltc(timing=replace(roomy, **{name: value - 30 * bad for name, value in limits.items()}))
        wave.write(LTC, stop=False)
        wave.write(LTC, 0x42, 0, 0)
        return wave

    case(rule, "error", rate=100 * MHZ)(build)


_timing_case("i2c.f-scl", low=1700, high=800)
_timing_case("i2c.t-low", low=1300)
_timing_case("i2c.t-high", high=600)
_timing_case("i2c.t-buf", buf=1300)
_timing_case("i2c.t-hd-sta", hd_sta=600)
_timing_case("i2c.t-su-sta", su_sta=600)
_timing_case("i2c.t-su-sto", su_sto=600)
_timing_case("i2c.t-su-dat", su_dat=100)


def _spiked(line, width, offset):
    """In the 20th high phase of SCL, which lasts 1100 ns, or in the low phase before it."""
    wave = ltc()
    wave.spike(line, wave.edges["SCL"][39] + offset, width)
    return wave


case("i2c.glitch", "warning", rate=100 * MHZ)(lambda bad: _spiked("SDA", 50, 500 if bad else -500))
case("i2c.spike", "error", rate=100 * MHZ)(lambda bad: _spiked("SDA", 120, 500 if bad else -500))


@case("i2c.early-data", "warning", rate=100 * MHZ)
def _(bad):
    return ltc(timing=replace(FAST, su_dat=FAST.low + 20 * bad))


@case("i2c.partial-byte", "warning")
def _(bad):
    wave = ltc()
    wave.write(0x48, 0x01, stop=False)
    wave.bits(*[1] * bad)
    wave.stop()
    return wave


@case("i2c.stuck-low", "warning")
def _(bad):
    wave = ltc()
    wave.set("SCL", 0, (101 if bad else 99) * MS)
    return wave


@case("i2c.no-answer", "error")
def _(bad):
    wave = matrix()
    for _ in range(2 + bad):
        wave.write(0x53, acked=0)
    return wave


@case("i2c.fast-bus-clear", "warning", rate=50 * MHZ)
def _(bad):
    wave = ltc()
    for _ in range(9):
        wave.set("SCL", 0, 1300 - 200 * bad)
        wave.set("SCL", 1, 1200)
    wave.wait(20_000)
    wave.write(LTC, 0x41, 0, 0)
    return wave
