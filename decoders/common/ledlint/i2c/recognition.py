"""How sure ledlint is that an address is a certain chip.

Other devices share the addresses of our chips. So a model of each chip that can have an address runs there
from the first message on, and its events count only if the chip is recognised.

Each chip's model classifies a message as one kind of `Evidence`. `TRANSITIONS` then gives the next `State`; a
kind that a state does not list leaves it as it is. CERTAIN and RULED_OUT are final. Once one chip is certain,
its rivals at that address get no more messages.
"""

from enum import Enum


class Naming(Enum):
    """What the user has said of a chip."""

    UNNAMED = "nothing"
    PART = "that it is somewhere on the bus"
    ADDRESS = "that it is at this address"


class State(Enum):
    """How far a chip is recognised."""

    POSSIBLE = "nothing marks it yet"
    SIGNED = "it got a signature, unless a read shows that to have been a memory address"
    SIGNED_WITHOUT_STOP = "it got a signature in a transfer that goes on"
    LIKELY = "the traffic fits it, but may yet rule it out"
    CERTAIN = "it is there"
    RULED_OUT = "another device is there"


class Evidence(Enum):
    """What one message says for or against a chip."""

    NAMED = "the user named the chip, and the message fits that"
    # To an EEPROM those two bytes are a memory address, and a read follows. Our chips never get that read.
    SIGNATURE = "a write of two bytes that marks the chip, with a STOP"
    SIGNATURE_WITHOUT_STOP = "the same write, followed by a repeated START"
    SIGN = "typical of the chip, but a rival's faulty driver could send it once"
    HINT = "fits the chip, but other devices get such messages too"
    CONTRADICTION = "the chip's drivers never send it, or the chip cannot answer it"
    WRITE = "any other write"
    WRITE_TO_NO_REGISTER = "a write that starts where the chip has no register"
    PROBE = "a write of no bytes"
    READ = "any other read"
    READ_OF_UNLOCK = "a read while the chip is unlocked, as when a driver reads back its unlock"


_ANY_WRITE = (
    Evidence.SIGNATURE,
    Evidence.SIGNATURE_WITHOUT_STOP,
    Evidence.CONTRADICTION,
    Evidence.WRITE,
    Evidence.WRITE_TO_NO_REGISTER,
    Evidence.PROBE,
)

# For each state: kinds of evidence, and the state that they lead to. The first row that fits is taken.
TRANSITIONS = {
    State.POSSIBLE: (
        ((Evidence.NAMED,), State.CERTAIN),
        ((Evidence.SIGNATURE,), State.SIGNED),
        ((Evidence.SIGNATURE_WITHOUT_STOP,), State.SIGNED_WITHOUT_STOP),
        ((Evidence.SIGN, Evidence.HINT), State.LIKELY),
        ((Evidence.CONTRADICTION,), State.RULED_OUT),
    ),
    State.SIGNED: (
        (_ANY_WRITE, State.CERTAIN),
        ((Evidence.READ, Evidence.READ_OF_UNLOCK), State.POSSIBLE),
    ),
    State.SIGNED_WITHOUT_STOP: (
        ((Evidence.CONTRADICTION, Evidence.READ), State.RULED_OUT),
        (_ANY_WRITE, State.CERTAIN),
        ((Evidence.READ_OF_UNLOCK,), State.POSSIBLE),
    ),
    State.LIKELY: (
        ((Evidence.SIGN,), State.CERTAIN),
        ((Evidence.CONTRADICTION,), State.RULED_OUT),
    ),
    State.CERTAIN: (),
    State.RULED_OUT: (),
}  # type: dict[State, tuple[tuple[tuple[Evidence, ...], State], ...]]

_PRESENT = (State.SIGNED, State.LIKELY, State.CERTAIN)
_FITTING = (Evidence.SIGNATURE, Evidence.SIGNATURE_WITHOUT_STOP, Evidence.SIGN, Evidence.HINT)
# So many writes in a row to registers that the chip lacks mark another device. A dump of all has fewer.
_MOST_STRANGE_WRITES = 256


class Recognition:
    """The state of one chip at one address."""

    def __init__(self, naming: "Naming") -> "None":
        self.naming = naming
        self.state = State.POSSIBLE
        self._is_named = naming is not Naming.UNNAMED
        self._strange_writes = 0

    def is_present(self) -> "bool":
        return self.state in _PRESENT

    def weigh(self, evidence: "Evidence", carries_data: "bool") -> "None":
        """Takes the next message. `carries_data` says that it was acknowledged and has data bytes."""
        if self._is_named:
            fits = self.naming is Naming.ADDRESS or carries_data or evidence in _FITTING
            evidence = Evidence.NAMED if fits else Evidence.PROBE
        if evidence is Evidence.WRITE_TO_NO_REGISTER:
            self._strange_writes += 1
            if self._strange_writes > _MOST_STRANGE_WRITES and self.state is State.POSSIBLE:
                evidence = Evidence.CONTRADICTION
        elif evidence is Evidence.WRITE:
            self._strange_writes = 0
        for kinds, state in TRANSITIONS[self.state]:
            if evidence in kinds:
                self.state = state
                return
