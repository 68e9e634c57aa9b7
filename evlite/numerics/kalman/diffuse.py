"""Large and infinite prior variances, without loss of digits.

The covariance is carried as S + kappa B B', where B has a column for each diffuse direction not yet
seen. (The arrays hold those columns as rows.) When a signal j loads on B, the columns are rotated so
that only the last one, beta, does, with loading gamma. With eps = 1/kappa, M = S[:, j], F = S[j, j]:

    phi = 1 / (gamma^2 + eps F)            the prediction error has precision eps phi
    K   = phi (gamma beta + eps M)         the gain
    J   = phi (F beta - gamma M)
    S  <- S - K M' + J beta'               and beta is dropped

This is the ordinary update rearranged, so it is exact for any kappa, yet kappa is never added to
anything. At eps = 0 it is the exact diffuse filter of Koopman (1997).

Going backward, r and N are of order eps along B, so their products with kappa are carried instead:
rho = kappa B'r, Y = kappa N B and W = kappa I - kappa^2 B'N B.
"""

from __future__ import annotations

import math

from evlite.numerics.arrays import Floats
from evlite.numerics.compiled.algebra import dot
from evlite.numerics.compiled.kernels import inlined, kernel
from evlite.numerics.compiled.lanes import add_scaled, load, store
from evlite.numerics.kalman.layout import CORRECTION, COSINES, LANES, SCALARS, SINES, Indices

# A sum this small beside its terms is round-off. Being relative, the test holds in any units.
CANCELLED = 1e-10


@inlined
def _cleaned(total: float, size: float) -> float:
    return 0.0 if abs(total) <= CANCELLED * size else total


@kernel
def advance_columns(
    a: Floats, sparsity: Indices, q: int, columns: Floats, count: int, scratch: Floats
) -> None:
    """B <- A B."""
    for c in range(count):
        for i in range(q):
            total = size = 0.0
            for k in range(sparsity[i], sparsity[i + 1]):
                term = a[i, sparsity[k]] * columns[c, sparsity[k]]
                total, size = total + term, size + abs(term)
            scratch[i] = _cleaned(total, size)
        for i in range(q):
            columns[c, i] = scratch[i]


@kernel
def collapse_column(
    covariance: Floats, columns: Floats, count: int, j: int, epsilon: float, gain: Floats, kept: Floats
) -> float:
    """Condition on row j, which loads on the columns. Returns phi, and fills `gain` and `kept`."""
    last = count - 1
    for c in range(last):
        cosine, sine = 1.0, 0.0
        if columns[c, j] != 0:
            length = math.hypot(columns[c, j], columns[last, j])
            cosine, sine = columns[last, j] / length, columns[c, j] / length
            for i in range(j + 1):
                x, y = columns[c, i], columns[last, i]
                columns[c, i] = _cleaned(cosine * x - sine * y, abs(cosine * x))
                columns[last, i] = _cleaned(sine * x + cosine * y, abs(sine * x))
        kept[COSINES, c], kept[SINES, c] = cosine, sine
    gamma, variance = columns[last, j], covariance[j, j]
    phi = 1 / (gamma * gamma + epsilon * variance)
    kept[SCALARS, 0], kept[SCALARS, 1] = phi * gamma, phi * variance
    for i in range(j):
        gain[i] = phi * (gamma * columns[last, i] + epsilon * covariance[i, j])
        kept[CORRECTION, i] = phi * (variance * columns[last, i] - gamma * covariance[i, j])
        for block in range(0, j, LANES):
            row = add_scaled(load(covariance, i, block), -gain[i], load(covariance, j, block))
            store(covariance, i, block, add_scaled(row, kept[CORRECTION, i], load(columns, last, block)))
    return phi


@kernel
def restore_column(
    n: Floats, r: Floats, y: Floats, rho: Floats, w: Floats, last: int, j: int, error: float, kept: Floats
) -> None:
    """The reverse of `collapse_column`: bring column `last` back into rho, Y and W, and undo the rotations.

    Row j of Y gets only its new term. The caller adds -K'Y, as for any other signal.
    """
    correction = kept[CORRECTION]
    for i in range(j):
        y[last, i] = dot(n[i], correction, j)
    y[last, j] = kept[SCALARS, 0]
    rho[last] = kept[SCALARS, 0] * error + dot(correction, r, j)
    for c in range(last + 1):
        w[c, last] = w[last, c] = -dot(y[c], correction, j)
    w[last, last] += kept[SCALARS, 1]
    for c in range(last - 1, -1, -1):
        cosine, sine = kept[COSINES, c], kept[SINES, c]
        rho[c], rho[last] = cosine * rho[c] + sine * rho[last], cosine * rho[last] - sine * rho[c]
        for i in range(j + 1):
            y[c, i], y[last, i] = cosine * y[c, i] + sine * y[last, i], cosine * y[last, i] - sine * y[c, i]
        for i in range(last + 1):
            w[c, i], w[last, i] = cosine * w[c, i] + sine * w[last, i], cosine * w[last, i] - sine * w[c, i]
        for i in range(last + 1):
            w[i, c], w[i, last] = cosine * w[i, c] + sine * w[i, last], cosine * w[i, last] - sine * w[i, c]
