"""Handles cells that hold X, which Logic 2 writes where it has no data for a channel."""

from collections.abc import Callable

import numpy as np

from ..edges.capture import Samples
from ..edges.gaps import Gap, between, check_gap_count
from ..sources.text import Bytes


class GapTracker:
    """Follows the X cells through the rows, and turns them into gaps.

    `levels` and `missing` have a row of bytes for each CSV row, with a bit for each channel.
    """

    def __init__(self) -> None:
        self._last: Bytes | None = None
        self._borders: dict[int, list[int]] = {}  # by channel, the marks at which X begins or ends
        self._count = 0

    @property
    def is_in_gap(self) -> bool:
        """Whether the last row had an X."""
        return self._last is not None and bool(self._last.any())

    def fill(self, levels: Bytes, missing: Bytes, before: Bytes | None) -> None:
        """Give each X the last level of its channel, so that it makes no edge. A leading X reads high."""
        for byte in np.flatnonzero(missing.any(axis=0)).tolist():
            for mask in (1 << bit for bit in range(8)):
                known = np.append(True, missing[:, byte] & mask == 0)
                history = np.append(np.uint8(mask) if before is None else before[byte], levels[:, byte])
                latest = np.maximum.accumulate(np.where(known, np.arange(len(known)), 0))
                levels[:, byte] |= history[latest[1:]] & mask

    def flips(self, missing: Bytes) -> Bytes:
        """Return, for each row, the channels on which a run of X begins or ends."""
        before = np.zeros_like(missing[0]) if self._last is None else self._last
        self._last = missing[-1]
        return missing ^ np.vstack((before, missing[:-1]))

    def note(self, flips: Bytes, marks: Samples) -> None:
        rows = flips.any(axis=1)
        bits = np.unpackbits(flips[rows], axis=1, bitorder="little")
        self._count += int(np.count_nonzero(bits))
        check_gap_count(self._count)
        places, channels = bits.nonzero()
        for mark, channel in zip(marks[rows][places].tolist(), channels.tolist(), strict=True):
            self._borders.setdefault(channel, []).append(mark)

    def gaps(self, samples: Callable[[Samples], Samples]) -> dict[int, list[Gap]]:
        return {
            channel: between(samples(np.array(marks)).tolist()) for channel, marks in self._borders.items()
        }
