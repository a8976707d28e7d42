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
from ..readers.logs.buslog import STATED_OPTIONS
from ..results.records import PASS, UNREADABLE, Checked
from ..settings import HARDWARE_OPTIONS, OPTIONS, Budgets, Settings, parse_options
from ..simulator.bench import Bench
from .dialogue import Dialogue

# A ledlint.toml may also say how real captures were probed, which does not hold for a simulation.
_CAPTURE_OPTIONS = set(OPTIONS) - {*HARDWARE_OPTIONS, *Budgets._fields}
_NO_TRAFFIC = (
    "the program printed no transfer and no SPIF level, so nothing was checked; print lines such as "
    "W 50 FE C5 to standard output, and flush them"
)


def prepare(
    program: str, given: Mapping[str, Any], written: Mapping[str, object], configs: ConfigFinder
) -> tuple[Job, Bench]:
    """`given` are the parsed options. `written` has them as the user wrote them, for the head of the log.

    The ledlint.toml is the one nearest to the working directory, and its globs can match the program.
    """
    config = configs.of_folder(os.curdir)
    merged = merge_options(config.options_for(program) if config else {}, given)
    options = {name: value for name, value in merged.items() if name not in _CAPTURE_OPTIONS}
    if not options.get("chip") and "board" not in options:
        raise LedlintError("a simulation needs a chip; give one like --chip is31fl3733@50, or give --board")
    chips = [
        name if address is None else f"{name}@{address:02X}" for name, address in options.get("chip", ())
    ]
    bench = Bench(
        {name: written.get(name) for name in STATED_OPTIONS}
        | {"chip": chips or None, "board": options.get("board"), "board_bus": options.get("board_bus")}
    )
    # The bench settles what was left open: each chip's address, and which of a board's buses it is.
    options["chip"] = tuple(bench.parts.chips)
    options |= parse_options({"board_bus": dict(bench.parts.options).get("board_bus")})
    return Job(program, Settings.of(options), Policy.of(options), config), bench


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
        return check_file(path, job.settings, None, job.policy.outputs)
