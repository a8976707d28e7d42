"""Sets up a program's simulation from the options and ledlint.toml, and judges it as `check` would."""

import os
import tempfile
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from ..batch.planning import Job, Plan
from ..batch.running import Batch
from ..commands.check import check_file
from ..errors import LedlintError
from ..policy.config import ConfigFinder, merge_options
from ..policy.verdict import Policy
from ..results.records import PASS, UNREADABLE, Checked
from ..settings import HARDWARE_OPTIONS, OPTIONS, Budgets, Settings
from ..simulator.bench import Bench
from .dialogue import Dialogue

# A ledlint.toml may also say how real captures were probed, which does not hold for a simulation.
_CAPTURE_OPTIONS = set(OPTIONS) - {*HARDWARE_OPTIONS, *Budgets._fields}
_NO_TRAFFIC = (
    "the program printed no transfer and no SPIF level, so nothing was checked; print lines such as "
    "W 50 FE C5 to standard output, and flush them"
)


def job_for(program: str, given: Mapping[str, Any], configs: ConfigFinder) -> Job:
    """The ledlint.toml is the one nearest to the working directory, and its globs can match the program."""
    config = configs.of_folder(os.curdir)
    merged = merge_options(config.options_for(program) if config else {}, given)
    options = {name: value for name, value in merged.items() if name not in _CAPTURE_OPTIONS}
    settings = Settings.of(options)
    if not settings.chips:
        raise LedlintError("a simulation needs a chip; give one like --chip is31fl3733@50, or give --board")
    return Job(program, settings, Policy.of(options), config)


def bench_for(job: Job, stated: Mapping[str, object]) -> Bench:
    """`stated` are further options for the head of the log, as the user wrote them."""
    chips = [name if address is None else f"{name}@{address:02X}" for name, address in job.settings.chips]
    return Bench({**stated, "chip": chips})


def judge(job: Job, dialogue: Dialogue) -> Batch:
    """Returns a batch of one capture, which has the program's name."""
    error = dialogue.error
    if dialogue.player.has_traffic:
        checked = _check_log(job, dialogue.bench)
    else:
        checked = Checked(job.path, PASS)
        # Expected findings would only repeat that nothing happened.
        job = job._replace(policy=replace(job.policy, expect=()))
        error = error or _NO_TRAFFIC
    checked.findings += dialogue.findings
    batch = Batch(Plan([job], {}, {job.config: []} if job.config else {}), [checked])
    # The error is set after the policy has been applied, so that it applies to the findings so far.
    if error:
        batch.captures[0] = replace(batch.captures[0], status=UNREADABLE, error=error)
    return batch


def _check_log(job: Job, bench: Bench) -> Checked:
    with tempfile.TemporaryDirectory(prefix="ledlint-") as folder:
        path = os.path.join(folder, "simulation.buslog")
        bench.journal.save(path)
        settings = replace(job.settings, chips=tuple(bench.parts.chips))
        return check_file(path, settings, None, job.policy.outputs)
