"""Words the doubtful guesses of a checked capture."""

from ..models import guesses, units
from ..results.catalogue import RESTS_ON_GUESS
from ..results.records import Checked, Guess
from .style import printable

_MOST_ON_ONE_LINE = 3


def guesses_without_finding(checked: Checked) -> list[Guess]:
    """Returns the doubtful guesses, but not those that a `capture.rests-on-guess` finding spells out."""
    spelled_out = {each.guess for each in checked.findings if each.rule == RESTS_ON_GUESS.id}
    return [guess for guess in checked.doubtful_guesses() if guess not in spelled_out]


def guess_lines(checked: Checked, on_one_line: bool) -> list[str]:
    """Returns a line for each doubtful guess, or one line for all that leaves out the evidence.

    A guess that a finding rests on is left out, because it is explained under that finding.
    """
    under_findings = {finding.guess for finding in checked.findings}
    doubtful = [guess for guess in checked.doubtful_guesses() if guess not in under_findings]
    if not (on_one_line and doubtful):
        return [printable(guess.sentence()) for guess in doubtful]
    clauses = [
        f"that {guess.taken}" + (f" (to be sure, use {guess.option})" if guess.option else "")
        for guess in doubtful[:_MOST_ON_ONE_LINE]
    ]
    if len(doubtful) > _MOST_ON_ONE_LINE:
        rest = units.counted(len(doubtful) - _MOST_ON_ONE_LINE, "more thing")
        clauses.append(f"and {rest}, which --verbose lists")
    return [printable(f"It is assumed {'; '.join(clauses)}.")]


def assumption_lines(guess: Guess, in_full: bool) -> list[str]:
    """Returns the lines under a finding that rests on a guess. In full, they have its evidence and option."""
    if not in_full:
        return [guesses.assumes(guess.taken).strip()]
    lines = (guesses.assumes(f"{guess.taken}: {guess.evidence}"), guesses.how_to_settle(guess.option))
    return [line.strip() for line in lines if line]
