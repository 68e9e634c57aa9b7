"""Newton's method on all periods at once (Laffargue 1990), for leads and for steering to a target.

The unknowns are any cells of the data, as many as there are equations. The Jacobian is sparse, and its
factors serve for as long as they converge quickly.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from evlite.numerics.arrays import Floats, Mask
from evlite.numerics.compiled.entries import Entry
from evlite.numerics.solver.periods import Failure, Task, solve_periods
from evlite.numerics.solver.program import MOVING, NOISE, SINGULAR, TINY, UNDEFINED, Linearisation

LINEARISE = Entry("evlite.numerics.solver.sweeps", "linearise", "model solver's")
MOST_STEPS, SHORTEST_STEP, QUICK = 200, 1e-6, 0.1
SWEEPS = 30  # of Fair and Taylor's (1983), to find Newton a better start


def own_cells(task: Task, shape: tuple[int, ...]) -> Mask:
    """(rows, columns): the cells that have an equation."""
    cells = np.zeros(shape, dtype=bool)
    cells[task.periods, : task.excluded.shape[1]] = ~task.excluded[task.periods]
    return cells


def fill_forward(data: Floats, cells: Mask, overwrite: bool = False) -> None:
    """Give missing cells a starting value: the one before, or else 0.1."""
    wanted = cells if overwrite else cells & np.isnan(data)
    for row in np.flatnonzero(wanted.any(axis=1)):
        own = np.where(np.isnan(data[row]), 0.1, data[row])
        np.copyto(data[row], np.where(np.isnan(data[row - 1]), own, data[row - 1]), where=wanted[row])


def solve_with_leads(task: Task, data: Floats, terminal: str, ends: Sequence[int]) -> Failure | None:
    """Solve `data` (rows, columns) in place. After each row in `ends`, leads are given ("u"), or continue
    the level ("l"), the difference ("d") or the growth ("g"). Those rows are left holding them."""
    extended = np.zeros(data.shape, dtype=bool)
    for column, lead in task.program.leads.items() if terminal != "u" else ():
        for end in ends:
            extended[end + 1 : end + 1 + lead, column] = True
    unknown = own_cells(task, data.shape) | extended
    data[extended] = np.nan
    fill_forward(data, unknown, task.prefers_previous)
    system, start = Stack(task, data, unknown, extended, terminal), data.copy()
    if system.solve(shortest=1.0) is None:
        return None
    # Where full steps do not lead to the solution, sweeps are a cheaper way to come near it than short ones.
    data[:] = start
    for _ in range(min(SWEEPS, task.limit)):
        solve_periods(replace(task, skips_undefined=True), data[None])
        data[extended] = np.nan
        fill_forward(data, unknown)
    if system.solve() is None:
        return None
    data[:] = start
    return system.solve()


class Stack:
    def __init__(self, task: Task, data: Floats, unknown: Mask, extended: Mask, terminal: str = "u") -> None:
        self.task, self.data, self.unknown, self.terminal = task, data, unknown, terminal
        self.extended = np.nonzero(extended)
        self.active = ~task.excluded[task.periods]  # (periods, n)
        self.explicit = ~np.array(task.program.implicit)
        self.work = self._work(task.periods)

    def solve(self, shortest: float = SHORTEST_STEP) -> Failure | None:
        data, unknown, tolerance = self.data, self.unknown, self.task.tolerance
        if not np.isfinite(residuals := self._residuals()).all():
            return self._undefined()
        factors = None
        for _ in range(min(self.task.limit, MOST_STEPS) if len(residuals) else 0):
            is_fresh = factors is None
            if (factors := factors or self._factorised()) is None:
                return self._failure(SINGULAR, np.abs(residuals))
            origin, step = data[unknown], -factors.solve(residuals)
            scale, share = 1 + np.abs(origin), 1.0
            is_near = (np.abs(step) <= max(tolerance, NOISE) * scale).all()
            while True:
                data[unknown] = origin + share * step
                trial = self._residuals()
                left = np.linalg.norm(factors.solve(trial) / scale) / np.linalg.norm(step / scale)
                if left < 1 or is_near or not is_fresh or (share := share / 2) < shortest:
                    break
            if left < 1:
                residuals = trial
            else:
                data[unknown] = origin
            changes = np.abs(step) / np.maximum(np.abs(origin), TINY)
            if (changes <= tolerance).all() or (is_near and not left < QUICK):
                return None
            if is_fresh and not left < 1:
                break
            factors = factors if left < QUICK else None
        return self._failure(MOVING, changes) if len(residuals) else None

    def _work(self, periods: Any) -> Linearisation:
        program = self.task.program
        layout, count = program.by_equations, len(periods)
        shapes = {"results": (count, len(layout.steps)), "slopes": (count, len(layout.terms))}
        return Linearisation(
            layout=layout, registers=program.new_registers(), data=self.data, periods=periods, **shapes
        )

    def _residuals(self) -> Floats:
        LINEARISE(self.work, 0)
        gaps = self.work.results - np.where(
            self.explicit, self.data[self.task.periods, : len(self.explicit)], 0
        )
        return np.concatenate([gaps[self.active], self._continuation()[0] - self.data[self.extended]])

    def _continuation(self) -> tuple[Floats, Any, Any]:
        """What the terminal condition makes of each extended cell, and its derivatives by the two before."""
        rows, columns = self.extended
        last, previous = self.data[rows - 1, columns], self.data[rows - 2, columns]
        if self.terminal == "g":
            growth = np.divide(last, previous, out=np.ones(len(last)), where=previous != 0)
            return (
                last * growth,
                np.where(previous != 0, 2 * growth, 1.0),
                np.where(previous != 0, -(growth**2), 0.0),
            )
        return (2 * last - previous, 2.0, -1.0) if self.terminal == "d" else (last, 1.0, 0.0)

    def _factorised(self) -> Any:
        """The LU factors of the Jacobian, or None if it is singular."""
        from scipy import sparse
        from scipy.sparse.linalg import splu

        LINEARISE(self.work, 1)
        places, terms, periods = self.task.program.places, self.work.layout.terms, self.task.periods[:, None]
        cell, equation = _numbered(self.unknown), _numbered(self.active)
        columns, offsets = np.reshape([places[register] for register in terms[:, 1].tolist()], (-1, 2)).T
        (rows, variables), (_, *slopes) = self.extended, self._continuation()
        closing = self.active.sum() + np.arange(len(rows))
        parts = [
            (equation[:, terms[:, 0]], cell[periods + offsets, columns], self.work.slopes),
            (equation, cell[periods, np.arange(len(self.explicit))], -1.0 * self.explicit),
            *((closing, cell[rows - lag, variables], slope) for lag, slope in enumerate([-1.0, *slopes])),
        ]
        i, j, values = (
            np.concatenate([each.ravel() for each in side])
            for side in zip(*(np.broadcast_arrays(*p) for p in parts), strict=True)
        )
        kept, size = (i >= 0) & (j >= 0) & (values != 0), self.unknown.sum()
        try:
            # In the order of time it is banded, and factorises faster than reordered.
            return splu(
                sparse.csc_array((values[kept], (i[kept], j[kept])), shape=(size, size)), permc_spec="NATURAL"
            )
        except RuntimeError:
            return None

    def _undefined(self) -> Failure:
        """The first equation that is undefined, or else a terminal value that lacks the two before it."""
        found = np.argwhere(np.isnan(self.work.results) & self.active)
        if not len(found):
            return self._failure(SINGULAR, np.zeros(self.unknown.sum()))
        row, variable = int(self.task.periods[found[0, 0]]), int(found[0, 1])
        LINEARISE(work := self._work([row]), 0)
        return Failure(UNDEFINED, row, variable, work.registers.value, np.zeros(len(self.explicit)))

    def _failure(self, status: int, changes: Floats) -> Failure:
        cells = np.zeros(self.data.shape)
        cells[self.unknown] = np.where(changes <= self.task.tolerance, 0.0, np.nan_to_num(changes, nan=1.0))
        worst = self.task.periods[np.argmax(cells[self.task.periods].max(axis=1))]
        return Failure(status, int(worst), 0, np.empty(0), cells.max(axis=0)[: len(self.explicit)])


def _numbered(cells: Mask) -> Any:
    """0, 1, 2... in the marked cells, and -1 elsewhere."""
    return np.where(cells, np.cumsum(cells).reshape(cells.shape) - 1, -1)
