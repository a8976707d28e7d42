"""Checking many captures: here, in worker processes, or on any executor."""

import os
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from ..commands.check import check_file
from ..errors import LedlintError
from ..policy.config import Configs
from ..policy.verdict import Policy
from ..readers import find_captures
from ..results.records import FAIL, UNREADABLE, Checked
from ..settings import Settings

if TYPE_CHECKING:
    from concurrent.futures import Executor

    from .workers import Task


class Job(NamedTuple):
    path: str
    settings: Settings
    policy: Policy


class Batch:
    def __init__(self, jobs: list[Job], found: list[Checked], warnings: list[str]) -> None:
        self.jobs = jobs
        self.warnings = warnings
        self.captures = [job.policy.judge(checked) for job, checked in zip(jobs, found, strict=True)]
        self._found = found

    def judged_again(self, jobs: list[Job]) -> "Batch":
        return Batch(jobs, self._found, self.warnings)

    def exit_status(self) -> int:
        statuses = {checked.status for checked in self.captures}
        return 2 if UNREADABLE in statuses else int(FAIL in statuses)


def plan(paths: Iterable[str], given: Mapping[str, Any], configs: Configs) -> list[Job]:
    jobs = []
    for path in find_captures(paths):
        options = configs.options_for(path, given)
        jobs.append(Job(path, Settings.of(options), Policy.of(options)))
    if not jobs:
        raise LedlintError("no captures were given; name a file or a folder")
    return jobs


def all_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def check_all(
    jobs: list[Job],
    configs: Configs,
    processes: int = 1,
    executor: "Executor | None" = None,
    progress: Callable[[float], None] = lambda share: None,
    meanwhile: Callable[[], object] = lambda: None,
) -> Batch:
    """`meanwhile` is work that the caller needs later, done early where a core would otherwise wait."""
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
    elif executor:
        results = _on_executor([(os.path.abspath(path), settings) for path, settings in tasks], executor)
    else:
        from .workers import in_processes

        results = in_processes(tasks, processes, advance, meanwhile)
    captures = {}
    for index, checked in results:
        checked.path = jobs[index].path
        captures[index] = checked
        advance(index, 1.0)
    return Batch(jobs, [captures[index] for index in range(len(jobs))], configs.warnings())


def _on_executor(tasks: Sequence["Task"], executor: "Executor") -> Iterator[tuple[int, Checked]]:
    """A dying worker can take bystanders with it, so each capture that is lost gets another try, alone."""
    from concurrent.futures import BrokenExecutor, CancelledError, as_completed

    from .workers import died, in_processes

    futures = {}
    lost = set(range(len(tasks)))
    try:
        for index, task in enumerate(tasks):
            futures[executor.submit(check_file, *task)] = index
    except BrokenExecutor:
        pass
    except RuntimeError as error:
        raise LedlintError(f"the executor takes no work ({error}); pass one that is running") from None
    try:
        for future in as_completed(futures):
            if not future.cancelled() and future.exception() is None:
                lost.remove(futures[future])
                yield futures[future], future.result()
    finally:
        for future in futures:
            future.cancel()
    remaining = sorted(lost)
    while remaining:
        try:
            attempt = executor.submit(check_file, *tasks[remaining[0]])
        except RuntimeError:
            # A process pool never recovers from a death, so processes of our own finish the batch.
            rest = in_processes(
                [tasks[index] for index in remaining], all_cores(), lambda *_: None, lambda: None
            )
            yield from ((remaining[number], checked) for number, checked in rest)
            return
        index = remaining.pop(0)
        try:
            yield index, attempt.result()
        except (Exception, CancelledError) as error:
            yield index, died(tasks[index][0], str(error).partition("\n")[0][:200] or type(error).__name__)
