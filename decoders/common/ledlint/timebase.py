"""Converts between samples and time, allowing for the error of sampling.

An interval measured as n samples truly lies between n - 1 and n + 1. It is too short or too long only when
that whole range is outside the limit. A simulator's times are exact, and have no such range. All of this is
integer arithmetic.
"""

from .units import duration

TYPE_CHECKING = False
if TYPE_CHECKING:
    from fractions import Fraction

    from .guesses import Guess

    # The first and the last sample of something in the capture.
    Span = tuple[int, int]

# In nanoseconds.
US = 10**3
MS = 10**6
SECOND = 10**9


class Timebase:
    """The sample rate of a capture, in hertz. If it is `exact`, the times have no error of sampling."""

    def __init__(
        self,
        rate: "Fraction | int",
        exact: "bool" = False,
        guess: "Guess | None" = None,
        other_doubt: "int" = 1,
    ) -> "None":
        # By how many samples the true length of an interval may differ from the measured one.
        self.doubt = 0 if exact else 1
        # If the rate is a guess, `other_doubt` is what `doubt` would be if the guess were wrong.
        self.guess = guess
        self.other_doubt = other_doubt
        self.rate = float(rate)
        self._samples = rate.numerator
        self._nanoseconds = rate.denominator * SECOND

    def floor(self, nanoseconds: "int") -> "int":
        """Returns this time in samples, rounded down."""
        return nanoseconds * self._samples // self._nanoseconds

    def ceil(self, nanoseconds: "int") -> "int":
        """Returns this time in samples, rounded up."""
        return -self.floor(-nanoseconds)

    def least_legal(self, minimum_ns: "int") -> "int":
        """The fewest samples that do not prove an interval shorter than the minimum."""
        return self.ceil(minimum_ns) - self.doubt

    def most_legal(self, maximum_ns: "int") -> "int":
        """The most samples that do not prove an interval longer than the maximum."""
        return self.floor(maximum_ns) + self.doubt

    def seconds(self, samples: "float") -> "float":
        return samples / self.rate

    def text(self, samples: "int") -> "str":
        """Returns the length of so many samples as text, such as "1.25 us"."""
        return duration(self.seconds(samples))
