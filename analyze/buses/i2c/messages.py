"""An I2C bus and its chip models, fed with whole messages."""

from copy import copy

from ...models import (
    CHIPS,
    PARTS,
    Chip,
    Guess,
    Naming,
    findings,
    i2c_bus,
    i2c_chip,
    i2c_message,
    i2c_multiplexer,
    i2c_silence,
    limits,
    rules,
    timebase,
)
from ...readers import Edges
from ...settings import NamedChip, Settings
from ..recorder import Recorder
from ..run import Run
from ..wiring import Wiring

# Firmware looks for an optional part once or twice, so fewer refused calls say nothing before the end.
_CALLS_TO_GIVE_UP = 3


class MessageRun(Run):
    """A log delivers the messages, or a subclass frames them from edges. Only then are they `timed`."""

    def __init__(
        self,
        wiring: Wiring,
        recorder: Recorder,
        settings: Settings,
        clock: timebase.Timebase | None,
        timed: bool = False,
    ) -> None:
        super().__init__(wiring, recorder)
        recorder.begin(clock)
        settings = wiring.own_settings(settings)
        self._presumes_state = settings.setup.from_reset or settings.setup.page is not None
        candidates, parts = (_candidates(named, settings.others) for named in (settings.chips, ()))
        self.bus = i2c_bus.I2cBus(candidates, settings.setup, clock, recorder, timed, parts, settings.others)
        self._silence = i2c_silence.SilenceCheck(parts, candidates, self.bus.registry.chips, settings.others)

    def feed(self, block: Edges) -> None:
        """A log has no edges of SCL and SDA."""

    def deliver(self, message: i2c_message.Message) -> None:
        self.bus.message(message)
        self.recorder.message(message)

    def deliver_logged(self, message: i2c_message.Message, doubt: Guess | None) -> None:
        """What is found in the message rests on `doubt`."""
        if doubt and message.address is not None:
            for port in self._ports():
                for chip in self.bus.registry.at(message.address, port):
                    chip.doubt = doubt
        self.deliver(message)
        if message.unrecorded and not message.read and message.address is not None:
            for port in i2c_multiplexer.ports_in(message.ports):
                for chip in self.bus.registry.possible(message.address, port):
                    chip.device.missed(message)

    def lose_track(self, sample: int) -> None:
        self.bus.advance(sample)
        self.bus.lose_track(sample)

    def lose_messages(self, sample: int) -> None:
        """A log lacks messages here.

        They may have been the first to a chip, which is then not fresh from reset.
        """
        is_first, self._presumes_state = self._presumes_state, False
        if is_first:
            self.candidates()
        self.bus.advance(sample)
        self.bus.lose_track(sample, only_called=not is_first)

    def set_pin(self, name: str, sample: int, high: bool) -> None:
        """A log gives a side pin's level. All messages before it have been delivered."""
        self.bus.pin(name, sample, high)
        self.bus.catch_up(sample + 1, None)

    def power_cycle(self, sample: int) -> None:
        """A log says that the supply went off and on again. That resets the chips not called yet, too."""
        self.lose_track(sample)
        for chip in self.candidates():
            chip.advance(sample)
            chip.device.power_up(sample)

    def pass_time(self, end: int) -> None:
        self.bus.advance(end - 1)

    def open_findings(self) -> list[findings.Finding]:
        """The addresses that have been called often and have never answered. A chip reports its own NACKs."""
        if self.bus.multiplexer:
            return []
        taken = {chip.address for chip in self.bus.present()}
        # The check marks the traffic that it reports, so it gets copies.
        calls = {
            address: copy(traffic)
            for address, traffic in self.bus.addresses.items()
            if traffic.answered or (address not in taken and traffic.tries() >= _CALLS_TO_GIVE_UP)
        }
        return [each for each in self._silence.findings(calls, {}, None) if each.rule is rules.NO_ANSWER]

    def finish(self, end: int) -> None:
        self.bus.finish(end)

    def stop(self, end: int, whole: Run) -> None:
        """A loss of power is known by its length, so only the whole run knows of one that has just begun."""
        for span in whole.recorder.power_losses:
            if span[0] < end <= span[1]:
                self.bus.line_faults.stall(0, span)
        self.finish(end)

    def candidates(self) -> list[Chip]:
        registry = self.bus.registry
        return [
            chip
            for address in sorted(registry.candidates)
            for port in self._ports()
            for chip in registry.at(address, port)
        ]

    def chips(self) -> list[Chip]:
        return list(self.bus.present())

    def guesses(self) -> list[Guess]:
        return [*self.bus.guesses(), *super().guesses()]

    def gauges(self) -> list[limits.Gauge]:
        return self.bus.gauges()

    def has_traffic(self) -> bool:
        return bool(self.bus.addresses)

    def unsettled_since(self) -> int | None:
        waiting = (chip.device.undecided_since for chip in self.bus.registry.chips)
        return min((sample for sample in waiting if sample is not None), default=None)

    def _ports(self) -> list[int | None]:
        return [None, *i2c_multiplexer.PORTS] if self.bus.multiplexer else [None]


def _candidates(named: tuple[NamedChip, ...], others: frozenset[int]) -> list[i2c_chip.Candidate]:
    wanted = [
        (name, address, Naming.PART if address is None else Naming.ADDRESS) for name, address in named
    ] or [(model.names[0], None, Naming.UNNAMED) for model in CHIPS]
    candidates = []
    for name, address, naming in wanted:
        model = PARTS[name]
        if isinstance(model, i2c_chip.I2cModel):
            candidates += model.candidates(name, address, naming)
    return [each for each in candidates if each.address not in others or each.naming is Naming.ADDRESS]
