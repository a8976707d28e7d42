"""Stage 1: finding the buses. Blocks of edges go in, and a `SearchResult` comes out."""

from ...models import timebase
from ...readers import MAX_CHANNELS_AT_ONCE, Capture
from ...settings import Settings
from ..blocks import EdgeBlock
from .choice import Choice, Chooser
from .result import BY_CHOICE, ChannelFacts, SearchResult
from .survey import Survey

_NOT_AS_NAMED = {
    "scl": "no I2C messages have this clock",
    "sda": "no clock makes I2C messages of this data",
    "spif": "the pulses are not like those of SemPulse",
}


class BusFinder:
    """Searches a capture as it streams by. Bit i of the blocks that it is fed must be `channels[i]`."""

    def __init__(self, capture: Capture, settings: Settings, clock: timebase.Timebase | None) -> None:
        self._capture = capture
        self._settings = settings
        self._survey = Survey(capture, settings, clock)
        self._names = self._survey.names
        self.channels = self._survey.channels

    def feed(self, block: EdgeBlock) -> None:
        self._survey.feed(block.edges, block.is_last)

    def result(self) -> SearchResult:
        """What the blocks so far show. It may be asked for at any time, and the search can go on after it."""
        choice = Chooser(self._survey, self._settings).choose()
        unsearched = {channel: self._unsearched(channel) for channel in self._survey.unsearched()}
        searched = {channel: self._searched(channel, choice) for channel in self._survey.traces}
        channels = dict(sorted((searched | unsearched).items()))
        not_searched = 0 if self._names.chosen_buses() else len(unsearched)
        return SearchResult(choice.wirings, choice.copies, channels, not_searched)

    def _searched(self, channel: int, choice: Choice) -> ChannelFacts:
        history = self._survey.traces[channel]
        return ChannelFacts(
            name=self._capture.channels[channel],
            was_searched=True,
            edges=history.total,
            ends_high=bool(history.level),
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
        return next((line for line in _NOT_AS_NAMED if channel in self._names.plain[line]), None)

    def _reason_if_left_out(self, channel: int, choice: Choice) -> str:
        if channel in choice.taken():
            return "no whole write or message is there"
        if channel in choice.candidates and self._names.chosen_buses():
            return BY_CHOICE
        if channel in choice.candidates:
            return "the messages are those of another pair of lines"
        if named_as := self._named_as(channel):
            return _NOT_AS_NAMED[named_as]
        if not self._survey.times:
            return "not I2C, and SemPulse needs a sample rate"
        return "neither I2C nor SemPulse"
