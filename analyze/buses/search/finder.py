"""Stage 1: finding the buses. Blocks of edges go in, and a `SearchResult` comes out."""

from copy import copy

from ...models import timebase
from ...readers import MAX_CHANNELS_AT_ONCE, Capture
from ...settings import Settings
from ..blocks import EdgeBlock
from .choice.buses import Choice, choose
from .readings import Standing
from .result import BY_CHOICE, ChannelFacts, SearchResult
from .trial import TrialDecoder

_NOT_AS_NAMED = {
    "scl": "no data line forms I2C messages with this clock",
    "sda": "no clock line forms I2C messages with this data line",
    "spif": "the pulses are not like those of SemPulse",
}


class BusFinder:
    """Searches a capture as it streams by. Bit i of the blocks that it is fed must be `channels[i]`."""

    def __init__(self, capture: Capture, settings: Settings, clock: timebase.Timebase | None) -> None:
        self._capture = capture
        self._settings = settings
        self._trial = TrialDecoder(capture, settings, clock)
        self._names = self._trial.names
        self.channels = self._trial.channels

    def feed(self, block: EdgeBlock) -> None:
        self._trial.feed(block.edges, block.is_last)

    def preview(self) -> SearchResult:
        """What the result would be if the capture ended here. The search itself is not disturbed."""
        ended = copy(self)
        ended._trial = self._trial.as_if_ended()
        return ended.result()

    def result(self) -> SearchResult:
        """What the whole windows so far show. It may be asked for at any time, and the search can go on."""
        choice = choose(self._trial, self._settings)
        unsearched = {channel: self._unsearched(channel) for channel in self._trial.unsearched()}
        searched = {channel: self._searched(channel, choice) for channel in self._trial.buffers}
        channels = dict(sorted((searched | unsearched).items()))
        not_searched = 0 if self._names.buses_by_option() else len(unsearched)
        return SearchResult(choice.readings, channels, not_searched)

    def _searched(self, channel: int, choice: Choice) -> ChannelFacts:
        buffer = self._trial.buffers[channel]
        return ChannelFacts(
            name=self._capture.channels[channel],
            was_searched=True,
            edges=buffer.total,
            ends_high=bool(buffer.level),
            named_as=self._named_as(channel),
            reason_if_left_out=self._reason_if_left_out(channel, choice),
        )

    def _unsearched(self, channel: int) -> ChannelFacts:
        counts = self._capture.edge_counts
        return ChannelFacts(
            name=self._capture.channels[channel],
            was_searched=False,
            edges=counts[channel] if counts else None,
            ends_high=False,
            named_as=self._named_as(channel),
            reason_if_left_out=f"only {MAX_CHANNELS_AT_ONCE} channels are searched",
        )

    def _named_as(self, channel: int) -> str | None:
        return next((line for line in _NOT_AS_NAMED if channel in self._names.named_as[line]), None)

    def _reason_if_left_out(self, channel: int, choice: Choice) -> str:
        for reading in choice.readings:
            if channel in reading.own_lines().values():
                is_left_out = reading.standing in (Standing.CANDIDATE, Standing.NO_BUS)
                return (
                    reading.evidence if is_left_out else "the capture has no complete write or message there"
                )
        if channel in choice.like_a_bus and self._names.buses_by_option():
            return BY_CHOICE
        if channel in choice.like_a_bus:
            return "the messages are those of another pair of lines"
        if named_as := self._named_as(channel):
            return _NOT_AS_NAMED[named_as]
        if not self._trial.time_base:
            return "not I2C, and SemPulse needs a sample rate"
        return "neither I2C nor SemPulse"
