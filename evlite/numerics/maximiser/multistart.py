"""Many searches on one model, on threads or on a cluster. Each start's result depends on it alone."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from typing import Any

import numpy as np

from evlite.numerics.arrays import Floats
from evlite.numerics.kalman.layout import Model
from evlite.numerics.maximiser import search as at
from evlite.numerics.maximiser.fitting import Fitter, Settings

SAME_OPTIMUM = 1e-4  # log likelihoods this close are taken for one optimum
CLUSTER_TASKS = 200  # enough to balance the workers and lose little with one of them
# Columns of the results: then come the k coefficients.
LOG_LIKELIHOOD, OUTCOME, ITERATIONS = range(3)


def empty_results(starts: Floats) -> Floats:
    """(starts, 3 + k), with every start marked as not run."""
    results = np.full((len(starts), 3 + starts.shape[1]), np.nan)
    results[:, OUTCOME] = at.INTERRUPTED
    return results


def _fit_into(fitter: Fitter, start: Floats, row: Floats) -> None:
    fit = fitter.fit(start)
    row[3:] = fit.theta
    row[:3] = fit.log_likelihood, fit.outcome, fit.iterations


def search_on_threads(
    model: Model,
    settings: Settings,
    starts: Floats,
    results: Floats,
    jobs: int,
    report: Callable[[int], None],
) -> None:
    """Fill `results`. On Ctrl-C the rows finished so far stay filled."""
    stop, tickets = np.zeros(1), itertools.count()
    fitters = [Fitter(model, settings, scores=False, stop=stop) for _ in range(min(jobs, len(starts)))]

    def work(fitter: Fitter) -> None:
        while not stop[0] and (index := next(tickets)) < len(starts):
            _fit_into(fitter, starts[index], results[index])

    with ThreadPoolExecutor(len(fitters)) as pool:
        try:
            futures = [pool.submit(work, fitter) for fitter in fitters]
            while wait(futures, timeout=0.1).not_done:
                report(int(np.count_nonzero(results[:, OUTCOME] != at.INTERRUPTED)))
        finally:
            stop[0] = 1
    for future in futures:
        future.result()


def _search_batch(task: tuple[Model, Settings, Floats]) -> Floats:
    model, settings, starts = task
    # Arrays arrive read-only or unaligned, which numba would take for new types and compile for afresh.
    model = Model(*(np.array(part) if isinstance(part, np.ndarray) else part for part in model))  # type: ignore[arg-type]
    fitter = Fitter(model, settings._replace(reach=np.array(settings.reach)), scores=False)
    results = empty_results(starts)
    for start, row in zip(starts, results, strict=True):
        _fit_into(fitter, start, row)
    return results


def search_on_cluster(
    model: Model,
    settings: Settings,
    starts: Floats,
    results: Floats,
    address: str,
    report: Callable[[int], None],
) -> None:
    from evlite.parallel.cluster import cluster_map

    batches, done = np.array_split(np.arange(len(starts)), min(CLUSTER_TASKS, len(starts))), 0
    tasks = [(model, settings, starts[batch]) for batch in batches]
    with closing(cluster_map(address, _search_batch, tasks)) as finished:
        for index, rows in finished:
            results[batches[index]] = rows
            done += len(rows)
            report(done)


def best_start(results: Floats) -> int:
    """The highest converged row, or failing that the highest of all. The first wins a tie."""
    heights = np.nan_to_num(results[:, LOG_LIKELIHOOD], nan=-np.inf)
    converged = results[:, OUTCOME] == at.CONVERGED
    return int(np.argmax(np.where(converged, heights, -np.inf) if converged.any() else heights))


def optimum_numbers(results: Floats) -> Any:
    """(starts,): 1 for the rows at the best optimum, 2 for the next, and NaN if not converged."""
    numbers, count, top = np.full(len(results), np.nan), 0, np.inf
    converged = np.flatnonzero(results[:, OUTCOME] == at.CONVERGED)
    for row in converged[np.argsort(-results[converged, LOG_LIKELIHOOD], kind="stable")]:
        if results[row, LOG_LIKELIHOOD] < top - SAME_OPTIMUM:
            count, top = count + 1, results[row, LOG_LIKELIHOOD]
        numbers[row] = count
    return numbers
