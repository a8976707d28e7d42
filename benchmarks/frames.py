"""Sends full frames to a simulated IS31FL3733 for SECONDS of a 1 MHz bus, in bursts of BURST, and checks
them.

python frames.py SECONDS BURST
"""

import random
import sys

import ledlint

ADDRESS, LEDS = 0x50, 192


def main(seconds: int, burst: int) -> bool:
    sim = ledlint.Simulator(chip="is31fl3733")
    i2c, chooser = sim.machine(freq=1_000_000), random.Random(0)

    def send(page: int, values: bytes) -> None:
        i2c.writeto_mem(ADDRESS, 0xFE, b"\xc5")
        i2c.writeto_mem(ADDRESS, 0xFD, bytes([page]))
        for first in range(0, len(values), burst):
            i2c.writeto_mem(ADDRESS, first, values[first : first + burst])

    send(0, b"\xff" * (LEDS // 8))
    send(3, b"\x01\x80")
    while sim.time_s < seconds:
        send(1, chooser.randbytes(LEDS))
    return sim.check().ok


if __name__ == "__main__":
    sys.exit(0 if main(*map(int, sys.argv[1:])) else 1)
