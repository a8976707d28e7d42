"""The sections of the whole benchmark. Each runs its commands, and prints its rows of the table."""

import csv
import statistics
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

from processes import LEDLINT, ROOT, Cost, Run
from table import FLAT_MEMORY, Target, at_most, faster, show, show_skipped
from workloads import DENSE_RATE, Workloads, real_recordings

SMALL_CAPTURE = ROOT / "captures" / "is31fl3733_clean.sr"
FLOOR = """
import os, sys
os.environ["OPENBLAS_NUM_THREADS"] = "1"
import numpy
from ledlint.readers.sources.archive import Archive
for path in sys.argv[1:]:
    archive = Archive(path)
    with open(path, "rb") as file:
        for name in archive.sizes:
            for _ in archive.blocks(file, name):
                pass
"""


def median(samples: Iterable[Cost]) -> Cost:
    return Cost(*map(statistics.median, zip(*samples, strict=True)))


def in_turns(ours: Run, other: Run, turns: int = 3) -> tuple[Cost, Cost]:
    """Taking turns keeps the ratio fair on a machine whose speed drifts."""
    first, second = zip(*((ours.once(), other.once()) for _ in range(turns)), strict=True)
    return median(first), median(second)


def around(ours: Run, slow: Run, turns: int = 2) -> tuple[Cost, Cost]:
    """A long run evens out noise by itself. So `slow` runs once, and ours `turns` times before and after."""
    before = [ours.once() for _ in range(turns)]
    other = slow.once()
    return median([*before, *(ours.once() for _ in range(turns))]), other


def check(*arguments: object, cores: int = 1, status: int = 0, piped: Path | None = None) -> Run:
    return Run([LEDLINT, "check", "--no-config", *arguments], cores, status, piped)


def stock(path: Path, scl: str = "SCL", sda: str = "SDA") -> Run:
    return Run(["sigrok-cli", "-i", path, "-P", f"i2c:scl={scl}:sda={sda}", "-A", "i2c=addr-data"])


def floor(*paths: Path) -> Run:
    """Starting Python, importing numpy, and inflating the samples with their CRC."""
    return Run([sys.executable, "-c", FLOOR, *paths])


def real(_: Workloads) -> None:
    if not (folder := real_recordings("i2c")):
        show_skipped("Real I2C recordings", "set LEDLINT_REAL_DATA")
        return
    rows = list(csv.DictReader((folder / "MANIFEST.tsv").read_text().splitlines(), delimiter="\t"))
    files = [folder / row["file"] for row in rows]
    batch, ours, theirs = check(*files, "--jobs", 1), [], []
    for number, (path, row) in enumerate(zip(files, rows, strict=True)):
        theirs.append(stock(path, row["scl"], row["sda"]).once())
        if number % 12 == 0:
            ours.append(batch.once())
    seconds, cpu_seconds, megabytes = zip(*theirs, strict=True)
    total = Cost(sum(seconds), sum(cpu_seconds), max(megabytes))
    show(f"{len(files)} real I2C recordings", "sigrok-cli", (median(ours), total), faster(30))
    show("The same", "floor", in_turns(batch, floor(*files)))


def dense(loads: Workloads) -> None:
    for burst in (16, 192):
        path = loads.dense(10, burst=burst)
        show(f"Dense 10 s, bursts of {burst}", "sigrok-cli", around(check(path), stock(path), 3), faster(40))
    show("The same", "floor", in_turns(check(path), floor(path)))
    faulty = check(loads.dense(10, faulty=True), status=1)
    show("The same, a fault on every clock", "clean", in_turns(faulty, check(path)), at_most(1.5))
    costs = in_turns(check(loads.dense(60)), check(loads.dense(6)), 2)
    show("Dense 60 s", "6 s", costs, at_most(10) & FLAT_MEMORY)


def release(loads: Workloads, released_ledlint: str | None) -> None:
    """The targets that are shares of the time of release 1.1.0, whose command is `released_ledlint`."""
    if not released_ledlint:
        show_skipped("Against 1.1.0", "give its ledlint command with --against")
        return

    def released(ours: Run) -> Run:
        return ours._replace(command=[released_ledlint, *ours.command[1:]])

    # This run fills the bytecode cache.
    released(check(SMALL_CAPTURE, SMALL_CAPTURE, "--jobs", 1)).once()
    for burst in (16, 192):
        run = check(loads.dense(10, burst=burst))
        show(f"Dense 10 s, bursts of {burst}", "1.1.0", in_turns(run, released(run)), at_most(1.1))
    if folder := real_recordings("other"):
        # Most of them hold no bus, which is an error.
        run = check(folder, "--jobs", 1, status=2)
        work = f"{len(list(folder.rglob('*.sr')))} real recordings of other signals"
        show(work, "1.1.0", in_turns(run, released(run)), at_most(0.5))
    else:
        show_skipped("Real recordings of other signals", "set LEDLINT_REAL_DATA")
    run = check(loads.sempulse(600))
    show("SemPulse, 600 s", "1.1.0", around(run, released(run), 1), at_most(0.5))


def commands(loads: Workloads) -> None:
    """`diff` reads two captures, and is still set against a check of one."""
    path, other = loads.dense(10), loads.dense(10, faulty=True)
    listing = Run([LEDLINT, "decode", path, "-o", loads.folder / "decoded.jsonl"])
    table = Run([sys.executable, "-c", "import ledlint, sys; ledlint.decode(sys.argv[1])", path])
    difference = Run([LEDLINT, "diff", path, other])
    for work, run in (("decode to JSON lines", listing), ("ledlint.decode", table), ("diff", difference)):
        show(f"{work}, dense 10 s", "check", in_turns(run, check(path)), at_most(3))


def figures(loads: Workloads) -> None:
    for burst in (16, 192):
        path = loads.dense(10, burst=burst)
        costs = in_turns(Run([LEDLINT, "stats", path]), check(path))
        show(f"stats, dense 10 s, bursts of {burst}", "check", costs, at_most(3))
    budgeted = check(path, "--max-current", "9A", "--from-reset")
    show("check with a budget, the same", "without", in_turns(budgeted, check(path)))
    long, short = (Run([LEDLINT, "stats", loads.dense(seconds)]) for seconds in (60, 6))
    show("stats, dense 60 s", "6 s", in_turns(long, short, 1), FLAT_MEMORY)


def formats(loads: Workloads) -> None:
    def in_each_format(seconds: int) -> dict[str, Run]:
        path = loads.dense(seconds, burst=16)
        return {
            ".sal": check(loads.saleae(path)),
            "VCD": check(loads.converted(path, "vcd")),
            "sigrok's CSV": check(loads.converted(path, "csv")),
            "Logic 2's CSV": check(loads.logic_2_csv(path)),
            "a log of sigrok-cli's": check(loads.decoded(path), "--samplerate", DENSE_RATE),
        }

    targets = (None, at_most(4), at_most(4), at_most(4), at_most(6))
    session, short = check(loads.dense(4, burst=16)), in_each_format(1)
    for (form, run), target in zip(in_each_format(4).items(), targets, strict=True):
        costs = in_turns(run, session)
        show(f"Dense 4 s in bursts of 16, as {form}", ".sr", costs, target)
        if target:
            show("The same", "1 s", (costs[0], short[form].once()), FLAT_MEMORY)


def live(loads: Workloads) -> None:
    """Raw samples come through a pipe as fast as they are taken, with no channel options."""
    stream = ("-", "--no-config", "--samplerate", DENSE_RATE)
    for work, arguments in (
        ("check -", ["check"]),
        ("decode - to JSON lines", ["decode", "--format", "jsonl"]),
    ):
        long, short = (
            Run([LEDLINT, *arguments, *stream], piped=loads.dense(seconds, burst=16)) for seconds in (24, 4)
        )
        costs = in_turns(long, short, 1)
        show(f"{work}, 24 s of dense samples", "4 s", costs, _in_real_time(24) & FLAT_MEMORY)


def _in_real_time(seconds: int) -> Target:
    return Target(f"{seconds} s", lambda ours, _: ours.seconds <= seconds)


def chips(loads: Workloads) -> None:
    """What it costs to look for every chip."""
    path = loads.dense(10, burst=16)
    named = check(path, "--chip", "is31fl3733@50")
    show("Dense 10 s, looking for every chip", "for one", in_turns(check(path), named, 5), at_most(1.1))
    for device, address, register in (("pressure sensor", 0x76, 0xF4), ("port expander", 0x20, 0x02)):
        shared, free = (check(loads.other_device(4, each, register)) for each in (address, 0x48))
        show(f"A {device} at {address:02X}h that never rests, 4 s", "at 48h", in_turns(shared, free))


def cores(loads: Workloads) -> None:
    folder = loads.corpus(loads.dense(6), 30)
    outputs = {jobs: loads.folder / f"jobs_{jobs}.json" for jobs in (2, 1)}
    two, one = (check(folder, "--jobs", jobs, "-o", output, cores=jobs) for jobs, output in outputs.items())
    costs = around(two, one, 1)
    if outputs[1].read_bytes() != outputs[2].read_bytes():
        sys.exit("one job and two jobs gave different reports")
    show("30 dense captures of 6 s, two cores", "one core", costs, faster(1.6))


def start(_: Workloads) -> None:
    pandas = Run([sys.executable, "-c", "import pandas"])
    for form in ("text", "json"):
        costs = in_turns(check(SMALL_CAPTURE, "--format", form), pandas, 7)
        show(f"One small capture, {form}", "import pandas", costs, at_most(1.3))


def decoder(loads: Workloads) -> None:
    ours = Run(["sigrok-cli", "-i", loads.dense(1), "-P", "is31fl3733:scl=SCL:sda=SDA"])
    costs = in_turns(ours, stock(loads.dense(1)), 2)
    show("Our decoder with every row, dense 1 s", "stock i2c", costs, at_most(1.3))


def growth(loads: Workloads) -> None:
    def scales(work: str, capture: Callable[[int], Path], long: int, short: int) -> None:
        shorter, longer = around(check(capture(short)), check(capture(long)), 1)
        show(f"{work}, {long} s", f"{short} s", (longer, shorter), at_most(long / short) & FLAT_MEMORY)

    scales("SemPulse", loads.sempulse, 600, 60)
    scales("Volts, two lines at 50 MHz", loads.analog, 2, 1)


def report(loads: Workloads) -> None:
    page = loads.folder / "report.html"
    costs = in_turns(Run([LEDLINT, "report", loads.dense(60), "-o", page]), check(loads.dense(60)), 1)
    megabytes = page.stat().st_size / 1e6
    small_page = Target("5 MB", lambda *_: megabytes <= 5)
    show(f"report, dense 60 s: a page of {megabytes:.1f} MB", "check", costs, small_page)


def simulator(_: Workloads) -> None:
    for burst in (16, 192):
        long, short = (
            Run([sys.executable, ROOT / "benchmarks" / "frames.py", seconds, burst]) for seconds in (20, 2)
        )
        work = f"Simulating and checking 20 s of full frames at 1 MHz, bursts of {burst}"
        show(work, "2 s", in_turns(long, short, 1), _in_real_time(20))
