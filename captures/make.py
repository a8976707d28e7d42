"""Synthesize the example captures: `python captures/make.py [FOLDER]`. None is a hardware recording."""

import math
import sys
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from family import Frames, Sonix, Tall, Wide
from firmware import rainbow
from scope import Scope, save_traces
from synth import FAST, FAST_PLUS, MHZ, MS, STANDARD, US, I2c, Matrix, SemPulse, Wave

CAPTURES: dict[str, tuple[Callable[[], Wave], int]] = {}
LTC3209 = 0x1B


def capture(rate: int) -> Callable[[Callable[[], Wave]], Callable[[], Wave]]:
    def register(build: Callable[[], Wave]) -> Callable[[], Wave]:
        CAPTURES[build.__name__ + ".sr"] = build, rate
        return build

    return register


def _phone_boots() -> SemPulse:
    """Two banks, two LDOs, and the fade-in of the datasheet's Table 1, from 0.5 to 10 mA in 112 ms."""
    wave = SemPulse()
    for register, value in (
        (0x0A, 2),
        (0x05, 6),
        (0x06, 1),
        (0x02, 9),
        (0x09, 0),
        (0x01, 4),
        (0x09, 7),
        (0x00, 0x3F),
    ):
        wave.write(register, value)
    wave.write(0x01, 0x12)
    return wave


@capture(4 * MHZ)
def sc644_clean() -> Wave:
    wave = _phone_boots()
    wave.wait(200 * MS)
    wave.write(0x01, 0)
    wave.wait(180 * MS)
    wave.write(0x00, 0)
    wave.wait(15 * MS)
    wave.shut_down()
    return wave


@capture(4 * MHZ)
def sc644_split_train() -> Wave:
    """The datasheet's Timing Example 2: an interrupt splits the address of 05h <- 03h."""
    wave = SemPulse()
    wave.write(0x06, 1)
    wave.wait(12 * MS)
    wave.pulses(3, 1100 * US)
    wave.pulses(3, wave.hold)
    wave.pulses(4, 12 * MS)
    return wave


@capture(4 * MHZ)
def sc644_write_during_fade() -> Wave:
    wave = _phone_boots()
    wave.wait(40 * MS)
    wave.write(0x01, 0x1F)
    wave.wait(100 * MS)
    return wave


@capture(4 * MHZ)
def sc644_no_start_up_time() -> Wave:
    wave = SemPulse(asleep=False)
    wave.shut_down()
    wave.wake(200 * US)
    wave.write(0x01, 0x10)
    wave.write(0x00, 0x0F)
    wave.wait(12 * MS)
    return wave


@capture(12 * MHZ)
def ltc3209_clean() -> Wave:
    """The display brightens, the torch comes on, CAMHL fires a flash, and all goes dark."""
    wave = I2c(CAMHL=0)
    for level in (0x20, 0x50, 0x80, 0xB0):
        wave.write(LTC3209, level, 0x00, 0x01)
        wave.wait(15 * MS)
    wave.write(LTC3209, 0xB0, 0xA2, 0x05)
    wave.wait(30 * MS)
    wave.set("CAMHL", 1, 40 * MS)
    wave.set("CAMHL", 0, 30 * MS)
    wave.write(LTC3209, 0x00, 0x00, 0x00)
    wave.wait(5 * MS)
    return wave


def _display_on() -> I2c:
    wave = I2c()
    wave.write(LTC3209, 0x80, 0x00, 0x00)
    wave.wait(500 * US)
    return wave


@capture(12 * MHZ)
def ltc3209_read_bit() -> Wave:
    wave = _display_on()
    wave.read(LTC3209, acked=False)
    wave.wait(500 * US)
    return wave


@capture(12 * MHZ)
def ltc3209_short_write() -> Wave:
    wave = _display_on()
    wave.write(LTC3209, 0x00, 0xC0)
    wave.wait(500 * US)
    return wave


@capture(50 * MHZ)
def ltc3209_clock_low_too_short() -> Wave:
    wave = I2c(replace(FAST, low=1200, high=1500, su_dat=800))
    for level in (0x40, 0x80, 0xC0):
        wave.write(LTC3209, level, 0x00, 0x00)
        wave.wait(100 * US)
    return wave


def _ripple(frame: int) -> list[int]:
    distances = (math.hypot(dot // 16 - 5.5, dot % 16 - 7.5) for dot in range(192))
    return [
        round(255 * max(0, 1 - abs((distance - frame * 0.7 + 2) % 8.4 - 2) / 2) ** 2)
        for distance in distances
    ]


@capture(24 * MHZ)
def is31fl3733_clean() -> Wave:
    """Start-up, open/short detection, twelve frames of a ripple, and a breathing status LED."""
    wave = Matrix(FAST_PLUS, SDB=0)
    wave.set("SDB", 1, 200 * US)
    wave.power_up(gcc=0x01)
    wave.send(0x00, 0x05)
    wave.wait(4 * MS)
    wave.page(0)
    wave.fetch(0x18, *[0] * 48)
    wave.page(2)
    wave.send(0x00, 0x01)
    wave.page(3)
    wave.send(0x01, 0x80, 0x22, 0x22, 0x00, 0x00)
    wave.send(0x0F, 0x07, 0x07)
    wave.send(0x00, 0x03)
    wave.send(0x0E, 0x00)
    for frame in range(12):
        wave.page(1)
        wave.send(0x00, *_ripple(frame))
        wave.wait(14 * MS)
    return wave


@capture(24 * MHZ)
def is31fl3733_locked_write() -> Wave:
    wave = Matrix(FAST_PLUS)
    wave.power_up()
    wave.page(0)
    wave.send(0xFD, 0x01)
    wave.send(0x00, *_ripple(5))
    wave.wait(500 * US)
    return wave


@capture(24 * MHZ)
def is31fl3733_unlock_not_seen() -> Wave:
    wave = Matrix(FAST_PLUS)
    wave.send(0xFD, 0x01)
    wave.send(0x00, *_ripple(5))
    wave.wait(500 * US)
    return wave


@capture(24 * MHZ)
def is31fl3733_left_dark() -> Wave:
    wave = Matrix(FAST_PLUS)
    wave.power_up(gcc=0)
    wave.page(1)
    wave.send(0x00, *_ripple(5))
    wave.wait(500 * US)
    return wave


@capture(24 * MHZ)
def is31fl3733_detection_read_too_soon() -> Wave:
    wave = Matrix(FAST_PLUS)
    wave.power_up(gcc=0x01)
    wave.send(0x00, 0x05)
    wave.page(0)
    wave.fetch(0x18, *[0] * 24)
    wave.wait(500 * US)
    return wave


def _stripes(count: int, frame: int) -> list[int]:
    return [255 >> (dot + frame) % 9 for dot in range(count)]


@capture(12 * MHZ)
def is31fl3731_clean() -> Wave:
    """Three frames, with a blinking corner, play as an endless movie."""
    wave = Frames()
    wave.power_up()
    for page in range(3):
        wave.page(page)
        wave.send(0x00, *[0xFF] * 18, 0x01, *[0] * 17, *_stripes(144, 3 * page))
    wave.page(0x0B)
    wave.send(0x02, 0x03, 4, 0, 0x09)
    wave.send(0x00, 0x08)
    wave.wait(300 * MS)
    return wave


@capture(12 * MHZ)
def is31fl3731_random_frame() -> Wave:
    wave = Frames()
    wave.page(0x0B)
    wave.send(0x00, *[0] * 10, 0x01)
    wave.clear(0)
    wave.send(0x24, *_stripes(144, 0))
    return wave


@capture(24 * MHZ)
def is31fl3741a_clean() -> Wave:
    wave = Wide(FAST_PLUS)
    wave.fetch(0xFC, 0x60)
    wave.power_up()
    for frame in range(3):
        values = _stripes(351, frame)
        for page, part in enumerate((values[:180], values[180:])):
            wave.page(page)
            wave.send(0x00, *part)
        wave.wait(12 * MS)
    return wave


@capture(24 * MHZ)
def is31fl3741a_burst_off_the_page() -> Wave:
    wave = Wide(FAST_PLUS)
    wave.power_up()
    wave.page(0)
    wave.send(0x00, *_stripes(351, 0))
    return wave


def _frames(wave: Tall | Sonix, first: int, count: int) -> Wave:
    wave.power_up()
    wave.page(wave.pwm_page)
    for frame in range(3):
        wave.send(first, *_stripes(count, frame))
        wave.wait(12 * MS)
    return wave


@capture(24 * MHZ)
def is31fl3743a_clean() -> Wave:
    return _frames(Tall(FAST_PLUS), 0x01, 198)


@capture(24 * MHZ)
def is31fl3743a_counted_from_zero() -> Wave:
    return _frames(Tall(FAST_PLUS), 0x00, 198)


@capture(12 * MHZ)
def snled27351_clean() -> Wave:
    return _frames(Sonix(), 0x00, 192)


@capture(12 * MHZ)
def snled27351_left_dark() -> Wave:
    wave = Sonix()
    wave.power_up(gcc=0)
    wave.page(1)
    wave.send(0x00, *_stripes(192, 0))
    return wave


@capture(24 * MHZ)
def keyboard_clean() -> Wave:
    return rainbow()


def is31fl3733_weak_pull_ups(path: Path) -> None:
    """As an oscilloscope shows it. 4.7k and 150 pF rise in 600 ns, which a logic analyzer would pass."""
    wave, scope = Matrix(STANDARD, lead=20 * US), Scope(25 * MHZ, low=0.1, rise=600)
    wave.page(3)
    wave.send(0x00, 0x01, 0x80)
    save_traces(path, scope.traces(wave), scope.rate)


def make_all(folder: Path) -> None:
    is31fl3733_weak_pull_ups(folder / "is31fl3733_weak_pull_ups.sr")
    for name, (build, rate) in CAPTURES.items():
        build().save(folder / name, rate)


if __name__ == "__main__":
    make_all(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent)
