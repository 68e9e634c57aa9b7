"""Solving for many draws, on all cores, and summarising them.

Repetitions come in batches whose size and seeds do not depend on the number of cores, and batches are
summarised in order. So the results do not depend on it either.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass

import numpy as np

from evlite.errors import EvliteError
from evlite.models.model.binding import Bound
from evlite.models.model.diagnosis import explained
from evlite.models.model.forms import is_random
from evlite.models.model.innovations import Innovations, innovations_of
from evlite.models.model.model import Settings
from evlite.models.model.simulation import has_leads, simulate
from evlite.numerics.arrays import Floats, Mask
from evlite.numerics.compiled.entries import prepare
from evlite.numerics.solver.periods import SOLVE_PATHS, solve_periods
from evlite.numerics.solver.program import SOLVED
from evlite.parallel.cluster import available_cores

BATCH_CELLS, LARGEST_BATCH = 500_000, 100


class Summary:
    """The mean, standard deviation and bounds of draws (repetitions, periods, variables), as they come.
    Exact quantiles need only the two tails, so only those are kept."""

    def __init__(self, settings: Settings) -> None:
        self.settings, self.count = settings, 0
        self.position = (1 - settings.interval) / 2 * (settings.repetitions - 1)
        self.tail = int(self.position) + 2
        self.draws: list[Floats] = []

    def add(self, draws: Floats) -> None:
        if not self.count:  # sums about one draw lose no digits to a large mean
            self.origin, self.total, self.squares = draws[0], 0.0, 0.0
        self.count += len(draws)
        self.total += (draws - self.origin).sum(axis=0)
        self.squares += ((draws - self.origin) ** 2).sum(axis=0)
        if self.settings.page or self.settings.statistics in "ba":
            self.draws.append(draws)
        if not self.settings.page and sum(map(len, self.draws)) > 4 * self.tail:
            ordered = np.sort(np.concatenate(self.draws), axis=0)
            self.draws = [ordered[: self.tail].copy(), ordered[-self.tail :].copy()]

    def statistics(self) -> dict[str, Floats]:
        """(periods, variables), by the letter that ends the names of their series."""
        results = {"m": self.origin + self.total / self.count}
        if self.settings.statistics in "sa":
            spread = np.maximum(self.squares - self.total**2 / self.count, 0.0)
            results["s"] = np.sqrt(spread / max(self.count - 1, 1))
        if self.settings.statistics in "ba":
            ordered, (index, share) = np.sort(np.concatenate(self.draws), axis=0), divmod(self.position, 1)
            for letter, tail in (("l", ordered), ("h", ordered[::-1])):
                outer, inner = tail[int(index)], tail[min(int(index) + 1, len(tail) - 1)]
                results[letter] = outer + share * (inner - outer)
        return results


@dataclass
class Batch:
    solutions: list[Floats]  # for each scenario, (successes, periods, variables)
    succeeded: Mask  # of each repetition
    failed: tuple[Bound, Floats] | None  # the first failure's table


def solve_stochastically(bounds: list[Bound], columns: list[int]) -> tuple[list[Summary], int]:
    """A summary of some variables for each scenario and, of two, for their difference; and the failures."""
    settings = bounds[0].settings
    summaries = [Summary(settings) for _ in range(2 * len(bounds) - 1)]
    failures, batches = 0, _batches(bounds, columns)
    while (wanted := settings.repetitions - summaries[0].count) > 0:
        batch = next(batches)
        failures += int((~batch.succeeded & (np.cumsum(batch.succeeded) < wanted)).sum())
        if failures > settings.failure_share * settings.repetitions:
            assert batch.failed is not None
            raise _too_many(*batch.failed, failures, summaries[0].count + int(batch.succeeded.sum()))
        draws = [solution[:wanted] for solution in batch.solutions]
        for summary, each in zip(summaries, [*draws, draws[0] - draws[-1]], strict=False):
            if len(each):
                summary.add(each)
    return summaries, failures


def _too_many(bound: Bound, table: Floats, failures: int, successes: int) -> EvliteError:
    failure, _ = simulate(bound, table)
    error = explained(bound, failure) if failure else EvliteError("The equations did not converge.")
    if not successes:
        return error
    hint = "Allow more with stochastic(f=), or make the errors smaller with stochastic(m=)."
    return EvliteError(
        f"Too many repetitions failed ({failures}). {error.problem}", f"{error.hint}\n{hint}".strip()
    )


def _batches(bounds: list[Bound], columns: list[int]) -> Iterator[Batch]:
    first, context = bounds[0], bounds[0].series.context
    innovations, seed = innovations_of(first), int(context.random.integers(2**63))
    size = min(max(BATCH_CELLS // first.table.size, 1), LARGEST_BATCH, first.settings.repetitions)
    noisy = {name for name, column in first.compiled.named.items() if column in innovations.exogenous}
    redone = [c for c, (node, _, names) in first.compiled.terms.items() if names & noisy or is_random(node)]

    def run(number: int) -> Batch:
        with np.errstate(all="ignore"):
            return _batch(bounds, columns, innovations, redone, np.random.default_rng([seed, number]), size)

    if redone or any(bound.moving for bound in bounds):  # the interpreter serves one thread
        yield from map(run, itertools.count())
    prepare(SOLVE_PATHS)
    cores, needed = context.cores or available_cores(), -(-first.settings.repetitions // size)
    with ThreadPoolExecutor(cores) as pool:
        for start in range(0, needed, 4 * cores):
            yield from pool.map(run, range(start, min(start + 4 * cores, needed)))
    yield from map(run, itertools.count(needed))  # in place of those that failed


def _batch(
    bounds: list[Bound],
    columns: list[int],
    innovations: Innovations,
    redone: list[int],
    random: np.random.Generator,
    size: int,
) -> Batch:
    draws, periods = innovations.draw(random, size), bounds[0].task.periods[:, None]
    solutions, succeeded, failed = [], np.ones(size, dtype=bool), None
    for bound in bounds:
        tables = bound.table + draws
        for table in tables if redone else ():
            bound.evaluate_terms(redone, table)
        if bound.moving or has_leads(bound):
            solved = np.array([simulate(bound, table)[0] is None for table in tables])
        else:
            solved = solve_periods(bound.task, tables).outcomes[:, 0] == SOLVED
        if failed is None and not solved.all():
            failed = bound, tables[np.argmin(solved)]
        succeeded &= solved
        solutions.append(tables[:, periods, columns])
    return Batch([solution[succeeded] for solution in solutions], succeeded, failed)
