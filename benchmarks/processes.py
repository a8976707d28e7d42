"""Runs a command as a process of its own, and measures its time and memory."""

import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import IO, NamedTuple

ROOT = Path(__file__).parents[1]
BUILD = ROOT / "build" / "benchmark"
LEDLINT = shutil.which("ledlint", path=Path(sys.executable).parent) or "ledlint"

# A child's peak memory starts from its parent's, so a small program in between measures it.
_MEASURE = """
import resource, subprocess, sys, time
begun = time.perf_counter()
status = subprocess.call(sys.argv[1:], stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
print(status, time.perf_counter() - begun, usage.ru_utime + usage.ru_stime, usage.ru_maxrss)
"""
_PIPE = """
import sys, zipfile
with zipfile.ZipFile(sys.argv[1]) as archive:
    for name in archive.namelist():
        if name.startswith("logic-"):
            sys.stdout.buffer.write(archive.read(name))
"""
# An installed package has its bytecode, and a checkout may not. A cache of our own treats both alike.
_ENVIRONMENT = {
    "SIGROKDECODE_DIR": str(ROOT / "decoders"),
    "PYTHONDONTWRITEBYTECODE": "",
    "PYTHONPYCACHEPREFIX": str(BUILD / "bytecode"),
}


class WrongStatus(Exception):
    """A command ended with an unexpected exit status, so its time says nothing about the work."""


class Cost(NamedTuple):
    """The wall time, CPU time and peak memory of a run."""

    seconds: float
    cpu_seconds: float
    megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:.2f} s, {self.megabytes:.0f} MB"


class Run(NamedTuple):
    """A command, the number of cores that it may use, and the exit status that it must end with.

    The samples of the session file `piped` come on its standard input, from a process that is not measured.
    """

    command: Sequence[object]
    cores: int = 1
    status: int = 0
    piped: Path | None = None

    def once(self) -> Cost:
        if not self.piped:
            return self._measure(None)
        with subprocess.Popen([sys.executable, "-c", _PIPE, self.piped], stdout=subprocess.PIPE) as writer:
            return self._measure(writer.stdout)

    def _measure(self, stdin: IO[bytes] | None) -> Cost:
        allowed = sorted(os.sched_getaffinity(0))[-self.cores :]
        status, seconds, cpu_seconds, kilobytes = subprocess.check_output(
            [sys.executable, "-S", "-c", _MEASURE, *map(str, self.command)],
            stdin=stdin,
            env=os.environ | _ENVIRONMENT,
            preexec_fn=lambda: os.sched_setaffinity(0, allowed),
        ).split()
        if int(status) != self.status:
            command = " ".join(map(str, self.command))
            raise WrongStatus(f"exit status {int(status)}, not {self.status}: {command}")
        return Cost(float(seconds), float(cpu_seconds), int(kilobytes) / 1024)
