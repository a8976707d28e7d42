"""The decisions of the search: how it reads a line or a pair of lines, and the guess that this amounts to."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

from ...models import Guess, guesses
from ...settings import BUS_LINES
from ..wiring import Wiring

_TITLES = {"i2c": "an I2C bus", "sempulse": "a SemPulse bus"}


class Standing(Enum):
    """What the lines are taken for."""

    BUS = auto()
    DOUBTFUL_BUS = auto()  # It is checked, and its findings are at most warnings.
    COPY = auto()
    CANDIDATE = (
        auto()
    )  # It is left out, but could be a bus. It is run only to see whether that hides an error.
    NO_BUS = auto()


CHECKED = (Standing.BUS, Standing.DOUBTFUL_BUS)


@dataclass(frozen=True)
class Reading:
    """One decision. `evidence` is a clause that says why."""

    wiring: Wiring
    standing: Standing
    evidence: str
    # The bus that has the same traffic. If these lines are checked all the same, they are its *twin*: only
    # running both shows whether they are a copy.
    repeats: Wiring | None = None
    # The channels that the decision is about, where some of the wiring's belong to another bus.
    own: tuple[int, ...] = ()
    may_hide: str | None = None

    def lines(self) -> dict[str, int]:
        """The lines of the bus itself, without side pins."""
        return {line: self.wiring.lines[line] for line in BUS_LINES[self.wiring.bus]}

    def own_lines(self) -> dict[str, int]:
        return {line: each for line, each in self.lines().items() if each in self.own or not self.own}

    def option(self, names: Sequence[str]) -> str:
        """The options that have these lines checked as a bus."""
        return " ".join(f"--{line} {_quoted(names[channel])}" for line, channel in self.lines().items())

    def guess(self, names: Sequence[str]) -> Guess:
        """`names` are those of the capture's channels."""
        topic, title = guesses.BUS, _TITLES[self.wiring.bus]
        lines = self.lines() if self.standing in CHECKED else self.own_lines()
        subject = " and ".join(names[each] for each in lines.values()) + (" are" if len(lines) > 1 else " is")
        option = self.option(names)
        if self.standing is Standing.COPY:
            assert self.repeats
            originals = " and ".join(names[self.repeats.lines[line]] for line in lines)
            topic, taken = guesses.COPY, f"{subject} a copy of {originals}"
        elif self.standing in CHECKED:
            taken = f"{subject} {title}"
        else:
            taken = f"{subject} not {title if lines == self.lines() else 'a line of ' + title}"
        if self.standing in (Standing.DOUBTFUL_BUS, Standing.CANDIDATE):
            option += ", or the same for the lines that are a bus"
            return guesses.doubtful(topic, taken, self.evidence, option, self.may_hide)
        return guesses.sure(topic, taken, self.evidence, option)


def _quoted(name: str) -> str:
    """Double quotes work in the shells of all systems."""
    return name if name.replace("_", "").replace(".", "").isalnum() else f'"{name}"'
