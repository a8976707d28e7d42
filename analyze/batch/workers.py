"""Checking captures in processes of our own. One that dies costs only the capture that it held."""

import multiprocessing
import signal
import threading
import time
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from multiprocessing.connection import Connection, wait

from ..commands.check import check_file
from ..results.records import Checked
from ..settings import Settings

Task = tuple[str, Settings]

_PROGRESS_INTERVAL_S = 0.1


def died(path: str, how: str) -> Checked:
    return Checked(path, error=f"its worker died ({how}); check it alone, or with more memory")


def _serve(pipe: Connection, parents_end: Connection) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    # A fork has the parent's handlers, which are for the parent's drafts.
    for number in signal.valid_signals():
        if callable(signal.getsignal(number)):
            signal.signal(number, signal.SIG_DFL)
    parents_end.close()
    told = time.monotonic()

    def progress(share: float) -> None:
        nonlocal told
        if time.monotonic() - told > _PROGRESS_INTERVAL_S:
            told = time.monotonic()
            pipe.send(share)

    with suppress(EOFError, OSError):
        while True:
            path, settings = pipe.recv()
            pipe.send(check_file(path, settings, progress))


class _Worker:
    def __init__(self) -> None:
        self.pipe, far_end = multiprocessing.Pipe()
        self.process = multiprocessing.Process(target=_serve, args=(far_end, self.pipe), daemon=True)
        self.process.start()
        far_end.close()
        self.task = 0

    def give(self, index: int, task: Task) -> None:
        self.task = index
        # A worker that has died is noticed when its pipe is read.
        with suppress(OSError):
            self.pipe.send(task)

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


def in_processes(
    tasks: Sequence[Task], jobs: int, progress: Callable[[int, float], None], meanwhile: Callable[[], object]
) -> Iterator[tuple[int, Checked]]:
    """Results as they come. `meanwhile` runs in a thread, once the workers have their first captures."""
    waiting = deque(range(len(tasks)))
    workers: dict[object, _Worker] = {}

    side_job = threading.Thread(target=meanwhile, daemon=True)

    def hire() -> _Worker:
        # A fork in the middle of that thread's work could inherit a lock that nobody releases.
        if side_job.ident:
            side_job.join()
        worker = _Worker()
        workers[worker.pipe] = worker
        return worker

    def next_task(worker: _Worker) -> None:
        index = waiting.popleft()
        worker.give(index, tasks[index])

    try:
        for _ in range(min(jobs, len(tasks))):
            next_task(hire())
        side_job.start()
        while workers:
            for pipe in wait([worker.pipe for worker in workers.values()]):
                worker = workers[pipe]
                try:
                    news, alive = worker.pipe.recv(), True
                except (EOFError, OSError):
                    worker.process.join(1)
                    news, alive = died(tasks[worker.task][0], f"exit status {worker.process.exitcode}"), False
                if isinstance(news, float):
                    progress(worker.task, news)
                    continue
                finished = worker.task
                if not (alive and waiting):
                    workers.pop(pipe).stop()
                if waiting:
                    next_task(worker if alive else hire())
                yield finished, news
        side_job.join()
    finally:
        for worker in workers.values():
            worker.stop()
