"""The interface of every reader: named channels, a time base, and edges in blocks."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...errors import LedlintError
from ...models import Guess
from .gaps import Gap
from .regularity import RateGuess

Samples = NDArray[np.int64]
Levels = NDArray[np.unsignedinteger[Any]]

MAX_CHANNELS_AT_ONCE = 64


class Edges(NamedTuple):
    """A block of a capture, with one row for each sample at which a chosen channel changes.

    The first row of a capture is at sample 0 and gives the starting levels. A block may have no rows.
    """

    samples: Samples  # strictly increasing, also from block to block
    levels: Levels  # Bit i is the i-th chosen channel. `level_type` gives the type.
    end: int  # All changes before this sample have been given. In the last block it is the capture's length.


class Capture(ABC):
    """An opened capture file.

    A problem in opening or reading it raises `LedlintError`. The caller adds the file's name to the message.
    """

    format: str
    channels: list[str]
    # The stated rate, or else the rate inferred from the edges' times. None means that there is no time base.
    samplerate: Fraction | None
    origin_s: float = 0.0  # the time that the analyzer shows for sample 0
    exact: bool = False  # whether times are exact, as a simulator's are, rather than sampled
    assumptions: Sequence[str] = ()  # sentences on what the file lacks or how it was read, for the report
    guesses: Sequence[Guess] = ()  # what the reader took to be true where the file does not say
    rate_guess: RateGuess | None = None  # set if the rate was inferred from the times
    rereadable: bool = True  # whether `edges` can be called again; it then gives the same blocks
    is_live: bool = False  # whether it is still arriving, so that its blocks come as they are recorded
    progress: float = 0.0  # how far the running `edges` call has come, from 0 to 1

    # The number of edges of each channel, or None if the reader does not count them. It helps to choose
    # channels when there are more than can be read at once.
    edge_counts: Sequence[int] | None = None
    # Whether it is a log with O lines for its chips, which are then there even if nothing talks to them.
    states_its_chips = False

    def note_inferred_rate(self, rate_guess: RateGuess | None) -> None:
        """A sure guess is listed at once. A doubtful one is listed only by a bus whose result rests on it."""
        self.rate_guess = rate_guess
        if rate_guess and rate_guess.guess.is_sure:
            self.guesses = [*self.guesses, rate_guess.guess]

    def aliases(self, channel: int) -> Sequence[str]:
        """Every name of a channel: first the one in `channels`, then a simulator's paths, outermost first."""
        return (self.channels[channel],)

    def gaps(self, channel: int) -> Sequence[Gap]:
        """Return the spans in which the channel was not recorded, in order. `edges` holds its level there."""
        return ()

    @abstractmethod
    def edges(self, channels: Sequence[int]) -> Iterator[Edges]:
        """Stream up to `MAX_CHANNELS_AT_ONCE` channels, given as indexes into `self.channels`."""

    def close(self) -> None:  # noqa: B027
        """Free what is held between calls. Only a spooled capture holds anything."""


def level_type(count: int) -> np.dtype[np.unsignedinteger[Any]]:
    """The narrowest type with a bit for each of `count` channels."""
    if count > MAX_CHANNELS_AT_ONCE:
        raise LedlintError(f"{count} channels were chosen; choose at most {MAX_CHANNELS_AT_ONCE} at once")
    return np.dtype(f"u{next(size for size in (1, 2, 4, 8) if count <= 8 * size)}")
