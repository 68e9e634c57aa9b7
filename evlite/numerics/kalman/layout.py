"""A system as the kernels' tables. `structs` gives their order of rows."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from evlite.numerics.compiled.structs import padded
from evlite.numerics.kalman.structs import Equations, Sparse
from evlite.numerics.kalman.system import INTERCEPT, LOADING, NOISE, PRIOR_COVARIANCE, Place, System

Row = tuple[tuple[int, int], ...]  # the column and register of each entry


def sparse(rows: Sequence[Iterable[tuple[int, int]]]) -> Sparse:
    listed = [list(row) for row in rows]
    pairs = _table([pair for row in listed for pair in row], 2)
    return Sparse(starts=np.cumsum([0, *map(len, listed)]), columns=pairs[:, 0], registers=pairs[:, 1])


def _table(rows: Sequence[Any], width: int) -> Any:
    return np.array(rows, dtype=np.uint32).reshape(-1, width)


def layout_of(
    system: System,
    varying: tuple[bool, ...],
    own_priors: bool,
    carried: tuple[Row, ...] = (),
    stacked: bool = False,
) -> Layout:
    """`varying` says which inputs are series. The `carried` combinations of the state ride in the stack, so
    that stacked signals update them. With `stacked`, no signal is separate."""
    key = (varying, own_priors, carried, stacked)
    if key not in system.layouts:
        system.layouts[key] = Layout(system, *key)
    return system.layouts[key]


class Layout:
    def __init__(
        self,
        system: System,
        varying: tuple[bool, ...],
        own_priors: bool,
        carried: tuple[Row, ...],
        stacked: bool,
    ) -> None:
        tape, m = system.tape, system.states
        self.system, self.zero, self.one = system, len(tape.constants), len(tape.constants) + 1
        self.constants = np.array([*tape.constants, 0.0, 1.0])
        series = [register for register, varies in zip(tape.inputs, varying, strict=True) if varies]
        self.moving = tape.reached_from(series)
        tied = {row for matrix, row, column in system.entries if matrix == NOISE and row != column}
        signals = range(m, m + system.signals)
        stacked |= padded(m + system.signals) == padded(m + 1)  # one step is then quicker than several
        separate, others = (
            [row for row in signals if (stacked or row in tied) == how] for how in (False, True)
        )
        self.signal_order = np.array(separate + others, dtype=int) - m
        self.stack = m + len(carried) + len(others)
        # For each of the kernels' rows the system's, or -1.
        self.rows = [*range(m), *[-1] * len(carried), *others[::-1], *separate]
        self.loadings: list[list[tuple[int, int]]] = [[] for _ in range(m + system.signals)]  # by system row
        for (matrix, row, column), register in system.entries.items():
            if matrix == LOADING:
                self.loadings[row].append((column, register))
        extra = iter(carried)
        loading = [self.loadings[row] if row >= 0 else list(next(extra)) for row in self.rows]
        operations, fixed = tape.by_period(series)
        intercepts = [system.entries.get(Place(INTERCEPT, row), self.zero) for row in self.rows]
        self.equations = Equations(
            states=m,
            stack=self.stack,
            separate=len(separate),
            is_invariant=not any(
                r in self.moving for at, r in system.entries.items() if at.matrix != INTERCEPT
            ),
            operations=operations,
            fixed_operations=fixed,
            loading=sparse(loading),
            transposed=sparse(_transposed(loading[: self.stack], m)),
            intercepts=intercepts,
            estimated_intercepts=[i for i in range(self.stack) if intercepts[i] in system.estimated],
            variances=[system.entries.get(Place(NOISE, row, row), self.zero) for row in self.rows],
            prior_covariance=_table(self._entries(PRIOR_COVARIANCE) if own_priors else [], 3),
            **self._noise(),
            **self._estimated_loadings(loading),
        )

    def _entries(self, wanted: str) -> list[tuple[int, int, int]]:
        """Row, column and register of each entry of a covariance within the stack."""
        places = {row: place for place, row in enumerate(self.rows[: self.stack])}
        return [
            (places[row], places[column], register)
            for (matrix, row, column), register in self.system.entries.items()
            if matrix == wanted and row in places
        ]

    def _noise(self) -> dict[str, Any]:
        noise = sorted(self._entries(NOISE), key=lambda entry: entry[2] in self.moving)
        estimated = [entry for entry in noise if entry[0] >= entry[1] and entry[2] in self.system.estimated]
        fixed = sum(entry[2] not in self.moving for entry in noise)
        return {"noise": _table(noise, 3), "fixed_noise": fixed, "estimated_noise": _table(estimated, 3)}

    def _estimated_loadings(self, loading: list[list[tuple[int, int]]]) -> dict[str, Any]:
        m, estimated = self.system.states, self.system.estimated
        rows = [[entry for entry in row if entry[1] in estimated] for row in loading]
        steps = [[(state, [(m, register)]) for state, register in row] for row in rows[self.stack :]]
        steps.append([pair for pair in enumerate(_transposed(rows[: self.stack], m)) if pair[1]])
        return {
            "kept_starts": np.cumsum([0, *map(len, steps)]),
            "kept_states": [state for step in steps for state, _ in step],
            "estimated_loading": sparse([entries for step in steps for _, entries in step]),
        }


def _transposed(rows: list[list[tuple[int, int]]], width: int) -> list[list[tuple[int, int]]]:
    columns: list[list[tuple[int, int]]] = [[] for _ in range(width)]
    for index, row in enumerate(rows):
        for column, register in row:
            columns[column].append((index, register))
    return columns
