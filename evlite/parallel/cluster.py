"""Where independent tasks can run: this machine's cores, or the workers of a Dask scheduler."""

from __future__ import annotations

import logging
import os
import pkgutil
import threading
import time
import warnings
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import CancelledError, Future, wait
from contextlib import contextmanager, suppress
from functools import partial
from importlib import import_module
from typing import Any, TypeVar

from evlite.errors import EvliteError

T = TypeVar("T")
R = TypeVar("R")

CONNECT_SECONDS = 10.0
WORKER_SECONDS = 30.0  # how long a cluster may be without workers: time enough for one to restart
ANSWER_SECONDS = 30.0  # how long the scheduler may take over a question
LONGEST_TRANSFER = 300.0  # and a worker over handing in a result
POLL_SECONDS = 0.5
TASKS_PER_THREAD = 3  # sent ahead, so that no worker waits for the network


def available_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def cluster_map(
    address: str,
    function: Callable[[T], R],
    tasks: Iterable[T],
    crashed: Callable[[T], R] | None = None,
) -> Generator[tuple[int, R], None, None]:
    """Yield `(index, function(task))` for each task, as they complete.

    `function` must be picklable. It travels once, so bind shared data to it with `functools.partial`.
    The tasks of a worker that dies are run again elsewhere. For a task that kills every worker it is
    given to, the result is `crashed(task)`, or without that an error. An exception in `function` is
    raised here. That, Ctrl-C or closing the generator cancels the tasks that have not started.
    """
    with _quiet_logs(), _connected(address) as client:
        cluster = _Cluster(client, address, function)
        suspects: list[tuple[int, T]] = []
        yield from cluster.run(enumerate(tasks), suspects)
        # The scheduler blames a death on every task that the worker held, so each gets a try alone.
        for index, task in suspects:
            guilty: list[tuple[int, T]] = []
            yield from cluster.run([(index, task)], guilty)
            if guilty and crashed is None:
                raise EvliteError(
                    "A task killed every worker that it was sent to.",
                    "It may need more memory than the workers have. Their logs give the reason.",
                )
            if guilty and crashed is not None:
                yield index, crashed(task)


class _Sealed:
    """Dask looks inside tuples, lists and strings for tasks and keys. It leaves this alone."""

    def __init__(self, content: Any) -> None:
        self.content = content


def _unsealed(sealed: _Sealed) -> Any:
    return sealed.content


def _version() -> str:
    return str(import_module("evlite").__version__)


def _work(version: str, function: Callable[[Any], Any], task: _Sealed) -> Any:
    if _version() != version:
        raise EvliteError(
            f"A worker has evlite {_version()}, but this is {version}.",
            "Install the same version on every machine of the cluster.",
        )
    return function(task.content)


def _begun(action: Callable[[], R]) -> Future[R]:
    """Most of Dask's calls wait for ever on a scheduler that is frozen, so each gets a thread to wait in."""
    outcome: Future[R] = Future()

    def act() -> None:
        try:
            outcome.set_result(action())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=act, daemon=True).start()
    return outcome


def _ends_within(seconds: float, outcome: Future[Any]) -> bool:
    """In short waits, between which Windows notices Ctrl-C."""
    deadline = time.monotonic() + seconds
    while not outcome.done() and (left := deadline - time.monotonic()) > 0:
        wait([outcome], min(left, POLL_SECONDS))
    return outcome.done()


@contextmanager
def _quiet_logs() -> Iterator[None]:
    """Dask logs a traceback for each failure that is explained here in a sentence."""
    with suppress(ImportError):
        import_module("distributed")  # which sets the levels
    names = ("distributed", "distributed.client", "tornado", "tornado.application", "asyncio")
    levels = {logger: logger.level for logger in map(logging.getLogger, names)}
    try:
        for logger in levels:
            logger.setLevel(logging.CRITICAL + 1)
        yield
    finally:
        for logger, level in levels.items():
            logger.setLevel(level)


@contextmanager
def _connected(address: str) -> Iterator[Any]:
    try:
        from distributed import Client
    except ImportError:
        raise EvliteError(
            "A cluster needs Dask, which is not installed.",
            'Install evlite[cluster], or just: pip install "dask[distributed]"',
        ) from None
    hint = "Start one with `dask scheduler`, and give the address that it prints, like tcp://host:8786."
    if not address.strip():  # Dask would start a cluster of its own
        raise EvliteError("The address of the cluster is empty.", hint)
    try:
        connecting = _begun(lambda: Client(address.strip(), timeout=CONNECT_SECONDS, set_as_default=False))
        if not _ends_within(CONNECT_SECONDS + ANSWER_SECONDS, connecting):
            raise OSError("it does not answer")
        client = connecting.result()
    except (OSError, ValueError, TypeError, RuntimeError, OverflowError) as error:
        raise EvliteError(f"Cannot reach a Dask scheduler at {address}: {error}", hint) from None
    try:
        yield client
    finally:
        # The scheduler drops the tasks of a client that leaves.
        _ends_within(2 * CONNECT_SECONDS, _begun(lambda: client.close(timeout=CONNECT_SECONDS)))


class _Cluster:
    def __init__(self, client: Any, address: str, function: Callable[[Any], Any]) -> None:
        self.client, self.address = client, address
        self.sealed = _Sealed(function)
        self.function: Any = None
        self.threads = 0
        self.checked: set[str] = set()  # the workers that are known to have evlite
        self.counted = self.staffed = time.monotonic()

    def run(self, tasks: Iterable[tuple[int, T]], killed: list[tuple[int, T]]) -> Iterator[tuple[int, Any]]:
        """Yield the results. Tasks that the scheduler gave up on go to `killed`."""
        from distributed import KilledWorker

        waiting = deque(tasks)
        running: dict[Any, tuple[int, T]] = {}
        while waiting or running:
            with self._explained():
                self._count_workers()
                while waiting and len(running) < TASKS_PER_THREAD * self.threads:
                    task = waiting.popleft()
                    running[self._submit(task[1])] = task
                finished = self._finished(list(running))
            for future in finished:
                task = running.pop(future)
                try:
                    with self._explained(future):
                        result = self._awaited(future.result)
                except KilledWorker:
                    killed.append(task)
                    if self.function is not None and self.function.status == "error":
                        self.function = None  # it was blamed too, and must be sent again
                else:
                    yield task[0], result

    def _submit(self, task: Any) -> Any:
        if self.function is None:
            # As a task, and not scattered data, it can be made again when the workers that hold it die.
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", "Sending large graph")
                self.function = self.client.submit(_unsealed, self.sealed, pure=False)
        return self.client.submit(_work, _version(), self.function, _Sealed(task), pure=False)

    def _finished(self, futures: list[Any]) -> list[Any]:
        import distributed

        if not futures:
            time.sleep(POLL_SECONDS)
            return []
        with self.client.as_current(), suppress(TimeoutError):
            distributed.wait(futures, timeout=POLL_SECONDS, return_when="FIRST_COMPLETED")
        return [future for future in futures if future.done()]

    def _awaited(self, action: Callable[[], R]) -> R:
        """What involves a worker may take long, as long as the scheduler answers meanwhile."""
        outcome, deadline = _begun(action), time.monotonic() + LONGEST_TRANSFER
        while not _ends_within(POLL_SECONDS, outcome):
            self._workers()
            if time.monotonic() > deadline:
                raise EvliteError(
                    f"A worker of {self.address} has not answered for {LONGEST_TRANSFER:g} seconds.",
                    "It may be suspended, or out of memory. Restart it.",
                )
        return outcome.result()

    def _workers(self) -> dict[str, int]:
        """Each worker's number of threads."""
        answer = _begun(self.client.nthreads)
        if not _ends_within(ANSWER_SECONDS, answer):
            raise EvliteError(
                f"The scheduler at {self.address} has not answered for {ANSWER_SECONDS:g} seconds.",
                "It is suspended or overloaded, or the network has failed. Restart it, and try again.",
            )
        return dict(answer.result())

    def _check(self, workers: list[str]) -> None:
        """A worker without evlite dies of its first task, and says why in its own log only."""
        ask = partial(self.client.run, pkgutil.resolve_name, "evlite:__version__", on_error="return")
        for worker, answer in self._awaited(lambda: ask(workers=workers)).items():
            if isinstance(answer, ImportError | AttributeError):
                raise EvliteError(
                    f"The worker at {worker} cannot import evlite: {answer}.",
                    f"Install evlite {_version()} for the scheduler and every worker, with the same Python.",
                )
        self.checked.update(workers)

    def _count_workers(self) -> None:
        now = time.monotonic()
        if self.threads and now < self.counted + POLL_SECONDS:
            return
        had_workers, self.counted = self.threads > 0, now
        workers = self._workers()
        self.threads = sum(workers.values())
        if new := sorted(workers.keys() - self.checked):
            self._check(new)
        if self.threads or had_workers:
            self.staffed = now
        elif now > self.staffed + WORKER_SECONDS:
            raise EvliteError(
                f"The scheduler at {self.address} has had no workers for {WORKER_SECONDS:g} seconds.",
                f"Start some: dask worker {self.address} --nworkers auto --nthreads 1",
            )

    @contextmanager
    def _explained(self, future: Any = None) -> Iterator[None]:
        """A lost scheduler shows as many kinds of exception, some before the client knows that it is lost.
        What the task of `future` raised is passed on."""
        try:
            yield
        except Exception as error:
            if isinstance(error, ImportError) or "deserialization" in str(error):
                raise EvliteError(
                    "The cluster cannot load evlite's tasks.",
                    f"Install evlite {_version()} for the scheduler and every worker, with the same Python.",
                ) from None
            is_tasks_own = future is not None and future.status == "error"
            is_lost = isinstance(error, CancelledError | OSError) or self.client.status != "running"
            if is_tasks_own or isinstance(error, EvliteError) or not is_lost:
                raise
            raise EvliteError(
                f"The scheduler at {self.address} stopped answering, or cancelled the work.",
                "Check that it is still running, and try again.",
            ) from None
