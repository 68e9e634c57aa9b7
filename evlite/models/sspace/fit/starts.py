"""Starting values: for the coefficients of blocks, for zeros that cannot work, and for many starts."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from evlite.errors import EvliteError, plural
from evlite.models.sspace.binding.blocks import gaps
from evlite.models.sspace.binding.data import Data
from evlite.models.sspace.compilation import blocks as kinds
from evlite.models.sspace.compilation.compiler import Compiled
from evlite.models.sspace.fit import roles
from evlite.models.sspace.fit.roles import Guesses
from evlite.numerics.arrays import Floats
from evlite.numerics.kalman.layout import Model, new_work
from evlite.numerics.maximiser.fitting import log_likelihood
from evlite.objects.matrix import Matrix
from evlite.runtime.call import Call
from evlite.runtime.context import Context

MOST_STARTS = 10_000_000
_PLAIN_VALUES = {kinds.ROOT_DIAGONAL: 1.0, kinds.PERSISTENCE: 0.5, kinds.DAMPING: 2.0, kinds.PERIOD: 2.0}


def allocated_kinds(compiled: Compiled) -> dict[int, str]:
    pairs = (pair for expansion in compiled.expansions for pair in expansion.coefficients.items())
    return {compiled.coefficients.index(node): kind for node, kind in pairs}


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


def period_range(context: Context, data: Data) -> tuple[float, float]:
    """The values of a cycle's allocated coefficient, the log of its period less the least, worth trying."""
    steps = gaps(context.page.calendar, data.rows)
    continuous = any(expansion.block.continuous for expansion in data.compiled.expansions)
    unit = float(np.median(steps)) if continuous else 1.0
    return float(np.log(2 * unit if continuous else 0.5)), float(np.log(unit * max(len(steps) / 2, 4)))


def with_best_periods(context: Context, data: Data, model: Model, theta: Floats, unset: Floats) -> Floats:
    """The likelihood has a peak for each cycle in the data, so a period starts at the best of a grid."""
    theta, work = theta.copy(), new_work(model, backward=False)
    for index, kind in allocated_kinds(data.compiled).items():
        if kind == kinds.PERIOD and unset[index]:
            grid, heights = np.linspace(*period_range(context, data), 60), []
            for theta[index] in grid:
                heights.append(log_likelihood(model, theta, work))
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


def many_starts(context: Context, call: Call, data: Data, model: Model, theta: Floats) -> Floats:
    """(starts, k), with the current values first."""
    given = context.evaluate(call.option("starts"))
    if isinstance(given, Matrix):
        if call.option("ranges"):
            raise EvliteError("ranges= bounds drawn starts, but starts= is a matrix.", "Drop one of the two.")
        return np.vstack(
            [theta, _checked_matrix(given, "starts", (len(given.values), len(theta)), data.compiled)]
        )
    count = call.integer("starts", 1, least=1)
    if count > MOST_STARTS:
        raise EvliteError(f"starts={count} is more than the limit of {MOST_STARTS:,}.")
    seed = call.integer("seed", 0) if call.option("seed") else int(context.random.integers(2**62))
    random, guesses, ranges = np.random.default_rng(seed), Guesses(data, theta), _ranges(context, call, data)
    starts, work = np.tile(theta, (count, 1)), new_work(model, backward=False)
    pending = np.arange(1, count)
    for _ in range(10):  # a draw where the likelihood is undefined is drawn again
        for index, (low, high) in enumerate(ranges if len(pending) else []):
            drawn = (
                guesses.draw(index, len(pending), random)
                if np.isnan(low)
                else random.uniform(low, high, len(pending))
            )
            starts[pending, index] = drawn
        pending = pending[[np.isnan(log_likelihood(model, starts[row], work)) for row in pending]]
    return starts


def _ranges(context: Context, call: Call, data: Data) -> Floats:
    """(k, 2), NaN where the coefficient's role decides."""
    compiled = data.compiled
    ranges = np.full((len(compiled.names), 2), np.nan)
    for index, kind in allocated_kinds(compiled).items():
        if kind in (kinds.PERIOD, kinds.DAMPING):
            ranges[index] = period_range(context, data) if kind == kinds.PERIOD else (0.0, 4.0)
    if call.option("ranges"):
        given = _checked_matrix(context.evaluate(call.option("ranges")), "ranges", ranges.shape, compiled)
        if np.any(given[:, 0] > given[:, 1]) or np.any(np.isnan(given[:, 0]) != np.isnan(given[:, 1])):
            raise EvliteError("Each row of ranges= needs a lower and then an upper limit, or two NAs.")
        ranges = np.where(np.isnan(given), ranges, given)
    return ranges


def _checked_matrix(given: object, option: str, shape: tuple[int, ...], compiled: Compiled) -> Floats:
    if not isinstance(given, Matrix) or given.values.shape != shape:
        layout = "a column" if option == "starts" else "two columns (lower, upper) and a row"
        raise EvliteError(
            f"{option}= needs a matrix with {layout} for each of the "
            f"{plural(len(compiled.names), 'coefficient')}.",
            f"They are, in order: {', '.join(compiled.names)}.",
        )
    if option == "starts" and np.isnan(given.values).any():
        raise EvliteError("The matrix of starts has NA in it.")
    return given.values
