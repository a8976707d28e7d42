"""Words the doubtful guesses of a checked capture."""

from ..models import units
from ..results.catalogue import RESTS_ON_GUESS
from ..results.records import Checked, Guess
from .style import printable

_MOST_ON_ONE_LINE = 3


def guesses_without_finding(checked: Checked) -> list[Guess]:
    """Returns the doubtful guesses, but not those that a `capture.rests-on-guess` finding spells out."""
    spelled_out = {each.guess for each in checked.findings if each.rule == RESTS_ON_GUESS.id}
    return [guess for guess in checked.doubtful_guesses() if guess not in spelled_out]


def guess_lines(checked: Checked, on_one_line: bool) -> list[str]:
    """Returns a line for each doubtful guess, or one line for all that leaves out the evidence."""
    guesses = guesses_without_finding(checked)
    if not (on_one_line and guesses):
        return [printable(guess.sentence()) for guess in guesses]
    clauses = [
        f"that {guess.taken}" + (f" (settle it with {guess.option})" if guess.option else "")
        for guess in guesses[:_MOST_ON_ONE_LINE]
    ]
    if len(guesses) > _MOST_ON_ONE_LINE:
        rest = units.counted(len(guesses) - _MOST_ON_ONE_LINE, "more thing")
        clauses.append(f"and {rest}, which --verbose lists")
    return [printable(f"It is assumed {'; '.join(clauses)}.")]
