"""What the driver meant by a run of trains.

The chip takes trains as address and data by turns, so one train too many or too few puts it out of step with
the driver, and all that follows looks wrong. An explanation divides the run into the driver's attempts to
write, each of one to three trains. Each kind of fault in an attempt has a cost, and the explanation with the
least total cost is taken.
"""

from .trains import MAX_ADDRESS, MAX_DATA

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Sequence

    from .trains import Train

# The kinds of attempt. An address and its data, which may or may not be legal:
WRITE = "write"
# A pause has cut the address, or the data, in two:
SPLIT_ADDRESS = "split address"
SPLIT_DATA = "split data"
# The address, or the data, has too many pulses:
LONG_ADDRESS = "long address"
LONG_DATA = "long data"
# One of its trains has a fault in its timing:
DAMAGED = "damaged"
# An address at the end of the run, with no data:
LEFT_OVER = "left over"

# The cost of an attempt, of which only the order matters. A damaged train has had its finding, so it costs
# little. A split must explain more than one bad write, since it is the bolder claim.
_DAMAGE_COST = 4
FAULT_COST = 10
_DATA_RUN_INTO_ADDRESS_COST = 11
_SPLIT_COST = 12
_ADDRESS_RUN_INTO_DATA_COST = 13
_SPLIT_AT_A_USUAL_HOLD_COST = 14
_NO_DATA_COST = 15

# A driver's own holds repeat, to within this share. An interrupt's pause does not.
_SAME_DELAY = 0.03
# Every other hold follows an address, so a hold that is rarer than one in this many is not the driver's.
_RARE = 8


class Attempt:
    """The trains that the driver sent for one write, and the `kind` of fault that they have, if any."""

    def __init__(self, kind: "str", trains: "Sequence[Train]", cost: "int") -> "None":
        self.kind = kind
        self.trains = trains
        self.cost = cost

    def is_split(self) -> "bool":
        return self.kind in (SPLIT_ADDRESS, SPLIT_DATA)

    def second_half(self) -> "Train":
        """The train after the pause, in a split attempt."""
        return self.trains[1 if self.kind == SPLIT_ADDRESS else 2]

    def meant(self) -> "tuple[int, int]":
        """The register and value of a split attempt, with the two halves joined."""
        first, second, third = (train.number for train in self.trains)
        return (first + second + 1, third) if self.kind == SPLIT_ADDRESS else (first, second + third + 1)


def total_cost(attempts: "Sequence[Attempt]") -> "int":
    return sum(attempt.cost for attempt in attempts)


class IntentFinder:
    """Finds the cheapest explanation of a run.

    `accepts` says whether a driver could mean a register and value. `holds` are the lengths of the line's
    latest holds. `run_is_over` says that no more trains follow, and `address_left_over` that the chip was
    then still waiting for data.
    """

    def __init__(
        self,
        accepts: "Callable[[int, int], bool]",
        holds: "Sequence[int]",
        run_is_over: "bool",
        address_left_over: "bool",
    ) -> "None":
        self._accepts = accepts
        self._holds = holds
        self._run_is_over = run_is_over
        self._address_left_over = address_left_over

    def explain(self, trains: "Sequence[Train]") -> "list[Attempt]":
        attempts = self._cheapest(trains, lambda attempt: True)
        # A split that leaves a train over has put nothing right.
        if attempts and attempts[-1].kind == LEFT_OVER and self._run_is_over:
            return self._cheapest(trains, lambda attempt: not attempt.is_split())
        return attempts

    def rival(
        self, trains: "Sequence[Train]", attempts: "Sequence[Attempt]", split: "Attempt"
    ) -> "Attempt | None":
        """Another split that explains the trains as well as this one of the `attempts` does."""
        taken = [attempt.second_half() for attempt in attempts if attempt.is_split()]
        others = self._cheapest(
            trains, lambda attempt: not attempt.is_split() or attempt.second_half() is not split.second_half()
        )
        rivals = [attempt for attempt in others if attempt.is_split() and attempt.second_half() not in taken]
        return rivals[0] if rivals and total_cost(others) == total_cost(attempts) else None

    def _cheapest(self, trains: "Sequence[Train]", allowed: "Callable[[Attempt], bool]") -> "list[Attempt]":
        # Working back from the end: the least cost of the trains from each on, and their first attempt.
        costs = [0] * (len(trains) + 1)
        firsts = {}  # type: dict[int, Attempt]
        for index in reversed(range(len(trains))):
            for attempt in filter(allowed, self._possible_attempts(trains[index : index + 3])):
                total = attempt.cost + costs[index + len(attempt.trains)]
                if index not in firsts or total < costs[index]:
                    costs[index], firsts[index] = total, attempt
        attempts, index = [], 0
        while index < len(trains):
            attempts.append(firsts[index])
            index += len(firsts[index].trains)
        return attempts

    def _possible_attempts(self, ahead: "Sequence[Train]") -> "Iterator[Attempt]":
        """The attempts that can begin with the first of these trains. At equal cost, the earlier one wins."""
        yield from self._possible_splits(ahead)
        numbers = [train.number for train in ahead]
        if numbers[0] > MAX_ADDRESS:
            if len(ahead) > 1 and numbers[1] <= MAX_ADDRESS:
                yield Attempt(LONG_ADDRESS, ahead[:2], FAULT_COST)
            yield Attempt(LONG_ADDRESS, ahead[:1], _ADDRESS_RUN_INTO_DATA_COST)
        elif len(ahead) == 1:
            yield Attempt(LEFT_OVER, ahead, _NO_DATA_COST if self._run_is_over else 0)
        elif numbers[1] > MAX_DATA:
            yield Attempt(LONG_DATA, ahead[:2], FAULT_COST)
            if len(ahead) > 2 and numbers[2] <= MAX_DATA:
                yield Attempt(LONG_DATA, ahead, _DATA_RUN_INTO_ADDRESS_COST)
        else:
            yield Attempt(WRITE, ahead[:2], 0 if self._accepts(numbers[0], numbers[1]) else FAULT_COST)
        for count in range(1, len(ahead) + 1):
            if _is_damaged(ahead[:count]):
                yield Attempt(DAMAGED, ahead[:count], _DAMAGE_COST)

    def _possible_splits(self, ahead: "Sequence[Train]") -> "Iterator[Attempt]":
        if len(ahead) < 3:
            return
        for kind in (SPLIT_ADDRESS, SPLIT_DATA):
            attempt = Attempt(kind, ahead, _SPLIT_COST)
            if not self._accepts(*attempt.meant()):
                continue
            if not self._is_usual_hold(attempt.second_half().hold_before):
                yield attempt
            elif self._address_left_over:
                yield Attempt(kind, ahead, _SPLIT_AT_A_USUAL_HOLD_COST)

    def _is_usual_hold(self, pause: "int") -> "bool":
        alike = sum(abs(hold - pause) <= pause * _SAME_DELAY + 1 for hold in self._holds)
        return alike > 1 and alike * _RARE >= len(self._holds)


def _is_damaged(trains: "Sequence[Train]") -> "bool":
    """Whether these are a write, or two that a short hold ran together, around a damaged train."""
    if any(train.number > MAX_DATA and not train.damaged for train in trains):
        return False
    return trains[1].damaged if len(trains) == 3 else any(train.damaged for train in trains)
