"""Which chips run at which address of a bus. Each is made when its address is first used."""

from collections import deque, namedtuple

from .chip import Candidate, I2cChip, Surroundings
from .recognition import Naming

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable

    from ..chip import Sink
    from ..setup_facts import Setup
    from ..timebase import Timebase

PinChange = namedtuple("PinChange", "sample name high")

# A whole pulse, which may lie inside the first message that a new chip gets.
_PIN_CHANGES_KEPT = 2


class ChipRegistry:
    """`candidates` has the parts that may be at each address, and `chips` those that have been made."""

    def __init__(
        self, candidates: "Iterable[Candidate]", setup: "Setup", timebase: "Timebase | None", sink: "Sink"
    ) -> "None":
        self.candidates = {}  # type: dict[int, list[Candidate]]
        for candidate in candidates:
            if candidate.address != setup.mux:
                self.candidates.setdefault(candidate.address, []).append(candidate)
        for address, rivals in self.candidates.items():
            self.candidates[address] = _contenders(rivals)
        self.surroundings = Surroundings()
        self.chips = self.surroundings.chips
        self._setup, self._timebase, self._sink = setup, timebase, sink
        self._by_place = {}  # type: dict[tuple[int, int | None], list[I2cChip]]
        self._possible = {}  # type: dict[tuple[int, int | None], list[I2cChip]]
        self._pin_changes = {}  # type: dict[str, deque[PinChange]]

    def at(self, address: "int", port: "int | None") -> "list[I2cChip]":
        """Every chip that can be there, whatever the traffic says."""
        if (address, port) not in self._by_place:
            self._by_place[address, port] = [
                self._make(each, port) for each in self.candidates.get(address, [])
            ]
        return self._by_place[address, port]

    def possible(self, address: "int", port: "int | None") -> "list[I2cChip]":
        """The chips there that the traffic has not ruled out. One that is certain rules out the others."""
        if (address, port) not in self._possible:
            self.narrow(address, port)
        return self._possible[address, port]

    def narrow(self, address: "int", port: "int | None") -> "None":
        """Works out anew which chips are possible there, after the recognition of one has changed."""
        rivals = [chip for chip in self.at(address, port) if not chip.is_ruled_out()]
        self._possible[address, port] = [chip for chip in rivals if chip.is_certain()][:1] or rivals

    def set_pin(self, change: "PinChange") -> "None":
        self._pin_changes.setdefault(change.name, deque(maxlen=_PIN_CHANGES_KEPT)).append(change)
        for chip in self.chips:
            if change.name in chip.model.pins:
                chip.advance(change.sample)
                chip.device.set_pin(change.name, change.sample, change.high)

    def _make(self, candidate: "Candidate", port: "int | None") -> "I2cChip":
        chip = I2cChip(candidate, self._setup, self._timebase, self._sink, port, self.surroundings)
        self.chips.append(chip)
        changes = [change for name in chip.model.pins for change in self._pin_changes.get(name, ())]
        for change in sorted(changes, key=lambda change: change.sample):
            chip.device.set_pin(change.name, change.sample, change.high)
        return chip


def _contenders(rivals: "list[Candidate]") -> "list[Candidate]":
    """A part that was named with this address wins. Between several others, only the traffic can decide."""
    rivals = [each for each in rivals if each.naming is Naming.ADDRESS] or rivals
    if len(rivals) == 1:
        return rivals
    return [Candidate(each.model, each.name, each.address, Naming.UNNAMED) for each in rivals]
