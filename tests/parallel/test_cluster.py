"""cluster_map against a real scheduler."""

import operator
import os
import signal
import socket
import sys
from functools import partial

import pytest
from clusters import cluster, leave_mark, slow_square  # noqa: F401
from needs import need_module

from evlite import EvliteError
from evlite.parallel import cluster as backend
from evlite.parallel.cluster import cluster_map

# ruff: noqa: F811


def test_tasks_reach_the_function_untouched(cluster):
    tasks = [(len, "abc"), ("same",), ("same",), ()]
    results = dict(cluster_map(cluster.address, partial(operator.add, (0,)), tasks))
    assert results == {index: (0, *task) for index, task in enumerate(tasks)}


def test_an_exception_comes_back(cluster):
    with pytest.raises(ZeroDivisionError):
        list(cluster_map(cluster.address, partial(operator.truediv, 1), [1, 0]))


def test_a_connection_that_closes_before_the_client_knows(cluster, monkeypatch):
    from distributed import Client
    from distributed.comm import CommClosedError

    def closed(client):
        raise CommClosedError

    with pytest.raises(FileNotFoundError):  # a task's own OSError is not the connection's
        list(cluster_map(cluster.address, os.stat, ["absent"]))
    monkeypatch.setattr(Client, "nthreads", closed)
    with pytest.raises(EvliteError, match="stopped answering"):
        list(cluster_map(cluster.address, abs, [1]))


def test_closing_cancels_what_has_not_started(cluster, tmp_path):
    results = cluster_map(cluster.address, leave_mark, [tmp_path / str(number) for number in range(200)])
    next(results)
    results.close()
    assert len(list(cluster_map(cluster.address, slow_square, range(12)))) == 12
    assert len(list(tmp_path.iterdir())) < 10


def test_a_killed_worker_loses_no_task(cluster):
    results = {}
    for index, (square, process) in cluster_map(cluster.address, slow_square, range(30)):
        assert index not in results
        results[index] = square
        if len(cluster.workers) == 2 and process == cluster.workers[-1].pid:
            cluster.kill_worker()
    assert len(cluster.workers) == 1
    assert results == {number: number**2 for number in range(30)}


def test_no_workers(cluster, monkeypatch):
    cluster.staff(0)
    monkeypatch.setattr(backend, "WORKER_SECONDS", 0.1)
    with pytest.raises(EvliteError, match="no workers"):
        list(cluster_map(cluster.address, abs, [1]))


def test_a_worker_without_evlite(cluster):
    cluster.staff(1)
    from distributed import Client

    with Client(cluster.address, set_as_default=False) as client:
        client.run(lambda: __import__("sys").modules.update(evlite=None))
    with pytest.raises(EvliteError, match="cannot import evlite"):
        list(cluster_map(cluster.address, abs, [1]))
    cluster.staff(0)


@pytest.mark.skipif(not hasattr(signal, "SIGSTOP"), reason="Windows cannot suspend a process by signal")
def test_a_scheduler_that_is_suspended(cluster, monkeypatch):
    cluster.staff(1)
    try:
        with pytest.raises(EvliteError, match="has not answered"):
            for _ in cluster_map(cluster.address, slow_square, range(100)):
                monkeypatch.setattr(backend, "ANSWER_SECONDS", 0.5)
                monkeypatch.setattr(backend, "CONNECT_SECONDS", 0.5)
                cluster.scheduler.send_signal(signal.SIGSTOP)
    finally:
        cluster.scheduler.send_signal(signal.SIGCONT)


def test_a_scheduler_that_dies(cluster, monkeypatch, caplog):
    cluster.staff(1)
    monkeypatch.setattr(backend, "CONNECT_SECONDS", 5)
    with pytest.raises(EvliteError, match="stopped answering"):
        for _ in cluster_map(cluster.address, slow_square, range(100)):
            cluster.scheduler.kill()
    assert not [record for record in caplog.records if record.exc_info]


def test_unreachable_scheduler(monkeypatch):
    need_module("distributed")
    monkeypatch.setattr(backend, "CONNECT_SECONDS", 0.2)
    with socket.socket() as silent:  # holds a port on which nothing listens
        silent.bind(("127.0.0.1", 0))
        for address in (f"tcp://127.0.0.1:{silent.getsockname()[1]}", "tcp://127.0.0.1:port"):
            with pytest.raises(EvliteError, match="Cannot reach a Dask scheduler"):
                list(cluster_map(address, abs, [1]))
    with pytest.raises(EvliteError, match="address of the cluster is empty"):
        list(cluster_map(" ", abs, [1]))


def test_missing_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(EvliteError, match=r"evlite\[cluster\]"):
        list(cluster_map("", abs, [1]))
