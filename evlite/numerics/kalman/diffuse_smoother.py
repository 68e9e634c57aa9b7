"""Going backward through `diffuse`.

Every forward step is a linear map of the mean a and the slots' values theta. So r and N extend to theta,
as the first and minus the second derivative of the log likelihood, and go back by the transposed maps. The
derivatives of the smoothed delta by a and theta go back in the same way.
"""

from __future__ import annotations

from evlite.numerics.compiled.algebra import add_row, clear_row, dot, multiply, transpose
from evlite.numerics.compiled.kernels import inlined, kernel
from evlite.numerics.compiled.lanes import add_scaled, load, store, zero_lanes
from evlite.numerics.compiled.structs import LANES, Matrix, Vector
from evlite.numerics.kalman.diffuse import finite_variance
from evlite.numerics.kalman.structs import Diffuse, Work


@kernel
def unfold(work: Work) -> None:
    """The reverse of `fold`. The smoothed phi is theta + sigma R'r, and its covariance sigma - sigma R'N R
    sigma."""
    delta, m, d, scratch = work.diffuse, work.equations.states, work.diffuse.count, work.diffuse.scratch
    delta.is_carried = True
    multiply(work.information, delta.resolved, delta.mixed_information, m, m, d)
    transpose(delta.resolved, scratch, m, d)
    multiply(scratch, delta.mixed_information, delta.information, d, m, d)
    for i in range(d):
        delta.score[i], delta.smoothed[i] = dot(scratch[i], work.score, m), 0.0
    transpose(delta.basis, scratch, d, d)
    for k in range(d):
        sigma = finite_variance(delta, k)
        for i in range(d):
            delta.smoothed[i] += scratch[k, i] * (delta.values[k] + sigma * delta.score[k])
            delta.posterior[i, k] = (i == k) - delta.information[i, k] * sigma
        for i in range(m):
            delta.moved_columns[i, k] = -delta.mixed_information[i, k] * sigma
    multiply(delta.posterior, scratch, delta.response_to_values, d, d, d)
    multiply(delta.moved_columns, scratch, delta.response_to_mean, m, d, d)
    for i in range(d):
        for k in range(d):
            delta.posterior[i, k] *= finite_variance(delta, i)


@inlined
def _unrotate(delta: Diffuse, t: int, signal: int, by_values: Vector, by_error: float) -> float:
    """Take derivatives by theta and by the true error back through the slots. Gives that by the row's
    error."""
    loads, keeps, takes = delta.loads[t, signal], delta.keeps[t, signal], delta.takes[t, signal]
    for i in range(delta.count - 1, -1, -1):
        later = by_values[i]
        by_values[i], by_error = keeps[i] * later - loads[i] * by_error, by_error + takes[i] * later
    return by_error


@kernel
def _unrotate_rows(delta: Diffuse, t: int, signal: int, by_values: Matrix, by_mean: Matrix, j: int) -> None:
    """`_unrotate` for each column at once, from nothing by the true error. The result goes to row j."""
    loads, keeps, takes = delta.loads[t, signal], delta.keeps[t, signal], delta.takes[t, signal]
    clear_row(by_mean, j, delta.count)
    for i in range(delta.count - 1, -1, -1):
        for block in range(0, delta.count, LANES):
            later, by_error = load(by_values, i, block), load(by_mean, j, block)
            store(
                by_values,
                i,
                block,
                add_scaled(add_scaled(zero_lanes(), keeps[i], later), -loads[i], by_error),
            )
            store(by_mean, j, block, add_scaled(by_error, takes[i], later))


@kernel
def _through_gain(by_mean: Matrix, j: int, gain: Vector, width: int) -> None:
    """Turn row j from a derivative by the error v into one by the signal's mean, which also moved a by K
    v."""
    for block in range(0, width, LANES):
        total = add_scaled(zero_lanes(), -1.0, load(by_mean, j, block))
        for i in range(j):
            total = add_scaled(total, -gain[i], load(by_mean, i, block))
        store(by_mean, j, block, total)


@kernel
def unabsorb(work: Work, t: int, signal: int, j: int) -> tuple[float, float]:
    """The reverse of `absorb`. Gives what stands for v/F and 1/F in the smoother, and leaves in
    `work.scratch` the entries of N between the row's error and the rows above it."""
    delta, precision, gain = work.diffuse, work.precisions[t, signal], work.gains[t, signal]
    scaled_error = -_unrotate(delta, t, signal, delta.score, -work.errors[t, signal] * precision)
    _unrotate_rows(delta, t, signal, delta.response_to_values, delta.response_to_mean, j)
    _unrotate_rows(delta, t, signal, delta.information, delta.mixed_information, j)
    for i in range(delta.count):
        _unrotate(delta, t, signal, delta.information[i], -delta.loads[t, signal, i] * precision)
    for i in range(j + 1):
        work.scratch[i] = _unrotate(delta, t, signal, delta.mixed_information[i], precision * (i == j))
    _through_gain(delta.response_to_mean, j, gain, delta.count)
    _through_gain(delta.mixed_information, j, gain, delta.count)
    return scaled_error, work.scratch[j]


@kernel
def spread_row(delta: Diffuse, state: int, factor: float, row: int) -> None:
    add_row(delta.mixed_information, state, factor, delta.mixed_information, row, delta.count)
    add_row(delta.response_to_mean, state, factor, delta.response_to_mean, row, delta.count)
