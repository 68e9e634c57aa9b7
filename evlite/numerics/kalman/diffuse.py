"""Large and infinite prior variances, without loss of digits: the augmented filter (de Jong, 1991; DK 5.7).

The first state is a + B delta + a moderate error, where delta has the large variances. The filter runs as
if delta were known, and carries the working vector's response B to it. Each prediction error is then
v - x delta with x = B[j] and variance F: one row of a regression on delta.

That regression is kept as d independent *slots*, theta[i] = U[i] delta + an error of variance sigma[i],
where U is triangular with a unit diagonal. A new row passes through them by Gentleman's (1973) rotations,
which need no square roots and allow sigma to be infinite or zero. What is left of it is the true prediction
error. So nothing is decided at a state's first sight, however faint, and kappa is never added to anything.

Once delta is well known it is *folded* into a and P, and the plain filter goes on. If a later signal shows
that this was too soon, because the variance folded in shrinks by a large factor, the run starts again.
"""

from __future__ import annotations

import math

from evlite.numerics.compiled.algebra import add_row, clear_row, dot, multiply, transpose
from evlite.numerics.compiled.kernels import inlined, kernel
from evlite.numerics.compiled.lanes import add_scaled, load, store, zero_lanes
from evlite.numerics.compiled.structs import LANES
from evlite.numerics.kalman.structs import Diffuse, Work

# Information this small beside what one signal could have given is round-off. The test holds in any units.
GHOST = 1e-22
FAINT = 1e-10  # and below this it has too few digits for one period's likelihood to stand alone


@kernel
def note_largest(work: Work) -> None:
    """Update `largest` from the sizes of the terms in each signal's response, whether or not it is seen."""
    equations, values, delta = work.equations, work.registers.shifted, work.diffuse
    loading, sizes = equations.loading, delta.scratch[0]
    for signal in range(work.y.shape[1]):
        row = equations.stack + (signal if signal < equations.separate else equations.separate - signal - 1)
        variance = work.scales[signal] + abs(values[equations.variances[row]])
        clear_row(delta.scratch, 0, delta.count)
        for k in range(loading.starts[row], loading.starts[row + 1]):
            entry, state = values[loading.registers[k]], loading.columns[k]
            variance += entry * entry * work.start_variances[state]
            for i in range(delta.count):
                sizes[i] += abs(entry * delta.columns[state, i])
        for i in range(delta.count):
            delta.largest[i] = max(delta.largest[i], sizes[i] * sizes[i] / variance)


@kernel
def _narrow_unseen(work: Work, slot: int) -> None:
    """Rotate the unseen directions until only the last has a part along a newly filled slot, and drop it.

    If some are never seen, the likelihood is the limit as kappa grows, which counts that part's length too.
    """
    delta, unseen, d = work.diffuse, work.diffuse.unseen, work.diffuse.count
    last = delta.unseen_count = delta.unseen_count - 1
    length = dot(unseen[last], delta.triangle[slot], d)
    for c in range(last):
        part = dot(unseen[c], delta.triangle[slot], d)
        if part != 0:
            both = math.sqrt(length * length + part * part)
            cosine, sine, length = length / both, part / both, both
            for i in range(d):
                x, y = unseen[c, i], unseen[last, i]
                turned = cosine * x - sine * y
                unseen[c, i] = 0.0 if abs(turned) < 1e-13 * abs(cosine * x) else turned
                unseen[last, i] = sine * x + cosine * y
    change = math.log(max(length * length, 1e-300)) if last > 0 else -delta.unseen_volume
    delta.unseen_volume, work.deviance = delta.unseen_volume + change, work.deviance + change


@kernel
def absorb(
    work: Work, t: int, signal: int, j: int, error: float, variance: float
) -> tuple[float, float, bool]:
    """Pass row j through the slots. Gives the true prediction error and its variance, and whether the row
    was used up by a slot of infinite variance. The variance is then in units of kappa."""
    delta, x, triangle = work.diffuse, work.diffuse.columns, work.diffuse.triangle
    loads, keeps, takes = delta.loads[t, signal], delta.keeps[t, signal], delta.takes[t, signal]
    is_noiseless, is_used_up, scale = variance == 0, False, work.scales[signal]
    for i in range(delta.count):
        loads[i], keeps[i], takes[i], sigma = 0.0, 1.0, 0.0, delta.variances[i]
        own = abs(variance) if sigma == math.inf else 0.0
        floor = GHOST * delta.largest[i] * (scale + own) if sigma == math.inf or is_noiseless else 0.0
        if is_used_up or x[j, i] * x[j, i] <= floor:
            continue
        loads[i] = response = x[j, i]
        if sigma == math.inf:
            keeps[i], takes[i], is_used_up = 0.0, 1 / response, True
            delta.variances[i], variance = variance / response**2, response**2
        elif variance + response * response * sigma != 0:
            total = variance + response * response * sigma
            keeps[i], takes[i] = variance / total, response * sigma / total
            delta.variances[i], variance = sigma * keeps[i], total
        for block in range(i // LANES * LANES, delta.count, LANES):
            slot, row = load(triangle, i, block), load(x, j, block)
            store(triangle, i, block, add_scaled(add_scaled(zero_lanes(), keeps[i], slot), takes[i], row))
            store(x, j, block, add_scaled(row, -response, slot))
        for k in range(i // LANES * LANES, i + 1):
            triangle[i, k] = k == i
        delta.values[i], error = (
            keeps[i] * delta.values[i] + takes[i] * error,
            error - response * delta.values[i],
        )
        if is_used_up:
            _narrow_unseen(work, i)
    return error, variance, is_used_up


@kernel
def is_faint(delta: Diffuse) -> bool:
    """Whether a slot that started infinite holds only a first glimpse."""
    found = False
    for i in range(delta.count):
        is_filled = delta.variances[i] < math.inf == delta.priors[i]
        found |= is_filled and FAINT * delta.variances[i] * delta.largest[i] > 1
    return found


@kernel
def may_fold(work: Work, t: int) -> bool:
    """Whether each element of delta is far better known than at first, was never vague, or has died out."""
    delta = work.diffuse
    if t < delta.earliest_fold:
        return False
    for i in range(delta.count):
        if delta.variances[i] < 0.01 * delta.priors[i] or 0 < delta.priors[i] * delta.largest[i] < 1e3:
            continue
        for state in range(work.equations.states):
            if delta.largest[i] > 0 or delta.columns[state, i] != 0:
                return False
    return True


@inlined
def finite_variance(delta: Diffuse, slot: int) -> float:
    """A slot that is still infinite is left out."""
    return delta.variances[slot] if delta.variances[slot] < math.inf else 0.0


@kernel
def _set_basis(delta: Diffuse) -> None:
    """The inverse of U, less its part along the unseen directions, which leaves delta its least length."""
    basis, d = delta.basis, delta.count
    for i in range(d - 1, -1, -1):
        clear_row(basis, i, d)
        basis[i, i] = 1.0
        for k in range(i + 1, d):
            add_row(basis, i, -delta.triangle[i, k], basis, k, d)
    multiply(delta.unseen, basis, delta.scratch, delta.unseen_count, d, d)
    for c in range(delta.unseen_count):
        for i in range(d):
            add_row(basis, i, -delta.unseen[c, i], delta.scratch, c, d)


@kernel
def fold(work: Work, t: int) -> None:
    """a <- a + R theta and P <- P + R diag(sigma) R', where R = B basis."""
    delta, m, d, resolved = work.diffuse, work.equations.states, work.diffuse.count, work.diffuse.resolved
    delta.is_carried, delta.fold_period = False, t
    _set_basis(delta)
    multiply(delta.columns, delta.basis, resolved, m, d, d)
    transpose(resolved, delta.scratch, m, d)
    for i in range(m):
        work.mean[i] += dot(resolved[i], delta.values, d)
        for k in range(d):
            add_row(work.covariance, i, resolved[i, k] * finite_variance(delta, k), delta.scratch, k, m)
