"""Running ledlint on a waveform without a file, and as a command."""

import json
import os
import subprocess
import sys
from fractions import Fraction
from pathlib import Path

from ledlint.buses.analysis import analyse
from ledlint.commands.check import summarise
from ledlint.commands.decode import Traffic, access_rows
from ledlint.commands.state import snapshot
from ledlint.policy.verdict import Policy
from ledlint.readers import Capture, Edges
from ledlint.readers.edges.rows import Selection
from ledlint.settings import Settings, parse_options
from synth import MHZ

ROOT = Path(__file__).parents[1]
CAPTURES = ROOT / "captures"
EXAMPLES = sorted(CAPTURES.glob("*.sr"))
# Those with logic channels, which sigrok's decoders can read.
CORPUS = [path for path in EXAMPLES if "pull_ups" not in path.name]
LEDLINT = [sys.executable, "-m", "ledlint"]
RATE = 24 * MHZ


class InMemory(Capture):
    format = "memory"

    def __init__(self, names, rate, rows, block_rows=None):
        self.channels = list(names)
        self.samplerate = Fraction(rate) if rate else None
        self._rows = rows
        self._step = block_rows or len(rows.samples)

    def edges(self, channels):
        selection = Selection(channels)
        samples, levels, end = self._rows
        for first in range(0, len(samples), self._step):
            beyond = first + self._step
            until = int(samples[beyond]) if beyond < len(samples) else end
            yield selection.of(Edges(samples[first:beyond], levels[first:beyond], until))


def captured(wave, rate=RATE, phase=Fraction(0), names=None):
    return InMemory(names or wave.first, rate, wave.rows(rate, phase))


def analysed(source, rate=RATE, **options):
    capture = source if isinstance(source, Capture) else captured(source, rate)
    return analyse(capture, Settings.of(parse_options(options)))


def checked(source, rate=RATE, **options):
    return Policy().judge(summarise("wave", analysed(source, rate, **options)))


def faults(source, rate=RATE, **options):
    """The rule IDs of all errors and warnings."""
    return {each.rule for each in checked(source, rate, **options).findings if each.severity != "note"}


def finding(source, rule, rate=RATE, **options):
    (found,) = (each for each in checked(source, rate, **options).findings if each.rule == rule)
    return found


def accesses(source, rate=RATE, **options):
    batches = access_rows(Traffic(analysed(source, rate, **options), False), dict)
    return [{"time_s": time, **rest} for batch in batches for time, rest in zip(*batch, strict=True)]


def devices(source, at=None, rate=RATE, **options):
    return snapshot(analysed(source, rate, **options), at)["devices"]


def device(source, at=None, rate=RATE, **options):
    (only,) = devices(source, at, rate, **options)
    return only


def outputs(source, at=None, rate=RATE, **options):
    """The current or voltage of each output of the only chip."""
    found = device(source, at, rate, **options)["outputs"]
    return {each["name"]: each.get("current_ma", each.get("voltage_v")) for each in found}


def run(*arguments, env=None, text=True, **how):
    environment = os.environ | (env or {})
    command = [*LEDLINT, *map(str, arguments)]
    result = subprocess.run(command, capture_output=True, text=text, env=environment, timeout=200, **how)
    assert "Traceback" not in str(result.stderr)
    return result


def json_lines(text):
    return [json.loads(line) for line in text.splitlines()]
