"""The kernel that solves one period after another, block by block."""

from __future__ import annotations

import math

from evlite.numerics.compiled.kernels import kernel
from evlite.numerics.solver.newton import newton
from evlite.numerics.solver.program import (
    FIRST_FEEDBACK,
    FIRST_OPERATION,
    FIRST_STEP,
    GAUSS_SEIDEL,
    HAS_IMPLICIT,
    IMPLICIT,
    LAST_STEP,
    MOVING,
    NOISE,
    PRELUDE,
    SOLVED,
    TINY,
    UNDEFINED,
    VARIABLE,
    Work,
)
from evlite.numerics.solver.sweeps import evaluate, follow, read_period, record, run_values

PREFERRED, OTHER, NUDGED = range(3)  # starting values
LAST_RESORT = 0.1  # EViews' starting value where there is no other
PATIENCE = 100  # Gauss-Seidel sweeps without progress, before another method has its turn
BLOWN_UP = 1e30


@kernel
def solve_paths(work: Work) -> float:
    for path in range(len(work.data)):
        work.path, status = path, SOLVED
        for period in range(len(work.periods)):
            work.row = work.periods[period]
            status = _solve_period(work, period)
            if status != SOLVED:
                break
        work.outcomes[path, 0], work.outcomes[path, 1], work.outcomes[path, 2] = (
            status,
            work.row,
            work.culprit,
        )
    return 0.0


@kernel
def _solve_period(work: Work, period: int) -> int:
    layout, value, solution = work.layout, work.registers.value, work.data[work.path, work.row]
    read_period(layout, work.source[work.path], work.row, value)
    for i in range(len(layout.steps)):
        value[i] = solution[i]
    for block in range(len(layout.blocks)):
        bounds = layout.blocks[block]
        first, last = bounds[FIRST_STEP], bounds[LAST_STEP]
        run_values(layout.operations, bounds[PRELUDE], layout.steps[first, FIRST_OPERATION], value)
        if bounds[FIRST_FEEDBACK] == last:
            work.spent, status = 1, SOLVED if follow(work, first, last) else UNDEFINED
            record(work, first, last)
        else:
            status = _solve_block(work, block)
        work.iterations[period, block] = work.spent
        if status == MOVING or (status == UNDEFINED and not work.skips_undefined):
            return status
        for step in range(first, last if status == UNDEFINED and bounds[FIRST_FEEDBACK] < last else first):
            if not work.excluded[work.row, layout.steps[step, VARIABLE]]:
                value[layout.steps[step, VARIABLE]] = math.nan
    for i in range(len(layout.steps)):
        solution[i] = value[i]
    return SOLVED


@kernel
def _solve_block(work: Work, block: int) -> int:
    """The chosen method, then the other kind, from each start in turn. They share the limit on iterations.

    Whether Gauss-Seidel converges depends on the order of the equations, and ours is not EViews'. So Newton
    steps in for it, except that with one feedback variable the order makes no difference.
    """
    bounds = work.layout.blocks[block]
    sweeps_first = work.method == GAUSS_SEIDEL and not bounds[HAS_IMPLICIT]
    sweeps_only = sweeps_first and bounds[LAST_STEP] - bounds[FIRST_FEEDBACK] == 1
    work.spent = 0
    for attempt in range(6):
        _start(work, block, attempt // 2)
        if (attempt % 2 == 0) == sweeps_first:
            status = _gauss_seidel(work, block, work.limit, work.limit if sweeps_only else PATIENCE)
            if status == SOLVED or (status == MOVING and sweeps_only and attempt == 0):
                return status
        elif newton(work, block):
            return SOLVED
        work.has_inverse[block] = False
    # Sweeps from the first start show which variables move, or which equation is undefined.
    work.spent = 0
    _start(work, block, PREFERRED)
    return _gauss_seidel(work, block, work.limit, PATIENCE)


@kernel
def _start(work: Work, block: int, kind: int) -> None:
    bounds, data = work.layout.blocks[block], work.data[work.path]
    for step in range(bounds[FIRST_STEP], bounds[LAST_STEP]):
        i = work.layout.steps[step, VARIABLE]
        if work.excluded[work.row, i]:
            continue
        first, second = data[work.row, i], data[work.row - 1, i]
        if work.prefers_previous != (kind == OTHER):
            first, second = second, first
        start = first if first == first else second if second == second else LAST_RESORT
        work.registers.value[i] = start + LAST_RESORT * (1 + abs(start)) if kind == NUDGED else start
    if kind == NUDGED:  # a few sweeps bring the variables to their own magnitudes
        _gauss_seidel(work, block, min(work.limit, work.spent + 3), PATIENCE)


@kernel
def _gauss_seidel(work: Work, block: int, limit: int, patience: int) -> int:
    """A variable whose equation is undefined keeps its value: the others may yet move into its domain."""
    bounds, steps, value = work.layout.blocks[block], work.layout.steps, work.registers.value
    smallest, progress, before = math.inf, work.spent, math.inf
    while work.spent < limit and work.spent - progress < patience:
        work.spent += 1
        status = SOLVED
        largest = relative = loose = of_feedback = 0.0
        for step in range(bounds[FIRST_STEP], bounds[LAST_STEP]):
            i, result = steps[step, VARIABLE], evaluate(work.layout, step, value)
            work.changes[i] = 0.0
            if work.excluded[work.row, i] or (steps[step, IMPLICIT] and result == 0):
                continue
            if result != result:
                work.culprit, status = i if status == SOLVED else work.culprit, UNDEFINED
                continue
            move = abs(result - value[i])
            if steps[step, IMPLICIT]:  # sweeps cannot close its gap
                move, result = 1 + abs(value[i]), value[i]
            value[i], work.changes[i] = result, move / max(abs(result), TINY)
            largest, loose = max(largest, move), max(loose, move / max(abs(result), 1.0))
            relative = max(relative, work.changes[i])
            if step >= bounds[FIRST_FEEDBACK]:
                of_feedback = max(of_feedback, work.changes[i])
        record(work, bounds[FIRST_STEP], bounds[LAST_STEP])
        at_rounding = of_feedback <= NOISE / 100 or (
            loose <= max(work.tolerance, NOISE) and relative >= before
        )
        if relative <= work.tolerance or at_rounding:
            return status
        if largest > BLOWN_UP * smallest:
            break
        if largest < smallest:
            smallest, progress = largest, work.spent
        before = relative
    return MOVING
