"""What ledlint takes to be true where neither the user nor the file says.

A guess must never decide a verdict, in either direction:

- A finding that rests on a doubtful guess is at most a warning, and names the guess (`Finding.assuming`).
- If another reading would give an error that this one does not, the guess `may_hide` it. The result then gets
  the warning `capture.rests-on-guess`, so it is never a clean pass.

Every command shows the doubtful guesses, each with the option that settles it.
"""

from collections import namedtuple

# What a guess can be about. These are the values of `topic` in the JSON report.
BUS = "bus"
COPY = "copy"
CHIP = "chip"
MULTIPLEXER = "multiplexer"
ADDRESS_BITS = "address-bits"
TIME_UNIT = "time-unit"
SAMPLE_RATE = "sample-rate"
LEVELS = "levels"
LOST_EDGES = "lost-edges"
EARLIER_STATE = "earlier-state"
LOG_FORMAT = "log-format"
DATASHEET = "datasheet"
BOARD_BUS = "board-bus"


class Guess(namedtuple("Guess", "topic taken evidence option is_sure may_hide")):
    """One thing that was taken to be true. Equal guesses are one guess.

    `taken` completes "This assumes that ...", and `evidence` is a clause that says why, or why it is
    doubtful. `option` is what the user can give to settle it, such as "--mux 70 or --other 70", and is None
    if no option does. `may_hide` names the error that another reading would give, such as "i2c.t-low", or is
    None.
    """

    __slots__ = ()

    def sentence(self) -> "str":
        return "It is assumed that {}: {}.{}".format(self.taken, self.evidence, how_to_settle(self.option))


def how_to_settle(option: "str | None") -> "str":
    """The sentence that follows a guess and names its `option`, with a leading space. It may be empty."""
    return " To confirm or correct this, use {}.".format(option) if option else ""


def assumes(taken: "str") -> "str":
    """The sentence that ends a finding which rests on a guess, with a leading space."""
    return " This assumes that {}.".format(taken)


def doubtful(
    topic: "str", taken: "str", evidence: "str", option: "str | None" = None, may_hide: "str | None" = None
) -> "Guess":
    return Guess(topic, taken, evidence, option, False, may_hide)


def sure(topic: "str", taken: "str", evidence: "str", option: "str | None" = None) -> "Guess":
    """A guess whose evidence leaves no reasonable doubt. It is recorded, but weakens no finding."""
    return Guess(topic, taken, evidence, option, True, None)


def earlier_state(taken: "str") -> "Guess":
    """A guess at what happened before the capture began."""
    return doubtful(EARLIER_STATE, taken, "the capture starts too late to show it", "a capture from power-up")


def undocumented(taken: "str") -> "Guess":
    """A guess at what a chip does where its datasheet is silent."""
    return doubtful(DATASHEET, taken, "the datasheet does not say")
