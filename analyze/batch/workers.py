"""Checks captures in worker processes. If a worker dies, only the capture that it was checking is lost.

The parent sends a worker one Task at a time through a pipe. The worker replies with any number of floats,
which are its progress from 0 to 1, and then with the result. It then gets the next task, or is stopped. A
pipe that closes means that the worker died, and a new worker takes its place.
"""

import multiprocessing
import signal
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait

from ..results.records import Checked
from .task import Task

_PROGRESS_INTERVAL_S = 0.1


def worker_died(path: str, how: str) -> Checked:
    """Returns the result of a capture whose worker died."""
    return Checked(path, error=f"its worker died ({how}); check it alone, or with more memory")


def _serve(pipe: Connection, parent_end: Connection) -> None:
    """Runs in the worker: checks each task that arrives, until the pipe closes."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # A forked worker inherits the parent's signal handlers, which are meant to clean up the parent's files.
    for number in signal.valid_signals():
        if callable(signal.getsignal(number)):
            signal.signal(number, signal.SIG_DFL)
    parent_end.close()
    last_report = time.monotonic()

    def progress(share: float) -> None:
        nonlocal last_report
        if time.monotonic() - last_report > _PROGRESS_INTERVAL_S:
            last_report = time.monotonic()
            pipe.send(share)

    with suppress(EOFError, OSError):
        while True:
            task: Task = pipe.recv()
            pipe.send(task.check(progress))


class _Worker:
    """The parent's handle on one worker process."""

    def __init__(self) -> None:
        self.pipe, child_end = multiprocessing.Pipe()
        self.process = multiprocessing.Process(target=_serve, args=(child_end, self.pipe), daemon=True)
        self.process.start()
        child_end.close()
        self.task_index = 0

    def assign(self, index: int, task: Task) -> None:
        self.task_index = index
        # A worker that has died is noticed when its pipe is read.
        with suppress(OSError):
            self.pipe.send(task)

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def check_in_processes(
    tasks: Sequence[Task], processes: int, progress: Callable[[int, float], None]
) -> Iterator[tuple[int, Checked]]:
    """Yields each task's index and result as it finishes."""
    waiting = deque(range(len(tasks)))
    workers: dict[object, _Worker] = {}

    def start_worker() -> _Worker:
        worker = _Worker()
        workers[worker.pipe] = worker
        return worker

    def assign_next_task(worker: _Worker) -> None:
        index = waiting.popleft()
        worker.assign(index, tasks[index])

    try:
        for _ in range(min(processes, len(tasks))):
            assign_next_task(start_worker())
        while workers:
            for pipe in wait([worker.pipe for worker in workers.values()]):
                worker = workers[pipe]
                try:
                    reply, alive = worker.pipe.recv(), True
                except (EOFError, OSError):
                    worker.process.join(1)
                    reply, alive = (
                        worker_died(tasks[worker.task_index].path, f"exit status {worker.process.exitcode}"),
                        False,
                    )
                if isinstance(reply, float):
                    progress(worker.task_index, reply)
                    continue
                finished = worker.task_index
                if not (alive and waiting):
                    workers.pop(pipe).stop()
                if waiting:
                    assign_next_task(worker if alive else start_worker())
                yield finished, reply
    finally:
        for worker in workers.values():
            worker.stop()
