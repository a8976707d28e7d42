"""For each rule, a capture that trips it and its nearest legal neighbour.

A case is a function of one flag, `bad`. The numbers in it are typed from the datasheets.
"""

from dataclasses import replace
from typing import NamedTuple

from synth import FAST, MHZ, MS, SECOND, STANDARD, US, I2c, I2cTiming, Matrix, SemPulse

LTC = 0x1B
CASES = {}


class Case(NamedTuple):
    build: object
    severity: str
    rate: object  # a number, or a function of `bad`
    options: object  # a dict, or a function of `bad`

    def of(self, bad):
        wave = self.build(bad)
        wave.wait(12 * MS if "SPIF" in wave.first else 100 * US)
        return wave, *(each(bad) if callable(each) else each for each in (self.rate, self.options))


def case(rule, severity, rate=12 * MHZ, options=None):
    def register(build):
        CASES[rule] = Case(build, severity, rate, options or {})
        return build

    return register


def ltc(*data, timing=FAST, **pins):
    wave = I2c(timing, **pins)
    wave.write(LTC, *(data or (0x40, 0, 0)))
    return wave


def matrix(page=3, **how):
    wave = Matrix()
    wave.power_up(**how)
    wave.page(page)
    return wave


def sc644(*writes, **timing):
    wave = SemPulse(**timing)
    for register, value in writes:
        wave.write(register, value)
    return wave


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


def _timing_case(rule, **limits):
    """At 100 MHz, 30 ns short of the LTC3209's limit, against right on it."""

    def build(bad):
        roomy = I2cTiming(low=2000, high=2000, su_dat=1000)
        wave = ltc(timing=replace(roomy, **{name: value - 30 * bad for name, value in limits.items()}))
        wave.write(LTC, 0x41, 0, 0, stop=False)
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


@case("i2c.glitch", "warning", rate=100 * MHZ)
def _(bad):
    wave = ltc()
    wave.set("SCL", 0, 50 if bad else 60)
    wave.set("SCL", 1)
    return wave


@case("i2c.partial-byte", "warning")
def _(bad):
    wave = ltc()
    wave.write(0x20, 0x01, stop=False)
    wave.bits(*[1] * bad)
    wave.stop()
    return wave


@case("i2c.stuck-low", "warning")
def _(bad):
    wave = ltc()
    wave.set("SCL", 0, (101 if bad else 99) * MS)
    return wave


@case("sempulse.t-su", "error")
def _(bad):
    wave = sc644()
    wave.shut_down()
    wave.wake(999 * US if bad else 1 * MS)
    wave.write(5, 3)
    return wave


case("sempulse.t-hi", "error")(lambda bad: sc644((5, 3), high=(251 if bad else 250) * US))
case("sempulse.t-lo", "error", rate=50 * MHZ)(lambda bad: sc644((5, 3), low=700 if bad else 750))
case("sempulse.t-holda", "error")(lambda bad: sc644((5, 3), hold=(5001 if bad else 5000) * US))
case("sempulse.address-overflow", "error", options={"chip": "sempulse"})(lambda bad: sc644((31 + bad, 3)))
case("sempulse.data-overflow", "error")(lambda bad: sc644((0, 63 + bad)))


@case("sempulse.t-holdd", "warning")
def _(bad):
    wave = sc644()
    wave.pulses(6, wave.hold)
    wave.pulses(4, (240 if bad else 500) * US)
    wave.shut_down()
    return wave


case("sc644.no-such-register", "error")(lambda bad: sc644((0x0A + bad, 1)))
case("sc644.reserved-bits", "error")(lambda bad: sc644((0x06, 7 + bad)))
case("sc644.reserved-code", "error")(lambda bad: sc644((0x01, 4 - bad)))
case("sc644.fade-in-sequence", "warning")(lambda bad: sc644((1, 0 if bad else 4), (9, 1), (0, 0x3F), (1, 10)))
case("sc644.unused-output", "error", options={"fitted": "BL1-4"})(
    lambda bad: sc644((0, 0x1F if bad else 0x0F))
)


@case("sc644.write-during-fade", "error", rate=4 * MHZ)
def _(bad):
    """Ten steps of 8 ms."""
    wave = sc644((1, 4), (9, 7), (0, 0x3F), (1, 14))
    wave.wait((70 if bad else 79) * MS)
    wave.write(1, 20)
    return wave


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


def _then(rule, severity, step, page=3, options=None, **power_up):
    @case(rule, severity, options=options)
    def _(bad):
        wave = matrix(page, **power_up)
        step(wave, bad)
        return wave


def _select(wave, unlock):
    if unlock:
        wave.send(0xFE, 0xC5)
    wave.send(0xFD, 1)
    return wave


_then("is31fl3733.locked-write", "error", lambda wave, bad: _select(wave, not bad))
case("is31fl3733.unlock-not-seen", "warning")(lambda bad: _select(Matrix(), not bad))
_then("is31fl3733.bad-key", "warning", lambda wave, bad: wave.send(0xFE, 0xC4 if bad else 0x00))
_then("is31fl3733.reserved-page", "error", lambda wave, bad: wave.page(3 + bad))
_then("is31fl3733.no-such-register", "error", lambda wave, bad: wave.send(0xBE, *[1] * (2 + bad)), page=1)
_then("is31fl3733.read-only", "error", lambda wave, bad: wave.send(0x17 + bad, 1), page=0)
_then("is31fl3733.write-only", "warning", lambda wave, bad: wave.fetch(0x11 - bad, 0))
_then("is31fl3733.undefined-read", "note", lambda wave, bad: wave.fetch(0xF1 + bad, 0))
_then("is31fl3733.reserved-bits", "warning", lambda wave, bad: wave.send(0x00, 3 + bad), page=2)
_then("is31fl3733.reserved-code", "error", lambda wave, bad: wave.send(0x02, 8 + bad << 1))
_then("is31fl3733.nack", "error", lambda wave, bad: wave.send(0x01, 0x40, acked=3 - bad))
_then(
    "is31fl3733.left-dark",
    "warning",
    lambda wave, bad: wave.send(0x00, 0x01 - bad) or (wave.page(1), wave.send(0, 9)),
)


def _breathe(wave, *steps):
    for register, value in steps:
        wave.send(register, value)


_then(
    "is31fl3733.time-update",
    "warning",
    lambda wave, bad: _breathe(wave, *[(2, 0x22), (0, 3), (0x0E, 0)][: 3 - bad]),
)
_then(
    "is31fl3733.breath-order",
    "note",
    lambda wave, bad: _breathe(wave, (0, 3), (0x0E, 0), (2, 0x22), *[(0, 1), (0, 3)] * (not bad), (0x0E, 0)),
)


def _detect(wave, gcc=1, wait=3264 * US, again=None):
    wave.send(0x01, gcc)
    wave.send(0x00, 0x05)
    # The page select and the pointer take 330 us.
    wave.wait(wait - 300 * US)
    wave.page(0)
    wave.fetch(0x18, 0)
    if again:
        wave.fetch(again, 0)


_then("is31fl3733.osd-current", "warning", lambda wave, bad: _detect(wave, gcc=1 + bad))
_then("is31fl3733.osd-wait", "warning", lambda wave, bad: _detect(wave, wait=(3200 if bad else 3264) * US))
_then("is31fl3733.osd-stale", "warning", lambda wave, bad: _detect(wave, again=0x19 - bad))


@case("is31fl3733.sync-conflict", "warning")
def _(bad):
    wave = matrix(configuration=0x41)
    wave.address = 0x53
    wave.power_up(configuration=0x41 if bad else 0x81)
    return wave


@case("is31fl3733.bus-reset", "error")
def _(bad):
    wave = Matrix(IICRST=0)
    wave.page(1)
    wave.set("IICRST", 1, 10 * US)
    wave.set("IICRST", int(bad), 10 * US)
    wave.send(0x00, 0x00)
    return wave


_then(
    "is31fl3733.b-only",
    "note",
    lambda wave, bad: wave.send(0x00, 0x09),
    options=lambda bad: {"chip": "is31fl3733" if bad else "is31fl3733b"},
)

# These come of ledlint.toml, which the decoders do not read. Each is what the file says of one capture.
CONFIGURED = {
    "capture.expected-missing": lambda bad: (
        'expect = ["ltc3209.test-mode"]',
        ltc(1, 0, 0 if bad else 0x10),
        12 * MHZ,
    ),
    "capture.unresolved": lambda bad: ('require-resolved = ["i2c.t-low"]', ltc(), (2 if bad else 12) * MHZ),
}
