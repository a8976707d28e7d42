"""An I2C bus and its chip models, fed with whole messages."""

from ...models import CHIPS, PARTS, Chip, i2c_bus, i2c_chip, i2c_message, i2c_multiplexer, limits, timebase
from ...readers import Edges
from ...settings import NamedChip, Settings
from ..recorder import Recorder
from ..run import Run
from ..wiring import Wiring


class MessageRun(Run):
    """A log delivers them, or a subclass makes them from edges. Only then are they `timed`."""

    def __init__(
        self,
        wiring: Wiring,
        recorder: Recorder,
        settings: Settings,
        clock: timebase.Timebase | None,
        timed: bool = False,
    ) -> None:
        super().__init__(wiring, recorder)
        candidates, parts = (_candidates(named, settings.others) for named in (settings.chips, ()))
        self.bus = i2c_bus.I2cBus(candidates, settings.board, clock, recorder, timed, parts)

    def feed(self, block: Edges) -> None:
        """A log has no edges of SCL and SDA."""

    def deliver(self, message: i2c_message.Message, missed: int = 0, doubt: str | None = None) -> None:
        """It went on for `missed` bytes that the log leaves out. What is found in it rests on `doubt`."""
        if doubt and message.address is not None:
            for port in self._ports():
                for model in self.bus.roster.at(message.address, port):
                    model.doubt = doubt
        self.bus.message(message)
        if missed and not message.read and message.address is not None:
            for port in i2c_multiplexer.ports_in(message.ports):
                for model in self.bus.roster.possible(message.address, port):
                    model.missed(missed)
        self.recorder.message(message)

    def lose_track(self, sample: int) -> None:
        """Anything may have been sent before `sample`, so as little is known as after a loss of power."""
        if self.bus.multiplexer:
            self.bus.multiplexer.power_lost()
        for model in self.bus.roster.models:
            model.power_lost(sample)

    def finish(self, end: int) -> None:
        self.bus.finish(end)

    def models(self) -> list[Chip]:
        roster = self.bus.roster
        return [
            model
            for address in sorted(roster.candidates)
            for port in self._ports()
            for model in roster.at(address, port)
        ]

    def chips(self) -> list[Chip]:
        return list(self.bus.present())

    def twin(self, model: Chip) -> Chip:
        rivals = self.bus.roster.at(model.address or 0, model.port)
        return next(rival for rival in rivals if rival.name == model.name)

    def gauges(self) -> list[limits.Gauge]:
        return self.bus.gauges()

    def has_traffic(self) -> bool:
        return bool(self.bus.addresses)

    def unsettled_since(self) -> int | None:
        waiting = (model.undecided_since for model in self.bus.roster.models)
        return min((sample for sample in waiting if sample is not None), default=None)

    def _ports(self) -> list[int | None]:
        return [None, *i2c_multiplexer.PORTS] if self.bus.multiplexer else [None]


def _candidates(named: tuple[NamedChip, ...], others: frozenset[int]) -> list[i2c_chip.Candidate]:
    wanted = [
        (name, address, i2c_chip.PART_NAMED if address is None else i2c_chip.ADDRESS_NAMED)
        for name, address in named
    ] or [(model.names[0], None, i2c_chip.UNNAMED) for model in CHIPS]
    candidates = []
    for name, address, naming in wanted:
        model = PARTS[name].assemble
        if isinstance(model, type) and issubclass(model, i2c_chip.I2cChip):
            candidates += model.candidates(name, address, naming)
    return [
        each for each in candidates if each.address not in others or each.naming == i2c_chip.ADDRESS_NAMED
    ]
