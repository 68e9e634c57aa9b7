"""The responses of states and signals to the errors."""

from __future__ import annotations

import numpy as np

from evlite.models.sspace.binding.bound_data import Data
from evlite.numerics.arrays import Floats
from evlite.numerics.kalman.dynamics import Matrices
from evlite.numerics.kalman.system import Start

KINDS = ("chol", "resid", "unit")


def responses(data: Data, theta: Floats, kind: str, periods: int) -> Floats:
    """(periods, m + p, errors), with the matrices held at their values in the first period of `data`.

    The first period is that of the first effect: a state's error moves it a period after it moves a signal.
    """
    compiled, m, matrices = data.compiled, len(data.compiled.states), Matrices(data.model(Start()), theta)
    count, loading = len(compiled.shocks.names), matrices.loading[0]
    covariance = matrices.filled(compiled.shocks.covariances, count, count)[0]
    sizes = {"unit": np.eye(count), "resid": np.diag(np.sqrt(covariance.diagonal()))}.get(
        kind, _cholesky(covariance)
    )
    impact = matrices.filled(compiled.shocks.loadings, len(loading), count)[0] @ sizes
    path = np.zeros((periods + 1, *impact.shape))
    path[0, m:], state = impact[m:], impact[:m]
    for t in range(1, periods + 1):
        path[t, :m], path[t, m:], state = state, loading[m:] @ state, loading[:m] @ state
    return np.where(impact[m:].any(axis=0), path[:-1], path[1:])


def _cholesky(covariance: Floats) -> Floats:
    """Lower triangular. An error that the earlier ones determine gets a column of zeros."""
    rest, factor = covariance.copy(), np.zeros_like(covariance)
    for j in range(len(rest)):
        if rest[j, j] > 1e-12 * covariance[j, j]:
            factor[j:, j] = rest[j:, j] / np.sqrt(rest[j, j])
            rest -= np.outer(factor[:, j], factor[:, j])
    return factor
