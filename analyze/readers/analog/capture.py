"""Presents analog traces as a capture of edges, alone or together with the same file's logic channels."""

import math
from collections.abc import Iterator, Sequence
from itertools import islice

import numpy as np

from ...errors import LedlintError
from ...models import guesses, units
from ..edges.capture import MAX_CHANNELS_AT_ONCE, Capture, Edges, level_type
from ..edges.gaps import Gap
from ..edges.rows import Selection
from ..sources.limits import check_channel_count
from ..sources.refusals import NO_SAMPLES
from .levels import VoltageLevels, find_levels, without_crosstalk
from .line import Line
from .peaks import first_pair, mean_of_pairs
from .survey import Survey, survey
from .trace import AnalogTrace
from .twins import matching_logic_channel

# Rates that were worked out from rounded times may differ by this share.
_RATE_TOLERANCE = 1e-6
_MOST_NAMES_LISTED = 8
# Each block of edges costs the decoders a fixed time. So many blocks of noise still have few enough edges.
_BLOCKS_JOINED = 32
_PEAK_DETECT = guesses.sure(
    guesses.LEVELS,
    "the traces were taken in peak-detect mode",
    "their samples are pairs of a low and a high one",
)
_PEAK_DETECT_NOTE = (
    "The traces were taken in peak-detect mode. Each pair of samples is read as its mean, "
    "which hides short spikes."
)


class AnalogCapture(Capture):
    """A capture whose channels are those of `logic`, followed by analog traces sliced into edges.

    A trace that shows the same signal as a logic channel does not become a channel: it supplies that
    channel's voltages. `lines` holds the voltages of each channel that has any.
    """

    def __init__(
        self, format: str, traces: list[AnalogTrace], vdd: float | None, logic: Capture | None
    ) -> None:
        traces = [trace for trace in traces if trace.length]
        if not (traces or logic):
            raise LedlintError(NO_SAMPLES)
        check_channel_count(len(traces), MAX_CHANNELS_AT_ONCE)
        # Beside logic channels, a trace without two levels is not needed at all.
        surveys = [survey(trace, vdd) if logic else Survey(may_be_line=True) for trace in traces]
        self._left_out = [
            trace.name for trace, each in zip(traces, surveys, strict=True) if not each.may_be_line
        ]
        bursts = {trace.name: each.burst for trace, each in zip(traces, surveys, strict=True)}
        traces = [trace for trace, each in zip(traces, surveys, strict=True) if each.may_be_line]
        # The mode of acquisition is that of the whole instrument, so one trace shows it for all.
        pairs_from = next((start for start in map(first_pair, traces) if start is not None), None)
        if pairs_from is not None:
            traces = [mean_of_pairs(trace, pairs_from) for trace in traces if trace.length > 2]
        self.format = format
        self.logic = logic
        self.channels = list(logic.channels) if logic else []
        self.samplerate = logic.samplerate if logic else traces[0].samplerate
        self.origin_s = logic.origin_s if logic else traces[0].origin_s
        self.lines: dict[int, Line] = {}
        self._logic_channels = len(self.channels)
        self._sliced: dict[int, Line] = {}
        self._length = max((trace.length for trace in traces), default=0)
        self._notes = list(logic.assumptions) if logic else []
        self.guesses = list(logic.guesses) if logic else []
        self.rate_guess = logic.rate_guess if logic else None
        if pairs_from is not None:
            self._notes.append(_PEAK_DETECT_NOTE)
            self.guesses.append(_PEAK_DETECT)
        levels = without_crosstalk([_levels(trace, bursts[trace.name], vdd) for trace in traces])
        for trace, found in zip(traces, levels, strict=True):
            self._add(Line(trace, found, vdd))
        if self._left_out:
            names = units.listed(self._left_out, _MOST_NAMES_LISTED)
            self._notes.append(
                f"Analog channels that do not switch between two levels were left out: {names}."
            )
        self.assumptions = [*self._notes, *self._level_notes(vdd)]

    def aliases(self, channel: int) -> Sequence[str]:
        line = self.lines.get(channel)
        of_trace = (line.trace.name, line.trace.title or line.trace.name) if line else ()
        return tuple(dict.fromkeys([self.channels[channel], *of_trace]))

    def gaps(self, channel: int) -> Sequence[Gap]:
        return self.logic.gaps(channel) if self.logic and channel < self._logic_channels else ()

    def edges(self, channels: Sequence[int]) -> Iterator[Edges]:
        logic = [channel for channel in channels if channel < self._logic_channels]
        sliced = [channel for channel in channels if channel in self._sliced]
        streams = [(self._sliced[channel].edges(), bit) for bit, channel in enumerate(sliced, len(logic))]
        if self.logic:
            streams = [(_in_long_blocks(stream), bit) for stream, bit in streams]
            streams.append((self.logic.edges(logic), 0))
        selection = Selection([[*logic, *sliced].index(channel) for channel in channels])
        for block in _merge_streams(streams, len(channels)):
            self.progress = self.logic.progress if self.logic else block.end / self._length
            yield selection.of(block)

    def _add(self, line: Line) -> None:
        name, has_volts = line.trace.name, line.levels.moves() and not line.levels.is_logic
        if self.logic:
            if not has_volts:
                if not line.levels.moves():
                    self._left_out.append(name)
                return
            channel = matching_logic_channel(line, self.logic)
            if channel is not None:
                self.lines.setdefault(channel, line)
                return
            if name in self.logic.channels or not self._shares_sample_grid(line.trace):
                self._notes.append(
                    f"The analog {name} matches no logic channel's edges, so its volts were not checked."
                )
                return
        self._sliced[len(self.channels)] = line
        if has_volts:
            self.lines[len(self.channels)] = line
        self.channels.append(name)

    def _shares_sample_grid(self, trace: AnalogTrace) -> bool:
        """Whether the trace was sampled at the same moments as the logic channels."""
        if not (trace.samplerate and self.samplerate):
            return trace.samplerate == self.samplerate
        in_phase = abs(trace.origin_s - self.origin_s) * self.samplerate < 0.5
        return in_phase and math.isclose(trace.samplerate, self.samplerate, rel_tol=_RATE_TOLERANCE)

    def _level_notes(self, vdd: float | None) -> Iterator[str]:
        levels = [
            f"{self.channels[channel]} {round(line.levels.low, 2) + 0:g} to {line.levels.high:.2f} V"
            for channel, line in sorted(self.lines.items())
        ]
        if levels:
            supply = f"The supply is {vdd:g} V" if vdd else "Each high level is taken as the supply (--vdd)"
            yield f"Analog levels: {', '.join(levels)}. {supply}."
        for channel, line in self.lines.items():
            if line.ground:
                yield f"{self.channels[channel]} goes below 0 V, so its low level is taken as ground."


def with_traces(logic: Capture, traces: list[AnalogTrace], vdd: float | None) -> Capture:
    """Add traces to a logic capture. If they contribute nothing, return the logic capture itself."""
    both = AnalogCapture(logic.format, traces, vdd, logic)
    if both.lines:
        return both
    logic.assumptions = both.assumptions
    return logic


def _levels(trace: AnalogTrace, burst: VoltageLevels | None, vdd: float | None) -> VoltageLevels:
    """The levels of the whole trace, or else those of a burst of pulses in it."""
    whole = find_levels(trace, vdd)
    return whole if whole.moves() or not burst else burst


def _in_long_blocks(stream: Iterator[Edges]) -> Iterator[Edges]:
    """Join a trace's blocks, so that they do not cut those of the logic channels into small pieces."""
    while blocks := list(islice(stream, _BLOCKS_JOINED)):
        samples, levels, ends = zip(*blocks, strict=True)
        yield Edges(np.concatenate(samples), np.concatenate(levels), ends[-1])


def _merge_streams(streams: list[tuple[Iterator[Edges], int]], bits: int) -> Iterator[Edges]:
    """Merge streams of edges, shifting each one's levels left by the number that it is paired with.

    A stream that ends early keeps its last level.
    """
    if len(streams) == 1:
        yield from streams[0][0]
        return
    dtype = level_type(bits)
    # These hold each stream's rows that are not yet merged. `levels` starts with the level before them.
    samples = [np.empty(0, np.int64) for _ in streams]
    levels = [np.zeros(1, dtype) for _ in streams]
    ends = dict.fromkeys(range(len(streams)), 0)
    given = read = 0
    while ends:
        index = min(ends, key=ends.__getitem__)
        stream, shift = streams[index]
        if block := next(stream, None):
            samples[index] = np.append(samples[index], block.samples)
            levels[index] = np.append(levels[index], block.levels.astype(dtype) << shift)
            ends[index], read = block.end, max(read, block.end)
        else:
            del ends[index]
        until = min(ends.values(), default=read)
        if until <= given:
            continue
        counts = [int(each.searchsorted(until)) for each in samples]
        rows = np.concatenate([each[:count] for each, count in zip(samples, counts, strict=True)])
        # A stable sort merges sorted runs at once, where `np.unique` would start from nothing.
        rows.sort(kind="stable")
        rows = rows[np.diff(rows, prepend=-1) > 0]
        merged = np.zeros(len(rows), dtype)
        for index, count in enumerate(counts):
            merged |= levels[index][samples[index].searchsorted(rows, "right")]
            samples[index], levels[index] = samples[index][count:], levels[index][count:]
        given = until
        yield Edges(rows, merged, until)
