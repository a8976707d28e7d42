"""The edges of one I2C message, and the intervals between them.

The I2C-bus specification measures each interval from where one edge arrives at 30% or 70% of the supply to
where the next leaves its level, so the edges themselves belong to none.
"""

import numpy as np
from numpy.typing import NDArray

from ...models import i2c_message
from ...readers.analog.levels import Floats
from .findings import BoundedIntervals, SampleMap
from .meter import EdgeMeter, MeasuredEdges

Indexes = NDArray[np.intp]

# Whatever its shape, an edge passes a level within this many samples of the straight line's crossing.
_SAMPLING_ERROR = 0.5


def edge_times(edges: MeasuredEdges) -> BoundedIntervals:
    """The rise or fall times of the edges that pass both levels. A very quick one has no lower bound."""
    edges = edges[edges["whole"]]
    lengths, doubt = edges["arrives"] - edges["leaves"], edges["noise"] + 2 * _SAMPLING_ERROR
    return BoundedIntervals(edges["leaves"], lengths, np.maximum(edges["proven"] - doubt, 0), lengths + doubt)


def _between(first: MeasuredEdges, second: MeasuredEdges) -> BoundedIntervals:
    """From the end of each edge in `first` to the start of the one in `second`."""
    lengths = second["leaves"] - first["arrives"]
    doubt = first["noise"] + second["noise"] + 2 * _SAMPLING_ERROR
    # What an instrument's filter adds to the two edges, it takes from the time between them.
    filtered = sum(each["arrives"] - each["leaves"] - each["proven"] for each in (first, second)) / 2
    least, most = np.maximum(lengths - doubt, 0), np.maximum(lengths + doubt + filtered, 0)
    return BoundedIntervals(first["arrives"], np.maximum(lengths, 0), least, most)


def _periods(first: MeasuredEdges, second: MeasuredEdges) -> BoundedIntervals:
    """Clock periods, from fall to fall: falls are sharper than rises. Both must be measured the same way."""
    alike = first["whole"] == second["whole"]
    first, second = first[alike], second[alike]
    lengths, doubt = (
        second["arrives"] - first["arrives"],
        first["noise"] + second["noise"] + 2 * _SAMPLING_ERROR,
    )
    return BoundedIntervals(first["arrives"], lengths, lengths - doubt, lengths + doubt)


def _nearest(edges: MeasuredEdges, samples: Floats, rising: bool) -> Indexes:
    """The index of the rise, or fall, that is nearest to each sample. There must be one."""
    places = np.flatnonzero(edges["rises"] == rising)
    times = edges["sample"][places]
    return np.asarray(places[((times[1:] + times[:-1]) / 2).searchsorted(samples)])


class MessageEdges:
    """The measured edges of SCL and SDA in one message, and a few before and after it."""

    def __init__(
        self, message: i2c_message.Message, meters: dict[str, EdgeMeter], sample_map: SampleMap
    ) -> None:
        self._message = message
        self._clocks = sample_map.to_trace(np.array(message.clocks, np.float64))
        self._start, self._end = sample_map.to_trace(np.array([message.start, message.end], np.float64))
        # A logic channel has another threshold, and so sees an edge sooner or later than the slicer does.
        self._skew = float(np.median(np.diff(self._clocks))) / 4
        start, end = self._start - self._skew, self._end + self._skew
        self._around = {name: meter.around(start, end) for name, meter in meters.items()}

    def within(self, name: str) -> MeasuredEdges:
        """A line's edges in the message itself. A repeated START belongs to the next message."""
        edges = self._around[name]
        is_stop = self._message.ending == i2c_message.STOP
        samples, end = edges["sample"], self._end + (self._skew if is_stop else -self._skew)
        if name == "SCL":
            return edges.compress((samples > self._start) & (samples < self._end))
        chosen = edges.compress((samples >= self._start - self._skew) & (samples <= end))
        # It starts with a fall, and if there is a STOP it ends with a rise.
        first = int(len(chosen) > 0 and chosen["rises"][0])
        return chosen[first : len(chosen) - int(is_stop and len(chosen) > 0 and not chosen["rises"][-1])]

    def clocks(self) -> tuple[Indexes, MeasuredEdges]:
        """The numbers of the message's clocks that the trace of SCL shows, and their rises."""
        scl = self._around["SCL"]
        if not scl["rises"].any():
            return np.empty(0, np.intp), scl[:0]
        rises = scl[_nearest(scl, self._clocks, True)]
        shown = np.flatnonzero(np.abs(rises["sample"] - self._clocks) <= self._skew)
        return shown, rises[shown]

    def is_complete(self) -> bool:
        """Whether both traces show the whole message."""
        has_start = "SDA" in self._around and len(self.within("SDA")) > 0
        return has_start and "SCL" in self._around and len(self.clocks()[0]) == len(self._clocks)

    def intervals(self, ending_before: int | None, spike: int) -> list[BoundedIntervals]:
        """In the order of a table's limits. A phase with a pulse of noise in it is not measured.

        `ending_before` is how the message before ended, and `spike` the samples of the widest such pulse.
        """
        scl, sda = self._around["SCL"], self._around["SDA"]
        rises = _nearest(scl, self._clocks, True)
        start = _nearest(sda, np.array([self._start]), False)
        first_fall = scl["sample"].searchsorted(sda["sample"][start])
        # A clean clock has one fall between its rise and the one before.
        clean = rises[np.diff(rises, prepend=first_fall - 1) == 2]
        after_high = clean[clean != rises[0]]
        lows = scl[clean - 1], scl[clean]
        # The fall after the START follows no clock pulse, so it begins no period.
        periods = after_high[np.isin(after_high - 2, after_high)]
        stop = start[:0]
        if self._message.ending == i2c_message.STOP and sda["rises"].any():
            stop = _nearest(sda, np.array([self._end]), True)
        after_stop = start[(start > 0) & (ending_before == i2c_message.STOP)]
        repeated = first_fall[(first_fall > 0) & (ending_before == i2c_message.REPEATED_START)]
        held = first_fall[first_fall == clean[:1] - 1] if len(clean) else first_fall[:0]
        return [
            # fSCL, tLOW and tHIGH
            _periods(scl[periods - 3], scl[periods - 1]),
            _between(*lows),
            _between(scl[after_high - 2], scl[after_high - 1]),
            # tBUF, tHD;STA, tSU;STA and tSU;STO
            _between(sda[after_stop - 1], sda[after_stop]),
            _between(sda[start[: len(held)]], scl[held]),
            _between(scl[repeated - 1], sda[start[: len(repeated)]]),
            _between(scl[rises[-1:][: len(stop)]], sda[stop]),
            # tSU;DAT and tHD;DAT
            *_data_times(sda, *lows, spike),
        ]


def _data_times(
    sda: MeasuredEdges, falls: MeasuredEdges, rises: MeasuredEdges, spike: int
) -> list[BoundedIntervals]:
    """While SCL is low: set-up is from the last SDA edge to the rise, and hold from the fall to the first."""
    samples = sda["sample"]
    is_brief = np.diff(samples) <= spike
    is_noise = np.append(is_brief, False) | np.append(False, is_brief)
    sda, samples = sda[~is_noise], samples[~is_noise]
    first, beyond = samples.searchsorted(falls["sample"]), samples.searchsorted(rises["sample"], "right")
    moved = beyond > first
    return [_between(sda[beyond[moved] - 1], rises[moved]), _between(falls[moved], sda[first[moved]])]
