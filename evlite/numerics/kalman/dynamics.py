"""What the system matrices say without any data: the first state, stability, and paths drawn from them."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np

from evlite.numerics.arrays import Floats
from evlite.numerics.kalman import layout as at
from evlite.numerics.kalman.layout import Model, Work, new_work
from evlite.numerics.kalman.paths import Matrices, Moments

STABLE_RADIUS = 1 - 1e-7  # a repeated unit root is computed only to about this


class Period(NamedTuple):
    """One period's matrices, with the states first and then the signals, and the state it starts from."""

    loading: Floats  # (m + p, m)
    intercept: Floats  # (m + p,)
    noise: Floats  # (m + p, m + p)
    mean: Floats  # (m,)
    covariance: Floats  # (m, m), with NaN on the diagonal for a diffuse state


def first_period(model: Model, theta: Floats, work: Work | None = None) -> Period:
    from evlite.numerics.kalman.likelihood import START_ONLY, evaluate

    work = work or new_work(model._replace(y=model.y[:1]), backward=False)
    evaluate(model, work, theta, np.empty(0), START_ONLY)
    m, matrices = model.states, work.matrices
    rows = np.concatenate([np.arange(m), at.signal_rows(m, model.y.shape[1])])
    covariance = matrices[at.COVARIANCE, :m, :m].copy()
    sizes = matrices[at.DIFFUSE, : int(work.status[at.COLUMNS_AT_START]), :m].sum(axis=0)
    covariance[np.diag_indices(m)] += (
        sizes**2 if model.prior_kind == at.UNIT_KAPPA else np.where(sizes, np.nan, 0)
    )
    noise, mean = matrices[at.NOISE][rows][:, rows], work.vectors[at.MEAN, :m].copy()
    return Period(matrices[at.LOADING, rows, :m], matrices[at.INTERCEPT, 0, rows], noise, mean, covariance)


def last_state(model: Model, work: Work) -> tuple[Floats, Floats]:
    """The state after the last period, (m,) and (m, m), just after a filter without a backward pass."""
    m, epsilon = model.states, work.status[at.EPSILON]
    columns = work.matrices[at.DIFFUSE, : int(work.status[at.COLUMNS_LEFT]), :m]
    covariance, outer = work.matrices[at.COVARIANCE, :m, :m], columns.T @ columns
    covariance = (covariance + covariance.T) / 2 + (
        outer / epsilon if epsilon else np.where(outer, np.nan, 0)
    )
    return work.vectors[at.MEAN, :m].copy(), covariance


def stable_states(transition: Floats, pattern: Any, free: Any = None, excluded: Any = None) -> Any:
    """(m,): the states that depend on no unstable root and no `excluded` state.

    `pattern` marks the entries that may be non-zero. A set of states with a `free` entry among them
    counts as stable, since a coefficient could make it so.
    """
    m = len(transition)
    reaches = pattern | np.eye(m, dtype=bool)
    for _ in range(m.bit_length()):
        reaches = reaches.astype(np.float32) @ reaches.astype(np.float32) > 0
    unstable = np.zeros(m, dtype=bool) if excluded is None else excluded.copy()
    for members in np.unique(reaches & reaches.T, axis=0):  # sets of states that all feed each other
        block = np.ix_(members, members)
        if free is None or not free[block].any():
            roots = np.linalg.eigvals(np.nan_to_num(transition[block], nan=1.0))
            unstable[members] |= np.abs(roots).max() > STABLE_RADIUS
    return ~reaches[:, unstable].any(axis=1)


def steps_ahead(predicted: Moments, matrices: Matrices, horizon: int) -> Moments:
    """Each period's state given the data `horizon` periods earlier. Early ones get no data."""
    m = predicted.mean.shape[1]
    state = predicted
    for _ in range(min(horizon, len(predicted.mean)) - 1):
        moved = state.through(matrices.loading[:, :m], matrices.intercept[:, :m])
        covariance = moved.covariance + matrices.noise[:, :m, :m]
        state = Moments(
            np.concatenate([predicted.mean[:1], moved.mean[:-1]]),
            np.concatenate([predicted.covariance[:1], covariance[:-1]]),
        )
    return state


def square_roots(covariances: Floats) -> Floats:
    """R with R R' equal to each covariance, singular or not. NaN if one is not positive semidefinite."""
    scale = np.sqrt(np.abs(np.diagonal(covariances, axis1=-2, axis2=-1)))[..., None]
    safe = np.where(scale > 0, scale, 1.0)
    values, vectors = np.linalg.eigh(np.nan_to_num(covariances / safe / np.swapaxes(safe, -1, -2)))
    values = np.where(values < -1e-8, np.nan, np.where(values < 1e-14, 0.0, values))
    return scale * vectors * np.sqrt(values)[..., None, :]


def simulate(matrices: Matrices, first: Floats, random: np.random.Generator) -> tuple[Floats, Floats]:
    """States (n + 1, m) from `first`, and signals (n, p)."""
    n, q, m = matrices.loading.shape
    stacked = matrices.intercept + (square_roots(matrices.noise) @ random.standard_normal((n, q, 1)))[..., 0]
    state = first
    for t in range(n):
        stacked[t] += matrices.loading[t] @ state
        state = stacked[t, :m]
    return np.vstack([first, stacked[:, :m]]), stacked[:, m:]
