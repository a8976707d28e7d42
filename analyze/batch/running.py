"""Checks the captures of a plan, in this process, in worker processes or on an executor, and judges them."""

import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from ..policy.config import Config
from ..policy.verdict import IGNORE
from ..readers import is_pipe
from ..results.records import FAIL, PASS, UNREADABLE, Checked, ConfigUse
from .planning import Job, Plan, excluded_by
from .task import Task

if TYPE_CHECKING:
    from concurrent.futures import Executor

__all__ = ["Batch", "Job", "all_cores", "check_all"]


class Batch:
    """The result of a run: a verdict on each capture, and on each ledlint.toml that was used."""

    def __init__(self, plan: Plan, unjudged: list[Checked]) -> None:
        self.jobs, self.passed_over, self.glob_problems = plan
        self._unjudged = unjudged
        self.captures = [_judged(job, checked) for job, checked in zip(self.jobs, unjudged, strict=True)]
        self.configs = [self._use_of(config) for config in self.glob_problems]
        self.warnings = [f"{use.path}: {each.message}" for use in self.configs for each in use.findings]

    def judged_again(self, plan: Plan) -> "Batch":
        """Judges the same findings under a new plan, after ledlint.toml has changed.

        A capture that only the new plan has is left out.
        """
        jobs = {job.path: job for job in plan.jobs}
        return Batch(plan._replace(jobs=[jobs.get(job.path, job) for job in self.jobs]), self._unjudged)

    def exit_status(self) -> int:
        statuses = {checked.status for checked in self.captures} | {use.status for use in self.configs}
        if UNREADABLE in statuses:
            return 2
        return 1 if FAIL in statuses else 0

    def _use_of(self, config: Config) -> ConfigUse:
        """Counts what one ledlint.toml changed in this run."""
        job_indices = [index for index, job in enumerate(self.jobs) if job.config is config]
        captures = [self.captures[index] for index in job_indices]
        glob_problems = self.glob_problems[config]
        reported = [problem.finding for problem in glob_problems if problem.finding.severity != IGNORE]
        # A rule that ledlint.toml ignores has a reason. One without a reason was ignored by option.
        ignored = sum(each.count for checked in captures for each in checked.ignored if each.reason)
        return ConfigUse(
            config.path,
            FAIL if any(problem.fails for problem in glob_problems) else PASS,
            captures=len(job_indices),
            expected=sum(each.count for checked in captures for each in checked.findings if each.expected),
            ignored=ignored + len(glob_problems) - len(reported),
            lowered=sum(
                each.count
                for index in job_indices
                for each in self._unjudged[index].findings
                if self.jobs[index].policy.lowers(each)
            ),
            excluded=list(self.passed_over.values()).count(excluded_by(config)),
            findings=reported,
        )


def _judged(job: Job, unjudged: Checked) -> Checked:
    error = unjudged.error and unjudged.error + job.advice
    config = job.config.path if job.config else None
    return job.policy.judge(replace(unjudged, path=job.path, error=error, config=config))


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def check_all(
    plan: Plan,
    processes: int = 1,
    executor: "Executor | None" = None,
    progress: Callable[[float], None] = lambda share: None,
) -> Batch:
    """Checks every job of the plan."""
    jobs = plan.jobs
    progress_of_job = [0.0] * len(jobs)
    total = 0.0

    def advance(index: int, share: float) -> None:
        nonlocal total
        total, progress_of_job[index] = total + share - progress_of_job[index], share
        progress(total / len(jobs))

    tasks = [Task(job.path, job.settings, job.policy.outputs) for job in jobs]
    results: Iterator[tuple[int, Checked]]
    if any(is_pipe(job.path) for job in jobs) or (executor is None and min(processes, len(jobs)) == 1):
        results = ((index, task.check(partial(advance, index))) for index, task in enumerate(tasks))
    elif executor is not None:
        from .executors import check_on_executor

        # The executor's workers may have another working folder.
        tasks = [task._replace(path=os.path.abspath(task.path)) for task in tasks]
        results = check_on_executor(tasks, executor, all_cores())
    else:
        from .workers import check_in_processes

        results = check_in_processes(tasks, processes, advance)
    captures = {}
    for index, checked in results:
        captures[index] = checked
        advance(index, 1.0)
    return Batch(plan, [captures[index] for index in range(len(jobs))])
