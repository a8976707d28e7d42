"""The buses of a log at work. A log says which buses it has, so nothing is searched for."""

from collections.abc import Callable, Iterator

from ..models import i2c_message, timebase
from ..readers import Edges, Log
from ..settings import Settings
from .i2c.messages import MessageRun
from .recorder import Recorder
from .run import Run
from .sempulse import SemPulseRun
from .wiring import BY_NAME, LOG, Wiring


def wirings_of(log: Log) -> list[Wiring]:
    wirings = [Wiring("i2c", {LOG: channel}, BY_NAME) for channel in log.i2c_channels]
    if log.spif_channel is not None:
        wirings.append(Wiring("sempulse", {"spif": log.spif_channel}, BY_NAME))
    return wirings


class LogPass:
    """`runs` are those of the wirings."""

    def __init__(
        self,
        log: Log,
        wirings: list[Wiring],
        settings: Settings,
        clock: timebase.Timebase | None,
        recorder: Callable[[], Recorder],
    ) -> None:
        self._log = log
        self._i2c: dict[int, MessageRun] = {}
        self._sempulse: Run | None = None
        self.runs: list[Run] = []
        for wiring in wirings:
            if LOG in wiring.lines:
                self._i2c[wiring.lines[LOG]] = MessageRun(wiring, recorder(), settings, clock)
                self.runs.append(self._i2c[wiring.lines[LOG]])
            else:
                self._sempulse = SemPulseRun(wiring, recorder(), settings, clock, log.spif_starts_high)
                self.runs.append(self._sempulse)

    def ends(self, until: int | None) -> Iterator[int]:
        """Feeds the log a block at a time, and gives the end of each. `until` is the last sample to take."""
        beyond = float("inf") if until is None else until + 1
        for logged, (samples, levels, end) in self._log.stretches():
            for channel, sample, message, missed in logged:
                if sample >= beyond or not (run := self._i2c.get(channel)):
                    continue
                if message is None:
                    run.lose_track(sample)
                elif message.end < beyond:
                    run.deliver(message, missed, self._log.doubt)
                else:
                    run.deliver(_cut(message, int(beyond)), 0, self._log.doubt)
            end = int(min(end, beyond))
            if self._sempulse:
                taken = (samples > 0) & (samples < beyond)
                self._sempulse.feed(Edges(samples[taken], levels[taken], end))
            yield end


def _cut(message: i2c_message.Message, end: int) -> i2c_message.Message:
    """As a capture that ends there would show it."""
    count = sum(message.span(index)[1] < end for index in range(-1, len(message.data)))
    clocks = message.clocks[: count * i2c_message.CLOCKS_PER_BYTE]
    return i2c_message.Message(
        message.start, end, i2c_message.END_OF_CAPTURE, message.octets[:count], message.nacks[:count], clocks
    )
