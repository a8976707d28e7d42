"""Splitting rows of SCL and SDA levels at each START and STOP, and reading the bytes between them.

A row is a sample at which a line changes. A condition is a START or a STOP. Nothing here keeps any state.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...models import i2c_message
from ...readers.edges.capture import Samples

SCL, SDA = i2c_message.SCL, i2c_message.SDA
BYTE = i2c_message.CLOCKS_PER_BYTE

LineBits = NDArray[Any]  # a uint8 for each row: bit 0 is SCL and bit 1 is SDA
Indexes = NDArray[np.signedinteger[Any]]


def set_rows(flags: LineBits) -> Indexes:
    """The numbers of the rows whose flag is 1. Every flag must be 0 or 1."""
    return flags.view(np.bool_).nonzero()[0]


def previous_levels(levels: LineBits, first: int) -> LineBits:
    """For each row, the levels of the row before it. `first` stands before row 0."""
    shifted = np.empty_like(levels)
    shifted[:1], shifted[1:] = first, levels[:-1]
    return shifted


def find_conditions(levels: LineBits, previous: LineBits) -> Indexes:
    """The rows that are a START or STOP. Every row changes something, so it is enough that SCL stays high."""
    return set_rows(levels & previous & SCL)


def count_rises(levels: LineBits, previous: LineBits) -> int:
    """How often SCL rises."""
    return int(np.count_nonzero(levels & ~previous & SCL))


class Segments:
    """The pieces between one condition and the next. A segment that begins with a START is a message.

    Segment s lies from `condition_rows[s]` to `condition_rows[s + 1]`. The first of those rows is 0. The last
    only ends a segment, and is the number of rows if that segment is still open.

    `rises` and `falls` are the samples of all edges of SCL. Segment s has the rises from `first_rise[s]` up
    to `first_rise[s + 1]`. In the same way, `first_fall` divides `falls`, and `first_byte` divides `octets`
    and `nacks`.
    """

    def __init__(self, samples: Samples, levels: LineBits, condition_rows: Indexes) -> None:
        self.samples = samples
        self.levels = levels
        self.condition_rows = condition_rows
        self.changed = levels ^ previous_levels(levels, int(levels[0]) ^ SDA)
        # SCL is high at a condition, so its edges come as fall, rise, fall and so on.
        clock_rows = set_rows(self.changed & SCL)
        rise_rows = clock_rows[1::2].copy()
        self.falls = samples.take(clock_rows[::2])
        self.rises = samples.take(rise_rows)
        clock_edges = clock_rows.searchsorted(condition_rows)
        self.first_rise = clock_edges >> 1
        self.first_fall = (clock_edges + 1) >> 1
        self.clocks = self.first_rise[1:] - self.first_rise[:-1]
        self.is_message = levels.take(condition_rows[:-1]) & SDA == 0
        self.byte_counts = self.clocks // BYTE * self.is_message
        self.first_byte = np.concatenate(([0], self.byte_counts.cumsum()))
        self.octets, self.nacks = self._bytes(levels.take(rise_rows) & SDA)

    def _bytes(self, bits: LineBits) -> tuple[LineBits, LineBits]:
        """The value and the NACK bit of each byte, from the level of SDA at each rise of SCL."""
        first_bits = np.repeat(self.first_rise[:-1] - BYTE * self.first_byte[:-1], self.byte_counts)
        first_bits += np.arange(0, BYTE * len(first_bits), BYTE)
        # Any nine bits in a row lie within two neighbouring bytes of the packed bits.
        packed = np.packbits(bits).astype(np.uint16)
        pairs = packed[:-1] << 8 | packed[1:]
        words = pairs.take(first_bits >> 3) >> (7 - (first_bits & 7)).astype(np.uint16)
        return (words >> 1).astype(np.uint8), (words & 1).astype(np.uint8)
