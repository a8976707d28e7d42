"""ledlint beside sigrok-cli, as whole processes: `make bench`. With --headline, the short benchmark."""

import argparse
import os
import shutil
import sys
import time
from collections.abc import Callable
from functools import partial

import headline
import sections
import table
from processes import BUILD, WrongStatus
from workloads import Workloads


def sections_by_name(released_ledlint: str | None) -> dict[str, Callable[[Workloads], None]]:
    """The sections of the whole benchmark, in the order in which they run."""
    return {
        "real": sections.real,
        "dense": sections.dense,
        "release": partial(sections.release, released_ledlint=released_ledlint),
        "commands": sections.commands,
        "figures": sections.figures,
        "formats": sections.formats,
        "live": sections.live,
        "chips": sections.chips,
        "cores": sections.cores,
        "start": sections.start,
        "decoder": sections.decoder,
        "growth": sections.growth,
        "report": sections.report,
        "simulator": sections.simulator,
    }


def main() -> None:
    parser = argparse.ArgumentParser(
        description="Measures ledlint's speed and memory, and prints a Markdown table.",
        epilog=f"Sections: {', '.join(sections_by_name(None))}. Headline rows: {', '.join(headline.ROWS)}.",
    )
    parser.add_argument("--only", nargs="+", metavar="NAME", help="run only these sections or headline rows")
    parser.add_argument(
        "--headline", action="store_true", help="the main rows on short workloads, in CPU time"
    )
    parser.add_argument(
        "--against",
        metavar="LEDLINT",
        help="the ledlint command of release 1.1.0; with --headline, of any other installation",
    )
    options = parser.parse_args()
    # An installed ledlint is byte-compiled, so a checkout must not be compiled anew at every start.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

    runs = sections_by_name(options.against)
    known = list(headline.ROWS if options.headline else runs)
    names = options.only or known
    if unknown := [name for name in names if name not in known]:
        parser.error(f"--only does not know {', '.join(unknown)}; choose from {', '.join(known)}")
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
        sections.check(sections.SMALL_CAPTURE, "--format", "json").once()
        print(table.HEADER)
        for name in names:
            runs[name](loads)
    print(f"\nThe benchmark took {time.monotonic() - begun:.0f} s.")


if __name__ == "__main__":
    try:
        main()
    except WrongStatus as error:
        sys.exit(str(error))
