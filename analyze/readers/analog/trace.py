"""One analog channel, as a stream of volts."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

Volts = NDArray[np.float32]

# A block of this size stays in the processor's cache through every step.
BLOCK_SAMPLES = 2**16
# No probe gives more. Instruments write far larger numbers for a sample that is off their screen.
_MAX_VOLTS = 1e6
# Some instruments work out their times as 32-bit floats, which leaves this relative error.
FLOAT_ROUNDING = 2.4e-7


@dataclass(frozen=True)
class AnalogTrace:
    """The samples of one analog channel, which can be read any number of times."""

    name: str
    samplerate: Fraction | None
    origin_s: float
    length: int
    # Each call yields all samples as little-endian 32-bit floats, in pieces of any size.
    read: Callable[[], Iterable[bytes]]
    title: str = ""  # what the file calls it, if `name` is only a part of that

    def blocks(self) -> Iterator[Volts]:
        """Yield blocks of `BLOCK_SAMPLES` voltages, and the rest. A missing value repeats the one before."""
        last = None
        for data in _of_size(self.read(), 4 * BLOCK_SAMPLES):
            volts = np.frombuffer(data, "<f4", len(data) // 4)
            if len(volts):
                volts = _filled(volts, last)
                last = float(volts[-1])
                yield volts


def roundest(rate: float, tolerance: float) -> Fraction:
    """Return the rate with the fewest digits that is within the relative `tolerance` of `rate`."""
    rounded = (Fraction(f"{rate:.{digits}e}") for digits in range(12))
    return next((each for each in rounded if abs(each - rate) <= tolerance * rate), Fraction(rate))


def _of_size(pieces: Iterable[bytes], size: int) -> Iterator[bytes]:
    """Cut and join the pieces, copying each byte only once."""
    held: list[memoryview] = []
    room = size
    for data in pieces:
        piece = memoryview(data)
        while len(piece) >= room:
            yield b"".join([*held, piece[:room]])
            piece, held, room = piece[room:], [], size
        held.append(piece)
        room -= len(piece)
    yield b"".join(held)


def _filled(volts: Volts, before: float | None) -> Volts:
    if volts.min() > -_MAX_VOLTS and volts.max() < _MAX_VOLTS:
        return volts
    with np.errstate(invalid="ignore"):
        known = np.abs(volts) < _MAX_VOLTS
    if before is None:
        before = float(volts[known.argmax()]) if known.any() else 0.0
    source = np.maximum.accumulate(np.where(known, np.arange(1, len(volts) + 1), 0))
    filled: Volts = np.append(np.float32(before), volts)[source]
    return filled
