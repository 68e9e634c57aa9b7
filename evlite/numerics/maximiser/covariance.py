"""The covariance of maximum likelihood estimates."""

from __future__ import annotations

import math
from typing import Any, NamedTuple

import numpy as np

from evlite.numerics.arrays import Floats, Mask
from evlite.numerics.maximiser.likelihood import Evaluator, Likelihood

SINGULAR_EIGENVALUE = 1e-11  # of an information matrix scaled to a unit diagonal
SINGULAR_HESSIAN = 1e-8  # the same for a Hessian, whose differences are less exact


class Covariance(NamedTuple):
    matrix: Floats  # (k, k); NaN throughout if any coefficients are tied
    tied: list[list[int]]  # the groups of coefficients that the data cannot tell apart


def observed_information(likelihood: Likelihood[Any], theta: Floats, scores: Floats, free: Mask) -> Floats:
    """Minus the Hessian among the free coefficients, by central differences of the gradient."""
    gradient = Evaluator(likelihood, gradient=True).gradient
    # A small fraction of a standard error, unless the coefficient has run to where that is huge.
    errors = 1 / np.maximum(np.linalg.norm(scores, axis=0), 1e-300)
    steps = 1e-4 * np.minimum(errors, np.maximum(abs(theta), 1e-3))
    changes = [gradient(theta - step) - gradient(theta + step) for step in np.diag(steps)[free]]
    rows = np.reshape(changes, (-1, len(theta)))[:, free] / (2 * steps[free, None])
    return (rows + rows.T) / 2


def invert_information(information: Floats, smallest: float) -> Covariance:
    information = np.where(np.isfinite(information), information, 0.0)
    k, diagonal = len(information), information.diagonal()
    used = diagonal > 1e-250
    groups = [[index] for index in np.flatnonzero(~used).tolist()]
    scale = np.sqrt(diagonal[used])
    values, vectors = np.linalg.eigh(information[used][:, used] / scale / scale[:, None])
    if not groups and (k == 0 or values[0] > smallest):
        return Covariance((vectors / values) @ vectors.T / np.outer(scale, scale), [])
    null = vectors[:, values <= smallest]
    tied = np.abs(null @ null.T) > 1e-3
    for _ in range(k.bit_length()):
        tied = tied @ tied
    groups += [
        list(group) for group in sorted({tuple(np.flatnonzero(used)[row].tolist()) for row in tied}) if group
    ]
    return Covariance(np.full((k, k), math.nan), groups)


def coefficient_covariance(
    likelihood: Likelihood[Any],
    theta: Floats,
    scores: Floats,
    *,
    hessian: bool,
    sandwich: bool,
    held: Mask | None = None,
) -> Covariance:
    """The inverse outer product of `scores` (n, k), the inverse Hessian, or White's (1982) H^-1 OPG H^-1.

    Coefficients that are `held` on a bound get NaN, and the others' covariance is conditional on them.
    """
    free = np.ones(len(theta), dtype=bool) if held is None else ~held
    outer = scores[:, free].T @ scores[:, free]
    if hessian or sandwich:
        information = observed_information(likelihood, theta, scores, free)
        inverse, tied = invert_information(information, SINGULAR_HESSIAN)
    else:
        inverse, tied = invert_information(outer, SINGULAR_EIGENVALUE)
    matrix = np.full((len(theta), len(theta)), math.nan)
    matrix[np.ix_(free, free)] = inverse @ outer @ inverse if sandwich else inverse
    return Covariance(matrix, [np.flatnonzero(free)[group].tolist() for group in tied])
