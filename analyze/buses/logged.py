"""Running the buses of a log. A log says which buses it has, so nothing is searched for."""

from collections.abc import Iterator, Sequence

from ..models import i2c_message
from ..readers import Edges, Log
from ..readers.logs.log import Stretch
from ..settings import Settings
from .blocks import Progress
from .i2c.messages import MessageRun
from .run import Run
from .runner import BusRunner, MakeRecorder, timebase_of
from .sempulse import SemPulseRun
from .wiring import BY_NAME, LOG, Wiring


def wirings_of(log: Log) -> list[Wiring]:
    wirings = [Wiring("i2c", {LOG: channel}, BY_NAME) for channel in log.i2c_channels]
    if log.spif_channel is not None:
        wirings.append(Wiring("sempulse", {"spif": log.spif_channel}, BY_NAME))
    return wirings


class LogRunner(BusRunner):
    """Runs buses on the blocks of a log, which hold whole I2C messages and the edges of SPIF."""

    def __init__(
        self, log: Log, wirings: Sequence[Wiring], settings: Settings, make_recorder: MakeRecorder
    ) -> None:
        super().__init__(log)
        self._log = log
        self._i2c: dict[int, MessageRun] = {}
        self._sempulse: Run | None = None
        clock = timebase_of(log)
        for wiring in wirings:
            if LOG in wiring.lines:
                self._i2c[wiring.lines[LOG]] = MessageRun(wiring, make_recorder(), settings, clock)
                self._i2c[wiring.lines[LOG]].recorder.bus_doubt = log.address_doubt
                self.runs.append(self._i2c[wiring.lines[LOG]])
            else:
                self._sempulse = SemPulseRun(wiring, make_recorder(), settings, clock, log.spif_starts_high)
                self.runs.append(self._sempulse)

    def read(self, progress: Progress | None, until: int | None = None) -> Iterator[None]:
        for block in self._log.stretches():
            self.feed(block, until)
            if progress:
                progress(self._log.progress)
            yield

    def feed(self, block: Stretch, until: int | None = None) -> None:
        """Take the next block, but nothing after the sample `until`."""
        logged, (samples, levels, end) = block
        beyond = float("inf") if until is None else until + 1
        doubt = self._log.doubt or self._log.address_doubt
        for channel, sample, message, missed in logged:
            if sample >= beyond or not (run := self._i2c.get(channel)):
                continue
            if message is None:
                run.lose_track(sample)
            elif message.end < beyond:
                run.deliver_logged(message, missed, doubt)
            else:
                run.deliver_logged(_cut(message, int(beyond)), 0, doubt)
        self.end = int(min(end, beyond))
        if self._sempulse:
            taken = (samples > 0) & (samples < beyond)
            self._sempulse.feed(Edges(samples[taken], levels[taken], self.end))


def _cut(message: i2c_message.Message, end: int) -> i2c_message.Message:
    """As a capture that ends there would show it."""
    count = sum(message.span(index)[1] < end for index in range(-1, len(message.data)))
    octets, nacks, firsts, lasts = message.octets, message.nacks, message.firsts, message.lasts
    return i2c_message.Message(
        message.start,
        end,
        i2c_message.END_OF_CAPTURE,
        octets[:count],
        nacks[:count],
        firsts[:count],
        lasts[:count],
    )
