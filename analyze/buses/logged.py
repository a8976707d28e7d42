"""Running the buses of a log. A log says which buses it has, so nothing is searched for."""

from collections.abc import Iterator, Sequence

from ..models import i2c_message
from ..readers import Edges, Log
from ..readers.logs.log import Logged, LoggedPin, LoggedPowerCycle, Stretch
from ..settings import Settings
from .blocks import Progress
from .i2c.messages import MessageRun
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
        self._sempulse: SemPulseRun | None = None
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
        taken = (samples > 0) & (samples < beyond)
        self.end = int(min(end, beyond))
        spif = Edges(samples[taken], levels[taken], self.end)
        for event in logged:
            if event.sample >= beyond:
                continue
            if not isinstance(event, Logged):
                if isinstance(event, LoggedPin):
                    self._set_pin(event)
                else:
                    spif = self._power_cycle(event, spif)
                continue
            channel, sample, message = event
            if not (run := self._i2c.get(channel)):
                continue
            if message is None:
                run.lose_messages(sample)
            elif message.end < beyond:
                run.deliver_logged(message, doubt)
            else:
                run.deliver_logged(cut_message(message, int(beyond)), doubt)
        if self._sempulse:
            self._sempulse.feed(spif)

    def _set_pin(self, pin: LoggedPin) -> None:
        for run in self._i2c.values():
            run.set_pin(pin.name, pin.sample, pin.high)

    def _power_cycle(self, cycle: LoggedPowerCycle, spif: Edges) -> Edges:
        """Returns the edges of SPIF that come after the power cycle. The others are fed before it."""
        for run in self._i2c.values():
            run.power_cycle(cycle.sample)
        count = int(spif.samples.searchsorted(cycle.sample, "right"))
        if self._sempulse:
            self._sempulse.feed(Edges(spif.samples[:count], spif.levels[:count], cycle.sample))
            self._sempulse.power_cycle(cycle.sample, cycle.spif_is_high)
        return Edges(spif.samples[count:], spif.levels[count:], spif.end)


def cut_message(message: i2c_message.Message, end: int) -> i2c_message.Message:
    """The message as a capture that ends at `end` would show it."""
    count = sum(message.span(index)[1] < end for index in range(-1, len(message.data)))
    spans = [message.span(index) for index in range(-1, count - 1)]
    return i2c_message.Message(
        message.start,
        end,
        i2c_message.END_OF_CAPTURE,
        message.octets[:count],
        message.nacks[:count],
        [first for first, _ in spans],
        [last for _, last in spans],
    )
