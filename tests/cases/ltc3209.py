"""The rules of the LTC3209."""

from cases.table import LTC, case, ltc
from synth import MHZ, SECOND, STANDARD, I2c


@case("ltc3209.read-bit", "error")
def _(bad):
    wave = ltc()
    wave.read(LTC if bad else LTC + 1, acked=False)
    return wave


def _after_a_good_write(rule, severity, write):
    @case(rule, severity)
    def _(bad):
        wave = ltc()
        write(wave, bad)
        return wave


_after_a_good_write("ltc3209.nack", "error", lambda wave, bad: wave.write(LTC, 1, 0, 0, acked=4 - bad))
_after_a_good_write("ltc3209.short-write", "error", lambda wave, bad: wave.write(LTC, *[0] * (3 - bad)))
_after_a_good_write("ltc3209.extra-byte", "warning", lambda wave, bad: wave.write(LTC, *[0] * (3 + bad)))
case("ltc3209.test-mode", "error")(lambda bad: ltc(1, 0, 0x10 if bad else 0x08))
case("ltc3209.force-conflict", "note")(lambda bad: ltc(1, 0, 0xC0 if bad else 0x80))
# With 20k a MAIN step is 0.1326 mA and CAM's full scale 485.9 mA.
case("ltc3209.overload", "warning", options={"r_ref": "20k"})(lambda bad: ltc(143 + bad, 0xF0, 0x08))
case("ltc3209.pin-current", "warning", options={"r_ref": "20k"})(lambda bad: ltc(233 + bad, 0, 0))
case("ltc3209.r-ref", "warning", options=lambda bad: {"r_ref": "30.1k" if bad else "30k"})(lambda bad: ltc())


@case("ltc3209.duty-cycle", "note", rate=2 * MHZ)
def _(bad):
    wave = I2c(STANDARD)
    for seconds in (6, 4.1 if bad else 3.9):
        wave.write(LTC, 0, 0xF0, 0x08)
        wave.wait(seconds * SECOND)
        wave.write(LTC, 0, 0, 0)
    return wave


@case("ltc3209.lost-set", "warning")
def _(bad):
    wave = ltc()
    wave.write(LTC, 1, 0, 0, stop=not bad)
    wave.write(LTC, 2, 0, 0)
    return wave
