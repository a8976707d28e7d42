"""Selects what the results of `decode`, `state` and `diff` rest on: guesses, and how a log was read."""

from dataclasses import dataclass

from ..buses.analysis import Analysis
from ..models import guesses
from ..readers import Log
from ..results.records import Guess

# Volts matter only to the checks of levels and edge times.
_ONLY_FOR_CHECKS = (guesses.LEVELS,)
_ONLY_FOR_REGISTERS = (guesses.CHIP, guesses.MULTIPLEXER, guesses.BOARD_BUS)
# SemPulse has no START, so these decide where a write begins. An I2C message is the same without them.
_NOT_FOR_I2C_MESSAGES = (guesses.EARLIER_STATE, guesses.DATASHEET)
# Every log has a sentence with these words. It limits a verdict, and says nothing about the traffic.
_ABOUT_THE_VERDICT = "timing was not checked"


@dataclass
class Guessed:
    """What a result rests on. The fields are those of the JSON output."""

    assumptions: list[str]
    guesses: list[Guess]

    def sentences(self) -> list[str]:
        """Returns what the user should read: the assumptions, and the doubtful guesses."""
        return [*self.assumptions, *(guess.sentence() for guess in self.guesses if not guess.sure)]


def guessed_for_traffic(analysis: Analysis, bus_level: bool = False) -> Guessed:
    """Returns what the register accesses rest on, or with `bus_level` the messages that carry them."""
    unrelated = [*_ONLY_FOR_CHECKS]
    if bus_level:
        unrelated += _ONLY_FOR_REGISTERS
        if all(wiring.bus == "i2c" for wiring in analysis.wirings):
            unrelated += _NOT_FOR_I2C_MESSAGES
    assumptions = analysis.capture.assumptions if isinstance(analysis.capture, Log) else ()
    return Guessed(
        [sentence for sentence in assumptions if _ABOUT_THE_VERDICT not in sentence],
        [Guess.of(guess) for guess in analysis.guesses() if guess.topic not in unrelated],
    )
