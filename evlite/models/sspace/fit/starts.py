"""Starting values: for the coefficients of blocks, for zeros that cannot work, and for many starts."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from evlite.models.likelihood.searching import Draw
from evlite.models.sspace.binding.blocks import gaps
from evlite.models.sspace.binding.bound_data import Data
from evlite.models.sspace.compilation import blocks as kinds
from evlite.models.sspace.compilation import roles
from evlite.models.sspace.compilation.compiler import Compiled
from evlite.models.sspace.fit.guesses import Guesses
from evlite.numerics.arrays import Floats, Mask
from evlite.numerics.kalman.model import Model
from evlite.numerics.maximiser.likelihood import Evaluator

_PLAIN_VALUES = {kinds.ROOT_DIAGONAL: 1.0, kinds.PERSISTENCE: 0.5, kinds.DAMPING: 2.0, kinds.PERIOD: 2.0}


def allocated_kinds(compiled: Compiled) -> dict[int, str]:
    pairs = (pair for expansion in compiled.expansions for pair in expansion.coefficients.items())
    return {compiled.indices[node]: kind for node, kind in pairs}


def with_block_values(data: Data, theta: Floats) -> Floats:
    """Fill in the NaN of coefficients that blocks allocated: moderate, uncorrelated variances."""
    unset = {index: kind for index, kind in allocated_kinds(data.compiled).items() if np.isnan(theta[index])}
    theta = theta.copy()
    for index, kind in unset.items():
        theta[index] = _PLAIN_VALUES.get(kind, 0.0)
    if roots := [index for index, kind in unset.items() if kind == kinds.ROOT_DIAGONAL]:
        guesses = Guesses(data, theta)
        theta[roots] = [guesses.moderate_scale(index) for index in roots]
    return theta


def period_range(data: Data) -> tuple[float, float]:
    """The values of a cycle's allocated coefficient, the log of its period less the least, worth trying."""
    steps = gaps(data.calendar, data.rows)
    continuous = any(expansion.block.continuous for expansion in data.compiled.expansions)
    unit = float(np.median(steps)) if continuous else 1.0
    return float(np.log(2 * unit if continuous else 0.5)), float(np.log(unit * max(len(steps) / 2, 4)))


def with_best_periods(data: Data, model: Model, theta: Floats, unset: Mask) -> Floats:
    """The likelihood has a peak for each cycle in the data, so a period starts at the best of a grid."""
    theta = theta.copy()
    for index, kind in allocated_kinds(data.compiled).items():
        if kind == kinds.PERIOD and unset[index]:
            grid, heights, evaluator = np.linspace(*period_range(data), 60), [], Evaluator(model)
            for theta[index] in grid:
                heights.append(evaluator.value(theta))
            theta[index] = grid[np.argmax(np.nan_to_num(heights, nan=-np.inf))]
    return theta


def with_zeros_replaced(data: Data, theta: Floats) -> Iterator[Floats]:
    """Zero is what a coefficient holds when nobody has set it. Put values that suit the data in its place:
    first in variances and loadings, and then wherever it might be a divisor."""
    guesses, theta = Guesses(data, theta), theta.copy()
    for index in np.flatnonzero((theta == 0) & (guesses.names == roles.SCALE)).tolist():
        theta[index] = guesses.moderate_scale(index)
    for group in (
        (roles.LOADING, roles.PERSISTENCE, roles.ANGLE),
        (roles.SQUASHED, roles.SLOPE),
        (roles.INTERCEPT, roles.LOG_VARIANCE),
    ):
        theta = np.where((theta == 0) & np.isin(guesses.names, group), 0.1, theta)
        yield theta


def drawing(data: Data, theta: Floats) -> Draw:
    """How to draw many starts."""
    guesses, allocated = Guesses(data, theta), allocated_kinds(data.compiled)

    def draw(index: int, count: int, random: np.random.Generator) -> Floats:
        if allocated.get(index) == kinds.PERIOD:
            return random.uniform(*period_range(data), count)
        if allocated.get(index) == kinds.DAMPING:
            return random.uniform(0.0, 4.0, count)
        return guesses.draw(index, count, random)

    return draw
