"""The table of cases, and the waveforms that they start from."""

from typing import NamedTuple

from synth import FAST, MHZ, MS, US, I2c, Matrix, SemPulse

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


def decoder_for(wave, options):
    """Returns the decoder for a case's waveform, and the case's options as that decoder takes them."""
    name = "sempulse" if "SPIF" in wave.first else getattr(wave, "chip", "ltc3209")
    options = dict(options)
    if options.get("from_reset"):
        options["from_reset"] = "yes"
    if name == "is31fl3733" and "chip" in options:
        options["variant"], _, address = options.pop("chip").partition("@")
        options["address"] = address or "all"
    return name, options
