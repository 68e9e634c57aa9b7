"""The first period's state: given, solved from the steady state, or diffuse. And its derivatives."""

from __future__ import annotations

import math

from evlite.numerics.compiled.algebra import add_row, clear, copy_rows, dot, multiply, transpose
from evlite.numerics.compiled.kernels import kernel
from evlite.numerics.kalman.structs import Work
from evlite.numerics.maximiser.likelihood import Point

KAPPA_FACTOR = 1e6
MOST_DOUBLINGS = 32  # 2^32 periods: a root within about 5e-9 of the unit circle counts as on it


@kernel
def _sum_powers(work: Work) -> bool:
    """With T in `power`: matrix_sum <- the sum of T^k matrix_sum T'^k, and vector_sum <- the sum of
    T^k vector_sum, by doubling (Smith, 1968). False if the powers do not die out."""
    steady, size = work.steady, len(work.first.steady)
    power, product, flipped, total = steady.power, steady.product, steady.flipped, steady.matrix_sum
    for _ in range(MOST_DOUBLINGS):
        multiply(power, total, product, size, size, size)
        transpose(product, flipped, size, size)
        multiply(power, flipped, product, size, size, size)
        for i in range(size):
            add_row(total, i, 1.0, product, i, size)
            work.scratch[i] = dot(power[i], steady.vector_sum, size)
        multiply(power, power, product, size, size, size)
        norm = 0.0
        for i in range(size):
            steady.vector_sum[i] += work.scratch[i]
            for j in range(size):
                power[i, j] = product[i, j]
                norm += abs(product[i, j])
        if not 1e-18 < norm < 1e100:
            return norm <= 1e-18
    return False


@kernel
def _solve_steady_state(work: Work) -> bool:
    """a = d + T a and P = T P T' + Q (DK 5.6.2)."""
    first, steady, values, loading = work.first, work.steady, work.registers.shifted, work.equations.loading
    states, size = first.steady, len(first.steady)
    clear(steady.transition)
    for i in range(size):
        steady.vector_sum[i] = values[work.equations.intercepts[states[i]]]
        for j in range(size):
            steady.matrix_sum[i, j] = work.noise[states[i], states[j]]
        for k in range(loading.starts[states[i]], loading.starts[states[i] + 1]):
            place = first.steady_places[loading.columns[k]]
            if place < size:
                steady.transition[i, place] = values[loading.registers[k]]
    copy_rows(steady.transition, steady.power, size, size)
    if not _sum_powers(work):
        return False
    for i in range(size):
        steady.mean[i] = steady.vector_sum[i]
        if first.solves_mean:
            work.mean[states[i]] = steady.mean[i]
        for j in range(size if first.solves_covariance else 0):
            work.covariance[states[i], states[j]] = steady.covariance[i, j] = steady.matrix_sum[i, j]
    return True


@kernel
def _kappa(work: Work, point: Point) -> float:
    """EViews' 1e6 max(1, the largest variance). Sets its slope in each, and how near a tie is.

    A tie is a kink in the likelihood. With a softness s the maximum is the smooth norm of order 1/s.
    """
    registers, values, slopes = work.equations.variances, work.registers.shifted, work.kappa_slopes
    largest, second, softness, total, winner = 1.0, 0.0, point.softness, 1.0, -1
    for i in range(len(slopes)):
        if values[registers[i]] > largest:
            largest, second, winner = values[registers[i]], largest, i
        elif second < values[registers[i]] < largest:
            second = values[registers[i]]
    for i in range(len(slopes)):
        slopes[i] = i == winner
    if softness > 0:
        total = largest ** (-1 / softness)
        for i in range(len(slopes)):
            slopes[i] = (max(values[registers[i]], 0.0) / largest) ** (1 / softness)
            total += slopes[i]
    kappa = KAPPA_FACTOR * largest * total**softness
    for i in range(len(slopes)):
        slopes[i] *= kappa / (total * values[registers[i]]) if slopes[i] > 0 else 0.0
    point.kink_distance = 1 - second / largest
    return kappa


@kernel
def _has_kappa(work: Work, i: int) -> bool:
    """Whether that is the prior variance of element i of delta."""
    if len(work.first.variances) < work.diffuse.count:  # all the states have turned diffuse
        return not work.first.exact
    return math.isnan(work.first.variances[i])


@kernel
def _set_diffuse(work: Work, point: Point, is_all: bool) -> None:
    first, delta, m, kappa = work.first, work.diffuse, work.equations.states, math.nan
    d = delta.count = m if is_all else len(first.variances)
    delta.is_carried, delta.unseen_count, delta.unseen_volume, point.kink_distance = d > 0, 0, 0.0, math.inf
    if d == 0:
        return
    clear(delta.columns)
    clear(delta.triangle)
    clear(delta.unseen)
    for i in range(d):
        prior = math.inf if is_all else first.variances[i]
        if _has_kappa(work, i):
            prior = kappa = _kappa(work, point) if math.isnan(kappa) else kappa
        delta.priors[i], delta.variances[i], delta.values[i], delta.triangle[i, i] = prior, prior, 0.0, 1.0
        if prior == math.inf:
            delta.unseen[delta.unseen_count, i] = 1.0
            delta.unseen_count += 1
        for state in range(m):
            delta.columns[state, i] = (state == i) * 1.0 if is_all else first.columns[state, i]


@kernel
def set_start(work: Work, point: Point) -> bool:
    """Fill the mean, covariance and diffuse part of the first state. False if there is none."""
    first, entries, m = work.first, work.equations.prior_covariance, work.equations.states
    clear(work.covariance)
    for i in range(m):
        work.mean[i] = first.mean[i]
        for j in range(len(first.covariance)):
            work.covariance[i, j] = first.covariance[i, j]
    for k in range(len(entries)):
        work.covariance[entries[k, 0], entries[k, 1]] = work.registers.shifted[entries[k, 2]]
    work.steady.is_solved = len(first.steady) > 0 and _solve_steady_state(work)
    is_unstable = len(first.steady) > 0 and first.solves_covariance and not work.steady.is_solved
    if is_unstable and not first.may_turn_diffuse:
        return False
    _set_diffuse(work, point, is_unstable)
    return True


@kernel
def _add_steady_slopes(work: Work) -> None:
    """The adjoints solve the transposed equations, l = r + T'l and L = T'L T + (r r' - N) / 2. They are the
    derivatives by d and by Q, and that by T is l a' + 2 L T P."""
    first, steady, equations, adjoint, r = (
        work.first,
        work.steady,
        work.equations,
        work.registers.adjoint,
        work.score,
    )
    states, places, size, loading = first.steady, first.steady_places, len(first.steady), equations.loading
    for i in range(size):
        steady.vector_sum[i] = r[states[i]] * first.solves_mean
        for j in range(size):
            slope = 0.5 * (r[states[i]] * r[states[j]] - work.information[states[i], states[j]])
            steady.matrix_sum[i, j] = slope * first.solves_covariance
    transpose(steady.transition, steady.power, size, size)
    _sum_powers(work)
    multiply(steady.matrix_sum, steady.transition, steady.product, size, size, size)
    for i in range(size):
        adjoint[equations.intercepts[states[i]]] += steady.vector_sum[i]
        for k in range(loading.starts[states[i]], loading.starts[states[i] + 1]):
            j = places[loading.columns[k]]
            if j < size:
                by_covariance = 2 * dot(steady.product[i], steady.covariance[j], size)
                adjoint[loading.registers[k]] += steady.vector_sum[i] * steady.mean[j] + by_covariance
    for k in range(len(equations.noise)):
        row, column, register = equations.noise[k, 0], equations.noise[k, 1], equations.noise[k, 2]
        if max(row, column) < len(places) and max(places[row], places[column]) < size:
            adjoint[register] += steady.matrix_sum[places[row], places[column]]


@kernel
def add_start_slopes(work: Work) -> None:
    """Turn r and N at the first state into derivatives by the first period's entries."""
    first, delta, adjoint, entries = (
        work.first,
        work.diffuse,
        work.registers.adjoint,
        work.equations.prior_covariance,
    )
    for k in range(len(entries)):
        i, j = entries[k, 0], entries[k, 1]
        if not (
            first.solves_covariance
            and max(first.steady_places[i], first.steady_places[j]) < len(first.steady)
        ):
            adjoint[entries[k, 2]] += 0.5 * (work.score[i] * work.score[j] - work.information[i, j])
    by_kappa = 0.0
    for i in range(delta.count):
        if _has_kappa(work, i):
            by_kappa += 0.5 * (delta.score[i] ** 2 - delta.information[i, i])
    for row in range(len(work.kappa_slopes) if by_kappa != 0 else 0):
        adjoint[work.equations.variances[row]] += by_kappa * work.kappa_slopes[row]
    if work.steady.is_solved:
        _add_steady_slopes(work)
