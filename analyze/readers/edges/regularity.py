"""Decides whether a grid of times is an analyzer's sampling, or only very regular traffic.

A program that writes exact times, with every edge on a quarter of a bit, gives the same file as a slow
analyzer. Sampling shows in its jitter: one interval is measured now as n samples, and now as n + 1.
"""

from fractions import Fraction
from typing import NamedTuple

import numpy as np

from ...models import Guess, guesses, units
from .grid import Floats

# Regular traffic has steps of 1 to 4 quarters of a bit, and pauses of any length. Neither shows jitter.
_JITTER_STEPS = range(5, 256)
_FEWEST_JITTERING_PAIRS = 3
# Nothing that is checked here depends on a time as short as this rate's period.
_FINEST_RATE = 10**9
# An even grid below the first rate is taken for regular traffic, and is read at the second rate or above.
_SLOWEST_LIKELY_RATE, _RATE_FOR_EXACT_TIMES = 500_000, 10**7
# Fewer rows than this have no room for jitter, so its lack shows nothing.
_FEWEST_REGULAR_ROWS = 8


class RateGuess(NamedTuple):
    """A sample rate that was taken from the times, and what the other reading of them would be."""

    guess: Guess
    other_doubt: int  # the error of an interval under the other reading, in samples
    subdivision: int = 1  # how many samples each step of the grid is cut into


def judge_grid(rate: Fraction, steps: Floats, rows: int) -> RateGuess:
    """`rate` is that of the grid. `steps` are the distinct times from one row to the next, in periods."""
    shown, step = units.frequency(float(rate)), units.duration(float(1 / rate))
    sampled = f"the times were sampled at {shown}"
    lengths = set(np.rint(steps[steps <= _JITTER_STEPS.stop + 1]).astype(int).tolist())
    pairs = sum(length in _JITTER_STEPS and length + 1 in lengths for length in lengths)
    if pairs >= _FEWEST_JITTERING_PAIRS or rate >= _FINEST_RATE:
        evidence = f"the edges scatter over a grid of {step}, as sampled ones do"
        return RateGuess(guesses.sure(guesses.SAMPLE_RATE, sampled, evidence, "--samplerate"), 1)
    if rate >= _SLOWEST_LIKELY_RATE or rows < _FEWEST_REGULAR_ROWS:
        evidence = f"all edges lie on a grid of {step}, but so do the exact times of regular traffic"
        option = "--samplerate, which is 1G for exact times"
        return RateGuess(guesses.doubtful(guesses.SAMPLE_RATE, sampled, evidence, option), 0)
    parts = next(10**power for power in range(20) if rate * 10**power >= _RATE_FOR_EXACT_TIMES)
    evidence = f"all edges lie on a grid of {step} without jitter, but they may have been sampled at {shown}"
    guess = guesses.doubtful(
        guesses.SAMPLE_RATE, "the times are those of regular traffic", evidence, "--samplerate"
    )
    return RateGuess(guess, parts, parts)
