"""The rules for data that does not end up where it was meant to, and for wrong answers."""

from cases.table import case
from family import Frames, Sonix, Tall, Wide
from synth import Matrix

# For each chip: its first PWM page and register, and a function register that takes any value.
CHIPS = {
    Matrix: (1, 0x00, 0x01),
    Frames: (0, 0x24, 0x0C),
    Sonix: (1, 0x00, 0x13),
    Wide: (0, 0x00, 0x01),
    Tall: (0, 0x01, 0x01),
}


def started(kind, page=None):
    wave = kind()
    wave.power_up()
    if page is not None:
        wave.page(page)
    return wave


def _cases(kind, page, first, setting):
    @case(f"{kind.chip}.data-to-fdh", "warning" if kind is Sonix else "error")
    def _(bad):
        wave = started(kind, page)
        wave.send(0xFD if bad else first, *[0x40] * 16)
        return wave

    @case(f"{kind.chip}.stray-byte", "warning")
    def _(bad):
        wave = kind()
        send = wave.send
        wave.send = lambda *data: send(*[0] * bad, *data)
        wave.page(kind.function_page if kind is not Matrix else 3)
        for value in (0xAA, 0xAA, 0xAA):
            wave.send(setting, value)
        return wave

    @case(f"{kind.chip}.count-byte", "warning")
    def _(bad):
        wave = started(kind, page)
        for register in (first, first + 16):
            wave.send(register, 16, *[0x40] * (15 + bad))
        return wave

    @case(f"{kind.chip}.read-back", "warning")
    def _(bad):
        wave = started(kind)
        if kind is Matrix:
            wave.send(0xFE, 0xC5)
            wave.fetch(0xFE, 0x00 if bad else 0xC5)
        else:
            wave.send(setting, 0x80)
            wave.fetch(setting, 0x00 if bad else 0x80)
        return wave

    @case(f"{kind.chip}.address-clash", "warning")
    def _(bad):
        wave = started(kind, page)
        wave.send(first, 9, 9, 9)
        address = kind.address if bad else 0x68
        wave.write(address, first, 0x10, stop=False)
        wave.read(address, 0x12, 0x34)
        return wave


for _kind, _facts in CHIPS.items():
    _cases(_kind, *_facts)


@case("is31fl3733.data-in-gaps", "warning", options={"chip": "is31fl3737"})
def _(bad):
    wave = started(Matrix, 1)
    for row in (0x00, 0x10):
        wave.send(row, *([9] * 12 if bad else [9] * 6 + [0, 0] + [9] * 6))
    return wave


@case("is31fl3731.pwm-offset", "warning")
def _(bad):
    wave = started(Frames, 0)
    wave.send(0x00 if bad else 0x24, *[0x40] * 144)
    return wave


@case("is31fl3731.r-ext", "warning", options=lambda bad: {"r_ext": "17.9k" if bad else "18k"})
def _(bad):
    return started(Frames)
