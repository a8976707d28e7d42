"""Gaps: the spans of samples in which a channel was not recorded."""

from collections.abc import Iterable
from typing import NamedTuple

from ...errors import LedlintError
from ..sources.limits import MAX_GAPS

NEVER = 2**62


class Gap(NamedTuple):
    """A span that was not recorded. Levels are valid again from the sample `end`, which may be `NEVER`."""

    start: int
    end: int


def united(gaps: Iterable[Gap]) -> list[Gap]:
    """Sort gaps, merge those that touch or overlap, and drop empty ones."""
    joined: list[Gap] = []
    for gap in sorted(gaps):
        if joined and gap.start <= joined[-1].end + 1:
            joined[-1] = Gap(joined[-1].start, max(gap.end, joined[-1].end))
        elif gap.end > gap.start:
            joined.append(gap)
    return joined


def between(borders: list[int]) -> list[Gap]:
    """Make gaps from the samples at which recording alternately stops and resumes."""
    return united(map(Gap, borders[0::2], [*borders[1::2], NEVER]))


def check_gap_count(borders: int) -> None:
    if borders > 2 * MAX_GAPS:
        raise LedlintError(f"it has more gaps than the limit of {MAX_GAPS}; record without a break")
