"""The first period's state: given, solved from the steady state, or diffuse. And its derivatives."""

from __future__ import annotations

import math

from evlite.numerics.arrays import Floats
from evlite.numerics.compiled.algebra import copy_block, dot, multiply
from evlite.numerics.compiled.kernels import kernel
from evlite.numerics.kalman import layout as at
from evlite.numerics.kalman.layout import Indices, Model, Work

# 2^32 periods: a root within about 5e-9 of the unit circle counts as on it.
MOST_DOUBLINGS = 32


@kernel
def _sum_powers(transition: Floats, steady: Indices, matrices: Floats, vectors: Floats) -> bool:
    """SUM <- sum of T^k SUM T'^k and SERIES_SUM <- sum of T^k SERIES_SUM, by doubling (Smith, 1968).

    T is `transition` on the `steady` states. False if its powers do not die out.
    """
    size = len(steady)
    power, product, total = matrices[at.POWER], matrices[at.PRODUCT], matrices[at.SUM]
    vector, scratch = vectors[at.SERIES_SUM], vectors[at.SCRATCH]
    for i in range(size):
        for j in range(size):
            power[i, j] = transition[steady[i], steady[j]]
    for _ in range(MOST_DOUBLINGS):
        multiply(power, total, product, size)
        for i in range(size):
            scratch[i] = dot(power[i], vector, size)
            for j in range(size):
                total[i, j] += dot(product[i], power[j], size)
        multiply(power, power, product, size)
        norm = 0.0
        for i in range(size):
            vector[i] += scratch[i]
            for j in range(size):
                power[i, j] = product[i, j]
                norm += abs(product[i, j])
        if not 1e-18 < norm < 1e100:
            return norm <= 1e-18
    return False


@kernel
def _set_kappa(noise: Floats, q: int, status: Floats, slopes: Floats) -> None:
    """EViews' kappa = 1e6 max(1, the largest variance), its slope in each, and how near a tie is.

    A tie is a kink in the likelihood. With a SOFTNESS s the maximum is the smooth norm of order 1/s.
    """
    largest, second, softness, total = 1.0, 0.0, status[at.SOFTNESS], 1.0
    winner = -1
    for i in range(q):
        if noise[i, i] > largest:
            largest, second, winner = noise[i, i], largest, i
        elif second < noise[i, i] < largest:
            second = noise[i, i]
    for i in range(q):
        slopes[i] = i == winner
    if softness > 0:
        total = largest ** (-1 / softness)
        for i in range(q):
            slopes[i] = (max(noise[i, i], 0.0) / largest) ** (1 / softness)
            total += slopes[i]
    kappa = at.KAPPA_FACTOR * largest * total**softness
    for i in range(q):
        slopes[i] *= kappa / (total * noise[i, i]) if slopes[i] > 0 else 0.0
    status[at.EPSILON], status[at.KAPPA_GAP] = 1 / kappa, 1 - second / largest


@kernel
def set_start(model: Model, work: Work) -> bool:
    """Fill the mean, covariance and diffuse columns of the first state. False if there is none."""
    m, steady = model.states, model.steady
    matrices, vectors, status = work.matrices, work.vectors, work.status
    covariance, mean, columns = matrices[at.COVARIANCE], vectors[at.MEAN], matrices[at.DIFFUSE]
    copy_block(matrices[at.PRIOR_COVARIANCE], covariance, m, m)
    for i in range(m):
        mean[i] = matrices[at.PRIOR_MEAN, 0, i]

    for i in range(len(steady)):
        vectors[at.SERIES_SUM, i] = matrices[at.INTERCEPT, 0, steady[i]]
        for j in range(len(steady)):
            matrices[at.SUM, i, j] = matrices[at.NOISE, steady[i], steady[j]]
    solved = len(steady) > 0 and _sum_powers(matrices[at.LOADING], steady, matrices, vectors)
    unstable = len(steady) > 0 and not solved and model.solves_covariance
    if unstable and (model.prior_kind != at.EVIEWS_KAPPA or len(steady) < m):
        return False
    for i in range(len(steady) if solved else 0):  # a = d + T a and P = T P T' + Q
        vectors[at.STEADY_MEAN, i] = vectors[at.SERIES_SUM, i]
        if model.solves_mean:
            mean[steady[i]] = vectors[at.SERIES_SUM, i]
        for j in range(len(steady) if model.solves_covariance else 0):
            covariance[steady[i], steady[j]] = matrices[at.STEADY_COVARIANCE, i, j] = matrices[at.SUM, i, j]

    count = 0
    for i in range(m):
        if unstable or model.diffuse_size[i] > 0:  # EViews solves for all the states or for none
            for j in range(m):
                columns[count, j] = covariance[i, j] = covariance[j, i] = 0.0
            columns[count, i] = 1.0 if unstable else model.diffuse_size[i]
            count += 1
    status[at.SOLVED], status[at.COLUMNS_AT_START] = solved, count

    status[at.EPSILON], status[at.KAPPA_GAP] = model.prior_kind == at.UNIT_KAPPA, math.inf
    if model.prior_kind == at.EVIEWS_KAPPA and count > 0:
        _set_kappa(matrices[at.NOISE], m + model.y.shape[1], status, vectors[at.KAPPA_SLOPES])
    return True


@kernel
def pull_back_start(model: Model, work: Work) -> None:
    """Turn r, N, rho and Y at the first state into derivatives by the first period's matrices."""
    m, steady = model.states, model.steady
    matrices, vectors, status = work.matrices, work.vectors, work.status
    r, n, adjoints, size = vectors[at.SCORE], matrices[at.INFORMATION], work.adjoints, len(model.steady)
    for i in range(m):
        adjoints[at.PRIOR_MEAN, 0, i] = r[i]
        for j in range(m):
            adjoints[at.PRIOR_COVARIANCE, i, j] = 0.5 * (r[i] * r[j] - n[i, j])

    if model.prior_kind == at.EVIEWS_KAPPA and status[at.COLUMNS_AT_START] > 0:
        epsilon, by_kappa, column = status[at.EPSILON], 0.0, 0
        for i in range(m):  # tr(B'(rr' - N)B) / 2, with B the diffuse columns of I
            if status[at.COLUMNS_AT_START] == m or model.diffuse_size[i] > 0:
                rho, y = vectors[at.DIFFUSE_MEAN, column], matrices[at.DIFFUSE_ADJOINT, column, i]
                by_kappa += 0.5 * epsilon * (epsilon * rho * rho - y)
                column += 1
        for i in range(m + model.y.shape[1]):
            adjoints[at.NOISE, i, i] += by_kappa * vectors[at.KAPPA_SLOPES, i]
    if not status[at.SOLVED]:
        return

    # The adjoints solve the transposed equations: l = r + T'l and L = T'L T + (rr' - N) / 2.
    for i in range(size):
        vectors[at.SERIES_SUM, i] = r[steady[i]] * model.solves_mean
        adjoints[at.PRIOR_MEAN, 0, steady[i]] -= vectors[at.SERIES_SUM, i]
        for j in range(size):
            matrices[at.SUM, i, j] = (
                adjoints[at.PRIOR_COVARIANCE, steady[i], steady[j]] * model.solves_covariance
            )
            adjoints[at.PRIOR_COVARIANCE, steady[i], steady[j]] -= matrices[at.SUM, i, j]
    _sum_powers(matrices[at.LOADING_TRANSPOSED], steady, matrices, vectors)
    for i in range(size):
        for j in range(size):
            matrices[at.POWER, i, j] = matrices[at.LOADING, steady[i], steady[j]]
    multiply(matrices[at.SUM], matrices[at.POWER], matrices[at.PRODUCT], size)
    for i in range(size):
        adjoints[at.INTERCEPT, 0, steady[i]] += vectors[at.SERIES_SUM, i]
        for j in range(size):  # by T: l a' + 2 L T P
            adjoints[at.NOISE, steady[i], steady[j]] += matrices[at.SUM, i, j]
            by_mean = vectors[at.SERIES_SUM, i] * vectors[at.STEADY_MEAN, j]
            by_covariance = 2 * dot(matrices[at.PRODUCT, i], matrices[at.STEADY_COVARIANCE, j], size)
            adjoints[at.LOADING, steady[i], steady[j]] += by_mean + by_covariance
