"""Which write was meant, when a pause has split one train in two."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

    from .chip import SemPulseChip
    from .trains import Train

_SAME_DELAY = 0.03


def meant_write(trains: "list[Train]", holds: "Sequence[int]", chip: "SemPulseChip") -> "str":
    """A sentence on how joining two of an odd number of trains gives valid writes; empty if none does."""
    numbers = [train.number for train in trains]
    joins = []
    for index in range(len(trains) - 1):
        joined = numbers[:index] + [numbers[index] + numbers[index + 1] + 1] + numbers[index + 2 :]
        pairs = list(zip(joined[::2], joined[1::2]))[index // 2 :]
        if all(chip.accepts(register, value) for register, value in pairs):
            # A driver's own holds repeat; an interrupt's does not.
            pause = trains[index + 1].hold_before
            usual = sum(abs(hold - pause) <= pause * _SAME_DELAY + 1 for hold in holds) > 1
            joins.append((usual, index, pairs[0]))
    if not joins:
        return ""
    joins.sort()
    usual, index, pair = joins[0]
    assert chip.timebase
    first = index - index % 2
    text = " The write was probably meant to be {}: a high of {} split its {}, and the chip took {}.".format(
        _write(*pair),
        chip.timebase.text(trains[index + 1].hold_before),
        "data" if index % 2 else "address",
        _write(numbers[first], numbers[first + 1]),
    )
    if len(joins) > 1 and joins[1][0] == usual:
        text += " {} would fit too.".format(_write(*joins[1][2]))
    return text


def _write(register: "int", value: "int") -> "str":
    return "{:02X}h <- {:02X}h".format(register, value)
