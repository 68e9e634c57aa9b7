"""A model's matrices as expressions on a tape, and the description of its first state."""

from __future__ import annotations

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from evlite.numerics.arrays import Floats
from evlite.numerics.tape import operations as op
from evlite.numerics.tape.tape import Tape

LOADING, INTERCEPT, NOISE, PRIOR_COVARIANCE = "loading", "intercept", "noise", "prior covariance"


class Place(NamedTuple):
    """An entry of a matrix. Rows count the states, then the signals, from 0. An intercept is in column 0."""

    matrix: str
    row: int
    column: int = 0


class Start(NamedTuple):
    """How the first state is found, where the system's own prior entries do not say.

    A `diffuse` state has EViews' variance kappa = 1e6 max(1, the largest error variance), or if `exact` an
    infinite one. The `steady` states get the stationary distribution, except for a `mean` or `covariance`
    that is given. Where they have none the likelihood is undefined, unless the start `may_turn_diffuse`.
    """

    diffuse: tuple[int, ...] = ()
    steady: tuple[int, ...] = ()
    exact: bool = False
    mean: Floats | None = None  # (m,)
    covariance: Floats | None = None  # (m, m)
    whole: bool = False  # the system's own prior entries are left out
    may_turn_diffuse: bool = False  # as in EViews, which solves for all the states or for none


@dataclass(eq=False)
class System:
    """Matrices whose entries are registers of `tape`. Its variables are the coefficients."""

    states: int
    signals: int
    tape: Tape
    entries: dict[Place, int] = field(default_factory=dict)
    layouts: dict[Any, Any] = field(default_factory=dict)  # kept by `layout`, so complete the system first

    def set_loading(self, row: int, state: int, register: int) -> None:
        self.entries[Place(LOADING, row, state)] = register

    def set_intercept(self, row: int, register: int) -> None:
        self.entries[Place(INTERCEPT, row)] = register

    def set_covariance(self, matrix: str, row: int, column: int, register: int) -> None:
        """An entry of NOISE or PRIOR_COVARIANCE, and its mirror image."""
        self.entries[Place(matrix, row, column)] = self.entries[Place(matrix, column, row)] = register

    def require(self, condition: int) -> None:
        """Make the likelihood undefined wherever this register is zero."""
        tape, zero = self.tape, self.tape.constant(0.0)
        failed = tape.apply(op.WHEN, tape.apply(op.EQUAL, condition, zero), tape.constant(np.inf))
        for place in (Place(INTERCEPT, self.states + signal) for signal in range(self.signals)):
            self.entries[place] = tape.apply(op.ADD, self.entries.get(place, zero), failed)

    def require_semidefinite(self, matrix: list[list[int]]) -> None:
        """Make the likelihood undefined wherever these registers have a negative Gaussian pivot."""
        apply, constant, rest = self.tape.apply, self.tape.constant, [list(row) for row in matrix]
        for i, row in enumerate(rest):  # a small ridge lets a singular matrix through
            row[i] = apply(op.ADD, apply(op.MULTIPLY, row[i], constant(1 + 1e-9)), constant(1e-300))
        for k, pivot_row in enumerate(rest):
            self.require(apply(op.GREATER, pivot_row[k], constant(0.0)))
            for i in range(k + 1, len(rest)):
                factor = apply(op.DIVIDE, rest[i][k], pivot_row[k])
                for j in range(k + 1, i + 1):
                    rest[i][j] = apply(op.SUBTRACT, rest[i][j], apply(op.MULTIPLY, factor, rest[j][k]))

    @cached_property
    def estimated(self) -> set[int]:
        """The registers that depend on coefficients."""
        return self.tape.reached_from(range(self.tape.variables))

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"layouts": {}}
