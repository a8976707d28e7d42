"""The short benchmark: the main rows on short workloads, in CPU time. To add a row, add it to ROWS."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from processes import LEDLINT, ROOT, Cost, Run, WrongStatus
from workloads import DENSE_RATE, Workloads, real_recordings

# Other programs and a cold cache only ever add time, so the fastest of a few runs is the truest.
TURNS = 3
EXAMPLES = ROOT / "captures"
STREAM = ("-", "--samplerate", DENSE_RATE)
LIVE_DECODE = ("decode", "--no-config", *STREAM, "--format", "jsonl")


class Row(NamedTuple):
    """`arguments` makes the input and gives the arguments for `ledlint`, which must exit with `status`.

    `piped` makes the session file whose samples come on standard input, if any do.
    """

    title: str
    arguments: Callable[[Workloads], Sequence[object]]
    status: int = 0
    piped: Callable[[Workloads], Path] | None = None


def check(*arguments: object) -> list[object]:
    return ["check", "--no-config", *arguments]


ROWS = {
    "start": Row("One small capture", lambda _: check(EXAMPLES / "is31fl3733_clean.sr")),
    "small-files": Row(
        "100 small captures",
        lambda loads: check(loads.corpus(EXAMPLES / "is31fl3733_clean.sr", 100), "--jobs", 1),
    ),
    "dense-16": Row("Dense 4 s, bursts of 16", lambda loads: check(loads.dense(4, burst=16))),
    "vcd": Row("The same as VCD", lambda loads: check(loads.converted(loads.dense(4, burst=16), "vcd"))),
    "csv": Row(
        "The same as sigrok's CSV, a row for each sample",
        lambda loads: check(loads.converted(loads.dense(4, burst=16), "csv")),
    ),
    "csv-times": Row(
        "The same as Logic 2's CSV, a row for each edge",
        lambda loads: check(loads.logic_2_csv(loads.dense(4, burst=16))),
    ),
    "sigrok-log": Row(
        "Dense 4 s, bursts of 16, as a log of sigrok-cli's",
        lambda loads: check(loads.decoded(loads.dense(4, burst=16)), "--samplerate", DENSE_RATE),
    ),
    "dense-192": Row("Dense 4 s, bursts of 192", lambda loads: check(loads.dense(4))),
    "faulty": Row(
        "Dense 4 s, a fault on every clock", lambda loads: check(loads.dense(4, faulty=True)), status=1
    ),
    "decode": Row(
        "decode to JSON lines, dense 4 s",
        lambda loads: ["decode", "--no-config", loads.dense(4), "--format", "jsonl"],
    ),
    "live": Row(
        "check -, dense 4 s in bursts of 16",
        lambda _: check(*STREAM),
        piped=lambda loads: loads.dense(4, burst=16),
    ),
    "live-long": Row(
        "The same, 24 s", lambda _: check(*STREAM), piped=lambda loads: loads.dense(24, burst=16)
    ),
    "live-decode": Row(
        "decode - to JSON lines, 4 s", lambda _: LIVE_DECODE, piped=lambda loads: loads.dense(4, burst=16)
    ),
    "live-decode-long": Row(
        "The same, 24 s", lambda _: LIVE_DECODE, piped=lambda loads: loads.dense(24, burst=16)
    ),
    "expander": Row(
        "A port expander at 20h that never rests, 2 s", lambda loads: check(loads.other_device(2, 0x20, 0x02))
    ),
    "sempulse": Row("SemPulse, 10 s", lambda loads: check(loads.sempulse(10))),
}
if real_recordings("i2c"):
    ROWS["real-i2c"] = Row("Real I2C recordings", lambda _: check(real_recordings("i2c"), "--jobs", 1))
    ROWS["real-other"] = Row(
        "Real recordings of other signals", lambda _: check(real_recordings("other"), "--jobs", 1), status=2
    )


def print_table(names: Sequence[str], loads: Workloads, other_ledlint: str | None) -> None:
    columns = ["Row", "Work", "CPU time, memory"] + (["The other ledlint", "Ratio"] if other_ledlint else [])
    print(f"| {' | '.join(columns)} |\n|{'---|' * len(columns)}")
    for name in names:
        cells = [name, ROWS[name].title, *_measure(ROWS[name], loads, other_ledlint)]
        print(f"| {' | '.join(cells)} |", flush=True)


def _measure(row: Row, loads: Workloads, other_ledlint: str | None) -> list[str]:
    """The row's cells of figures. The two commands take turns, so that a drift in speed affects both."""
    arguments, piped = row.arguments(loads), row.piped(loads) if row.piped else None
    ours, others, failure = [], [], None
    for _ in range(TURNS):
        ours.append(Run([LEDLINT, *arguments], status=row.status, piped=piped).once())
        if other_ledlint and not failure:
            try:
                others.append(Run([other_ledlint, *arguments], status=row.status, piped=piped).once())
            except WrongStatus:
                # An older release may lack the command or the format.
                failure = f"did not exit with status {row.status}"
    best = _fastest(ours)
    if failure:
        return [_text(best), failure, ""]
    if not others:
        return [_text(best)]
    other = _fastest(others)
    return [_text(best), _text(other), f"{best.cpu_seconds / other.cpu_seconds:.2f}x the time"]


def _fastest(costs: Sequence[Cost]) -> Cost:
    return min(costs, key=lambda cost: cost.cpu_seconds)


def _text(cost: Cost) -> str:
    return f"{cost.cpu_seconds:.2f} s, {cost.megabytes:.0f} MB"
