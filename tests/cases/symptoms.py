"""The rules on legal traffic that leaves LEDs dark."""

from cases.table import case, sc644
from family import Frames, Sonix, Tall, Wide
from synth import MS, Matrix

# For each chip: the page of its last PWM values, their first register, and their number.
LAST_PWM = {
    Matrix: (1, 0x00, 192),
    Frames: (0, 0x24, 144),
    Sonix: (1, 0x00, 192),
    Wide: (1, 0x00, 171),
    Tall: (0, 0x01, 198),
}


def send_frames(wave, frames, missing=0):
    page, first, count = LAST_PWM[type(wave)]
    for frame in range(frames):
        wave.page(page)
        wave.send(first, *[frame + 1] * (count - missing))


def _cases_of(kind):
    @case(f"{kind.chip}.not-set-up", "warning")
    def _(bad):
        wave = kind()
        wave.power_up()
        send_frames(wave, 1)
        wave.address += 3
        if not bad:
            wave.power_up()
        send_frames(wave, 1)
        return wave

    @case(f"{kind.chip}.short-frame", "warning")
    def _(bad):
        wave = kind()
        wave.power_up()
        send_frames(wave, 3, missing=bad)
        return wave


def _scaling_case_of(kind):
    @case(f"{kind.chip}.no-scaling", "warning")
    def _(bad):
        wave = kind()
        wave.scaling_pages = [(page, count - bad) for page, count in kind.scaling_pages]
        wave.power_up()
        send_frames(wave, 1)
        return wave


for _kind in LAST_PWM:
    _cases_of(_kind)
_scaling_case_of(Wide)
_scaling_case_of(Tall)


@case("snled27351.unwritten-pwm", "note")
def _(bad):
    wave = Sonix()
    for page, values in ((1, [0] * (192 - bad)), (0, [0xFF] * 24)):
        wave.page(page)
        wave.send(0x00, *values)
    wave.page(3)
    for write in ((0x13, 0xAA), (0x16, 0xC0), (0x00, 0x01)):
        wave.send(*write)
    return wave


@case("sc644.not-enabled", "note")
def _(bad):
    wave = sc644((0x01, 0x10), (0x05, 0x01) if bad else (0x00, 0x3F))
    wave.wait(200 * MS)
    return wave
