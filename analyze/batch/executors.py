"""Checks captures on an executor that the caller supplies, such as a process pool or a Dask client."""

import uuid
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, as_completed
from typing import Any

from ..errors import LedlintError
from ..results.records import Checked
from .task import Task
from .workers import check_in_processes, worker_died


class ClusterGone(LedlintError):
    """The cluster itself has failed, whatever capture it was checking."""


def parse_executor(value: Any) -> Executor | None:
    """Validates the `executor` argument of the API."""
    # A Dask client also has `submit`, but its futures are not those of concurrent.futures.
    if hasattr(value, "get_executor") and not isinstance(value, type):
        value = value.get_executor()
    if value is not None and (isinstance(value, type) or not hasattr(value, "submit")):
        raise LedlintError(
            f"executor is {value!r}; give a concurrent.futures.Executor or a Dask client, or use jobs=N"
        )
    executor: Executor | None = value
    return executor


def _check_uncached(task: Task, unique_id: str) -> Checked:
    """Checks one capture. `unique_id` keeps Dask from answering with the cached result of an equal call."""
    return task.check()


def _submit(executor: Executor, task: Task) -> Future[Checked]:
    return executor.submit(_check_uncached, task, uuid.uuid4().hex)


def check_on_executor(tasks: Sequence[Task], executor: Executor, cores: int) -> Iterator[tuple[int, Checked]]:
    """Yields each task's index and result as it finishes.

    A worker that dies can fail other tasks than its own, so each failed task is tried once more, by itself.
    """
    futures = {}
    unfinished = set(range(len(tasks)))
    try:
        for index, task in enumerate(tasks):
            futures[_submit(executor, task)] = index
    except BrokenExecutor:
        pass
    except Exception as error:
        raise LedlintError(
            f"the executor takes no work ({_first_line(error)}); pass one that is running"
        ) from None
    try:
        for future in as_completed(futures):
            if not future.cancelled() and future.exception() is None:
                unfinished.remove(futures[future])
                yield futures[future], future.result()
    finally:
        for future in futures:
            future.cancel()
    remaining = sorted(unfinished)
    for done, index in enumerate(remaining):
        try:
            yield index, _submit(executor, tasks[index]).result()
        except BrokenExecutor:
            # A process pool is unusable once a worker has died, so ledlint's own workers finish the batch.
            rest = remaining[done:]
            results = check_in_processes([tasks[each] for each in rest], cores, lambda *_: None)
            yield from ((rest[number], checked) for number, checked in results)
            return
        except (Exception, CancelledError) as error:
            yield index, _result_of_failure(tasks[index].path, error)


def _result_of_failure(path: str, error: BaseException) -> Checked:
    if isinstance(error, ClusterGone):
        return Checked(path, error=str(error))
    # Dask's own text names workers and ports, which would make two runs differ.
    if type(error).__name__ == "KilledWorker":
        return worker_died(path, "KilledWorker")
    return Checked(
        path,
        error=f"the executor gave no result ({_first_line(error)}); "
        "check that it is running, and that its workers have the same ledlint",
    )


def _first_line(error: BaseException) -> str:
    return str(error).partition("\n")[0][:200] or type(error).__name__
