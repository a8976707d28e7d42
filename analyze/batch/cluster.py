"""Runs checks on a Dask cluster, without hanging when its workers or its scheduler disappear."""

import logging
import threading
import time
from collections.abc import Callable
from concurrent.futures import Executor, Future
from contextlib import suppress
from typing import Any

from ..errors import LedlintError
from .executors import ClusterGone

CONNECT_TIMEOUT_S = 15
PATIENCE_S = 30.0
_POLL_S = 0.05


class Cluster(Executor):
    """An executor on a Dask cluster, whose futures always complete.

    A watcher thread copies each Dask result into an ordinary future, and polls the scheduler. If the
    scheduler stops answering, or has no workers for PATIENCE_S, the cluster has failed for good: every
    unfinished or later future then raises ClusterGone.
    """

    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise LedlintError(
                "--scheduler needs Dask; in ledlint's folder, run: pip install '.[dask]'"
            ) from None
        # ledlint reports each failure with the capture that it affects. Dask's log would repeat it.
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
        try:
            self._client: Any = Client(address, timeout=CONNECT_TIMEOUT_S, set_as_default=False)  # type: ignore[no-untyped-call]
        except (OSError, ValueError, RuntimeError) as error:
            raise LedlintError(
                f"no Dask scheduler answers at {address} ({error}); check the address"
            ) from None
        self._address = address
        self._pending: dict[Future[Any], Any] = {}
        self._failure: str | None = None
        self._closing = threading.Event()
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        self._watcher.start()

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_running_or_notify_cancel()
        try:
            if self._failure:
                raise ClusterGone(self._failure)
            self._pending[future] = self._client.submit(fn, *args, pure=False, retries=0, **kwargs)
        except Exception as error:
            future.set_exception(self._root_cause(error))
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._closing.set()
        with suppress(Exception):
            self._client.close(timeout=2)

    def _watch(self) -> None:
        last_poll = worker_last_seen = time.monotonic()
        while not self._closing.wait(_POLL_S):
            if not self._failure and time.monotonic() - last_poll > min(1, PATIENCE_S / 4):
                last_poll = time.monotonic()
                workers = self._count_workers()
                if workers:
                    worker_last_seen = time.monotonic()
                elif workers is None:
                    self._failure = self._scheduler_gone_message()
                elif time.monotonic() - worker_last_seen > PATIENCE_S:
                    self._failure = f"the cluster has had no workers for {PATIENCE_S:g} s; start some"
            for future, task in list(self._pending.items()):
                if task.done() or self._failure:
                    del self._pending[future]
                    self._complete(future, task)

    def _complete(self, future: Future[Any], task: Any) -> None:
        try:
            if not task.done():
                raise ClusterGone(self._failure)
            future.set_result(task.result(timeout=PATIENCE_S))
        except BaseException as error:
            future.set_exception(self._root_cause(error))

    def _root_cause(self, error: BaseException) -> BaseException:
        """Returns ClusterGone if the cluster has failed, and otherwise the error itself.

        When the scheduler disappears, Dask says only that the work was cancelled.
        """
        if not self._failure and self._count_workers() is None:
            self._failure = self._scheduler_gone_message()
        return ClusterGone(self._failure) if self._failure else error

    def _count_workers(self) -> int | None:
        """Returns the number of workers, or None if the scheduler does not answer."""
        if self._client.status != "running":
            return None
        try:
            return len(self._client.sync(self._client.scheduler.ncores, callback_timeout=PATIENCE_S))
        except Exception:
            return None

    def _scheduler_gone_message(self) -> str:
        return (
            f"the Dask scheduler at {self._address} stopped answering; restart it, or leave out --scheduler"
        )
