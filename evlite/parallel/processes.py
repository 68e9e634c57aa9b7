"""Independent tasks on this machine's cores.

The standard library's pools hang or give up altogether when a worker dies, and cannot stop a task.
Here each worker holds one task at a time, so a crash costs exactly that task.
"""

from __future__ import annotations

import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import contextmanager, suppress
from multiprocessing.connection import wait
from typing import Any, TypeVar

from evlite.errors import EvliteError

T = TypeVar("T")
R = TypeVar("R")

# Every worker has a core of its own, so threads inside the linear algebra would only get in the way.
THREAD_LIMITS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
POLL_SECONDS = 0.25  # Windows notices Ctrl-C only between waits
MOST_ON_WINDOWS = 60  # it cannot wait for more pipes at once


def process_map(
    jobs: int, function: Callable[[T], R], tasks: Iterable[T], crashed: Callable[[T], R]
) -> Generator[tuple[int, R], None, None]:
    """Yield `(index, function(task))` as tasks complete, or `crashed(task)` where the process died.

    Ctrl-C or closing the generator stops every worker at once.
    """
    jobs = min(jobs, MOST_ON_WINDOWS) if os.name == "nt" else jobs
    waiting = deque(enumerate(tasks))
    workers: dict[Any, _Worker] = {}
    try:
        while waiting or workers:
            starting = sum(worker.task is None for worker in workers.values())
            for _ in range(min(jobs - len(workers), len(waiting) - starting)):
                worker = _Worker()
                workers[worker.pipe] = worker
            for pipe in wait(list(workers), POLL_SECONDS):
                worker, task = workers[pipe], workers[pipe].task
                try:
                    result = worker.pipe.recv()
                except (EOFError, OSError):
                    workers.pop(pipe).stop()
                    if task is None:
                        raise EvliteError("A worker process could not start.", "Try fewer --jobs.") from None
                    result = crashed(task[1])
                else:
                    if waiting:
                        worker.give(waiting.popleft(), function)
                    else:
                        workers.pop(pipe).stop()
                if task is not None:
                    yield task[0], result
    finally:
        for worker in workers.values():
            worker.stop()


class _Worker:
    """It says when it is ready, then answers each task with its result."""

    def __init__(self) -> None:
        spawning = multiprocessing.get_context("spawn")  # the one method that every system has
        self.task: tuple[int, Any] | None = None
        self.pipe, far_end = spawning.Pipe()
        self.process = spawning.Process(target=_serve, args=(far_end,))
        with _inherited_settings():
            self.process.start()
        far_end.close()

    def give(self, task: tuple[int, Any], function: Callable[[Any], Any]) -> None:
        is_first, self.task = self.task is None, task
        with suppress(OSError):  # if it has died, the next read says so
            if is_first:
                self.pipe.send(function)
            self.pipe.send(task[1])

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


@contextmanager
def _inherited_settings() -> Iterator[None]:
    """A worker must have these before it imports anything. Ctrl-C is for its parent to handle."""
    added = [name for name in THREAD_LIMITS if name not in os.environ]
    os.environ.update(dict.fromkeys(added, "1"))
    is_main = threading.current_thread() is threading.main_thread()
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN) if is_main else None
    try:
        yield
    finally:
        if handler is not None:
            signal.signal(signal.SIGINT, handler)
        for name in added:
            del os.environ[name]


def _serve(pipe: Any) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_leave_with_parent, daemon=True).start()
    os.dup2(2, 1)  # standard output is for the table alone, whatever a shell command prints
    with suppress(EOFError, BrokenPipeError):
        pipe.send(None)
        function = pipe.recv()
        while True:
            pipe.send(function(pipe.recv()))


def _leave_with_parent() -> None:
    """A parent that is killed cannot stop its workers."""
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
