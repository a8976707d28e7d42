"""The rule about guesses. Its capture is legal, and its reader is either in doubt or sure of the unit."""

from cases.table import ltc
from ledlint.models import guesses
from support import captured

IN_SECONDS = guesses.doubtful(
    guesses.TIME_UNIT, "times are in seconds", "the title has no unit", "a unit in the title", "i2c.t-low"
)


def with_guess(guess):
    capture = captured(ltc())
    capture.guesses = [guess]
    return capture


GUESSED = {"capture.rests-on-guess": lambda bad: with_guess(IN_SECONDS._replace(is_sure=not bad))}
