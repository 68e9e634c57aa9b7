"""The optimiser's settings, scratch arrays and outcomes, shared by its kernels and their callers."""

from __future__ import annotations

from typing import NamedTuple

from evlite.numerics.arrays import Floats

METHODS = ("bfgs", "newton", "opg")  # where the curvature comes from
BFGS, NEWTON, OPG = range(3)
STEPS = ("marquardt", "dogleg", "linesearch")  # how a step that fails is shortened
MARQUARDT, DOGLEG, LINE_SEARCH = range(3)

CONVERGED, OUT_OF_ITERATIONS, NO_IMPROVEMENT, UNDEFINED_START, INTERRUPTED = range(5)

# Planes of Search.matrices. CURVATURE approximates minus the Hessian, and is kept positive definite.
CURVATURE, FACTOR, AXES = range(3)
# Rows of Search.vectors.
GRADIENT, TRIAL, TRIAL_GRADIENT, STEP, CAP, SCALE, EIGENVALUES, BENT, SHIFT, FLATNESS = range(10)
# Entries of Search.state.
VALUE, ITERATIONS = range(2)


class Search(NamedTuple):
    """One thread's optimiser, for k coefficients and n periods."""

    matrices: Floats  # (3, k, k)
    vectors: Floats  # (10, k)
    state: Floats
    scores: Floats  # (k + 2, n): each period's gradient, then scratch; n is 0 if they are not wanted
    reach: Floats  # (2, k): a step moves coefficient i by at most reach[0, i] + reach[1, i] |theta[i]|
    stop: Floats  # (1,): another thread sets this to end the search
    likelihood: int  # the address of `statespace.likelihood.evaluate`
    method: int
    step: int
    most_iterations: int
    tolerance: float  # on the gain in log likelihood that a Newton step still promises
