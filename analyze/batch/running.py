"""Checking many captures: here, in worker processes, or on any executor."""

import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from ..commands.check import check_file
from ..policy.config import Config
from ..policy.verdict import IGNORE
from ..results.records import FAIL, PASS, UNREADABLE, Checked, ConfigUse
from .planning import Job, Plan, excluded_by

if TYPE_CHECKING:
    from concurrent.futures import Executor

__all__ = ["Batch", "Job", "all_cores", "check_all"]


class Batch:
    """The verdicts of a run: on each capture, and on each ledlint.toml that was used."""

    def __init__(self, plan: Plan, found: list[Checked]) -> None:
        self.jobs, self.passed_over, self.lapses = plan
        self._found = found
        self.captures = [_judged(job, checked) for job, checked in zip(self.jobs, found, strict=True)]
        self.configs = [self._use_of(config) for config in self.lapses]
        self.warnings = [f"{use.path}: {each.message}" for use in self.configs for each in use.findings]

    def judged_again(self, plan: Plan) -> "Batch":
        """Under a changed ledlint.toml. A capture that has turned up since is left out."""
        jobs = {job.path: job for job in plan.jobs}
        return Batch(plan._replace(jobs=[jobs.get(job.path, job) for job in self.jobs]), self._found)

    def exit_status(self) -> int:
        statuses = {checked.status for checked in self.captures} | {use.status for use in self.configs}
        if UNREADABLE in statuses:
            return 2
        return 1 if FAIL in statuses else 0

    def _use_of(self, config: Config) -> ConfigUse:
        own = [index for index, job in enumerate(self.jobs) if job.config is config]
        captures = [self.captures[index] for index in own]
        lapses = self.lapses[config]
        standing = [lapse.finding for lapse in lapses if lapse.finding.severity != IGNORE]
        # Only the file gives reasons; the other rules were ignored by option.
        ignored = sum(each.count for checked in captures for each in checked.ignored if each.reason)
        return ConfigUse(
            config.path,
            FAIL if any(lapse.fails for lapse in lapses) else PASS,
            captures=len(own),
            expected=sum(each.count for checked in captures for each in checked.findings if each.expected),
            ignored=ignored + len(lapses) - len(standing),
            lowered=sum(
                each.count
                for index in own
                for each in self._found[index].findings
                if self.jobs[index].policy.lowers(each)
            ),
            excluded=list(self.passed_over.values()).count(excluded_by(config)),
            findings=standing,
        )


def _judged(job: Job, found: Checked) -> Checked:
    error = found.error and found.error + job.advice
    config = job.config.path if job.config else None
    return job.policy.judge(replace(found, path=job.path, error=error, config=config))


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def check_all(
    plan: Plan,
    processes: int = 1,
    executor: "Executor | None" = None,
    progress: Callable[[float], None] = lambda share: None,
    meanwhile: Callable[[], object] = lambda: None,
) -> Batch:
    """`meanwhile` is work that the caller needs later, done early where a core would otherwise wait."""
    jobs = plan.jobs
    shares = [0.0] * len(jobs)
    total = 0.0

    def advance(index: int, share: float) -> None:
        nonlocal total
        total, shares[index] = total + share - shares[index], share
        progress(total / len(jobs))

    tasks = [(job.path, job.settings) for job in jobs]
    results: Iterator[tuple[int, Checked]]
    if any(job.path == "-" for job in jobs) or (executor is None and min(processes, len(jobs)) == 1):
        results = ((index, check_file(*task, partial(advance, index))) for index, task in enumerate(tasks))
    elif executor is not None:
        from .executors import on_executor

        results = on_executor(
            [(os.path.abspath(path), settings) for path, settings in tasks], executor, all_cores()
        )
    else:
        from .workers import in_processes

        results = in_processes(tasks, processes, advance, meanwhile)
    captures = {}
    for index, checked in results:
        captures[index] = checked
        advance(index, 1.0)
    return Batch(plan, [captures[index] for index in range(len(jobs))])
