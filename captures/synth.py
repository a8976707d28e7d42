"""Synthesizing waveforms, and saving them as sigrok sessions. Times are in nanoseconds."""

from dataclasses import dataclass
from fractions import Fraction
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ledlint.readers import Edges
from ledlint.sigrok.session_file import write_session

US, MS, SECOND = 10**3, 10**6, 10**9
MHZ = 10**6


def merge(
    start: int, lines: list[tuple[int, NDArray[np.int64]]]
) -> tuple[NDArray[np.int64], NDArray[np.uint8]]:
    """Rows from each line's level and edges. The first row gives the levels at `start`."""
    samples = np.concatenate([[start], *(edges for _, edges in lines)])
    first = sum(level << bit for bit, (level, _) in enumerate(lines))
    flips = np.array([first, *(1 << bit for bit in range(len(lines)))], np.uint8)
    order = samples.argsort(kind="stable")
    samples = samples[order]
    levels = np.bitwise_xor.accumulate(flips.repeat([1, *(len(edges) for _, edges in lines)])[order])
    settled = np.append(samples[1:] != samples[:-1], True)
    return samples[settled], levels[settled]


class Wave:
    """Named lines, and a clock that `set` moves on."""

    def __init__(self, **levels: int) -> None:
        self.first = dict(levels)
        self.levels = dict(levels)
        self.edges: dict[str, list[int]] = {name: [] for name in levels}
        self.now = 0

    def set(self, name: str, level: int, then: float = 0) -> None:
        if level != self.levels[name]:
            self.levels[name] = level
            self.edges[name].append(self.now)
        self.wait(then)

    def wait(self, time: float) -> None:
        self.now += round(time)

    def spike(self, name: str, start: int, width: int) -> None:
        """Inverts a stretch of what has been drawn."""
        self.edges[name] = sorted({*self.edges[name]} ^ {start, start + width})

    def sampled(self, rate: int, phase: Fraction = Fraction(0)) -> tuple[list[NDArray[np.int64]], int]:
        """For each line, the first sample after each edge; and the length. `phase` delays the waveform."""
        scale, offset = rate * phase.denominator, phase.numerator * SECOND
        unit = SECOND * phase.denominator
        edges = [[-(-(time * scale + offset) // unit) for time in times] for times in self.edges.values()]
        length = max([-(-self.now * rate // SECOND), *(times[-1] + 1 for times in edges if times)])
        return [np.array(times, np.int64) for times in edges], length

    def rows(self, rate: int, phase: Fraction = Fraction(0)) -> Edges:
        """With line i in bit i."""
        edges, length = self.sampled(rate, phase)
        samples, levels = merge(0, list(zip(self.first.values(), edges, strict=True)))
        # A pulse that falls between two samples leaves a row that changes nothing.
        changes = np.append(True, levels[1:] != levels[:-1])
        return Edges(samples[changes], levels[changes], length)

    def save(self, path: Path, rate: int) -> Path:
        write_session(path, list(self.first), rate, [self.rows(rate)])
        return path


@dataclass(frozen=True)
class I2cTiming:
    """The defaults are a little under 400 kHz, and meet every Fast-mode table with room to spare."""

    low: int = 1700
    high: int = 1100
    su_dat: int = 1200
    hd_sta: int = 1100
    su_sta: int = 1100
    su_sto: int = 1100
    buf: int = 20 * US


FAST = I2cTiming()
FAST_PLUS = I2cTiming(low=650, high=450, su_dat=400, hd_sta=450, su_sta=450, su_sto=450, buf=5 * US)
STANDARD = I2cTiming(low=5500, high=5500, su_dat=4000, hd_sta=5500, su_sta=5500, su_sto=5500, buf=30 * US)


class I2c(Wave):
    def __init__(self, timing: I2cTiming = FAST, lead: int = 100 * US, **pins: int) -> None:
        super().__init__(SCL=1, SDA=1, **pins)
        self.timing = timing
        self.wait(lead)

    def start(self) -> None:
        if not self.levels["SCL"]:
            self._rise(1, self.timing.su_sta)
        self.set("SDA", 0, self.timing.hd_sta)
        self.set("SCL", 0)

    def stop(self) -> None:
        self._rise(0, self.timing.su_sto)
        self.set("SDA", 1, self.timing.buf)

    def bits(self, *bits: int) -> None:
        for bit in bits:
            self._rise(bit, self.timing.high)
            self.set("SCL", 0)

    def byte(self, value: int, ack: bool = True) -> None:
        self.bits(*(value >> shift & 1 for shift in range(7, -1, -1)), int(not ack))

    def write(self, address: int, *data: int, stop: bool = True, acked: int | None = None) -> None:
        """`acked` is how many bytes are acknowledged, counting the address."""
        self.start()
        for index, value in enumerate((address << 1, *data)):
            self.byte(value, acked is None or index < acked)
        if stop:
            self.stop()

    def read(self, address: int, *data: int, acked: bool = True) -> None:
        self.start()
        self.byte(address << 1 | 1, acked)
        for index, value in enumerate(data, 1):
            self.byte(value, index < len(data))
        self.stop()

    def _rise(self, data: int, then: int) -> None:
        # With a set-up time longer than the low phase, SDA changes before SCL has fallen.
        self.wait(self.timing.low - self.timing.su_dat)
        self.set("SDA", data, self.timing.su_dat)
        self.set("SCL", 1, then)


class Matrix(I2c):
    """The steps of an IS31FL3733 driver."""

    chip, address = "is31fl3733", 0x50

    def send(self, *data: int, **how: Any) -> None:
        self.write(self.address, *data, **how)

    def fetch(self, register: int, *data: int) -> None:
        self.send(register, stop=False)
        self.read(self.address, *data)

    def page(self, page: int) -> None:
        self.send(0xFE, 0xC5)
        self.send(0xFD, page)

    def reset(self) -> None:
        self.page(3)
        self.fetch(0x11, 0)

    def power_up(self, gcc: int = 0x80, configuration: int = 0x01) -> None:
        """Leaves page 3 selected."""
        self.reset()
        self.page(0)
        self.send(0x00, *[0xFF] * 24)
        self.page(3)
        self.send(0x00, configuration, gcc)


class SemPulse(Wave):
    """With `asleep`, it begins in shutdown and wakes; otherwise it begins with 6 ms of idle."""

    def __init__(
        self, low: int = 2 * US, high: int = 2 * US, hold: int = 700 * US, asleep: bool = True
    ) -> None:
        super().__init__(SPIF=int(not asleep))
        self.low, self.high, self.hold = low, high, hold
        if asleep:
            self.shut_down()
            self.wake()
        else:
            self.wait(6 * MS)

    def shut_down(self, time: int = 12 * MS) -> None:
        self.set("SPIF", 0, time)

    def wake(self, time: int = 1500 * US) -> None:
        self.set("SPIF", 1, time)

    def pulses(self, count: int, then: float) -> None:
        for index in range(count):
            self.set("SPIF", 0, self.low)
            self.set("SPIF", 1, self.high if index < count - 1 else then)

    def write(self, register: int, value: int) -> None:
        self.pulses(register + 1, self.hold)
        self.pulses(value + 1, self.hold)
