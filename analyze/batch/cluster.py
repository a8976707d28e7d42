"""A Dask cluster as an executor whose futures always end, even when its workers or its scheduler are gone."""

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
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise LedlintError(
                "--scheduler needs Dask; in ledlint's folder, run: pip install '.[dask]'"
            ) from None
        # Trouble is told once, with the capture that it cost.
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
        self._given_up: str | None = None
        self._closing = threading.Event()
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        self._watcher.start()

    def submit(self, fn: Callable[..., Any], /, *args: Any, **kwargs: Any) -> Future[Any]:
        future: Future[Any] = Future()
        future.set_running_or_notify_cancel()
        try:
            if self._given_up:
                raise ClusterGone(self._given_up)
            self._pending[future] = self._client.submit(fn, *args, pure=False, retries=0, **kwargs)
        except Exception as error:
            future.set_exception(self._blamed(error))
        return future

    def shutdown(self, wait: bool = True, *, cancel_futures: bool = False) -> None:
        self._closing.set()
        with suppress(Exception):
            self._client.close(timeout=2)

    def _watch(self) -> None:
        looked = last_worker = time.monotonic()
        while not self._closing.wait(_POLL_S):
            if not self._given_up and time.monotonic() - looked > min(1, PATIENCE_S / 4):
                looked = time.monotonic()
                workers = self._count_workers()
                if workers:
                    last_worker = time.monotonic()
                elif workers is None:
                    self._given_up = self._scheduler_gone()
                elif time.monotonic() - last_worker > PATIENCE_S:
                    self._given_up = f"the cluster has had no workers for {PATIENCE_S:g} s; start some"
            for future, task in list(self._pending.items()):
                if task.done() or self._given_up:
                    del self._pending[future]
                    self._settle(future, task)

    def _settle(self, future: Future[Any], task: Any) -> None:
        try:
            if not task.done():
                raise ClusterGone(self._given_up)
            future.set_result(task.result(timeout=PATIENCE_S))
        except BaseException as error:
            future.set_exception(self._blamed(error))

    def _blamed(self, error: BaseException) -> BaseException:
        """When the scheduler goes, Dask only says that the work was cancelled."""
        if not self._given_up and self._count_workers() is None:
            self._given_up = self._scheduler_gone()
        return ClusterGone(self._given_up) if self._given_up else error

    def _count_workers(self) -> int | None:
        """None if the scheduler does not answer."""
        if self._client.status != "running":
            return None
        try:
            return len(self._client.sync(self._client.scheduler.ncores, callback_timeout=PATIENCE_S))
        except Exception:
            return None

    def _scheduler_gone(self) -> str:
        return (
            f"the Dask scheduler at {self._address} stopped answering; restart it, or leave out --scheduler"
        )
