"""De Jong's (1991) augmented smoother, for diffuse states that the first observations barely tell apart.

The kernels settle each diffuse direction at its first sight. If that sight is poor, as with a slowly
moving regressor, the variance is huge for a while, and P - P N P cancels to nothing. Here the first
state is instead a + B eta + (a moderate error). The kernels run with eta = 0, everything is linear
in eta, and eta is found at the end by one least squares fit to the whole sample.

Rows are in the kernels' order: see `layout`. There are d diffuse columns.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from evlite.numerics.arrays import Floats
from evlite.numerics.kalman import layout as at


class Correction(NamedTuple):
    """The responses to u, where eta = R u has the identity as its posterior covariance."""

    predicted: Floats  # (n, m, d): of the predicted state
    score: Floats  # (n, q, d): of r
    mean: Floats  # (d,): the posterior mean of u


def moderate_variances(columns: Floats, loading: Floats, signal_variances: Floats, epsilon: float) -> Floats:
    """(d,): how much of each column's variance the kernels can carry without loss of digits.

    It is as much as moves no signal by more than its usual prediction error. Some is needed, or a
    signal without noise would have no variance. `loading` (n, m + p, m) has the signals in order.
    """
    m, precision = len(columns), np.full(columns.shape[1], 2 * epsilon)
    for matrix in loading:
        moved = matrix @ columns
        columns = np.clip(moved[:m], -1e50, 1e50)
        precision = np.maximum(precision, (moved[m:] ** 2 / signal_variances[:, None]).max(axis=0))
    return 1 / precision


def correction(columns: Floats, precision: Floats, loading: Floats, pivots: Floats) -> Correction:
    """`columns` (m, d) is B, `precision` (d,) the prior's of eta, and the rest is from the run at eta = 0."""
    (n, q, m), d = loading.shape, len(precision)
    seen = pivots[:, :, at.KIND] != at.MISSING
    predicted, errors = np.empty((n, m, d)), np.zeros((*seen.shape, d))
    for t in range(n):
        predicted[t], stacked = columns, loading[t] @ columns
        for signal in np.flatnonzero(seen[t]).tolist():
            j = q - 1 - signal
            errors[t, signal] = -stacked[j]
            stacked[:j] += pivots[t, signal, at.GAIN : at.GAIN + j, None] * errors[t, signal]
        columns = stacked[:m]

    score, later = np.zeros((n, q, d)), np.zeros((m, d))
    for t in range(n - 1, -1, -1):
        score[t, :m] = later
        for signal in np.flatnonzero(seen[t])[::-1].tolist():
            j, pivot = q - 1 - signal, pivots[t, signal]
            score[t, j] = errors[t, signal] * pivot[at.PRECISION] - pivot[at.GAIN :][:j] @ score[t, :j]
        later = loading[t].T @ score[t]

    weights = np.sqrt(pivots[seen, at.PRECISION])
    basis, triangle = np.linalg.qr(np.vstack([errors[seen] * weights[:, None], np.diag(np.sqrt(precision))]))
    root = np.linalg.inv(triangle)
    return Correction(predicted @ root, score @ root, -basis[:-d].T @ (pivots[seen, at.ERROR] * weights))
