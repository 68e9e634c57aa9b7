"""The maximiser's settings, outcomes and scratch arrays, shared by its kernels and their callers."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from evlite.numerics.arrays import Floats
from evlite.numerics.compiled.structs import Matrix, Struct, Vector
from evlite.numerics.maximiser.likelihood import Point

METHODS = ("bfgs", "newton", "opg")  # where the curvature comes from
BFGS, NEWTON, OPG = range(3)
STEPS = ("marquardt", "dogleg", "linesearch")  # how a step that fails is shortened
MARQUARDT, DOGLEG, LINE_SEARCH = range(3)

CONVERGED, OUT_OF_ITERATIONS, NO_IMPROVEMENT, UNDEFINED_START, INTERRUPTED = range(5)


class Settings(NamedTuple):
    reach: Floats  # (2, k): a step moves coefficient i by at most reach[0, i] + reach[1, i] |theta[i]|
    method: int = BFGS
    step: int = MARQUARDT
    most_iterations: int = 500
    criterion: float = 1e-4  # EViews' c=
    bounds: Floats | None = None  # (2, k): lower and upper, infinite for none
    falls_back: bool = False  # a search that fails is tried again by another method

    @property
    def tolerance(self) -> float:
        """A relative step of c gains about c^2. Even a loose c must end at a maximum."""
        return min(max(0.01 * self.criterion**2, 1e-11), 1e-7)

    @property
    def limits(self) -> Floats:
        return np.full(self.reach.shape, [[-np.inf], [np.inf]]) if self.bounds is None else self.bounds


class Search(Struct):
    """One thread's maximiser, for k coefficients and n periods."""

    likelihood: int  # the addresses of its kernel and of its work
    work: int
    trial: Point
    method: int
    step_kind: int
    most_iterations: int
    tolerance: float  # on the gain in log likelihood that a Newton step still promises
    reach: Matrix
    bounds: Matrix
    stop: Vector  # (1,): another thread sets this to end the search

    # Where the search stands. Each vector is (k,) and each matrix (k, k).
    theta: Vector
    value: float
    gradient: Vector
    iterations: int
    curvature: Matrix  # approximates minus the Hessian, and is kept positive definite
    cap: Vector  # the longest step allowed from here

    # The proposed step.
    step: Vector
    bent: Vector  # curvature times step
    held: Vector  # 1 for a coefficient that its bound holds
    meets_bound: bool  # the step was cut short there
    shift: Vector
    factor: Matrix

    # Minus the measured Hessian, scaled to a unit diagonal, and its eigenvectors as rows.
    scale: Vector
    flatness: Vector  # its diagonal, in units of the cap
    eigenvalues: Vector
    axes: Matrix
    bends_upward: bool  # clearly, in some direction

    scores: Matrix  # (k, n): each period's gradient
    base_terms: Vector  # (n,)
    other_terms: Vector
