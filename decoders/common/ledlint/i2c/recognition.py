"""How sure ledlint is that an address is a certain chip.

Other devices share the addresses of our chips. So a model of each chip that can have an address runs there
from the first message on, and its events count only if the chip is recognised.

Each chip has a `Witness`, which finds `Evidence` in the messages. Evidence counts for the chip or against it,
and each kind counts only so many times, so that a long capture cannot outvote a telling message. After each
piece, the first row of `STATES` that fits the totals is the chip's `State`. CERTAIN and RULED_OUT are final:
once one chip is certain, its rivals at that address get no more messages.
"""

from collections import OrderedDict, namedtuple
from enum import Enum

from .. import guesses

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Sequence  # noqa: F401

    from .message import Message


class Naming(Enum):
    """What the user has said of a chip."""

    UNNAMED = "nothing"
    PART = "that it is somewhere on the bus"
    ADDRESS = "that it is at this address"


class State(Enum):
    """How far a chip is recognised."""

    POSSIBLE = "nothing marks it"
    RESEMBLING = "the traffic fits it, but lacks the chip's mark"
    UNLIKELY = "something marks it, but more speaks against it"
    DOUBTFUL = "it is taken to be there, and its findings are at most warnings"
    LIKELY = "it is there, unless later traffic speaks against it"
    CERTAIN = "it is there"
    RULED_OUT = "another device is there"


# `points` are negative for evidence against the chip, and count at most `most_times`. Without evidence that
# `marks` it, a chip is not recognised at all. `text` is a clause that the user gets to read.
Kind = namedtuple("Kind", "points most_times marks text")

# Evidence with so many points settles the question alone.
_PROOF = 1000


class Evidence(Enum):
    """What a message can say for or against a chip."""

    NAMED = Kind(_PROOF, 1, True, "it was named")
    UNLOCKED_SELECT = Kind(_PROOF, 1, True, "it gets an unlock and then a page select")
    UNLOCK = Kind(4, 1, True, "it gets the unlock, FEh <- C5h")
    OWN_PAGE = Kind(4, 2, True, "it gets a page select that no other chip has")
    OWN_SETTING = Kind(4, 2, True, "it gets settings that are typical of the chip")
    SHIFTED_SELECT = Kind(_PROOF, 1, True, "it gets the chip's page selects, each with one byte too many")
    SELECT = Kind(1, 2, True, "it gets a page select with no unlock")
    SELECT_WITHOUT_MARK = Kind(1, 2, False, "it gets page selects")
    OTHER_PAGE = Kind(1, 1, False, "several pages are selected")
    FITTING_WRITE = Kind(1, 4, False, "writes fit the selected page")
    WHOLE_SET = Kind(4, _PROOF, True, "it gets writes of three bytes")
    FIRST_ODD_SET = Kind(4, 1, True, "it gets a write of three bytes")
    SHIFTED_SET = Kind(2, 1, True, "it gets three bytes after what may be a register number or a count")
    REFUSED_READ = Kind(4, 1, True, "it does not acknowledge a read")

    IMPOSSIBLE = Kind(-_PROOF, 1, False, "it does what the chip cannot do")
    WRITTEN_THROUGH = Kind(
        -6, 2, False, "its registers are written one after another, straight through the page register FDh"
    )
    ADDRESS_READ = Kind(
        -6, 2, False, "it is read after writes of two bytes, as a memory with 16-bit addresses is"
    )
    READS_BACK = Kind(-4, 2, False, "it reads back a value that the chip would not keep")
    POLLED = Kind(-3, 3, False, "it is polled after a write until it answers, as a memory is")
    WRITE_CYCLE = Kind(-1, 2, False, "the master waits after each write, as for a memory")
    NO_KEY = Kind(-2, 2, False, "FEh gets values other than the unlock key")
    NO_PAGE = Kind(-1, 4, False, "FDh gets values that are not page numbers")
    NO_REGISTER = Kind(-1, 8, False, "writes go to registers that the chip lacks")
    ODD_WRITE = Kind(-1, _PROOF, False, "writes of other lengths begin with what look like register numbers")


# The points for and against a chip, and whether any evidence marks it.
Balance = namedtuple("Balance", "favour against is_marked")

# One unlock, or one whole set, is enough while nothing speaks against it.
_ENOUGH = 4
# Faulty drivers exist, so a little evidence against a chip leaves it likely if there is this much more for
# it.
_OUTWEIGHS = 4

STATES = (
    (State.RULED_OUT, lambda it: it.against >= _PROOF),
    (State.CERTAIN, lambda it: it.favour >= _PROOF),
    (State.RESEMBLING, lambda it: not it.is_marked and it.favour >= max(_ENOUGH, _OUTWEIGHS * it.against)),
    (State.POSSIBLE, lambda it: not it.is_marked),
    (State.UNLIKELY, lambda it: it.against > it.favour),
    (State.DOUBTFUL, lambda it: it.favour < max(_ENOUGH, _OUTWEIGHS * it.against)),
    (State.LIKELY, lambda it: True),
)  # type: Sequence[tuple[State, Callable[[Balance], bool]]]

_PRESENT = (State.DOUBTFUL, State.LIKELY, State.CERTAIN)
# An unlikely chip is surely absent once the points against it are this many times those for it.
_DISMISSES = 2
_MOST_REASONS = 3


class Witness:
    """Finds the evidence on one chip in the messages to its address. Each kind of chip has its own."""

    def hear(self, message: "Message") -> "Sequence[Evidence]":
        """Takes the next message, before the chip's device gets it."""
        raise NotImplementedError

    def has_heard_enough(self, balance: "Balance") -> "bool":
        """Whether a likely chip is now certain, because no later traffic could speak against it enough."""
        return bool(balance.favour >= 2 * _ENOUGH)


class Recognition:
    """The state of one chip at one address."""

    def __init__(self, naming: "Naming", witness: "Witness") -> "None":
        self.naming = naming
        self.state = State.POSSIBLE
        self.balance = Balance(0, 0, False)
        self._witness = witness
        self._counts = OrderedDict()  # type: OrderedDict[Evidence, int]

    def is_present(self) -> "bool":
        return self.state in _PRESENT

    def is_dismissed(self) -> "bool":
        """Whether the traffic so far is so clearly another device's that the chip needs no mention."""
        return bool(self.balance.against > max(_ENOUGH, _DISMISSES * self.balance.favour - 1))

    def weigh(self, message: "Message") -> "None":
        found = self._witness.hear(message)
        if self.naming is not Naming.UNNAMED:
            gets_data = bool(message.data) and message.acked()
            fits = self.naming is Naming.ADDRESS or gets_data or any(each.value.marks for each in found)
            found = [Evidence.NAMED] if fits else []
        for evidence in found:
            self._count(evidence)

    def guess(self, name: "str", address: "int") -> "guesses.Guess | None":
        """What is taken to be at the address. None if the user named it, or nothing points to the chip."""
        if self.naming is not Naming.UNNAMED or self.state in (State.POSSIBLE, State.RULED_OUT):
            return None
        option = "--chip {0}@{1:02X} or --other {1:02X}".format(name, address)
        favour, against = self._reasons(1), self._reasons(-1)
        taken = "{:02X}h is {}an {}".format(address, "" if self.is_present() else "not ", name.upper())
        if self.state is State.RESEMBLING:
            evidence = (
                "it is never unlocked (FEh <- C5h), although its page selects and writes otherwise fit that "
                "chip"
            )
            return guesses.doubtful(guesses.CHIP, taken, evidence, option, may_hide=name + ".locked-write")
        if self.state is State.UNLIKELY:
            is_sure = self.balance.against >= _DISMISSES * self.balance.favour
            evidence = "{}, although {}".format(against, favour)
        else:
            is_sure = self.state is not State.DOUBTFUL
            evidence = (
                favour
                if is_sure
                else "{}, but {}".format(favour, against or "there is little other evidence")
            )
        return (guesses.sure if is_sure else guesses.doubtful)(guesses.CHIP, taken, evidence, option)

    def _count(self, evidence: "Evidence") -> "None":
        kind, times = evidence.value, self._counts.get(evidence, 0)
        if times >= kind.most_times or self.state in (State.CERTAIN, State.RULED_OUT):
            return
        self._counts[evidence] = times + 1
        favour, against, is_marked = self.balance
        if abs(kind.points) == _PROOF:
            favour, against = max(kind.points, 0), max(-kind.points, 0)
        else:
            # However long a capture is, only a proof is worth that much.
            favour = min(favour + max(kind.points, 0), _PROOF - 1)
            against = min(against + max(-kind.points, 0), _PROOF - 1)
        self.balance = Balance(favour, against, is_marked or kind.marks)
        self.state = next(state for state, fits in STATES if fits(self.balance))
        if self.state is State.LIKELY and self._witness.has_heard_enough(self.balance):
            self.state = State.CERTAIN

    def _reasons(self, sign: "int") -> "str":
        """The weightiest evidence for the chip (1) or against it (-1)."""
        kinds = [each.value for each in self._counts if each.value.points * sign > 0]
        kinds.sort(key=lambda kind: -abs(kind.points))
        return ", and ".join(
            kind.text for kind in kinds[: 1 if self.balance.favour >= _PROOF else _MOST_REASONS]
        )
