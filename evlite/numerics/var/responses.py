"""Impulse responses and their uncertainty. Leading axes, written `...`, hold many systems at once."""

from __future__ import annotations

import numpy as np

from evlite.numerics.arrays import Floats, Mask


def side_by_side(lags: Floats) -> Floats:
    """(..., k, k p) from (..., p, k, k)."""
    return np.concatenate(np.moveaxis(lags, -3, 0), axis=-1)


def companion(lags: Floats) -> Floats:
    """(k p, k p)."""
    order, size, _ = lags.shape
    return np.vstack([side_by_side(lags), np.eye(size * (order - 1), size * order)])


def propagate(lags: Floats, shocks: Floats, running: Mask | None = None) -> Floats:
    """(..., periods, k, s): y[t] = A1 y[t-1] + ... + Ap y[t-p] + shocks[t], from a past of zeros.

    Where `running` is false, y is held at zero.
    """
    *leading, periods, size, width = shocks.shape
    order, backwards = lags.shape[-3], side_by_side(lags[..., ::-1, :, :])
    path = np.zeros((*leading, (order + periods) * size, width))
    for period in range(periods):
        if running is None or running[period]:
            start, now = period * size, (period + order) * size
            path[..., now : now + size, :] = backwards @ path[..., start:now, :] + shocks[..., period, :, :]
    return path[..., order * size :, :].reshape(shocks.shape)


def responses(lags: Floats, impact: Floats, periods: int) -> Floats:
    """(..., periods, k, s) to s shocks with the impacts (..., k, s)."""
    shocks = np.zeros((*lags.shape[:-3], periods, *impact.shape[-2:]))
    shocks[..., 0, :, :] = impact
    return propagate(lags, shocks)


def variance_shares(responses: Floats) -> Floats:
    """(..., periods, k, k): each shock's percentage of each series' forecast variance."""
    parts = np.cumsum(responses**2, axis=-3)
    return 100 * parts / parts.sum(axis=-1, keepdims=True)


def cholesky(covariance: Floats, order: list[int]) -> Floats:
    """The factor that is lower triangular when the series are taken in this order."""
    back = np.argsort(order)
    factor = np.linalg.cholesky(covariance[..., order, :][..., order]).astype(float)
    return factor[..., back, :][..., back]


def root(covariance: Floats) -> Floats:
    """R with R R' = covariance, which may be singular and badly scaled."""
    scale = np.sqrt(np.diag(covariance))
    inverse = 1 / np.where(scale > 0, scale, np.inf)
    values, vectors = np.linalg.eigh(inverse[:, None] * covariance * inverse)
    return scale[:, None] * vectors * np.sqrt(np.maximum(values, 0))


def covariance_directions(covariance: Floats, observations: int) -> Floats:
    """(k (k + 1) / 2, k, k): independent errors of one standard deviation in a sample covariance."""
    factor, (rows, columns) = np.linalg.cholesky(covariance).T, np.tril_indices(len(covariance))
    outer = factor[rows, :, None] * factor[columns, None, :]
    return (outer + outer.mT) / np.sqrt(observations * (1 + (rows == columns)))[:, None, None]


def inverse_wishart_factors(squares: Floats, freedom: int, count: int, random: np.random.Generator) -> Floats:
    """(count, k, k): F, such that F F' is inverse Wishart. By Bartlett's decomposition."""
    size = len(squares)
    lower = np.tril(random.standard_normal((count, size, size)), -1)
    lower[:, range(size), range(size)] = np.sqrt(random.chisquare(freedom - np.arange(size), (count, size)))
    return np.linalg.cholesky(squares) @ np.linalg.inv(lower).mT
