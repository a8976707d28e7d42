"""The firmware of the made-up keyboard in keyboard.toml."""

import colorsys
from pathlib import Path

from ledlint.boards import Led, load_board
from synth import FAST_PLUS, MS, Matrix

FRAMES = 12
_FRAME_TIME = 20 * MS
_KEYS_ACROSS = 15
# The keys use SW1 to SW6 of each chip.
_CHANNELS_USED = 6 * 16


def _colour(led: Led, frame: int) -> list[int]:
    """Esc stays red, while bands of green, blue and violet roll over the other keys."""
    if led.name == "Esc":
        return [255, 0, 0]
    phase = (((led.x or 0) + (led.y or 0) / 2) / _KEYS_ACROSS - frame / FRAMES) % 1
    hue = 0.3 + 0.5 * abs(2 * phase - 1)
    return [round(255 * share**2) for share in colorsys.hsv_to_rgb(hue, 1, 0.9)]


def _pwm_register(output: str) -> int:
    row, column = (int(line[2:]) - 1 for line in output.split("/"))
    return 16 * row + column


def rainbow() -> Matrix:
    board, wave = load_board(Path(__file__).with_name("keyboard.toml")), Matrix(FAST_PLUS)
    addresses = [chip.address or 0 for chip in board.chips]
    for address in addresses:
        wave.address = address
        wave.power_up(gcc=0x80)
    for frame in range(FRAMES):
        values, start = [[0] * _CHANNELS_USED for _ in addresses], wave.now
        for led in board.leds:
            for channel, value in zip(led.channels, _colour(led, frame), strict=True):
                values[channel.chip or 0][_pwm_register(channel.output)] = value
        for address, burst in zip(addresses, values, strict=True):
            wave.address = address
            wave.page(1)
            wave.send(0x00, *burst)
        wave.wait(start + _FRAME_TIME - wave.now)
    return wave
