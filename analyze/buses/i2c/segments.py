"""I2C framing with numpy, and no state: the twin of the decoders' edge-by-edge framer."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...models import i2c_message
from ...readers.edges.capture import Samples

SCL, SDA = i2c_message.SCL, i2c_message.SDA
BYTE = i2c_message.CLOCKS_PER_BYTE

Lines = NDArray[Any]  # of uint8: bit 0 is SCL and bit 1 is SDA
Indexes = NDArray[np.signedinteger[Any]]


def where(flags: Lines) -> Indexes:
    """The rows that hold a 1, of rows that hold 0 or 1."""
    return flags.view(np.bool_).nonzero()[0]


def before(levels: Lines, first: int) -> Lines:
    shifted = np.empty_like(levels)
    shifted[:1], shifted[1:] = first, levels[:-1]
    return shifted


def conditions(levels: Lines, previous: Lines) -> Indexes:
    """The rows that are a START or STOP. Every row changes something, so it is enough that SCL stays high."""
    return where(levels & previous & SCL)


def count_rises(levels: Lines, previous: Lines) -> int:
    return int(np.count_nonzero(levels & ~previous & SCL))


class Segments:
    """The stretches between conditions. One that begins with a START is a message.

    `marks` are the rows of the conditions, from row 0. The last mark only ends a stretch, and is the number
    of rows if that stretch is still open.
    """

    def __init__(self, samples: Samples, levels: Lines, marks: Indexes) -> None:
        self.samples = samples
        self.levels = levels
        self.marks = marks
        self.changed = levels ^ before(levels, int(levels[0]) ^ SDA)
        # SCL is high at a condition, so its edges come as fall, rise, fall and so on.
        clock_rows = where(self.changed & SCL)
        rise_rows = clock_rows[1::2]
        self.falls = samples.take(clock_rows[::2])
        self.rises = samples.take(rise_rows)
        clock_edges = clock_rows.searchsorted(marks)
        self.first_rise = clock_edges >> 1
        self.first_fall = (clock_edges + 1) >> 1
        self.clocks = self.first_rise[1:] - self.first_rise[:-1]
        self.is_message = levels.take(marks[:-1]) & SDA == 0
        self.lengths = self.clocks // BYTE * self.is_message
        self.first_byte = np.concatenate(([0], self.lengths.cumsum()))
        self.octets, self.nacks = self._bytes(levels.take(rise_rows) & SDA)

    def _bytes(self, bits: Lines) -> tuple[Lines, Lines]:
        first_bits = np.repeat(self.first_rise[:-1] - BYTE * self.first_byte[:-1], self.lengths)
        first_bits += np.arange(0, BYTE * len(first_bits), BYTE)
        packed = np.packbits(bits).astype(np.uint16)
        pairs = packed[:-1] << 8 | packed[1:]
        words = pairs.take(first_bits >> 3) >> (7 - (first_bits & 7)).astype(np.uint16)
        return (words >> 1).astype(np.uint8), (words & 1).astype(np.uint8)
