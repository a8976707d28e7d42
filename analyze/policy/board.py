"""The verdict on a board's map."""

from collections import Counter
from typing import NamedTuple

from ..boards import Board
from ..boards.checks import MapFinding, check_map
from ..results.records import FAIL, PASS, Finding
from .verdict import Policy


class BoardVerdict(NamedTuple):
    """A checked board. `ignored` has the number of findings of each rule that the user left out."""

    board: Board
    status: str
    findings: list[MapFinding]
    ignored: dict[str, int]


def judge_board(board: Board, policy: Policy) -> BoardVerdict:
    found = check_map(board)
    kept = [each for each in found if not policy.ignores(each.rule)]
    fails = any(policy.fails(Finding(each.rule, each.severity)) for each in kept)
    ignored = Counter(each.rule for each in found if policy.ignores(each.rule))
    return BoardVerdict(board, FAIL if fails else PASS, kept, dict(ignored))
