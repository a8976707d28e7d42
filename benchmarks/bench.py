"""ledlint beside sigrok-cli, as whole processes: `make bench`. With --headline, the short benchmark."""

import argparse
import csv
import os
import shutil
import statistics
import sys
import time
import zipfile
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path

import headline
from processes import BUILD, LEDLINT, ROOT, Cost, Run, WrongStatus
from workloads import DENSE_RATE, Workloads

FLOOR = """
import os, sys
os.environ["OPENBLAS_NUM_THREADS"] = "1"
__import__(sys.argv[1])
from ledlint.readers.sources.archive import Archive
for path in sys.argv[2:]:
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


def check(*arguments: object, **how: int) -> Run:
    return Run([LEDLINT, "check", "--no-config", *arguments], **how)


def stock(path: Path, scl: str = "SCL", sda: str = "SDA") -> Run:
    return Run(["sigrok-cli", "-i", path, "-P", f"i2c:scl={scl}:sda={sda}", "-A", "i2c=addr-data"])


def floor(library: str, *paths: Path) -> Run:
    """Starting Python, importing the library, and inflating the samples with their CRC."""
    return Run([sys.executable, "-c", FLOOR, library, *paths])


def show(work: str, against: str, costs: tuple[Cost, Cost], target: str = "") -> None:
    ours, other = costs
    ratio = ours.seconds / other.seconds
    told = f"{1 / ratio:.1f}x faster" if "faster" in target else f"{ratio:.2f}x the time"
    print(f"| {work} | {ours} | {against}: {other} | {told} | {target} |", flush=True)


def real(_: Workloads) -> None:
    if "LEDLINT_REAL_DATA" not in os.environ:
        print("| Real recordings | skipped: set LEDLINT_REAL_DATA | | | |")
        return
    folder = Path(os.environ["LEDLINT_REAL_DATA"]) / "i2c"
    rows = list(csv.DictReader((folder / "MANIFEST.tsv").read_text().splitlines(), delimiter="\t"))
    files = [folder / row["file"] for row in rows]
    logic = [path for path in files if not _has_volts(path)]
    theirs, whole, part = {}, [], []
    for number, (path, row) in enumerate(zip(files, rows, strict=True)):
        theirs[path] = stock(path, row["scl"], row["sda"]).once()
        if number % 8 == 0:
            whole.append(check(*files, "--jobs", 1).once())
            part.append(check(*logic, "--jobs", 1).once())
    for work, paths, ours in (("real recordings", files, whole), ("of them that hold no volts", logic, part)):
        seconds, cpu_seconds, megabytes = zip(*(theirs[path] for path in paths), strict=True)
        show(
            f"{len(paths)} {work}",
            "sigrok-cli",
            (median(ours), Cost(sum(seconds), sum(cpu_seconds), max(megabytes))),
            "25x faster",
        )
    show("The same", "floor", in_turns(check(*logic, "--jobs", 1), floor("pandas", *logic), 5))


def _has_volts(path: Path) -> bool:
    with zipfile.ZipFile(path) as archive:
        return any(name.startswith("analog") for name in archive.namelist())


def dense(loads: Workloads) -> None:
    for burst in (16, 192):
        path = loads.dense(10, burst=burst)
        show(f"Dense 10 s, bursts of {burst}", "sigrok-cli", in_turns(check(path), stock(path)), "40x faster")
    show("The same", "floor", in_turns(check(path), floor("numpy", path)))
    faulty = check(loads.dense(10, faulty=True), status=1)
    show("The same, a fault on every clock", "clean", in_turns(faulty, check(path), 5), "1.5x")
    show("Dense 60 s", "6 s", in_turns(check(loads.dense(60)), check(loads.dense(6))), "10x; 100 MB")


def commands(loads: Workloads) -> None:
    """`diff` reads two captures, and is still set against a check of one."""
    path, other = loads.dense(10), loads.dense(10, faulty=True)
    listing = Run([LEDLINT, "decode", path, "-o", loads.folder / "decoded.jsonl"])
    table = Run([sys.executable, "-c", "import ledlint, sys; ledlint.decode(sys.argv[1])", path])
    difference = Run([LEDLINT, "diff", path, other])
    for work, run in (("decode to JSON lines", listing), ("ledlint.decode", table), ("diff", difference)):
        show(f"{work}, dense 10 s", "check", in_turns(run, check(path), 5), "3x")


def figures(loads: Workloads) -> None:
    for burst in (16, 192):
        path = loads.dense(10, burst=burst)
        costs = in_turns(Run([LEDLINT, "stats", path]), check(path), 5)
        show(f"stats, dense 10 s, bursts of {burst}", "check", costs, "3x")
    budgeted = check(path, "--max-current", "9A", "--from-reset")
    show("check with a budget, the same", "without", in_turns(budgeted, check(path), 5))
    long, short = (Run([LEDLINT, "stats", loads.dense(seconds, burst=16)]) for seconds in (60, 6))
    show("stats, dense 60 s", "6 s", in_turns(long, short), "10x; 100 MB")


def formats(loads: Workloads) -> None:
    path = loads.dense(6, burst=16)
    for form, arguments in {
        ".sal": [loads.saleae(path)],
        "VCD": [loads.converted(path, "vcd")],
        "CSV": [loads.converted(path, "csv")],
        "Logic 2's CSV": [loads.logic_2_csv(path)],
        "a log of sigrok-cli's": [loads.decoded(path), "--samplerate", DENSE_RATE],
    }.items():
        show(f"Dense 6 s in bursts of 16, as {form}", ".sr", in_turns(check(*arguments), check(path)))


def chips(loads: Workloads) -> None:
    """What it costs to look for every chip."""
    path = loads.dense(10, burst=16)
    named = check(path, "--chip", "is31fl3733@50")
    show("Dense 10 s, looking for every chip", "for one", in_turns(check(path), named, 5), "1.1x")
    for device, address, register in (("pressure sensor", 0x76, 0xF4), ("port expander", 0x20, 0x02)):
        shared, free = (check(loads.other_device(10, each, register)) for each in (address, 0x48))
        show(f"A {device} at {address:02X}h that never rests, 10 s", "at 48h", in_turns(shared, free, 5))


def cores(loads: Workloads) -> None:
    folder = loads.corpus(loads.dense(6), 30)
    outputs = {jobs: loads.folder / f"jobs_{jobs}.json" for jobs in (2, 1)}
    two, one = (check(folder, "--jobs", jobs, "-o", output, cores=jobs) for jobs, output in outputs.items())
    costs = in_turns(two, one)
    if outputs[1].read_bytes() != outputs[2].read_bytes():
        sys.exit("one job and two jobs gave different reports")
    show("30 dense captures of 6 s, two cores", "one core", costs, "1.6x faster")


def start(_: Workloads) -> None:
    for form in ("text", "json"):
        ours = check(ROOT / "captures" / "is31fl3733_clean.sr", "--format", form)
        show(
            f"One small capture, {form}",
            "import pandas",
            in_turns(ours, Run([sys.executable, "-c", "import pandas"]), 15),
            "1.3x",
        )


def decoder(loads: Workloads) -> None:
    ours = Run(["sigrok-cli", "-i", loads.dense(1), "-P", "is31fl3733:scl=SCL:sda=SDA"])
    show(
        "Our decoder with every row, dense 1 s", "stock i2c", in_turns(ours, stock(loads.dense(1)), 5), "1.3x"
    )


def growth(loads: Workloads) -> None:
    def scales(work: str, arguments: Callable[[int], Sequence[object]], short: int, long: int) -> None:
        costs = in_turns(Run([LEDLINT, *arguments(long)]), Run([LEDLINT, *arguments(short)]))
        show(f"{work}, {long} s", f"{short} s", costs, f"{long // short}x")

    scales("SemPulse", lambda length: ("check", loads.sempulse(length)), 60, 600)
    scales("Volts, two lines at 50 MHz", lambda length: ("check", loads.analog(length)), 1, 2)


def report(loads: Workloads) -> None:
    page = loads.folder / "report.html"
    costs = in_turns(Run([LEDLINT, "report", loads.dense(60), "-o", page]), check(loads.dense(60)), 1)
    show(f"report, dense 60 s: a page of {page.stat().st_size / 1e6:.1f} MB", "check", costs, "5 MB")


def simulator(_: Workloads) -> None:
    seconds = 20
    for burst in (16, 192):
        run = Run([sys.executable, ROOT / "benchmarks" / "frames.py", seconds, burst])
        cost = median(run.once() for _ in range(3))
        work = f"Simulating and checking full frames, bursts of {burst}"
        against = f"a real 1 MHz bus: {seconds} s"
        print(
            f"| {work} | {cost} | {against} | {seconds / cost.seconds:.1f}x faster | 1x faster |", flush=True
        )


SECTIONS = (real, dense, commands, figures, formats, chips, cores, start, decoder, growth, report, simulator)


def main() -> None:
    sections = {section.__name__: section for section in SECTIONS}
    parser = argparse.ArgumentParser(
        description="Measures ledlint's speed and memory, and prints a Markdown table.",
        epilog=f"Sections: {', '.join(sections)}. Headline rows: {', '.join(headline.ROWS)}.",
    )
    parser.add_argument("--only", nargs="+", metavar="NAME", help="run only these sections or headline rows")
    parser.add_argument(
        "--headline", action="store_true", help="the main rows on short workloads, in CPU time"
    )
    parser.add_argument(
        "--against", metavar="LEDLINT", help="with --headline: another ledlint command to run"
    )
    options = parser.parse_args()

    known = list(headline.ROWS if options.headline else sections)
    names = options.only or known
    if unknown := [name for name in names if name not in known]:
        parser.error(f"--only does not know {', '.join(unknown)}; choose from {', '.join(known)}")
    if options.against and not options.headline:
        parser.error("--against needs --headline")
    if options.against and not shutil.which(options.against):
        parser.error(f"{options.against} is not a command; give --against a path such as VENV/bin/ledlint")
    if not hasattr(os, "sched_setaffinity"):
        sys.exit("the benchmark needs Linux")
    if not options.headline and not shutil.which("sigrok-cli"):
        sys.exit("the benchmark needs sigrok-cli (Debian: apt-get install sigrok-cli)")

    begun, loads = time.monotonic(), Workloads(BUILD)
    if options.headline:
        headline.print_table(names, loads, options.against)
    else:
        # This run fills the bytecode cache, so that no measured run compiles the modules.
        check(ROOT / "captures" / "is31fl3733_clean.sr", "--format", "json").once()
        print("| Work | ledlint | Against | Ratio | Target |\n|---|---|---|---|---|")
        for name in names:
            sections[name](loads)
    print(f"\nThe benchmark took {time.monotonic() - begun:.0f} s.")


if __name__ == "__main__":
    try:
        main()
    except WrongStatus as error:
        sys.exit(str(error))
