"""What the driver meant by a run of trains: the reading that needs the fewest faults.

The chip takes trains as address and data by turns, so one train too many or too few puts it out of step
with the driver, and all that follows looks wrong. A reading cuts the run into steps: the writes as meant.
"""

from .trains import MAX_ADDRESS, MAX_DATA

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator, Sequence

    from .trains import Train

WRITE = "write"
SPLIT_ADDRESS = "address"
SPLIT_DATA = "data"
LONG_ADDRESS = "long address"
LONG_DATA = "long data"
DAMAGED = "damaged"
LEFT_OVER = "left over"

# The cost of a step, of which only the order matters. A damaged train has had its finding, so it costs
# little. A split must explain more than one bad write, since it is the bolder claim.
_DAMAGE = 4
FAULT = 10
_FAULT_AND_NO_HOLD = 11
_SPLIT = 12
_ADDRESS_RUN_INTO_DATA = 13
_SPLIT_AT_A_USUAL_HOLD = 14
_NO_DATA = 15

# A driver's own holds repeat, to within this share. An interrupt's pause does not.
_SAME_DELAY = 0.03
# Every other hold follows an address, so a hold that is rarer than one in this many is not the driver's.
_RARE = 8


class Step:
    def __init__(self, kind: "str", trains: "Sequence[Train]", cost: "int") -> "None":
        self.kind = kind
        self.trains = trains
        self.cost = cost

    def is_split(self) -> "bool":
        return self.kind in (SPLIT_ADDRESS, SPLIT_DATA)

    def second_half(self) -> "Train":
        """Of a split train."""
        return self.trains[1 if self.kind == SPLIT_ADDRESS else 2]

    def meant(self) -> "tuple[int, int]":
        """The register and value of a split write."""
        first, second, third = (train.number for train in self.trains)
        return (first + second + 1, third) if self.kind == SPLIT_ADDRESS else (first, second + third + 1)


def cost(steps: "Sequence[Step]") -> "int":
    return sum(step.cost for step in steps)


class Reader:
    """`accepts` says whether a driver could mean a register and value. `holds` are the line's recent holds.

    `closed` says that no more trains follow; `odd`, that the chip was then left with an address.
    """

    def __init__(
        self, accepts: "Callable[[int, int], bool]", holds: "Sequence[int]", closed: "bool", odd: "bool"
    ) -> "None":
        self._accepts = accepts
        self._holds = holds
        self._closed = closed
        self._odd = odd

    def read(self, trains: "Sequence[Train]") -> "list[Step]":
        steps = self._cheapest(trains, lambda step: True)
        # A split that leaves a train over has put nothing right.
        if steps and steps[-1].kind == LEFT_OVER and self._closed:
            return self._cheapest(trains, lambda step: not step.is_split())
        return steps

    def rival(self, trains: "Sequence[Train]", steps: "Sequence[Step]", split: "Step") -> "Step | None":
        """Another split that explains the trains as well as this one does."""
        taken = [step.second_half() for step in steps if step.is_split()]
        others = self._cheapest(
            trains, lambda step: not step.is_split() or step.second_half() is not split.second_half()
        )
        rivals = [step for step in others if step.is_split() and step.second_half() not in taken]
        return rivals[0] if rivals and cost(others) == cost(steps) else None

    def _cheapest(self, trains: "Sequence[Train]", allowed: "Callable[[Step], bool]") -> "list[Step]":
        # From each train on: the least cost of the rest, and the step that it begins with.
        costs, firsts = [0] * (len(trains) + 1), {}  # type: tuple[list[int], dict[int, Step]]
        for index in reversed(range(len(trains))):
            for step in filter(allowed, self._steps(trains[index : index + 3])):
                total = step.cost + costs[index + len(step.trains)]
                if index not in firsts or total < costs[index]:
                    costs[index], firsts[index] = total, step
        steps, index = [], 0
        while index < len(trains):
            steps.append(firsts[index])
            index += len(firsts[index].trains)
        return steps

    def _steps(self, ahead: "Sequence[Train]") -> "Iterator[Step]":
        """The steps that can begin with the first of these trains. Of equal readings, the first wins."""
        yield from self._splits(ahead)
        numbers = [train.number for train in ahead]
        if numbers[0] > MAX_ADDRESS:
            if len(ahead) > 1 and numbers[1] <= MAX_ADDRESS:
                yield Step(LONG_ADDRESS, ahead[:2], FAULT)
            yield Step(LONG_ADDRESS, ahead[:1], _ADDRESS_RUN_INTO_DATA)
        elif len(ahead) == 1:
            yield Step(LEFT_OVER, ahead, _NO_DATA if self._closed else 0)
        elif numbers[1] > MAX_DATA:
            yield Step(LONG_DATA, ahead[:2], FAULT)
            if len(ahead) > 2 and numbers[2] <= MAX_DATA:
                yield Step(LONG_DATA, ahead, _FAULT_AND_NO_HOLD)
        else:
            yield Step(WRITE, ahead[:2], 0 if self._accepts(numbers[0], numbers[1]) else FAULT)
        for count in range(1, len(ahead) + 1):
            if _is_damaged(ahead[:count]):
                yield Step(DAMAGED, ahead[:count], _DAMAGE)

    def _splits(self, ahead: "Sequence[Train]") -> "Iterator[Step]":
        if len(ahead) < 3:
            return
        for kind in (SPLIT_ADDRESS, SPLIT_DATA):
            step = Step(kind, ahead, _SPLIT)
            if not self._accepts(*step.meant()):
                continue
            if not self._is_usual(step.second_half().hold_before):
                yield step
            elif self._odd:
                yield Step(kind, ahead, _SPLIT_AT_A_USUAL_HOLD)

    def _is_usual(self, pause: "int") -> "bool":
        alike = sum(abs(hold - pause) <= pause * _SAME_DELAY + 1 for hold in self._holds)
        return alike > 1 and alike * _RARE >= len(self._holds)


def _is_damaged(trains: "Sequence[Train]") -> "bool":
    """Whether these are a write, or two that a short hold ran together, around a damaged train."""
    if any(train.number > MAX_DATA and not train.damaged for train in trains):
        return False
    return trains[1].damaged if len(trains) == 3 else any(train.damaged for train in trains)
