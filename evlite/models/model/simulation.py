"""Solving a bound model for one path."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from evlite.errors import EvliteError, shorten
from evlite.models.model.binding import Bound
from evlite.numerics.arrays import Floats
from evlite.numerics.solver.periods import Failure, Task, failure_of, solve_periods
from evlite.numerics.solver.program import Work
from evlite.numerics.solver.stacked import fill_forward, own_cells, solve_with_leads

SPARE_PASSES = 200


def has_leads(bound: Bound) -> bool:
    return bool(bound.task.program.leads) and not bound.task.is_static


def simulate(bound: Bound, table: Floats, traced: Sequence[int] = ()) -> tuple[Failure | None, Work | None]:
    """Solve `table` in place. The work, which has the trace, is None for a model with leads.

    Terms that the interpreter evaluates from the solution are held fixed in a pass, and passes are
    repeated until they settle. One that looks only backwards gains at least a period each time.
    """
    task, moving = bound.task, bound.moving
    if not moving:
        return _one_pass(bound, task, table, traced)
    start, cells = table.copy(), own_cells(task, table.shape)
    fill_forward(table, cells)
    bound.evaluate_terms(moving, table)
    for _ in range(len(task.periods) + min(task.limit, SPARE_PASSES)):
        start[:, moving] = table[:, moving]
        table[:] = start
        outcome = _one_pass(bound, task, table, traced)
        if outcome[0] is not None:  # the terms may be to blame, so go as far as possible
            _one_pass(bound, replace(task, skips_undefined=True), table, ())
            fill_forward(table, cells)
        bound.evaluate_terms(moving, table)
        settled = np.isclose(table[:, moving], start[:, moving], task.tolerance, 0.0, equal_nan=True).all(
            axis=0
        )
        if settled.all():
            return outcome
    node, equation, _ = bound.compiled.terms[moving[int(np.argmin(settled))]]
    raise EvliteError(
        f"No convergence: {shorten(str(node))} is still moving in {equation.title}.",
        "It depends on the solution, and the solution on it. Give it an earlier date, or write it out.",
    )


def _one_pass(
    bound: Bound, task: Task, table: Floats, traced: Sequence[int]
) -> tuple[Failure | None, Work | None]:
    if has_leads(bound):
        return solve_with_leads(task, table, bound.settings.terminal, bound.ends), None
    work = solve_periods(task, table[None], traced)
    return failure_of(work), work


def rounded(values: Floats, digits: int, zero: float) -> Floats:
    """To significant digits, and with whatever is smaller than `zero` made 0."""
    values = np.where(np.abs(values) < zero, 0.0, values)
    if not 0 < digits < 16:
        return values
    with np.errstate(all="ignore"):
        places = digits - 1 - np.floor(np.log10(np.abs(values)))
        # Powers of ten are exact and their reciprocals are not, so only the former are used.
        up, down = 10.0 ** np.maximum(places, 0), 10.0 ** np.maximum(-places, 0)
        result = np.round(values * up / down) * down / up
    return np.where(np.isfinite(result), result, values)
