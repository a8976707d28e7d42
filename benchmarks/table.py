"""The rows of the benchmark's table, and the targets that they are held to."""

from collections.abc import Callable
from typing import NamedTuple

from processes import Cost

HEADER = "| Work | ledlint | Against | Ratio | Target |\n|---|---|---|---|---|"
# Memory is flat if a workload that is several times as long takes at most this much more.
_FLAT_MEMORY_RATIO = 1.25


class Target(NamedTuple):
    """`is_met` gets the cost of ledlint's run, and that of the run which it is set against."""

    text: str
    is_met: Callable[[Cost, Cost], bool]

    def __and__(self, other: "Target") -> "Target":
        return Target(
            f"{self.text}; {other.text}", lambda *costs: self.is_met(*costs) and other.is_met(*costs)
        )


def faster(factor: float) -> Target:
    return Target(f"{factor:g}x faster", lambda ours, other: ours.seconds * factor <= other.seconds)


def at_most(factor: float) -> Target:
    return Target(f"{factor:g}x", lambda ours, other: ours.seconds <= factor * other.seconds)


FLAT_MEMORY = Target(
    "flat memory", lambda long, short: long.megabytes <= _FLAT_MEMORY_RATIO * short.megabytes
)


def show(work: str, against: str, costs: tuple[Cost, Cost], target: Target | None = None) -> None:
    ours, other = costs
    ratio = ours.seconds / other.seconds
    told = f"{1 / ratio:.1f}x faster" if target and "faster" in target.text else f"{ratio:.2f}x the time"
    verdict = (
        "" if not target else target.text if target.is_met(ours, other) else f"{target.text}: **missed**"
    )
    print(f"| {work} | {ours} | {against}: {other} | {told} | {verdict} |", flush=True)


def show_skipped(work: str, cure: str) -> None:
    print(f"| {work} | skipped: {cure} | | | |", flush=True)
