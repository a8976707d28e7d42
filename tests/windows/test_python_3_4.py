"""The decoders under a real Python 3.4, which PulseView for Windows embeds. Its dicts have no order."""

import json
import os
import subprocess
import sys
from itertools import zip_longest
from pathlib import Path

import numpy as np
import pytest

from cases import CASES
from cases.table import decoder_for
from ledlint.readers import Edges, open_capture
from ledlint.sigrok.installer import DECODERS
from support import CORPUS, RATE, ROOT, InMemory, checked

pytestmark = pytest.mark.python34

NAMES = [path.name for path in CORPUS] + [f"{rule} {kind}" for rule in CASES for kind in ("bad", "legal")]


def prepare(name):
    """Returns the decoder's job for an example capture or a rule's case, and the checker's findings."""
    if name.endswith(".sr"):
        capture = open_capture(str(ROOT / "captures" / name))
        samples, levels, ends = zip(*capture.edges(range(len(capture.channels))), strict=True)
        channels, rate = capture.channels, int(capture.samplerate)
        rows = Edges(np.concatenate(samples), np.concatenate(levels), ends[-1])
        decoder = name.partition("_")[0].replace("sc644", "sempulse").replace("keyboard", "is31fl3733")
        options = decoder_options = {}
    else:
        rule, kind = name.split()
        wave, rate, options = CASES[rule].of(kind == "bad")
        channels, rows = list(wave.first), wave.rows(rate or RATE)
        decoder, decoder_options = decoder_for(wave, options)
        options = {key: value for key, value in options.items() if key != "address"}
    job = {"decoder": decoder, "options": decoder_options, "channels": channels, "rate": rate}
    job |= {"samples": rows.samples.tolist(), "levels": rows.levels.tolist(), "end": int(rows.end)}
    findings = checked(InMemory(channels, rate, rows), **options).findings
    return job, {(each.rule, each.severity) for each in findings}


@pytest.fixture(scope="module")
def prepared():
    return {name: prepare(name) for name in NAMES}


@pytest.fixture(scope="module")
def host(prepared, tmp_path_factory):
    jobs = tmp_path_factory.mktemp("python34") / "jobs.json"
    jobs.write_text(json.dumps({name: job for name, (job, _) in prepared.items()}))

    def run(python, seed):
        command = [python, "-B", "-S", Path(__file__).with_name("old_host.py"), jobs]
        return json.loads(subprocess.check_output(command, env={"PYTHONHASHSEED": str(seed)}, timeout=600))

    return run


@pytest.fixture(scope="module")
def modern(host):
    return host(sys.executable, 0)


# The seed decides the order of every dict with strings for keys.
@pytest.fixture(scope="module", params=[1, 2])
def old(host, request):
    return host(os.environ["LEDLINT_PYTHON34"], request.param)


def test_every_module_loads_and_every_decoder_runs(old, prepared):
    assert (old["python"], old["modules"]) == ([3, 4], len(list((ROOT / "decoders").rglob("*.py"))))
    assert {job["decoder"] for job, _ in prepared.values()} == set(DECODERS)


def test_the_findings_are_the_checkers(old, prepared):
    def findings(packets):
        return {(facts["rule"], facts["severity"]) for kind, facts in packets if kind == "FINDING"}

    found = {name: findings(output["packets"]) for name, output in old["outputs"].items()}
    assert found == {name: wanted for name, (_, wanted) in prepared.items()}


@pytest.mark.parametrize("kind", ["packets", "annotations"])
def test_every_text_and_its_order_is_as_in_a_modern_python(kind, old, modern):
    first_differences = {}
    for name in NAMES:
        for ours, wanted in zip_longest(old["outputs"][name][kind], modern["outputs"][name][kind]):
            if ours != wanted:
                first_differences.setdefault(name, (ours, wanted))
    assert first_differences == {}
