"""Tests worker processes, executors and Dask. The tests start their own clusters, on loopback."""

import inspect
import multiprocessing
import os
import shutil
import socket
import threading
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import dask
import pytest
from distributed import Client, LocalCluster

import ledlint
from ledlint.batch import cluster
from ledlint.commands import check as checking
from support import CAPTURES, CORPUS, EXAMPLES, run

FORK = multiprocessing.get_context("fork") if hasattr(os, "fork") else None


def die_on_poison():
    from ledlint.commands import check as checking

    real = checking.open_with_progress
    checking.open_with_progress = lambda path, *more, **named: (
        os._exit(9) if "poison" in path else real(path, *more, **named)
    )


@pytest.fixture
def poisoned(tmp_path):
    for name in ("a", "b", "c_poison", "d", "e", "f"):
        shutil.copy(CAPTURES / "ltc3209_clean.sr", tmp_path / f"{name}.sr")
    return tmp_path


@pytest.fixture
def poison_in_children(monkeypatch):
    monkeypatch.setattr(checking, "open_with_progress", checking.open_with_progress)
    monkeypatch.setattr(multiprocessing, "Process", FORK.Process)
    die_on_poison()


def assert_only_the_poison_is_lost(result):
    assert result.summary["status"].tolist() == ["pass", "pass", "unreadable", "pass", "pass", "pass"]
    assert "its worker died" in result.summary["error"][2]


def local_cluster(**how):
    return LocalCluster(
        host="127.0.0.1", dashboard_address="127.0.0.1:0", threads_per_worker=1, silence_logs=60, **how
    )


@pytest.mark.parametrize("form", ["text", "json"])
def test_the_output_does_not_depend_on_the_number_of_jobs(form):
    one, three = (run("check", CAPTURES, "gone.sr", "--format", form, "--jobs", jobs) for jobs in (1, 3))
    assert (one.returncode, one.stdout, one.stderr) == (three.returncode, three.stdout, three.stderr)
    assert one.stdout.count("sc644_clean.sr") >= 1


@pytest.mark.parametrize("pool", [ThreadPoolExecutor, ProcessPoolExecutor])
def test_any_executor(pool):
    with pool(2) as executor:
        result = ledlint.check(CAPTURES, executor=executor)
    assert (str(result), len(result.summary)) == (str(ledlint.check(CAPTURES)), len(EXAMPLES))
    with pytest.raises(ledlint.LedlintError, match="takes no work"):
        ledlint.check(CAPTURES, executor=executor)


@pytest.mark.posix
def test_a_worker_of_our_own_that_dies(poisoned, poison_in_children):
    assert_only_the_poison_is_lost(ledlint.check(poisoned, jobs=2))


@pytest.mark.posix
def test_a_worker_of_a_process_pool_that_dies(poisoned, poison_in_children):
    with ProcessPoolExecutor(2, FORK) as executor:
        assert_only_the_poison_is_lost(ledlint.check(poisoned, executor=executor))


def test_dask_gives_the_output_of_a_local_run():
    with local_cluster(n_workers=2) as running:
        remote = run(
            "check", CAPTURES, "gone.sr", "--format", "json", "--scheduler", running.scheduler_address
        )
    local = run("check", CAPTURES, "gone.sr", "--format", "json")
    assert (remote.returncode, remote.stdout, remote.stderr) == (local.returncode, local.stdout, local.stderr)


def test_a_dask_worker_that_dies(poisoned):
    preload = f"import os\n{inspect.getsource(die_on_poison)}\ndie_on_poison()"
    with (
        local_cluster(n_workers=2, preload=[preload], scheduler_kwargs={"allowed_failures": 0}) as running,
        cluster.Cluster(running.scheduler_address) as executor,
    ):
        assert_only_the_poison_is_lost(ledlint.check(poisoned, executor=executor))


def test_dasks_own_executor_checks_a_new_recording_anew(tmp_path):
    capture = tmp_path / "a.sr"
    with local_cluster(n_workers=1) as running, Client(running) as client:
        # Dask keeps a result for as long as anyone holds its future.
        held, submit = [], client.submit
        client.submit = lambda *args, **how: held.append(submit(*args, **how)) or held[-1]
        for executor in (client.get_executor(), client):
            for name, ok in (("ltc3209_clean.sr", True), ("ltc3209_read_bit.sr", False)):
                shutil.copy(CAPTURES / name, capture)
                assert ledlint.check(capture, executor=executor, fail_on="warning").ok == ok


def test_a_scheduler_that_dies_is_not_blamed_on_memory(monkeypatch):
    monkeypatch.setattr(cluster, "PATIENCE_S", 3)
    with (
        # Dask would try for 30 s to reach the dead scheduler before it closes the cluster.
        dask.config.set({"distributed.comm.timeouts.connect": "2s"}),
        local_cluster(n_workers=0) as running,
        cluster.Cluster(running.scheduler_address) as executor,
    ):
        stop = threading.Timer(0.3, running.sync, [running.scheduler.close])
        stop.start()
        errors = ledlint.check(CORPUS[:2], executor=executor).summary["error"]
        stop.join()
    assert [("stopped answering" in error, "memory" in error) for error in errors] == [(True, False)] * 2


def test_a_cluster_with_no_workers_does_not_hang(monkeypatch, cli):
    monkeypatch.setattr(cluster, "PATIENCE_S", 0.5)
    with local_cluster(n_workers=0) as running:
        result = cli("check", *CORPUS[:2], "--scheduler", running.scheduler_address)
    assert (result.returncode, result.stderr.count("has had no workers")) == (2, 2)


def test_a_scheduler_that_does_not_answer(monkeypatch, cli):
    monkeypatch.setattr(cluster, "CONNECT_TIMEOUT_S", 0.5)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))
        result = cli("check", CORPUS[0], "--scheduler", f"tcp://127.0.0.1:{ours.getsockname()[1]}")
    assert (result.returncode, "no Dask scheduler answers" in result.stderr) == (2, True)
