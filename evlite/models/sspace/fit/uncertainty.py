"""Variances that allow for the coefficients' own uncertainty (Hamilton, 1986).

With coefficients drawn from the normal distribution of their estimates, the mean squared error of x is the
mean of its variance at each draw, plus the mean square of how far the draws move x.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass, replace

import numpy as np

from evlite.errors import EvliteError
from evlite.models.sspace.compilation.compiler import Compiled
from evlite.models.sspace.fit.filtering import Filtered
from evlite.numerics.arrays import Floats, Mask
from evlite.numerics.kalman.dynamics import first_state, square_roots
from evlite.numerics.kalman.moments import Moments
from evlite.numerics.kalman.paths import Paths

MOST_TRIES = 20  # for each draw that is wanted


@dataclass(frozen=True)
class Draws:
    count: int
    covariance: Floats  # (k, k), zero for coefficients that are held
    bounds: Floats  # (2, k)
    random: np.random.Generator
    progress: Callable[[int], AbstractContextManager[Callable[[int], None]]]


def unknowable(compiled: Compiled, theta: Floats, covariance: Floats) -> Mask:
    """(k,): coefficients that ran to a bound of their formula, where a normal distribution means nothing."""
    is_vague = covariance.diagonal() > (10 * (compiled.reach[0] + compiled.reach[1] * np.abs(theta))) ** 2
    return is_vague & np.isin(np.arange(len(theta)), list(compiled.nonlinear))


def holding(covariance: Floats, held: Mask) -> Floats:
    """The covariance given that some coefficients stay at their estimates. NaN counts as zero."""
    result = np.nan_to_num(covariance)
    for index in np.flatnonzero(held):
        result = result - np.outer(result[index], result[index] / result[index, index])
        result[index] = result[:, index] = 0.0
    return result


def with_uncertainty(run: Filtered, quantity: Callable[[Filtered], Moments], draws: Draws | None) -> Moments:
    """The means stay those at the estimates. Draws beyond a bound, or where the model is undefined or stops
    being stationary, are drawn again."""
    centre = quantity(run)
    if draws is None:
        return centre
    model, root, total, done = run.paths.model, square_roots(draws.covariance), np.zeros_like(centre.mean), 0
    if model.start.may_turn_diffuse and not np.isnan(first_state(model, run.theta).covariance).any():
        model = replace(model, start=model.start._replace(may_turn_diffuse=False))
    with draws.progress(draws.count) as report:
        for _ in range(MOST_TRIES * draws.count):
            theta = run.theta + root @ draws.random.standard_normal(len(root))
            if np.any((theta < draws.bounds[0]) | (theta > draws.bounds[1])):
                continue
            if math.isnan((paths := Paths(model, theta, run.paths.first)).log_likelihood):
                continue
            drawn, done = quantity(Filtered(run.data, paths, theta)), done + 1
            total += drawn.variance + (drawn.mean - centre.mean) ** 2
            report(done)
            if done == draws.count:
                return Moments(centre.mean, total / done, lambda: np.nan * centre.covariance)
    raise EvliteError(
        f"Fewer than 1 in {MOST_TRIES} draws of the coefficients give a valid model.",
        "Their standard errors are too large for such bands. Fix the least certain ones, and estimate again.",
    )
