"""Which models run at which address. Each is made when its address is first used."""

from collections import deque

from .chip import ADDRESS_NAMED, UNNAMED

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from ..board import Board
    from ..chip import Sink
    from ..timebase import Timebase
    from .chip import Candidate, I2cChip

# A whole pulse, which may lie inside the first message that a new model gets.
_PIN_CHANGES_KEPT = 2


class Roster:
    def __init__(
        self, candidates: "Iterable[Candidate]", board: "Board", timebase: "Timebase | None", sink: "Sink"
    ) -> "None":
        self.candidates = {}  # type: dict[int, list[Candidate]]
        for candidate in candidates:
            if candidate.address != board.mux:
                self.candidates.setdefault(candidate.address, []).append(candidate)
        for address, rivals in self.candidates.items():
            self.candidates[address] = [each for each in rivals if each.naming == ADDRESS_NAMED] or rivals
        self.models = []  # type: list[I2cChip]
        self._setting = (board, timebase, sink)
        self._made = {}  # type: dict[tuple[int, int | None], list[I2cChip]]
        self._pins = {}  # type: dict[str, deque[tuple[int, str, bool]]]

    def at(self, address: "int", port: "int | None") -> "list[I2cChip]":
        if (address, port) not in self._made:
            rivals = self.candidates.get(address, [])
            self._made[address, port] = [self._make(each, port, len(rivals) > 1) for each in rivals]
        return self._made[address, port]

    def possible(self, address: "int", port: "int | None") -> "list[I2cChip]":
        """Those that the traffic has not ruled out. One that is certain rules out the others."""
        rivals = []
        for chip in self.at(address, port):
            if not chip.ruled_out:
                if chip.present and chip.certain():
                    return [chip]
                rivals.append(chip)
        return rivals

    def pin(self, name: "str", sample: "int", high: "bool") -> "None":
        self._pins.setdefault(name, deque(maxlen=_PIN_CHANGES_KEPT)).append((sample, name, high))
        for chip in self.models:
            if name in chip.PINS:
                chip.advance(sample)
                chip.pin(name, sample, high)

    def _make(self, candidate: "Candidate", port: "int | None", has_rivals: "bool") -> "I2cChip":
        chip = candidate.model(candidate.name, candidate.address, *self._setting)
        chip.port = port
        # Of two parts that were named for one address, only the traffic can tell which is there.
        chip.naming = UNNAMED if has_rivals else candidate.naming
        chip.on_bus = self.models
        self.models.append(chip)
        changes = [change for name in chip.PINS for change in self._pins.get(name, ())]
        for sample, name, high in sorted(changes, key=lambda change: change[0]):
            chip.pin(name, sample, high)
        return chip
