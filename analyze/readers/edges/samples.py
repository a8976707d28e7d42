"""Finds the edges in raw samples of `unitsize` bytes each. This is the hot loop of most checks."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .capture import Edges, Levels, Samples, level_type


class BitPicker:
    """Packs chosen bits of raw samples into levels, with one table look-up for each byte that holds any."""

    def __init__(self, bits: Sequence[int]) -> None:
        self.dtype = level_type(len(bits))
        # The first bits of a sample, in their own order, need only a mask. A search reads such bits.
        self._mask = 2 ** len(bits) - 1 if list(bits) == list(range(len(bits))) else None
        self._tables: dict[int, Levels] = {}
        every_byte = np.arange(256, dtype=self.dtype)
        for place, bit in enumerate(bits):
            table = self._tables.setdefault(bit // 8, np.zeros(256, self.dtype))
            table |= (every_byte >> bit % 8 & 1) << place

    def pick(self, samples: NDArray[np.uint8]) -> Levels:
        """`samples` has a row of bytes for each sample."""
        if self._mask is not None and samples.shape[1] == self.dtype.itemsize and samples.flags.c_contiguous:
            masked: Levels = samples.view(self.dtype.newbyteorder("<"))[:, 0] & self.dtype.type(self._mask)
            return masked
        levels = np.zeros(len(samples), self.dtype)
        for byte, table in self._tables.items():
            levels |= table.take(samples[:, byte])
        return levels


class EdgeFinder:
    """Finds the edges in a stream of raw samples.

    `feed` accepts the stream in pieces of any size, and `take` returns the edges found since it was last
    called. `length` counts the samples fed, and `rows` the edges that wait to be taken.
    """

    def __init__(self, unitsize: int, bits: Sequence[int]) -> None:
        self.length = 0
        self.rows = 0
        self.partial_sample = b""
        self._unitsize = unitsize
        self._picker = BitPicker(bits)
        self._word = np.dtype(f"<u{next(size for size in (8, 4, 2, 1) if unitsize % size == 0)}")
        masks = np.frombuffer(sum(1 << bit for bit in set(bits)).to_bytes(unitsize, "little"), self._word)
        self._masks = [(lane, mask) for lane, mask in enumerate(masks) if mask] or [(0, masks[0])]
        self._last_sample = b""
        self._density = 0.0
        # These buffers are reused, because fresh memory of this size costs a page fault for every 4 KiB.
        self._chosen, self._changed = np.empty(0, self._word), np.empty(0, np.bool_)
        self._samples: list[Samples] = []
        self._levels: list[Levels] = []

    def feed(self, data: bytes) -> None:
        size = self._unitsize
        if self.partial_sample or len(data) % size:
            data = self.partial_sample + data
            whole = len(data) - len(data) % size
            data, self.partial_sample = data[:whole], data[whole:]
        if not data:
            return
        # Data that equals itself shifted by one sample has no edges, and one `memcmp` shows that.
        if data[:size] != self._last_sample or not data.startswith(memoryview(data)[size:]):
            self._find(data)
        self._last_sample = data[-size:]
        self.length += len(data) // size

    def take(self) -> Edges:
        if len(self._samples) == 1:
            edges = Edges(self._samples[0], self._levels[0], self.length)
        else:
            samples = np.concatenate([np.empty(0, np.int64), *self._samples])
            edges = Edges(
                samples, np.concatenate([np.empty(0, self._picker.dtype), *self._levels]), self.length
            )
        self._samples, self._levels, self.rows = [], [], 0
        return edges

    def _find(self, data: bytes) -> None:
        count = len(data) // self._unitsize
        words = np.frombuffer(data, self._word).reshape(count, -1)
        before = np.frombuffer(self._last_sample, self._word)
        if count > len(self._chosen):
            self._chosen, self._changed = np.empty(count, self._word), np.empty(count * 9 // 8 + 8, np.bool_)
        chosen, changed = self._chosen[:count], self._changed[:count]
        changed[0] = not self.length or any((before[lane] ^ words[0, lane]) & m for lane, m in self._masks)
        for index, (lane, mask) in enumerate(self._masks):
            # Where every bit is wanted, a pass over the samples is saved.
            bits = np.bitwise_and(words[:, lane], mask, out=chosen) if ~mask else words[:, lane]
            if index == 0:
                np.not_equal(bits[1:], bits[:-1], out=changed[1:])
            else:
                changed[1:] |= bits[1:] != bits[:-1]
        at = self._places_of_changes(count)
        self._density = len(at) / count
        if len(at):
            self._levels.append(self._picker.pick(words.take(at, axis=0).view(np.uint8)))
            at += self.length
            self._samples.append(at)
            self.rows += len(at)

    def _places_of_changes(self, count: int) -> Samples:
        """Return the indexes of the changes, by the method that suits the previous block's edge density."""
        if self._density < 0.01:
            self._changed[count : count + 8] = False
            eights = self._changed[: (count + 7) // 8 * 8].view(np.uint64)
            busy = (eights != 0).nonzero()[0]
            within = eights.take(busy).view(np.bool_).nonzero()[0]
            return np.asarray(busy.take(within >> 3) << 3 | within & 7, np.int64)
        # numpy has a fast loop without branches, but uses it only if a tenth of the values are true.
        # Appending true values as filler makes it do so.
        filler = int(count * max(0.125 - self._density, 0)) if self._density > 0.03 else 0
        self._changed[count : count + filler] = True
        at = self._changed[: count + filler].nonzero()[0]
        return at[: len(at) - filler].astype(np.int64, copy=False)
