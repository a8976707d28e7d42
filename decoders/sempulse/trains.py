"""From pulse trains to writes: trains alternate between address and data."""

from collections import deque

from ..common.ledlint.events import Finding
from . import rules
from .guess import meant_write

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..common.ledlint.rules import Rule
    from .chip import SemPulseChip

MAX_ADDRESS = 31
MAX_DATA = 63
_REMEMBERED = 64
_FIRST_IS_ADDRESS = "the first whole train of the capture is an address"
_RESETS_AT_HOLD = "the bus was reset by the hold after the overlong address"


class Train:
    """From its first fall to its last rise. N + 1 pulses are the number N."""

    def __init__(self, start: "int", hold_before: "int") -> "None":
        self.start = start
        self.end = start
        self.hold_before = hold_before
        self.number = -1


class Write:
    """It takes effect at `end`. One that is `undefined` came when the chip may not have been listening."""

    def __init__(
        self, address: "Train", data: "Train", end: "int", assumption: "str | None", undefined: "bool"
    ) -> "None":
        self.register = address.number
        self.value = data.number
        self.start = address.start
        self.end = end
        self.assumption = assumption
        self.undefined = undefined

    def span(self, index: "int") -> "tuple[int, int]":
        return self.start, self.end


class Pairing:
    """A run is the trains between two moments at which the chip is sure to expect an address."""

    def __init__(self, chip: "SemPulseChip", in_step: "bool") -> "None":
        self._chip = chip
        self.address = None  # type: Train | None
        self.assumption = None if in_step else _FIRST_IS_ADDRESS  # type: str | None
        # An assumption on which every count rests.
        self.doubt = None  # type: str | None
        # A fault in this run has been reported that explains a train left over.
        self.excused = False
        self.undefined = False
        self._run = deque(maxlen=_REMEMBERED)  # type: deque[Train]
        self._holds = deque(maxlen=_REMEMBERED)  # type: deque[int]

    def train(self, train: "Train", held_until: "int") -> "Write | None":
        if self._run:
            self._holds.append(train.hold_before)
        self._run.append(train)
        address, self.address = self.address, None
        if address is None and train.number > MAX_ADDRESS:
            self._overflow(rules.ADDRESS_OVERFLOW, train, "address", MAX_ADDRESS)
            self.assumption = self.assumption or _RESETS_AT_HOLD
        elif address is None:
            self.address = train
        elif train.number > MAX_DATA:
            self._overflow(rules.DATA_OVERFLOW, train, "data for {:02X}h".format(address.number), MAX_DATA)
        else:
            return Write(address, train, held_until, self.assumption or self.doubt, self.undefined)
        return None

    def end_run(self, sample: "int", how: "str") -> "Finding | None":
        """Returns the finding on an address that was left over, if it is a fault of its own."""
        address, finding = self.address, None
        if address and not self.excused:
            trains = list(self._run)
            # The oldest trains may have been dropped, and the first one left must be an address.
            guess = meant_write(trains[1 - len(trains) % 2 :], self._holds, self._chip)
            template = "address {:02X}h got no data {}, and was dropped.{}"
            finding = Finding(rules.T_HOLDA, (address.start, sample), template, address.number, how, guess)
            self._chip.report(finding, self.assumption or self.doubt)
        if address and self.assumption:
            self._chip.forget(sample)
        self.address = self.assumption = None
        self.excused = self.undefined = False
        self._run.clear()
        return finding

    def _overflow(self, rule: "Rule", train: "Train", what: "str", most: "int") -> "None":
        if not self.excused:
            template = "{} pulses give {} as the {}, and the most is {}. The chip ignored the write."
            finding = Finding(
                rule, (train.start, train.end), template, train.number + 1, train.number, what, most
            )
            # Too long for either role, it is a fault whichever it was.
            self._chip.report(finding, self.assumption if train.number <= MAX_DATA else None)
        self.excused = True
