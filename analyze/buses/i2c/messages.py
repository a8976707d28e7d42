"""An I2C bus and its chip models, fed with whole messages."""

from ...models import CHIPS, PARTS, chip, i2c_bus, i2c_chip, i2c_message, limits, timebase
from ...settings import NamedChip, Settings
from ..recorder import Recorder
from ..run import Run
from ..wiring import Wiring


class MessageRun(Run):
    """A subclass's `feed` makes the messages. Unless they are `timed` from edges, no timing is judged."""

    def __init__(
        self,
        wiring: Wiring,
        recorder: Recorder,
        settings: Settings,
        clock: timebase.Timebase | None,
        timed: bool = False,
    ) -> None:
        super().__init__(wiring, recorder)
        candidates, parts = _candidates(settings.chips), _candidates(())
        self.bus = i2c_bus.I2cBus(candidates, settings.board, clock, recorder, timed, parts)

    def deliver(self, message: i2c_message.Message) -> None:
        self.bus.message(message)
        self.recorder.message(message)

    def finish(self, end: int) -> None:
        self.bus.finish(end)

    def models(self) -> list[chip.Chip]:
        roster = self.bus.roster
        ports = [None, *range(8)] if self.bus.multiplexer else [None]
        return [
            model
            for address in sorted(roster.candidates)
            for port in ports
            for model in roster.at(address, port)
        ]

    def chips(self) -> list[chip.Chip]:
        return list(self.bus.present())

    def twin(self, model: chip.Chip) -> chip.Chip:
        rivals = self.bus.roster.at(model.address or 0, model.port)
        return next(rival for rival in rivals if rival.name == model.name)

    def gauges(self) -> list[limits.Gauge]:
        return self.bus.gauges()

    def has_traffic(self) -> bool:
        return bool(self.bus.addresses)

    def unsettled_since(self) -> int | None:
        waiting = (model.undecided_since for model in self.bus.roster.models)
        return min((sample for sample in waiting if sample is not None), default=None)


def _candidates(named: tuple[NamedChip, ...]) -> list[i2c_chip.Candidate]:
    wanted = [
        (name, address, i2c_chip.PART_NAMED if address is None else i2c_chip.ADDRESS_NAMED)
        for name, address in named
    ] or [(model.VARIANTS[0][0], None, i2c_chip.UNNAMED) for model in CHIPS]
    candidates = []
    for name, address, naming in wanted:
        model = PARTS[name]
        if issubclass(model, i2c_chip.I2cChip):
            candidates += model.candidates(name, address, naming)
    return candidates
