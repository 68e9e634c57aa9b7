"""Solving one period after another: Python's side of `blocks`."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evlite.numerics.arrays import Floats, Mask
from evlite.numerics.compiled.entries import Entry
from evlite.numerics.solver.program import BROYDEN, SOLVED, Program, Work

SOLVE_PATHS = Entry("evlite.numerics.solver.blocks", "solve_paths", "model solver's")
LONGEST_TRACE = 200_000


@dataclass(frozen=True, eq=False)
class Task:
    """All that a solve needs but the data, whose rows must reach as far as the longest lag and lead."""

    program: Program
    periods: NDArray[np.intp]  # the rows to solve
    excluded: Mask  # (rows, n): where the data stand in for an equation
    method: int = BROYDEN
    limit: int = 5000
    tolerance: float = 1e-8
    is_static: bool = False
    prefers_previous: bool = False  # to the period's own data, as a starting value
    skips_undefined: bool = False


class Failure(NamedTuple):
    status: int
    row: int
    variable: int  # whose equation is undefined
    registers: Floats  # their values in that period
    changes: Floats  # (n,): how far each variable still moves, relative to its size


def solve_periods(task: Task, data: Floats, traced: Sequence[int] = ()) -> Work:
    """Solve each of `data` (paths, rows, columns) in place."""
    program, n = task.program, len(task.program.results)
    sizes = [len(block.feedback) for block in program.blocks]
    k = (max(sizes),)
    work = Work(
        layout=program.by_blocks,
        registers=program.new_registers(),
        data=data,
        source=data.copy() if task.is_static else data,
        periods=task.periods,
        excluded=task.excluded,
        method=task.method,
        limit=task.limit,
        tolerance=task.tolerance,
        prefers_previous=task.prefers_previous,
        skips_undefined=task.skips_undefined,
        outcomes=(len(data), 3),
        changes=(n,),
        iterations=(len(task.periods), len(sizes)),
        traced=np.isin(range(n), traced) if traced else None,
        trace=(LONGEST_TRACE if traced else 0, 4),
        inverses=(sum(sizes), *k),
        has_inverse=(len(sizes),),
        **dict.fromkeys(("pivots", "origin", "residual", "step", "correction", "scratch"), k),
    )
    SOLVE_PATHS(work)
    return work


def failure_of(work: Work) -> Failure | None:
    """Of the last path."""
    status, row, variable = work.outcomes[-1].tolist()
    if status == SOLVED:
        return None
    moving = np.where(work.changes > work.tolerance, work.changes, 0.0)
    return Failure(status, row, variable, work.registers.value, moving)
