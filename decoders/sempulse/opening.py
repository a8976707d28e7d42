"""Where the first whole write begins, in a capture that starts among writes.

Nothing on the line marks a train as an address or as data. So each way to pair the first trains is tried,
and the one that needs the fewest faults to explain them is taken.
"""

from collections import namedtuple

from ..common.ledlint import guesses
from .intent import FAULT_COST, IntentFinder, total_cost
from .trains import MAX_DATA

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .trains import Train

# A pairing is proven once the other needs three more faults.
_PROOF = 3 * FAULT_COST
# The driver's usual holds are learned from this many trains.
_TRAINS_FOR_HOLDS = 64
# A high this many times the longest within the line's trains is taken for part of a hold.
HOLD_RATIO = 4

# `skipped` trains come before the first address. `assumption` is the guess that this rests on, or is None if
# it is proven. `tied` says that the other pairing is as good.
Alignment = namedtuple("Alignment", "skipped assumption tied")


def align(
    trains: "list[Train]", accepts: "Callable[[int, int], bool]", longest_high: "int", run_is_over: "bool"
) -> "Alignment":
    """Finds the best pairing of a capture's first trains. `longest_high` is the longest within any train."""
    choices = _possible_skips(trains, accepts, longest_high)
    whole = [train for train in trains if not train.cut_off] or trains
    costs = {skipped: _cost(whole[skipped:], accepts, run_is_over) for skipped in choices}
    # A pairing is not the better one for leaving nothing to check.
    empty = [skipped for skipped in choices if len(whole[skipped:]) < 2 and not run_is_over]
    best = min(choices, key=lambda skipped: costs[skipped] + (FAULT_COST if skipped in empty else 0))
    if max(costs.values()) - min(costs.values()) >= _PROOF:
        return Alignment(best, None, tied=False)
    role = "data" if best == (2 if whole[0].partial else 1) else "an address"
    tied = len(choices) > 1 and costs[best] == max(costs.values())
    guess = guesses.doubtful(
        guesses.EARLIER_STATE,
        "the first complete pulse train of the capture is " + role,
        "the capture does not start with a shutdown or a long pause, which would show where a write begins",
    )
    return Alignment(best, guess, tied)


def _possible_skips(
    trains: "list[Train]", accepts: "Callable[[int, int], bool]", longest_high: "int"
) -> "tuple[int, ...]":
    """How many trains may come before the first address. Where both fit, the first is taken."""
    first = trains[0]
    if first.number > MAX_DATA:
        return (0,)
    if not first.partial:
        return (0, 1)
    if len(trains) == 1 or trains[1].number > MAX_DATA:
        return (1,)
    follows_hold = 0 < HOLD_RATIO * longest_high < first.hold_before
    return (0, 1) if follows_hold and accepts(first.number, trains[1].number) else (1, 2)


def _cost(trains: "list[Train]", accepts: "Callable[[int, int], bool]", run_is_over: "bool") -> "int":
    """The cost of the faults that these trains need if the first is an address."""
    holds = [train.hold_before for train in trains[1:_TRAINS_FOR_HOLDS]]
    address_left_over = run_is_over and len(trains) % 2 == 1
    return total_cost(IntentFinder(accepts, holds, run_is_over, address_left_over).explain(trains))
