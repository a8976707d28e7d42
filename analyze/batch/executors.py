"""Checking captures on an executor that the caller brings."""

import uuid
from collections.abc import Iterator, Sequence
from concurrent.futures import BrokenExecutor, CancelledError, Executor, Future, as_completed
from typing import Any

from ..commands.check import check_file
from ..errors import LedlintError
from ..results.records import Checked
from .workers import Task, died, in_processes


class ClusterGone(LedlintError):
    """No capture is to blame."""


def parse_executor(value: Any) -> Executor | None:
    # A Dask client has `submit` too, but futures of its own kind.
    if hasattr(value, "get_executor") and not isinstance(value, type):
        value = value.get_executor()
    if value is not None and (isinstance(value, type) or not hasattr(value, "submit")):
        raise LedlintError(
            f"executor is {value!r}; give a concurrent.futures.Executor or a Dask client, or use jobs=N"
        )
    executor: Executor | None = value
    return executor


def _check_anew(task: Task, attempt: str) -> Checked:
    """`attempt` makes each call unlike any other, since Dask answers an equal call with its old result."""
    return check_file(*task)


def _submit(executor: Executor, task: Task) -> Future[Checked]:
    return executor.submit(_check_anew, task, uuid.uuid4().hex)


def on_executor(tasks: Sequence[Task], executor: Executor, cores: int) -> Iterator[tuple[int, Checked]]:
    """A dying worker can take bystanders with it, so each capture that is lost gets another try, alone."""
    futures = {}
    lost = set(range(len(tasks)))
    try:
        for index, task in enumerate(tasks):
            futures[_submit(executor, task)] = index
    except BrokenExecutor:
        pass
    except Exception as error:
        raise LedlintError(
            f"the executor takes no work ({_brief(error)}); pass one that is running"
        ) from None
    try:
        for future in as_completed(futures):
            if not future.cancelled() and future.exception() is None:
                lost.remove(futures[future])
                yield futures[future], future.result()
    finally:
        for future in futures:
            future.cancel()
    remaining = sorted(lost)
    for done, index in enumerate(remaining):
        try:
            yield index, _submit(executor, tasks[index]).result()
        except BrokenExecutor:
            # A process pool never recovers from a death, so processes of our own finish the batch.
            rest = remaining[done:]
            results = in_processes([tasks[each] for each in rest], cores, lambda *_: None, lambda: None)
            yield from ((rest[number], checked) for number, checked in results)
            return
        except (Exception, CancelledError) as error:
            yield index, _lost(tasks[index][0], error)


def _lost(path: str, error: BaseException) -> Checked:
    if isinstance(error, ClusterGone):
        return Checked(path, error=str(error))
    # Dask's own text names workers and ports, which would make two runs differ.
    if type(error).__name__ == "KilledWorker":
        return died(path, "KilledWorker")
    return Checked(
        path,
        error=f"the executor gave no result ({_brief(error)}); "
        "check that it is running, and that its workers have the same ledlint",
    )


def _brief(error: BaseException) -> str:
    return str(error).partition("\n")[0][:200] or type(error).__name__
