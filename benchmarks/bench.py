"""ledlint beside sigrok-cli, as whole processes: `make bench`. Arguments choose sections by name."""

import csv
import os
import shutil
import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import NamedTuple

from workloads import Workloads

ROOT = Path(__file__).parents[1]
LEDLINT = shutil.which("ledlint", path=Path(sys.executable).parent) or "ledlint"
STOCK = ("-A", "i2c=addr-data")
# A child's peak memory starts from its parent's, so a small program in between measures it.
MEASURE = (
    "import resource, subprocess, sys, time; begun = time.perf_counter();"
    "status = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL);"
    "print(status, time.perf_counter() - begun, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
)
FLOOR = """
import os, sys
os.environ["OPENBLAS_NUM_THREADS"] = "1"
import pandas
from ledlint.readers.archive import Archive
for path in sys.argv[1:]:
    archive = Archive(path)
    with open(path, "rb") as file:
        for name in archive.sizes:
            for _ in archive.blocks(file, name):
                pass
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB"


def cost(*command: object, runs: int = 3, cores: int = 1, status: int = 0) -> Cost:
    """The median of several runs, held to this many cores."""
    allowed = sorted(os.sched_getaffinity(0))[-cores:]
    samples = []
    for _ in range(runs):
        ended, seconds, kilobytes = subprocess.check_output(
            [sys.executable, "-S", "-c", MEASURE, *map(str, command)],
            env=os.environ | {"SIGROKDECODE_DIR": str(ROOT / "decoders")},
            preexec_fn=lambda: os.sched_setaffinity(0, allowed),
        ).split()
        if int(ended) != status:
            sys.exit(f"exit status {int(ended)}, not {status}: {' '.join(map(str, command))}")
        samples.append(Cost(float(seconds), int(kilobytes) / 1024))
    return Cost(*(statistics.median(column) for column in zip(*samples, strict=True)))


def check(*arguments: object, **how: int) -> Cost:
    return cost(LEDLINT, "check", "--no-config", *arguments, **how)


def show(work: str, ours: Cost, against: str, other: Cost, target: str = "", faster: bool = False) -> None:
    ratio = (
        f"{other.seconds / ours.seconds:.1f}x faster"
        if faster
        else f"{ours.seconds / other.seconds:.2f}x the time"
    )
    print(f"| {work} | {ours} | {against}: {other} | {ratio} | {target} |", flush=True)


def real(_: Workloads) -> None:
    if "LEDLINT_REAL_DATA" not in os.environ:
        print("| Real recordings | skipped: set LEDLINT_REAL_DATA | | | |")
        return
    folder = Path(os.environ["LEDLINT_REAL_DATA"]) / "i2c"
    rows = list(csv.DictReader((folder / "MANIFEST.tsv").read_text().splitlines(), delimiter="\t"))
    stock = [
        cost(
            "sigrok-cli",
            "-i",
            folder / row["file"],
            "-P",
            f"i2c:scl={row['scl']}:sda={row['sda']}",
            *STOCK,
            runs=1,
        )
        for row in rows
    ]
    total = Cost(sum(each.seconds for each in stock), max(each.megabytes for each in stock))
    ours = check(folder, "--jobs", 1, runs=7)
    show(f"{len(rows)} real recordings", ours, "sigrok-cli", total, "20x", faster=True)
    show("The same", ours, "floor", cost(sys.executable, "-c", FLOOR, *folder.glob("*.sr")))


def dense(loads: Workloads) -> None:
    for burst in (192, 16):
        path = loads.dense(10, burst=burst)
        ours, stock = check(path), cost("sigrok-cli", "-i", path, "-P", "i2c:scl=SCL:sda=SDA", *STOCK, runs=1)
        show(f"Dense 10 s, bursts of {burst}", ours, "sigrok-cli", stock, "15x", faster=True)
    clean = check(loads.dense(10))
    show(
        "Dense 10 s",
        clean,
        "floor",
        cost(sys.executable, "-c", FLOOR.replace("pandas", "numpy"), loads.dense(10)),
    )
    show(
        "Dense 10 s, a fault on every clock",
        check(loads.dense(10, faulty=True), status=1),
        "clean",
        clean,
        "1.5x",
    )
    show(
        "Dense 60 s", check(loads.dense(60)), "6 s", check(loads.dense(6)), "linear; 300 MB, 1.3x the memory"
    )


def cores(loads: Workloads) -> None:
    folder = loads.corpus(loads.dense(6), 24)
    outputs = [loads.folder / f"jobs_{jobs}.json" for jobs in (1, 2)]
    one, two = (check(folder, "--jobs", jobs, "-o", outputs[jobs - 1], cores=jobs) for jobs in (1, 2))
    if outputs[0].read_bytes() != outputs[1].read_bytes():
        sys.exit("one job and two jobs gave different reports")
    show("24 dense captures of 6 s, two cores", two, "one core", one, "1.6x", faster=True)


def start(_: Workloads) -> None:
    pandas = cost(sys.executable, "-c", "import pandas", runs=15)
    for form in ("text", "json"):
        ours = check(ROOT / "captures" / "is31fl3733_clean.sr", "--format", form, runs=15)
        show(f"One small capture, {form}", ours, "import pandas", pandas, "1.3x")


def decoder(loads: Workloads) -> None:
    # With two cores, since sigrok reads and decodes in threads of their own.
    ours, stock = (
        cost("sigrok-cli", "-i", loads.dense(1), "-P", f"{name}:scl=SCL:sda=SDA", *rows, cores=2)
        for name, rows in (("is31fl3733", ()), ("i2c", STOCK))
    )
    show("The is31fl3733 decoder, dense 1 s", ours, "stock i2c", stock, "2x")


def growth(loads: Workloads) -> None:
    def scales(work: str, small: Sequence[object], large: Sequence[object], against: str) -> None:
        show(work, cost(LEDLINT, *large, runs=1), against, cost(LEDLINT, *small, runs=1), "linear")

    scales("SemPulse 600 s", ("check", loads.sempulse(60)), ("check", loads.sempulse(600)), "60 s")
    for form, seconds in (("vcd", 10), ("csv", 6)):
        small, large = (loads.converted(loads.dense(each), form) for each in (1, seconds))
        work = f"Dense {seconds} s as {form.upper()} ({large.stat().st_size / 1e6:.0f} MB)"
        scales(work, ("check", small), ("check", large), "1 s")
    listing = ("decode", "-o", loads.folder / "decoded.jsonl")
    scales("decode to JSON lines, dense 10 s", (*listing, loads.dense(1)), (*listing, loads.dense(10)), "1 s")
    pairs = (("diff", loads.dense(seconds), loads.dense(seconds, faulty=True)) for seconds in (1, 10))
    scales("diff, dense 10 s (a million writes)", *pairs, "1 s")


def report(loads: Workloads) -> None:
    page = loads.folder / "report.html"
    ours = cost(LEDLINT, "report", loads.dense(60), "-o", page, runs=1)
    show(
        f"report, dense 60 s ({page.stat().st_size / 1e6:.1f} MB page)",
        ours,
        "check",
        check(loads.dense(60), runs=1),
        "5 MB",
    )


SECTIONS: list[Callable[[Workloads], None]] = [real, dense, cores, start, decoder, growth, report]

if __name__ == "__main__":
    if not shutil.which("sigrok-cli") or not hasattr(os, "sched_setaffinity"):
        sys.exit("the benchmark needs Linux and sigrok-cli (Debian: apt-get install sigrok-cli)")
    begun = time.monotonic()
    print("| Work | ledlint | Against | Ratio | Target |\n|---|---|---|---|---|")
    for section in SECTIONS:
        if section.__name__ in sys.argv[1:] or not sys.argv[1:]:
            section(Workloads(ROOT / "build" / "benchmark"))
    print(f"\nThe benchmark took {time.monotonic() - begun:.0f} s.")
