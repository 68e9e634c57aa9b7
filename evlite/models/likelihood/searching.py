"""Climbing a likelihood from one start or from many."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from evlite.models.likelihood.options import ManyStarts
from evlite.numerics.arrays import Floats, Mask
from evlite.numerics.maximiser import multistart
from evlite.numerics.maximiser.fitting import Fit, fitter_for
from evlite.numerics.maximiser.likelihood import Evaluator, Likelihood
from evlite.numerics.maximiser.search import CONVERGED, INTERRUPTED, OUT_OF_ITERATIONS, Settings

# Starting values (count,) for one coefficient: draw(index, count, random).
Draw = Callable[[int, int, np.random.Generator], Floats]


@dataclass(frozen=True)
class Found:
    fit: Fit
    start: Floats  # where that search began
    rows: Floats | None = None  # after many starts: see `optima`
    interrupted: bool = False  # by Ctrl-C: the caller stores this, and then raises KeyboardInterrupt again


def search_from_one(likelihood: Likelihood[Any], settings: Settings, theta: Floats) -> Found:
    """With no coefficients or no iterations, the likelihood is only evaluated."""
    if len(theta) and settings.most_iterations:
        return Found(fitter_for(likelihood, settings).fit(theta), theta)
    outcome, inside = OUT_OF_ITERATIONS if len(theta) else CONVERGED, np.clip(theta, *settings.limits)
    return Found(Fit(inside, Evaluator(likelihood).value(inside), outcome, 0, settings.method), theta)


def search_from_many(
    likelihood: Likelihood[Any],
    settings: Settings,
    theta: Floats,
    many: ManyStarts,
    draw: Draw,
    preferred: Callable[[Floats], Mask] | None = None,
) -> Found:
    """The best of the searches. `theta` is the first start, or a row for each of the first few.

    `preferred` marks the rows of results that outrank all the others.
    """
    starts = (
        _drawn(likelihood, settings, theta, many, draw)
        if many.given is None
        else np.vstack([np.atleast_2d(theta)[0], many.given])
    )
    reached, interrupted = multistart.empty_results(starts), False
    try:
        with many.progress(len(starts)) as report:
            if many.cluster:
                multistart.search_on_cluster(likelihood, settings, starts, reached, many.cluster, report)
            else:
                multistart.search_on_threads(likelihood, settings, starts, reached, many.jobs, report)
    except KeyboardInterrupt:
        if np.isnan(reached[:, multistart.LOG_LIKELIHOOD]).all():
            raise
        interrupted = True
    order, numbers = multistart.ranked(reached, preferred(reached) if preferred else None)
    values, outcomes, iterations = reached[:, :3].T
    best = order[0]
    outcome = OUT_OF_ITERATIONS if outcomes[best] == INTERRUPTED else int(outcomes[best])
    fit = Fit(reached[best, 3:].copy(), float(values[best]), outcome, int(iterations[best]), settings.method)
    rows = np.column_stack([values, outcomes == CONVERGED, iterations, numbers, starts, reached[:, 3:]])
    return Found(fit, starts[best], rows[outcomes != INTERRUPTED], interrupted)


def _drawn(
    likelihood: Likelihood[Any], settings: Settings, theta: Floats, many: ManyStarts, draw: Draw
) -> Floats:
    """(starts, k), with `theta` first."""
    random, evaluator = np.random.default_rng(many.seed), Evaluator(likelihood)
    leading = np.atleast_2d(theta)[: many.count]
    starts, pending = np.resize(leading, (many.count, leading.shape[1])), np.arange(len(leading), many.count)
    for _ in range(10):  # a draw where the likelihood is undefined is drawn again
        for index, (low, high) in enumerate(many.ranges if len(pending) else []):
            count = len(pending)
            values = draw(index, count, random) if np.isnan(low) else random.uniform(low, high, count)
            starts[pending, index] = _inside(values, settings.limits[:, index], random)
        pending = pending[[math.isnan(evaluator.value(starts[row])) for row in pending]]
    return starts


def _inside(values: Floats, limits: Floats, random: np.random.Generator) -> Floats:
    """Draws beyond a bound are spread between two bounds, or mirrored in a single one."""
    lower, upper = limits
    outside = (values < lower) | (values > upper)
    if outside.any() and math.isfinite(upper - lower):
        return np.where(outside, random.uniform(lower, upper, len(values)), values)
    return 2 * np.clip(values, lower, upper) - values
