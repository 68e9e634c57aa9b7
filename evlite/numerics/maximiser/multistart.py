"""Many searches on one model, on threads or on a cluster. Each start's result depends on it alone."""

from __future__ import annotations

import itertools
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from typing import Any

import numpy as np

from evlite.numerics.arrays import Floats, Mask
from evlite.numerics.maximiser.fitting import Fitter
from evlite.numerics.maximiser.likelihood import Likelihood
from evlite.numerics.maximiser.search import CONVERGED, INTERRUPTED, Settings

SAME_OPTIMUM = 1e-4  # log likelihoods this close are taken for one optimum
CLUSTER_TASKS = 200  # enough to balance the workers and lose little with one of them
# Columns of the results: then come the k coefficients.
LOG_LIKELIHOOD, OUTCOME, ITERATIONS = range(3)


def empty_results(starts: Floats) -> Floats:
    """(starts, 3 + k), with every start marked as not run."""
    results = np.full((len(starts), 3 + starts.shape[1]), np.nan)
    results[:, OUTCOME] = INTERRUPTED
    return results


def _fit_into(fitter: Fitter, start: Floats, row: Floats) -> None:
    fit = fitter.fit(start)
    row[3:] = fit.theta
    row[:3] = fit.log_likelihood, fit.outcome, fit.iterations


def search_on_threads(
    likelihood: Likelihood[Any],
    settings: Settings,
    starts: Floats,
    results: Floats,
    jobs: int,
    report: Callable[[int], None],
) -> None:
    """Fill `results`. On Ctrl-C the rows finished so far stay filled."""
    stop, tickets = np.zeros(1), itertools.count()
    fitters = [Fitter(likelihood, settings, stop) for _ in range(min(jobs, len(starts)))]

    def work(fitter: Fitter) -> None:
        while not stop[0] and (index := next(tickets)) < len(starts):
            _fit_into(fitter, starts[index], results[index])

    with ThreadPoolExecutor(len(fitters)) as pool:
        try:
            futures = [pool.submit(work, fitter) for fitter in fitters]
            while wait(futures, timeout=0.1).not_done:
                report(int(np.count_nonzero(results[:, OUTCOME] != INTERRUPTED)))
        finally:
            stop[0] = 1
    for future in futures:
        future.result()


def _search_batch(task: tuple[Likelihood[Any], Settings, Floats]) -> Floats:
    likelihood, settings, starts = task
    fitter = Fitter(likelihood, settings, np.zeros(1))
    results = empty_results(starts)
    for start, row in zip(starts, results, strict=True):
        _fit_into(fitter, start, row)
    return results


def search_on_cluster(
    likelihood: Likelihood[Any],
    settings: Settings,
    starts: Floats,
    results: Floats,
    address: str,
    report: Callable[[int], None],
) -> None:
    from evlite.parallel.cluster import cluster_map

    batches, done = np.array_split(np.arange(len(starts)), min(CLUSTER_TASKS, len(starts))), 0
    tasks = [(likelihood, settings, starts[batch]) for batch in batches]
    with closing(cluster_map(address, _search_batch, tasks)) as finished:
        for index, rows in finished:
            results[batches[index]] = rows
            done += len(rows)
            report(done)


def ranked(results: Floats, preferred: Mask | None = None) -> tuple[Any, Floats]:
    """The rows from best to worst, and for each row the number of its optimum, or NaN if it did not converge.

    Converged rows come first, among them the `preferred` ones, and then the highest. The first wins a tie.
    """
    heights, failed = np.nan_to_num(results[:, LOG_LIKELIHOOD], nan=-np.inf), results[:, OUTCOME] != CONVERGED
    lesser = np.zeros(len(results), dtype=bool) if preferred is None else ~preferred
    order = np.lexsort((-heights, lesser, failed))
    numbers, count, top = np.full(len(results), np.nan), 0, np.inf
    for row in order[~failed[order]]:
        if abs(heights[row] - top) > SAME_OPTIMUM:
            count, top = count + 1, heights[row]
        numbers[row] = count
    return order, numbers
